"""How far exits can stray from their forecast, beyond chance.

The papers take resignations as independent, which makes their intervals far too narrow on real records, where whole periods
are good or bad together and a bad one is often followed by another.
"""

from dataclasses import dataclass

import numpy as np

from models.base import Flags, Floats

EVERY_GRADE = slice(None)


@dataclass(frozen=True)
class Uncertainty:
    """Covariances of the log of a factor on the rates of leaving."""

    common: Floats  # [period, period]
    own: Floats  # [grade, period, period] each grade against the others
    shares: Floats  # [grade] of the exits; the grades' own factors cancel in the total
    doubt: float = 0  # variance of the log of a factor on all those covariances, as they are learnt from few periods

    def factors(self, runs: int, periods: int, random: np.random.Generator) -> Floats:
        """[period, run, grade] with a mean of 1. A period's draws do not depend on how many follow it."""
        return self.shocks(runs, periods, random).factors(self.common)

    def shocks(self, runs: int, periods: int, random: np.random.Generator) -> "Shocks":
        scale = np.exp(np.sqrt(self.doubt) * random.standard_normal((runs, 1)) / 2 - self.doubt / 4)
        noise = random.standard_normal((periods, 1 + len(self.own), runs)).swapaxes(0, 1)
        own = (_roots(self.own, periods) @ noise[1:]).transpose(1, 2, 0)
        return Shocks(scale, noise[0], own - (own @ self.shares)[..., None])

    def spread(self) -> float:
        """The standard deviation of the next period's total, as a share."""
        return float(np.sqrt(np.expm1(self.common[0, 0])))


@dataclass(frozen=True)
class Shocks:
    """Draws that serve any department, as departments differ only in the covariance that is common to their grades."""

    scale: Floats  # [run, 1] on every log
    common_noise: Floats  # [period, run] standard normal
    own: Floats  # [period, run, grade] the log of each grade's own factor

    def factors(self, common: Floats, grades: Flags | slice = EVERY_GRADE) -> Floats:
        """[period, run, grade] with a mean of 1, for the chosen grades."""
        logs = _roots(common, len(self.own)) @ self.common_noise
        factors = np.exp(self.scale * (logs[..., None] + self.own[..., grades]))
        return factors / factors.mean(axis=1, keepdims=True)


def _roots(covariances: Floats, periods: int) -> Floats:
    """[..., period, period] the Cholesky factors, over the first periods."""
    return np.linalg.cholesky(covariances[..., :periods, :periods] + 1e-10 * np.eye(periods))
