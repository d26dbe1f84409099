"""One segment's past demand by period, and what can be forecast from it or from any earlier part of it."""

from dataclasses import asdict
from datetime import date

import numpy as np
import pandas as pd

from data.periods import MONTHS, Period, add_periods, in_months
from data.settings.exceptional import Exceptional, is_exceptional
from models.base import Ints
from models.estimation.demand import FEWEST_PERIODS, find_shocks, forecast
from models.estimation.volumes import Volumes

MOST_ORIGINS = 60  # in the backtest
YEARS_AHEAD = 2  # in the backtest


class DemandHistory:
    """Past demand by numbered period.

    Period 0 ends at the month end nearest to the last date of the people records, so the first period to plan is 1.
    """

    def __init__(self, daily: Volumes, today: date, period: Period, exceptional: tuple[Exceptional, ...]) -> None:
        self.daily = daily
        self.period = period
        self.months = MONTHS[period]
        self.periods_a_year = 12 // self.months
        to_nearest_month_end = pd.offsets.MonthEnd(0 if today.day > 15 else -1)
        self.end_of_period_zero = (pd.Timestamp(today) + to_nearest_month_end).date()
        # These are the numbers of the first and the last period that have a record.
        self.first = self._period_of(daily.by_day.index[0])
        self.last = self._period_of(daily.by_day.index[-1])

        numbers = np.arange(self.first, self.last + 1)
        past = daily.by_period(self.ends(numbers), self.months).set_axis(numbers)
        ends = pd.DatetimeIndex(past.date)
        is_ordinary = ~is_exceptional(exceptional, "demand", self.ends(numbers - 1), ends)
        self.is_whole = past.used
        self.past = past.assign(used=self.is_whole & is_ordinary)
        # Each total is scaled up as if its period were fully covered, and is NaN if the period is not used.
        self.totals = (past.volume / past.coverage).where(self.past.used)
        self.by_working_day = self.totals / daily.working_days(ends, self.months)

    def ends(self, numbers: Ints) -> pd.DatetimeIndex:
        """The last day of each of these periods."""
        return pd.to_datetime([add_periods(self.end_of_period_zero, int(number), self.period) for number in numbers])

    def forecast(self, numbers: Ints, *, until: int | None = None, shift: int = 0) -> pd.DataFrame:
        """The forecast for these periods from the history up to period `until`, or no rows if that is too short.

        With a `shift`, each period takes the demand a working day of the one that is so many periods later.
        """
        history = self.by_working_day.loc[:until]
        if history.notna().sum() < FEWEST_PERIODS:
            return pd.DataFrame()
        positions = numbers + shift - self.first
        by_working_day = forecast(history.to_numpy(), positions, self.periods_a_year, self.period)
        working_days = self.daily.working_days(self.ends(numbers), self.months)
        ahead = pd.DataFrame(asdict(by_working_day))
        ahead[["mean", "lower", "upper"]] *= working_days[:, None]
        return ahead.assign(working_days=working_days / self.daily.average_working_days(self.months))

    def backtest(self, group_size: int = 1) -> pd.DataFrame:
        """The forecast from each origin that has over two years behind it, beside a naive one and what happened.

        Periods are added up `group_size` at a time, which turns quarters into years.
        """
        used_periods = self.totals.dropna().index
        least_history = max(2 * self.periods_a_year, FEWEST_PERIODS)
        origins = [origin for origin in used_periods[least_history:-1] if origin % group_size == 0]
        if not origins:
            return pd.DataFrame()
        return pd.concat([self._backtest_from(origin, group_size) for origin in origins[-MOST_ORIGINS:]]).dropna()

    def recent_shock(self, years: int) -> tuple[date, date] | None:
        """The first day and the last of the periods in the last `years` whose change from the year before stands far out."""
        is_shock = find_shocks(self.by_working_day.to_numpy(), self.periods_a_year)
        numbers = self.totals.index[is_shock].to_numpy()
        recent = numbers[numbers > self.last - years * self.periods_a_year]
        if not len(recent):
            return None
        day_before, last_day = self.ends(np.array([recent[0] - 1, recent[-1]]))
        return (day_before + pd.Timedelta(days=1)).date(), last_day.date()

    def _backtest_from(self, origin: int, group_size: int) -> pd.DataFrame:
        periods_ahead = np.arange(1, YEARS_AHEAD * self.periods_a_year + 1)
        numbers = origin + periods_ahead
        ahead = self.forecast(numbers, until=origin)
        # The naive forecast is the same period of the year, in the year that ends at the origin.
        same_period_before = origin - self.periods_a_year + 1 + (periods_ahead - 1) % self.periods_a_year
        figures = {
            "predicted": ahead["mean"],
            "low": ahead.lower,
            "high": ahead.upper,
            "naive": self.totals.reindex(same_period_before),
            "actual": self.totals.reindex(numbers),
        }
        sums = {name: values.to_numpy().reshape(-1, group_size).sum(axis=1) for name, values in figures.items()}
        last_of_each_group = numbers[group_size - 1 :: group_size]
        ends = self.ends(np.append(origin, last_of_each_group))
        return pd.DataFrame(sums).assign(origin=ends[0], date=ends[1:], periods=np.arange(1, len(ends)))

    def _period_of(self, day: pd.Timestamp) -> int:
        months_after_zero = in_months(day.date()) - in_months(self.end_of_period_zero)
        return int(np.ceil(months_after_zero / self.months - 1e-9))
