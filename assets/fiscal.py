"""The records' dates, the fiscal years and the stated rises, on the scale of months that costs are counted on."""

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

NEAR = 0.35  # months; records this near to a month's end stand for it
INSTANT = 1e-6  # months


def _in_months(days: Iterable[Any]) -> Floats:
    """The end of each day, where every month is one long. A missing day gives NaN."""
    found = pd.DatetimeIndex(days)
    return np.asarray(found.year * 12 + found.month + found.day / found.days_in_month, float)


@dataclass(frozen=True)
class FiscalCalendar:
    settings: Settings
    dates: pd.DatetimeIndex  # of the records, in order

    @classmethod
    def of(cls, settings: Settings, headcount: pd.DataFrame) -> "FiscalCalendar":
        return cls(settings, pd.DatetimeIndex(headcount.date.unique()).sort_values())

    @cached_property
    def knots(self) -> Floats:
        """[date] the time that each date of the records stands for."""
        times = _in_months(self.dates)
        return np.where(abs(times - times.round()) <= NEAR, times.round(), times)

    @property
    def today(self) -> float:
        return float(self.knots[-1])

    def times(self, days: Iterable[Any]) -> Floats:
        """The end of each day, kept between the knots of the records' dates on either side of it."""
        days = pd.DatetimeIndex(days)
        bounds = np.concatenate([[-np.inf], self.knots, [np.inf]])
        # A day that is itself a date of the records has that date on both sides.
        earliest = bounds[self.dates.searchsorted(days, side="right")]
        latest = bounds[self.dates.searchsorted(days, side="left") + 1]
        return np.clip(_in_months(days), earliest, latest)

    def year_of(self, times: Floats) -> Ints:
        """The fiscal year of each time, by the calendar year in which it ends."""
        starts = self.settings.year_starts
        return ((times - starts) // 12).astype(int) + int(starts > 1)

    def end_of(self, year: int) -> float:
        return 12 * year + (self.settings.year_starts - 1 or 12) + 1

    def last_day_of(self, year: int) -> date:
        return month_end(year, self.settings.year_starts - 1 or 12)

    def year_ends(self, until: float) -> Floats:
        """The ends of the fiscal years from the records' first date on."""
        ends = np.arange(self.settings.year_starts, until + INSTANT, 12)
        return ends[ends >= self.knots[0]]

    def whole_years(self, until: float) -> list[int]:
        return self.year_of(self.year_ends(until)[1:] - 1).tolist()

    def index(self, rises: Mapping[str, float | Mapping[str, float]], until: float) -> Index:
        """From a setting such as `pay_rises`. A dated rise takes the place of the yearly one on the same day."""
        names, priced_on = self.settings.grade_names, self.settings.plans.grades.money.priced_on
        first_year = min(self.dates[0].year, priced_on.year if priced_on else date.max.year)
        by_day: dict[date, dict[str, float]] = {}
        for text, rise in sorted(rises.items(), key=lambda pair: len(pair[0])):  # the yearly ones first
            is_dated = len(text) > len("04-01")
            for day in [text] if is_dated else [f"{year}-{text}" for year in range(first_year, int(until // 12) + 1)]:
                by_day.setdefault(date.fromisoformat(day), {}).update(by_grade_name(rise, names))
        days = sorted(by_day)
        times = self.times([day - timedelta(days=1) for day in days])
        # The records of any date hold every rise up to their own day.
        next_knot = np.append(self.knots, np.inf)[self.dates.searchsorted(pd.DatetimeIndex(days))]
        shares = np.array([[by_day[day].get(name, 0.0) for name in names] for day in days])
        return Index(np.minimum(times, next_knot - INSTANT), shares.reshape(len(days), len(names)))


def by_grade_name(setting: float | Mapping[str, float], names: list[str]) -> dict[str, float]:
    """A money setting for each grade that it covers. In a mapping, `all` stands for the grades that are not named."""
    given = setting if isinstance(setting, Mapping) else {ALL: setting}
    return {name: given[name if name in given else ALL] for name in names if name in given or ALL in given}
