"""Between the warehouse's names and dates and the forecast's positions and clock."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from assets.runtime.cores import Cores
from data.periods import in_months
from data.settings import ALL, Settings
from data.settings.exceptional import is_exceptional
from models.base import Floats
from models.estimation.exits.backtest import backtest
from models.estimation.exits.forecast import Forecast
from models.estimation.exits.records import WHOLE, Records

MOST_SHARES = 4  # of the backtest; each takes a copy of the counts


class ExitRecords:
    def __init__(self, exposure: pd.DataFrame, settings: Settings) -> None:
        self.settings = settings
        self.departments = sorted(set(exposure.segment.unique()) - {ALL})
        years = exposure.groupby("date").years.first()
        self.dates = pd.DatetimeIndex(years.index)
        # Snapshots a few days off count as on time, so the clock is the sum of the lengths and not each date's own place.
        start = (in_months(self.dates[0].date()) - 1) / 12
        clock = start + np.concatenate([[0], years.to_numpy()[:-1].cumsum()])
        rows = exposure[["grade", "service", "age", "years", "next_grade", "people", "exits"]].astype(float)
        rows = rows.assign(
            grade=exposure.grade,
            interval=self.dates.searchsorted(exposure.date),
            department=self._number(exposure.segment),
        )
        rows = _with_lower_bounds(rows, clock).sort_values("interval", kind="stable")
        whole = rows.department == WHOLE
        self.records = Records(
            clock,
            rows[whole],
            rows[~whole],
            len(settings.grade_names),
            len(self.departments),
            1 / settings.periods_a_year,
            settings.min_group_size,
            tuple(settings.family_numbers),
            tuple(
                np.flatnonzero(is_exceptional(settings.exceptional, "exits", self.dates[:-1], self.dates[1:])).tolist()
            ),
        )

    def forecast(self, periods: int, years_each: float) -> Forecast | None:
        """From the last date. None where nobody has been seen to leave."""
        known = self.records.until(len(self.dates) - 1)
        ends = known.clock[-1] + years_each * np.arange(1, periods + 1)
        return Forecast(known, ends, self.settings.seed) if known.past.exits.sum() else None

    def start_backtest(self, departures: pd.DataFrame, cores: Cores) -> Callable[[], pd.DataFrame]:
        """Returns what waits for its rows: every horizon, with `periods` to tell them apart."""
        positions = {name: self.dates.searchsorted(departures[name]) for name in ("origin", "date")}
        gone, count = (
            departures.assign(department=self._number(departures.segment), **positions),
            min(cores.count, MOST_SHARES),
        )
        shares = [
            cores.call(backtest, self.records, gone, self.settings.seed, (index, count)) for index in range(count)
        ]

        def finish() -> pd.DataFrame:
            if (rows := pd.concat(share() for share in shares)).empty:
                return rows
            rows = rows.sort_values("origin", kind="stable", ignore_index=True)
            return self.named(rows.assign(origin=self.dates[rows.origin], date=self.dates[rows.date]))

        return finish

    def named(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Rows with the names of their department and grade. A lone grade called `all` is the total already."""
        names = self.settings.grade_names
        rows = rows[rows.grade == WHOLE] if names == [ALL] else rows
        named = {
            "segment": np.array([*self.departments, ALL])[rows.department],
            "grade": np.array([*names, ALL])[rows.grade],
        }
        return rows.assign(**named).drop(columns="department")

    def _number(self, segments: pd.Series) -> np.ndarray:
        # The whole organisation is not among them, so it is WHOLE.
        return pd.Index(self.departments).get_indexer(segments)


def _with_lower_bounds(rows: pd.DataFrame, clock: Floats) -> pd.DataFrame:
    """With no hire dates, those who were there on the first date have served `at_least` the time since then."""
    has_hire_dates = rows.service[rows.interval == 0].notna().any()
    at_least = rows.service.isna() & (not has_hire_dates)
    return rows.assign(service=rows.service.mask(at_least, clock[rows.interval] - clock[0]), at_least=at_least)
