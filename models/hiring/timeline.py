"""Time as the solvers see it: some periods that happen once, then either the end or a cycle that repeats for ever.

A phase is one of those distinct periods. Each phase of the cycle stands for every period in which it comes round.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtr, ndtri

from models.base import Floats
from models.hiring.parameters import Parameters

# Demand is cut into slices at these quantiles, and each slice is stood for by its mean. High values are the costly ones, so
# their slices are finer.
DEMAND_CUTS = np.array([0, *np.linspace(0.05, 0.9, 18), 0.93, 0.96, 0.98, 0.99, 0.996, 1])
SHOCK_POINTS = 5


@dataclass(frozen=True)
class Timeline:
    demand: Floats  # The mean demand, as [phase].
    variation: Floats  # Demand's coefficient of variation, as [phase].
    turnover: Floats  # The factor on every level's turnover, as [phase].
    repeats_from: int | None  # The first phase of the cycle, or None where the horizon is finite.
    discount: float

    @classmethod
    def of(cls, parameters: Parameters) -> "Timeline":
        listed = len(parameters.demand)
        season = parameters.season or listed
        season_start = listed - season
        growth_periods = 0
        if parameters.demand_growth:
            growth_periods = parameters.growth_periods or parameters.horizon or 0
        periods_before_cycle = max(season_start, growth_periods, parameters.hiring_freeze)

        periods = np.arange(parameters.horizon or (periods_before_cycle + season))
        # Beyond the end of the parameters' lists, their last season repeats.
        position = np.where(periods < listed, periods, season_start + (periods - listed) % season)
        growth = (1 + parameters.demand_growth) ** np.minimum(periods, growth_periods)
        return cls(
            demand=np.array(parameters.demand)[position] * growth,
            variation=np.broadcast_to(parameters.demand_variation, listed)[position],
            turnover=np.broadcast_to(parameters.turnover_factors, listed)[position],
            repeats_from=None if parameters.horizon else periods_before_cycle,
            discount=parameters.discount,
        )

    @property
    def phases(self) -> int:
        return len(self.demand)

    @property
    def cycle(self) -> range:
        """The phases that repeat for ever. There are none where the horizon is finite."""
        first = self.phases if self.repeats_from is None else self.repeats_from
        return range(first, self.phases)

    def phase(self, period: int) -> int:
        """The phase in which a period falls, with both counted from 0."""
        if period < self.phases:
            return period
        return self.cycle[(period - self.phases) % len(self.cycle)]

    def demand_points(self, phase: int) -> tuple[Floats, Floats]:
        """The values that a phase's lognormal demand takes, and their chances."""
        if not self.variation[phase]:
            return self.demand[[phase]], np.ones(1)
        sigma = np.sqrt(np.log1p(self.variation[phase] ** 2))
        chances = np.diff(DEMAND_CUTS)
        # The part of a lognormal's mean that lies below its quantile p is Phi(Phi^-1(p) - sigma).
        shares_of_mean = np.diff(ndtr(ndtri(DEMAND_CUTS) - sigma))
        return self.demand[phase] * shares_of_mean / chances, chances

    def weights(self, periods: int) -> Floats:
        """The shares, adding up to 1, that turn the costs of so many periods into one cost a period, as [period].

        The last cycle stands for all that follow it. Undiscounted and for ever, it is therefore the only one that counts.
        """
        weights = self.discount ** np.arange(periods, dtype=float)
        cycle_length = len(self.cycle)
        if cycle_length:
            weights[:-cycle_length] *= 1 - self.discount**cycle_length
        return weights / weights.sum()


@lru_cache
def shock_points(spread: float) -> tuple[Floats, Floats]:
    """The values of a lognormal factor with mean 1, and their chances, by Gauss-Hermite quadrature."""
    if not spread:
        return np.ones(1), np.ones(1)
    nodes, weights = np.polynomial.hermite_e.hermegauss(SHOCK_POINTS)
    sigma = np.sqrt(np.log1p(spread**2))
    factors = np.exp(sigma * nodes)
    chances = weights / weights.sum()
    return factors / (factors @ chances), chances
