import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.technology import Parameters, solve
from tests.cases.workshops import workshop
from tests.tiers import examples


def firm(demand, attrition, **more):
    tools = [
        {
            "name": "old",
            "skills": ["a"],
            "capacity": 10,
            "purchase_cost": 15,
            "upkeep": 2,
            "discard_cost": 1,
            "owned": 30,
        },
        {"name": "new", "skills": ["a", "b"], "capacity": 16, "purchase_cost": 60, "upkeep": 9, "discard_cost": 1},
    ]
    workers = [
        {"name": "A", "skills": ["a"], "hire_cost": 40, "wage": 50, "exit_cost": 70, "employed": 30},
        {"name": "AB", "skills": ["a", "b"], "hire_cost": 150, "wage": 55, "exit_cost": 70},
    ]
    courses = [{"skill": "b", "periods": 1, "cost": 10}]
    return Parameters(
        discount=0.95, demand=demand, attrition=attrition, technologies=tools, workers=workers, courses=courses, **more
    )


def literal_cost(demand, attrition):
    """The same firm as stocks that leak, period by period."""
    people, learning, tools, cost, limits = np.array([30, 0]), 0, np.array([30, 0]), 0, []
    for period, (needed, leaving) in enumerate(zip(demand, attrition, strict=True)):
        hired, dismissed, taught = cp.Variable(2, nonneg=True), cp.Variable(2, nonneg=True), cp.Variable(nonneg=True)
        bought, discarded, running = (cp.Variable(2, integer=True) for _ in range(3))
        people = (1 - leaving) * (people + cp.hstack([0, learning])) + hired - dismissed - cp.hstack([taught, 0])
        learning, tools = taught, tools + bought - discarded
        limits += [
            people >= 0,
            bought >= 0,
            discarded >= 0,
            running >= 0,
            running <= tools,
            running @ [10, 16] >= needed,
        ]
        limits += [running[1] <= people[1], running.sum() <= people.sum()]
        spent = (
            hired @ [40, 150]
            + 70 * dismissed.sum()
            + people @ [50, 55]
            + taught * 65
            + bought @ [15, 60]
            + discarded.sum()
        )
        cost += 0.95**period * (spent + tools @ [2, 9])
    return cp.Problem(cp.Minimize(cost), [*limits, learning == 0]).solve(cp.HIGHS, mip_rel_gap=1e-7)


@settings(max_examples=examples(10))
@given(st.lists(st.tuples(st.integers(100, 600), st.floats(0.01, 0.4)), min_size=2, max_size=4))
def test_with_attrition_the_plan_costs_what_a_literal_model_does(periods):
    demand, attrition = zip(*periods, strict=True)
    result = solve(firm(demand, attrition))
    assert result.plans["integrated"].cost == pytest.approx(literal_cost(demand, attrition), rel=1e-4)
    assert result.status == "optimal" and set(result.plans) == {"integrated", "joint", "hierarchical"}


def test_tools_are_not_thrown_away_as_the_horizon_ends():
    def held(**more):
        return solve(firm([300, 600, 600, 200], [0.1] * 4, **more)).plans["integrated"].periods.tools.tolist()

    assert held()[-1] < 25 and np.ptp(held(keep_purchases=True, closing_capacity=600)[1:]) == 0


def test_the_simpler_plans_run_whole_tools_too_and_so_never_beat_the_bound():
    result = solve(workshop(3, 1, periods=4, attrition=[0.1, 0.05, 0.2, 0.1]))
    assert result.plans["integrated"].cost <= result.plans["hierarchical"].cost
    for plan in result.plans.values():
        assert plan.periods.assigned.to_numpy() == pytest.approx(plan.periods.assigned.round(), abs=1e-4)
