import numpy as np
import pytest

from models.grades import Parameters, simulate, solve, solve_deterministic
from tests.models.grades.cone_model import least_easing
from tests.models.grades.organisations import random_organisation
from tests.sampling import SIGMAS, assert_mean, assert_within
from tests.support import check_reference_case
from tests.tiers import cases


def ladder(junior=None, senior=None, **targets):
    """Two grades of 60 and 15 people, over three periods."""
    shape = {"retention": [0.8, 0.9, 0.9, 0.95], "productivity": [0.8, 1, 1.1, 1.1, 1]}
    grades = [
        {"name": "Junior", "stock": [30, 20, 10, 0, 0], "wage": [40, 41, 42, 43, 44]} | shape | (junior or {}),
        {"name": "Senior", "stock": [5, 5, 5, 0, 0], "wage": [60, 61, 62, 63, 64]} | shape | (senior or {}),
    ]
    goals = {"headcount": [80, 82, 84], "budget": [3700, 3800, 3900], "output": [71, 72, 73]} | targets
    return Parameters.model_validate({"grades": grades, "targets": goals, "max_promotion_share": 0.5})


def rounding(plan):
    """[period, 1] the simulation moves whole people, which can put a grade out by half a person each way each period."""
    return np.arange(1, len(plan.people) + 1)[:, None]


@pytest.mark.parametrize(
    "name",
    cases(["staff_500", "staff_5000", "staff_5000_tight", "staff_100000"], quick=["staff_500", "staff_5000_tight"]),
)
def test_reference_cases_are_solved_and_proven(name):
    result = check_reference_case(f"grades/{name}.yaml")
    assert result["risk"] <= 1.001 * result["risk_lower_bound"]
    assert np.min(result["kept"]) >= 0.5


def test_the_unreachable_case_names_its_conflict():
    result = check_reference_case("grades/unreachable.yaml")
    assert "output" in {conflict["target"] for conflict in result["conflicts"]}


@pytest.mark.parametrize("seed", cases(range(80), quick=range(20)))
def test_random_organisations_solve_or_are_unreachable(seed):
    parameters = random_organisation(seed)
    result = solve(parameters)
    if result.status == "unreachable":
        assert result.conflicts and result.shortfall >= 0
    else:
        assert result.status == "optimal"
        assert result.risk <= 1.001 * result.risk_lower_bound
    for index, grade in enumerate(parameters.grades):
        assert grade.outside_hires is None or result.plan.hires[:, index].max() <= grade.outside_hires + 1e-3
        assert (result.plan.kept[index][:, : grade.min_time_in_grade] == 1).all()
        assert result.plan.kept[index].min() >= 1 - parameters.max_promotion_share - 1e-9


@pytest.mark.parametrize(
    "parameters",
    [
        ladder(),
        pytest.param(ladder(dismissals=2), marks=pytest.mark.thorough),
        pytest.param(ladder(junior={"productivity_variation": 0.4}), marks=pytest.mark.thorough),
        pytest.param(ladder(senior={"supervises": ["Junior"], "span": [4] * 5}), marks=pytest.mark.thorough),
    ],
)
def test_the_literal_cone_model_brackets_the_risk(parameters):
    result = solve(parameters)
    assert least_easing(parameters, 1.003 * result.risk) < 0 < least_easing(parameters, 0.997 * result.risk)


def test_simulated_certainty_equivalents_match_the_risk_index():
    large = ({"stock": [3000, 2000, 1000, 0, 0]}, {"stock": [500, 500, 500, 0, 0]})
    parameters = ladder(*large, headcount=[7500] * 3, budget=[400_000] * 3, output=[7480] * 3)
    result = solve(parameters)
    outcomes = {(o.target, o.period): o for o in simulate(parameters, result.plan, runs=50_000).outcomes}
    totals = [outcomes[key] for key in result.binding if ":" not in key[0]]
    newcomers = result.plan.newcomers
    assert totals
    for outcome in totals:
        unit = outcome.goal * result.risk
        assert outcome.excess.mean() < -5
        # Each period the simulation rounds two grades' newcomers and one's promotions, and a person makes up to 1.1.
        rounding = 1.1 * (np.abs(newcomers - newcomers.round())[: outcome.period].sum() + 0.5 * outcome.period)
        weights = np.exp(outcome.excess / unit)
        error = unit * weights.std() / weights.mean() / np.sqrt(len(weights))
        assert_within(unit * np.log(weights.mean()), 0, error, rounding)
        assert SIGMAS * error + rounding < -outcome.excess.mean() / 2  # so the plain mean would fail


def test_loose_targets_carry_no_risk():
    result = solve(ladder(headcount=[500] * 3, budget=[50_000] * 3, output=[20] * 3))
    assert (result.status, result.risk, result.risk_lower_bound) == ("optimal", 0, 0)


