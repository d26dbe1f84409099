"""Several ladders in one plan, on the synthetic hospital."""

import re
import shutil
from dataclasses import replace

import numpy as np
import pytest

from assets.plans import grades
from assets.plans.assumptions import Assumptions
from data.errors import InputError
from data.example.hospital import COURSE, GRADE_AFTER_COURSE, SITES, Hospital
from tests.reusing import Direct
from tests.support import change_settings, planned, publish, published, write_hospital
from tests.tiers import cases

HOSPITAL = Hospital()
SIZES = HOSPITAL.posts.groupby("family").people.sum()
FAMILY_OF = HOSPITAL.posts.set_index("grade").family


@pytest.fixture(scope="module")
def hospital(tmp_path_factory):
    plan = {"horizon": 3, "courses": {COURSE: {"periods": 1, "pass_rate": 0.9, "into": GRADE_AFTER_COURSE}}}
    return Direct(write_hospital(tmp_path_factory.mktemp("hospital"), plans={"grades": plan}))


@pytest.fixture(scope="module")
def ask(hospital):
    base = hospital.case(grades.MODEL)

    def outcome(scenario=None, *, with_departments=False, **plan):
        settings = base.settings.with_only_scenario("asked", (scenario or {}) | {"plans": {"grades": plan}})
        change = settings.scenarios["asked"]
        case = replace(
            base, scenario="asked", change=change, settings=settings.for_scenario("asked"), assumed=Assumptions()
        )
        return grades.work(grades.prepare(case, with_departments=with_departments))

    return outcome


def by_family(outcome, column="people"):
    """[family, period]"""
    plan = outcome.tables["plans.grades"].query("segment == 'all'")
    return plan.pivot_table(index=plan.grade.map(FAMILY_OF), columns="date", values=column, aggfunc="sum")


def test_a_move_between_families_is_no_promotion_exit_or_hire_and_each_familys_bridge_adds_up(hospital):
    history, counts = HOSPITAL.history(8), hospital.read("hr.headcount").query("segment == 'all'")
    both = history[2024].join(history[2025], how="outer", rsuffix="_now")
    before, now = (both[column].map(HOSPITAL.posts.family) for column in ("post", "post_now"))
    last = counts[counts.date == counts.date.max()].groupby("family").sum(numeric_only=True)
    assert last.family_moves_in.sum() == (before.notna() & now.notna() & (before != now)).sum() > 0
    assert (last.hires.sum(), last.exits.sum()) == (before.isna().sum(), now.isna().sum())
    assert last.promotions.sum() == ((before == now) & (both.post_now > both.post)).sum() and not last.demotions.any()
    change = now.value_counts() - before.value_counts()
    assert (last.hires - last.exits + last.family_moves_in - last.family_moves_out).to_dict() == change.to_dict()


def test_each_family_keeps_its_size_and_its_planned_bridge_adds_up_in_every_department(hospital):
    plan = hospital.read("plans.grades")
    flows = plan.groupby(["segment", "family", "date"]).sum(numeric_only=True)
    assert flows.people["all"].unstack().sub(SIZES, axis=0).abs().max(axis=None) < 2
    change = flows.people.groupby(["segment", "family"]).diff().dropna()
    coming = flows.hires + flows.family_moves_in + flows.transfers_in
    going = flows.exits + flows.dismissals + flows.family_moves_out + flows.transfers_out
    assert (coming - going)[change.index].to_numpy() == pytest.approx(change.to_numpy(), abs=1e-3)
    assert flows.family_moves_out["all"]["Estates"].mean() == pytest.approx(0.02 * 140 * 0.84, rel=0.5)


def test_capped_doctors_are_not_made_up_from_another_family(ask):
    base, capped = ask(), ask(outside_hires={"Medical": 10})
    assert by_family(capped, "hires").loc["Medical"].tolist() == [10, 10, 10]
    assert not by_family(capped, "family_moves_in").loc["Medical"].any()
    assert by_family(capped).drop("Medical").to_numpy() == pytest.approx(
        by_family(base).drop("Medical").to_numpy(), abs=2
    )
    reasons = capped.tables["plans.reasons"].query("goal == 'posts: Medical' and position == 1")
    assert reasons.held_by.tolist() == ["outside hires: Medical"] * 3 and "Medical has" in capped.reason


