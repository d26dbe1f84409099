"""Settings of the bench plan."""

from typing import Literal, Self

from pydantic import Field, model_validator

from data.settings.base import Amount, Positive, Section


class BenchPlan(Section):
    """The rates and costs of keeping a bench of people ready for projects that have yet to arrive."""

    train_rate: Positive  # vacancies filled with apprentices in a period
    recruit_rate: Positive  # vacancies filled with experts in a period
    lost_cost: Amount  # for each place in a project that is turned down
    holding_cost: Amount | None = None  # for one person on the bench for a period
    train_cost: Amount | None = None  # for one apprentice
    recruit_cost: Amount | None = None  # for one expert
    size: int | None = Field(default=None, ge=1, le=2000)
    max_size: int | None = Field(default=None, ge=1, le=500)
    distribution: Literal["geometric", "negative_binomial", "shifted_poisson", "empirical"] | None = None

    @model_validator(mode="after")
    def _check_one_size(self) -> Self:
        if self.size and self.max_size:
            raise ValueError("give size or max_size, not both")
        return self