def test_targets_with_no_room_for_chance_are_unreachable_with_no_shortfall():
    flat = {"productivity": [1] * 5}
    result = solve(ladder(flat, flat, headcount=[75] * 3, output=[75] * 3))
    assert result.status == "unreachable"
    assert result.shortfall == pytest.approx(0, abs=1e-7)
    assert {conflict.target for conflict in result.conflicts} == {"headcount", "output"}


def test_easing_one_target_as_told_makes_the_plan_reachable():
    output = np.array([80.0, 90, 100])
    conflict = next(c for c in solve(ladder(output=output.tolist())).conflicts if c.target == "output")
    share = conflict.ease_alone / conflict.goal
    assert solve(ladder(output=(output * (1 - share - 0.002)).tolist())).status == "optimal"
    assert solve(ladder(output=(output * (1 - share + 0.002)).tolist())).status == "unreachable"


def test_a_hiring_limit_is_named_where_it_is_to_blame():
    result = solve(ladder({"outside_hires": 2}, {"outside_hires": 0}))
    assert result.status == "unreachable"
    assert "outside hires: Junior" in result.limiting_rules


def test_a_grade_filled_by_promotion_alone_has_finite_risk():
    parameters = ladder(senior={"outside_hires": 0, "supervises": ["Junior"], "span": [4] * 5})
    result = solve(parameters)
    assert result.status == "optimal"
    assert result.plan.promotions[:, 1].min() > 1
    assert result.plan.hires[:, 1] == pytest.approx(0, abs=1e-5)
    assert simulate(parameters, result.plan).table().query("target == 'dismissals: Junior'").expected.max() == 0


def test_promotions_keep_to_their_limit():
    senior = {"supervises": ["Junior"], "span": [4] * 5}
    assert solve(ladder(senior=senior)).plan.promotions.max() > 2
    assert solve(ladder(senior=senior | {"promotions": 2})).plan.promotions.max() <= 2 + 1e-5


def test_a_weight_buys_safety_for_its_target():
    def miss(parameters):
        table = simulate(parameters, solve(parameters).plan).table()
        return table.query("target == 'output'").miss_probability.max()

    assert miss(ladder(weights={"output": 5})) < miss(ladder()) - 0.03


def test_each_measure_of_output_gets_its_own_floor():
    junior = {"productivity": {"calls": [1] * 5, "reviews": [0] * 5}}
    senior = {"productivity": {"calls": [0] * 5, "reviews": [2] * 5}}
    plan = solve(ladder(junior, senior, output={"calls": [50] * 3, "reviews": [40] * 3})).plan
    assert (plan.people > [50, 20]).all()


def test_the_deterministic_plan_makes_more_and_misses_more():
    parameters = ladder()
    robust, on_averages = (
        simulate(parameters, plan).table() for plan in (solve(parameters).plan, solve_deterministic(parameters))
    )
    last_output = "target == 'output' and period == 3"
    assert on_averages.query(last_output).expected.item() > robust.query(last_output).expected.item()
    assert on_averages.miss_probability.max() > robust.miss_probability.max() + 0.1


def test_the_simulation_is_seeded_and_agrees_with_the_plan():
    parameters = random_organisation(5, people=5000)
    plan = solve(parameters).plan
    first, second = (simulate(parameters, plan, seed=1).people for _ in range(2))
    assert (first == second).all()
    assert_mean(first, plan.people, rounding(plan))


def test_a_hiring_freeze_lasts_as_long_as_it_is_told():
    parameters = ladder(output=[60, 70, 72]).model_copy(update={"hiring_freeze": 1})
    result = solve(parameters)
    assert result.status == "optimal"
    assert result.plan.hires[0] == pytest.approx(0, abs=1e-5) and result.plan.hires[1].sum() > 5
    assert simulate(parameters, result.plan).people[:, 0].sum(axis=1).max() <= 75


def two_departments(transfers):
    """North must grow but cannot hire. South has people to spare."""
    grades = [
        grade.model_dump()
        | {"name": f"{place} {grade.name}", "department": place, "transfers": transfers, "outside_hires": limit}
        | {"productivity": {"North": [1.0 * (place == "North")] * 5, "South": [1.0 * (place == "South")] * 5}}
        for place, limit in (("North", 0), ("South", None))
        for grade in ladder().grades
    ]
    return Parameters(
        grades=grades, targets={"headcount": [152, 154], "output": {"North": [75, 78], "South": [62, 60]}}
    )


def test_departments_planned_together_use_transfers():
    assert solve(two_departments(0)).status == "unreachable"
    parameters = two_departments(20)
    result = solve(parameters)
    plan = result.plan
    assert result.status == "optimal"
    for rung in ([0, 2], [1, 3]):
        assert plan.transfers_in[:, rung].sum(axis=1) == pytest.approx(
            plan.transfers_out[:, rung].sum(axis=1), abs=1e-4
        )
    assert plan.transfers_in[0, :2].sum() > 10 and plan.hires[:, :2].max() < 1e-4 and plan.dismissals.max() < 1e-4
    assert_mean(simulate(parameters, plan).people, plan.people, rounding(plan))
