"""Projects and the bench that staffs them. The paper's K, R, lambda, G, mu_L and mu_H are size, threshold,
arrival_rate, team_size, train_rate and recruit_rate. Rates and the holding cost share one unit of time."""

from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.special import gammaln, xlog1py, xlogy

from models.base import Amount, Chance, Count, Floats, Frozen, Positive

MOST_SIZE = 2000  # The largest bench that can be costed.
MOST_SEARCHED = 500  # The largest size that a search can run up to.


class TeamSize(Frozen):
    """A named distribution with its mean, or the chances of sizes 1, 2, ..."""

    distribution: Literal["geometric", "negative_binomial", "shifted_poisson", "empirical"] = "empirical"
    mean: float | None = Field(default=None, ge=1)
    successes: int | None = Field(default=None, ge=1)  # The negative binomial counts trials until so many.
    probabilities: tuple[Chance, ...] = Field(default=(), max_length=100_000)

    @model_validator(mode="before")
    @classmethod
    def _accept_poisson(cls, fields: Any) -> Any:
        """Take "poisson" as another name for the shifted Poisson distribution."""
        if isinstance(fields, dict) and fields.get("distribution") == "poisson":
            return fields | {"distribution": "shifted_poisson"}
        return fields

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
        """The mean size of a team, whether it was stated or follows from the probabilities."""
        if self.mean:
            return self.mean
        sizes = np.arange(len(self.probabilities)) + 1
        return float(np.average(sizes, weights=self.probabilities))

    def chances(self, largest: int) -> Floats:
        """The chance of each size of team from 0 to `largest`, as [size]."""
        sizes = np.arange(1, largest + 1)
        if self.distribution == "empirical":
            chances = np.pad(self.probabilities, (0, largest))[:largest] / sum(self.probabilities)
        elif self.distribution == "shifted_poisson":
            chances = np.exp(xlogy(sizes - 1, self.average - 1) - (self.average - 1) - gammaln(sizes))
        else:  # The geometric distribution is the negative binomial with one success.
            successes = self.successes or 1
            failures = np.maximum(sizes - successes, 0)
            success_chance = successes / self.average
            log_ways = gammaln(failures + successes) - gammaln(successes) - gammaln(failures + 1)
            log_chances = log_ways + successes * np.log(success_chance) + xlog1py(failures, -success_chance)
            chances = np.where(sizes >= successes, np.exp(log_chances), 0.0)
        return np.pad(chances, (1, 0))


class Parameters(Frozen):
    size: int | None = Field(default=None, ge=1, le=MOST_SIZE)
    max_size: int | None = Field(default=None, ge=1, le=MOST_SEARCHED)
    threshold: Count | None = None  # Set this to cost one rule instead of finding the best.
    arrival_rate: Positive
    team_size: TeamSize
    train_rate: Positive
    recruit_rate: Positive
    holding_cost: Amount  # The cost of each person on the bench.
    lost_cost: Amount  # The cost of each place in a lost project.
    train_cost: Amount  # The cost of each apprentice.
    recruit_cost: Amount  # The cost of each expert.

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.size is None) == (self.max_size is None):
            raise ValueError("give either size, or max_size to search up to")
        if self.threshold is not None and not (self.size and self.threshold <= self.size):
            raise ValueError("threshold needs a size, and cannot be more than it")
        return self
