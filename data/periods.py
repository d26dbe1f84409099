"""Planning periods and calendar arithmetic."""

from calendar import monthrange
from datetime import date
from functools import lru_cache
from typing import Literal, TypeAlias

Period: TypeAlias = Literal["year", "quarter", "month"]
MONTHS: dict[Period, int] = {"year": 12, "quarter": 3, "month": 1}  # the length of each kind of period
DEFAULT_HORIZON: dict[Period, int] = {"year": 5, "quarter": 8, "month": 12}  # in periods
NEAR_DAYS = 10  # a date this near to the end of a planned period stands for it


def month_end(year: int, month: int) -> date:
    return date(year, month, monthrange(year, month)[1])


def _month_end_after(day: date, months: int) -> date:
    """The last day of the month that comes so many months after a day's own."""
    year, month_from_zero = divmod(day.year * 12 + day.month - 1 + months, 12)
    return month_end(year, month_from_zero + 1)


def add_periods(day: date, count: int, period: Period) -> date:
    """The same day of the month, `count` periods later. The last day of a month stays the last day of a month."""
    last_day = _month_end_after(day, count * MONTHS[period])
    if day == month_end(day.year, day.month):
        return last_day
    return last_day.replace(day=min(day.day, last_day.day))


def period_end(day: date, period: Period, year_starts: int = 1) -> date:
    """The last day of the period that holds a day, in a year that starts with the month `year_starts`."""
    months_left = (year_starts - 1 - day.month) % MONTHS[period]
    return _month_end_after(day, months_left)


def period_ends(since: date, until: date, period: Period, year_starts: int = 1) -> list[date]:
    """Every period's end from `since` to `until`, both included."""
    ends = []
    end = period_end(since, period, year_starts)
    while end <= until:
        ends.append(end)
        end = add_periods(end, 1, period)
    return ends


def in_months(day: date) -> float:
    """The end of a day as a number of months, on a scale where every month has the length 1."""
    days_in_month = monthrange(day.year, day.month)[1]
    return day.year * 12 + day.month + day.day / days_in_month


@lru_cache(maxsize=4096)
def periods_between(first: date, second: date, period: Period) -> float:
    """The periods between two snapshots. One that was taken a few days early or late counts as on time.

    The distance is rounded to whole periods if it is within a tenth of a period of them, or else to whole months if it is
    within a fifth of a month. It is never rounded to zero.
    """
    months = in_months(second) - in_months(first)
    period_months = MONTHS[period]
    for step, tolerance in ((period_months, 0.1 * period_months), (1, 0.2)):
        rounded = round(months / step) * step
        if rounded and abs(months - rounded) <= tolerance:
            return rounded / period_months
    return months / period_months
