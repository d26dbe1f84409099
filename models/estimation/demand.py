"""Forecasting demand.

    log demand[t] = level[t] + season[t] + noise,    level[t] = level[t - 1] + drift + a random step

The level is followed by exponential smoothing, whose weight is averaged over a grid by how well each explains the past. The
season and the drift are means from which outliers are clipped, so that one shock bends neither.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit
from scipy.stats import median_abs_deviation, theilslopes

from models.base import Flags, Floats, Ints

FEWEST_PERIODS = 2  # whole periods, for any forecast
FEWEST_FOR_TREND = 6  # whole periods
YEARS_USED = 8
LEAST_WINDOW = 20  # periods that are used even if they are more than so many years
# The grid of shares of the variance that are due to the level's steps. The rest is noise.
STEP_SHARES = np.array([0, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9, 1])
CLIP_DEVIATIONS = 3  # values are clipped to so many standard deviations from their median

# A shock is a change from the year before that is further from the usual change than both of these.
SHOCK_DEVIATIONS = 5
LEAST_SHOCK = 0.25  # as a change in the log


@dataclass(frozen=True)
class Forecast:
    """Each array is [period ahead]. The fields become columns of `estimates.demand`."""

    mean: Floats
    lower: Floats  # The low end of the 90% interval.
    upper: Floats  # The high end of the 90% interval.
    variation: Floats  # The coefficient of variation, which is capped at 1.
    method: str


@dataclass(frozen=True)
class _SmoothedLevel:
    """The result of exponential smoothing, on the scale of the log."""

    latest: float
    forecast_variances: Floats  # The variance of the forecast's error, as [period ahead].
    usual_variance: float  # The variance of an ordinary period's surprise, with outliers clipped.


def forecast(history: Floats, ahead: Ints, periods_a_year: int, period: str) -> Forecast:
    """Forecast at positions `ahead`, where the history's first value is at 0 and NaN marks a period to skip."""
    last = int(_recorded_positions(history)[-1])
    first = max(last + 1 - max(YEARS_USED * periods_a_year, LEAST_WINDOW), 0)
    history = history[first : last + 1]
    periods_ahead = np.maximum(ahead - last, 1)
    period_of_year = (ahead - first) % periods_a_year
    count = _count_recorded(history)

    # A period with no work has no logarithm, so a little is added to all of them.
    offset = 0 if np.nanmin(history) > 0 else max(float(np.nanmean(history)), 1e-9) / 10
    logs = np.log(history + offset)
    season = _season(logs, periods_a_year)
    has_season = bool(season.any())
    deseasonalised = logs - np.resize(season, len(logs))

    drift, drift_variance = _drift(deseasonalised, periods_a_year) if count >= FEWEST_FOR_TREND else (0.0, 0.0)
    positions = np.arange(len(history))
    smoothed = _smooth_level(deseasonalised - drift * positions, periods_ahead)
    level = smoothed.latest + drift * positions[-1]

    # A leap in the direction of the trend is growth that came early, and is not added to.
    early_growth = max(np.sign(drift) * _leap(deseasonalised, level, periods_a_year), 0)
    growth = np.sign(drift) * np.maximum(abs(drift) * periods_ahead - early_growth, 0)
    log_median = level + growth + season[period_of_year]

    # The season was fitted to these same periods, which hides some of their noise, and adds as much to the forecast's.
    season_parameters = periods_a_year - 1 if has_season else 0
    level_variances = smoothed.forecast_variances * (count + season_parameters) / max(count - season_parameters, 1)
    deviation = np.sqrt(level_variances + drift_variance * periods_ahead**2)
    half_width = stdtrit(max(count - season_parameters - 1, 1), 0.95) * deviation
    # The mean allows for a usual period's noise alone. With the whole deviation, uncertainty itself would pass for growth.
    mean_over_median = smoothed.usual_variance / 2

    def as_demand(log_values: Floats) -> Floats:
        return np.maximum(np.exp(log_values) - offset, 0)

    return Forecast(
        mean=as_demand(log_median + mean_over_median),
        lower=as_demand(log_median - half_width),
        upper=as_demand(log_median + np.maximum(half_width, mean_over_median)),
        variation=np.sqrt(np.expm1(np.minimum(deviation**2, np.log(2)))),
        method=_describe_method(count, has_season, periods_a_year, period),
    )


def latest_level(history: Floats, periods_a_year: int) -> float:
    """The smoothed level at the end of a positive series, for an average period of the year and with no trend.

    NaN marks a period to skip.
    """
    logs = np.log(history)
    season = _season(logs, periods_a_year)
    smoothed = _smooth_level(logs - np.resize(season, len(logs)), np.ones(1, int))
    return float(np.exp(smoothed.latest + smoothed.usual_variance / 2) * np.exp(season).mean())


def find_shocks(history: Floats, periods_a_year: int) -> Flags:
    """Whether each period's change from a year before is unlike any ordinary year's, as [period]."""
    logs = np.log(np.where(history > 0, history, np.nan))
    changes = logs[periods_a_year:] - logs[:-periods_a_year]
    if _count_recorded(changes) < max(2 * periods_a_year, FEWEST_FOR_TREND):
        return np.zeros(len(history), bool)
    threshold = max(SHOCK_DEVIATIONS * _robust_deviation(changes), LEAST_SHOCK)
    is_shock = np.abs(changes - np.nanmedian(changes)) > threshold
    return np.pad(is_shock, (periods_a_year, 0))


