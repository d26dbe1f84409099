"""One job, by level of experience. The paper's w, h, r, I, K, 1 - p and alpha are wage, hire_cost, exit_cost,
train_cost, productivity, attrition and discount. Lists run over the level worked in a period."""

from typing import Annotated, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from models.base import Amount, Chance, Floats, Frozen, as_list, require_length

MOST_PERIODS = 240
Matrix = tuple[tuple[Chance, ...], ...]
Demands = Annotated[tuple[Amount, ...], BeforeValidator(as_list), Field(max_length=MOST_PERIODS)]


class Transitions(Frozen):
    """The chances of section 6 for those who do not quit, as [level, next level].

    What a row lacks of 1 is the chance that the career ends.
    """

    keep: Matrix
    train: Matrix | None = None


class Parameters(Frozen):
    discount: float = Field(gt=0, lt=1)
    wage: tuple[Amount, ...] = Field(min_length=1, max_length=200)
    productivity: tuple[Amount, ...]
    hire_cost: tuple[Amount | None, ...]  # This is None where nobody can be hired.
    exit_cost: tuple[Amount, ...]  # The cost of an exit after a period at that level, whoever decides it.
    train_cost: tuple[Amount | None, ...] = ()  # This is None where there is no course.
    attrition: tuple[Chance, ...] = ()
    # The chance that training makes someone work at the next level. Where there are transitions, they decide instead.
    train_success: Chance = 1
    dismissals: bool = True  # Whether anyone may be let go before their career ends.
    attrition_point: Chance = 0.01  # The fall in attrition that is priced.
    open_ended: bool = False  # Whether people stay on at the last level instead of leaving.
    transitions: Transitions | None = None
    staff: tuple[Amount, ...] = ()  # The people on hand today, by the level that they are ready to work at.
    demand: Demands = ()  # The demand by period. The last value goes on, changing by demand_growth.
    demand_growth: float = Field(default=0, gt=-1, le=1)
    demand_cycle: Demands = ()
    horizon: int | None = Field(default=None, ge=1, le=MOST_PERIODS)

    @property
    def levels(self) -> int:
        return len(self.wage)

    def demands(self, periods: int) -> Floats:
        """The demand in each of the first so many periods, as [period]."""
        period = np.arange(periods)
        if self.demand_cycle:
            return np.resize(self.demand_cycle, periods) * (1 + self.demand_growth) ** period
        last_listed = len(self.demand) - 1
        growth = (1 + self.demand_growth) ** np.maximum(period - last_listed, 0)
        return np.array(self.demand)[np.minimum(period, last_listed)] * growth

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for name in ("productivity", "hire_cost", "exit_cost"):
            require_length(name, getattr(self, name), self.levels, "as many as wage")
        for name in ("attrition", "staff"):
            if getattr(self, name):
                require_length(name, getattr(self, name), self.levels, "as many as wage")
        if self.train_cost:
            require_length("train_cost", self.train_cost, self.levels - 1, "one fewer than wage")
        if self.demand and self.demand_cycle:
            raise ValueError("give demand or demand_cycle, not both")
        if self.discount * (1 + self.demand_growth) >= 1:
            raise ValueError("demand_growth must be slower than the discounting, or the total cost is infinite")
        if self.transitions:
            self._check_matrix("transitions.keep", self.transitions.keep)
            if self.transitions.train is not None:
                self._check_matrix("transitions.train", self.transitions.train)
            elif any(cost is not None for cost in self.train_cost):
                raise ValueError("train_cost needs transitions.train, to say what training does")
        open_to_hires = [level for level, cost in enumerate(self.hire_cost) if cost is not None]
        if not open_to_hires or not any(self.productivity[open_to_hires[0] :]):
            raise ValueError("hire_cost must allow a hire who can become productive")
        return self

    def _check_matrix(self, name: str, matrix: Matrix) -> None:
        require_length(name, matrix, self.levels, "a row for each level")
        for level, row in enumerate(matrix):
            require_length(f"{name}[{level}]", row, self.levels, "one for each level")
            if any(row[:level]) or sum(row) > 1 + 1e-9:
                raise ValueError(f"{name}[{level}] must add up to at most 1 and never lead to a lower level")
