"""How the level of exits moves over time: a drift, a season, shocks that last and shocks that pass.

    log level = constant + drift + lasting shocks + passing shocks + season

The log level is a Gaussian process. The variances of its components are not fitted but averaged over a grid, with each point
weighted by how well it explains the past. Short records thus get wide ranges, and a season or a drift only as far as they bear
it out. A span is a stretch of time of about one period, given by its start and its end in calendar years.
"""

from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from models.base import Floats, Ints

LASTING_YEARS = (0.5, 2.0)  # the times in which a lasting shock may fall to a third or so
SEASON_YEARS = 30  # the time in which the correlation of a season's shape falls to a third or so
REVERSION_YEARS = 2  # the time in which the forecast gives up two thirds or so of its distance from the long-run level
ONE_OFF_A_YEAR = 0.03  # the chance of an event such as a wave of redundancies

# The chances before any records are seen.
LEVEL_PRIOR = (0.3, 0.2, 0.5)  # of a steady level, of passing shocks alone, and of a drift or lasting shocks
SEASON_PRIOR = (0.4, 0.6)  # of no season, and of one

# Positions on the component axis. The constant comes first, and there is a lasting shock for each of `LASTING_YEARS`.
TREND = slice(0, -2)  # the constant, the drift and the lasting shocks
DRIFT_AND_LASTING = slice(1, -2)
LASTING = slice(2, -2)
PASSING = -2
SEASON = -1


@dataclass(frozen=True)
class LevelModel:
    """The standard deviations to try for each component of the log level, and two options."""

    constant: tuple[float, ...]
    drift: tuple[float, ...]  # over a year
    lasting: tuple[float, ...]
    passing: tuple[float, ...]  # over a period
    season: tuple[float, ...]  # of a month
    one_off: float = 0  # The standard deviation of an event that will not come again. It is only for a single series.
    reverts: bool = False  # Whether the forecast goes back towards the long-run level.


OVERALL = LevelModel(
    constant=(2,),
    drift=(0, 0.04, 0.1, 0.25),
    lasting=(0, 0.08, 0.2),
    passing=(0, 0.06, 0.15, 0.35),
    season=(0, 0.15, 0.35, 0.8),
    one_off=1,
    reverts=True,
)
# These two are for a grade's and a department's departure from the overall level.
GRADE = LevelModel(constant=(0.2,), drift=(0, 0.04, 0.12), lasting=(0,), passing=(0, 0.08, 0.2, 0.4), season=(0, 0.3))
DEPARTMENT = LevelModel(
    constant=(0.05, 0.2, 0.5), drift=(0, 0.1), lasting=(0,), passing=(0, 0.1, 0.25, 0.5), season=(0,)
)


@dataclass(frozen=True)
class LevelForecast:
    """The log level of each series over the coming spans."""

    mean: Floats  # [series, coming span]
    covariance: Floats  # [series, coming span, coming span]
    doubt: float  # The variance of the log of the first span's variance, which gives the tails.
    trend: Floats  # The constant, the drift and the lasting shocks together, as [series, past and coming span].
    season: Floats  # The seasonal component, as [series, past and coming span].


@dataclass(frozen=True)
class _Grid:
    """The combinations of variances over which the forecast is averaged."""

    variances: Floats  # [point, component]
    prior: Floats  # Each point's weight before any records are seen, as [point].


@dataclass(frozen=True)
class _Conditioned:
    """The Gaussian process at each point of the grid, given the past."""

    log_likelihood: Floats  # The log-likelihood of the past up to a constant, as [point].
    coefficients: Floats  # The inverse of the past's covariance times the past, as [point, series, past span].
    mean: Floats  # [point, series, coming span]
    covariance: Floats  # [point, series, coming span, coming span]


def forecast_level(
    spans: Floats, observed: Floats, precision: Floats, period: float, model: LevelModel
) -> LevelForecast:
    """Forecast several series of log levels that share their variances.

    `spans` is [span, start and end] in calendar years, with the past spans first. `observed` and its `precision` are
    [series, past span]. `period` is in years.
    """
    past = observed.shape[1]
    kernels = _kernels(spans, period)
    noise = 1 / np.maximum(precision, 1e-6)
    grid = _grid(model)
    one_off = np.zeros((len(grid.prior), past))  # The variance that a one-off event adds, as [point, past span].
    if model.one_off and past > 2:
        # Every point is tried a second time, with the most outlying span taken for a one-off event.
        event = model.one_off**2 * np.eye(past)[_most_outlying_span(observed[0], noise[0])]
        one_off = np.vstack([one_off, one_off + event])
        grid = _Grid(
            variances=np.tile(grid.variances, (2, 1)),
            prior=np.concatenate([grid.prior, ONE_OFF_A_YEAR * period * grid.prior]),
        )

    by_point = _condition(np.tensordot(grid.variances, kernels, 1), observed, noise + one_off[:, None])
    posterior = grid.prior * np.exp(by_point.log_likelihood - by_point.log_likelihood.max())
    posterior /= posterior.sum()

    mean = np.tensordot(posterior, by_point.mean, 1)
    deviations = by_point.mean - mean
    within_points = np.tensordot(posterior, by_point.covariance, 1)
    between_points = np.einsum("p,psi,psj->sij", posterior, deviations, deviations)

    # If the variance V is lognormal over the grid, the variance of its log is log(E[V^2] / E[V]^2).
    first_variance = by_point.covariance[:, :, 0, 0].sum(axis=1)
    doubt = np.log(posterior @ first_variance**2 / (posterior @ first_variance) ** 2)

    components = np.einsum(  # [component, series, span]
        "p,pk,psi,kij->ksj", posterior, grid.variances, by_point.coefficients, kernels[:, :past], optimize=True
    )
    trend = components[TREND].sum(axis=0)
    if model.reverts:
        reversion = _reversion(spans, trend, noise)
        mean = mean + reversion
        trend = trend + np.pad(reversion, ((0, 0), (past, 0)))
    return LevelForecast(mean, within_points + between_points, max(float(doubt), 0.0), trend, components[SEASON])


