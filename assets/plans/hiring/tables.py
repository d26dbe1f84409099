"""Solving the hiring model, and its result as tables."""

import numpy as np

from assets.plans.hiring.parameters import Job
from assets.plans.model import Outcome
from models import hiring

RUNS = 2000
METHODS = {
    "myopic": "The myopic policy is optimal here.",
    "periodic": "The exact policy, from one pass over the season.",
    "exact": "The exact policy.",
    "lp_margin": "Too large to solve exactly: the LP policy with a safety margin tuned by simulation.",
}


def work(job: Job) -> Outcome:
    result = hiring.solve(job.parameters)
    seed, periods = job.parameters.seed, len(job.dates)
    factors = job.uncertainty.factors(RUNS, periods, np.random.default_rng([seed, 1])) @ job.uncertainty.shares
    outlook = hiring.simulate(job.parameters, result.policy, periods, RUNS, seed, turnover_factors=factors).table()
    summary = {
        "cost": result.costs.total,
        "lower_bound": result.lower_bound,
        "lp_cost": result.lp_costs.total,
        "headcount_cost": result.headcount_costs.total,
        "margin": result.margin,
    }
    return Outcome(
        result.status,
        METHODS[result.method],
        result.gap,
        {"plans.hiring": outlook.assign(date=job.dates)},
        summary,
        job.known,
    )
