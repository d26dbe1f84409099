"""The firm of Park and others, and its balance equations solved directly."""

from typing import Any

import numpy as np

from models.base import Floats
from models.bench import Parameters


def paper_firm(**changes: Any) -> Parameters:
    """Table 3 of Park and others."""
    rates = {
        "arrival_rate": 2,
        "team_size": {"distribution": "geometric", "mean": 5},
        "train_rate": 3,
        "recruit_rate": 7,
    }
    costs = {"holding_cost": 6000, "lost_cost": 14_000, "train_cost": 2000, "recruit_cost": 6000}
    return Parameters.model_validate(rates | costs | changes)


def balance_equations(parameters: Parameters, size: int, threshold: int) -> Floats:
    """The long-run distribution of vacancies, from the generator matrix."""
    states = np.arange(size + 1)
    rates = parameters.arrival_rate * parameters.team_size.chances(size)[np.maximum(states - states[:, None], 0)]
    rates[states[1:], states[:-1]] = np.where(states[1:] <= threshold, parameters.train_rate, parameters.recruit_rate)
    equations = (rates - np.diag(rates.sum(axis=1))).T
    equations[-1] = 1
    return np.linalg.solve(equations, states == size)
