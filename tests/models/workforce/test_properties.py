"""What holds of any plan, on random small synthetic organisations."""

from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.workforce import solve
from models.workforce.departments import Departments
from models.workforce.moves import DISMISSALS, HIRES, PROMOTIONS
from models.workforce.projection import project
from models.workforce.search import search
from models.workforce.sharing import share_out
from tests.models.workforce.firms import NAMES, SPAN, TIMES, drawn, firm
from tests.tiers import examples

SEEDS = st.integers(0, 10**6)


def solution_for(organisation):
    """In fractions of people."""
    return search(organisation, organisation.uncertainty.factors(1000, 3, np.random.default_rng(0)), seed=0)


def limits_of(given):
    """The places of the limits in some settings: a target's growth, or the most of some moves."""
    return [("growth", name) for name in given["growth"]] + [
        (kind, name) for kind, limits in given["most"].items() for name in limits
    ]


def eased(given, limit, share):
    """With one limit eased by a share of all people, in each period."""
    kind, name = limit
    if kind == "growth":
        return given | {
            "growth": given["growth"] | {name: given["growth"][name] + (-share if name == "output" else share)}
        }
    count = given["most"][kind][name] + share * given["people"].sum()
    return given | {"most": given["most"] | {kind: given["most"][kind] | {name: count}}}


def distance(solution, goal):
    """From being met, in people: the sum of the dismissals, or the root of the sum of any other goal's squared shortfalls."""
    shortfalls = np.concatenate([[0], *(rows.shortfalls(solution.moves) for rows in solution.outcome(goal).rows)])
    return np.linalg.norm(shortfalls, 1 if goal == "dismissals" else 2)


@settings(max_examples=examples(15))
@given(SEEDS, st.integers(0, 99))
def test_easing_a_limit_never_worsens_a_goal_ranked_at_or_above_it(seed, choice):
    """A limit on moves ranks above all goals, and then the first goal that changes at all must gain."""
    given = drawn(seed)
    limits = limits_of(given) or [("growth", "headcount")]
    given["growth"].setdefault("headcount", 0)
    kind, name = limit = limits[choice % len(limits)]
    before, after = (solution_for(firm(**each)) for each in (given, eased(given, limit, 0.02)))
    noise = 0.002 * given["people"].sum()
    for goal in (each.name for each in before.outcomes):
        worse = distance(after, goal) - distance(before, goal)
        assert worse <= noise, goal
        if goal == name or (kind != "growth" and (worse < -noise / 100 or goal in ("dismissals", "shape"))):
            break


@settings(max_examples=examples(15))
@given(SEEDS, st.integers(0, 99))
def test_a_small_change_in_a_limit_makes_a_small_change_in_the_plan(seed, choice):
    """Opening a grade that is closed to hires is no small change, as it is then no longer filled by promotion alone."""
    given = drawn(seed)
    given["growth"].setdefault("headcount", 0)
    limits = [(kind, name) for kind, name in limits_of(given) if kind != "hires" or given["most"][kind][name]]
    limit = limits[choice % len(limits)]
    before, after = (solution_for(firm(**each)).moves[:, :3] for each in (given, eased(given, limit, 0.001)))
    assert np.abs(after - before).max() <= 0.01 * given["people"].sum()


@settings(max_examples=examples(15))
@given(SEEDS)
def test_a_limit_that_does_not_bind_changes_nothing(seed):
    given = drawn(seed)
    loose = {"headcount": 0.9, "budget": 0.9, "output": -0.7}
    far = 3 * given["people"].sum()
    most = {"hires": dict.fromkeys([*NAMES, "all"], far), "promotions": {"Senior": far, "Head": far, "all": far}}
    limited = given | {
        "growth": loose | given["growth"],
        "most": {kind: most.get(kind, {}) | limits for kind, limits in given["most"].items()},
        "Head": given.get("Head", SPAN | {"span": [200] * TIMES}),
    }
    before, after = (solution_for(firm(**each)).moves for each in (given, limited))
    assert after == pytest.approx(before, abs=0.5)


