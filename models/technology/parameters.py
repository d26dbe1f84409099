"""Tools, courses, types of worker and the capacity required. All recurring costs are for one period."""

from collections import Counter
from functools import cached_property
from itertools import combinations
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from models.base import Amount, Count, Flags, Floats, Frozen, Positive, require_distinct, require_length

MOST_SKILLS = 12
MOST_UNITS = 1_000_000

NO_SKILL = "(no skill)"  # the name of the type of worker who has none


class Tool(Frozen):
    """One unit is run by one worker who has all its skills."""

    name: str
    skills: tuple[str, ...]
    capacity: Positive
    purchase_cost: Amount
    upkeep: Amount = 0
    discard_cost: Amount = 0
    owned: Count = 0


class Course(Frozen):
    """Moves a worker to the type that has this one skill more."""

    skill: str
    periods: Count
    cost: Amount


class WorkerCosts(Frozen):
    hire_cost: Amount = 0
    wage: Amount = 0
    exit_cost: Amount = 0
    assignment_cost: Amount = 0  # in a period spent running a tool


class Worker(WorkerCosts):
    name: str
    skills: tuple[str, ...]
    employed: Count = 0


class Staff(Frozen):
    skills: tuple[str, ...]
    employed: Count


class Parameters(Frozen):
    discount: float = Field(gt=0, le=1)
    demand: tuple[Amount, ...] = Field(min_length=1, max_length=36)
    technologies: tuple[Tool, ...] = Field(min_length=1, max_length=50)
    courses: tuple[Course, ...] = ()
    # Either every type of worker ...
    workers: tuple[Worker, ...] = Field(default=(), max_length=2**MOST_SKILLS)
    # ... or what a worker with no skill costs, what each skill adds, and who is employed.
    unskilled: WorkerCosts = WorkerCosts()
    skills: dict[str, WorkerCosts] = Field(default={}, max_length=MOST_SKILLS)
    staff: tuple[Staff, ...] = ()
    # At each period's start. People are then averages.
    attrition: tuple[Annotated[float, Field(ge=0, le=0.95)], ...] = ()
    # Against the end of the horizon: whether only today's tools may be discarded, and the capacity to hold at the end.
    keep_purchases: bool = False
    closing_capacity: Amount = 0
    time_limit: Positive = 120  # seconds
    gap: float = Field(default=1e-5, ge=0, le=0.5)  # proven distance from the optimum at which to stop

    @cached_property
    def types(self) -> tuple[Worker, ...]:
        if self.workers:
            return self.workers
        employed: Counter[frozenset[str]] = Counter()
        for group in self.staff:
            employed[frozenset(group.skills)] += group.employed
        return tuple(
            Worker(
                name=" + ".join(held) or NO_SKILL,
                skills=held,
                employed=employed[frozenset(held)],
                **{
                    cost: base + sum(getattr(self.skills[skill], cost) for skill in held)
                    for cost, base in self.unskilled
                },
            )
            for count in range(len(self.skills) + 1)
            for held in combinations(self.skills, count)
        )

    @property
    def qualified(self) -> Flags:
        """[worker, tool]"""
        return np.array(
            [[set(tool.skills) <= set(worker.skills) for tool in self.technologies] for worker in self.types]
        )

    @property
    def weights(self) -> Floats:
        """[period] discount factors."""
        return self.discount ** np.arange(len(self.demand))

    @property
    def survival(self) -> Floats:
        """[period] the share of today's people who have not left."""
        return np.cumprod(1 - np.array(self.attrition or [0.0] * len(self.demand)))

    def of_tools(self, name: str) -> Floats:
        return np.array([getattr(tool, name) for tool in self.technologies])

    def of_workers(self, name: str) -> Floats:
        return np.array([getattr(worker, name) for worker in self.types])

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if bool(self.workers) == bool(self.skills) or (self.workers and self.staff):
            raise ValueError("give either workers, or skills with unskilled and staff")
        if self.attrition:
            require_length("attrition", self.attrition, len(self.demand), "as many as demand")
        known = set(self.skills) | {skill for worker in self.workers for skill in worker.skills}
        users = [(tool.name, tool.skills) for tool in self.technologies] + [
            ("staff", group.skills) for group in self.staff
        ]
        for name, skills in [*users, *(("a course", [course.skill]) for course in self.courses)]:
            if strange := set(skills) - known:
                raise ValueError(f'{name} has the skill "{min(strange)}", which no type of worker has')
        require_distinct("technologies", [tool.name for tool in self.technologies])
        require_distinct("courses", [course.skill for course in self.courses])
        require_distinct("workers", [worker.name for worker in self.types])
        if len({frozenset(worker.skills) for worker in self.types}) < len(self.types):
            raise ValueError("two workers have the same skills; merge them")
        if not (staffed := self.qualified.any(axis=0)).all():
            raise ValueError(f"no type of worker has all the skills of {self.technologies[staffed.argmin()].name}")
        if max(self.demand) > MOST_UNITS * self.of_tools("capacity").min():
            raise ValueError(
                f"demand needs more than the limit of {MOST_UNITS:,} tools; check its unit against capacity"
            )
        return self
