"""How often projects arrive, and how large their teams are."""

import numpy as np
import pandas as pd
from scipy import stats

from models.base import Floats, Ints

FEWEST = 5  # projects
CLEARLY = 0.01  # the p-value below which arrivals are clearly not Poisson


def fit_team_sizes(sizes: Ints, wanted: str | None = None) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each candidate's maximum-likelihood fit, chosen by AIC unless one is wanted, and the chosen one's chances."""
    mean, support = float(sizes.mean()), np.arange(1, 10 * sizes.max() + 1)

    def trials(successes: int) -> Floats:
        return stats.nbinom.pmf(support - successes, successes, successes / mean)

    def likelihood(chances: Floats) -> float:
        return float(np.log(np.maximum(chances[sizes - 1], 1e-300)).sum())

    successes = max(range(1, sizes.min() + 1), key=lambda count: likelihood(trials(count)))
    observed = np.bincount(sizes - 1, minlength=len(support)) / len(sizes)
    candidates = {  # the chances, and the number of parameters fitted
        "geometric": (trials(1), 1),
        "shifted_poisson": (stats.poisson.pmf(support - 1, mean - 1), 1),
        "negative_binomial": (trials(successes), 2),
        "empirical": (observed, np.ptp(sizes) + 1),
    }
    fits = pd.DataFrame(
        {"distribution": name, "mean": mean, "successes": successes if name == "negative_binomial" else None}
        | {"log_likelihood": likelihood(chances), "aic": 2 * count - 2 * likelihood(chances)}
        for name, (chances, count) in candidates.items()
    )
    chosen = wanted or fits.distribution[fits.aic.idxmin()]
    table = pd.DataFrame({"size": support, "probability": candidates[chosen][0], "observed": observed})
    beyond = table.probability[::-1].cumsum()
    return fits.assign(chosen=fits.distribution == chosen), table[
        (beyond.sort_index() > 1e-7) | (support <= sizes.max())
    ]


def estimate_arrivals(times: Floats, since: float | None = None, until: float | None = None) -> dict[str, float]:
    """The rate from start times in periods. Where no span is given, the first project only marks its start."""
    first, last = times.min() if since is None else since, times.max() if until is None else until
    count, span = len(times) - (since is None and until is None), last - first
    bins = np.histogram(times, max(min(len(times) // 4, 60), 2), (first, last))[0]
    dispersion = bins.var(ddof=1) / bins.mean()
    below = stats.chi2.cdf(dispersion * (len(bins) - 1), len(bins) - 1)
    drift = stats.kstest(times, stats.uniform(first, span).cdf).pvalue
    return {
        "projects": len(times),
        "rate": count / span,
        "lower": stats.gamma.ppf(0.05, count) / span,
        "upper": stats.gamma.ppf(0.95, count + 1) / span,
        "dispersion": dispersion,
        "p_value": min(2 * min(2 * min(below, 1 - below), drift), 1),  # two tests, so Bonferroni's correction
    }


def come_in_bursts(p_value: float, dispersion: float) -> bool:
    """Whether arrivals are clearly not at random, and are less even than that."""
    return p_value < CLEARLY and dispersion > 1
