"""Demand that the settings give directly, in the shape of a forecast."""

from datetime import date

import numpy as np
import pandas as pd

from data.periods import add_periods
from data.settings import ALL, Settings
from data.settings.inputs import Demand
from models.estimation.retention import Z90


def coming_periods(today: date, settings: Settings, count: int | None = None) -> list[date]:
    """The last days of the next `count` periods.

    By default they reach a year further than any plan of any scenario looks. Each plan takes only what it needs of them.
    """
    count = count or settings.with_a_year_more(settings.longest_horizon)
    return [add_periods(today, ahead + 1, settings.period) for ahead in range(count)]


def given_demand(demand: Demand, today: date, settings: Settings) -> pd.DataFrame:
    """The rows of `estimates.demand` for the values in the settings, for each job family that has some."""
    by_family = demand.values if isinstance(demand.values, dict) else {ALL: demand.values}
    return pd.concat(
        _as_a_forecast(values, demand, today, settings).assign(family=family) for family, values in by_family.items()
    )


def _as_a_forecast(values: tuple[float, ...], demand: Demand, today: date, settings: Settings) -> pd.DataFrame:
    """The values as means, with a lognormal 90% interval. Beyond the last value, demand grows at the stated yearly rate."""
    dates = coming_periods(today, settings)
    periods = np.arange(len(dates))
    last_stated = len(values) - 1
    years_beyond = np.maximum(periods - last_stated, 0) / settings.periods_a_year
    mean = np.array(values)[np.minimum(periods, last_stated)] * (1 + demand.growth) ** years_beyond
    log_deviation = np.sqrt(np.log1p(demand.variation**2))
    return pd.DataFrame(
        {
            "date": pd.to_datetime(dates),
            "mean": mean,
            "lower": mean * np.exp(-Z90 * log_deviation - log_deviation**2 / 2),
            "upper": mean * np.exp(Z90 * log_deviation - log_deviation**2 / 2),
            "variation": demand.variation,
            "working_days": 1.0,
            "method": "given in the settings",
        }
    )