def test_a_limit_on_one_grade_closes_no_other(ask):
    plan = ask(outside_hires={"Lead Doctor": 1}).tables["plans.grades"]
    assert plan.hires[plan.grade == "Lead Doctor"].max() == 1 and plan.hires[plan.grade == "Junior Doctor"].min() > 10


def test_a_familys_posts_are_filled_in_its_own_shape(ask):
    outcome = ask(establishment={"grades": {"Therapy": [220, 240]}})
    assert by_family(outcome).loc["Therapy"].tolist() == pytest.approx([220, 240, 240], abs=2)
    assert by_family(outcome).loc["Nursing"].tolist() == pytest.approx([SIZES["Nursing"]] * 3, abs=2)
    seniors = outcome.tables["plans.grades"].query("grade == 'Senior Physiotherapist'").people
    assert seniors.iloc[-1] == pytest.approx(240 * 70 / 200, abs=3)


@pytest.mark.parametrize(
    ("target", "growth"), cases([("budget", -0.02), ("headcount", -0.02), ("output", 0.03)], quick=[("budget", -0.02)])
)
def test_a_target_changes_every_family_by_the_same_share(ask, target, growth):
    outcome = ask(growth={target: growth}, confidence=0.5)
    shares = by_family(outcome).iloc[:, -1] / SIZES
    assert shares.to_numpy() == pytest.approx((1 + growth) ** 3, abs=0.02) and np.ptp(shares) < 0.02


def test_a_scenario_names_a_family(ask):
    base, changed = ask(), ask({"attrition": {"Estates": 2, "Lead Porter": 1}, "hiring_freeze": {"Therapy": 1}})
    exits = [each.tables["plans.grades"].groupby("grade").exits.first() for each in (base, changed)]
    assert (exits[1] / exits[0])[["Porter", "Lead Porter", "Staff Nurse"]].tolist() == pytest.approx(
        [2, 1, 1], rel=0.05
    )
    assert (by_family(changed, "hires").iloc[:, 0] == 0).to_dict() == {name: name == "Therapy" for name in SIZES.index}


def test_a_sites_budget_holds_that_site_back_and_its_chance_is_that_of_the_truth(ask):
    staff = HOSPITAL.history(8)[2025]
    payroll = HOSPITAL.pay(staff)[staff.site == 0].sum()
    outcome = ask(with_departments=True, departments={"north": {"growth": {"budget": -0.04}}}, horizon=1)
    plan, risk = outcome.tables["plans.grades"], outcome.tables["plans.risk"].set_index(["segment", "target"])
    own, in_the_whole = risk.loc[[("North", "budget"), ("all", "budget: North")]].itertuples(index=False)
    assert own == in_the_whole and own.stated and own.goal == pytest.approx(0.96 * payroll)
    assert plan.people[plan.segment == "South"].sum() == pytest.approx((staff.site == 1).sum(), abs=3)
    assert "short of today's size, because of the payroll ceiling of North" in outcome.reason

    moves = np.array([plan[plan.segment == site][["hires", "promotions"]].T for site in SITES]).round().astype(int)
    random = np.random.default_rng(0)
    futures = [HOSPITAL.a_year_on(staff, 2026, random, moves) for _ in range(150)]
    paid = np.array([HOSPITAL.pay(each)[each.site == 0].sum() for each in futures])
    assert own.expected == pytest.approx(paid.mean(), rel=0.01)
    assert own.miss_probability == pytest.approx((paid > own.goal).mean(), abs=0.08)


