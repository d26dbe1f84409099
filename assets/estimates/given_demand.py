"""Demand that the settings give directly, in the shape of a forecast."""

from datetime import date

import numpy as np
import pandas as pd

from data.periods import add_periods
from data.settings import ALL, Settings
from data.settings.inputs import Demand
from models.estimation.retention import Z90


def coming_periods(today: date, settings: Settings, count: int | None = None) -> list[date]:
    """By default, a year further than any plan of any scenario looks. Each plan takes only what it needs of them."""
    count = count or settings.with_a_year_more(settings.longest_horizon)
    return [add_periods(today, ahead + 1, settings.period) for ahead in range(count)]


def given_demand(given: Demand, today: date, settings: Settings) -> pd.DataFrame:
    by_family = given.values if isinstance(given.values, dict) else {ALL: given.values}
    return pd.concat(
        _as_a_forecast(values, given, today, settings).assign(family=family) for family, values in by_family.items()
    )


def _as_a_forecast(values: tuple[float, ...], given: Demand, today: date, settings: Settings) -> pd.DataFrame:
    dates = coming_periods(today, settings)
    periods = np.arange(len(dates))
    last_given = len(values) - 1
    years_beyond = np.maximum(periods - last_given, 0) / settings.periods_a_year
    mean = np.array(values)[np.minimum(periods, last_given)] * (1 + given.growth) ** years_beyond
    sigma = np.sqrt(np.log1p(given.variation**2))
    lower, upper = (mean * np.exp(side * Z90 * sigma - sigma**2 / 2) for side in (-1, 1))
    columns = {"date": pd.to_datetime(dates), "mean": mean, "lower": lower, "upper": upper}
    return pd.DataFrame(columns).assign(variation=given.variation, working_days=1.0, method="given in the settings")
