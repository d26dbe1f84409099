"""Costing every size and threshold, and the paper's four sensitivities."""

from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from models.base import Floats, Ints
from models.bench.parameters import Parameters, TeamSize
from models.bench.queue import KINDS, measures
from models.bench.resampling import Outcomes, PastProjects
from models.bench.result import Result

TIE = 1e-12
THRESHOLDS_TRIED = 21  # at each size, where they are costed on past projects


class Queue:
    """Costs rules exactly, for projects that arrive at random."""

    def by_size(self, parameters: Parameters, sizes: Ints) -> list[dict[str, Floats]]:
        return [self.by_threshold(parameters, size) for size in sizes.tolist()]

    def by_threshold(self, parameters: Parameters, size: int) -> dict[str, Floats]:
        """[threshold] from 0, always recruit, to the size, always train."""
        thresholds = np.arange(size + 1)
        return _with_costs(np.full(size + 1, size), thresholds, measures(parameters, size, thresholds))


class Resampled(Queue):
    """Costs them on past projects. Their own teams are used while the parameters have `fitted_teams`."""

    def __init__(self, past: PastProjects, fitted_teams: TeamSize | None) -> None:
        self.past, self.fitted_teams = past, fitted_teams
        self._at_size: dict[tuple[int, TeamSize], Outcomes] = {}  # a change in costs changes no outcome

    def by_size(self, parameters: Parameters, sizes: Ints) -> list[dict[str, Floats]]:
        thresholds = np.round(np.outer(sizes, np.linspace(0, 1, THRESHOLDS_TRIED))).astype(int).ravel()
        sizes = sizes.repeat(THRESHOLDS_TRIED)
        costs = _with_costs(sizes, thresholds, self._outcomes(parameters, sizes, thresholds).measures(parameters))
        return [{name: values[sizes == size] for name, values in costs.items()} for size in np.unique(sizes)]

    def by_threshold(self, parameters: Parameters, size: int) -> dict[str, Floats]:
        return _with_costs(
            np.full(size + 1, size), np.arange(size + 1), self.at_size(parameters, size).measures(parameters)
        )

    def at_size(self, parameters: Parameters, size: int) -> Outcomes:
        """By threshold."""
        if (key := (size, parameters.team_size)) not in self._at_size:
            self._at_size[key] = self._outcomes(parameters, np.full(size + 1, size), np.arange(size + 1))
        return self._at_size[key]

    def _outcomes(self, parameters: Parameters, sizes: Ints, thresholds: Ints) -> Outcomes:
        teams = None if parameters.team_size == self.fitted_teams else parameters.team_size
        return self.past.outcomes(parameters, sizes, thresholds, teams)


@threadpool_limits.wrap(limits=1)
def solve(parameters: Parameters, costing: Queue | None = None) -> Result:
    costing = costing or Queue()
    sizes = np.array([parameters.size]) if parameters.size else np.arange(1, (parameters.max_size or 0) + 1)
    rows = [_best(costs) for costs in costing.by_size(parameters, sizes)]
    position = int(np.argmin([row["cost"] for row in rows]))
    costs = costing.by_threshold(parameters, int(sizes[position]))
    rows[position], by_threshold = _best(costs), pd.DataFrame(costs)
    best = pd.Series(rows[position]) if parameters.threshold is None else by_threshold.iloc[parameters.threshold]
    return Result(best, by_threshold, pd.DataFrame(rows), _sensitivities(parameters, int(sizes[position]), costing))


def _with_costs(sizes: Ints, thresholds: Ints, found: dict[str, Floats]) -> dict[str, Floats]:
    return {"size": sizes, "threshold": thresholds, "cost": np.sum([found[kind] for kind in KINDS], axis=0)} | found


def _best(costs: dict[str, Floats]) -> dict[str, Any]:
    """Of thresholds that cost the same, the one that recruits least."""
    index = np.flatnonzero(costs["cost"] <= costs["cost"].min() * (1 + TIE))[-1]
    return {name: values[index] for name, values in costs.items()}


def _sensitivities(parameters: Parameters, size: int, costing: Queue) -> pd.DataFrame:
    mean, premium = parameters.team_size.average, parameters.recruit_cost - parameters.train_cost
    changes: dict[tuple[str, str], dict[str, Any]] = {
        ("volatility of team size", "low"): {"team_size": TeamSize(distribution="shifted_poisson", mean=mean)},
        ("volatility of team size", "high"): {"team_size": TeamSize(distribution="geometric", mean=mean)},
    }
    for change, factor in (("half", 0.5), ("half as much again", 1.5)):
        changes["extra cost of an expert", change] = {"recruit_cost": max(parameters.train_cost + factor * premium, 0)}
        changes["holding cost", change] = {"holding_cost": factor * parameters.holding_cost}
        changes["lost cost", change] = {"lost_cost": factor * parameters.lost_cost}
    rows = []
    for (name, change), update in sorted(changes.items(), key=lambda item: item[0][0]):
        best = _best(costing.by_threshold(parameters.model_copy(update=update), size))
        rows.append({"input": name, "change": change, "threshold": int(best["threshold"]), "cost": best["cost"]})
    return pd.DataFrame(rows)