def month_shares(spans: Floats) -> Floats:
    """The share of each span that falls in each calendar month, as [span, month]."""
    months_elapsed = 12 * spans[:, :, None] - np.arange(12)
    # How many Januaries, Februaries and so on have passed, as [span, start and end, month].
    occurrences = months_elapsed // 12 + np.minimum(months_elapsed % 12, 1)
    return (occurrences[:, 1] - occurrences[:, 0]) / (12 * np.diff(spans))


def _condition(kernel: Floats, observed: Floats, noise: Floats) -> _Conditioned:
    """Gaussian process regression, for `kernel[point, span, span]` and `noise[point, series, past span]`.

    With y the observed past, K its covariance with the noise, C the covariance of the past with the future, and F that of the
    future:

        mean           = C' K^-1 y
        covariance     = F - C' K^-1 C
        log-likelihood = -(log det K + y' K^-1 y) / 2
    """
    past = observed.shape[1]
    coming = kernel.shape[1] - past
    past_covariance = kernel[:, None, :past, :past] + np.eye(past) * noise[:, :, None]
    shape = past_covariance.shape[:3]  # [point, series, past span]
    cross_covariance = np.broadcast_to(kernel[:, None, :past, past:], (*shape, coming))

    # One solve gives both K^-1 y, in the first column, and K^-1 C.
    observed_column = np.broadcast_to(observed[..., None], (*shape, 1))
    solved = np.linalg.solve(past_covariance, np.concatenate([observed_column, cross_covariance], axis=3))
    coefficients = solved[..., 0]
    log_determinant = np.linalg.slogdet(past_covariance)[1]
    return _Conditioned(
        log_likelihood=-(log_determinant + (coefficients * observed).sum(axis=2)).sum(axis=1) / 2,
        coefficients=coefficients,
        mean=coefficients @ kernel[:, :past, past:],
        covariance=kernel[:, None, past:, past:] - cross_covariance.swapaxes(2, 3) @ solved[..., 1:],
    )


def _reversion(spans: Floats, trend: Floats, noise: Floats) -> Floats:
    """How far the forecast moves from the trend towards the trend's past average, as [series, coming span]."""
    past = noise.shape[1]
    long_run = np.average(trend[:, :past], axis=1, weights=1 / noise, keepdims=True)
    years_ahead = spans[past:, 0] - spans[past, 0]
    share_reverted = -np.expm1(-years_ahead / REVERSION_YEARS)
    return share_reverted * (long_run - trend[:, past:])


def _most_outlying_span(observed: Floats, noise: Floats) -> int:
    """The past span that is furthest from the median, in standard deviations of its noise and the largest passing shock."""
    has_evidence = noise < 1e6
    median = np.median(observed[has_evidence])
    return int(np.argmax(np.abs(observed - median) / np.sqrt(noise + max(OVERALL.passing) ** 2)))


def _kernels(spans: Floats, period: float) -> Floats:
    """Each component's covariance between spans at a variance of 1, as [component, span, span]."""
    middle = spans.mean(axis=1) - spans[0, 0]
    years_apart = np.abs(middle[:, None] - middle)
    constant = np.ones_like(years_apart)
    drift = np.minimum(middle[:, None], middle)  # a random walk
    lasting = [np.exp(-years_apart / years) for years in LASTING_YEARS]
    passing = np.diag(period / np.diff(spans)[:, 0])

    # Half of a season is each month's own, and half is one wave a year, through which a month tells of its neighbours.
    yearly_wave = np.cos(np.pi * np.subtract.outer(range(12), range(12)) / 6)
    between_months = (np.eye(12) + yearly_wave) / 2
    shares = month_shares(spans) - 1 / 12
    season = shares @ between_months @ shares.T * np.exp(-years_apart / SEASON_YEARS)
    return np.array([constant, drift, *lasting, passing, season])


@cache
def _grid(model: LevelModel) -> _Grid:
    """Every combination of the model's standard deviations, with its prior."""
    # A lasting shock has one duration at a time, and its prior is shared among the durations.
    durations = np.eye(len(LASTING_YEARS))
    lasting = sorted({tuple(deviation * duration) for deviation in model.lasting for duration in durations})
    combinations = product(model.constant, model.drift, lasting, model.passing, model.season)
    deviations = np.array([np.hstack(combination) for combination in combinations])
    prior = np.where(deviations[:, LASTING].any(axis=1), 1 / len(LASTING_YEARS), 1)

    wanders = deviations[:, DRIFT_AND_LASTING].any(axis=1)
    has_passing_shocks = deviations[:, PASSING] > 0
    has_season = deviations[:, SEASON] > 0
    prior = _scaled_to_chances(prior, np.select([wanders, has_passing_shocks], [2, 1], default=0), LEVEL_PRIOR)
    prior = _scaled_to_chances(prior, has_season.astype(int), SEASON_PRIOR)
    return _Grid(deviations**2, prior)


def _scaled_to_chances(prior: Floats, kind: Ints, chances: tuple[float, ...]) -> Floats:
    """The prior, scaled so that the points of each `kind` add up to `chances[kind]`."""
    return prior * (np.array(chances)[kind] / np.bincount(kind, prior)[kind])
