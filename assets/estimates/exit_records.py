"""Translating between the warehouse, which has names and dates, and the forecast of exits, which has positions and years."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from assets.runtime.cores import Cores
from data.periods import in_months
from data.settings import ALL, Settings
from data.settings.exceptional import is_exceptional
from models.base import Floats, Ints
from models.estimation.exits.backtest import backtest
from models.estimation.exits.forecast import Forecast
from models.estimation.exits.records import WHOLE, Records

MOST_BATCHES = 4  # into which the backtest is split; each takes a copy of the counts


class ExitRecords:
    """`work.exposure` as the forecast's `Records`, with the dates and the departments that its positions stand for."""

    def __init__(self, exposure: pd.DataFrame, settings: Settings) -> None:
        self.settings = settings
        self.departments = sorted(set(exposure.segment.unique()) - {ALL})
        years_to_next_date = exposure.groupby("date").years.first()
        self.dates = pd.DatetimeIndex(years_to_next_date.index)
        # Snapshots a few days off count as on time, so the clock is the sum of the lengths and not each date's own place.
        start = (in_months(self.dates[0].date()) - 1) / 12
        clock = start + np.concatenate([[0], years_to_next_date.to_numpy()[:-1].cumsum()])

        rows = exposure[["grade", "service", "age", "years", "next_grade", "people", "exits"]].astype(float)
        rows = rows.assign(
            grade=exposure.grade,
            interval=self.dates.searchsorted(exposure.date),
            department=self._department_numbers(exposure.segment),
        )
        rows = _with_lower_bounds(rows, clock).sort_values("interval", kind="stable")
        is_whole = rows.department == WHOLE
        is_left_out = is_exceptional(settings.exceptional, "exits", self.dates[:-1], self.dates[1:])
        self.records = Records(
            clock=clock,
            whole=rows[is_whole],
            by_department=rows[~is_whole],
            grades=len(settings.grade_names),
            departments=len(self.departments),
            period=1 / settings.periods_a_year,
            min_group_size=settings.min_group_size,
            families=tuple(settings.family_numbers),
            exceptional=tuple(np.flatnonzero(is_left_out).tolist()),
        )

    def forecast(self, periods: int, years_each: float) -> Forecast | None:
        """The forecast from the last date, or None where nobody has been seen to leave."""
        records = self.records.until(len(self.dates) - 1)
        if not records.past.exits.sum():
            return None
        ends = records.clock[-1] + years_each * np.arange(1, periods + 1)
        return Forecast(records, ends, self.settings.seed)

    def start_backtest(self, departures: pd.DataFrame, cores: Cores) -> Callable[[], pd.DataFrame]:
        """Start the backtest on the cores, and return a function that waits for its rows.

        The rows are of every horizon, with `periods` to tell them apart.
        """
        departures = departures.assign(
            department=self._department_numbers(departures.segment),
            origin=self.dates.searchsorted(departures["origin"]),
            date=self.dates.searchsorted(departures["date"]),
        )
        batches = min(cores.count, MOST_BATCHES)
        pending = [
            cores.call(backtest, self.records, departures, self.settings.seed, (batch, batches))
            for batch in range(batches)
        ]

        def finish() -> pd.DataFrame:
            rows = pd.concat(wait_for_batch() for wait_for_batch in pending)
            if rows.empty:
                return rows
            rows = rows.sort_values("origin", kind="stable", ignore_index=True)
            return self.with_names(rows.assign(origin=self.dates[rows.origin], date=self.dates[rows.date]))

        return finish

    def with_names(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The rows with the names of their segment and grade in place of the positions."""
        grade_names = self.settings.grade_names
        if grade_names == [ALL]:  # A lone grade called `all` would repeat the total.
            rows = rows[rows.grade == WHOLE]
        return rows.assign(
            segment=np.array([*self.departments, ALL])[rows.department],
            grade=np.array([*grade_names, ALL])[rows.grade],
        ).drop(columns="department")

    def _department_numbers(self, segments: pd.Series) -> Ints:
        # The whole organisation is not among the departments, so it gets -1, which is WHOLE.
        return pd.Index(self.departments).get_indexer(segments)


def _with_lower_bounds(rows: pd.DataFrame, clock: Floats) -> pd.DataFrame:
    """With no hire dates, those who were there on the first date have served `at_least` the time since then."""
    has_hire_dates = rows.service[rows.interval == 0].notna().any()
    at_least = rows.service.isna() & (not has_hire_dates)
    years_since_first_date = clock[rows.interval] - clock[0]
    return rows.assign(service=rows.service.mask(at_least, years_since_first_date), at_least=at_least)
