"""Costing every size and threshold, and the paper's four sensitivities."""

from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from models.base import Floats
from models.bench.parameters import Parameters, TeamSize
from models.bench.queue import KINDS, measures
from models.bench.result import Result

TIE = 1e-12


@threadpool_limits.wrap(limits=1)
def solve(parameters: Parameters) -> Result:
    sizes = [parameters.size] if parameters.size else range(1, (parameters.max_size or 0) + 1)
    by_size = pd.DataFrame([_best(curve(parameters, size)) for size in sizes])
    size = int(by_size["size"][by_size.cost.idxmin()])
    costs = curve(parameters, size)
    by_threshold = pd.DataFrame(costs)
    best = pd.Series(_best(costs)) if parameters.threshold is None else by_threshold.iloc[parameters.threshold]
    return Result(best, by_threshold, by_size, _sensitivities(parameters, size))


def curve(parameters: Parameters, size: int) -> dict[str, Floats]:
    """[threshold] from 0, always recruit, to the size, always train."""
    thresholds = np.arange(size + 1)
    found = measures(parameters, size, thresholds)
    return {
        "size": np.full(size + 1, size),
        "threshold": thresholds,
        "cost": np.sum([found[kind] for kind in KINDS], axis=0),
    } | found


def _best(costs: dict[str, Floats]) -> dict[str, Any]:
    """Of thresholds that cost the same, the one that recruits least."""
    index = np.flatnonzero(costs["cost"] <= costs["cost"].min() * (1 + TIE))[-1]
    return {name: values[index] for name, values in costs.items()}


def _sensitivities(parameters: Parameters, size: int) -> pd.DataFrame:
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
        best = _best(curve(parameters.model_copy(update=update), size))
        rows.append({"input": name, "change": change, "threshold": int(best["threshold"]), "cost": best["cost"]})
    return pd.DataFrame(rows)
