"""Forecasting demand.

    log demand[t] = level[t] + season[t] + noise,    level[t] = level[t - 1] + drift + a step

The level is followed by exponential smoothing, whose weight is averaged over a grid by how well each explains the past. The
season and the drift are means from which outliers are clipped, so that one shock bends neither.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit
from scipy.stats import median_abs_deviation, theilslopes

from models.base import Flags, Floats, Ints

FEWEST, FEWEST_FOR_TREND = 2, 6  # whole periods
YEARS_USED = 8
STEP_SHARES = np.array([0, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9, 1])  # of the variance that is the level's steps
CLIPPED = 3  # standard deviations from the median
SHOCK, LEAST_SHOCK = 5, 0.25  # in standard deviations, and as a change in the log, from the year before


@dataclass(frozen=True)
class Forecast:
    mean: Floats
    lower: Floats
    upper: Floats
    variation: Floats
    method: str


def forecast(history: Floats, ahead: Ints, periods_a_year: int, period: str) -> Forecast:
    """Forecast at positions `ahead`, where the history's first value is at 0 and NaN marks a period to skip."""
    last = int(np.flatnonzero(~np.isnan(history))[-1])
    dropped = max(last + 1 - max(YEARS_USED * periods_a_year, 20), 0)
    history, ahead, steps = history[dropped : last + 1], ahead - dropped, np.maximum(ahead - last, 1)
    # A period with no work has no logarithm, so a little is added to all of them.
    offset = 0 if np.nanmin(history) > 0 else max(float(np.nanmean(history)), 1e-9) / 10
    values, positions, count = np.log(history + offset), np.arange(len(history)), int((~np.isnan(history)).sum())
    season = _season(values, periods_a_year)
    values = values - np.resize(season, len(values))
    drift, drift_variance = _drift(values, periods_a_year) if count >= FEWEST_FOR_TREND else (0.0, 0.0)
    level, variances, usual_variance = _smoothed(values - drift * positions, steps)
    # The season was fitted to these same periods, which hides some of their noise, and adds as much to the forecast's.
    fitted = (periods_a_year - 1) * bool(season.any())
    spread = np.sqrt(variances * (count + fitted) / max(count - fitted, 1) + drift_variance * steps**2)
    level += drift * positions[-1]
    # A leap in the direction of the trend is growth that came early, and is not added to.
    early = max(np.sign(drift) * _leap(values, level, periods_a_year), 0)
    centre = level + np.sign(drift) * np.maximum(abs(drift) * steps - early, 0) + season[ahead % periods_a_year]
    reach = stdtrit(max(count - fitted - 1, 1), 0.95) * spread
    # The mean allows for a usual period's noise alone. With the whole spread, doubt itself would pass for growth.
    logs = (centre + usual_variance / 2, centre - reach, centre + np.maximum(reach, usual_variance / 2))
    mean, lower, upper = (np.maximum(np.exp(each) - offset, 0) for each in logs)
    variation = np.sqrt(np.expm1(np.minimum(spread**2, np.log(2))))  # at most 1
    return Forecast(mean, lower, upper, variation, _method(count, bool(season.any()), periods_a_year, period))


def latest_level(history: Floats, periods_a_year: int) -> float:
    """Of a positive series in which NaN marks a period to skip, for an average period of the year and with no trend."""
    values = np.log(history)
    season = _season(values, periods_a_year)
    level, _, usual_variance = _smoothed(values - np.resize(season, len(values)), np.ones(1, int))
    return float(np.exp(level + usual_variance / 2) * np.exp(season).mean())


def shocks(history: Floats, periods_a_year: int) -> Flags:
    """[period] where the change from a year before is unlike any ordinary year's."""
    values = np.log(np.where(history > 0, history, np.nan))
    changes = values[periods_a_year:] - values[:-periods_a_year]
    if (~np.isnan(changes)).sum() < max(2 * periods_a_year, FEWEST_FOR_TREND):
        return np.zeros(len(history), bool)
    is_far = np.abs(changes - np.nanmedian(changes)) > max(SHOCK * _robust_deviation(changes), LEAST_SHOCK)
    return np.pad(is_far, (periods_a_year, 0))


