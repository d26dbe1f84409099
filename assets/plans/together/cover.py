"""`plans.cover` and `plans.service`: how the planned frontline meets its demand, over the hiring model's simulated paths."""

import numpy as np
import pandas as pd

from assets.plans.hiring.parameters import HiringJob
from assets.plans.hiring.workload import QueueNeed
from assets.plans.together.frontline_costs import Frontline
from data.store.warehouse import Tables
from models.arrays import ratio
from models.base import Floats
from models.hiring.operating import OperatingCost
from models.hiring.simulation import Paths

ONE_POINT = 0.01  # of service level
HIGHEST_SERVICE_LEVEL = 0.9999  # no number of agents reaches 100%


def cover_and_service(frontlines: list[Frontline]) -> Tables:
    """The two tables, for the frontlines that have a hiring plan. Only one that serves a queue has a service level."""
    # Each list starts with an empty frame, because `pd.concat` refuses an empty list.
    cover = [pd.DataFrame()]
    service = [pd.DataFrame()]
    for frontline in frontlines:
        job = frontline.hiring_job
        if job is None:
            continue
        shared_columns = {
            "date": job.dates[: len(frontline.people)],
            "family": job.family,
            "people": frontline.people,
            "people_known": job.people_known,
        }
        cover.append(_cover_table(job, frontline).assign(**shared_columns))
        if job.queue_need:
            service.append(_service_table(job, job.queue_need, frontline).assign(**shared_columns))
    return {"plans.cover": pd.concat(cover), "plans.service": pd.concat(service)}


def _cover_table(job: HiringJob, frontline: Frontline) -> pd.DataFrame:
    """Each period's overtime and outsourcing, and what one more average person would save and cost."""
    paths = frontline.paths
    outlook = frontline.outlook
    factors = outlook.work_factor.to_numpy()
    overtime, outsourced = _overtime_and_outsourced_units(job, paths)

    # The extra person is spread over the levels in proportion to their staff.
    staff = np.maximum(paths.staff, 1)[..., None]
    with_one_more = paths.by_level * (1 + 1 / staff)
    cover_cost_with_one_more = _mean_cover_cost(job, paths, with_one_more, factors)

    leavers = paths.by_level @ job.parameters.column("turnover")
    chance_of_leaving = ratio(leavers, paths.staff).mean(axis=1)
    backfill_cost = job.parameters.hire_cost * chance_of_leaving
    return pd.DataFrame(
        {
            "overtime_units": overtime.mean(axis=1) * factors,
            "outsourced_units": outsourced.mean(axis=1) * factors,
            "overtime_cost": outlook.overtime_cost,
            "outsourcing_cost": outlook.outsourcing_cost,
            "saving_from_one_more": outlook.overtime_cost + outlook.outsourcing_cost - cover_cost_with_one_more,
            "cost_of_one_more": ratio(outlook.wages_cost, outlook.staff) + backfill_cost,
        }
    )


def _mean_cover_cost(job: HiringJob, paths: Paths, staff: Floats, factors: Floats) -> Floats:
    """The mean cost of overtime and outsourcing if `staff[period, run, level]` met the paths' demand, as [period]."""
    operating_costs = OperatingCost(job.parameters)
    costs = operating_costs(staff.reshape(paths.demand.size, -1), paths.demand.ravel())
    overtime, outsourcing = costs.reshape(2, *paths.demand.shape).mean(axis=2)
    # Outsourcing is paid for by the real unit of work, and overtime by the hour.
    return overtime + outsourcing * factors


def _overtime_and_outsourced_units(job: HiringJob, paths: Paths) -> tuple[Floats, Floats]:
    """The work done in overtime and the work outsourced, in the model's units, each as [period, run]."""
    beyond_capacity = np.maximum(paths.demand - paths.capacity, 0)
    price = job.parameters.outsourcing_cost
    outsourced = paths.cost_of("outsourcing") / price if price else beyond_capacity
    overtime = np.maximum(beyond_capacity - outsourced, 0)
    return overtime, outsourced


def _share_of_hours_needed(job: HiringJob, need: QueueNeed, paths: Paths) -> Floats:
    """The hours that the staff work, with overtime, as a share of those that the queue needs, as [period, run].

    Capacity is in calls that can be taken at the target service level, so capacity over demand is that share. The number of
    people on long leave is drawn afresh in each period.
    """
    random = np.random.default_rng([job.parameters.seed, 4])
    chance_present = 1 - need.long_leave
    present = random.binomial(paths.staff, chance_present)
    # The paths' capacity already allows for the expected number on leave.
    regular_capacity = paths.capacity * ratio(present, paths.staff * chance_present, 1)
    capacity_with_overtime = regular_capacity * (1 + job.parameters.overtime_share_used)
    capacity_used = np.clip(paths.demand, regular_capacity, capacity_with_overtime)
    return ratio(capacity_used, paths.demand, np.inf)


def _service_table(job: HiringJob, need: QueueNeed, frontline: Frontline) -> pd.DataFrame:
    """Each period's need for agents, and the service that the planned frontline gives, with 90% ranges."""
    outlook = frontline.outlook
    queue = need.queue
    shares_of_hours = _share_of_hours_needed(job, need, frontline.paths)
    cost_per_person = ratio(outlook.wages_cost.to_numpy(), outlook.staff.to_numpy())
    a_point_higher = min(queue.level + ONE_POINT, HIGHEST_SERVICE_LEVEL)

    rows = []
    for period, share_by_run in enumerate(shares_of_hours):
        calls_a_week = need.calls_a_week[period]
        curve = queue.service_curve(calls_a_week)
        service = curve.at(share_by_run)
        extra_share_for_a_point = curve.cover_for(a_point_higher) - curve.cover_for(queue.level)
        row = {
            "calls": outlook.demand[period],
            "peak_agents": queue.agents_needed(calls_a_week).max(),
            "agent_hours": need.agent_hours[period],
            "people_needed": need.people[period],
            "target_probability": np.mean(service.service_level >= queue.level),
            "cost_of_a_point": extra_share_for_a_point * need.people[period] * cost_per_person[period],
        }
        for measure, by_run in vars(service).items():
            if measure == "abandonment" and not queue.patience_seconds:
                continue
            low, high = np.quantile(by_run, [0.05, 0.95])
            row |= {measure: by_run.mean(), f"{measure}_low": low, f"{measure}_high": high}
        rows.append(row)
    return pd.DataFrame(rows)
