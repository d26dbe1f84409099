"""Settings of the bench plan."""

from typing import Literal, Self

from pydantic import Field, model_validator

from data.settings.base import Amount, Positive, Section


class BenchPlan(Section):
    train_rate: Positive  # vacancies filled in a period
    recruit_rate: Positive
    lost_cost: Amount
    holding_cost: Amount | None = None
    train_cost: Amount | None = None
    recruit_cost: Amount | None = None
    size: int | None = Field(default=None, ge=1, le=2000)
    max_size: int | None = Field(default=None, ge=1, le=500)
    distribution: Literal["geometric", "negative_binomial", "shifted_poisson", "empirical"] | None = None

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if self.size and self.max_size:
            raise ValueError("give size or max_size, not both")
        return self