def _method(count: int, has_season: bool, periods_a_year: int, period: str) -> str:
    parts = ["a moving level"]
    if count >= FEWEST_FOR_TREND:
        parts.append("a trend")
    if has_season:
        parts.append("a season")
    named = " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
    lacking = "; the history is too short for a season, which needs two whole years"
    return f"{named}, fitted to {count} whole {period}s{lacking if periods_a_year > 1 and count < 2 * periods_a_year else ''}"


def _season(values: Floats, periods_a_year: int) -> Floats:
    """[period of the year] from the usual change into each period. It is 0 without two years of them."""
    changes = np.diff(values, prepend=np.nan)
    by_year = np.pad(changes, (0, -len(changes) % periods_a_year), constant_values=np.nan).reshape(-1, periods_a_year)
    if periods_a_year == 1 or (~np.isnan(values)).sum() < 2 * periods_a_year or np.isnan(by_year).all(axis=0).any():
        return np.zeros(periods_a_year)
    typical = np.nanmedian(by_year, axis=0)
    usual = typical + np.nanmean(_clipped(by_year - typical), axis=0)
    season = np.cumsum(usual - usual.mean())
    return season - season.mean()


def _drift(values: Floats, periods_a_year: int) -> tuple[float, float]:
    """The drift a period to carry forward, and the variance of its error.

    A trend that every year bears out is carried on whole. One that is small beside the differences between years is halved.
    With under two years it may be only the season, and is then dropped.
    """
    lag = periods_a_year if len(values) >= 2 * periods_a_year else 1
    changes = (values[lag:] - values[:-lag]) / lag
    if (changes := changes[~np.isnan(changes)]).size < 2:
        return 0.0, 0.0
    changes = _clipped(changes)
    fitted, variance = float(changes.mean()), float(changes.var(ddof=1))
    steadiness = fitted**2 / (fitted**2 + variance + 1e-18)
    drift = fitted * ((1 + steadiness) / 2 if lag == periods_a_year else steadiness)
    return drift, (fitted - drift) ** 2 + variance * min(lag / len(changes), 1)


def _leap(values: Floats, level: float, periods_a_year: int) -> float:
    """How far the latest level is from the line through all the `values`, beyond their usual distance from it."""
    known = np.flatnonzero(~np.isnan(values))
    if len(known) < max(2 * periods_a_year, FEWEST_FOR_TREND):
        return 0.0
    slope, intercept, *_ = theilslopes(values[known], known, method="joint")
    off = level - (intercept + slope * known[-1])
    return float(np.sign(off) * max(abs(off) - _robust_deviation(values[known] - slope * known), 0))


def _smoothed(values: Floats, steps: Ints) -> tuple[float, Floats, float]:
    """The last level, [step] the variance of a forecast so far ahead, and the variance of an ordinary period's surprise.

    This is a Kalman filter for each of `STEP_SHARES`, with the scale of the variances estimated from its own surprises.
    """
    known = np.flatnonzero(~np.isnan(values))
    step, noise = STEP_SHARES, 1 - STEP_SHARES
    level, doubt = np.full(len(step), values[known[0]]), noise
    surprises, variances = [], []
    for gap, value in zip(np.diff(known), values[known[1:]], strict=True):
        doubt = doubt + gap * step
        surprises.append(value - level)
        variances.append(doubt + noise)
        level, doubt = level + doubt / variances[-1] * surprises[-1], doubt * noise / variances[-1]
    scale = np.mean(np.square(surprises) / variances, axis=0) + 1e-12
    fit = -(len(surprises) * np.log(scale) + np.log(variances).sum(axis=0)) / 2
    belief = np.exp(fit - fit.max()) / np.exp(fit - fit.max()).sum()
    mean = float(belief @ level)
    ahead = (scale * (doubt + noise + np.outer(steps, step)) + (level - mean) ** 2) @ belief
    return mean, ahead, float(np.var(_clipped(np.array(surprises) @ belief)))


def _clipped(values: Floats) -> Floats:
    reach, middle = CLIPPED * _robust_deviation(values), np.nanmedian(values)
    return np.clip(values, middle - reach, middle + reach)


def _robust_deviation(values: Floats) -> float:
    return float(median_abs_deviation(values[~np.isnan(values)], scale="normal"))