def _describe_method(count: int, has_season: bool, periods_a_year: int, period: str) -> str:
    has_trend = count >= FEWEST_FOR_TREND
    if has_trend and has_season:
        components = "a moving level, a trend and a season"
    elif has_trend:
        components = "a moving level and a trend"
    elif has_season:
        components = "a moving level and a season"
    else:
        components = "a moving level"
    method = f"{components}, fitted to {count} whole {period}s"
    if periods_a_year > 1 and count < 2 * periods_a_year:
        method += "; the history is too short for a season, which needs two whole years"
    return method


def _season(logs: Floats, periods_a_year: int) -> Floats:
    """The season as [period of the year], from the usual change into each period. It is 0 without two years of records."""
    changes = np.diff(logs, prepend=np.nan)
    to_end_of_year = -len(changes) % periods_a_year
    by_year = np.pad(changes, (0, to_end_of_year), constant_values=np.nan).reshape(-1, periods_a_year)
    lacks_a_period = np.isnan(by_year).all(axis=0).any()
    if periods_a_year == 1 or _count_recorded(logs) < 2 * periods_a_year or lacks_a_period:
        return np.zeros(periods_a_year)
    median_change = np.nanmedian(by_year, axis=0)
    usual_change = median_change + np.nanmean(_clip_outliers(by_year - median_change), axis=0)
    season = np.cumsum(usual_change - usual_change.mean())
    return season - season.mean()


def _drift(logs: Floats, periods_a_year: int) -> tuple[float, float]:
    """The drift a period to carry forward, and the variance of its error.

    A trend that every year bears out is carried on whole. One that is small beside the differences between years is halved.
    With under two years it may be only the season, and is then dropped.
    """
    lag = periods_a_year if len(logs) >= 2 * periods_a_year else 1
    changes = (logs[lag:] - logs[:-lag]) / lag
    changes = changes[~np.isnan(changes)]
    if changes.size < 2:
        return 0.0, 0.0
    changes = _clip_outliers(changes)
    mean_change = float(changes.mean())
    variance = float(changes.var(ddof=1))
    steadiness = mean_change**2 / (mean_change**2 + variance + 1e-18)
    share_carried = (1 + steadiness) / 2 if lag == periods_a_year else steadiness
    drift = mean_change * share_carried
    return drift, (mean_change - drift) ** 2 + variance * min(lag / len(changes), 1)


def _leap(logs: Floats, level: float, periods_a_year: int) -> float:
    """How far the latest level is from the Theil-Sen line through all the `logs`, beyond their usual distance from it."""
    positions = _recorded_positions(logs)
    if len(positions) < max(2 * periods_a_year, FEWEST_FOR_TREND):
        return 0.0
    slope, intercept, *_ = theilslopes(logs[positions], positions, method="joint")
    distance = level - (intercept + slope * positions[-1])
    usual_distance = _robust_deviation(logs[positions] - slope * positions)
    return float(np.sign(distance) * max(abs(distance) - usual_distance, 0))


def _smooth_level(logs: Floats, periods_ahead: Ints) -> _SmoothedLevel:
    """Run a Kalman filter for each of `STEP_SHARES`, and average the filters by their likelihoods.

    A filter's variances of a step and of the noise add up to 1. Their common scale is estimated from its own surprises, which
    are the errors of its forecasts of the next value.
    """
    positions = _recorded_positions(logs)
    step_variance = STEP_SHARES
    noise_variance = 1 - STEP_SHARES
    level = np.full(len(STEP_SHARES), logs[positions[0]])
    level_variance = noise_variance
    surprises = []
    surprise_variances = []
    for gap, value in zip(np.diff(positions), logs[positions[1:]], strict=True):
        level_variance = level_variance + gap * step_variance
        surprise = value - level
        surprise_variance = level_variance + noise_variance
        level = level + level_variance / surprise_variance * surprise
        level_variance = level_variance * noise_variance / surprise_variance
        surprises.append(surprise)
        surprise_variances.append(surprise_variance)

    scale = np.mean(np.square(surprises) / surprise_variances, axis=0) + 1e-12
    log_likelihood = -(len(surprises) * np.log(scale) + np.log(surprise_variances).sum(axis=0)) / 2
    likelihood = np.exp(log_likelihood - log_likelihood.max())
    posterior = likelihood / likelihood.sum()

    latest = float(posterior @ level)
    within_filters = scale * (level_variance + noise_variance + np.outer(periods_ahead, step_variance))
    between_filters = (level - latest) ** 2
    return _SmoothedLevel(
        latest=latest,
        forecast_variances=(within_filters + between_filters) @ posterior,
        usual_variance=float(np.var(_clip_outliers(np.array(surprises) @ posterior))),
    )


def _recorded_positions(values: Floats) -> Ints:
    return np.flatnonzero(~np.isnan(values))


def _count_recorded(values: Floats) -> int:
    return int((~np.isnan(values)).sum())


def _clip_outliers(values: Floats) -> Floats:
    median = np.nanmedian(values)
    limit = CLIP_DEVIATIONS * _robust_deviation(values)
    return np.clip(values, median - limit, median + limit)


def _robust_deviation(values: Floats) -> float:
    """The standard deviation, as estimated from the median absolute deviation."""
    return float(median_abs_deviation(values[~np.isnan(values)], scale="normal"))
