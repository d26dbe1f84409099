from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

from models.workforce import solve
from models.workforce.departments import Departments, share_out
from models.workforce.objective import Stance, objective
from models.workforce.organisation import DISMISSALS, HIRES, PROMOTIONS
from models.workforce.projection import project
from models.workforce.search import optimise
from models.workforce.solver import misplaced
from tests.models.workforce.firms import TIMES, firm, lived_through
from tests.sampling import assert_mean, assert_share

TIGHT = {"headcount": 0.04, "budget": 0.045, "output": 0.01}
SPAN = {"supervises": ["Junior", "Senior"], "span": [10] * TIMES}


def test_one_period_worked_out_by_hand():
    """Of 600 juniors, 450 leave at 8% and 150 at 30%: 81 go. 20 are promoted and 90 hired, which leaves 589."""
    organisation = firm(targets={"headcount": [1000] * 4})
    moves = np.zeros(organisation.most.shape)
    moves[HIRES, 0, 0], moves[PROMOTIONS, 0, 1] = 90, 20
    path = project(organisation, moves).path
    juniors = organisation.opening[0]  # 601, as the cohorts are rounded
    assert (path.exits[0, 0], path.people[0, 0]) == pytest.approx(
        (81 + 0.08 * (juniors - 600), 589 + 0.92 * (juniors - 600))
    )


def test_the_expected_course_and_the_chances_agree_with_a_simulation_of_each_person():
    organisation, runs = firm(people=(240, 120, 40), growth=TIGHT, Head=SPAN), 1200
    result, random = solve(organisation, runs=20_000), np.random.default_rng(0)
    path, factors = result.plan.path, organisation.uncertainty.factors(runs, 4, random)[..., 0].T
    calm = np.array([lived_through(organisation, path.moves, np.ones(4), random) for _ in range(400)])
    assert_mean(calm, np.column_stack([path.people, path.totals[:, 1:3].sum(axis=2)])[:4])
    lives = np.array([lived_through(organisation, path.moves, each, random) for each in factors])
    counts = [lives[..., :3].sum(axis=2), lives[..., 3], lives[..., 4], lives[..., :3] @ [1, 1, -10]]
    missed = [
        (target.sign * (own - target.goals[:4]) > 1e-6).mean(axis=0)
        for target, own in zip(organisation.targets, counts, strict=True)
    ]
    assert result.plan.futures.chances.max() > 0.15
    assert_share(
        missed, np.maximum(result.plan.futures.chances, 0.002), runs, allowance=0.02
    )  # exits are drawn by grade


def test_promotion_is_no_cure_for_leaving():
    organisation = firm(retiring=0.6)
    organisation = replace(
        organisation, careers=replace(organisation.careers, leaving=organisation.careers.leaving[:, [0, 0, 0]])
    )
    moves = np.zeros(organisation.most.shape)
    nobody = project(organisation, moves).path.people.sum(axis=1)
    moves[PROMOTIONS, :, 1:] = 40
    assert project(organisation, moves).path.people.sum(axis=1) == pytest.approx(nobody)


def test_a_general_optimiser_on_the_full_projection_finds_nothing_better():
    organisation = firm(horizon=2, growth=TIGHT)
    stance = Stance(np.outer([12, 600, 14], [1, 1.5, 2]), np.ones(3), np.full(3, -np.inf))
    best, cost, bound = optimise(organisation, project(organisation, organisation.holding, with_effects=True), stance)
    free = np.flatnonzero(organisation.most)

    def true_cost(chosen):
        moves = np.zeros(organisation.most.shape)
        moves.flat[free] = chosen
        projection = project(organisation, moves, with_effects=True)
        return objective(organisation, projection, stance).cost(projection.path.moves)

    found = minimize(
        true_cost,
        organisation.holding.flat[free],
        method="SLSQP",
        bounds=[(0, 300)] * len(free),
        options={"maxiter": 25, "ftol": 1e-9},
    )
    assert cost - 1e-3 < bound and bound - 1e-3 < found.fun < true_cost(organisation.holding.flat[free])
    assert true_cost(best.path.moves.flat[free]) == pytest.approx(cost)


def test_with_no_targets_the_size_the_shape_and_the_usual_sources_are_held():
    organisation = firm()
    path = solve(organisation).plan.path
    assert np.abs(path.people - organisation.opening).max() < 3
    inside = path.moves[PROMOTIONS].sum(axis=0) / path.moves[:2].sum(axis=(0, 1))
    assert inside == pytest.approx(organisation.usual.inside, abs=0.08)


@pytest.mark.parametrize("growth", [None, {"output": 0.02}])
def test_a_target_that_is_already_safe_changes_nothing(growth):
    before = solve(firm(growth=growth)).plan.path.moves
    after = solve(
        firm(growth=growth, targets={"budget": [1e5] * 4}, Head=SPAN | {"span": [20] * TIMES})
    ).plan.path.moves
    assert (before == after).all()


