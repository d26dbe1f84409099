"""The bench, event by event. Shares no code with the solver."""

import numpy as np

from models.base import Ints
from models.bench.parameters import Parameters, TeamSize


def simulate(
    parameters: Parameters, size: int, threshold: int, events: int = 200_000, seed: int = 0
) -> dict[str, float]:
    """The cost in a unit of time, and the share of projects lost."""
    random = np.random.default_rng(seed)
    bench, clock, cost, projects, lost = size, 0.0, 0.0, 0, 0
    draws = zip(
        random.exponential(size=events),
        random.random(events),
        _teams(parameters.team_size, events, random),
        strict=True,
    )
    for wait, pick, team in draws:
        expert = size - bench > threshold
        filling = 0 if bench == size else parameters.recruit_rate if expert else parameters.train_rate
        rate = parameters.arrival_rate + filling
        clock += wait / rate
        cost += parameters.holding_cost * bench * wait / rate
        if pick * rate < filling:
            bench += 1
            cost += parameters.recruit_cost if expert else parameters.train_cost
        elif team <= bench:
            bench, projects = bench - team, projects + 1
        else:
            cost, projects, lost = cost + parameters.lost_cost * team, projects + 1, lost + 1
    return {"cost": cost / clock, "lost_share": lost / max(projects, 1)}


def _teams(team: TeamSize, count: int, random: np.random.Generator) -> Ints:
    if team.mean is None:
        return 1 + random.choice(
            len(team.probabilities), count, p=np.array(team.probabilities) / sum(team.probabilities)
        )
    if team.distribution == "shifted_poisson":
        return 1 + random.poisson(team.mean - 1, count)
    successes = team.successes or 1
    return successes + random.negative_binomial(successes, successes / team.mean, count)
