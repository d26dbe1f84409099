"""Settings of the valuation plan."""

from typing import Literal

from pydantic import Field

from data.settings.base import Amounts, Horizon, Section, Share


class ValuationPlan(Section):
    horizon: Horizon | None = None
    levels: Literal["experience", "learning"] = "experience"
    hire_cost: Amounts = Field(min_length=1)  # by level; nobody is hired at a level beyond the list
    train_cost: Amounts = ()  # likewise
    exit_cost: Amounts = ()  # by level; the last value holds for those above
    training_success: Share = 1
    discount_rate: float = Field(default=0.08, gt=0, le=1)
