"""Pins, known moves, the time to hire and money, in small synthetic firms."""

import re

import numpy as np
import pandas as pd
import pytest

from assets.plans import grades
from assets.plans.case import each_scenario
from assets.plans.money.books import books_of
from assets.plans.money.known_pay import known_days
from data.errors import InputError
from data.example.firm import GRADES, Firm, staff_by_quarter
from tests.lives import lived_through
from tests.reusing import Direct
from tests.sampling import assert_share
from tests.support import change_settings, costed, planned, small_firm, write_settings
from tests.tiers import cases

TARGETS = {"growth": {"headcount": 0.03, "output": 0}}


def tables(folder, **plan):
    return costed(Direct(small_firm(folder, plan=TARGETS | plan)).case(grades.MODEL)).tables


def test_pins_are_kept_and_the_rest_is_chosen_around_them(tmp_path):
    found = tables(tmp_path, fixed={"hires": {"Associate": [10, None]}, "promotions": {"Manager": 0}})
    plan, own = (found[name].set_index("grade") for name in ("plans.grades", "plans.unpinned"))
    assert plan.hires["Associate"].iloc[0] == 10 and not plan.promotions["Manager"].any()
    assert plan.hires["Associate"].iloc[1] > own.hires["Associate"].iloc[1]
    assert plan.people["Associate"].iloc[1] == pytest.approx(
        own.people["Associate"].iloc[1], rel=0.1
    )  # the shape's tolerance
    assert own.hires.tolist() == tables(tmp_path)["plans.grades"].hires.tolist()
    best = found["plans.improvements"].query("move == 'hires'").iloc[0]
    assert (best.grade, best.move, best.pinned) == ("Associate", "hires", 10) and best.suggested > 20
    assert best.miss_probability < found["plans.risk"].query("stated").miss_probability.max()


def test_a_plan_that_hires_nobody_is_sure_to_miss(tmp_path):
    outcome = planned(small_firm(tmp_path, plan=TARGETS | {"fixed": {"hires": dict.fromkeys(GRADES, 0)}}))
    risk = outcome.tables["plans.risk"].query("target == 'output'")
    assert (risk.miss_probability == 1).all() and (risk.replanned_miss_probability == 1).all()
    assert risk.unpinned_miss_probability.max() < 0.5 and "pinned figures, the goals for output" in outcome.reason


@pytest.mark.parametrize(
    ("row", "plan", "message"),
    [
        ("2026-12-31,Associate,2.5,", {}, 'row 3, column "Hire": 2.5 is not a number of people'),
        ("2026-12-31,Associate,,-1", {}, 'row 3, column "Promote into": -1 is not'),
        ("2026-12-31,Associate,many,", {}, 'row 3: column "Hire"'),
        ("2026-12-31,Asociate,1,", {}, 'row 3, column "Grade": "Asociate" is not one of the grades.*Associate'),
        ("2027-12-31,Manager,1,", {}, "row 3: an earlier row has the same period"),
        ("2026-12-31,Associate,,1", {}, 'row 3, column "Promote into": nobody can be promoted into Associate'),
        ("2026-12-31,Manager,,200", {}, r'row 3, column "Promote into": 200 cannot be .* only \d+ will be eligible'),
        ("2026-09-30,Associate,1,", {}, 'row 3, column "Hire": no year of the plan ends on 30 September 2026'),
        ("2029-12-31,Associate,1,", {}, "row 3.*beyond the plan's 3 periods"),
        ("2026-12-31,Associate,1,", {"time_to_hire": 1}, "row 3.*already signed or advertised.*there are 0"),
    ],
)
def test_a_pin_that_cannot_be_is_refused_by_cell(small, row, plan, message):
    (small.project.folder / "draft.csv").write_text(
        f"Period ending,Grade,Hire,Promote into\n2027-12-31,Manager,0,\n{row}\n"
    )
    with pytest.raises(InputError, match=f"draft.csv, {message}"):
        grades.prepare(small.again("work.pins", **{"fixed": "draft.csv", "time_to_hire": 0} | plan))


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """Its estimates are made once."""

    class Replanned(Direct):
        def again(self, table, **plan):
            change_settings(self.project.folder, plans={"grades": plan})
            self.settings = Direct(self.project.folder).settings
            self._memory.pop(table, None)
            return self.case(grades.MODEL)

    return Replanned(small_firm(tmp_path_factory.mktemp("small")))


