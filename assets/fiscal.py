"""The records' dates, the fiscal years and the stated rises, on the scale of months that costs are counted on.

A "time" here is 12 * year + month + the share of that month that has passed, so every month has a length of 1. The end of
31 December 2025, which is also the start of 1 January 2026, is 12 * 2026 + 1.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from data.periods import month_end
from data.settings import ALL, Settings
from models.base import Floats, Ints
from models.finance.accrual import Index

MONTH_END_TOLERANCE = 0.35  # months; records this near to a month's end stand for it
INSTANT = 1e-6  # months

MoneySetting = float | Mapping[str, float]  # one value for all grades, or values by the grade's name


def _in_months(days: Iterable[Any]) -> Floats:
    """The time at the end of each day. A missing day gives NaN."""
    dates = pd.DatetimeIndex(days)
    return np.asarray(dates.year * 12 + dates.month + dates.day / dates.days_in_month, float)


@dataclass(frozen=True)
class FiscalCalendar:
    """Converts between days, times in months and fiscal years. A fiscal year is named for the calendar year of its end."""

    settings: Settings
    dates: pd.DatetimeIndex  # the dates of the records, in order

    @classmethod
    def of(cls, settings: Settings, headcount: pd.DataFrame) -> "FiscalCalendar":
        return cls(settings, pd.DatetimeIndex(headcount.date.unique()).sort_values())

    @cached_property
    def knots(self) -> Floats:
        """The time that each date of the records stands for, as [date]. A date near a month's end stands for that end."""
        times = _in_months(self.dates)
        month_ends = times.round()
        return np.where(abs(times - month_ends) <= MONTH_END_TOLERANCE, month_ends, times)

    @property
    def today(self) -> float:
        """The time of the last date of the records."""
        return float(self.knots[-1])

    def times(self, days: Iterable[Any]) -> Floats:
        """The time at the end of each day, kept between the knots of the records' dates on either side of that day."""
        days = pd.DatetimeIndex(days)
        bounds = np.concatenate([[-np.inf], self.knots, [np.inf]])
        # A day that is itself a date of the records has that date on both sides.
        earliest = bounds[self.dates.searchsorted(days, side="right")]
        latest = bounds[self.dates.searchsorted(days, side="left") + 1]
        return np.clip(_in_months(days), earliest, latest)

    def year_of(self, times: Floats) -> Ints:
        """The fiscal year that each time falls in."""
        first_month = self.settings.year_starts
        starting_years = ((times - first_month) // 12).astype(int)
        return starting_years if first_month == 1 else starting_years + 1

    def end_of(self, year: int) -> float:
        """The time at which a fiscal year ends."""
        return 12 * year + self._last_month + 1

    def last_day_of(self, year: int) -> date:
        return month_end(year, self._last_month)

    def year_ends(self, until: float) -> Floats:
        """The times at which fiscal years end, from the records' first date to `until`."""
        ends = np.arange(self.settings.year_starts, until + INSTANT, 12)
        return ends[ends >= self.knots[0]]

    def whole_years(self, until: float) -> list[int]:
        """The fiscal years that lie wholly between the records' first date and `until`."""
        # The first end closes a year that began before the records.
        last_months = self.year_ends(until)[1:] - 1
        return self.year_of(last_months).tolist()

    def index(self, rises: Mapping[str, MoneySetting], until: float) -> Index:
        """Each grade's level of pay or of prices over time, from a setting such as `pay_rises` or `inflation`."""
        names = self.settings.grade_names
        rises_by_day = self._rises_by_day(rises, until)
        days = sorted(rises_by_day)
        day_starts = self.times([day - timedelta(days=1) for day in days])
        # The records of any date hold every rise up to their own day, so a rise must come before their knot.
        next_records = self.dates.searchsorted(pd.DatetimeIndex(days))
        next_knots = np.append(self.knots, np.inf)[next_records]
        times = np.minimum(day_starts, next_knots - INSTANT)
        shares = np.array([[rises_by_day[day].get(name, 0.0) for name in names] for day in days])
        return Index(times, shares.reshape(len(days), len(names)))

    @property
    def _last_month(self) -> int:
        """The month with which a fiscal year ends, from 1 to 12."""
        first_month = self.settings.year_starts
        return 12 if first_month == 1 else first_month - 1

    def _rises_by_day(self, rises: Mapping[str, MoneySetting], until: float) -> dict[date, dict[str, float]]:
        """Each day's rise by grade.

        A key such as "04-01" repeats every year. A dated one such as "2026-04-01" takes its place on that day.
        """
        first_year = self.dates[0].year
        priced_on = self.settings.plans.grades.money.priced_on
        if priced_on:
            first_year = min(first_year, priced_on.year)
        years = range(first_year, int(until // 12) + 1)

        rises_by_day: dict[date, dict[str, float]] = {}
        # The yearly keys are the shorter, so they come first and the dated ones overwrite them.
        for key in sorted(rises, key=len):
            is_dated = len(key) > len("04-01")
            days = [key] if is_dated else [f"{year}-{key}" for year in years]
            rise_by_grade = by_grade_name(rises[key], self.settings.grade_names)
            for day in days:
                rises_by_day.setdefault(date.fromisoformat(day), {}).update(rise_by_grade)
        return rises_by_day


def by_grade_name(setting: MoneySetting, names: list[str]) -> dict[str, float]:
    """A money setting for each grade that it covers. In a mapping, `all` stands for the grades that are not named."""
    if not isinstance(setting, Mapping):
        return dict.fromkeys(names, setting)
    values = {}
    for name in names:
        if name in setting:
            values[name] = setting[name]
        elif ALL in setting:
            values[name] = setting[ALL]
    return values
