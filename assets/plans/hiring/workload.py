"""How much of a period's demand one person can meet, after absence and after the idle time that a queue needs.

A queue reaches the hiring model in this way alone. Ten erlangs need 14 agents, so each takes 10/14 of the calls that they could
take back to back. That share changes a little with the volume, and so from period to period.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from assets.plans.case import Case
from assets.plans.common import capacity_factors
from assets.plans.hiring.absence import availability, long_leave
from assets.plans.hiring.queue import queue_of
from data.settings.hiring import Staffing
from models.base import Floats
from models.queueing.week import Queue

WEEKS_A_YEAR = 365.25 / 7
BUSIER = 1.2  # the step in volume, up and down, over which the need's elasticity is measured
FEWEST_CALLS = 1e-6  # in a week, so that a period with no demand still has a queue


@dataclass(frozen=True)
class QueueNeed:
    """Arrays are [period]."""

    queue: Queue
    calls_a_week: Floats
    agent_hours: Floats  # in a week
    people: Floats  # of today's average speed
    long_leave: float  # the chance that one of them is away for a period


@dataclass(frozen=True)
class Workload:
    capacity: Floats  # [level] one person's units in a usual period
    factors: Floats  # [period] on that capacity
    elasticity: float = 1  # the percentage more people that 1% more demand needs
    queue_need: QueueNeed | None = None


def workload_of(case: Case, plan: Staffing, forecast: pd.DataFrame, levels: pd.DataFrame) -> Workload:
    factors = capacity_factors(case, forecast)
    available = availability(case, plan, len(forecast))
    if plan.service is None:
        return Workload(levels.capacity.to_numpy() * available.mean(), factors * available / available.mean())
    queue = queue_of(case, plan.service)
    hours_each = case.assumed.note("paid hours a week", plan.service.hours_a_week, plan.service.source("hours_a_week"))
    weeks = WEEKS_A_YEAR / case.settings.periods_a_year
    calls_a_week = np.maximum(forecast["mean"].to_numpy() / factors / weeks, FEWEST_CALLS)
    agent_hours = np.array([queue.hours_needed(calls) for calls in calls_a_week])
    people = agent_hours / (hours_each * available)
    calls_each = calls_a_week * weeks / people
    # The handling time is the mean over today's people, so each level's speed is measured against theirs.
    speeds = levels.capacity.to_numpy() / np.average(levels.capacity, weights=levels.people + 1e-9)
    return Workload(
        speeds * calls_each.mean(),
        factors * calls_each / calls_each.mean(),
        _elasticity(queue, float(calls_a_week.mean())),
        QueueNeed(queue, calls_a_week, agent_hours, people, long_leave(case, plan)),
    )


def _elasticity(queue: Queue, calls_a_week: float) -> float:
    """Below 1, because a busier queue needs less idle time for each call."""
    rise = queue.hours_needed(calls_a_week * BUSIER) / queue.hours_needed(calls_a_week / BUSIER)
    return float(np.log(rise) / np.log(BUSIER**2))
