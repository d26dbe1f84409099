"""Solving the hiring model, and its result as tables."""

from dataclasses import replace

import numpy as np
import pandas as pd

from assets.plans.hiring.parameters import Job
from assets.plans.model import Outcome
from data.store.warehouse import Tables
from models import hiring
from models.hiring.levels_of_demand import at_other_levels
from models.hiring.policies import Policy
from models.hiring.simulation import KINDS
from models.hiring.solver import Choice

RUNS = 2000
METHODS = {
    "myopic": "The myopic policy is optimal here.",
    "periodic": "The exact policy, from one pass over the season.",
    "exact": "The exact policy.",
    "lp_margin": "Too large to solve exactly: the LP policy with a safety margin tuned by simulation.",
}


def follow(job: Job, policy: Policy, periods: int) -> pd.DataFrame:
    """Each period's averages and ranges under a policy, in real units and in all the starters hired."""
    seed, factors = job.parameters.seed, job.capacity_factors[:periods]
    shocks = job.uncertainty.factors(RUNS, periods + 1, np.random.default_rng([seed, 1])) @ job.uncertainty.shares
    earlier = (job.today, job.first_turnover * shocks[0])
    paths = hiring.simulate(job.parameters, policy, periods, RUNS, seed, turnover_factors=shocks[1:], earlier=earlier)
    # Outsourcing is paid for by the unit, and overtime by the hour.
    paths.costs[:, KINDS.index("outsourcing")] *= factors[:, None]
    real = replace(
        paths,
        hires=paths.hires / job.lasting,
        capacity=paths.capacity * factors[:, None],
        demand=paths.demand * factors[:, None],
    )
    table = real.table().assign(outsourcing_probability=(paths.costs[:, KINDS.index("outsourcing")] > 0).mean(axis=1))
    if job.level_variance.any():
        ranges = (
            at_other_levels(real, job.level_variance[:periods], job.lasting, job.parameters.hiring_freeze, seed)
            .table()
            .filter(regex="_(low|high)$")
        )
        table[ranges.columns] = ranges
    return table.assign(date=job.dates[:periods], hire_up_to=table.staff.round(), work_factor=factors)


def work(job: Job) -> Outcome:
    choice = Choice(job.parameters)
    tables, result = _tables(job, choice.policy), choice.result()
    summary = {
        "cost": result.costs.total,
        "lower_bound": result.lower_bound,
        "lp_cost": result.lp_costs.total,
        "headcount_cost": result.headcount_costs.total,
        "margin": result.margin,
    }
    return Outcome(result.status, METHODS[result.method], result.gap, tables, summary, job.known)


def plan_alone(job: Job) -> Outcome:
    return Outcome("feasible", None, None, _tables(job, Choice(job.parameters).policy), {}, job.known)


def _tables(job: Job, policy: Policy) -> Tables:
    outlook = follow(job, policy, len(job.dates) - 1)
    # The least capacity, in usual periods' work with today's tools, that overtime can stretch to meet the demand.
    least = outlook.demand / outlook.work_factor / (1 + job.parameters.overtime.share)
    need = outlook[["date", "staff"]].assign(least=least / max(job.today @ job.parameters.column("capacity"), 1e-9))
    return {"plans.hiring": outlook.head(job.shown), "work.need": need}
