"""Solving the bench model, and its result as tables."""

import numpy as np
import pandas as pd

from assets.plans.bench.parameters import BenchJob
from assets.plans.model import Outcome
from models import bench
from models.bench.result import NEAR_BEST_SHARE, Result
from models.bench.solver import QueueCosting, ResampledCosting


def work(job: BenchJob) -> Outcome:
    parameters = job.parameters
    costing = _costing(job)
    result = bench.solve(parameters, costing)
    size = int(result.best["size"])
    threshold = int(result.best.threshold)

    low, high = _lost_share_range(job, costing, size, threshold)
    places_wanted = parameters.arrival_rate * parameters.team_size.average
    # At a cost of 1 for each place lost, the cost of lost projects is the number of places lost.
    at_unit_cost = parameters.model_copy(update={"lost_cost": 1.0})
    places_lost = costing.by_threshold(at_unit_cost, size)["lost"][threshold]
    places_filled = max(places_wanted - places_lost, 0)

    tables = {
        "plans.bench": result.best.to_frame().T.assign(lost_share_low=low, lost_share_high=high, drawn=places_filled),
        "plans.bench_curve": _cost_curves(result),
        "plans.bench_sensitivity": result.sensitivities.assign(size=result.best["size"]),
    }
    no_bench_cost = places_wanted * parameters.lost_cost
    return Outcome(
        status="optimal",
        reason=_caveat(parameters, result, no_bench_cost),
        gap=0.0,
        tables={name: rows.assign(recruit_below=rows["size"] - rows.threshold) for name, rows in tables.items()},
        summary={"cost": result.best.cost, "no_bench_cost": no_bench_cost},
        people_known=job.people_known,
    )


def _costing(job: BenchJob) -> QueueCosting | ResampledCosting:
    """How a policy is costed: by resampling the past projects if they came in bursts, and otherwise as a queue."""
    if not job.past:
        return QueueCosting()
    return ResampledCosting(job.past, job.parameters.team_size if job.keeps_past_team_sizes else None)


def _lost_share_range(
    job: BenchJob, costing: QueueCosting | ResampledCosting, size: int, threshold: int
) -> tuple[float, float]:
    """The range of the share lost under a policy: over the resamples, or else over the interval of the arrival rate."""
    if isinstance(costing, ResampledCosting):
        lost_shares = costing.at_size(job.parameters, size).lost_shares[:, threshold]
        low, high = np.quantile(lost_shares, [0.05, 0.95])
        return low, high

    def lost_share_at(arrival_rate: float) -> float:
        parameters = job.parameters.model_copy(update={"arrival_rate": arrival_rate})
        return costing.by_threshold(parameters, size)["lost_share"][threshold]

    lowest_rate, highest_rate = job.arrival_range
    return lost_share_at(lowest_rate), lost_share_at(highest_rate)


def _cost_curves(result: Result) -> pd.DataFrame:
    """The cost as the size varies and as the threshold varies. `flat` marks the points that cost nearly the least."""
    columns = ["size", "threshold", "cost"]
    by_size = result.by_size[columns].assign(varying="size")
    by_threshold = result.by_threshold[columns].assign(varying="threshold")
    curves = pd.concat([by_size, by_threshold])
    return curves.assign(flat=curves.cost <= (1 + NEAR_BEST_SHARE) * result.best.cost)


def _caveat(parameters: bench.Parameters, result: Result, no_bench_cost: float) -> str | None:
    """Why the best bench found may not be the best choice, if there is a reason."""
    if no_bench_cost < result.best.cost:
        return "Turning every project down would cost less than any bench."
    if result.best["size"] == parameters.max_size and result.flat("size")[0] == parameters.max_size:
        return "The best size is the largest tried. Raise plans.bench.max_size."
    return None
