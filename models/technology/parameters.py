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

NO_SKILL = "(no skill)"  # The name of the type of worker who has no skills.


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
    assignment_cost: Amount = 0  # The extra cost of a period spent running a tool.


class Worker(WorkerCosts):
    """A type of worker, which is a set of skills."""

    name: str
    skills: tuple[str, ...]
    employed: Count = 0


class Staff(Frozen):
    """The people employed today who have one set of skills."""

    skills: tuple[str, ...]
    employed: Count


class Parameters(Frozen):
    discount: float = Field(gt=0, le=1)
    demand: tuple[Amount, ...] = Field(min_length=1, max_length=36)
    technologies: tuple[Tool, ...] = Field(min_length=1, max_length=50)
    courses: tuple[Course, ...] = ()
    # The types of worker are given in one of two ways. The first is to list them all.
    workers: tuple[Worker, ...] = Field(default=(), max_length=2**MOST_SKILLS)
    # The second is to say what a worker with no skill costs, what each skill adds, and who is employed.
    unskilled: WorkerCosts = WorkerCosts()
    skills: dict[str, WorkerCosts] = Field(default={}, max_length=MOST_SKILLS)
    staff: tuple[Staff, ...] = ()
    # The share who leave at each period's start. With it, counts of people are averages.
    attrition: tuple[Annotated[float, Field(ge=0, le=0.95)], ...] = ()
    # These two stop a plan from running its tools down as the horizon nears. They say whether only today's tools may be
    # discarded, and what capacity must be held at the end.
    keep_purchases: bool = False
    closing_capacity: Amount = 0
    time_limit: Positive = 120  # In seconds.
    gap: float = Field(default=1e-5, ge=0, le=0.5)  # The search stops when it is proven this near the optimum.

    @cached_property
    def types(self) -> tuple[Worker, ...]:
        """Every type of worker: those listed, or else one for each combination of the skills."""
        if self.workers:
            return self.workers
        employed: Counter[frozenset[str]] = Counter()
        for group in self.staff:
            employed[frozenset(group.skills)] += group.employed
        types = []
        for skill_count in range(len(self.skills) + 1):
            for skills in combinations(self.skills, skill_count):
                name = " + ".join(skills) or NO_SKILL
                types.append(
                    Worker(name=name, skills=skills, employed=employed[frozenset(skills)], **self._costs_with(skills))
                )
        return tuple(types)

    def _costs_with(self, skills: tuple[str, ...]) -> dict[str, float]:
        """Each cost of a worker who has these skills: that of the unskilled, plus what each skill adds."""
        return {
            cost: base + sum(getattr(self.skills[skill], cost) for skill in skills) for cost, base in self.unskilled
        }

    @property
    def qualified(self) -> Flags:
        """Whether a type of worker has all the skills that a tool needs, as [worker, tool]."""
        return np.array(
            [[set(tool.skills) <= set(worker.skills) for tool in self.technologies] for worker in self.types]
        )

    @property
    def weights(self) -> Floats:
        """The discount factors, as [period]."""
        return self.discount ** np.arange(len(self.demand))

    @property
    def survival(self) -> Floats:
        """The share of today's people who have not left, as [period]."""
        return np.cumprod(1 - np.array(self.attrition or [0.0] * len(self.demand)))

    def of_tools(self, name: str) -> Floats:
        """One field of every tool, as [tool]."""
        return np.array([getattr(tool, name) for tool in self.technologies])

    def of_workers(self, name: str) -> Floats:
        """One field of every type of worker, as [worker]."""
        return np.array([getattr(worker, name) for worker in self.types])

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if bool(self.workers) == bool(self.skills) or (self.workers and self.staff):
            raise ValueError("give either workers, or skills with unskilled and staff")
        if self.attrition:
            require_length("attrition", self.attrition, len(self.demand), "as many as demand")
        self._require_skills_exist()
        require_distinct("technologies", [tool.name for tool in self.technologies])
        require_distinct("courses", [course.skill for course in self.courses])
        require_distinct("workers", [worker.name for worker in self.types])
        if len({frozenset(worker.skills) for worker in self.types}) < len(self.types):
            raise ValueError("two workers have the same skills; merge them")
        has_operator = self.qualified.any(axis=0)
        if not has_operator.all():
            raise ValueError(f"no type of worker has all the skills of {self.technologies[has_operator.argmin()].name}")
        if max(self.demand) > MOST_UNITS * self.of_tools("capacity").min():
            raise ValueError(
                f"demand needs more than the limit of {MOST_UNITS:,} tools; check its unit against capacity"
            )
        return self

    def _require_skills_exist(self) -> None:
        """Refuse a tool, a group of staff or a course that names a skill which no type of worker has."""
        worker_skills = set(self.skills) | {skill for worker in self.workers for skill in worker.skills}
        mentions = [(tool.name, tool.skills) for tool in self.technologies]
        mentions += [("staff", group.skills) for group in self.staff]
        mentions += [("a course", (course.skill,)) for course in self.courses]
        for name, skills in mentions:
            unknown = set(skills) - worker_skills
            if unknown:
                raise ValueError(f'{name} has the skill "{min(unknown)}", which no type of worker has')
