"""Forecasting demand, with a trend and a season only where the history bears them out."""

import warnings
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import stdtrit
from statsmodels.regression.linear_model import OLS
from statsmodels.tsa.exponential_smoothing.ets import ETSModel

from models.base import Floats, Ints

FEWEST, FEWEST_FOR_TREND, FEWEST_FOR_SMOOTHING = 2, 6, 16  # whole periods
YEARS_USED = 8


@dataclass(frozen=True)
class Forecast:
    mean: Floats
    lower: Floats
    upper: Floats
    variation: Floats
    method: str


def forecast(history: Floats, ahead: Ints, periods_a_year: int, period: str) -> Forecast:
    """Forecast at positions `ahead`, where the history's first value is at 0 and NaN marks a period to skip.

    A regression on the logarithm is chosen by AICc. If its errors run in streaks the level is wandering, and exponential
    smoothing takes over.
    """
    dropped = max(len(history) - max(YEARS_USED * periods_a_year, 20), 0)
    history, ahead = history[dropped:], ahead - dropped
    known = np.flatnonzero(~np.isnan(history))
    in_logs = bool((history[known] > 0).all())
    values = np.log(history[known]) if in_logs else history[known]
    can_season = periods_a_year > 1 and np.bincount(known % periods_a_year, minlength=periods_a_year).min() >= 2

    def design(positions: Ints, trend: bool, season: bool) -> Floats:
        levels = np.eye(periods_a_year)[positions % periods_a_year] if season else np.ones((len(positions), 1))
        return np.column_stack([levels, positions]) if trend else levels

    def score(shape: tuple[bool, bool]) -> float:
        fit = OLS(values, design(known, *shape)).fit()
        size, count = len(fit.params) + 1, len(known)
        return count * np.log(fit.ssr / count + 1e-18) + 2 * size * count / max(count - size - 1, 0.5)

    trend, season = min(
        product([False, True][: 1 + (len(known) >= FEWEST_FOR_TREND)], [False, True][: 1 + can_season]), key=score
    )
    fit = OLS(values, design(known, trend, season)).fit()
    predicted = fit.get_prediction(design(ahead, trend, season))
    centre, spread = predicted.predicted_mean, predicted.se_obs
    streaky = fit.resid[1:] @ fit.resid[:-1] > 2 / np.sqrt(len(known)) * fit.ssr > 1e-12
    if wandering := bool(streaky and len(known) >= FEWEST_FOR_SMOOTHING and ahead.min() > known[-1]):
        filled = np.interp(np.arange(known[0], known[-1] + 1), known, values)
        centre, spread = _smoothed(filled, ahead - known[-1], trend, periods_a_year if season else None)
    reach = stdtrit(fit.df_resid, 0.95) * spread
    parts = ["a drifting level" if wandering else "a level", *["a trend"] * trend, *["a season"] * season]
    method = f"{', '.join(parts[:-1])}{' and ' * (len(parts) > 1)}{parts[-1]}, fitted to {len(known)} whole {period}s"
    if periods_a_year > 1 and not can_season:
        method += "; the history is too short for a season, which needs two whole years"
    if in_logs:
        return Forecast(
            np.exp(centre + spread**2 / 2),
            np.exp(centre - reach),
            np.exp(centre + reach),
            np.sqrt(np.expm1(spread**2)),
            method,
        )
    mean = np.maximum(centre, 0)
    return Forecast(
        mean,
        np.maximum(centre - reach, 0),
        np.maximum(centre + reach, 0),
        spread / np.maximum(mean, spread + 1e-9),
        method,
    )


def _smoothed(values: Floats, steps: Ints, trend: bool, season: int | None) -> tuple[Floats, Floats]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a smoothing weight at its bound is reported as a failure to converge
        fit = ETSModel(
            pd.Series(values),
            trend="add" if trend else None,
            seasonal="add" if season else None,
            seasonal_periods=season,
        ).fit(disp=False)
        predicted = fit.get_prediction(len(values), len(values) + int(steps.max()) - 1)
    # The fitted variance is the in-sample one, which is too small by the parameters fitted.
    variance = np.asarray(predicted.forecast_variance) * len(values) / max(len(values) - len(fit.params), 2)
    return np.asarray(predicted.predicted_mean)[steps - 1], np.sqrt(variance[steps - 1])