def test_a_freeze_drops_the_pins_that_it_inherits(tmp_path):
    small_firm(tmp_path, plan={"fixed": {"hires": {"Associate": 30}}}, scenarios={"freeze": {"hiring_freeze": 1}})
    base, frozen = each_scenario(Direct(tmp_path).case(grades.MODEL))
    assert [[pin.period for pin in grades.prepare(case).pins] for case in (base, frozen)] == [[0, 1, 2], [1, 2]]


def with_known_moves(rows, notices=8):
    """Notices for 2026, three contracts that end in 2027, and five signed starters."""
    today = rows.index[(rows.as_of == "2025-12-31") & (rows.grade == "Associate")]
    rows = rows.assign(left="", contract="")
    rows.loc[today[:notices], "left"], rows.loc[today[-3:], "contract"] = "2026-01-31", "2027-06-30"
    starters = rows.loc[today[:5]].assign(employee_id=list("abcde"), grade="Manager", hire_date="2026-02-01", left="")
    return pd.concat([rows, starters])


def known(folder, notices=8, **plan):
    columns = {"left": "left", "contract_end": "contract"}
    small_firm(folder, edit=lambda rows: with_known_moves(rows, notices), columns=columns, plan=plan)
    return planned(folder).tables["plans.grades"].set_index("grade")


def test_known_moves_are_certain_and_are_not_forecast_twice(tmp_path):
    unused, used, closing = known(tmp_path), known(tmp_path, known_moves=True), known(tmp_path, 100, known_moves=True)
    assert unused.hires.tolist() == planned(small_firm(tmp_path)).tables["plans.grades"].hires.tolist()
    assert used.known_exits["Associate"].tolist() == pytest.approx([8, 3, 0])
    assert used.known_hires["Manager"].tolist() == [5, 0, 0] and used.hires["Manager"].iloc[0] == 5
    # Exits also count those who are hired and leave within the year, so compare the fall in people.
    gone = [
        (plan.hires - plan.promotions["Specialist"].iloc[0] - plan.people)["Associate"].iloc[0]
        for plan in (unused, used)
    ]
    assert gone[1] == pytest.approx(gone[0], abs=1)
    width = [(plan.people_high - plan.people_low)["Associate"].iloc[0] for plan in (unused, used, closing)]
    assert closing.exits["Associate"].iloc[0] > 100 and width[2] < width[1] < width[0]


@pytest.mark.parametrize("shape", ["roster", "history"])
def test_known_moves_in_dated_records(tmp_path, shape):
    """b leaves, c is promoted and stays, d starts, and e has already gone."""
    (tmp_path / "people.csv").write_text(
        "id,from,to,grade\na,2020-01-01,,Agent\nb,2020-01-01,2026-02-15,Agent\nc,2020-01-01,2026-01-31,Agent\n"
        "c,2026-02-01,,Lead\nd,2026-03-01,,Lead\ne,2020-01-01,2024-05-05,Agent\n"
    )
    columns = {"person": "id", "hired" if shape == "roster" else "date": "from", "left": "to", "grade": "grade"}
    span = {"shape": shape, "since": "2022-12-31", "until": "2025-12-31"}
    write_settings(tmp_path, columns, span, grades=["Agent", "Lead"])
    rows = Direct(tmp_path).read("work.known_moves").astype({"date": str})
    assert rows[["date", "grade", "starters", "leavers"]].to_numpy().tolist() == [
        ["2026-02-15", 0, 0, 1],
        ["2026-03-01", 1, 1, 0],
    ]