@settings(max_examples=examples(15))
@given(SEEDS)
def test_ten_times_the_organisation_gets_ten_times_the_plan(seed):
    small = firm(**drawn(seed, confidence=0.5))
    goals = {name: [10 * goal for goal in series] for name, series in small.parameters.targets.series.items()}
    grades = [
        each.model_copy(update={"stock": [10 * count for count in each.stock]}) for each in small.parameters.grades
    ]
    large = replace(
        small,
        parameters=small.parameters.model_copy(
            update={"grades": grades, "targets": small.parameters.targets.model_copy(update=goals)}
        ),
        careers=replace(small.careers, stock=10 * small.careers.stock),
        establishment=replace(small.establishment, posts=10 * small.establishment.posts),
        limits=replace(
            small.limits,
            by_grade=10 * small.limits.by_grade,
            joint=tuple(replace(each, most=10 * each.most) for each in small.limits.joint),
        ),
    )
    assert solution_for(large).moves == pytest.approx(10 * solution_for(small).moves, abs=0.1)


@settings(max_examples=examples(5))
@given(SEEDS)
def test_no_plan_within_the_limits_comes_nearer_to_a_floor_that_ranks_first(seed):
    """A least-squares problem in cvxpy on slopes measured from the projection. It shares nothing with the programmes."""
    given = drawn(seed, confidence=0.5)
    hires = {name: np.floor(0.1 * count) for name, count in zip(NAMES, given["people"], strict=True)}
    most = {"hires": hires | {"all": np.floor(0.7 * sum(hires.values()))}, "promotions": {"Senior": 0, "Head": 0}}
    organisation = firm(**given | {"growth": {"output": 0.02}, "most": most, "priorities": ("output", "headcount")})
    [floor], none = [each for each in organisation.targets if each.name == "output"], np.zeros((3, 4, 3))

    def output(moves):
        return project(organisation, moves).path.totals[:, 2].sum(axis=1)

    slopes = np.array([output(np.eye(none.size)[cell].reshape(none.shape)) - output(none) for cell in range(12)])
    hired = cp.Variable((4, 3), nonneg=True)
    short = cp.pos(floor.goals - output(none) - cp.vec(hired, order="C") @ slopes)
    limits = [hired <= np.tile(list(hires.values()), (4, 1)), hired.sum(axis=1) <= most["hires"]["all"]]
    least = cp.Problem(cp.Minimize(cp.sum_squares(short)), limits).solve(solver=cp.SCS, eps=1e-8)
    reached = (np.maximum(floor.goals - output(solution_for(organisation).moves), 0) ** 2).sum()
    assert least > 1 and reached == pytest.approx(least, rel=1e-3)


@settings(max_examples=examples(30))
@given(SEEDS, st.sampled_from([None, (8, 0, 0), (40, 3, 0), (3000, 0, 60)]), st.integers(0, 2))
def test_any_plan_is_whole_within_its_limits_and_shared_out_exactly(seed, odd_people, freeze):
    given = drawn(seed)
    organisation = firm(**given | {"freeze": freeze} | ({"people": odd_people, "size": None} if odd_people else {}))
    result = solve(organisation, runs=300)
    path = result.plan.path
    assert result.gap < 1e-3 and np.allclose(path.moves, path.moves.round())
    assert (path.moves <= organisation.bounds.most + 1e-6).all()
    assert all((path.moves[each.kind] @ each.counted <= each.most + 1e-6).all() for each in organisation.limits.joint)
    assert (
        not (path.moves[DISMISSALS].sum(axis=1) * path.moves[[HIRES, PROMOTIONS]].sum(axis=(0, 2))).any()
        or given["priorities"]
    )
    assert (result.plan.projection.promoted <= 0.5 + 1e-9).all() and not result.plan.projection.promoted[..., 0].any()
    assert result.status == "optimal" or result.easing.shortfall > 0
    assert all(reason.period < 3 for reason in result.reasons)
    random = np.random.default_rng(seed)
    split = np.array([random.multinomial(count, [0.7, 0.28, 0.02]) for count in organisation.opening]).T
    rates = random.uniform(0.01, 0.2, (3, 3, 3))
    known = np.zeros((2, 3, *path.exits.shape))
    parts = share_out(
        path, Departments(("A", "B", "C"), split, *rates, np.ones((3, 4, 3)), *known, np.zeros((3, 4, 4)))
    )
    for name in ("moves", "people", "exits", "totals"):
        assert sum(getattr(part, name) for part in parts) == pytest.approx(getattr(path, name), abs=1e-6)
    for part in parts:
        assert np.allclose(part.moves, part.moves.round()) and (part.moves >= 0).all()
        promoted_out = np.einsum("pg,pgf->pf", part.moves[PROMOTIONS], part.sources)
        flows = part.moves[:2].sum(axis=0) - part.moves[DISMISSALS] - part.exits - promoted_out
        assert part.people == pytest.approx(
            part.people_at_start + flows + part.transfers[0] - part.transfers[1], abs=1e-5
        )
