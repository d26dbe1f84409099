"""How far exits can stray from their forecast, beyond chance.

The papers take resignations as independent, which makes their intervals far too narrow on real records, where whole periods
are good or bad together and a bad one is often followed by another.
"""

from dataclasses import dataclass

import numpy as np

from models.base import Floats


@dataclass(frozen=True)
class Uncertainty:
    """Covariances of the log of a factor on the rates of leaving."""

    common: Floats  # [period, period]
    own: Floats  # [grade, period, period] each grade against the others
    shares: Floats  # [grade] of the exits; the grades' own factors cancel in the total
    doubt: float = 0  # variance of the log of a factor on all those covariances, as they are learnt from few periods

    def factors(self, runs: int, periods: int, random: np.random.Generator) -> Floats:
        """[period, run, grade] with a mean of 1. A period's draws do not depend on how many follow it."""
        scale = np.exp(np.sqrt(self.doubt) * random.standard_normal((runs, 1)) / 2 - self.doubt / 4)
        noise = random.standard_normal((periods, 1 + len(self.own), runs)).swapaxes(0, 1)
        covariances = np.array([self.common, *self.own])[:, :periods, :periods]
        logs = (np.linalg.cholesky(covariances + 1e-10 * np.eye(periods)) @ noise).transpose(1, 2, 0)
        own = logs[..., 1:] - (logs[..., 1:] @ self.shares)[..., None]
        factors = np.exp(scale * (logs[..., :1] + own))
        return factors / factors.mean(axis=1, keepdims=True)

    def spread(self) -> float:
        """The standard deviation of the next period's total, as a share."""
        return float(np.sqrt(np.expm1(self.common[0, 0])))
