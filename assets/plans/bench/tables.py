"""Solving the bench model, and its result as tables."""

import pandas as pd

from assets.plans.bench.parameters import Job
from assets.plans.model import Outcome
from models import bench
from models.bench.result import FLAT
from models.bench.solver import curve as costs


def work(job: Job) -> Outcome:
    parameters, result = job.parameters, bench.solve(job.parameters)
    size, threshold = int(result.best["size"]), int(result.best.threshold)
    low, high = (
        costs(parameters.model_copy(update={"arrival_rate": rate}), size)["lost_share"][threshold]
        for rate in job.arrival_range
    )
    curves = {"size": result.by_size, "threshold": result.by_threshold}
    curve = pd.concat(rows[["size", "threshold", "cost"]].assign(varying=name) for name, rows in curves.items())
    tables = {
        "plans.bench": result.best.to_frame().T.assign(lost_share_low=low, lost_share_high=high),
        "plans.bench_curve": curve.assign(flat=curve.cost <= (1 + FLAT) * result.best.cost),
        "plans.bench_sensitivity": result.sensitivities.assign(size=result.best["size"]),
    }
    wanted = parameters.arrival_rate * parameters.team_size.average
    lost = costs(parameters.model_copy(update={"lost_cost": 1.0}), size)["lost"][threshold]
    tables["plans.bench"]["drawn"] = wanted - lost
    no_bench, reason = wanted * parameters.lost_cost, None
    if no_bench < result.best.cost:
        reason = "Turning every project down would cost less than any bench."
    elif result.best["size"] == parameters.max_size and result.flat("size")[0] == parameters.max_size:
        reason = "The best size is the largest tried. Raise plans.bench.max_size."
    tables = {name: rows.assign(recruit_below=rows["size"] - rows.threshold) for name, rows in tables.items()}
    return Outcome("optimal", reason, 0.0, tables, {"cost": result.best.cost, "no_bench_cost": no_bench}, job.known)
