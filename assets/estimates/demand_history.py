"""One segment's past demand by period, and what can be forecast from it or from any earlier part of it."""

from dataclasses import asdict
from datetime import date

import numpy as np
import pandas as pd

from data.periods import MONTHS, Period, add_periods, in_months
from data.settings.exceptional import Exceptional, is_exceptional
from models.base import Ints
from models.estimation.demand import FEWEST, forecast, shocks
from models.estimation.volumes import Volumes

MOST_ORIGINS = 60
YEARS_AHEAD = 2  # in the backtest


class DemandHistory:
    """Periods are numbered from the month end nearest to the last date of the people records, so the first to plan is 1."""

    def __init__(self, daily: Volumes, today: date, period: Period, exceptional: tuple[Exceptional, ...]) -> None:
        self.daily, self.period, self.months = daily, period, MONTHS[period]
        self.periods_a_year = 12 // self.months
        self.anchor = (pd.Timestamp(today) + pd.offsets.MonthEnd(0 if today.day > 15 else -1)).date()
        self.first, self.last = (self._period_of(day) for day in daily.by_day.index[[0, -1]])
        numbers = np.arange(self.first, self.last + 1)
        past = daily.by_period(self.ends(numbers), self.months).set_axis(numbers)
        self.is_whole = past.used
        is_ordinary = ~is_exceptional(exceptional, "demand", self.ends(numbers - 1), pd.DatetimeIndex(past.date))
        self.past = past.assign(used=past.used & is_ordinary)
        self.totals = (past.volume / past.coverage).where(self.past.used)  # by number, as if each period were whole
        self.by_working_day = self.totals / daily.working_days(pd.DatetimeIndex(past.date), self.months)

    def ends(self, numbers: Ints) -> pd.DatetimeIndex:
        return pd.to_datetime([add_periods(self.anchor, int(number), self.period) for number in numbers])

    def forecast(self, numbers: Ints, *, until: int | None = None, shift: int = 0) -> pd.DataFrame:
        """From the periods up to `until`. With a `shift`, periods so much later stand in. Empty with too little history."""
        history = self.by_working_day.loc[:until]
        if history.notna().sum() < FEWEST:
            return pd.DataFrame()
        ahead = pd.DataFrame(
            asdict(forecast(history.to_numpy(), numbers + shift - self.first, self.periods_a_year, self.period))
        )
        days = self.daily.working_days(self.ends(numbers), self.months)
        ahead[["mean", "lower", "upper"]] *= days[:, None]
        return ahead.assign(working_days=days / self.daily.usual_days(self.months))

    def backtest(self, together: int = 1) -> pd.DataFrame:
        """At each origin that has over two years behind it. With `together`, periods are added up so many at a time."""
        yearly, rows = self.periods_a_year, []
        used = self.totals.dropna().index
        origins = [origin for origin in used[max(2 * yearly, FEWEST) : -1] if origin % together == 0]
        for origin in origins[-MOST_ORIGINS:]:
            numbers = origin + np.arange(1, YEARS_AHEAD * yearly + 1)
            ahead = self.forecast(numbers, until=origin)
            figures = {
                "predicted": ahead["mean"],
                "low": ahead.lower,
                "high": ahead.upper,
                # Beyond a year, the latest such period that was known at the origin.
                "naive": self.totals.reindex(origin - yearly + 1 + (numbers - origin - 1) % yearly),
                "actual": self.totals.reindex(numbers),
            }
            sums = {name: each.to_numpy().reshape(-1, together).sum(axis=1) for name, each in figures.items()}
            ends = self.ends(np.append(origin, numbers[together - 1 :: together]))
            rows.append(pd.DataFrame(sums).assign(origin=ends[0], date=ends[1:], periods=np.arange(1, len(ends))))
        return pd.concat(rows).dropna() if rows else pd.DataFrame()

    def recent_shock(self, years: int) -> tuple[date, date] | None:
        """The first day and the last of the periods in the last years whose change from the year before stands far out."""
        numbers = self.totals.index[shocks(self.by_working_day.to_numpy(), self.periods_a_year)].to_numpy()
        if not len(numbers := numbers[numbers > self.last - years * self.periods_a_year]):
            return None
        eve, end = self.ends(np.array([numbers[0] - 1, numbers[-1]]))
        return (eve + pd.Timedelta(days=1)).date(), end.date()

    def _period_of(self, day: pd.Timestamp) -> int:
        return int(np.ceil((in_months(day.date()) - in_months(self.anchor)) / self.months - 1e-9))
