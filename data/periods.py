"""Planning periods and calendar arithmetic."""

from calendar import monthrange
from datetime import date
from functools import lru_cache
from typing import Literal, TypeAlias

Period: TypeAlias = Literal["year", "quarter", "month"]
MONTHS: dict[Period, int] = {"year": 12, "quarter": 3, "month": 1}
DEFAULT_HORIZON: dict[Period, int] = {"year": 5, "quarter": 8, "month": 12}
NEAR_DAYS = 10  # a date this near to the end of a planned period stands for it


def month_end(year: int, month: int) -> date:
    return date(year, month, monthrange(year, month)[1])


def add_periods(day: date, count: int, period: Period) -> date:
    """The same day so many periods on; a month's last day stays a last day."""
    year, month = divmod(day.year * 12 + day.month - 1 + count * MONTHS[period], 12)
    end = month_end(year, month + 1)
    return end if day == month_end(day.year, day.month) else end.replace(day=min(day.day, end.day))


def period_end(day: date, period: Period, year_starts: int = 1) -> date:
    """The last day of the period that holds a day, in a year that starts with the month `year_starts`."""
    year, month = divmod(day.year * 12 + day.month - 1 + (year_starts - 1 - day.month) % MONTHS[period], 12)
    return month_end(year, month + 1)


def period_ends(since: date, until: date, period: Period, year_starts: int = 1) -> list[date]:
    """The period ends in a span."""
    ends = [period_end(since, period, year_starts)]
    while ends[-1] <= until:
        ends.append(add_periods(ends[-1], 1, period))
    return ends[:-1]


def in_months(day: date) -> float:
    """The end of a day on a scale where every month is one long."""
    return day.year * 12 + day.month + day.day / monthrange(day.year, day.month)[1]


@lru_cache(maxsize=4096)
def periods_between(first: date, second: date, period: Period) -> float:
    """The distance between two snapshots. One taken a few days early or late counts as on time."""
    months = in_months(second) - in_months(first)
    for unit, slack in ((MONTHS[period], 0.1 * MONTHS[period]), (1, 0.2)):
        whole = round(months / unit) * unit
        if whole and abs(months - whole) <= slack:
            return whole / MONTHS[period]
    return months / MONTHS[period]
