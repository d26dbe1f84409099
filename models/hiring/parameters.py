"""The operation to be staffed. The paper's mu, W, q, l, h, D and alpha are capacity, wage, turnover, learning,
hire_cost, demand and discount."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from models.base import Amount, Chance, Count, Floats, Frozen, Positive, as_list, require_length

MOST_PERIODS = 240
MOST_STAFF = 10_000_000


class Proportion(Frozen):
    """A share of people. With a variance it is beta-distributed and rounded to whole people; without, binomial."""

    mean: Chance
    variance: Amount | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_number(cls, value: Any) -> Any:
        return value if isinstance(value, dict | cls) else {"mean": value}

    @model_validator(mode="after")
    def _possible(self) -> Self:
        most = self.mean * (1 - self.mean)
        if self.variance and self.variance >= most - 1e-12:
            raise ValueError(f"variance must be below mean * (1 - mean) = {most:.4g} for a beta proportion")
        return self

    def beta_shape(self, mean: Floats) -> tuple[Floats, Floats]:
        """The beta distribution's shape parameters a and b when a shock has moved its mean. Their sum stays the same."""
        concentration = self.mean * (1 - self.mean) / (self.variance or np.nan) - 1
        return np.maximum(concentration * mean, 1e-9), np.maximum(concentration * (1 - mean), 1e-9)


class Level(Frozen):
    """A stage of learning. A training lead time is a level for each period of it, with capacity 0 and learning 1."""

    name: str = ""
    capacity: Amount
    wage: Amount
    turnover: Proportion
    learning: Proportion = Proportion(mean=0)
    staff: Count | None = None  # The people today, before hiring.


class Overtime(Frozen):
    share: Amount = 0  # The most overtime, as a share of regular capacity.
    unit_cost: Amount = 0


class Schedule(Frozen):
    name: str = ""
    intervals: tuple[Count, ...] = Field(min_length=1)
    premium: Amount = 0  # The pay on top of the wage, as a share of it.


class Shifts(Frozen):
    """Section 3.4: demand falls in intervals, and each person works one schedule of them."""

    demand_shares: tuple[Amount, ...] = Field(min_length=1, max_length=96)
    length: Positive  # The number of intervals in which a person does `capacity` of work.
    schedules: tuple[Schedule, ...] = Field(min_length=1, max_length=100)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if abs(sum(self.demand_shares) - 1) > 1e-3:
            raise ValueError(f"demand_shares add up to {sum(self.demand_shares):.4g} but must add up to 1")
        if max(max(schedule.intervals) for schedule in self.schedules) >= len(self.demand_shares):
            raise ValueError(f"a schedule's intervals must run from 0 to {len(self.demand_shares) - 1}")
        return self


class Parameters(Frozen):
    levels: tuple[Level, ...] = Field(min_length=1, max_length=30)
    hire_cost: Amount
    demand: Annotated[tuple[Amount, ...], BeforeValidator(as_list), Field(min_length=1, max_length=MOST_PERIODS)]
    season: int | None = Field(default=None, ge=1)  # So many of the last demands repeat. By default all do.
    demand_variation: Annotated[tuple[Annotated[float, Field(ge=0, le=3)], ...], BeforeValidator(as_list)] = (0,)
    demand_growth: float = Field(default=0, gt=-1, le=1)  # The growth in one period.
    growth_periods: int | None = Field(default=None, ge=1, le=MOST_PERIODS)  # Demand levels off after so many.
    overtime: Overtime = Overtime()
    outsourcing_cost: Amount
    shifts: Shifts | None = None
    discount: float = Field(default=1, gt=0, le=1)
    horizon: int | None = Field(default=None, ge=1, le=MOST_PERIODS)  # None is for ever.
    # The standard deviation of a random factor on every level's turnover in a period.
    turnover_shock: float = Field(default=0, ge=0, le=2)
    # Each period's fixed factor on every level's turnover. They repeat like the demands.
    turnover_factors: tuple[Amount, ...] = Field(default=(1,), min_length=1)
    # The number of periods, from the first, with no hires.
    hiring_freeze: int = Field(default=0, ge=0, le=MOST_PERIODS)
    method: Literal["auto", "exact", "lp"] = "auto"
    seed: Count = 0

    def column(self, name: str) -> Floats:
        """One field of every level, as [level]. A proportion gives its mean, and a field that is not set gives 0."""
        values = [getattr(level, name) for level in self.levels]
        numbers = [value.mean if isinstance(value, Proportion) else value for value in values]
        return np.array([number or 0 for number in numbers], float)

    @property
    def overtime_share_used(self) -> float:
        """The most overtime that is worked, as a share of regular capacity: none where outsourcing is cheaper."""
        return self.overtime.share if self.overtime.unit_cost <= self.outsourcing_cost else 0.0

    @property
    def averages(self) -> bool:
        """Whether the cost is the long-run average, in which today's staff play no part."""
        return self.discount == 1 and self.horizon is None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.levels[-1].learning.mean:
            raise ValueError("learning must be 0 at the last level, as there is no level above it")
        moving_up = self.column("learning") * (1 - self.column("turnover"))
        reached = np.cumprod([1, *moving_up[:-1]]) > 0
        if not self.column("capacity")[reached].any():
            raise ValueError("no level that starters can reach has any capacity; check capacity and learning")
        if self.averages and not (self.column("turnover") + self.column("learning")).all():
            raise ValueError(
                "an average cost needs turnover above 0 wherever learning is 0; or give a horizon or discount"
            )
        if len(self.demand_variation) > 1:
            require_length("demand_variation", self.demand_variation, len(self.demand), "as many as demand")
        if len(self.turnover_factors) > 1:
            require_length("turnover_factors", self.turnover_factors, len(self.demand), "as many as demand")
        if (self.season or 0) > len(self.demand):
            raise ValueError(f"season is {self.season} but demand has only {len(self.demand)} values")
        if self.demand_growth and not (self.horizon or self.growth_periods):
            raise ValueError("demand_growth needs a horizon, or growth_periods after which demand levels off")
        if self.shifts and self.overtime.share:
            raise ValueError("with shifts, give overtime as longer schedules with a premium, and leave out overtime")
        if len({level.staff is None for level in self.levels}) > 1:
            raise ValueError("give staff for every level or for none")
        growth_periods = self.growth_periods or self.horizon or 0
        peak = max(self.demand) * max(1 + self.demand_growth, 1) ** growth_periods
        if peak > MOST_STAFF * self.column("capacity").max():
            raise ValueError(
                f"demand needs more than the limit of {MOST_STAFF:,} people; check its unit against capacity"
            )
        return self
