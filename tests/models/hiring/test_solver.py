from collections import Counter
from functools import cache
from itertools import product
from math import comb

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from models.hiring import Parameters, simulate, solve
from models.hiring.bound import lower_bound
from models.hiring.demand_drift import with_demand_drift
from models.hiring.exact import optimum
from models.hiring.means import mean_transitions
from models.hiring.operating import OperatingCost
from models.hiring.policies import LinearPolicies
from models.hiring.simulation import Paths
from models.hiring.solver import PolicyChoice
from models.hiring.timeline import Timeline
from tests.sampling import SIGMAS, assert_mean
from tests.tiers import cases, examples

ONE_LEVEL = [{"capacity": 10, "wage": 6, "turnover": 0.1}]
TWO_LEVELS = [
    {"capacity": 4, "wage": 4, "turnover": 0.25, "learning": 0.6},
    {"capacity": 10, "wage": 6, "turnover": 0.15},
]
SHIFTS = {
    "demand_shares": [0.2, 0.5, 0.3],
    "length": 2,
    "schedules": [{"intervals": [0, 1]}, {"intervals": [1, 2]}, {"intervals": [0, 1, 2], "premium": 0.8}],
}


def centre(**changes):
    levels = [
        {"capacity": 3, "wage": 4, "turnover": 0.25, "learning": 0.6},
        {"capacity": 7, "wage": 5, "turnover": 0.15, "learning": 0.4},
        {"capacity": 10, "wage": 6, "turnover": 0.1},
    ]
    base = {
        "levels": levels,
        "hire_cost": 5,
        "demand": 80,
        "overtime": {"share": 0.1, "unit_cost": 1},
        "outsourcing_cost": 3,
    }
    return Parameters.model_validate(base | changes)


def parts(parameters):
    return parameters, Timeline.of(parameters), OperatingCost(parameters)


def brute_force(parameters, most_hires=6):
    """The least expected cost over a finite horizon, by trying every number of hires and every outcome."""

    def binomial(people, chance):
        return [(k, comb(people, k) * chance**k * (1 - chance) ** (people - k)) for k in range(people + 1)]

    @cache
    def outcomes(staff):
        each = [
            [
                (stay - up, up, p * r)
                for stay, p in binomial(n, 1 - level.turnover.mean)
                for up, r in binomial(stay, level.learning.mean)
                if p * r
            ]
            for n, level in zip(staff, parameters.levels, strict=True)
        ]
        chances = Counter()
        for combination in product(*each):
            kept, up, chance = zip(*combination, strict=True)
            chances[tuple(a + b for a, b in zip(kept, (0, *up), strict=False))] += np.prod(chance)
        return chances

    @cache
    def after_hiring(period, staff):
        capacity = sum(n * level.capacity for n, level in zip(staff, parameters.levels, strict=True))
        short = max(parameters.demand[period] - capacity, 0)
        overtime = min(short, 0.1 * capacity)
        now = (
            sum(n * level.wage for n, level in zip(staff, parameters.levels, strict=True))
            + overtime
            + 3 * (short - overtime)
        )
        if period + 1 == parameters.horizon:
            return now
        return now + parameters.discount * sum(p * best(period + 1, later) for later, p in outcomes(staff).items())

    @cache
    def best(period, staff):
        return min(5 * x + after_hiring(period, (staff[0] + x, *staff[1:])) for x in range(most_hires + 1))

    return best(0, tuple(level.staff for level in parameters.levels))


@settings(max_examples=examples(5))
@given(st.integers(0, 10_000))
def test_the_exact_optimum_equals_brute_force(seed):
    random = np.random.default_rng(seed)
    levels = [
        {
            "capacity": capacity,
            "wage": 4,
            "turnover": random.uniform(0.05, 0.4),
            "learning": up,
            "staff": int(random.integers(2)),
        }
        for capacity, up in ((6, random.choice([0.5, 1])), (8, random.uniform(0.2, 0.9)), (10, 0))
    ]
    parameters = centre(levels=levels, demand=random.uniform(5, 24, 3).tolist(), horizon=3, discount=0.9)
    found = optimum(*parts(parameters))
    assert found.costs.total * (1 + 0.9 + 0.81) == pytest.approx(brute_force(parameters, 4))
    assert found.lower_bound == pytest.approx(found.costs.total)


