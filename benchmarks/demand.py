"""The forecast of demand on real series, beside the same period a year before. SOURCES.tsv credits them."""

import sys
from datetime import date

import numpy as np
import pandas as pd

from assets.estimates.demand import DemandOutlook, forecast_demand
from benchmarks.timing import CASES, show
from data.settings import Settings

SERIES = CASES.parent / "data" / "demand"
PEOPLE = {"shape": "snapshots", "files": "people.csv", "columns": {"person": "id", "date": "date"}}


def outlook_on(volumes: pd.DataFrame, day: date, period: str) -> DemandOutlook:
    plans = {"grades": {"horizon": 20}}
    settings = Settings.model_validate({"period": period, "people": PEOPLE, "plans": plans})
    known = volumes[volumes.date <= pd.Timestamp(day)]
    return forecast_demand(known, min(day, (known.date.max() + pd.offsets.QuarterEnd(0)).date()), settings)


def accuracy(series: dict[str, pd.DataFrame], period: str, a_year: int) -> None:
    """To the end of 2019. Errors are over the simple rule's, as a geometric mean over the series."""
    backtests = [outlook_on(volumes, date(2019, 12, 31), period).backtest for volumes in series.values()]
    for ahead in (1, a_year, 2 * a_year):
        own = [rows[rows.periods == ahead] for rows in backtests if (rows.periods == ahead).any()]
        errors = [(rows.predicted - rows.actual).abs().mean() / (rows.naive - rows.actual).abs().mean() for rows in own]
        held = np.mean([rows.actual.between(rows.low, rows.high).mean() for rows in own])
        show(f"By {period}, {ahead} ahead", f"error {np.exp(np.log(errors).mean()):.3f}; the interval held {held:.0%}")


def after_a_shock(name: str, volumes: pd.DataFrame) -> None:
    """Cut at each quarter from 2020 on: the highest year forecast within five, over the record year so far."""
    highest = {}
    for day in pd.date_range("2020-01-01", volumes.date.max(), freq="QE"):
        outlook = outlook_on(volumes, day.date(), "quarter")
        record = outlook.past.volume.rolling(4).sum().max()
        highest[day] = outlook.ahead["mean"].head(20).rolling(4).sum().max() / record
    if highest:
        show(
            f"{name} after 2020",
            f"{max(highest.values()):.3f}, cut at {max(highest, key=highest.__getitem__):%Y-%m}",
            "1.25",
        )


def main() -> None:
    if not SERIES.exists():
        sys.exit(f"This benchmark needs the series in {SERIES}.")
    series = {
        path.stem: pd.read_csv(path, parse_dates=["date"]).rename(columns={"demand": "volume"})
        for path in sorted(SERIES.glob("*.csv"))
        if path.stem != "sip_tickets"
    }
    accuracy(series, "quarter", 4)
    accuracy(series, "month", 12)
    for name, volumes in series.items():
        after_a_shock(name, volumes)


if __name__ == "__main__":
    main()
