from itertools import product

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from models.valuation import Parameters, replay, solve
from tests.support import check_reference_case
from tests.tiers import examples

WAGES = {
    "base": [2000, 3000, 7000, 9000, 10000],
    "wage 1": [6000, 7000, 7900, 8700, 9400],
    "wage 2": [500, 6000, 7000, 7500, 8000],
    "wage 3": [6000, 7000, 7400, 7600, 7800],
}
ATTRITION = [[0] * 5, [0.4, 0.25, 0.15, 0.1, 0.05], [0.05, 0.1, 0.15, 0.25, 0.4]]
# For each training cost and attrition scenario: - is hire at 0 and train, a digit is hire there and do not train.
TABLE_4 = {"base": "--- --- 0-0", "wage 1": "--- --- 111", "wage 2": "000 0-0 0-0", "wage 3": "--- --- 111"}
CYCLE = [1000, 1500, 2000, 2500, 3000, 500]


def example(**changes):
    base = {
        "discount": 0.9,
        "wage": WAGES["base"],
        "hire_cost": [1000, 2900, 5000, 6000, 8000],
        "exit_cost": [1900, 2600, 4700, 5800, 6000],
        "train_cost": [1000, 2500, 2500, 2500],
        "productivity": [0.5, 3, 4, 4.5, 5],
    }
    return Parameters.model_validate(base | changes)


def random_job(seed, stochastic=False):
    random = np.random.default_rng(seed)
    n = int(random.integers(2, 7))
    ranges = {
        "wage": (20, 80),
        "productivity": (1, 5),
        "hire_cost": (20, 150),
        "exit_cost": (0, 30),
        "attrition": (0, 0.4),
    }
    job = {name: np.sort(random.uniform(*limits, n)).tolist() for name, limits in ranges.items()}
    job |= {"discount": random.uniform(0.7, 0.9), "train_cost": random.uniform(1, 40, n - 1).tolist()}
    if stochastic:
        moves = np.triu(random.random((2, n, n + 1)))
        moves = (moves / moves.sum(axis=2, keepdims=True))[..., :n]
        job["transitions"] = {"keep": moves[0].tolist(), "train": moves[1].tolist()}
    return job


@pytest.mark.parametrize("name", ["attrition_0", "attrition_1", "attrition_2", "cycle_0", "cycle_1"])
def test_reference_cases(name):
    assert check_reference_case(f"valuation/{name}.yaml")["status"] == "optimal"


@pytest.mark.parametrize(("wages", "training", "scenario"), list(product(WAGES, range(3), range(3))))
def test_table_4(wages, training, scenario):
    costs = {"train_cost": [(0.2, 0.8)[training - 1] * wage for wage in WAGES[wages][:4]]} if training else {}
    result = solve(example(wage=WAGES[wages], attrition=ATTRITION[scenario], **costs))
    printed = TABLE_4[wages].split()[training][scenario]
    assert (result.hire_level, result.train_levels) == ((0, [0]) if printed == "-" else (int(printed), []))
    assert result.last_level == 4


def test_table_5_with_its_first_two_heads_swapped():
    cycle = solve(example(demand_cycle=CYCLE)).cycle
    assert cycle["hired_untrained"] == pytest.approx([486, 0, 19, 0, 10, 0], abs=0.6)
    assert cycle["hired_trained"] == pytest.approx([65, 0, 0, 86, 49, 0], abs=0.6)


def test_table_6():
    cycle = solve(example(demand_cycle=CYCLE, attrition=ATTRITION[1])).cycle
    assert cycle["hired_trained"] == pytest.approx([167, 333, 174, 181, 334, 0], abs=0.6)
    assert cycle["let_go"] == pytest.approx([0, 0, 0, 0, 0, 250 + 4 + 100], abs=1)


@settings(max_examples=examples(40))
@given(st.integers(0, 10_000))
def test_the_unit_cost_is_the_dual_of_the_papers_programme(seed):
    """Section 4.1: weighting period t by alpha^t and summing leaves one period, with A X <= alpha B X."""
    job = random_job(seed)
    w, k, h, r, a, course = (
        np.array(job[key]) for key in ("wage", "productivity", "hire_cost", "exit_cost", "attrition", "train_cost")
    )
    n, alpha = len(w), job["discount"]
    keep, hire, train, hire_train = (cp.Variable(size, nonneg=True) for size in (n - 1, n, n - 1, n - 1))
    working = hire + cp.hstack([0, keep + hire_train]) + cp.hstack([0, 0, train[:-1]] if n > 2 else [0, 0])
    staying = keep + cp.multiply(np.arange(n - 1) < n - 2, train)
    cost = (
        working @ (w + alpha * r)
        - staying @ r[:-1]
        + hire @ h
        + hire_train @ (h[:-1] + course)
        + train @ np.append(course[1:], 0)
    )
    served = working @ k >= 1
    cp.Problem(cp.Minimize(cost), [served, staying <= alpha * cp.multiply(1 - a, working)[:-1]]).solve(cp.HIGHS)
    assert solve(Parameters.model_validate(job)).unit_cost == pytest.approx(served.dual_value, rel=1e-7)