VARIANTS = {
    "turnover by season": {"demand": [60, 80, 70], "turnover_factors": [0.5, 2, 1]},
    "three levels": {"levels": centre().levels, "demand": 60},
    "seasonal": {"demand": [60, 80, 100]},
    "uncertain": {"demand_variation": 0.2},
    "shocks": {"turnover_shock": 0.5},
    "discounted": {"discount": 0.9, "demand": [50, 90, 70], "season": 2},
    "growing": {"demand_growth": 0.05, "growth_periods": 5, "discount": 0.9},
    "freeze": {"hiring_freeze": 2, "discount": 0.9},
    "finite": {"demand_growth": 0.05, "horizon": 6},
    "shifts": {"shifts": SHIFTS, "overtime": {}, "demand": 60},
    "beta": {
        "levels": [
            {
                "capacity": 4,
                "wage": 4,
                "turnover": {"mean": 0.2, "variance": 0.02},
                "learning": {"mean": 0.5, "variance": 0.05},
            },
            {"capacity": 10, "wage": 6, "turnover": {"mean": 0.15, "variance": 0.01}},
        ]
    },
}


@pytest.mark.parametrize("variant", cases(VARIANTS, quick=["freeze", "finite", "shifts"]))
def test_simulation_and_bounds_agree_with_the_exact_cost(variant):
    parameters = centre(**{"levels": TWO_LEVELS} | VARIANTS[variant])
    result, timeline = solve(parameters), Timeline.of(parameters)
    assert result.status == "optimal"
    periods = parameters.horizon or 90
    costs = simulate(parameters, result.policy, periods, runs=3000).costs.sum(axis=1)
    simulated = (
        costs[30:].mean(axis=0)
        if parameters.averages
        else np.average(costs, axis=0, weights=parameters.discount ** np.arange(periods))
    )
    cut_off = 0 if parameters.averages or parameters.horizon else parameters.discount**periods
    assert_mean(simulated, result.costs.total, cut_off * result.costs.total)
    assert 0.8 * result.costs.total < lower_bound(parameters, timeline, OperatingCost(parameters)) <= result.costs.total
    for other in (result.lp_costs, result.headcount_costs):
        assert other.total + SIGMAS * other.error >= (1 - 1e-6) * result.costs.total
    scalable = PolicyChoice(parameters.model_copy(update={"method": "lp"}))
    assert scalable.trials.costs(scalable.policy, final=True).total == pytest.approx(result.costs.total, rel=0.025)


@pytest.mark.parametrize(
    ("changes", "method"),
    [
        ({}, "myopic"),
        ({"demand_variation": 0.2, "discount": 0.95}, "myopic"),
        ({"demand_growth": 0.03, "growth_periods": 8, "discount": 0.95}, "myopic"),
        ({"demand": [300, 420, 500, 260]}, "periodic"),
    ],
)
def test_shortcuts_match_plain_value_iteration(changes, method):
    changes = {"demand": 300} | changes
    result = solve(centre(levels=ONE_LEVEL, **changes))
    twin = [ONE_LEVEL[0], ONE_LEVEL[0]]  # a second level that nobody reaches hides the shortcut
    assert result.method == method
    assert result.costs.total == pytest.approx(optimum(*parts(centre(levels=twin, **changes))).costs.total, rel=1e-5)


def test_the_myopic_policy_is_exact_at_any_size():
    result = solve(centre(levels=ONE_LEVEL, demand=5e6))
    assert (result.method, result.status) == ("myopic", "optimal")
    assert result.costs.total == pytest.approx(500_000 * (6 + 0.1 * 5))


