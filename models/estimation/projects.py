"""How often projects arrive, and how large their teams are."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from models.base import Floats, Ints

FEWEST_PROJECTS = 5  # projects, for any estimate
SIGNIFICANCE = 0.01  # the p-value below which arrivals are clearly not Poisson
NEGLIGIBLE_TAIL = 1e-7  # sizes beyond the largest seen are left out once they have no more than this chance in all


@dataclass(frozen=True)
class _Candidate:
    """A distribution of team sizes."""

    chances: Floats  # The chance of each size, from 1.
    parameters: int  # How many were fitted, which AIC charges for.
    successes: int | None = None  # The parameter of the negative binomial.


def fit_team_sizes(sizes: Ints, wanted: str | None = None) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A table of each candidate distribution's maximum-likelihood fit, and a table of the chosen one's chances by size.

    The one with the least AIC is chosen, unless another is `wanted`.
    """
    mean = float(sizes.mean())
    support = np.arange(1, 10 * sizes.max() + 1)
    observed = np.bincount(sizes - 1, minlength=len(support)) / len(sizes)

    def negative_binomial(successes: int) -> Floats:
        """The chances of the number of trials up to so many successes, with the observed mean."""
        return stats.nbinom.pmf(support - successes, successes, successes / mean)

    def log_likelihood(chances: Floats) -> float:
        return float(np.log(np.maximum(chances[sizes - 1], 1e-300)).sum())

    successes = max(range(1, sizes.min() + 1), key=lambda count: log_likelihood(negative_binomial(count)))
    candidates = {
        "geometric": _Candidate(negative_binomial(1), parameters=1),
        "shifted_poisson": _Candidate(stats.poisson.pmf(support - 1, mean - 1), parameters=1),
        "negative_binomial": _Candidate(negative_binomial(successes), parameters=2, successes=successes),
        "empirical": _Candidate(observed, parameters=np.ptp(sizes) + 1),
    }
    fits = pd.DataFrame(
        {
            "distribution": name,
            "mean": mean,
            "successes": candidate.successes,
            "log_likelihood": log_likelihood(candidate.chances),
            "aic": 2 * candidate.parameters - 2 * log_likelihood(candidate.chances),
        }
        for name, candidate in candidates.items()
    )
    chosen = wanted or fits.distribution[fits.aic.idxmin()]

    by_size = pd.DataFrame({"size": support, "probability": candidates[chosen].chances, "observed": observed})
    chance_of_at_least = by_size.probability[::-1].cumsum().sort_index()
    is_kept = (chance_of_at_least > NEGLIGIBLE_TAIL) | (support <= sizes.max())
    return fits.assign(chosen=fits.distribution == chosen), by_size[is_kept]


def estimate_arrivals(times: Floats, since: float | None = None, until: float | None = None) -> dict[str, float]:
    """The projects a period with a 90% interval, and a test of whether they are Poisson, from start `times` in periods.

    Where `since` is not given, the first project only marks the start of the time observed.
    """
    start = times.min() if since is None else since
    end = times.max() if until is None else until
    duration = end - start
    arrivals = len(times) - 1 if since is None else len(times)

    # The first test is whether the counts in equal bins vary as Poisson counts do, neither more nor less.
    bins = max(min(len(times) // 4, 60), 2)
    counts = np.histogram(times, bins, (start, end))[0]
    dispersion = counts.var(ddof=1) / counts.mean()
    lower_tail = stats.chi2.cdf(dispersion * (bins - 1), bins - 1)
    dispersion_p_value = 2 * min(lower_tail, 1 - lower_tail)
    # The second is whether the rate is steady over time.
    drift_p_value = stats.kstest(times, stats.uniform(start, duration).cdf).pvalue
    return {
        "projects": len(times),
        "rate": arrivals / duration,
        "lower": stats.gamma.ppf(0.05, arrivals) / duration,
        "upper": stats.gamma.ppf(0.95, arrivals + 1) / duration,
        "dispersion": dispersion,
        "p_value": min(2 * min(dispersion_p_value, drift_p_value), 1),  # two tests, so Bonferroni's correction
    }


def come_in_bursts(p_value: float, dispersion: float) -> bool:
    """Whether arrivals are clearly not Poisson, and are less even than Poisson arrivals would be."""
    return p_value < SIGNIFICANCE and dispersion > 1
