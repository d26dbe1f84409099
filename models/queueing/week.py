"""A week of calls, in which each interval is a steady queue of its own."""

from dataclasses import dataclass

import numpy as np

from models.base import Floats
from models.queueing.erlang import Performance, erlang_a, erlang_c

STRAY_CALLS = 0.001  # the quietest intervals count as closed for as long as they hold less than this share of all calls
# The service is worked out for these rotas, and read off between them. The first go by steps of the square root of the
# agents, which is the scale on which a queue of any size feels a change. The others are shares of the need.
SQUARE_ROOT_STEPS = np.array([-3, -2.2, -1.6, *np.arange(-8, 9) * 0.15, 1.6, 2.2, 3])
FAR_FROM_THE_NEED = np.array([0, 0.25, 0.5, 0.75, 1.5, 2.5, 5, 20])


@dataclass(frozen=True)
class ServiceCurve:
    """How a week's service depends on its cover: the agents' hours as a share of those needed. Arrays are [point]."""

    cover: Floats  # rising
    performance: Performance

    def at(self, cover: Floats) -> Performance:
        return Performance(*(np.interp(cover, self.cover, values) for values in vars(self.performance).values()))

    def cover_for(self, service_level: float) -> float:
        return float(np.interp(service_level, np.maximum.accumulate(self.performance.service_level), self.cover))


@dataclass(frozen=True)
class Queue:
    shares: Floats  # [interval] of a week's calls, for the intervals in which the centre is open
    interval_hours: float
    handle_seconds: float
    answer_seconds: float
    level: float  # the share of calls to answer within that time, in every interval
    patience_seconds: float | None = None  # None where nobody hangs up
    max_occupancy: float = 1

    def loads(self, calls_a_week: float) -> Floats:
        """[interval] in erlangs."""
        return calls_a_week * self.shares * self.handle_seconds / (3600 * self.interval_hours)

    def performance(self, agents: Floats, loads: Floats) -> Performance:
        if self.patience_seconds is None:
            return erlang_c(agents, loads, self.handle_seconds, self.answer_seconds)
        return erlang_a(agents, loads, self.handle_seconds, self.answer_seconds, self.patience_seconds)

    def agents_needed(self, calls_a_week: float) -> Floats:
        """[interval] the fewest that meet the service level within the highest occupancy, found by bisection."""
        loads = self.loads(calls_a_week)
        too_few = np.maximum(np.ceil(self.level * loads) - 1, 0)  # they could not take that share of calls at any speed
        enough = np.ceil(loads / self.max_occupancy + 5 * np.sqrt(loads) + 5) * (loads > 0)
        while (is_open := enough - too_few > 1).any():
            middle = np.floor((too_few + enough) / 2)
            given = self.performance(middle, loads)
            meets = (given.service_level >= self.level) & (given.occupancy <= self.max_occupancy + 1e-12)
            enough = np.where(is_open & meets, middle, enough)
            too_few = np.where(is_open & ~meets, middle, too_few)
        return enough

    def hours_needed(self, calls_a_week: float) -> float:
        """The agents' hours in a week."""
        return float(self.agents_needed(calls_a_week).sum() * self.interval_hours)

    def rota(self, calls_a_week: float, cover: Floats) -> Floats:
        """[cover, interval] agents, where the week has that share of the hours needed.

        agents = needed + k * sqrt(needed), with one k for the week, so that the service suffers or gains alike in all intervals.
        """
        needed = self.agents_needed(calls_a_week)
        k = (cover - 1) * needed.sum() / np.sqrt(needed).sum()
        agents = np.maximum(needed + k[:, None] * np.sqrt(needed), 0)
        return agents * (cover * needed.sum() / np.maximum(agents.sum(axis=1), 1e-9))[:, None]

    def service_curve(self, calls_a_week: float) -> ServiceCurve:
        """Half an agent is one who works for half of the interval."""
        needed = self.agents_needed(calls_a_week)
        near_the_need = 1 + SQUARE_ROOT_STEPS * np.sqrt(needed).sum() / needed.sum()
        cover = np.unique(np.concatenate([near_the_need[near_the_need > 0], FAR_FROM_THE_NEED]))
        agents = self.rota(calls_a_week, cover)
        loads = self.loads(calls_a_week)
        whole, part = np.divmod(agents, 1)
        fewer = self.performance(whole, loads)
        more = self.performance(whole + 1, loads)
        service_level = (1 - part) * fewer.service_level + part * more.service_level
        abandonment = (1 - part) * fewer.abandonment + part * more.abandonment
        busy = (1 - part) * fewer.occupancy * whole + part * more.occupancy * (whole + 1)
        occupancy = np.where(cover > 0, busy.sum(axis=1) / np.maximum(agents.sum(axis=1), 1e-9), 1)
        return ServiceCurve(cover, Performance(service_level @ self.shares, abandonment @ self.shares, occupancy))


def open_shares(calls: Floats) -> Floats:
    """From the calls in each interval of a week, the shares of those in which the centre is open, in their order."""
    quietest_first = np.sort(calls)
    least = quietest_first[np.searchsorted(quietest_first.cumsum(), STRAY_CALLS * calls.sum())]
    kept = calls[calls >= least]
    return kept / kept.sum()