@pytest.mark.parametrize(
    ("departments", "message"),
    [
        ({"Nort": {"targets": {"headcount": 9}}}, '"Nort" is not one of the departments.*North'),
        ({"North": {"targets": {"output": 9}}}, "output"),
        ({"North": {"targets": {"fte": 9}}, "north": {}}, "is planned as North, which is already there"),
    ],
)
def test_a_mistake_in_a_departments_goals_is_named(ask, departments, message):
    with pytest.raises(InputError, match=message):
        ask(departments=departments)


def test_posts_by_department_are_filled_and_the_others_share_what_the_wholes_row_leaves(tmp_path):
    write_hospital(tmp_path, plans={"grades": {"horizon": 2, "establishment": {"file": "posts.csv"}}})
    rows = ["date,segment,grade,posts", "2026-12-31,North,Porter,100", "2026-12-31,all,Porter,170"]
    (tmp_path / "posts.csv").write_text("\n".join([*rows, "2027-12-31,South,Lead Doctor,5"]))
    outcome = planned(tmp_path)
    porters = outcome.tables["plans.grades"].query("grade == 'Porter'").groupby("segment")[["posts", "people"]].last()
    assert porters.posts.tolist() == [100, 70, 170] and porters.people.tolist() == pytest.approx(
        [100, 70, 170], abs=1.5
    )
    reasons = outcome.tables["plans.reasons"].query("segment != 'all'")
    assert reasons[["segment", "goal", "held_by"]].values.tolist() == [["South", "posts: Lead Doctor", "leavers"]]
    assert re.search(r"Lead Doctor in South has \d+ people for 5 posts", outcome.reason)


def test_one_grade_in_several_families_is_told_apart_by_the_family_column(tmp_path):
    def in_bands(rows):
        levels = HOSPITAL.posts.groupby("family").cumcount().set_axis(HOSPITAL.posts.grade)
        band = rows.grade_name.map(levels) + 1
        return rows.assign(group=rows.grade_name.map(FAMILY_OF), grade_name="Band " + band.astype(str))

    ladders = {family: [f"Band {level + 1}" for level in range(len(own))] for family, own in HOSPITAL.families.items()}
    write_hospital(tmp_path, in_bands, {"family": "group"}, families=ladders)
    today = Direct(tmp_path).read("hr.headcount").query("segment == 'all'").groupby("grade").last()
    assert today.people[["Medical Band 1", "Estates Band 2", "Band 4"]].tolist() == [150, 30, 70]
    write_hospital(tmp_path, in_bands, {"family": "group"}, families=ladders | {"Estates": ["Band 1"]})
    with pytest.raises(InputError, match=r'people.csv, row \d+: the family "Estates" has no grade "Band 2"'):
        planned(tmp_path)


def test_the_brief_goes_by_family_and_the_workbooks_posts_can_be_planned_from(tmp_path):
    plan = {"horizon": 2, "sweeps": False, "outside_hires": {"Medical": 10}}
    names = {"<i>Therapy" if name == "Therapy" else name: own for name, own in HOSPITAL.families.items()}
    publish(write_hospital(tmp_path, families=names, plans={"grades": plan}), draws_charts=True)
    page = (tmp_path / "output" / "report.html").read_text()
    assert re.search(r"Later, a gap widens to \d+ of 350 in Medical by Dec 2027", page)
    assert 'class="number gap"' in page and "Lead Porter: 30" in page and "<i>Therapy" not in page
    for name, rows in published(tmp_path).items():
        assert "grade" not in rows or rows.family[rows.grade.notna()].notna().all(), name
    shutil.copy(tmp_path / "output" / "plan.xlsx", tmp_path / "posts.xlsx")
    change_settings(
        tmp_path, plans={"grades": {"outside_hires": {"Medical": 500}, "establishment": {"file": "posts.xlsx"}}}
    )
    outcome = planned(tmp_path)
    assert by_family(outcome).sub(SIZES, axis=0).abs().drop("Nursing").max(axis=None) < 3
    posts = outcome.tables["plans.grades"].groupby(["segment", "date"]).posts.sum()
    assert posts["North"].to_numpy() == pytest.approx((HOSPITAL.history(8)[2025].site == 0).sum(), abs=4)
