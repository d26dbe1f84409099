"""Settings of the hiring plan."""

from typing import Self

from pydantic import Field, model_validator

from data.settings.base import Amount, Amounts, Count, Horizon, Positive, Section, Share


class Overtime(Section):
    share: Share = 0  # of regular capacity
    unit_cost: Amount | None = None


class Schedule(Section):
    name: str = ""
    intervals: tuple[Count, ...]
    premium: Amount = 0


class Shifts(Section):
    demand_shares: Amounts
    length: Positive
    schedules: tuple[Schedule, ...]


class HiringPlan(Section):
    horizon: Horizon | None = None
    hire_cost: Amount
    outsourcing_cost: Amount  # for each unit of demand that staff cannot meet
    overtime: Overtime = Overtime()
    shifts: Shifts | None = None
    training_periods: int = Field(default=0, ge=0, le=12)
    capacity: Amounts = ()  # by level; the last value holds for those above
    wage: Amounts = ()
    discount_rate: float = Field(default=0.08, ge=0, le=1)

    @model_validator(mode="after")
    def _one_kind_of_overtime(self) -> Self:
        if self.shifts and self.overtime.share:
            raise ValueError("with shifts, give overtime as longer schedules with a premium, and leave out overtime")
        return self
