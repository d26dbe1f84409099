"""The bench under resampled arrivals."""

import numpy as np
import pandas as pd
import pytest

from models.bench import Parameters, solve
from models.bench.resampling import PastProjects
from models.bench.solver import QueueCosting, ResampledCosting
from tests.support import shared

COSTS = {"holding_cost": 10, "lost_cost": 60, "train_cost": 2, "recruit_cost": 6}


def replayed(times, teams, size, threshold, parameters, runs=300):
    """The share of these projects that are lost, one vacancy at a time. It shares no code with the solver."""
    random, lost = np.random.default_rng(0), 0
    for _ in range(runs):
        bench, clock = size, times[0]
        for time, team in zip(times, teams, strict=True):
            while bench < size:
                clock += random.exponential(
                    1 / (parameters.recruit_rate if size - bench > threshold else parameters.train_rate)
                )
                if clock > time:
                    break
                bench += 1
            clock, lost = time, lost + (team > bench)
            bench -= team * (team <= bench)
    return lost / runs / len(times)


def test_on_arrivals_that_are_at_random_it_agrees_with_the_queue():
    teams = {"distribution": "shifted_poisson", "mean": 4}
    parameters = Parameters(size=12, arrival_rate=2, team_size=teams, train_rate=5, recruit_rate=14, **COSTS)
    random = np.random.default_rng(0)
    past = PastProjects(random.exponential(size=20_000), 1 + random.poisson(3, 20_000))
    drawn, exact = (
        each.by_threshold(parameters, 12) for each in (ResampledCosting(past, parameters.team_size), QueueCosting())
    )
    for name in ("holding", "training", "recruiting"):
        assert drawn[name] == pytest.approx(exact[name], rel=0.04, abs=0.1), name
    assert drawn["lost_share"] == pytest.approx(exact["lost_share"], abs=0.015)


@pytest.mark.thorough
def test_on_real_bursts_its_share_lost_is_that_of_a_replay_where_the_queues_is_too_low():
    projects = pd.read_csv(shared("data/projects.csv"), parse_dates=["start_date"]).sort_values("start_date")
    times, teams = (
        ((projects.start_date - projects.start_date.min()).dt.days / 365.25).to_numpy(),
        projects.team_size.to_numpy(),
    )
    fitted = {"probabilities": (np.bincount(teams)[1:] / len(teams)).tolist()}
    parameters = Parameters(
        size=30, arrival_rate=38 / times[-1], team_size=fitted, train_rate=40, recruit_rate=120, **COSTS
    )
    past = PastProjects(np.append(np.diff(times).mean(), np.diff(times)), teams)
    errors = []
    for costing in (ResampledCosting(past, parameters.team_size), QueueCosting()):
        best = solve(parameters, costing).best
        errors.append(best.lost_share - replayed(times, teams, 30, best.threshold, parameters))
    assert abs(errors[0]) < 0.05 and errors[1] < -0.05
