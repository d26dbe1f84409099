"""A table's rows in order of person and date, under one guess at which columns those are."""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import rel_entr

from data.inputs.reading.cells import Cells

FEW_VALUES = 30  # in a column of codes
SAME_DAY_BY_CHANCE = 0.01  # that two unrelated dates are within a day of each other


def day_numbers(cells: Cells, header: str) -> np.ndarray:
    """[row] days since 1970, or NaN."""
    return (cells.dates[header].days - pd.Timestamp(0)).dt.days.to_numpy(float, na_value=np.nan)


TODAY = float((pd.Timestamp.today() - pd.Timestamp(0)).days)


class Careers:
    """Arrays are [row] unless they say otherwise. A link is two consecutive rows of one person."""

    def __init__(self, cells: Cells, person: str, date: str | None = None) -> None:
        self.cells, self.person, self.date = cells, person, date
        self.people = cells.codes[person]
        self.days = day_numbers(cells, date) if date else np.zeros(len(cells))
        order = np.lexsort((self.days, self.people))
        self.rows = order[(self.people[order] >= 0) & ~np.isnan(self.days[order])]
        is_linked = self.people[self.rows[1:]] == self.people[self.rows[:-1]]
        self.earlier, self.later = self.rows[:-1][is_linked], self.rows[1:][is_linked]  # [link]

    @property
    def count(self) -> int:
        return len(self.rows) - len(self.later)

    @cached_property
    def is_first(self) -> np.ndarray:
        return self.days == self.for_each_person(self.days, "min")

    @cached_property
    def is_last(self) -> np.ndarray:
        return self.days == self.for_each_person(self.days, "max")

    def for_each_person(self, values: np.ndarray, summary: str) -> np.ndarray:
        """On each row, a summary of all its person's values, such as their min."""
        return pd.Series(values, dtype=float).groupby(self.people).transform(summary).to_numpy()

    @cached_property
    def steps(self) -> np.ndarray:
        """The position of the row's date among all the dates."""
        return np.unique(self.days[self.rows]).searchsorted(self.days)

    @property
    def dates(self) -> int:
        return int(self.steps[self.rows].max(initial=-1)) + 1

    @cached_property
    def gaps(self) -> np.ndarray:
        """[link] 0 on the same date, 1 on the next, and so on."""
        return self.steps[self.later] - self.steps[self.earlier]

    def steadiness(self, header: str) -> float:
        """The share of the links that have the same value at both ends, of those that have one at both."""
        before, after = self.cells.codes[header][self.earlier], self.cells.codes[header][self.later]
        has_both = (before >= 0) & (after >= 0)
        return float((before == after)[has_both].mean()) if has_both.any() else 1

    def contiguity(self, end: str) -> float:
        """The share of the links whose earlier row ends on, or on the eve of, the later one's date."""
        ends = day_numbers(self.cells, end)[self.earlier]
        return float(np.isin(self.days[self.later] - ends, (0, 1))[self.gaps > 0].mean()) if self.gaps.any() else 0

    @cached_property
    def agreement(self) -> float:
        """How much better each person's rows agree than chance would have it, as a log likelihood ratio.

        Under the true identifier and date, a hire date stays the same, each row ends as the next begins, and the first row
        has a code of its own. Under any other, linked rows are strangers.
        """
        if not len(self.later):
            return 0
        others = [header for header in self.cells.rows if header not in (self.person, self.date)]
        total = sum(self._staying_the_same(header) for header in others)
        if self.date:
            total += sum(self._meeting(header) for header in others if header in self.cells.dates)
            total += sum(
                self._marking_the_first(header) for header in others if self.cells.distinct(header) <= FEW_VALUES
            )
        return total

    def _staying_the_same(self, header: str) -> float:
        codes = self.cells.codes[header]
        links = int(((codes[self.earlier] >= 0) & (codes[self.later] >= 0)).sum())
        shares = np.bincount(codes[codes >= 0]) / max((codes >= 0).sum(), 1)
        return _surprise(links, self.steadiness(header), float(shares @ shares))

    def _meeting(self, header: str) -> float:
        """For a column of dates that may end each row, or that may be the day of each person's first."""
        days, first = day_numbers(self.cells, header), self.is_first & ~self.is_last
        starts = float((days == self.days)[first].mean()) if first.any() and self.steadiness(header) > 0.9 else 0
        ending = _surprise(int((self.gaps > 0).sum()), self.contiguity(header), SAME_DAY_BY_CHANCE)
        return ending + _surprise(int(first.sum()), starts, SAME_DAY_BY_CHANCE)

    def _marking_the_first(self, header: str) -> float:
        """The information that a code gives on whether a row is its person's first, less what chance would give."""
        codes = self.cells.codes[header][self.rows] + 1
        joint = np.bincount(2 * codes + self.is_first[self.rows], minlength=2 * codes.max() + 2).reshape(-1, 2)
        expected = np.outer(joint.sum(axis=1), joint.sum(axis=0)) / joint.sum()
        return max(float(rel_entr(joint, expected).sum()) - len(joint), 0)


def _surprise(tries: int, share: float, chance: float) -> float:
    """The log likelihood ratio for a share of successes, where that is more than chance gives."""
    if not tries or share <= chance or chance >= 1:
        return 0
    return tries * float(rel_entr(share, chance) + rel_entr(1 - share, 1 - chance))
