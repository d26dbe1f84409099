"""Solving the bench model, and its result as tables."""

import numpy as np
import pandas as pd

from assets.plans.bench.parameters import BenchJob
from assets.plans.model import Outcome
from models import bench
from models.bench.result import FLAT
from models.bench.solver import Queue, Resampled


def work(job: BenchJob) -> Outcome:
    parameters = job.parameters
    costing = Resampled(job.past, parameters.team_size if job.keeps_their_teams else None) if job.past else Queue()
    result = bench.solve(parameters, costing)
    size, threshold = int(result.best["size"]), int(result.best.threshold)
    if isinstance(costing, Resampled):
        low, high = np.quantile(costing.at_size(parameters, size).lost_shares[:, threshold], [0.05, 0.95])
    else:
        at_other_rates = (parameters.model_copy(update={"arrival_rate": rate}) for rate in job.arrival_range)
        low, high = (costing.by_threshold(each, size)["lost_share"][threshold] for each in at_other_rates)
    curves = {"size": result.by_size, "threshold": result.by_threshold}
    curve = pd.concat(rows[["size", "threshold", "cost"]].assign(varying=name) for name, rows in curves.items())
    tables = {
        "plans.bench": result.best.to_frame().T.assign(lost_share_low=low, lost_share_high=high),
        "plans.bench_curve": curve.assign(flat=curve.cost <= (1 + FLAT) * result.best.cost),
        "plans.bench_sensitivity": result.sensitivities.assign(size=result.best["size"]),
    }
    wanted = parameters.arrival_rate * parameters.team_size.average
    lost = costing.by_threshold(parameters.model_copy(update={"lost_cost": 1.0}), size)["lost"][threshold]
    tables["plans.bench"]["drawn"] = max(wanted - lost, 0)
    no_bench, reason = wanted * parameters.lost_cost, None
    if no_bench < result.best.cost:
        reason = "Turning every project down would cost less than any bench."
    elif result.best["size"] == parameters.max_size and result.flat("size")[0] == parameters.max_size:
        reason = "The best size is the largest tried. Raise plans.bench.max_size."
    tables = {name: rows.assign(recruit_below=rows["size"] - rows.threshold) for name, rows in tables.items()}
    return Outcome(
        "optimal", reason, 0.0, tables, {"cost": result.best.cost, "no_bench_cost": no_bench}, job.people_known
    )
