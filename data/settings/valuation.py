"""Settings of the valuation plan."""

from typing import Literal

from pydantic import Field

from data.settings.base import Amounts, Horizon, Section, Share

DEFAULT_YEARS = 5


class ValuationPlan(Section):
    """The costs from which the worth of a person at each level is worked out. Lists run over the levels."""

    horizon: Horizon | None = None
    levels: Literal["experience", "learning"] = "experience"
    hire_cost: Amounts = Field(min_length=1)  # by level; nobody is hired at a level beyond the list
    train_cost: Amounts = ()  # by level; nobody is trained at a level beyond the list
    exit_cost: Amounts = ()  # by level; the last value holds for those above
    training_success: Share = 1
    discount_rate: float = Field(default=0.08, gt=0, le=1)

    def periods(self, periods_a_year: int) -> int:
        """The horizon in periods. It is stated in years for levels of experience, and in periods for levels of learning."""
        if self.horizon and self.levels == "learning":
            return self.horizon
        return (self.horizon or DEFAULT_YEARS) * periods_a_year
