"""The batch-arrival queue whose state is the number of vacancies on the bench.

Vacancies are filled one at a time, so the flow up across the cut between n and n + 1 equals the flow down from n + 1:

    rate(n + 1) P(n + 1) = lambda * sum over i <= n of P(i) Pr(n - i < G <= K - i)

Every term is positive, so the recursion stays accurate at any load, and it runs for all thresholds at once.
"""

import numpy as np

from models.base import Floats, Ints
from models.bench.parameters import Parameters

KINDS = ("holding", "lost", "training", "recruiting")
HUGE = 1e100


def stationary(parameters: Parameters, chances: Floats, size: int, thresholds: Ints) -> Floats:
    """[vacancies, threshold] the long-run distribution."""
    beyond = np.append(np.cumsum(chances[size:0:-1])[::-1], 0)  # [n] Pr(n < G <= size)
    step = parameters.arrival_rate / fill_rates(parameters, size, thresholds)
    mass, falling = np.zeros((size + 1, len(thresholds))), beyond[::-1].copy()
    mass[0] = 1
    for n in range(size):
        mass[n + 1] = step[n + 1] * ((falling[size - n :] - falling[: n + 1]) @ mass[: n + 1])
        if n % 8 == 0 and mass[n + 1].max() > HUGE:
            mass[: n + 2] /= mass[: n + 2].max(axis=0)
    return mass / mass.sum(axis=0)


def fill_rates(parameters: Parameters, size: int, thresholds: Ints) -> Floats:
    """[vacancies, threshold]"""
    return np.where(np.arange(size + 1)[:, None] <= thresholds, parameters.train_rate, parameters.recruit_rate)


def measures(parameters: Parameters, size: int, thresholds: Ints) -> dict[str, Floats]:
    """[threshold] each kind of cost in a unit of time (equation 3), the share of projects lost and the mean bench."""
    chances, vacancies = parameters.team_size.chances(size), np.arange(size + 1)
    mass = stationary(parameters, chances, size, thresholds)
    # With so many vacancies, the chance that a project is too large, and the places expected to go with it.
    too_large = np.maximum(1 - np.cumsum(chances), 0)[::-1]
    places = np.maximum(parameters.team_size.average - np.cumsum(chances * vacancies), 0)[::-1]
    recruiting = (mass * (vacancies[:, None] > thresholds)).sum(axis=0)
    training = (mass[1:] * (vacancies[1:, None] <= thresholds)).sum(axis=0)
    return {
        "holding": parameters.holding_cost * (vacancies[::-1] @ mass),
        "lost": parameters.lost_cost * parameters.arrival_rate * (places @ mass),
        "training": parameters.train_cost * parameters.train_rate * training,
        "recruiting": parameters.recruit_cost * parameters.recruit_rate * recruiting,
        "lost_share": too_large @ mass,
        "on_bench": vacancies[::-1] @ mass,
    }
