"""How the level of exits moves over time: a drift, a season, shocks that last and shocks that do not.

The log level is a Gaussian process. Its variances are not fitted but averaged over a grid, each point weighted by how well
it explains the past. Short records thus get wide ranges, and a season or a drift only as far as they bear it out.
"""

from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from models.base import Floats

LASTING_YEARS = (0.5, 2.0)  # in which a lasting shock falls to a third or so
LEANING_YEARS = 2  # in which the forecast gives up two thirds or so of its distance from the long-run level
ONE_OFF_A_YEAR = 0.03  # the chance of an event such as a wave of redundancies
SEASON_YEARS = 30  # the same for a season's shape, which changes slowly
# Before any records are seen: the chances of a steady level, of passing shocks alone and of more; and of no season and one.
LEVELS, SEASONS = (0.3, 0.2, 0.5), (0.4, 0.6)


@dataclass(frozen=True)
class Sizes:
    """The standard deviations tried for each part of the log level."""

    constant: tuple[float, ...]
    drift: tuple[float, ...]  # over a year
    lasting: tuple[float, ...]
    passing: tuple[float, ...]  # over a period
    season: tuple[float, ...]  # of a month
    one_off: float = 0  # of an event that will not come again; only for one series
    leans: bool = False  # whether the forecast goes back towards the long-run level


WHOLE = Sizes(
    (2,), (0, 0.04, 0.1, 0.25), (0, 0.08, 0.2), (0, 0.06, 0.15, 0.35), (0, 0.15, 0.35, 0.8), one_off=1, leans=True
)
GRADE = Sizes((0.2,), (0, 0.04, 0.12), (0,), (0, 0.08, 0.2, 0.4), (0, 0.3))
DEPARTMENT = Sizes((0.05, 0.2, 0.5), (0, 0.1), (0,), (0, 0.1, 0.25, 0.5), (0,))


@dataclass(frozen=True)
class Outlook:
    """The log level of each series over the coming spans."""

    mean: Floats  # [series, span]
    covariance: Floats  # [series, span, span]
    doubt: float  # the variance of the log of the first span's variance, which gives the tails
    trend: Floats  # [series, past and coming span] the constant, the drift and the lasting shocks
    season: Floats  # [series, past and coming span]


def outlook(spans: Floats, seen: Floats, weights: Floats, period: float, sizes: Sizes) -> Outlook:
    """Several series that share their variances, each `seen[series, past span]` with a precision of `weights`.

    `spans[span]` are a start and an end in calendar years, past ones first. `period` is in years too.
    """
    past, (variances, prior) = seen.shape[1], _grid(sizes)
    parts, noise = _kernels(spans, period), 1 / np.maximum(weights, 1e-6)
    one_off = np.zeros((len(prior), past))  # [point, past span] the variance of an event that will not come again
    if sizes.one_off and past > 2:
        one_off = np.vstack([one_off, one_off + sizes.one_off**2 * np.eye(past)[_furthest_out(seen[0], noise[0])]])
        variances, prior = np.tile(variances, (2, 1)), np.concatenate([prior, ONE_OFF_A_YEAR * period * prior])
    kernel = np.tensordot(variances, parts, 1)  # [point, span, span]
    observed = kernel[:, None, :past, :past] + np.eye(past) * (noise + one_off[:, None])[:, :, None]
    right = np.broadcast_to(kernel[:, None, :past, past:], (*observed.shape[:3], len(spans) - past))
    solved = np.linalg.solve(
        observed, np.concatenate([np.broadcast_to(seen[..., None], (*observed.shape[:3], 1)), right], axis=3)
    )
    pull = solved[..., 0]  # [point, series, past span]
    fit = -(np.linalg.slogdet(observed)[1] + (pull * seen).sum(axis=2)).sum(axis=1) / 2
    belief = prior * np.exp(fit - fit.max())
    belief /= belief.sum()
    means = pull @ kernel[:, :past, past:]
    mean = np.tensordot(belief, means, 1)
    within = kernel[:, None, past:, past:] - right.swapaxes(2, 3) @ solved[..., 1:]
    covariance = np.tensordot(belief, within, 1) + np.einsum("p,psi,psj->sij", belief, means - mean, means - mean)
    variance = within[:, :, 0, 0].sum(axis=1)
    by_part = np.einsum("p,pk,psi,kij->ksj", belief, variances, pull, parts[:, :past], optimize=True)
    doubt = np.log(belief @ variance**2 / (belief @ variance) ** 2)
    trend, season = by_part[:-2].sum(axis=0), by_part[-1]
    if sizes.leans:
        long_run = np.average(trend[:, :past], axis=1, weights=1 / noise, keepdims=True)
        fading = -np.expm1(-(spans[past:, 0] - spans[past, 0]) / LEANING_YEARS)
        leaning = fading * (long_run - trend[:, past:])
        mean, trend = mean + leaning, trend + np.pad(leaning, ((0, 0), (past, 0)))
    return Outlook(mean, covariance, max(float(doubt), 0.0), trend, season)


def _furthest_out(seen: Floats, noise: Floats) -> int:
    """The span that is furthest from the median, for its precision."""
    usual = np.median(seen[noise < 1e6])
    return int(np.argmax(np.abs(seen - usual) / np.sqrt(noise + max(WHOLE.passing) ** 2)))


def month_shares(spans: Floats) -> Floats:
    """[span, calendar month] the share of each span that falls in each month."""
    months = 12 * spans[:, :, None] - np.arange(12)
    before = months // 12 + np.minimum(months % 12, 1)
    return (before[:, 1] - before[:, 0]) / (12 * np.diff(spans))


def _kernels(spans: Floats, period: float) -> Floats:
    """[part, span, span] in the order of `_grid`."""
    middle, shares = spans.mean(axis=1) - spans[0, 0], month_shares(spans) - 1 / 12
    apart = np.abs(middle[:, None] - middle)
    lasting = [np.exp(-apart / years) for years in LASTING_YEARS]
    passing = np.diag(period / np.diff(spans)[:, 0])
    # Half of a season is each month's own, and half is one wave a year, through which a month tells of its neighbours.
    months = (np.eye(12) + np.cos(np.pi * np.subtract.outer(range(12), range(12)) / 6)) / 2
    season = shares @ months @ shares.T * np.exp(-apart / SEASON_YEARS)
    return np.array([np.ones_like(apart), np.minimum(middle[:, None], middle), *lasting, passing, season])


@cache
def _grid(sizes: Sizes) -> tuple[Floats, Floats]:
    """[point, part] variances, and [point] the prior. A lasting shock's prior is shared among its durations."""
    lasting = sorted({tuple(size * which) for size in sizes.lasting for which in np.eye(len(LASTING_YEARS))})
    points = np.array(
        [np.hstack(point) for point in product(sizes.constant, sizes.drift, lasting, sizes.passing, sizes.season)]
    )
    prior = np.where(points[:, 2:-2].any(axis=1), 1 / len(LASTING_YEARS), 1)
    wanders = points[:, 1:-2].any(axis=1)
    for kinds, chances in ((np.where(wanders, 2, points[:, -2] > 0), LEVELS), (1 * (points[:, -1] > 0), SEASONS)):
        prior *= np.array(chances)[kinds] / np.bincount(kinds, prior)[kinds]
    return points**2, prior
