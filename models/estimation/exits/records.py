"""The counts that the forecast of exits is made from, and what of them was known on an earlier date."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from models.arrays import ratio
from models.base import Floats, Ints
from models.estimation.exits.hazard_design import Layout

YEARS_USED = 15
WHOLE = -1  # stands for all departments or all grades, and indexes the last row of an array, which holds their total


@dataclass(frozen=True)
class Records:
    """The rows of `work.exposure`, in order of `interval`, which is the position of a row's date.

    A row counts the `people` of one `grade`, `service` and `age` who were in post on its date, and their `exits` in the
    `years` up to the next date. On the last date `years` is NaN. Where a row is marked `at_least`, its service is a lower bound.
    """

    clock: Floats  # Each date in calendar years, so that 2025.0 is the end of 2024.
    whole: pd.DataFrame  # The rows of the whole organisation.
    by_department: pd.DataFrame  # The same people counted by `department`. It is empty if there are no departments.
    grades: int
    departments: int
    period: float  # The length of a period in years.
    min_group_size: int = 1  # The fewest people in a group whose ages may shape its forecast.
    families: tuple[int, ...] = ()  # Each grade's job family.
    exceptional: tuple[int, ...] = ()  # The intervals that say nothing of the future.

    @property
    def layout(self) -> Layout:
        return Layout(self.grades, self.families)

    def until(self, origin: int) -> "Records":
        """All that could be known on the date at position `origin`: who was in post then, but not what became of them.

        Only the last `YEARS_USED` years are kept, or one interval if that is longer.
        """
        oldest_used = int(np.searchsorted(self.clock, self.clock[origin] - YEARS_USED - 1e-6))
        first = min(oldest_used, max(origin - 1, 0))
        return replace(
            self,
            clock=self.clock[first : origin + 1],
            whole=self._rows_between(self.whole, first, origin),
            by_department=self._rows_between(self.by_department, first, origin),
            exceptional=tuple(interval - first for interval in self.exceptional if first <= interval < origin),
        )

    def with_usable_outcome(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The rows whose outcome is known and whose interval is not exceptional."""
        return rows[rows.years.notna() & ~rows.interval.isin(self.exceptional)]

    @cached_property
    def past(self) -> pd.DataFrame:
        """The whole organisation's rows that the forecast learns from."""
        return self.with_usable_outcome(self.whole)

    @cached_property
    def today(self) -> pd.DataFrame:
        """The whole organisation's rows on the last date."""
        return self.whole[self.whole.years.isna()]

    @cached_property
    def today_by_department(self) -> pd.DataFrame:
        """The departments' rows on the last date."""
        return self.by_department[self.by_department.years.isna()]

    @cached_property
    def people(self) -> Ints:
        """The people in post today, as [department, grade]. The last row is the whole organisation."""
        rows = pd.concat([self.today_by_department, self.today])
        people = np.zeros((self.departments + 1, self.grades), int)
        np.add.at(people, (rows.department.to_numpy(int), rows.grade.to_numpy(int)), rows.people.to_numpy(int))
        return people

    @cached_property
    def move_rates(self) -> Floats:
        """The moves a year for each person who does not leave, as [grade, next grade].

        An extra last column is for dismissals.
        """
        past = self.past
        grade = past.grade.to_numpy(int)
        destination = np.nan_to_num(past.next_grade.to_numpy(float), nan=self.grades).astype(int)
        destinations = self.grades + 1
        stayers = (past.people - past.exits).to_numpy(float)
        movers = np.where(destination != grade, stayers, 0.0)
        moves = np.bincount(grade * destinations + destination, movers, self.grades * destinations)
        person_years = np.bincount(grade, stayers * past.years.to_numpy(float), self.grades)
        return ratio(moves.reshape(self.grades, -1), person_years[:, None])

    def newcomers(self, years: float) -> pd.DataFrame:
        """The rows of people who are known to have served for less than so many years."""
        return self.whole[(self.whole.service < years) & ~self.whole.at_least]

    @cached_property
    def starter(self) -> Floats:
        """The service and the age in years of a typical hire, at the end of the period in which they start.

        The age is NaN if no newcomer's is known.
        """
        rows = self.newcomers(max(self.period, 0.25))
        service = np.average(rows.service, weights=rows.people) if len(rows) else self.period / 2
        ages = np.repeat(rows.age.to_numpy(float), rows.people.to_numpy(int))
        age = np.nanmedian(ages) if np.isfinite(ages).any() else np.nan
        return np.array([min(service, self.period), age])

    def _rows_between(self, rows: pd.DataFrame, first: int, origin: int) -> pd.DataFrame:
        """The rows from date `first` to date `origin`, renumbered from 0, with the outcomes of the last date erased."""
        start, today_start, end = np.searchsorted(rows.interval.to_numpy(), [first, origin, origin + 1])
        today = rows.iloc[today_start:end].assign(years=np.nan, next_grade=np.nan, exits=0)
        # The forecast for a small group would tell of its members' ages.
        is_large_group = today.groupby(["department", "grade"]).people.transform("sum") >= self.min_group_size
        today = today.assign(age=today.age.where(is_large_group))
        kept = pd.concat([rows.iloc[start:today_start], today], ignore_index=True)
        return kept.assign(interval=kept.interval - first)
