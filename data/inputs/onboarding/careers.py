"""A table's rows in order of person and date, under one guess at which columns those are."""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import rel_entr

from data.inputs.reading.cells import Cells

MOST_CODES = 30  # A column with more distinct values than this is not taken to hold codes.
SAME_DAY_BY_CHANCE = 0.01  # The chance that two unrelated dates are within a day of each other.
TODAY = float((pd.Timestamp.today() - pd.Timestamp(0)).days)  # In days since 1970.


def day_numbers(cells: Cells, header: str) -> np.ndarray:
    """Return a column of dates as days since 1970, with NaN for no date, as [row]."""
    return (cells.dates[header].days - pd.Timestamp(0)).dt.days.to_numpy(float, na_value=np.nan)


class Careers:
    """The rows of a table, grouped by the column `person` and ordered by the column `date`.

    A link is two consecutive rows of one person. Arrays are [row], in the table's order, unless they say otherwise.
    """

    def __init__(self, cells: Cells, person: str, date: str | None = None) -> None:
        self.cells = cells
        self.person = person
        self.date = date
        self.person_codes = cells.codes[person]  # A number for each person, and -1 where the cell is empty.
        self.days = day_numbers(cells, date) if date else np.zeros(len(cells))

        order = np.lexsort((self.days, self.person_codes))
        is_usable = (self.person_codes[order] >= 0) & ~np.isnan(self.days[order])
        # The positions of the rows that have both a person and a date, in order of person and then of date.
        self.ordered_rows = order[is_usable]

        is_linked = self.person_codes[self.ordered_rows[1:]] == self.person_codes[self.ordered_rows[:-1]]
        # The positions of the two rows of each link, as [link].
        self.earlier = self.ordered_rows[:-1][is_linked]
        self.later = self.ordered_rows[1:][is_linked]

    @property
    def person_count(self) -> int:
        """The number of people. Each has one link fewer than they have rows."""
        return len(self.ordered_rows) - len(self.later)

    @cached_property
    def is_first(self) -> np.ndarray:
        """Whether each row is on its person's first date."""
        return self.days == self.per_person(self.days, "min")

    @cached_property
    def is_last(self) -> np.ndarray:
        """Whether each row is on its person's last date."""
        return self.days == self.per_person(self.days, "max")

    def per_person(self, values: np.ndarray, summary: str) -> np.ndarray:
        """Return on each row a summary of all its person's `values`. `summary` is pandas' name for it, such as "min"."""
        return pd.Series(values, dtype=float).groupby(self.person_codes).transform(summary).to_numpy()

    @cached_property
    def date_index(self) -> np.ndarray:
        """The position of each row's date among the table's distinct dates, from 0."""
        return np.unique(self.days[self.ordered_rows]).searchsorted(self.days)

    @property
    def date_count(self) -> int:
        """The number of distinct dates."""
        return int(self.date_index[self.ordered_rows].max(initial=-1)) + 1

    @cached_property
    def date_gaps(self) -> np.ndarray:
        """How many of the table's dates each link moves on, as [link]: 0 on the same date, 1 on the next, and so on."""
        return self.date_index[self.later] - self.date_index[self.earlier]

    def steadiness(self, header: str) -> float:
        """Return the share of links that have the same value at both ends, among those that have a value at both."""
        before = self.cells.codes[header][self.earlier]
        after = self.cells.codes[header][self.later]
        has_both = (before >= 0) & (after >= 0)
        if not has_both.any():
            return 1
        return float((before == after)[has_both].mean())

    def contiguity(self, end: str) -> float:
        """Return the share of links whose earlier row ends on the later row's date, or on the day before.

        `end` is the header of the rows' end dates. Links within one date are not counted.
        """
        if not self.date_gaps.any():
            return 0
        ends = day_numbers(self.cells, end)[self.earlier]
        is_contiguous = np.isin(self.days[self.later] - ends, (0, 1))
        return float(is_contiguous[self.date_gaps > 0].mean())

    @cached_property
    def agreement(self) -> float:
        """How much better each person's rows agree than they would by chance, as a log likelihood ratio.

        Under the true identifier and date, a hire date stays the same, each row ends as the next begins, and the first
        row has a code of its own. Under any other, linked rows belong to strangers.
        """
        if not len(self.later):
            return 0
        others = [header for header in self.cells.rows if header not in (self.person, self.date)]
        total = sum(self._evidence_from_steadiness(header) for header in others)
        if self.date:
            date_headers = [header for header in others if header in self.cells.dates]
            code_headers = [header for header in others if self.cells.distinct(header) <= MOST_CODES]
            total += sum(self._evidence_from_matching_dates(header) for header in date_headers)
            total += sum(self._evidence_from_first_row_codes(header) for header in code_headers)
        return total

    def _evidence_from_steadiness(self, header: str) -> float:
        """Return the evidence that a column stays the same along links more often than between two random rows."""
        codes = self.cells.codes[header]
        filled_links = int(((codes[self.earlier] >= 0) & (codes[self.later] >= 0)).sum())
        value_shares = np.bincount(codes[codes >= 0]) / max((codes >= 0).sum(), 1)
        same_by_chance = float(value_shares @ value_shares)
        return _log_likelihood_ratio(filled_links, self.steadiness(header), same_by_chance)

    def _evidence_from_matching_dates(self, header: str) -> float:
        """Return the evidence that a column of dates holds the end of each row, or the date of each person's first row."""
        links_across_dates = int((self.date_gaps > 0).sum())
        as_row_end = _log_likelihood_ratio(links_across_dates, self.contiguity(header), SAME_DAY_BY_CHANCE)

        is_first_of_several = self.is_first & ~self.is_last
        share_on_first_date = 0.0
        if is_first_of_several.any() and self.steadiness(header) > 0.9:
            is_same_day = day_numbers(self.cells, header) == self.days
            share_on_first_date = float(is_same_day[is_first_of_several].mean())
        as_hire_date = _log_likelihood_ratio(int(is_first_of_several.sum()), share_on_first_date, SAME_DAY_BY_CHANCE)
        return as_row_end + as_hire_date

    def _evidence_from_first_row_codes(self, header: str) -> float:
        """Return the evidence that a column of codes tells whether a row is its person's first.

        It is sum(observed * ln(observed / expected)) over the table that counts rows by code and by whether they are
        first, where `expected` assumes that the two are independent. One is taken off for each code, to allow for chance.
        """
        codes = self.cells.codes[header][self.ordered_rows] + 1  # An empty cell becomes the code 0.
        table_positions = 2 * codes + self.is_first[self.ordered_rows]
        observed = np.bincount(table_positions, minlength=2 * codes.max() + 2).reshape(-1, 2)  # [code, is first]
        expected = np.outer(observed.sum(axis=1), observed.sum(axis=0)) / observed.sum()
        return max(float(rel_entr(observed, expected).sum()) - len(observed), 0)


def _log_likelihood_ratio(trials: int, share: float, chance: float) -> float:
    """Return the evidence that trials succeed more often than by chance, or 0 if they do not.

    With n `trials`, of which the `share` p succeeded, and the `chance` q of success, it is

        n * (p * ln(p / q) + (1 - p) * ln((1 - p) / (1 - q))).
    """
    if not trials or share <= chance or chance >= 1:
        return 0
    return trials * float(rel_entr(share, chance) + rel_entr(1 - share, 1 - chance))
