from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from models.bench import simulate, solve
from models.bench.queue import stationary
from models.bench.solver import QueueCosting
from tests.cases.park import balance_equations, paper_firm
from tests.sampling import assert_mean
from tests.support import check_reference_case
from tests.tiers import cases

TEAMS = [
    {"distribution": "geometric", "mean": 5},
    {"distribution": "negative_binomial", "mean": 5, "successes": 3},
    {"distribution": "shifted_poisson", "mean": 3.5},
    {"probabilities": [0.2, 0, 0.5, 0.3]},
]


@pytest.mark.parametrize(
    "name", ["geometric", "geometric_easy", "geometric_high_loss", "negative_binomial", "best_size"]
)
def test_reference_cases(name):
    result = check_reference_case(f"bench/{name}.yaml")
    assert sum(result["costs"].values()) == pytest.approx(result["cost"])


@given(st.sampled_from(TEAMS), st.integers(1, 30), st.floats(0, 1), st.floats(0.05, 20))
def test_the_recursion_solves_the_balance_equations(team, size, position, arrival_rate):
    parameters, threshold = paper_firm(size=size, team_size=team, arrival_rate=arrival_rate), round(position * size)
    mass = stationary(parameters, parameters.team_size.chances(size), size, np.array([threshold]))[:, 0]
    assert mass == pytest.approx(balance_equations(parameters, size, threshold), abs=1e-9)


@pytest.mark.parametrize("team", cases(TEAMS, quick=TEAMS[:1]))
def test_the_queue_agrees_with_an_event_simulation(team):
    parameters = paper_firm(size=20, team_size=team)
    exact, sampled = (
        solve(parameters).by_threshold.iloc[12],
        [simulate(parameters, 20, 12, 10_000, seed) for seed in range(30)],
    )
    for figure in ("cost", "lost_share"):
        assert_mean([each[figure] for each in sampled], exact[figure])


@pytest.mark.parametrize("arrival_rate", [Fraction(3, 100), Fraction(3), Fraction(3000)])
def test_size_1000_stays_accurate_under_any_load(arrival_rate):
    """Teams of one make it a birth-and-death chain, which exact fractions solve."""
    weights = [Fraction(1)]
    for vacancies in range(1, 1001):
        weights.append(weights[-1] * arrival_rate / (3 if vacancies <= 600 else 7))
    on_bench = float(sum((1000 - n) * weight for n, weight in enumerate(weights)) / sum(weights))
    single = paper_firm(size=1000, arrival_rate=float(arrival_rate), team_size={"probabilities": [1]})
    assert QueueCosting().by_threshold(single, 1000)["on_bench"][600] == pytest.approx(on_bench, rel=1e-10)
    batches = paper_firm(size=1000, arrival_rate=float(arrival_rate))
    assert QueueCosting().by_threshold(batches, 1000)["on_bench"][600] == pytest.approx(
        np.arange(1000, -1, -1) @ balance_equations(batches, 1000, 600), rel=1e-6
    )


def test_the_three_cost_hypotheses_hold():
    table = solve(paper_firm(size=50, lost_cost=21_000)).sensitivities.pivot(
        index="input", columns="change", values="threshold"
    )
    rise = table["half as much again"] - table["half"]
    assert rise["extra cost of an expert"] > 0 and rise["holding cost"] > 0 and rise["lost cost"] < 0


def test_the_papers_printed_optimum_costs_more():
    assert solve(paper_firm(size=50, threshold=9)).best.cost == pytest.approx(172_444, abs=1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({}, "give either size"),
        ({"size": 5, "threshold": 6}, "cannot be more than it"),
        ({"size": 5, "team_size": {"probabilities": [0.5, 0.2]}}, "add up to 1"),
        (
            {"size": 5, "team_size": {"distribution": "negative_binomial", "mean": 2, "successes": 3}},
            "more than the mean",
        ),
        ({"max_size": 100_000}, "max_size"),
    ],
)
def test_impossible_parameters_are_refused_by_name(changes, message):
    with pytest.raises(ValidationError, match=message):
        paper_firm(**changes)