@pytest.mark.thorough
def test_a_firm_that_opens_the_vacancies_advised_keeps_to_its_ranges(tmp_path):
    """Nobody arrives but through a vacancy opened two quarters before, or one of the 20 that were open already."""
    firm = Firm(people=600)
    snapshots, truths = zip(*staff_by_quarter(firm, np.random.default_rng(1)), strict=True)
    pd.concat(snapshots).to_csv(tmp_path / "people.csv", index=False)
    columns = {"person": "employee_id", "date": "as_of", "grade": "grade", "hired": "hire_date"}
    plan = {"horizon": 6, "time_to_hire": 2, "vacancies": [{"grade": "Associate", "count": 20}], "min_time_in_grade": 4}
    write_settings(tmp_path, columns, period="quarter", grades=list(GRADES), plans={"grades": plan})
    found = planned(tmp_path).tables
    advice, risk = found["plans.vacancies"], found["plans.risk"].query("target == 'headcount'")
    opened = advice.groupby(["open_by", "grade"]).to_open.sum().unstack()[list(GRADES)].to_numpy(int)
    arrivals = np.vstack([[20, 0, 0, 0], [0] * 4, opened])
    assert found["plans.grades"].hires.tolist() == arrivals.ravel().tolist() and opened[0].sum() > 30
    promotions = found["plans.grades"].promotions.to_numpy().round().astype(int).reshape(6, 4)
    people = lived_through(firm, truths[-1], list(zip(arrivals, promotions, strict=True)), 300)[0]
    held = ((risk.low.to_numpy()[:, None] <= people) & (people <= risk.high.to_numpy()[:, None])).mean(axis=1)
    assert_share(np.minimum(held, 0.9), 0.9, 300)


def hand_worked(folder, period, **plan):
    """Ten full-timers at 48,000 and ten half-timers at 24,000, on each quarter's end. Long ago, one of each was replaced."""
    days = pd.date_range("2021-12-31", "2025-12-31", freq="QE")
    rows = pd.DataFrame([(day, person) for day in days for person in range(20)], columns=["date", "person"])
    rows = rows.assign(
        fte=np.where(rows.person < 10, 1, 0.5), salary=lambda rows: 48_000 * rows.fte, hired="2010-01-01"
    )
    rows.loc[rows.person.isin([0, 10]) & (rows.date > "2022-06-30"), "person"] += 100
    rows.loc[rows.person > 99, "hired"] = "2022-08-01"
    rows.to_csv(folder / "people.csv", index=False)
    money = {"on_costs": 0.2, "recruiting": 5000, "pay_rises": {"2026-04-01": 0.05}, "inflation": {"2026-01-01": 0.1}}
    settings = {"period": period, "year_starts": 7, "scenarios": {"nobody leaves": {"attrition": 0}}}
    plans = {"grades": {"money": money | plan.pop("money", {})} | plan}
    write_settings(folder, {name: name for name in rows}, {"salary_is_full_time": False}, plans=plans, **settings)
    _, case = each_scenario(Direct(folder).case(grades.MODEL))
    return costed(case).tables


