"""Solving the hiring model, and its result as tables."""

from dataclasses import replace

import numpy as np
import pandas as pd

from assets.plans.hiring.parameters import HiringJob
from assets.plans.model import Outcome
from data.store.warehouse import Tables
from models import hiring
from models.base import Floats
from models.estimation.people_known import fewest_people_known
from models.hiring.demand_drift import with_demand_drift
from models.hiring.policies import Policy
from models.hiring.simulation import COST_KINDS, Paths
from models.hiring.solver import PolicyChoice

RUNS = 2000
METHODS = {
    "myopic": "The myopic policy is optimal here.",
    "periodic": "The exact policy, from one pass over the season.",
    "exact": "The exact policy.",
    "lp_margin": "Too large to solve exactly: the LP policy with a safety margin tuned by simulation.",
}


def simulate_policy(job: HiringJob, policy: Policy, periods: int) -> Paths:
    """Simulate a policy in the model's own units, with turnover that strays as the forecast of exits may."""
    seed = job.parameters.seed
    random = np.random.default_rng([seed, 1])
    shocks_by_grade = job.uncertainty.factors(RUNS, periods + 1, random)
    shocks = shocks_by_grade @ job.uncertainty.shares  # [period + 1, run]
    # The first shock falls on today's people, before anyone is hired.
    before_first_hires = (job.staff_today, job.first_turnover_factor * shocks[0])
    return hiring.simulate(
        job.parameters, policy, periods, RUNS, seed, turnover_factors=shocks[1:], earlier=before_first_hires
    )


def outlook_of(job: HiringJob, paths: Paths) -> pd.DataFrame:
    """Each period's means and ranges over the simulated paths, in real units."""
    periods = len(paths.staff)
    factors = job.capacity_factors[:periods]
    real_paths = _in_real_units(paths, factors, job.lasting)
    outsourcing_probability = (paths.cost_of("outsourcing") > 0).mean(axis=1)
    table = real_paths.table().assign(outsourcing_probability=outsourcing_probability)
    if job.level_variance.any():
        # The ranges, but not the means, also allow for demand turning out to be at another level.
        shifted_paths = with_demand_drift(
            real_paths, job.level_variance[:periods], job.lasting, job.parameters.hiring_freeze, job.parameters.seed
        )
        ranges = shifted_paths.table().filter(regex="_(low|high)$")
        table[ranges.columns] = ranges
    return table.assign(
        date=job.dates[:periods], hire_up_to=table.staff.round(), work_factor=factors, family=job.family
    )


def _in_real_units(paths: Paths, capacity_factors: Floats, lasting: float) -> Paths:
    """The paths with work in real units, and with hires that include the starters who leave within their first period."""
    factors = capacity_factors[:, None]
    # Outsourcing is paid for by the unit, so its cost is converted too. Overtime is paid for by the hour, so it is not.
    costs = paths.costs.copy()
    costs[:, COST_KINDS.index("outsourcing")] *= factors
    return replace(
        paths,
        costs=costs,
        hires=paths.hires / lasting,
        capacity=paths.capacity * factors,
        demand=paths.demand * factors,
    )


def work(jobs: list[HiringJob]) -> Outcome:
    """Solve each demand separately.

    The costs are summed. The status, method, gap and margin are those of the demand that is least well solved.
    """
    choices = [PolicyChoice(job.parameters) for job in jobs]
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
    return Outcome(worst.status, METHODS[worst.method], worst.gap, tables, summary, _people_known(jobs))


def plan_alone(jobs: list[HiringJob]) -> Outcome:
    """The same tables as `work` gives, without the bounds and comparisons of its summary."""
    policies = [PolicyChoice(job.parameters).policy for job in jobs]
    tables = _tables(jobs, policies)
    return Outcome("feasible", reason=None, gap=None, tables=tables, summary={}, people_known=_people_known(jobs))


def _people_known(jobs: list[HiringJob]) -> int:
    return fewest_people_known(*(job.people_known for job in jobs))


def _tables(jobs: list[HiringJob], policies: list[Policy]) -> Tables:
    plans = []
    needs = []
    for job, policy in zip(jobs, policies, strict=True):
        paths = simulate_policy(job, policy, len(job.dates) - 1)
        outlook = outlook_of(job, paths)
        plans.append(outlook.head(job.horizon).assign(people_known=job.people_known))
        needs.append(_need(job, outlook))
    return {"plans.hiring": pd.concat(plans, ignore_index=True), "work.need": pd.concat(needs, ignore_index=True)}


def _need(job: HiringJob, outlook: pd.DataFrame) -> pd.DataFrame:
    """One demand's rows of `work.need`.

    `least` is the least capacity that overtime can stretch to meet the demand, as a multiple of today's capacity. Both are
    measured for a usual period with today's tools.
    """
    least_capacity = outlook.demand / outlook.work_factor / (1 + job.parameters.overtime.share)
    capacity_today = max(job.staff_today @ job.parameters.column("capacity"), 1e-9)
    return outlook[["date", "family", "staff"]].assign(least=least_capacity / capacity_today)
