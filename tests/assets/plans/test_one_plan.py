"""The example firm's five models make one plan, which holds when it is followed and when the same records are cut otherwise."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from data.example import write_example
from data.example.firm import GRADES, Firm, daily_cases, staff_by_quarter
from data.example.support_staff import families_for
from data.store.folder import Project
from tests.lives import lived_through
from tests.reusing import Direct
from tests.sampling import assert_share
from tests.support import change_settings, query, small_firm

BASE = "scenario = 'base' AND segment = 'all'"
BY_GRADE = ["hires", "promotions"]


def test_the_grades_and_hiring_plans_agree_and_every_difference_has_a_reason(demo):
    rows = query(demo, f"FROM plans.reconciliation WHERE {BASE}")
    people, hires = (rows[(rows.model == "hiring") & (rows.measure == measure)] for measure in ("people", "hires"))
    assert len(people) == 6 and people.plan.to_numpy() == pytest.approx(people.own.to_numpy(), rel=0.02)
    assert hires.plan.iloc[0] == pytest.approx(hires.own.iloc[0], rel=0.15)
    assert set(rows.model) == {"hiring", "technology", "valuation", "bench"} and rows.reason.str.endswith(".").all()
    assert not rows.own[rows.measure == "dismissals"].any()
    tools = query(demo, f"FROM plans.technology WHERE {BASE} AND approach = 'integrated' AND action = 'discard'")
    assert "Assisted triage" not in set(tools.tool)


def test_followed_in_the_generator_the_plan_keeps_its_promises(demo):
    firm, runs = Firm(), 300
    *_, (rows, today) = staff_by_quarter(firm, np.random.default_rng(0))
    noticed = rows.employee_id.isin(pd.read_csv(demo / "synthetic_people.csv").dropna(subset="last_day").employee_id)
    plan, risk = (query(demo, f"FROM plans.{name} WHERE {BASE} ORDER BY date") for name in ("grades", "risk"))
    moves = [rows.set_index("grade").loc[list(GRADES), BY_GRADE].to_numpy(int).T for _, rows in plan.groupby("date")]
    # A third of the first quarter's leavers are known, so the others have two thirds of their chance.
    found = lived_through(firm, today[~noticed], moves, runs, first_share=2 / 3)
    found[0] += plan[plan.family != "Operations"].groupby("date").people.sum().to_numpy()[:, None]
    for lived, target in zip(found, ("headcount", "output"), strict=True):
        promised = risk[risk.target == target]
        assert lived.mean(axis=1) == pytest.approx(promised.expected.to_numpy(), rel=0.015)
        held = ((promised.low.to_numpy()[:, None] <= lived) & (lived <= promised.high.to_numpy()[:, None])).mean(axis=1)
        assert_share(np.minimum(held, 0.9), 0.9, runs)


def example(folder, plans=(), edit=None, **changes):
    """The example firm with its grades and hiring plans alone, over two years."""
    write_example(Project(folder), people=600)
    # The firm's luck lasts a whole quarter, which a forecast by month rightly takes for a change of level.
    daily_cases(replace(families_for(600)[0], demand_noise=0), 0).to_csv(folder / "synthetic_cases.csv", index=False)
    if edit:
        edit(pd.read_csv(folder / "synthetic_people.csv")).to_csv(folder / "synthetic_people.csv", index=False)
    yearly = {"month": 12, "quarter": 4, "year": 1}[changes.get("period", "quarter")]
    grades = {
        "horizon": 2 * yearly,
        "targets": None,
        "segments": "none",
        **dict.fromkeys(["known_moves", "time_to_hire", "vacancies", "money"]),
        "min_time_in_grade": yearly,
        "max_promotion_share": 0.2 / yearly,
    }
    plans = {
        "grades": grades,
        "hiring": {"horizon": yearly},
        "valuation": None,
        "bench": None,
        "technology": None,
    } | dict(plans)
    change_settings(
        folder,
        **{"plans": plans, "scenarios": None, "estimation": None, "people": {"columns": {"segment": None}}} | changes,
    )
    return Direct(folder)


def totals(firm, scenario="base"):
    plan, costs = (firm.read(name).query(f"scenario == '{scenario}'") for name in ("plans.grades", "plans.costs"))
    return pd.Series(
        {
            "hires": plan.hires.sum(),
            "promotions": plan.promotions.sum(),
            "cost": costs.cost[costs.option == "plan"].sum(),
        }
    )


@pytest.fixture(scope="module")
def quarterly(tmp_path_factory):
    return example(tmp_path_factory.mktemp("quarterly"))


def by_year(firm):
    plan, costs = firm.read("plans.grades"), firm.read("plans.costs").query("option == 'plan'")
    return np.array([rows.groupby(rows.date.dt.year)[name].sum() for rows, name in ((plan, "hires"), (costs, "cost"))])


@pytest.mark.parametrize(
    "period", [pytest.param("month", marks=pytest.mark.served), pytest.param("year", marks=pytest.mark.thorough)]
)
def test_the_same_records_by_another_period_give_each_year_the_same_hires_and_cost(tmp_path, quarterly, period):
    assert by_year(example(tmp_path, period=period)) == pytest.approx(by_year(quarterly), rel=0.1)


def test_an_absurd_salary_is_warned_of_and_moves_no_wage(tmp_path):
    def spoil(rows):
        return rows.assign(salary=rows.salary.mask(np.arange(len(rows)) == len(rows) - 1, 40_000_000))

    clean, spoilt = Direct(small_firm(tmp_path / "clean")), Direct(small_firm(tmp_path / "spoilt", edit=spoil))
    wages = [firm.read("estimates.wages").base.to_numpy() for firm in (clean, spoilt)]
    assert wages[1] == pytest.approx(wages[0], rel=0.01)
    warnings = [(firm.read("meta.data_issues").action == "warning").sum() for firm in (clean, spoilt)]
    assert warnings[1] == warnings[0] + 1


@pytest.mark.thorough
def test_stray_cells_move_no_decision(tmp_path, quarterly):
    def spoil(rows):
        rows.loc[rows.index[rows.grade == "Team lead"][5], "cases_closed"] = 640
        veterans = rows.index[(rows.as_of == "2025-12-31") & (rows.grade == "Associate")]
        rows.loc[veterans[0], "salary"], rows.loc[veterans[1], "cases_closed"] = 40_000_000, 640_000
        return rows

    firm = example(tmp_path, edit=spoil)
    assert totals(firm).to_numpy() == pytest.approx(totals(quarterly).to_numpy(), rel=0.02)
    assert firm.read("meta.data_issues").action.tolist().count("warning") == 2


@pytest.mark.thorough
def test_more_attrition_never_lowers_hires_and_no_scenario_changes_the_base(tmp_path, quarterly):
    scenarios = {
        "high attrition": {"attrition": 1.3},
        "hiring freeze": {"hiring_freeze": 0, "plans": {"hiring": {"horizon": 12}}},
        "busier": None,
        "level hiring": None,
    }
    firm = example(tmp_path, {"valuation": {"horizon": 2}}, scenarios=scenarios)
    for name in ("plans.grades", "plans.hiring", "plans.risk"):
        pd.testing.assert_frame_equal(
            firm.read(name).query("scenario == 'base'").reset_index(drop=True), quarterly.read(name)
        )
    for name in ("plans.grades", "plans.hiring", "plans.valuation_flows"):
        first = firm.read(name).query("date == date.min()").groupby("scenario").hires.sum()
        assert first["high attrition"] > first["base"], name


@pytest.mark.thorough
def test_a_ceiling_that_holds_the_plan_back_is_named_and_costed(tmp_path, quarterly):
    example(tmp_path)
    change_settings(tmp_path, plans={"grades": {"targets": {"headcount": 600}}})
    firm = Direct(tmp_path)
    assert firm.read("plans.reconciliation").reason.str.contains("headcount ceiling holds").any()
    extra = [
        each.read("plans.costs").query("option == 'plan' and kind in ('overtime', 'outsourcing')").cost.sum()
        for each in (quarterly, firm)
    ]
    assert extra[1] > 1.5 * extra[0]


def test_signed_starters_in_a_freeze_are_not_promoted_away(demo):
    first = query(demo, "FROM plans.grades WHERE segment = 'all' AND date = '2026-03-31' AND grade = 'Team lead'")
    people = first.set_index("scenario").people
    assert people["hiring freeze"] <= people["base"]


def test_no_change_advised_to_a_draft_makes_a_miss_likelier_than_it_is_and_than_with_no_pins(demo):
    own = query(demo, "FROM plans.risk WHERE scenario = 'level hiring' AND segment = 'all' AND stated")
    advised = query(demo, "FROM plans.improvements ORDER BY position").miss_probability
    before = np.maximum([own.miss_probability.max(), *advised[:-1]], own.unpinned_miss_probability.max())
    assert len(advised) and (advised - before).max() <= 0.01


@pytest.fixture(scope="module")
def unmeasured(tmp_path_factory):
    """No output is recorded, demand grows, the Associates alone meet it, and hiring takes a year."""
    folder = small_firm(
        tmp_path_factory.mktemp("unmeasured"),
        plan={"growth": None, "time_to_hire": 1, "targets": {"headcount": [310, 1000]}},
        plans={"hiring": {"hire_cost": 4000, "outsourcing_cost": 900, "capacity": [100]}},
        estimation={"frontline": ["Associate"]},
        demand={"values": [17_000], "growth": 0.1},
    )
    return Direct(folder)


def test_only_the_frontlines_output_counts_against_demand(unmeasured):
    """At 100 each, a demand of 17,000 takes 170 people, and then 187."""
    output = unmeasured.read("plans.risk").query("target == 'output'")
    frontline = unmeasured.read("plans.grades").query("grade == 'Associate'")
    assert output.expected.tolist() == pytest.approx(frontline.people.tolist())
    assert output.goal[:2].tolist() == pytest.approx([170, 187], rel=0.01)


def test_a_shortage_before_anyone_can_start_is_not_put_down_to_a_ceiling(unmeasured):
    first = unmeasured.read("plans.reconciliation").query("model == 'hiring' and measure == 'people'").iloc[0]
    assert first.plan < first.own and "time to hire" in first.reason


@pytest.mark.thorough
def test_a_short_budget_is_spent_until_it_has_about_one_chance_in_ten_of_a_miss(tmp_path, quarterly):
    cost = quarterly.read("plans.years").query("option == 'plan' and year == 2026").cost.item()
    example(tmp_path)
    change_settings(tmp_path, plans={"grades": {"money": {"budgets": {2026: 0.98 * cost}}}})
    firm = Direct(tmp_path)
    year = firm.read("plans.years").query("option == 'plan' and year == 2026")
    assert 0.04 < year.replanned_miss_probability.item() < 0.15