@pytest.mark.parametrize(
    ("period", "horizon"), cases([("month", 18), ("quarter", 6), ("year", 2)], quick=[("month", 18), ("year", 2)])
)
def test_a_fiscal_years_cost_by_hand(tmp_path, period, horizon):
    """720,000 a year. To June 2026: 540,000 + 189,000 after April's 5%, and a fifth more, is 874,800. Then 907,200."""
    found = hand_worked(
        tmp_path,
        period,
        horizon=horizon,
        money={"budgets": {2026: 870_000, 2027: 950_000}},
        fixed={"hires": {"all": 0}},
    )
    years = found["plans.years"].query("option == 'plan'").set_index("year")
    assert years.cost[[2025, 2026, 2027]].tolist() == pytest.approx([864_000, 874_800, 907_200])
    assert years.spent[2026] == pytest.approx(432_000) and str(years.date[2026]) == "2026-06-30"
    assert years.miss_probability[[2026, 2027]].tolist() == [1, 0]
    assert found["plans.grades"].fte.tolist() == pytest.approx([15] * horizon)
    risk = found["plans.risk"].query("target == 'fiscal year'")
    assert sorted(set(risk.expected.round())) == [874_800, 907_200]
    steps = found["plans.bridges"].query("measure == 'cost' and year == 2027").amount
    assert steps.tolist() == pytest.approx([874_800, 0, 0, 27_000, 5400, 0, 907_200], abs=0.01)


def test_a_starter_is_paid_for_half_a_period_and_costs_recruiting(tmp_path):
    """One hire in the second quarter adds 36,000 / 8 * 1.05 * 1.2 = 5,670, and 5,000 with 10% inflation."""
    years = hand_worked(tmp_path, "quarter", horizon=2, fixed={"hires": {"all": [0, 1]}})["plans.years"]
    assert years.query("option == 'plan' and year == 2026").cost.item() == pytest.approx(874_800 + 5670 + 5500)


def test_known_days_are_paid_to_the_day(tmp_path):
    """Eight leavers work January alone, and five starters the other eleven months. Each would otherwise work half the year."""
    columns = {"left": "left", "contract_end": "contract"}
    case = Direct(small_firm(tmp_path, edit=with_known_moves, columns=columns, plan={"known_moves": True})).case(
        grades.MODEL
    )
    first_year = known_days(case, books_of(case, 3).slices).person_years[0]
    assert first_year[[0, 3]] == pytest.approx([8 * (1 / 12 - 0.5), 5 * (11 / 12 - 0.5)])


def test_bridges_add_up_and_ceilings_in_fte_and_by_year_hold_the_plan_back(tmp_path):
    money = {"on_costs": {"Manager": 0.3}, "recruiting": 4000, "pay_rises": {"04-01": 0.03}}
    free = tables(tmp_path, growth={}, money=money)
    for _, steps in free["plans.bridges"].groupby(["measure", "year"]):
        assert steps.amount.iloc[:-1].sum() == pytest.approx(steps.amount.iloc[-1], abs=1e-6)
    years = free["plans.years"].query("option == 'plan'").set_index("year")
    assert years.low[2026] < years.cost[2026] < years.high[2026] and years.low[2025] == years.high[2025]
    tight = tables(tmp_path, growth={}, money=money | {"budgets": {2027: float(0.97 * years.cost[2027])}})
    assert tight["plans.years"].query("option == 'plan' and year == 2027").replanned_miss_probability.item() < 0.15
    fewer = tables(tmp_path, growth={}, targets={"fte": 280})
    assert fewer["plans.grades"].groupby("date").fte.sum().max() < 280


def test_a_file_in_the_databases_own_words_may_pin_departments(tmp_path):
    small_firm(tmp_path, columns={"segment": "department"}, plan={"fixed": "draft.csv"})
    head = "date,grade,segment,hires,promotions\n"
    firm = Direct(tmp_path)

    def plan(rows):
        (tmp_path / "draft.csv").write_text(head + rows)
        firm._memory.pop("work.pins", None)
        found = grades.work(grades.prepare(firm.case(grades.MODEL))).tables["plans.grades"]
        return found[found.date == found.date.min()].set_index(["grade", "segment"])

    free = plan("2026-12-31,Specialist,all,9,\n")
    pinned = plan("2026-12-31,Associate,claims,50,\n2026-12-31,Specialist,all,9,\n2026-12-31,Specialist,Fraud,7,3\n")
    hires, others = pinned.hires["Associate"], free.hires["Associate"].drop(["all", "Claims"]).sum()
    assert hires["Claims"] == 50 and hires["all"] == hires.drop("all").sum() == pytest.approx(50 + others, abs=1)
    assert pinned.loc[("Specialist", "Fraud"), ["hires", "promotions"]].tolist() == [7, 3]
    assert pinned.hires["Specialist"]["all"] == pinned.hires["Specialist"].drop("all").sum() == 9
    with pytest.raises(InputError, match=r'row 2, column "hires": "Clams" is not one of the departments.*Claims'):
        plan("2026-12-31,Associate,Clams,5,\n")
    with pytest.raises(InputError, match=r"row 2.*own rows come to 6"):
        plan("2026-12-31,Associate,,5,\n2026-12-31,Associate,Fraud,6,\n")


