"""Costing every size and threshold, and the paper's four sensitivities."""

from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from models.base import Floats, Ints
from models.bench.parameters import Parameters, TeamSize
from models.bench.queue import KINDS, measures
from models.bench.resampling import Outcomes, PastProjects
from models.bench.result import Result

TIE = 1e-12  # Costs within this share of each other count as the same.
THRESHOLDS_TRIED = 21  # On past projects, this many thresholds are costed at each size.

# The columns of a table with one row for each rule: its size, its threshold, its total cost and the queue's measures.
CostTable: TypeAlias = dict[str, Floats]


class QueueCosting:
    """Costs rules exactly, for projects that arrive at random."""

    def by_size(self, parameters: Parameters, sizes: Ints) -> list[CostTable]:
        """For each size, the costs of the thresholds that are tried at it."""
        return [self.by_threshold(parameters, size) for size in sizes.tolist()]

    def by_threshold(self, parameters: Parameters, size: int) -> CostTable:
        """The costs of every threshold at one size, from 0 (always recruit) to the size (always train)."""
        thresholds = np.arange(size + 1)
        return _cost_table(np.full(size + 1, size), thresholds, measures(parameters, size, thresholds))


class ResampledCosting(QueueCosting):
    """Costs rules on resampled past projects.

    The projects keep their own teams as long as the parameters' team size is `fitted_teams`. Otherwise their teams are drawn
    from the parameters' distribution.
    """

    def __init__(self, past: PastProjects, fitted_teams: TeamSize | None) -> None:
        self.past = past
        self.fitted_teams = fitted_teams
        # Outcomes are kept by size and team size, because a change in the costs changes none of them.
        self._outcomes_at: dict[tuple[int, TeamSize], Outcomes] = {}

    def by_size(self, parameters: Parameters, sizes: Ints) -> list[CostTable]:
        rule_thresholds = np.round(np.outer(sizes, np.linspace(0, 1, THRESHOLDS_TRIED))).astype(int).ravel()
        rule_sizes = sizes.repeat(THRESHOLDS_TRIED)
        outcomes = self._outcomes(parameters, rule_sizes, rule_thresholds)
        table = _cost_table(rule_sizes, rule_thresholds, outcomes.measures(parameters))
        return [{name: column[rule_sizes == size] for name, column in table.items()} for size in np.unique(sizes)]

    def by_threshold(self, parameters: Parameters, size: int) -> CostTable:
        outcomes = self.at_size(parameters, size)
        return _cost_table(np.full(size + 1, size), np.arange(size + 1), outcomes.measures(parameters))

    def at_size(self, parameters: Parameters, size: int) -> Outcomes:
        """The outcomes of every threshold from 0 to the size."""
        key = (size, parameters.team_size)
        if key not in self._outcomes_at:
            self._outcomes_at[key] = self._outcomes(parameters, np.full(size + 1, size), np.arange(size + 1))
        return self._outcomes_at[key]

    def _outcomes(self, parameters: Parameters, sizes: Ints, thresholds: Ints) -> Outcomes:
        teams = None if parameters.team_size == self.fitted_teams else parameters.team_size
        return self.past.outcomes(parameters, sizes, thresholds, teams)


@threadpool_limits.wrap(limits=1)
def solve(parameters: Parameters, costing: QueueCosting | None = None) -> Result:
    """The cheapest size and threshold, except where the parameters fix them. By default the exact queue costs the rules."""
    costing = costing or QueueCosting()
    sizes = np.array([parameters.size]) if parameters.size else np.arange(1, (parameters.max_size or 0) + 1)
    best_by_size = [_cheapest_rule(table) for table in costing.by_size(parameters, sizes)]
    position = int(np.argmin([rule["cost"] for rule in best_by_size]))
    best_size = int(sizes[position])

    # The search over sizes may have tried only some of the thresholds, so the best size is costed again with them all.
    at_best_size = costing.by_threshold(parameters, best_size)
    best_by_size[position] = _cheapest_rule(at_best_size)
    by_threshold = pd.DataFrame(at_best_size)
    best = (
        pd.Series(best_by_size[position]) if parameters.threshold is None else by_threshold.iloc[parameters.threshold]
    )
    return Result(best, by_threshold, pd.DataFrame(best_by_size), _sensitivities(parameters, best_size, costing))


def _cost_table(sizes: Ints, thresholds: Ints, rule_measures: dict[str, Floats]) -> CostTable:
    total = np.sum([rule_measures[kind] for kind in KINDS], axis=0)
    return {"size": sizes, "threshold": thresholds, "cost": total} | rule_measures


def _cheapest_rule(table: CostTable) -> dict[str, Any]:
    """The row of least cost. Of thresholds that cost the same, it is the one that recruits least."""
    cheapest_rows = np.flatnonzero(table["cost"] <= table["cost"].min() * (1 + TIE))
    return {name: column[cheapest_rows[-1]] for name, column in table.items()}


def _sensitivities(parameters: Parameters, size: int, costing: QueueCosting) -> pd.DataFrame:
    """The best threshold at one size, and its cost, when each of four inputs is lowered and raised."""
    mean = parameters.team_size.average
    premium = parameters.recruit_cost - parameters.train_cost
    # Each input and change maps to the parameters that it replaces.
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
        best = _cheapest_rule(costing.by_threshold(parameters.model_copy(update=update), size))
        rows.append({"input": name, "change": change, "threshold": int(best["threshold"]), "cost": best["cost"]})
    return pd.DataFrame(rows)
