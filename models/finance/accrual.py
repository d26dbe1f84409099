"""Adding up pay and people over time.

Time is cut into slices, so that no period, fiscal year or pay award starts inside one.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from models.base import Floats, Ints


@dataclass(frozen=True)
class Index:
    """A level of pay or of prices for each grade, which steps up just after each of some times."""

    times: Floats  # [step] in order
    rises: Floats  # [step, grade] shares

    def since(self, base: ArrayLike, time: ArrayLike, grade: ArrayLike) -> Floats:
        """The level at `time` over the level at `base`. The three arguments are broadcast together."""
        levels = np.cumprod(1 + np.pad(self.rises, ((1, 0), (0, 0))), axis=0)
        grade = np.asarray(grade)
        return levels[self.times.searchsorted(time), grade] / levels[self.times.searchsorted(base), grade]

    def first_rise(self, start: Floats, end: Floats, grade: Ints) -> Floats:
        """The time of each grade's first rise from `start` and before `end`, or NaN where it has none."""
        found = np.full(len(start), np.nan)
        for time, rises in zip(self.times[::-1], self.rises[::-1], strict=True):
            found[(start <= time) & (time < end) & (rises[grade] != 0)] = time
        return found


@dataclass(frozen=True)
class Slices:
    """Some consecutive periods, cut wherever something changes inside one."""

    knots: Floats  # [period + 1] the first period's start, and then each period's end
    cuts: Floats  # [slice + 1] the knots, and the times between them at which something changes

    @classmethod
    def between(cls, knots: Floats, *changes: Floats) -> "Slices":
        cuts = np.unique(np.concatenate([knots, *changes]))
        return cls(knots, cuts[(knots[0] <= cuts) & (cuts <= knots[-1])])

    def __len__(self) -> int:
        return len(self.cuts) - 1

    @cached_property
    def middles(self) -> Floats:
        return (self.cuts[:-1] + self.cuts[1:]) / 2

    @cached_property
    def years(self) -> Floats:
        """[slice] its length."""
        return np.diff(self.cuts) / 12

    @property
    def years_a_period(self) -> float:
        """For periods of one length."""
        return float(self.knots[1] - self.knots[0]) / 12

    @cached_property
    def period(self) -> Ints:
        """[slice] the period that it is in, from 0."""
        return self.knots.searchsorted(self.middles) - 1

    @cached_property
    def flow_shares(self) -> Floats:
        """[slice, period] the share of a period's moves that fall in each slice, if they are spread evenly."""
        is_inside = self.period[:, None] == np.arange(len(self.knots) - 1)
        return is_inside * np.diff(self.cuts)[:, None] / np.diff(self.knots)

    @cached_property
    def level_years(self) -> Floats:
        """[slice, knot] the years for which a level at each knot counts, if levels move in straight lines between knots."""
        along = (self.middles - self.knots[self.period]) / np.diff(self.knots)[self.period]
        weights, rows = np.zeros((len(self), len(self.knots))), np.arange(len(self))
        weights[rows, self.period] = 1 - along
        weights[rows, self.period + 1] = along
        return weights * self.years[:, None]

    def step_over_line(self, times: Floats, periods: Ints) -> Floats:
        """[move, slice] the years that a start at each time adds, beyond a straight line across its period.

        Someone who starts on a quarter's first day works 1/4 of a year in it, where the line gives 1/8.
        """
        worked = np.maximum(self.cuts[1:] - np.maximum(times[:, None], self.cuts[:-1]), 0) / 12
        from_each_knot_on = self.level_years[:, ::-1].cumsum(axis=1)[:, ::-1]
        return worked - from_each_knot_on[:, periods + 1].T

    def accrued(self, groups: Ints, starts: Floats, ends: Floats, rates: Floats) -> Floats:
        """[group, slice] what accrues when each of some yearly rates runs from its start to its end."""
        times = np.clip(np.concatenate([starts, ends]), self.cuts[0], self.cuts[-1])
        changes, groups = np.concatenate([rates, -rates]), np.tile(groups, 2)
        place = np.minimum(self.cuts.searchsorted(times, side="right") - 1, len(self) - 1)
        in_own_slice = self._summed(groups, place, changes * (self.cuts[place + 1] - times) / 12)
        net_changes = self._summed(groups, place, changes)
        running_at_start = net_changes.cumsum(axis=1) - net_changes
        return in_own_slice + running_at_start * self.years

    def counted(self, groups: Ints, times: Floats, counts: Floats) -> Floats:
        """[group, slice] the events in each slice. One on a cut belongs to the slice that starts there."""
        place = self.cuts.searchsorted(times, side="right") - 1
        is_inside = (place >= 0) & (place < len(self))
        return self._summed(groups, np.where(is_inside, place, 0), counts * is_inside)

    def _summed(self, groups: Ints, place: Ints, amounts: Floats) -> Floats:
        size = (groups.max() + 1) * len(self)
        return np.bincount(groups * len(self) + place, amounts, size).reshape(-1, len(self))
