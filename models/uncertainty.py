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
    """The distribution of a random factor on the rates of leaving.

        log factor[period, grade] = scale * (common shock[period] + the grade's shock[period, grade])

    The shocks are normal, and the scale is lognormal with a mean square of 1. The fields' names are stored in
    `work.exit_model`.
    """

    common: Floats  # The covariance of the shocks that all grades share, as [period, period].
    own: Floats  # The covariance of each grade's shocks against the other grades, as [grade, period, period].
    shares: Floats  # Each grade's share of the exits. Weighted by these, the grades' shocks cancel in the total.
    # The variance of the log of a factor on all those covariances, which are uncertain as they are learnt from few periods.
    doubt: float = 0

    def factors(self, runs: int, periods: int, random: np.random.Generator) -> Floats:
        """Random factors with a mean of 1, as [period, run, grade]. A period's draws do not depend on how many follow it."""
        return self.shocks(runs, periods, random).factors(self.common)

    def shocks(self, runs: int, periods: int, random: np.random.Generator) -> "Shocks":
        """The draws that the factors are made from."""
        scale = np.exp(np.sqrt(self.doubt) * random.standard_normal((runs, 1)) / 2 - self.doubt / 4)
        grades = len(self.own)
        noise = random.standard_normal((periods, 1 + grades, runs)).swapaxes(0, 1)
        common_noise = noise[0]  # [period, run]
        grade_noise = noise[1:]  # [grade, period, run]
        grade_shocks = (_cholesky(self.own, periods) @ grade_noise).transpose(1, 2, 0)
        mean_over_grades = grade_shocks @ self.shares
        return Shocks(scale, common_noise, grade_shocks - mean_over_grades[..., None])

    def spread(self) -> float:
        """The standard deviation of the factor on the next period's total exits, as a share of its mean."""
        return float(np.sqrt(np.expm1(self.common[0, 0])))


@dataclass(frozen=True)
class Shocks:
    """Draws that serve any department, as departments differ only in the covariance that is common to their grades."""

    scale: Floats  # The factor on every shock, as [run, 1].
    common_noise: Floats  # Standard normal draws, as [period, run].
    grade_shocks: Floats  # The log of each grade's factor against the other grades, as [period, run, grade].

    def factors(self, common: Floats, grades: Flags | slice = EVERY_GRADE) -> Floats:
        """The chosen grades' factors under a `common` covariance, with a mean of 1 over the runs, as [period, run, grade]."""
        periods = len(self.common_noise)
        common_shocks = _cholesky(common, periods) @ self.common_noise
        factors = np.exp(self.scale * (common_shocks[..., None] + self.grade_shocks[..., grades]))
        return factors / factors.mean(axis=1, keepdims=True)


def _cholesky(covariances: Floats, periods: int) -> Floats:
    """The Cholesky factors of the covariances over the first `periods`, as [..., period, period]."""
    return np.linalg.cholesky(covariances[..., :periods, :periods] + 1e-10 * np.eye(periods))