@settings(max_examples=examples(15))
@given(st.integers(0, 10_000))
def test_stochastic_learning_matches_trying_every_policy(seed):
    job = random_job(seed, stochastic=True)
    n, alpha, r, a = len(job["wage"]), job["discount"], np.array(job["exit_cost"]), np.array(job["attrition"])
    best = np.inf
    for policy in product(["keep", "train", "go"], repeat=n):
        if policy[-1] == "train":
            continue
        moves = (
            np.array([job["transitions"].get(act, np.zeros((n, n)))[i] for i, act in enumerate(policy)])
            * (1 - a)[:, None]
        )
        works, course = np.array(policy) != "go", np.append(job["train_cost"], 0) * (np.array(policy) == "train")
        exits = alpha * (a * r + (1 - a - moves.sum(axis=1)) * r[-1])
        cost = np.where(works, job["wage"] + course + exits, np.append(r[0], r[:-1]))
        total, output = (
            np.linalg.solve(np.eye(n) - alpha * moves, each) for each in (cost, works * job["productivity"])
        )
        best = min(best, ((total + job["hire_cost"])[works] / output[works]).min(initial=np.inf))
    assert solve(Parameters.model_validate(job)).unit_cost == pytest.approx(best)


@settings(max_examples=examples(30))
@given(st.integers(0, 10_000), st.booleans(), st.sampled_from([0, 0.05, -0.3]))
def test_plans_replay_to_their_own_cost(seed, stochastic, growth):
    job = random_job(seed, stochastic)
    parameters = Parameters.model_validate(
        job | {"staff": [10] * len(job["wage"]), "demand": 150, "demand_growth": growth}
    )
    plan = solve(parameters).plan
    assert replay(parameters, plan) == pytest.approx(plan.cost)


def test_under_growing_demand_every_periods_price_is_the_unit_cost():
    result = solve(example(demand=1000, demand_growth=0.08, attrition=ATTRITION[1]))
    assert result.plan.price == pytest.approx(result.unit_cost, rel=1e-6)


def test_a_point_of_attrition_is_worth_the_change_in_unit_cost():
    lower = [0.4, 0.24, 0.15, 0.1, 0.05]
    before, after = solve(example(attrition=ATTRITION[1])), solve(example(attrition=lower))
    assert before.attrition_point[1] == pytest.approx(before.unit_cost - after.unit_cost)
    assert before.attrition_point[1] > before.attrition_point[0] == 0  # the best career skips level 0


def test_an_open_last_level_keeps_its_value():
    assert solve(example()).value[-1] == 0 < solve(example(open_ended=True)).value[-1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"attrition": [0.1] * 4}, "attrition has 4 values but needs 5"),
        ({"train_cost": [1] * 5}, "train_cost has 5 values but needs 4"),
        ({"attrition": [1.5] * 5}, "attrition.0"),
        ({"discount": 1}, "discount"),
        ({"demand": 5, "demand_growth": 0.2}, "slower than the discounting"),
        ({"productivity": [0] * 5}, "can become productive"),
    ],
)
def test_impossible_parameters_are_refused_by_name(changes, message):
    with pytest.raises(ValidationError, match=message):
        example(**changes)


def test_training_that_sometimes_fails_replays_and_raises_the_unit_cost():
    sure, unsure = (example(train_success=chance, staff=[0] * example().levels, demand=1000) for chance in (1, 0.5))
    result = solve(unsure)
    assert solve(sure).unit_cost < result.unit_cost and replay(unsure, result.plan) == pytest.approx(result.plan.cost)


def test_without_dismissals_nobody_is_let_go_however_demand_falls():
    job = {"staff": [100] * example().levels, "demand": 50, "open_ended": True, "attrition": [0.1] * example().levels}
    assert [solve(example(**job, dismissals=allowed)).plan.let_go.sum() > 1e-6 for allowed in (True, False)] == [
        True,
        False,
    ]
