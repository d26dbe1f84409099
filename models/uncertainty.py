"""How far turnover can stray from its estimate: a shock common to each period, and the error of the estimate itself.

The papers take resignations as independent, which makes their intervals far too narrow on real records, where whole
periods are good or bad together. The size of those shocks is itself learnt from only a few periods. So each simulated
future first draws a size from its confidence distribution, which gives Student's t-like tails when periods are few.
"""

import numpy as np
from scipy.special import chdtrc, ndtri

from models.base import Amount, Count, Floats, Frozen

ASSUMED_SPREAD = 0.2  # where one period of history cannot show how periods differ
LARGEST_SPREAD = 1.0
FEWEST_EXITS = 5  # that any grade's estimate rests on, because it borrows from the others


class Uncertainty(Frozen):
    periods: Count  # of history
    scatter: Amount  # variance between past periods of exits over expected exits
    chance: Amount  # the part of it that independent resignations explain
    exits: tuple[Amount, ...]  # [group] behind each group's estimate

    @property
    def spread(self) -> float:
        """The best estimate of the common shock's standard deviation, as a share of turnover."""
        return float(np.sqrt(max(self.scatter - self.chance, 0))) if self.periods > 1 else ASSUMED_SPREAD

    def factors(self, runs: int, horizon: int, random: np.random.Generator) -> Floats:
        """[period, run, group] what multiplies the estimated chances of leaving."""
        variance = self._shock_variances(runs, random)[:, None]
        own = np.tile(1 / np.maximum(self.exits, FEWEST_EXITS), (runs, 1))
        level = _lognormal(variance / max(self.periods, 1), random) * _lognormal(own, random)
        return level * _lognormal(np.tile(variance, (horizon, 1, 1)), random)

    def level_spread(self) -> float:
        """The standard deviation, as a share, whose 90% interval is that of the level which shocks leave uncertain."""
        random = np.random.default_rng(0)
        return _equivalent_spread(_lognormal(self._shock_variances(20_000, random) / max(self.periods, 1), random))

    def overall_spread(self) -> float:
        """The same for one period's turnover in all groups together, shock and error included."""
        whole = self.model_copy(update={"exits": (sum(self.exits),)})
        return _equivalent_spread(whole.factors(20_000, 1, np.random.default_rng(0)))

    def _shock_variances(self, runs: int, random: np.random.Generator) -> Floats:
        if self.periods < 2:
            return np.full(runs, ASSUMED_SPREAD**2)
        scatter = self.scatter * (self.periods - 1) / random.chisquare(self.periods - 1, runs)
        # The less the scatter stands out from chance, the more futures have no shock at all. Without this, firms that have
        # none get intervals that hold 97% of the time; with it, 87% to 94% whatever the shock and the history.
        calm = 2 * chdtrc(self.periods - 1, self.scatter * (self.periods - 1) / max(self.chance, 1e-12))
        return np.clip(scatter - self.chance, 0, LARGEST_SPREAD**2) * (random.random(runs) >= calm)


def _lognormal(variance: Floats, random: np.random.Generator) -> Floats:
    """Draws with mean 1."""
    spread = np.sqrt(np.log1p(variance))
    return np.exp(spread * random.standard_normal(variance.shape) - spread**2 / 2)


def _equivalent_spread(draws: Floats) -> float:
    low, high = np.quantile(draws, [0.05, 0.95])
    return float((high - low) / (2 * ndtri(0.95)))