def test_a_longer_horizon_barely_moves_the_first_period():
    short, long = (solve(firm(horizon=horizon, growth=TIGHT)).plan.path.moves[:2, 0].sum(axis=1) for horizon in (4, 6))
    assert long == pytest.approx(short, rel=0.05)


def test_chances_are_even_and_replanning_lowers_the_later_ones():
    result = solve(firm(growth=TIGHT))
    ceilings, floor = result.plan.futures.chances[:2].max(axis=0), result.plan.futures.chances[2]
    assert np.abs(ceilings - floor).max() < 0.1
    assert (result.replanned.chances[:, 0] == result.plan.futures.chances[:, 0]).all()
    assert result.replanned.chances[:, -1].max() < result.plan.futures.chances[:, -1].max() / 2


def test_a_span_that_needs_more_managers_gets_them_and_the_cost_of_the_shape_is_shown():
    result = solve(organisation := firm(Head=SPAN | {"span": [6] * TIMES}))
    assert result.plan.path.people.sum(axis=1) == pytest.approx(1000, rel=0.05)
    assert result.plan.path.people[2, 2] > 135 and result.plan.futures.chances[-1, 1:].max() < 0.35
    assert (
        misplaced(organisation, result.same_shape.path).max() < 0.01
        and result.same_shape.futures.chances[-1].min() > 0.99
    )


def test_a_stated_mix_is_reached():
    organisation = firm(mix=[0.55, 0.35, 0.1])
    assert misplaced(organisation, solve(organisation).plan.path)[-1] < 0.005


def test_easing_an_unreachable_target_as_told_makes_it_reachable():
    capped = {"Junior": {"outside_hires": 60}, "Senior": {"outside_hires": 10}}
    result = solve(firm(targets={"output": [1000] * 4}, **capped))
    assert result.status == "unreachable" and "outside hires: Junior" in result.blame.rules
    eased = 1000 - max(conflict.ease_alone for conflict in result.blame.conflicts)
    assert [
        solve(firm(targets={"output": [eased + margin] * 4}, **capped)).status == "unreachable" for margin in (-8, 8)
    ] == [False, True]


def test_people_are_dismissed_only_where_it_is_allowed_and_needed():
    def dismissed(ceiling, allowed):
        return (
            solve(firm(targets={"headcount": [ceiling] * 4, "dismissals": allowed})).plan.path.moves[DISMISSALS].sum()
        )

    assert dismissed(1100, 50) == dismissed(800, 0) == 0 < dismissed(800, 50)


@settings(max_examples=25)
@given(
    people=st.tuples(st.integers(8, 3000), st.integers(0, 600), st.integers(0, 60)),
    growth=st.dictionaries(st.sampled_from(list(TIGHT)), st.floats(-0.1, 0.2)),
    freeze=st.integers(0, 3),
    hires=st.none() | st.integers(0, 30),
    promotions=st.none() | st.integers(0, 30),
    seed=st.integers(0, 99),
)
def test_any_plan_is_whole_within_its_limits_and_shared_out_exactly(people, growth, freeze, hires, promotions, seed):
    organisation = firm(
        people, 2, growth, freeze=freeze, Senior={"outside_hires": hires, "promotions": promotions}, Head=SPAN
    )
    result = solve(organisation, runs=300)
    path = result.plan.path
    assert (
        result.gap < 0.01
        and np.allclose(path.moves, path.moves.round())
        and (path.moves <= organisation.most + 1e-6).all()
    )
    assert (result.plan.projection.promoted <= 0.5 + 1e-9).all() and not result.plan.projection.promoted[..., 0].any()
    random = np.random.default_rng(seed)
    split = np.array([random.multinomial(count, [0.7, 0.28, 0.02]) for count in organisation.opening]).T
    rates = random.uniform(0.01, 0.2, (3, 3, 3))
    parts = share_out(path, Departments(split, *rates, np.ones((3, 4, 3)), *np.zeros((2, 3, *path.exits.shape))))
    for name in ("moves", "people", "exits", "totals"):
        assert sum(getattr(part, name) for part in parts) == pytest.approx(getattr(path, name), abs=1e-6)
    for part in parts:
        assert np.allclose(part.moves, part.moves.round()) and (part.moves >= 0).all()
        promoted_out = np.einsum("pg,pgf->pf", part.moves[PROMOTIONS], part.sources)
        flows = part.moves[:2].sum(axis=0) - part.exits - promoted_out + part.transfers[0] - part.transfers[1]
        assert part.people == pytest.approx(part.before + flows, abs=1e-5)


def academy(leaving=0.1, freeze=0):
    """Nobody joins the seniors but from 100 juniors, who all move on within a period."""
    grades = {"Junior": {"min_time_in_grade": 0, "max_promotion_share": 1}, "Senior": {"outside_hires": 0}}
    organisation = firm((100, 800, 100), freeze=freeze, **grades)
    careers = replace(organisation.careers, leaving=np.full(organisation.careers.leaving.shape, leaving))
    usual = replace(organisation.usual, inside=np.array([0, 1, 1]), promotion_rates=np.diag([0.9, 0.0125], -1))
    return replace(organisation, careers=careers, usual=replace(usual, hires=np.array([100, 0, 0])))


