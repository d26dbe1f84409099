"""Every bench size and threshold up to 200, beside the paper's one linear solve for each pair."""

from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.timing import show, timed
from models.base import Floats
from models.bench import Parameters, solve

LARGEST = 200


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


def main() -> None:
    parameters = paper_firm(max_size=LARGEST)
    ours, result = timed(lambda: solve(parameters), repeats=5)
    show(f"Every size and threshold up to {LARGEST}", f"{ours:.2f} s, best size {result.best['size']:.0f}", "1 s")
    pairs = [(size, threshold) for size in range(1, LARGEST + 1) for threshold in range(size + 1)]
    with threadpool_limits(1):
        theirs, _ = timed(lambda: [balance_equations(parameters, *pair)[0] for pair in pairs])
    show(f"One linear solve for each of the {len(pairs):,} pairs", f"{theirs:.1f} s, {theirs / ours:.0f} times as long")


if __name__ == "__main__":
    main()
