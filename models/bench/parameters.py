"""Projects and the bench that staffs them. The paper's K, R, lambda, G, mu_L and mu_H are size, threshold,
arrival_rate, team_size, train_rate and recruit_rate. Rates and the holding cost share one unit of time."""

from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.special import gammaln, xlog1py, xlogy

from models.base import Amount, Chance, Count, Floats, Frozen, Positive

MOST_SIZE, MOST_SEARCHED = 2000, 500


class TeamSize(Frozen):
    """A named distribution with its mean, or the chances of sizes 1, 2, ..."""

    distribution: Literal["geometric", "negative_binomial", "shifted_poisson", "empirical"] = "empirical"
    mean: float | None = Field(default=None, ge=1)
    successes: int | None = Field(default=None, ge=1)  # the negative binomial counts trials until so many
    probabilities: tuple[Chance, ...] = Field(default=(), max_length=100_000)

    @model_validator(mode="before")
    @classmethod
    def _other_name(cls, given: Any) -> Any:
        is_poisson = isinstance(given, dict) and given.get("distribution") == "poisson"
        return given | {"distribution": "shifted_poisson"} if is_poisson else given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.distribution == "empirical":
            if self.mean is not None or abs(sum(self.probabilities) - 1) > 1e-4:
                raise ValueError("give a distribution and its mean, or else probabilities that add up to 1")
        elif self.mean is None or self.probabilities:
            raise ValueError(f"{self.distribution} needs a mean, and no probabilities")
        if (self.distribution == "negative_binomial") != (self.successes is not None):
            raise ValueError("successes goes with negative_binomial; give both or neither")
        if (self.successes or 0) > self.average:
            raise ValueError("successes cannot be more than the mean, as it is the smallest team")
        return self

    @property
    def average(self) -> float:
        return self.mean or float(np.average(np.arange(len(self.probabilities)) + 1, weights=self.probabilities))

    def chances(self, largest: int) -> Floats:
        """[size] from 0 to `largest`."""
        sizes = np.arange(1, largest + 1)
        if self.distribution == "empirical":
            chances = np.pad(self.probabilities, (0, largest))[:largest] / sum(self.probabilities)
        elif self.distribution == "shifted_poisson":
            chances = np.exp(xlogy(sizes - 1, self.average - 1) - (self.average - 1) - gammaln(sizes))
        else:
            successes = self.successes or 1
            failures, chance = np.maximum(sizes - successes, 0), successes / self.average
            ways = gammaln(failures + successes) - gammaln(successes) - gammaln(failures + 1)
            chances = (sizes >= successes) * np.exp(ways + successes * np.log(chance) + xlog1py(failures, -chance))
        return np.pad(chances, (1, 0))


class Parameters(Frozen):
    size: int | None = Field(default=None, ge=1, le=MOST_SIZE)
    max_size: int | None = Field(default=None, ge=1, le=MOST_SEARCHED)
    threshold: Count | None = None  # to cost a given rule instead of finding the best
    arrival_rate: Positive
    team_size: TeamSize
    train_rate: Positive
    recruit_rate: Positive
    holding_cost: Amount  # for each person on the bench
    lost_cost: Amount  # for each place in a lost project
    train_cost: Amount  # for each apprentice
    recruit_cost: Amount  # for each expert

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.size is None) == (self.max_size is None):
            raise ValueError("give either size, or max_size to search up to")
        if self.threshold is not None and not (self.size and self.threshold <= self.size):
            raise ValueError("threshold needs a size, and cannot be more than it")
        return self
