"""The batch-arrival queue whose state is the number of vacancies on the bench.

Vacancies are filled one at a time, so the flow up across the cut between n and n + 1 equals the flow down from n + 1:

    rate(n + 1) P(n + 1) = lambda * sum over i <= n of P(i) Pr(n - i < G <= K - i)

P(n) is the long-run chance of n vacancies, lambda is the rate at which projects arrive, G is a project's team size and K is the
bench's size. The rate of filling is that of training up to the threshold, and that of recruiting above it. Every term is
positive, so the recursion stays accurate at any load, and it runs for all thresholds at once.
"""

import numpy as np

from models.base import Floats, Ints
from models.bench.parameters import Parameters

KINDS = ("holding", "lost", "training", "recruiting")
RESCALE_ABOVE = 1e100  # The recursion's terms are scaled down when they pass this, so that they cannot overflow.


def stationary(parameters: Parameters, team_chances: Floats, size: int, thresholds: Ints) -> Floats:
    """The long-run distribution of vacancies under each threshold, as [vacancies, threshold]."""
    # tail[j] is Pr(K - j < G <= K), so Pr(n - i < G <= K - i) is tail[K - n + i] - tail[i].
    tail = np.append(0, np.cumsum(team_chances[size:0:-1]))
    load = parameters.arrival_rate / fill_rates(parameters, size, thresholds)
    weights = np.zeros((size + 1, len(thresholds)))
    weights[0] = 1
    for n in range(size):
        crossing_chances = tail[size - n :] - tail[: n + 1]
        weights[n + 1] = load[n + 1] * (crossing_chances @ weights[: n + 1])
        if n % 8 == 0 and weights[n + 1].max() > RESCALE_ABOVE:
            weights[: n + 2] /= weights[: n + 2].max(axis=0)
    return weights / weights.sum(axis=0)


def fill_rates(parameters: Parameters, size: int, thresholds: Ints) -> Floats:
    """The rate at which the next vacancy is filled, as [vacancies, threshold]."""
    vacancies = np.arange(size + 1)[:, None]
    return np.where(vacancies <= thresholds, parameters.train_rate, parameters.recruit_rate)


def measures(parameters: Parameters, size: int, thresholds: Ints) -> dict[str, Floats]:
    """Each kind of cost in a unit of time (equation 3), the share of projects lost and the mean bench, as [threshold]."""
    team_chances = parameters.team_size.chances(size)
    team_sizes = np.arange(size + 1)
    vacancies = np.arange(size + 1)
    distribution = stationary(parameters, team_chances, size, thresholds)

    # With b people on the bench, a project is lost with the chance Pr(G > b), and the places expected to go with it are
    # E[G; G > b]. Reversing these turns them from [people on the bench] to [vacancies].
    loss_chance = np.maximum(1 - np.cumsum(team_chances), 0)[::-1]
    places_lost = np.maximum(parameters.team_size.average - np.cumsum(team_chances * team_sizes), 0)[::-1]
    time_recruiting = np.where(vacancies[:, None] > thresholds, distribution, 0.0).sum(axis=0)
    time_training = np.where(vacancies[1:, None] <= thresholds, distribution[1:], 0.0).sum(axis=0)
    on_bench = vacancies[::-1] @ distribution
    return {
        "holding": parameters.holding_cost * on_bench,
        "lost": parameters.lost_cost * parameters.arrival_rate * (places_lost @ distribution),
        "training": parameters.train_cost * parameters.train_rate * time_training,
        "recruiting": parameters.recruit_cost * parameters.recruit_rate * time_recruiting,
        "lost_share": loss_chance @ distribution,
        "on_bench": on_bench,
    }