def test_a_training_grade_grows_where_it_is_the_only_way_in():
    """At 10% leaving, 900 people need 90 a period from 100 trainees. At 15%, 850 need 128 from 150."""
    assert solve(academy()).plan.path.people[:4, 0] == pytest.approx(100, abs=8)
    people = solve(academy(leaving=0.15)).plan.path.people[:4]
    assert people[1:, 0].min() > 130 and people.sum(axis=1).min() > 970


def test_nobody_is_kept_in_training_to_fill_the_grade_in_a_freeze():
    path = solve(academy(freeze=1)).plan.path
    assert path.moves[PROMOTIONS, 0, 1] >= 85 and path.people[0, 0] <= 5


def test_nobody_is_hired_under_a_ceiling_that_is_out_of_reach():
    result = solve(firm(targets={"headcount": [800, 650, 500, 400]}, Head=SPAN))
    assert [*{conflict.target for conflict in result.blame.conflicts}] == ["headcount"]
    assert result.plan.path.moves[HIRES, :4].sum() <= 2  # rounding to whole people


def test_a_freeze_is_not_blamed_on_limits_that_it_overrides():
    capped = {"Junior": {"outside_hires": 300}, "Senior": {"outside_hires": 100}, "Head": {"outside_hires": 0}}
    result = solve(firm(targets={"output": [1000] * 4}, freeze=2, **capped))
    assert result.status == "unreachable" and not result.blame.rules


@pytest.mark.parametrize("floor", [{}, {"output": [500] * 4}])
def test_a_ceiling_alone_buys_no_deep_margin(floor):
    """A floor that is safe is no reason to. At 2.75 standard deviations, the last period would be 10% under the ceiling."""
    futures = solve(firm(targets={"headcount": [1000] * 4} | floor)).plan.futures
    assert futures.counts[0].mean(axis=1).min() > 940 and 0.04 < futures.chances[0].max() < 0.12


def test_a_floor_alone_buys_no_wide_margin():
    futures = solve(firm(growth={"output": 0.02})).plan.futures
    assert 0.04 < futures.chances[2].max() < 0.12


@pytest.mark.parametrize("growth", [{"headcount": -0.1}, {"budget": -0.14}])
def test_no_grade_dismisses_people_while_it_takes_others_in(growth):
    moves = solve(firm(growth=growth, targets={"dismissals": 30})).plan.path.moves
    assert moves[DISMISSALS].any() and not (moves[DISMISSALS] * (moves[HIRES] + moves[PROMOTIONS])).any()


def test_a_freeze_is_not_made_up_for_by_promotion():
    """Where nine vacancies in ten are filled from outside, the tenth is no way to fill the others."""
    organisation = firm(freeze=2)
    usual = replace(organisation.usual, inside=np.array([0, 0.1, 0.1]))
    free, frozen = (
        solve(replace(each, usual=usual)).plan.path.moves[PROMOTIONS, :2] for each in (firm(), organisation)
    )
    assert 0 < frozen.sum() <= 1.2 * free.sum()


@pytest.mark.parametrize(
    "settings", [{"mix": [0.8, 0.15, 0.05]}, {"Senior": {"outside_hires": 0, "promotions": 10}}], ids=["mix", "limits"]
)
def test_a_shape_that_is_out_of_reach_is_not_chased_by_changing_the_size(settings):
    assert solve(firm(**settings)).plan.path.people[:4].sum(axis=1) == pytest.approx(1000, rel=0.02)


def test_a_floor_that_limits_put_out_of_reach_uses_the_room_that_they_leave():
    capped = {"Junior": {"outside_hires": 150}, "Senior": {"outside_hires": 0, "promotions": 20}}
    result = solve(firm(growth={"output": 0.06}, **capped))
    assert result.status == "unreachable" and result.plan.path.moves[HIRES, :4, 0].min() >= 149


def test_limits_are_not_blamed_for_a_conflict_that_would_remain_without_them():
    result = solve(firm(targets={"headcount": [900] * 4, "output": [1500] * 4}, Senior={"outside_hires": 20}))
    assert result.status == "unreachable" and not result.blame.rules


def test_few_are_dismissed_for_a_margin_alone():
    """Turnover alone leaves about 880, so some 80 must go."""
    result = solve(firm(horizon=1, targets={"headcount": [800], "dismissals": 100}))
    assert 785 < result.plan.path.people[0].sum() <= 800


def test_a_size_that_is_out_of_reach_is_not_chased_by_promotion():
    """Heads leave least."""
    capped = {name: {"outside_hires": 5} for name in ("Junior", "Senior", "Head")}
    promoted = solve(organisation := firm(**capped)).plan.path.moves[PROMOTIONS, 0]
    assert (promoted <= 1.3 * organisation.holding[PROMOTIONS, 0]).all()
