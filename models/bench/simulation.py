"""The bench, event by event. It shares no code with the solver."""

import numpy as np

from models.base import Ints
from models.bench.parameters import Parameters, TeamSize


def simulate(
    parameters: Parameters, size: int, threshold: int, events: int = 200_000, seed: int = 0
) -> dict[str, float]:
    """The cost in a unit of time, and the share of projects lost."""
    random = np.random.default_rng(seed)
    waits = random.exponential(size=events)
    uniforms = random.random(events)
    teams = _draw_teams(parameters.team_size, events, random)

    bench = size
    clock = 0.0
    cost = 0.0
    projects = 0
    projects_lost = 0
    for wait, uniform, team in zip(waits, uniforms, teams, strict=True):
        vacancies = size - bench
        is_recruiting = vacancies > threshold
        if not vacancies:
            fill_rate = 0.0
        elif is_recruiting:
            fill_rate = parameters.recruit_rate
        else:
            fill_rate = parameters.train_rate
        event_rate = parameters.arrival_rate + fill_rate
        clock += wait / event_rate
        cost += parameters.holding_cost * bench * wait / event_rate

        # The event is either that a vacancy is filled or that a project arrives, in proportion to their rates.
        if uniform * event_rate < fill_rate:
            bench += 1
            cost += parameters.recruit_cost if is_recruiting else parameters.train_cost
            continue
        projects += 1
        if team <= bench:
            bench -= team
        else:
            cost += parameters.lost_cost * team
            projects_lost += 1
    return {"cost": cost / clock, "lost_share": projects_lost / max(projects, 1)}


def _draw_teams(team: TeamSize, count: int, random: np.random.Generator) -> Ints:
    if team.mean is None:
        chances = np.array(team.probabilities) / sum(team.probabilities)
        return 1 + random.choice(len(chances), count, p=chances)
    if team.distribution == "shifted_poisson":
        return 1 + random.poisson(team.mean - 1, count)
    successes = team.successes or 1
    return successes + random.negative_binomial(successes, successes / team.mean, count)
