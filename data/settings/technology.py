"""Settings of the technology plan."""

from pydantic import Field

from data.settings.base import Amount, Horizon, Positive, Section


class SkillCosts(Section):
    """What one skill adds to a worker's costs."""

    hire_cost: Amount = 0
    exit_cost: Amount = 0
    assignment_cost: Amount = 0
    wage: Amount | None = None  # for one period; estimated from the records by default


class TechnologyPlan(SkillCosts):
    """The plan for tools, training and staff. Its costs are those of a worker with no skill, and `skills` adds to them."""

    hire_cost: Amount
    exit_cost: Amount
    skills: dict[str, SkillCosts] = {}
    horizon: Horizon | None = None
    service_level: float = Field(default=0.9, gt=0, lt=1)  # the chance that capacity covers a period's demand
    discount_rate: float = Field(default=0.08, ge=0, le=1)
    time_limit: Positive = 60  # the search stops after this many seconds
    gap: float = Field(default=0.001, ge=0, le=0.5)  # the search also stops at this optimality gap
