"""The organisation and its targets. Lists in a grade run over time in grade, 0 to M; lists in the targets over periods."""

from functools import cached_property
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from models.base import Amount, Chance, Count, Floats, Frozen, Positive, require_distinct, require_length

Series = tuple[Amount, ...]
OUTPUT = "output"
MOST_PERIODS = 36


def _by_measure(values: Series | dict[str, Series] | None) -> dict[str, Series]:
    """Series by the name of their measure of output. A bare series is the one measure called "output"."""
    if values is None:
        return {}
    return values if isinstance(values, dict) else {OUTPUT: values}


class Grade(Frozen):
    """One rung of the ladder. The paper's s, q, w, r and c are stock, retention, wage, productivity and span."""

    name: str
    stock: Series = Field(min_length=2, max_length=500)
    retention: tuple[Chance, ...]
    # Each period's factor on every chance of leaving. The last one applies to all later periods.
    turnover_factors: Series = Field(default=(1,), min_length=1)
    wage: Series | None = None
    productivity: Series | dict[str, Series] | None = None
    productivity_variation: Amount = 0  # The coefficient of variation between people, of a gamma distribution.
    supervises: tuple[str, ...] = ()
    span: Series | None = None
    max_promotion_share: Chance | None = None
    min_time_in_grade: Count = 0
    outside_hires: Amount | None = None  # The most in a period. None is no limit.
    promotions: Amount | None = None  # The most into this grade in a period, on average.
    department: str = ""  # Each department is a ladder of its own (Appendix B).
    transfers: Amount = 0  # The most who may move to the same rung of another department in a period.

    @property
    def measures(self) -> dict[str, Series]:
        return _by_measure(self.productivity)

    def staying(self, period: int) -> Floats:
        """The retention in a period, counted from 0, after that period's turnover factor, as [time in grade]."""
        factor = self.turnover_factors[min(period, len(self.turnover_factors) - 1)]
        retention = np.array(self.retention)
        if factor == 1:
            return retention
        return np.maximum(1 - factor * (1 - retention), 0)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        size = len(self.stock)
        require_length("retention", self.retention, size - 1, "one fewer than stock")
        lists = {"wage": self.wage, "span": self.span}
        for measure, productivity in self.measures.items():
            lists[f"productivity ({measure})"] = productivity
        for name, values in lists.items():
            if values is not None:
                require_length(name, values, size, "as many as stock")
        if bool(self.supervises) != (self.span is not None):
            raise ValueError("supervises and span go together; give both or neither")
        return self


class Targets(Frozen):
    """Ceilings on headcount, payroll and dismissals, and floors on output. A higher weight guards a target more."""

    headcount: tuple[Positive, ...] | None = None
    budget: tuple[Positive, ...] | None = None
    output: Series | dict[str, Series] | None = None
    dismissals: Amount | dict[str, Amount] = 0.0  # The most from each grade in each period.
    weights: dict[str, Positive] = {}

    @property
    def measures(self) -> dict[str, Series]:
        return _by_measure(self.output)

    @property
    def series(self) -> dict[str, Series]:
        """The goals by period of every total that has a target: headcount, budget and each measure of output."""
        ceilings = {"headcount": self.headcount, "budget": self.budget}
        return {name: goals for name, goals in ceilings.items() if goals is not None} | self.measures

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        reserved = {"headcount", "budget", "span", "dismissals"} & set(self.measures)
        if reserved:
            raise ValueError(f'an output measure cannot be called "{min(reserved)}"; rename it')
        if not self.series:
            raise ValueError("give at least one of headcount, budget and output")
        first, goals = next(iter(self.series.items()))
        if not 1 <= len(goals) <= MOST_PERIODS:
            raise ValueError(f"{first} has {len(goals)} periods; give 1 to {MOST_PERIODS}")
        for name, others in self.series.items():
            require_length(name, others, len(goals), f"one a period like {first}")
        target_names = [*self.series, "span", "dismissals"]
        unknown = set(self.weights) - set(target_names)
        if unknown:
            raise ValueError(f'weights names "{min(unknown)}", which is not a target; use {", ".join(target_names)}')
        return self


class Parameters(Frozen):
    """Grades, lowest first, and what is asked of them."""

    grades: tuple[Grade, ...] = Field(min_length=1, max_length=400)
    targets: Targets
    max_promotion_share: Chance = 1
    hiring_freeze: Count = 0  # The number of periods, from the first, with no hires from outside.

    @property
    def horizon(self) -> int:
        return len(next(iter(self.targets.series.values())))

    @property
    def names(self) -> list[str]:
        return [grade.name for grade in self.grades]

    def dismissal_goal(self, grade: int) -> float:
        """The most people who may be dismissed from a grade in a period."""
        goal = self.targets.dismissals
        return goal.get(self.names[grade], 0) if isinstance(goal, dict) else goal

    def ladder(self, grade: int) -> list[int]:
        """The grades of this grade's department, lowest first."""
        return [index for index, other in enumerate(self.grades) if other.department == self.grades[grade].department]

    def above(self, grade: int) -> int | None:
        """The grade into which this one promotes, or None at the top of its ladder."""
        return next((index for index in self.ladder(grade) if index > grade), None)

    def below(self, grade: int) -> int | None:
        """The grade from which this one is filled, or None at the bottom of its ladder."""
        return next((index for index in reversed(self.ladder(grade)) if index < grade), None)

    @cached_property
    def rungs(self) -> list[list[int]]:
        """Each set of grades, one from each department, between which people may transfer."""
        by_rung: dict[int, list[int]] = {}
        for grade in range(len(self.grades)):
            by_rung.setdefault(self.ladder(grade).index(grade), []).append(grade)
        shared_rungs = [peers for peers in by_rung.values() if len(peers) > 1]
        return [peers for peers in shared_rungs if any(self.grades[peer].transfers for peer in peers)]

    def sends_transfers(self, grade: int) -> bool:
        """Whether people may transfer from this grade to another department."""
        return bool(self.grades[grade].transfers) and any(grade in peers for peers in self.rungs)

    def removable_share(self, grade: int) -> float:
        """The largest share of a cohort that may be moved out of its grade in one period, once it has served its time."""
        if self.above(grade) is None and not self.dismissal_goal(grade) and not self.sends_transfers(grade):
            return 0
        grade_share = self.grades[grade].max_promotion_share
        return self.max_promotion_share if grade_share is None else grade_share

    def outside_limit(self, grade: int | None) -> Floats:
        """The most whole people who can be hired into a grade, as [period]. None, above the top grade, takes nobody."""
        limit = 0 if grade is None else self.grades[grade].outside_hires
        whole_limit = np.inf if limit is None else np.floor(limit)
        return np.where(np.arange(self.horizon) < self.hiring_freeze, 0, whole_limit)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        require_distinct("grades", self.names)
        for grade in self.grades:
            other_grades = set(self.names) - {grade.name}
            unknown = set(grade.supervises) - other_grades
            if unknown:
                raise ValueError(f'{grade.name} supervises "{min(unknown)}", which is not another grade')
            if self.targets.budget and grade.wage is None:
                raise ValueError(f"the budget target needs a wage for {grade.name}")
            missing = set(self.targets.measures) - set(grade.measures)
            if missing:
                raise ValueError(f'the target "{min(missing)}" needs a productivity of that name for {grade.name}')
        if isinstance(self.targets.dismissals, dict):
            unknown = set(self.targets.dismissals) - set(self.names)
            if unknown:
                raise ValueError(f'targets.dismissals names "{min(unknown)}", which is not a grade')
        return self
