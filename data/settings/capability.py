"""Settings of the bench and technology plans."""

from typing import Literal, Self

from pydantic import Field, model_validator

from data.settings.base import Amount, Horizon, Positive, Section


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


class SkillCosts(Section):
    """What one skill adds to a worker's costs."""

    hire_cost: Amount = 0
    exit_cost: Amount = 0
    assignment_cost: Amount = 0
    wage: Amount | None = None  # a period; estimated from the records by default


class TechnologyPlan(SkillCosts):
    """The costs here are those of a worker with no skill."""

    hire_cost: Amount
    exit_cost: Amount
    skills: dict[str, SkillCosts] = {}
    horizon: Horizon | None = None
    service_level: float = Field(default=0.9, gt=0, lt=1)
    discount_rate: float = Field(default=0.08, ge=0, le=1)
    time_limit: Positive = 60
    gap: float = Field(default=0.001, ge=0, le=0.5)
