"""Solving the hiring model, and its result as tables."""

from dataclasses import replace

import numpy as np
import pandas as pd

from assets.plans.hiring.parameters import HiringJob
from assets.plans.model import Outcome
from data.store.warehouse import Tables
from models import hiring
from models.estimation.people_known import fewest
from models.hiring.levels_of_demand import at_other_levels
from models.hiring.policies import Policy
from models.hiring.simulation import KINDS, Paths
from models.hiring.solver import Choice

RUNS = 2000
METHODS = {
    "myopic": "The myopic policy is optimal here.",
    "periodic": "The exact policy, from one pass over the season.",
    "exact": "The exact policy.",
    "lp_margin": "Too large to solve exactly: the LP policy with a safety margin tuned by simulation.",
}


def futures_under(job: HiringJob, policy: Policy, periods: int) -> Paths:
    """In the model's own units, with the errors of the forecast of exits."""
    seed = job.parameters.seed
    shocks = job.uncertainty.factors(RUNS, periods + 1, np.random.default_rng([seed, 1])) @ job.uncertainty.shares
    earlier = (job.today, job.first_turnover * shocks[0])
    return hiring.simulate(job.parameters, policy, periods, RUNS, seed, turnover_factors=shocks[1:], earlier=earlier)


def outlook_of(job: HiringJob, paths: Paths) -> pd.DataFrame:
    """Each period's averages and ranges over some futures, in real units and in all the starters hired."""
    periods = len(paths.staff)
    seed, factors = job.parameters.seed, job.capacity_factors[:periods]
    # Outsourcing is paid for by the unit, and overtime by the hour.
    costs = paths.costs.copy()
    costs[:, KINDS.index("outsourcing")] *= factors[:, None]
    real = replace(
        paths,
        costs=costs,
        hires=paths.hires / job.lasting,
        capacity=paths.capacity * factors[:, None],
        demand=paths.demand * factors[:, None],
    )
    table = real.table().assign(outsourcing_probability=(paths.cost_of("outsourcing") > 0).mean(axis=1))
    if job.level_variance.any():
        ranges = (
            at_other_levels(real, job.level_variance[:periods], job.lasting, job.parameters.hiring_freeze, seed)
            .table()
            .filter(regex="_(low|high)$")
        )
        table[ranges.columns] = ranges
    return table.assign(
        date=job.dates[:periods], hire_up_to=table.staff.round(), work_factor=factors, family=job.family
    )


def work(jobs: list[HiringJob]) -> Outcome:
    """Several demands are solved apart. Their costs add up, and the rest is told of the one that is least well solved."""
    choices = [Choice(job.parameters) for job in jobs]
    results = [choice.result() for choice in choices]
    worst = max(results, key=lambda result: (result.status != "optimal", result.gap))
    summary = {
        "cost": sum(result.costs.total for result in results),
        "lower_bound": sum(result.lower_bound for result in results),
        "lp_cost": sum(result.lp_costs.total for result in results),
        "headcount_cost": sum(result.headcount_costs.total for result in results),
        "margin": worst.margin,
    }
    tables = _tables(jobs, [choice.policy for choice in choices])
    return Outcome(worst.status, METHODS[worst.method], worst.gap, tables, summary, _behind(jobs))


def plan_alone(jobs: list[HiringJob]) -> Outcome:
    policies = [Choice(job.parameters).policy for job in jobs]
    return Outcome("feasible", None, None, _tables(jobs, policies), {}, _behind(jobs))


def _behind(jobs: list[HiringJob]) -> int:
    return fewest(*(job.people_known for job in jobs))


def _tables(jobs: list[HiringJob], policies: list[Policy]) -> Tables:
    plans, needs = [], []
    for job, policy in zip(jobs, policies, strict=True):
        outlook = outlook_of(job, futures_under(job, policy, len(job.dates) - 1))
        plans.append(outlook.head(job.shown).assign(people_known=job.people_known))
        # The least capacity, in usual periods' work with today's tools, that overtime can stretch to meet the demand.
        least = outlook.demand / outlook.work_factor / (1 + job.parameters.overtime.share)
        today = max(job.today @ job.parameters.column("capacity"), 1e-9)
        needs.append(outlook[["date", "family", "staff"]].assign(least=least / today))
    return {"plans.hiring": pd.concat(plans, ignore_index=True), "work.need": pd.concat(needs, ignore_index=True)}
