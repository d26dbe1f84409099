import time
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from models.base import SolverError
from models.technology import Parameters, programme, replay, solve
from models.technology.covers import minimal_covers
from models.technology.hierarchical import hierarchical
from models.technology.joint import Selection
from tests.cases.literal_technology import literal_cost
from tests.cases.workshops import PATTERNS, workshop
from tests.support import check_reference_case
from tests.tiers import cases, examples

SMALL_CASES = ["sample_empty", "sample_stocked", "sample_overskilled", "skills_4"]


def by_skill(seed, **changes):
    """A small unbalanced firm with a tool that needs two skills, and a skill that no course teaches."""
    random = np.random.default_rng(seed)

    def tool(name, capacity):
        costs = {
            "purchase_cost": random.uniform(0, 600),
            "upkeep": random.uniform(0, 60),
            "discard_cost": random.uniform(0, 50),
        }
        return {"name": name, "skills": list(name), "capacity": capacity, "owned": int(random.integers(2))} | costs

    def costs():
        return dict(
            zip(
                ("hire_cost", "wage", "exit_cost", "assignment_cost"),
                random.uniform(0, [900, 150, 400, 30]),
                strict=True,
            )
        )

    firm = {
        "discount": 0.9,
        "demand": random.integers(0, 20, 4).tolist(),
        "technologies": [tool("a", 4), tool("c", 5), tool("ab", 9)],
        "courses": [
            {"skill": skill, "periods": int(random.integers(3)), "cost": random.uniform(0, 300)} for skill in "ab"
        ],
        "unskilled": costs(),
        "skills": {skill: costs() for skill in "abc"},
        "staff": [{"skills": list(held), "employed": int(random.integers(3))} for held in ("", "a", "bc")],
    }
    return Parameters.model_validate(firm | changes)


@pytest.mark.parametrize("name", cases([*SMALL_CASES, "skills_6", "skills_10"], quick=SMALL_CASES))
def test_reference_cases(name):
    result = check_reference_case(f"technology/{name}.yaml")
    assert result["status"] == "optimal"
    assert result["integrated"]["lower_bound"] == pytest.approx(result["integrated"]["cost"], rel=1e-4)


@pytest.mark.parametrize("pattern", cases(PATTERNS, quick=PATTERNS[:2]))
def test_each_demand_pattern_agrees_with_the_literal_model(pattern):
    parameters = workshop(3, PATTERNS.index(pattern), pattern, periods=6)
    plans = solve(parameters).plans
    assert plans["integrated"].cost == pytest.approx(literal_cost(parameters)[0], rel=2e-5)
    assert plans["integrated"].cost <= min(plans["joint"].cost, plans["hierarchical"].cost)


@settings(max_examples=examples(20))
@given(st.integers(0, 10_000))
def test_random_unbalanced_firms_agree_with_the_literal_model(seed):
    parameters = by_skill(seed)
    result = solve(parameters)
    assert (result.status, set(result.plans)) == ("optimal", {"integrated", "joint", "hierarchical"})
    assert result.plans["integrated"].cost == pytest.approx(literal_cost(parameters)[0], rel=2e-5)


def test_demand_too_large_for_covers_agrees_with_the_literal_model():
    parameters = by_skill(1, demand=[300, 420, 380])
    assert solve(parameters).plans["integrated"].cost == pytest.approx(literal_cost(parameters)[0], rel=2e-5)


@given(st.lists(st.integers(2, 9), min_size=1, max_size=3), st.integers(0, 20))
def test_covers_are_exactly_the_minimal_ones(capacity, demand):
    def minimal(counts):
        total = np.dot(counts, capacity)
        return total >= demand and all(
            total - each < demand for each, count in zip(capacity, counts, strict=True) if count
        )

    expected = sorted(filter(minimal, product(range(11), repeat=len(capacity))))
    assert sorted(map(tuple, minimal_covers(np.array(capacity, float), demand))) == expected


def test_the_papers_worked_hiring_costs():
    tool = {"name": "i1", "skills": ["a"], "capacity": 374, "purchase_cost": 154}
    worker = {"name": "j1", "skills": ["a"], "hire_cost": 1887, "wage": 213}
    parameters = Parameters(discount=0.93, demand=[1] * 10, technologies=[tool], workers=[worker])
    assert Selection(parameters).cost[1:3, 0] == pytest.approx([3112.1, 2791.1], abs=0.05)


def test_a_plan_comes_back_even_if_highs_ignores_its_limit(monkeypatch):
    def stuck(highs, deadline, keep, found, run=programme._run):
        if highs.getNumCol() < 1000:
            return run(highs, deadline, keep, found)
        time.sleep(max(deadline - time.monotonic(), 0))
        return False

    monkeypatch.setattr(programme, "_run", stuck)
    result = solve(workshop(6, 1, time_limit=1))
    assert result.status == "feasible" and result.gap > 0
    assert result.plans["integrated"].cost <= result.plans["joint"].cost


def test_the_time_limit_gives_the_best_plan_and_its_gap():
    result = solve(workshop(6, 1, scale=10, time_limit=3))
    assert result.status == "feasible"
    assert result.lower_bound < result.plans["integrated"].cost


def test_the_replay_catches_a_broken_plan():
    parameters = workshop(2, 0, scale=3)
    actions = hierarchical(parameters, time.monotonic() + 60)
    for action, message in {"assign": "falls short", "buy": "not held", "hire": "not there"}.items():
        with pytest.raises(SolverError, match=message):
            replay(parameters, [replace(step, count=0) if step.action == action else step for step in actions])


def test_an_unknown_skill_is_refused_by_name():
    with pytest.raises(ValidationError, match='the skill "z"'):
        by_skill(0, courses=[{"skill": "z", "periods": 0, "cost": 1}])
