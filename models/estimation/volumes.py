"""From raw volumes to totals by period, knowing how much of each period the records cover."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.base import Floats

WHOLE_ENOUGH = 0.93  # a period that lacks no more than a holiday or two at the records' edge is scaled up and used
GAP = 0.6  # a period with less than this share of the usual days recorded has lost data
# Where some days have no record and a tenth of the others have only a few units, the missing days were quiet ones.
NEARLY_DAILY, FEW = 0.98, 5


@dataclass(frozen=True)
class Volumes:
    by_day: pd.Series  # volume on each day that has a record
    weekdays: list[int] | None  # those on which there is work; None where the records are monthly or coarser

    def working_days(self, ends: pd.DatetimeIndex, months: int) -> Floats:
        """[period] how much room for work each period has."""
        if self.weekdays is None:
            return np.ones(len(ends))
        return self._days(_starts(ends, months), ends)

    def usual_days(self, months: int) -> float:
        """The same on average."""
        return 1.0 if self.weekdays is None else len(self.weekdays) / 7 * 365.25 * months / 12

    def by_period(self, ends: pd.DatetimeIndex, months: int) -> pd.DataFrame:
        """Totals for consecutive periods, with each one's coverage and whether it is fit to use."""
        starts, days = _starts(ends, months), self.by_day.index
        period = ends.searchsorted(days)
        volume, recorded = np.bincount(period, self.by_day, len(ends)), np.bincount(period, minlength=len(ends))
        spanned = self._days(starts.where(starts > days[0], days[0]), ends.where(ends < days[-1], days[-1]))
        coverage, density = spanned / self._days(starts, ends), recorded / np.maximum(spanned, 1)
        usual = float(np.median(density))
        if usual < 0.5 or (usual < NEARLY_DAILY and self.by_day.quantile(0.1) < FEW):
            # Occasional events: a quiet spell is a true zero, and says nothing about the edges
            used = coverage >= WHOLE_ENOUGH - 0.05 / max(usual * months, 0.1)
            coverage = np.where(used, 1, coverage)
        else:
            coverage = np.where(density < 0.85 * usual, coverage * density / usual, coverage)
            used = np.where(spanned < self._days(starts, ends), coverage >= WHOLE_ENOUGH, coverage >= GAP)
        return pd.DataFrame({"date": ends, "volume": volume, "coverage": coverage, "used": used})

    def _days(self, first: pd.DatetimeIndex, last: pd.DatetimeIndex) -> Floats:
        mask = [day in (self.weekdays or range(7)) for day in range(7)]
        return np.busday_count(first.to_numpy("datetime64[D]"), last.to_numpy("datetime64[D]") + 1, weekmask=mask) * 1.0


def daily_volumes(dates: pd.Series, volumes: pd.Series) -> Volumes:
    """Tell the records' granularity from their spacing, and spread each weekly or coarser record over its days."""
    series = pd.Series(volumes.to_numpy(float), pd.DatetimeIndex(dates))
    gaps = np.diff(series.index.to_numpy("datetime64[D]")).astype(int)
    usual = int(np.median(gaps)) if len(gaps) else 1
    regular = len(gaps) > 0 and np.mean(np.abs(gaps - usual) <= 0.1 * usual) >= 0.7
    if regular and usual >= 28:
        months = round(usual / 30.4)
        # A record dated late in a month closes its span; any other opens it.
        closing = np.median(series.index.day) > 20
        last = series.index + pd.offsets.MonthEnd(0) + pd.offsets.MonthEnd(0 if closing else months - 1)
        return Volumes(_spread(series, _starts(last, months), last), None)
    if regular and usual >= 7:
        return Volumes(_spread(series, series.index, series.index + pd.Timedelta(days=usual - 1)), list(range(7)))
    seen = np.bincount(series.index.dayofweek[series > 0], minlength=7)
    return Volumes(series, np.flatnonzero(seen >= 0.2 * seen.max()).tolist())


def _spread(series: pd.Series, first: pd.DatetimeIndex, last: pd.DatetimeIndex) -> pd.Series:
    spans = [pd.date_range(start, end) for start, end in zip(first, last, strict=True)]
    return (
        pd.concat(pd.Series(volume / len(days), days) for volume, days in zip(series, spans, strict=True))
        .groupby(level=0)
        .sum()
    )


def _starts(ends: pd.DatetimeIndex, months: int) -> pd.DatetimeIndex:
    return ends - pd.offsets.MonthEnd(months) + pd.Timedelta(days=1)