def test_a_budget_beyond_the_horizon_is_named_with_the_horizon_that_reaches_it(tmp_path):
    """From December 2025 to the end of 2030 is five years."""
    outcome = planned(small_firm(tmp_path, plan={"money": {"budgets": {2020: 1e7, 2030: 1e7}}}))
    assert outcome.reason.endswith(
        "The budget for 2030 is not used, as the plan ends before then. Set plans.grades.horizon to 5."
    )


def test_a_plan_that_misses_by_more_than_the_least_easing_says_so(tmp_path):
    outcome = planned(small_firm(tmp_path, plan={"growth": {"headcount": 0, "output": 0.05}}))
    risk = outcome.tables["plans.risk"].query("target in ('headcount', 'output')")
    name, share = max(
        (risk.expected / risk.goal - 1).abs().groupby(risk.target).max().items(), key=lambda each: each[1]
    )
    said = re.search(rf"this plan misses by .*?([\d.]+)% on {name}", outcome.reason)
    assert outcome.status == "unreachable" and float(said[1]) == pytest.approx(100 * share, abs=0.05)


def test_a_file_may_pin_hires_alone(small):
    (small.project.folder / "draft.csv").write_text("date,grade,hires\n2026-12-31,Associate,7\n")
    assert [pin.count for pin in grades.prepare(small.again("work.pins", fixed="draft.csv", time_to_hire=0)).pins] == [
        7
    ]


@pytest.mark.parametrize(
    ("row", "plan", "count", "note"),
    [
        ("2026-12-31,Associate,9,", {"time_to_hire": 1}, 9, "opened in time"),
        ("2026-12-31,Manager,,200", {}, pytest.approx(25, abs=24), "too few people"),
        ("2026-09-30,Associate,9,", {}, 9, None),
    ],
)
def test_a_pin_in_an_older_draft_is_adapted_where_a_new_one_is_refused(small, row, plan, count, note):
    (small.project.folder / "draft.csv").write_text(f"date,grade,hires,promotions\n2025-12-31,Associate,5,\n{row}\n")
    job = grades.prepare(small.again("work.pins", **{"fixed": "draft.csv", "time_to_hire": 0} | plan))
    [pin] = job.pins
    assert (pin.period, pin.count) == (0, count) and (note in pin.note if note else pin.note is None)
    assert job.settled.pins[pin.cell] == pin.count


def test_a_standing_pin_gives_way_to_starters_who_have_signed_since(tmp_path):
    columns, plan = (
        {"left": "left", "contract_end": "contract"},
        {"known_moves": True, "fixed": {"hires": {"Manager": 1}}},
    )
    case = Direct(small_firm(tmp_path, edit=with_known_moves, columns=columns, plan=plan)).case(grades.MODEL)
    with pytest.raises(InputError, match="already hold 5 starters"):
        grades.prepare(case)
    case.whole["work.accepted_pins"] = pd.DataFrame(
        {"place": ["cadre.yaml, plans.grades.fixed.hires.Manager[0]"], "count": [1]}
    )
    assert [(pin.count, pin.asked) for pin in grades.prepare(case).pins] == [(5, 1), (1, None), (1, None)]
