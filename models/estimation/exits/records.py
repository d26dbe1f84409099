"""The counts that the forecast is made from, and what of them was known on an earlier date."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from models.arrays import ratio
from models.base import Floats, Ints
from models.estimation.exits.hazard import Layout

YEARS_USED = 15
WHOLE = -1  # in place of a department or a grade


@dataclass(frozen=True)
class Records:
    """`work.exposure`, in order of `interval`, which is the position of a row's date.

    Where a row is marked `at_least`, its service is a lower bound.
    """

    clock: Floats  # [date] in calendar years: 2025.0 is the end of 2024
    whole: pd.DataFrame
    parts: pd.DataFrame  # the same people, with their `department`; empty if there are none
    grades: int
    departments: int
    period: float  # years
    least: int = 1  # people in a group whose ages may shape its forecast
    families: tuple[int, ...] = ()  # each grade's
    exceptional: tuple[int, ...] = ()  # the intervals that say nothing of the future

    @property
    def layout(self) -> Layout:
        return Layout(self.grades, self.families)

    def until(self, origin: int) -> "Records":
        """All that could be known on one date: who was in post then, but not what became of them."""
        first = min(int(np.searchsorted(self.clock, self.clock[origin] - YEARS_USED - 1e-6)), max(origin - 1, 0))

        def known(rows: pd.DataFrame) -> pd.DataFrame:
            start, middle, end = np.searchsorted(rows.interval.to_numpy(), [first, origin, origin + 1])
            today = rows.iloc[middle:end].assign(years=np.nan, next_grade=np.nan, exits=0)
            # The forecast for a small group would tell of its members' ages.
            crowded = today.groupby(["department", "grade"]).people.transform("sum") >= self.least
            rows = pd.concat([rows.iloc[start:middle], today.assign(age=today.age.where(crowded))], ignore_index=True)
            return rows.assign(interval=rows.interval - first)

        return replace(
            self,
            clock=self.clock[first : origin + 1],
            whole=known(self.whole),
            parts=known(self.parts),
            exceptional=tuple(each - first for each in self.exceptional if first <= each < origin),
        )

    def telling(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Those whose outcome is known, and is not exceptional."""
        return rows[rows.years.notna() & ~rows.interval.isin(self.exceptional)]

    @cached_property
    def past(self) -> pd.DataFrame:
        return self.telling(self.whole)

    @cached_property
    def today(self) -> pd.DataFrame:
        return self.whole[self.whole.years.isna()]

    @cached_property
    def parts_today(self) -> pd.DataFrame:
        return self.parts[self.parts.years.isna()]

    @cached_property
    def people(self) -> Ints:
        """[department, grade] in post today; the last row is the whole organisation."""
        rows, people = pd.concat([self.parts_today, self.today]), np.zeros((self.departments + 1, self.grades), int)
        np.add.at(people, (rows.department.to_numpy(int), rows.grade.to_numpy(int)), rows.people.to_numpy(int))
        return people

    @cached_property
    def moves(self) -> Floats:
        """[grade, next grade] moves a year for each person who does not leave. An extra last column is for dismissals."""
        past, grades = self.past, self.grades
        grade, stayed = past.grade.to_numpy(int), (past.people - past.exits).to_numpy(float)
        to = np.nan_to_num(past.next_grade.to_numpy(float), nan=grades).astype(int)
        moves = np.bincount(grade * (grades + 1) + to, stayed * (to != grade), grades * (grades + 1)).reshape(
            grades, -1
        )
        return ratio(moves, np.bincount(grade, stayed * past.years.to_numpy(float), grades)[:, None])

    def newcomers(self, years: float) -> pd.DataFrame:
        """The rows of those who are known to have served less."""
        return self.whole[(self.whole.service < years) & ~self.whole.at_least]

    @cached_property
    def starter(self) -> Floats:
        """The service and age in years, NaN if unknown, of a typical hire at the end of the period in which they start."""
        rows = self.newcomers(max(self.period, 0.25))
        service = np.average(rows.service, weights=rows.people) if len(rows) else self.period / 2
        ages = np.repeat(rows.age.to_numpy(float), rows.people.to_numpy(int))
        return np.array([min(service, self.period), np.nanmedian(ages) if np.isfinite(ages).any() else np.nan])
