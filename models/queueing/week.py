"""A week of calls, in which each interval is a steady queue of its own."""

from dataclasses import dataclass

import numpy as np

from models.base import Floats
from models.queueing.erlang import Performance, erlang_a, erlang_c

STRAY_CALLS = 0.001  # the quietest intervals count as closed for as long as they hold less than this share of all calls
# The service is worked out for a few rotas, and interpolated between them. Near the need, the rotas differ from it by these
# multiples of the square root of the agents, which is the scale on which a queue of any size feels a change.
SQUARE_ROOT_STEPS = np.array([-3, -2.2, -1.6, *np.arange(-8, 9) * 0.15, 1.6, 2.2, 3])
# Further away, they are these shares of the need.
FAR_FROM_THE_NEED = np.array([0, 0.25, 0.5, 0.75, 1.5, 2.5, 5, 20])


@dataclass(frozen=True)
class ServiceCurve:
    """How a week's service depends on its cover, which is the agents' hours as a share of those needed."""

    cover: Floats  # The cover at each point of the curve, in rising order.
    performance: Performance  # The week's performance at each point.

    def at(self, cover: Floats) -> Performance:
        """The performance at any cover, by linear interpolation."""
        return Performance(
            service_level=np.interp(cover, self.cover, self.performance.service_level),
            abandonment=np.interp(cover, self.cover, self.performance.abandonment),
            occupancy=np.interp(cover, self.cover, self.performance.occupancy),
        )

    def cover_for(self, service_level: float) -> float:
        """The cover at which the week reaches this service level."""
        rising_service_level = np.maximum.accumulate(self.performance.service_level)
        return float(np.interp(service_level, rising_service_level, self.cover))


@dataclass(frozen=True)
class Queue:
    """A call centre's weekly pattern of calls, and its target for service."""

    shares: Floats  # The share of a week's calls in each interval in which the centre is open.
    interval_hours: float
    handle_seconds: float
    answer_seconds: float
    level: float  # The share of calls to answer within `answer_seconds`, in every interval.
    patience_seconds: float | None = None  # The mean time for which a caller waits, or None where nobody hangs up.
    max_occupancy: float = 1

    def loads(self, calls_a_week: float) -> Floats:
        """Each interval's load in erlangs."""
        return calls_a_week * self.shares * self.handle_seconds / (3600 * self.interval_hours)

    def performance(self, agents: Floats, loads: Floats) -> Performance:
        """The performance by Erlang A where callers hang up, and otherwise by Erlang C."""
        if self.patience_seconds is None:
            return erlang_c(agents, loads, self.handle_seconds, self.answer_seconds)
        return erlang_a(agents, loads, self.handle_seconds, self.answer_seconds, self.patience_seconds)

    def agents_needed(self, calls_a_week: float) -> Floats:
        """The fewest agents in each interval who meet the service level within the highest occupancy, found by bisection."""
        loads = self.loads(calls_a_week)
        # So few agents could not take the target's share of the calls at any speed of answer.
        too_few = np.maximum(np.ceil(self.level * loads) - 1, 0)
        enough = np.where(loads > 0, np.ceil(loads / self.max_occupancy + 5 * np.sqrt(loads) + 5), 0.0)
        is_undecided = enough - too_few > 1
        while is_undecided.any():
            middle = np.floor((too_few + enough) / 2)
            performance = self.performance(middle, loads)
            meets_level = performance.service_level >= self.level
            meets_occupancy = performance.occupancy <= self.max_occupancy + 1e-12
            is_enough = meets_level & meets_occupancy
            enough = np.where(is_undecided & is_enough, middle, enough)
            too_few = np.where(is_undecided & ~is_enough, middle, too_few)
            is_undecided = enough - too_few > 1
        return enough

    def hours_needed(self, calls_a_week: float) -> float:
        """The agents' hours that a week needs."""
        return float(self.agents_needed(calls_a_week).sum() * self.interval_hours)

    def rota(self, calls_a_week: float, cover: Floats) -> Floats:
        """The agents on duty when the week has each `cover` of the hours needed, as [cover, interval].

            agents = needed + k * sqrt(needed)

        There is one k for the week, so that the service suffers or gains alike in all intervals.
        """
        needed = self.agents_needed(calls_a_week)
        k = (cover - 1) * needed.sum() / np.sqrt(needed).sum()
        agents = np.maximum(needed + k[:, None] * np.sqrt(needed), 0)
        # Raising negative numbers of agents to 0 adds hours, so the week is scaled back to its total.
        scale = cover * needed.sum() / np.maximum(agents.sum(axis=1), 1e-9)
        return agents * scale[:, None]

    def service_curve(self, calls_a_week: float) -> ServiceCurve:
        """The week's performance over a range of cover. Half an agent is one who works for half of the interval."""
        needed = self.agents_needed(calls_a_week)
        near_the_need = 1 + SQUARE_ROOT_STEPS * np.sqrt(needed).sum() / needed.sum()
        cover = np.unique(np.concatenate([near_the_need[near_the_need > 0], FAR_FROM_THE_NEED]))
        agents = self.rota(calls_a_week, cover)
        loads = self.loads(calls_a_week)
        whole_agents, fraction = np.divmod(agents, 1)
        fewer = self.performance(whole_agents, loads)
        more = self.performance(whole_agents + 1, loads)
        service_level = (1 - fraction) * fewer.service_level + fraction * more.service_level
        abandonment = (1 - fraction) * fewer.abandonment + fraction * more.abandonment
        busy_agents = (1 - fraction) * fewer.occupancy * whole_agents + fraction * more.occupancy * (whole_agents + 1)
        occupancy = np.where(cover > 0, busy_agents.sum(axis=1) / np.maximum(agents.sum(axis=1), 1e-9), 1)
        return ServiceCurve(cover, Performance(service_level @ self.shares, abandonment @ self.shares, occupancy))


def open_shares(calls: Floats) -> Floats:
    """Each open interval's share of the calls, in order, from the `calls` in every interval of a week."""
    quietest_first = np.sort(calls)
    fewest_when_open = quietest_first[np.searchsorted(quietest_first.cumsum(), STRAY_CALLS * calls.sum())]
    open_calls = calls[calls >= fewest_when_open]
    return open_calls / open_calls.sum()
