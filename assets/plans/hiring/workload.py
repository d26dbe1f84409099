"""How much of a period's demand one person can meet, after absence and after the idle time that a queue needs.

A queue affects the hiring model only through this capacity. For example, ten erlangs need 14 agents, so each agent takes 10/14
of the calls that they could take back to back. That share changes a little with the volume, and so from period to period.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from assets.plans.attrition import TINY_WEIGHT
from assets.plans.case import Case
from assets.plans.common import capacity_factors
from assets.plans.hiring.absence import availability, long_leave_share
from assets.plans.hiring.queue import queue_of
from data.settings.hiring import Staffing
from models.base import Floats
from models.queueing.week import Queue

WEEKS_A_YEAR = 365.25 / 7
VOLUME_STEP = 1.2  # the factor on the volume, up and down, over which the elasticity is measured
FEWEST_CALLS = 1e-6  # in a week, so that a period with no demand still has a queue


@dataclass(frozen=True)
class QueueNeed:
    """What it takes for a queue to meet its service level. Arrays are [period]."""

    queue: Queue
    calls_a_week: Floats
    agent_hours: Floats  # the hours needed in a week
    people: Floats  # the people needed, at today's average speed
    long_leave: float  # the chance that one of them is away for a period


@dataclass(frozen=True)
class Workload:
    """One person at a level can meet `capacity[level] * factors[period]` units of demand in a period."""

    capacity: Floats  # one person's units in a usual period, as [level]
    factors: Floats  # the factor on that capacity, as [period]
    elasticity: float = 1  # the percentage more people that 1% more demand needs
    queue_need: QueueNeed | None = None


def workload_of(case: Case, plan: Staffing, forecast: pd.DataFrame, levels: pd.DataFrame) -> Workload:
    """What one person at each of the `levels` can do in each period of the `forecast`."""
    factors = capacity_factors(case, forecast)
    available = availability(case, plan, len(forecast))
    if plan.service is None:
        return Workload(
            capacity=levels.capacity.to_numpy() * available.mean(),
            factors=factors * available / available.mean(),
        )

    queue = queue_of(case, plan.service)
    paid_hours = case.assumed.note("paid hours a week", plan.service.hours_a_week, plan.service.source("hours_a_week"))
    weeks_a_period = WEEKS_A_YEAR / case.settings.periods_a_year
    calls_a_week = np.maximum(forecast["mean"].to_numpy() / factors / weeks_a_period, FEWEST_CALLS)
    agent_hours = np.array([queue.hours_needed(calls) for calls in calls_a_week])
    people_needed = agent_hours / (paid_hours * available)
    calls_per_person = calls_a_week * weeks_a_period / people_needed

    # The handling time is the mean over today's people, so each level's speed is measured against theirs.
    mean_capacity = np.average(levels.capacity, weights=levels.people + TINY_WEIGHT)
    relative_speeds = levels.capacity.to_numpy() / mean_capacity
    return Workload(
        capacity=relative_speeds * calls_per_person.mean(),
        factors=factors * calls_per_person / calls_per_person.mean(),
        elasticity=_elasticity(queue, float(calls_a_week.mean())),
        queue_need=QueueNeed(queue, calls_a_week, agent_hours, people_needed, long_leave_share(case, plan)),
    )


def _elasticity(queue: Queue, calls_a_week: float) -> float:
    """The slope of log(hours needed) against log(calls), around this volume.

    It is below 1, because a busier queue needs less idle time for each call.
    """
    hours_if_busier = queue.hours_needed(calls_a_week * VOLUME_STEP)
    hours_if_quieter = queue.hours_needed(calls_a_week / VOLUME_STEP)
    return float(np.log(hours_if_busier / hours_if_quieter) / np.log(VOLUME_STEP**2))
