"""Settings that say what the steady plan is for: the posts to fill, the order of the goals, and the limits on moves."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from data import limits
from data.errors import suggestion
from data.settings.base import Amount, Names, Positive, Rate, Section, one_or_many

TOTAL = "all"  # in a mapping of limits by grade, the key of the limit on their sum
EVEN_INTAKE = 0.1  # what `even_intake: true` stands for
LIMITS = ("outside_hires", "promotions", "dismissals")

Confidence = Annotated[float, Field(ge=0.5, le=0.999)]
Periods = Field(min_length=1, max_length=limits.PERIODS)
# The last value of any list holds for the later periods. An empty place in a list of limits is no limit.
Posts = Annotated[tuple[Amount, ...], BeforeValidator(one_or_many), Periods]
Goals = Annotated[tuple[Positive, ...], BeforeValidator(one_or_many)]
LimitByPeriod = Amount | Annotated[tuple[Amount | None, ...], Periods]
Limit = LimitByPeriod | dict[str, LimitByPeriod]


def _true_or_a_share(given: Any) -> Any:
    return {"true": EVEN_INTAKE, "false": None}.get(str(given).lower(), given)


EvenIntake = Annotated[Annotated[float, Field(ge=0, le=1)] | None, BeforeValidator(_true_or_a_share)]


class Ratio(Section):
    """A job family's posts in proportion to others'."""

    one_for: Positive  # so many of their posts
    of: Names = ()  # families or grades; by default, every family that has no ratio of its own

    @model_validator(mode="before")
    @classmethod
    def _from_a_number(cls, given: Any) -> Any:
        return given if isinstance(given, dict | cls) else {"one_for": given}


class Establishment(Section):
    """The posts to fill. By default they are today's people."""

    total: Annotated[tuple[Positive, ...], BeforeValidator(one_or_many), Field(max_length=limits.PERIODS)] = ()
    growth: Rate | None = None  # a year, on top of the other keys
    grades: dict[str, Posts] = {}
    file: str | None = None
    unit: Literal["people", "fte"] = "people"
    ratios: dict[str, Ratio] = {}  # by job family

    @property
    def is_stated(self) -> bool:
        return bool(self.total or self.by_grade) or self.growth is not None

    @property
    def by_grade(self) -> bool:
        return bool(self.grades or self.file)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.file and self.grades:
            raise ValueError("file and grades both give the posts by grade; keep one")
        if self.ratios and self.total and self.by_grade:
            raise ValueError("ratios and the posts by grade already settle the total; leave it out")
        for family in self.ratios.keys() & self.grades.keys():
            raise ValueError(f"{family} has both a ratio and posts of its own; keep one")
        return self


class CeilingGrowth(Section):
    """A year, from today's level."""

    headcount: Rate | None = None
    fte: Rate | None = None
    budget: Rate | None = None


class Ceilings(Section):
    """By period, in place of growth."""

    headcount: Goals = ()
    fte: Goals = ()
    budget: Goals = ()


class DepartmentGoals(Section):
    """One department's own ceilings, written like the whole organisation's."""

    growth: CeilingGrowth = CeilingGrowth()
    targets: Ceilings = Ceilings()

    @property
    def stated(self) -> tuple[str, ...]:
        return tuple(name for name, goals in self.targets if goals or getattr(self.growth, name) is not None)


class Course(Section):
    """A training grade."""

    periods: int = Field(default=1, ge=1, le=limits.PERIODS)
    pass_rate: float = Field(default=1, gt=0, le=1)  # of those who start; the rest leave
    into: str


def goal_order(priorities: tuple[str, ...], measures: tuple[str, ...]) -> tuple[str, ...]:
    """Every goal, first to last. Those that `priorities` names take each other's places."""
    ceilings, floors = ["headcount", "fte", "budget"], ["output", *measures]
    order = [*ceilings, "dismissals", "span", "shape", *floors, "margins", "even_intake", "establishment"]
    order = list(dict.fromkeys(order))
    for name in priorities:
        if name not in order:
            raise ValueError(f'priorities names "{name}", which is not a goal. {suggestion(name, order).rstrip(".")}')
        if priorities.count(name) > 1:
            raise ValueError(f'priorities names "{name}" twice; keep one')
    if len(priorities) == 1:
        raise ValueError(
            "priorities exchanges the places of the goals that it names; name two, such as [output, budget]"
        )
    places = sorted(map(order.index, priorities))
    for place, name in zip(places, priorities, strict=True):
        order[place] = name
    return tuple(order)


def goals_by_period(
    stated: tuple[float, ...], today: float, growth: float, extra_growth: float, years: np.ndarray
) -> np.ndarray:
    """A target at each of `years` from today: the figures stated, or else today's at its growth. A scenario may add growth."""
    if stated:
        return np.array(stated)[np.minimum(np.arange(len(years)), len(stated) - 1)] * (1 + extra_growth) ** years
    return today * max(1 + growth + extra_growth, 0.01) ** years


def names_a_total(limit: Any, grades: list[str]) -> bool:
    return isinstance(limit, dict) and TOTAL in limit and TOTAL not in grades
