"""Time as the solvers see it: some periods that happen once, then either the end or a cycle that repeats for ever."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtr, ndtri

from models.base import Floats
from models.hiring.parameters import Parameters

# Where a distribution is cut into slices, each stood for by its mean. High values are the costly ones, so they are finer.
DEMAND_CUTS = np.array([0, *np.linspace(0.05, 0.9, 18), 0.93, 0.96, 0.98, 0.99, 0.996, 1])
SHOCK_POINTS = 5


@dataclass(frozen=True)
class Timeline:
    demand: Floats  # [phase] mean
    variation: Floats  # [phase]
    turnover: Floats  # [phase] the factor on every level's
    repeats_from: int | None  # None where the horizon is finite
    discount: float

    @classmethod
    def of(cls, parameters: Parameters) -> "Timeline":
        given = len(parameters.demand)
        season = parameters.season or given
        growing = parameters.growth_periods or parameters.horizon or 0 if parameters.demand_growth else 0
        once = max(given - season, growing, parameters.hiring_freeze)
        periods = np.arange(parameters.horizon or once + season)
        index = np.where(periods < given, periods, given - season + (periods - given) % season)
        demand = np.array(parameters.demand)[index] * (1 + parameters.demand_growth) ** np.minimum(periods, growing)
        variation = np.broadcast_to(parameters.demand_variation, given)[index]
        turnover = np.broadcast_to(parameters.turnover_factors, given)[index]
        return cls(demand, variation, turnover, None if parameters.horizon else once, parameters.discount)

    @property
    def phases(self) -> int:
        return len(self.demand)

    @property
    def cycle(self) -> range:
        return range(self.phases if self.repeats_from is None else self.repeats_from, self.phases)

    def phase(self, period: int) -> int:
        return period if period < self.phases else self.cycle[(period - self.phases) % len(self.cycle)]

    def demand_points(self, phase: int) -> tuple[Floats, Floats]:
        """The values that a phase's lognormal demand takes, and their chances."""
        if not self.variation[phase]:
            return self.demand[[phase]], np.ones(1)
        sigma, chances = np.sqrt(np.log1p(self.variation[phase] ** 2)), np.diff(DEMAND_CUTS)
        return self.demand[phase] * np.diff(ndtr(ndtri(DEMAND_CUTS) - sigma)) / chances, chances

    def weights(self, periods: int) -> Floats:
        """[period] shares, adding up to 1, that turn the costs of so many periods into one cost a period.

        The last cycle stands for all that follow it. Undiscounted and for ever, it is therefore the only one that counts.
        """
        weights, length = self.discount ** np.arange(periods, dtype=float), len(self.cycle)
        if length:
            weights[:-length] *= 1 - self.discount**length
        return weights / weights.sum()


@lru_cache
def shock_points(spread: float) -> tuple[Floats, Floats]:
    """The values of a lognormal factor with mean 1, and their chances, by Gauss-Hermite quadrature."""
    if not spread:
        return np.ones(1), np.ones(1)
    nodes, weights = np.polynomial.hermite_e.hermegauss(SHOCK_POINTS)
    factors, chances = np.exp(np.sqrt(np.log1p(spread**2)) * nodes), weights / weights.sum()
    return factors / (factors @ chances), chances
