"""`plans.cover` and `plans.service`: how the planned frontline meets its demand, over the hiring model's simulated futures."""

import numpy as np
import pandas as pd

from assets.plans.hiring.parameters import HiringJob
from assets.plans.hiring.workload import QueueNeed
from assets.plans.together.frontline_costs import Frontline
from data.store.warehouse import Tables
from models.arrays import ratio
from models.base import Floats
from models.hiring.operating import Operating
from models.hiring.simulation import Paths

A_POINT = 0.01


def cover_and_service(frontlines: list[Frontline]) -> Tables:
    cover, service = [pd.DataFrame()], [pd.DataFrame()]
    for frontline in frontlines:
        if job := frontline.staffing:
            periods = len(frontline.people)
            keys = {
                "date": job.dates[:periods],
                "family": job.family,
                "people": frontline.people,
                "people_known": job.people_known,
            }
            cover.append(_cover(job, frontline).assign(**keys))
            if job.queue_need:
                service.append(_service(job, job.queue_need, frontline).assign(**keys))
    return {"plans.cover": pd.concat(cover), "plans.service": pd.concat(service)}


def _cover(job: HiringJob, frontline: Frontline) -> pd.DataFrame:
    paths, outlook, parameters = frontline.futures, frontline.outlook, job.parameters
    factors = outlook.work_factor.to_numpy()
    overtime, outsourced = _units_covered(job, paths)
    staff = np.maximum(paths.staff, 1)[..., None]
    with_one_more = _running_costs(job, paths, paths.by_level * (1 + 1 / staff), factors)
    leaving = ratio(paths.by_level @ parameters.column("turnover"), paths.staff).mean(axis=1)
    return pd.DataFrame(
        {
            "overtime_units": overtime.mean(axis=1) * factors,
            "outsourced_units": outsourced.mean(axis=1) * factors,
            "overtime_cost": outlook.overtime_cost,
            "outsourcing_cost": outlook.outsourcing_cost,
            "saving_from_one_more": outlook.overtime_cost + outlook.outsourcing_cost - with_one_more,
            "cost_of_one_more": ratio(outlook.wages_cost, outlook.staff) + parameters.hire_cost * leaving,
        }
    )


def _running_costs(job: HiringJob, paths: Paths, by_level: Floats, factors: Floats) -> Floats:
    """[period] the mean cost of overtime and outsourcing, were the staff `by_level[period, run, level]`."""
    costs = Operating(job.parameters)(by_level.reshape(paths.demand.size, -1), paths.demand.ravel())
    overtime, outsourcing = costs.reshape(2, *paths.demand.shape).mean(axis=2)
    return overtime + outsourcing * factors


def _units_covered(job: HiringJob, paths: Paths) -> tuple[Floats, Floats]:
    """[period, run] the work done in overtime, and that outsourced, in the model's units."""
    beyond_capacity = np.maximum(paths.demand - paths.capacity, 0)
    price = job.parameters.outsourcing_cost
    outsourced = paths.cost_of("outsourcing") / price if price else beyond_capacity
    return np.maximum(beyond_capacity - outsourced, 0), outsourced


def _share_of_hours_needed(job: HiringJob, need: QueueNeed, paths: Paths) -> Floats:
    """[period, run] what own staff give with their overtime, where the number on long leave is drawn afresh in each period.

    Capacity is in calls that can be taken at the target, so over the demand it is the share of the hours needed.
    """
    parameters = job.parameters
    present = np.random.default_rng([parameters.seed, 4]).binomial(paths.staff, 1 - need.long_leave)
    regular = paths.capacity * ratio(present, paths.staff * (1 - need.long_leave), 1)
    most = regular * (1 + parameters.overtime_share_used)
    return ratio(np.clip(paths.demand, regular, most), paths.demand, np.inf)


def _service(job: HiringJob, need: QueueNeed, frontline: Frontline) -> pd.DataFrame:
    paths, outlook, queue = frontline.futures, frontline.outlook, need.queue
    covers = _share_of_hours_needed(job, need, paths)
    pay_each = ratio(outlook.wages_cost.to_numpy(), outlook.staff.to_numpy())
    rows = []
    for period, cover in enumerate(covers):
        calls_a_week = need.calls_a_week[period]
        curve = queue.service_curve(calls_a_week)
        given = curve.at(cover)
        cover_for_a_point = curve.cover_for(min(queue.level + A_POINT, 0.9999)) - curve.cover_for(queue.level)
        row = {
            "calls": outlook.demand[period],
            "peak_agents": queue.agents_needed(calls_a_week).max(),
            "agent_hours": need.agent_hours[period],
            "people_needed": need.people[period],
            "target_probability": np.mean(given.service_level >= queue.level),
            "cost_of_a_point": cover_for_a_point * need.people[period] * pay_each[period],
        }
        for name, values in vars(given).items():
            if name != "abandonment" or queue.patience_seconds:
                low, high = np.quantile(values, [0.05, 0.95])
                row |= {name: values.mean(), f"{name}_low": low, f"{name}_high": high}
        rows.append(row)
    return pd.DataFrame(rows)
