"""From raw volumes to totals by period, knowing how much of each period the records cover."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.base import Floats

EDGE_COVERAGE = 0.93  # a period that lacks no more than a holiday or two at the records' edge is scaled up and used
INNER_COVERAGE = 0.6  # any other period with less than this share of the usual days recorded has lost data
# Where some days have no record and a tenth of the others have only a few units, the missing days were quiet ones.
NEARLY_DAILY = 0.98  # the share of working days with a record
FEW_UNITS = 5


@dataclass(frozen=True)
class Volumes:
    """Volumes by day. In the methods, `ends` are the last days of periods that are `months` long."""

    by_day: pd.Series  # The volume on each day that has a record.
    weekdays: (
        list[int] | None
    )  # The days of the week on which there is work. None where records are monthly or coarser.

    def working_days(self, ends: pd.DatetimeIndex, months: int) -> Floats:
        """The working days in each period. With monthly or coarser records, every period counts as 1."""
        if self.weekdays is None:
            return np.ones(len(ends))
        return self._working_days_between(_period_starts(ends, months), ends)

    def average_working_days(self, months: int) -> float:
        """The working days in an average period, on the scale of `working_days`."""
        if self.weekdays is None:
            return 1.0
        return len(self.weekdays) / 7 * 365.25 * months / 12

    def by_period(self, ends: pd.DatetimeIndex, months: int) -> pd.DataFrame:
        """Totals for consecutive periods, with the share of each that the records cover and whether it is fit to use."""
        days = self.by_day.index
        period = ends.searchsorted(days)
        volume = np.bincount(period, self.by_day, len(ends))
        days_recorded = np.bincount(period, minlength=len(ends))

        # The days that are spanned are those from the first record to the last.
        starts = _period_starts(ends, months)
        working_days = self._working_days_between(starts, ends)
        days_spanned = self._working_days_between(
            starts.where(starts > days[0], days[0]), ends.where(ends < days[-1], days[-1])
        )
        coverage = days_spanned / working_days
        density = days_recorded / np.maximum(days_spanned, 1)
        usual_density = float(np.median(density))

        is_occasional = usual_density < 0.5 or (usual_density < NEARLY_DAILY and self.by_day.quantile(0.1) < FEW_UNITS)
        if is_occasional:
            # A quiet spell is a true zero, and says nothing about where the records begin and end.
            is_used = coverage >= EDGE_COVERAGE - 0.05 / max(usual_density * months, 0.1)
            coverage = np.where(is_used, 1, coverage)
        else:
            has_gaps = density < 0.85 * usual_density
            coverage = np.where(has_gaps, coverage * density / usual_density, coverage)
            is_at_edge = days_spanned < working_days
            is_used = coverage >= np.where(is_at_edge, EDGE_COVERAGE, INNER_COVERAGE)
        return pd.DataFrame({"date": ends, "volume": volume, "coverage": coverage, "used": is_used})

    def _working_days_between(self, first: pd.DatetimeIndex, last: pd.DatetimeIndex) -> Floats:
        """The working days from each first day to each last day, with both included."""
        weekdays = self.weekdays or range(7)
        weekmask = [day in weekdays for day in range(7)]
        days = np.busday_count(first.to_numpy("datetime64[D]"), last.to_numpy("datetime64[D]") + 1, weekmask=weekmask)
        return days.astype(float)


def daily_volumes(dates: pd.Series, volumes: pd.Series) -> Volumes:
    """Tell the records' granularity from their spacing, and spread each weekly or coarser record over its days."""
    series = pd.Series(volumes.to_numpy(float), pd.DatetimeIndex(dates))
    gaps = np.diff(series.index.to_numpy("datetime64[D]")).astype(int)
    usual_gap = int(np.median(gaps)) if len(gaps) else 1
    is_regular = len(gaps) > 0 and np.mean(np.abs(gaps - usual_gap) <= 0.1 * usual_gap) >= 0.7

    if is_regular and usual_gap >= 28:
        months = round(usual_gap / 30.4)
        # A record dated late in a month closes its span; any other opens it.
        dates_close_spans = np.median(series.index.day) > 20
        further_months = 0 if dates_close_spans else months - 1
        last_days = series.index + pd.offsets.MonthEnd(0) + pd.offsets.MonthEnd(further_months)
        return Volumes(_spread_over_days(series, _period_starts(last_days, months), last_days), weekdays=None)

    if is_regular and usual_gap >= 7:
        last_days = series.index + pd.Timedelta(days=usual_gap - 1)
        return Volumes(_spread_over_days(series, series.index, last_days), weekdays=list(range(7)))

    days_with_work = np.bincount(series.index.dayofweek[series > 0], minlength=7)  # [day of the week]
    return Volumes(series, weekdays=np.flatnonzero(days_with_work >= 0.2 * days_with_work.max()).tolist())


def _spread_over_days(series: pd.Series, first_days: pd.DatetimeIndex, last_days: pd.DatetimeIndex) -> pd.Series:
    """The volume by day, where each record is spread evenly from its first day to its last."""
    records = []
    for volume, first, last in zip(series, first_days, last_days, strict=True):
        days = pd.date_range(first, last)
        records.append(pd.Series(volume / len(days), days))
    return pd.concat(records).groupby(level=0).sum()


def _period_starts(ends: pd.DatetimeIndex, months: int) -> pd.DatetimeIndex:
    return ends - pd.offsets.MonthEnd(months) + pd.Timedelta(days=1)