def test_the_shift_programme_matches_cvxpy():
    parameters, random = centre(shifts=SHIFTS, overtime={}), np.random.default_rng(0)
    staff, demand = random.integers(0, 8, (25, 3)), random.uniform(10, 200, 25)
    covers = np.array([[1, 0, 1], [1, 1, 1], [0, 1, 1]])
    for row, volume, cost in zip(staff, demand, OperatingCost(parameters)(staff, demand).sum(axis=0), strict=True):
        on, out = cp.Variable((3, 3), nonneg=True), cp.Variable(3, nonneg=True)
        covered = covers @ (np.array([3, 7, 10]) / 2 @ on) + out >= volume * np.array(SHIFTS["demand_shares"])
        problem = cp.Problem(
            cp.Minimize(0.8 * np.array([4, 5, 6]) @ on[:, 2] + 3 * cp.sum(out)), [covered, cp.sum(on, axis=1) <= row]
        )
        assert cost == pytest.approx(problem.solve(cp.HIGHS), abs=1e-6)


def test_the_lp_policy_matches_a_long_plain_lp():
    parameters, random = centre(demand=[700, 900, 800], discount=0.95), np.random.default_rng(0)
    staff = random.integers([0, 5, 40], [15, 25, 80], (10, 3))
    for today, hires in zip(staff, LinearPolicies(*parts(parameters)).with_margin(0)(0, staff), strict=True):
        x, extra, out = (cp.Variable(150, nonneg=True) for _ in range(3))
        n = cp.Variable((150, 3))
        before = cp.vstack([today[None], n[:-1] @ mean_transitions(parameters).T])
        capacity = n @ [3, 7, 10]
        limits = [n[:, 0] == before[:, 0] + x, n[:, 1:] == before[:, 1:], extra <= 0.1 * capacity]
        cost = 0.95 ** np.arange(150) @ (5 * x + n @ [4, 5, 6] + extra + 3 * out)
        cp.Problem(cp.Minimize(cost), [*limits, capacity + extra + out >= np.resize([700, 900, 800], 150)]).solve(
            cp.HIGHS
        )
        assert hires == pytest.approx(x.value[0], abs=0.501)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"levels": [ONE_LEVEL[0] | {"turnover": 1.2}]}, "turnover.mean"),
        ({"levels": [ONE_LEVEL[0] | {"turnover": {"mean": 0.1, "variance": 0.09}}]}, "variance must be below"),
        ({"levels": [ONE_LEVEL[0] | {"learning": 0.5}]}, "learning must be 0 at the last level"),
        ({"levels": [ONE_LEVEL[0] | {"capacity": 0}]}, "has any capacity"),
        ({"demand": [1, 2, 3], "demand_variation": [0.1, 0.1]}, "demand_variation has 2 values but needs 3"),
        ({"demand_growth": 0.1}, "needs a horizon"),
        ({"demand": 1e12}, "more than the limit"),
    ],
)
def test_impossible_parameters_are_refused_by_name(changes, message):
    with pytest.raises(ValidationError, match=message):
        centre(**changes)


def test_when_the_level_of_demand_drifts_the_staff_follow_it_up_and_fall_only_as_people_leave():
    """Of 1,000, a tenth leave each period. A log with a standard deviation of 0.2 has its 95% point at exp(0.329 - 0.02)."""
    each = np.ones((2, 20_000))
    paths = Paths((100 * each).astype(int), (1000 * each).astype(int), each, each, each[:, None], each[..., None])
    staff = with_demand_drift(paths, np.array([0, 0.04]), lasting=1, frozen_periods=0, seed=0).staff
    assert (staff[0] == 1000).all() and np.quantile(staff[1], [0.05, 0.95]) == pytest.approx([900, 1362], rel=0.01)
