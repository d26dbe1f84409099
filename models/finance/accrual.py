"""Adding up pay and people over time.

Time is cut into slices, so that no period, fiscal year or pay award starts inside one. A knot is a time at which
a period starts or ends. Times are in months.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from models.base import Floats, Ints


@dataclass(frozen=True)
class Index:
    """A level of pay or of prices for each grade, which steps up just after each of some times."""

    times: Floats  # The time of each step, in order.
    rises: Floats  # Each rise as a share of the level before it, as [step, grade].

    def since(self, base: ArrayLike, time: ArrayLike, grade: ArrayLike) -> Floats:
        """The level at `time` over the level at `base`. The three arguments are broadcast together."""
        rises_from_zero = np.pad(self.rises, ((1, 0), (0, 0)))
        levels = np.cumprod(1 + rises_from_zero, axis=0)  # [steps taken, grade]
        grade = np.asarray(grade)
        return levels[self.times.searchsorted(time), grade] / levels[self.times.searchsorted(base), grade]

    def first_rise(self, start: Floats, end: Floats, grade: Ints) -> Floats:
        """The time of each grade's first rise from `start` and before `end`, or NaN where it has none."""
        first_times = np.full(len(start), np.nan)
        # The steps are taken from the last, so that an earlier rise overwrites a later one.
        for time, rises in zip(self.times[::-1], self.rises[::-1], strict=True):
            first_times[(start <= time) & (time < end) & (rises[grade] != 0)] = time
        return first_times


@dataclass(frozen=True)
class Slices:
    """Some consecutive periods, cut wherever something changes inside one."""

    knots: Floats  # The first period's start, and then each period's end.
    cuts: Floats  # The slices' boundaries: the knots, and the times between them at which something changes.

    @classmethod
    def between(cls, knots: Floats, *changes: Floats) -> "Slices":
        """The periods between the knots, cut at each of the times in `changes` that falls inside them."""
        cuts = np.unique(np.concatenate([knots, *changes]))
        return cls(knots, cuts[(knots[0] <= cuts) & (cuts <= knots[-1])])

    def __len__(self) -> int:
        return len(self.cuts) - 1

    @cached_property
    def middles(self) -> Floats:
        """The time at the middle of each slice."""
        return (self.cuts[:-1] + self.cuts[1:]) / 2

    @cached_property
    def years(self) -> Floats:
        """The length of each slice in years."""
        return np.diff(self.cuts) / 12

    @property
    def years_a_period(self) -> float:
        """The length of a period in years, where all periods have one length."""
        return float(self.knots[1] - self.knots[0]) / 12

    @cached_property
    def period(self) -> Ints:
        """The period that each slice is in, counted from 0."""
        return self.knots.searchsorted(self.middles) - 1

    @cached_property
    def flow_shares(self) -> Floats:
        """The share of a period's moves that fall in each slice if they are spread evenly, as [slice, period]."""
        is_inside = self.period[:, None] == np.arange(len(self.knots) - 1)
        return is_inside * np.diff(self.cuts)[:, None] / np.diff(self.knots)

    @cached_property
    def level_years(self) -> Floats:
        """The years for which the level at each knot counts, as [slice, knot].

        A level, such as the headcount, is taken to move in a straight line between knots. So this matrix times the headcount
        at each knot gives the person-years in each slice.
        """
        share_elapsed = (self.middles - self.knots[self.period]) / np.diff(self.knots)[self.period]
        slices = np.arange(len(self))
        weights = np.zeros((len(self), len(self.knots)))
        weights[slices, self.period] = 1 - share_elapsed
        weights[slices, self.period + 1] = share_elapsed
        return weights * self.years[:, None]

    def extra_years_of_dated_starts(self, times: Floats, periods: Ints) -> Floats:
        """The years that a start at each time adds beyond a straight line across its period, as [move, slice].

        Someone who starts on a quarter's first day works 1/4 of a year in it, where the line gives 1/8.
        """
        working_from = np.maximum(times[:, None], self.cuts[:-1])
        years_worked = np.maximum(self.cuts[1:] - working_from, 0) / 12
        from_each_knot_on = self.level_years[:, ::-1].cumsum(axis=1)[:, ::-1]
        years_on_the_line = from_each_knot_on[:, periods + 1].T
        return years_worked - years_on_the_line

    def accrued(self, groups: Ints, starts: Floats, ends: Floats, rates: Floats) -> Floats:
        """What accrues when each of some yearly rates runs from its start to its end, as [group, slice]."""
        # Each rate becomes two changes in its group's running rate: a rise at its start and a fall at its end.
        times = np.clip(np.concatenate([starts, ends]), self.cuts[0], self.cuts[-1])
        changes = np.concatenate([rates, -rates])
        groups = np.tile(groups, 2)
        slice_number = np.minimum(self.cuts.searchsorted(times, side="right") - 1, len(self) - 1)

        months_left_in_slice = self.cuts[slice_number + 1] - times
        from_changes_in_slice = self._summed(groups, slice_number, changes * months_left_in_slice / 12)
        net_changes = self._summed(groups, slice_number, changes)
        rate_at_start = net_changes.cumsum(axis=1) - net_changes
        return from_changes_in_slice + rate_at_start * self.years

    def counted(self, groups: Ints, times: Floats, counts: Floats) -> Floats:
        """The events in each slice, as [group, slice]. An event on a cut belongs to the slice that starts there."""
        slice_number = self.cuts.searchsorted(times, side="right") - 1
        is_inside = (slice_number >= 0) & (slice_number < len(self))
        return self._summed(groups, np.where(is_inside, slice_number, 0), np.where(is_inside, counts, 0))

    def _summed(self, groups: Ints, slice_number: Ints, amounts: Floats) -> Floats:
        """The amounts added up, as [group, slice]."""
        size = (groups.max() + 1) * len(self)
        return np.bincount(groups * len(self) + slice_number, amounts, size).reshape(-1, len(self))
