"""Settings that say what the steady plan is for: the posts to fill, the order of the goals, and the limits on moves."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from data import limits
from data.ceilings import RANKED_CEILINGS
from data.errors import suggestion
from data.settings.base import Amount, Names, Positive, Rate, Section, one_or_many

TOTAL = "all"  # in a mapping of limits by grade, the key of the limit on their sum
EVEN_INTAKE = 0.1  # what `even_intake: true` stands for
MOVE_LIMITS = ("outside_hires", "promotions", "dismissals")  # the keys of plans.grades that limit a kind of move

Confidence = Annotated[float, Field(ge=0.5, le=0.999)]
PERIOD_LIST_LENGTH = Field(min_length=1, max_length=limits.PERIODS)
# The last value of any list holds for the later periods. An empty place in a list of limits is no limit.
Posts = Annotated[tuple[Amount, ...], BeforeValidator(one_or_many), PERIOD_LIST_LENGTH]
Goals = Annotated[tuple[Positive, ...], BeforeValidator(one_or_many)]
LimitByPeriod = Amount | Annotated[tuple[Amount | None, ...], PERIOD_LIST_LENGTH]
Limit = LimitByPeriod | dict[str, LimitByPeriod]


def _flag_as_share(raw: Any) -> Any:
    """Read `even_intake: true` as the usual share, and `false` as no such goal."""
    text = str(raw).lower()
    if text == "true":
        return EVEN_INTAKE
    if text == "false":
        return None
    return raw


EvenIntake = Annotated[Annotated[float, Field(ge=0, le=1)] | None, BeforeValidator(_flag_as_share)]


class Ratio(Section):
    """A job family's posts in proportion to other posts: one post for every `one_for` posts in the families or grades `of`."""

    one_for: Positive  # the number of other posts that call for one post in this family
    of: Names = ()  # families or grades; by default, every family that has no ratio of its own

    @model_validator(mode="before")
    @classmethod
    def _number_as_ratio(cls, raw: Any) -> Any:
        return raw if isinstance(raw, dict | cls) else {"one_for": raw}


class Establishment(Section):
    """The posts to fill. By default they are today's people."""

    total: Annotated[tuple[Positive, ...], BeforeValidator(one_or_many), Field(max_length=limits.PERIODS)] = ()
    growth: Rate | None = None  # the yearly growth, on top of the posts that the other keys give
    grades: dict[str, Posts] = {}
    file: str | None = None
    unit: Literal["people", "fte"] = "people"
    ratios: dict[str, Ratio] = {}  # by job family

    @property
    def is_stated(self) -> bool:
        """Whether the settings give posts or their growth, rather than leave them at today's people."""
        return bool(self.total or self.by_grade) or self.growth is not None

    @property
    def by_grade(self) -> bool:
        """Whether the posts are given by grade, here or in a file."""
        return bool(self.grades or self.file)

    @model_validator(mode="after")
    def _check_consistency(self) -> Self:
        if self.file and self.grades:
            raise ValueError("file and grades both give the posts by grade; keep one")
        if self.ratios and self.total and self.by_grade:
            raise ValueError("ratios and the posts by grade already settle the total; leave it out")
        family = next(iter(self.ratios.keys() & self.grades.keys()), None)
        if family is not None:
            raise ValueError(f"{family} has both a ratio and posts of its own; keep one")
        return self


class CeilingGrowth(Section):
    """The yearly growth of each of a department's ceilings, from today's level."""

    headcount: Rate | None = None
    fte: Rate | None = None
    budget: Rate | None = None


class Ceilings(Section):
    """A department's ceilings as figures by period, in place of growth."""

    headcount: Goals = ()
    fte: Goals = ()
    budget: Goals = ()


class DepartmentGoals(Section):
    """One department's own ceilings, written like the whole organisation's."""

    growth: CeilingGrowth = CeilingGrowth()
    targets: Ceilings = Ceilings()

    @property
    def stated(self) -> tuple[str, ...]:
        """The names of the ceilings that the department has, whether as figures or as growth."""
        return tuple(name for name, figures in self.targets if figures or getattr(self.growth, name) is not None)


class Course(Section):
    """A training grade that people pass through in a set number of periods, and the grade that it leads into."""

    periods: int = Field(default=1, ge=1, le=limits.PERIODS)
    pass_rate: float = Field(default=1, gt=0, le=1)  # the share of starters who pass; the rest leave
    into: str


def goal_order(priorities: tuple[str, ...], measures: tuple[str, ...]) -> tuple[str, ...]:
    """Every goal of the steady plan, most important first.

    The goals that `priorities` names are rearranged among their own places, and the others stay where they are. So
    [output, budget] puts output third, where the budget usually is, and the budget where output usually is.
    """
    floors = ["output", *measures]
    order = [*RANKED_CEILINGS, "dismissals", "span", "shape", *floors, "margins", "even_intake", "establishment"]
    order = list(dict.fromkeys(order))  # a measure may have the name of another goal
    _check_priorities(priorities, order)
    places = sorted(order.index(name) for name in priorities)
    for place, name in zip(places, priorities, strict=True):
        order[place] = name
    return tuple(order)


def _check_priorities(priorities: tuple[str, ...], goals: list[str]) -> None:
    for name in priorities:
        if name not in goals:
            raise ValueError(f'priorities names "{name}", which is not a goal. {suggestion(name, goals)}')
        if priorities.count(name) > 1:
            raise ValueError(f'priorities names "{name}" twice; keep one')
    if len(priorities) == 1:
        raise ValueError(
            "priorities exchanges the places of the goals that it names; name two, such as [output, budget]"
        )


def goals_by_period(
    stated: tuple[float, ...], today: float, growth: float, extra_growth: float, years: np.ndarray
) -> np.ndarray:
    """A target's value in each period, as [period]. `years` holds the time from today to each period, in years.

        target[t] = stated[t] * (1 + extra_growth) ** years[t]           if figures are stated
        target[t] = today * (1 + growth + extra_growth) ** years[t]      otherwise

    The last stated figure holds for the later periods. `extra_growth` is the yearly growth that a scenario adds. In the
    second form the yearly factor is at least 0.01, since the two rates together may be below -100%.
    """
    if stated:
        positions = np.minimum(np.arange(len(years)), len(stated) - 1)
        return np.array(stated)[positions] * (1 + extra_growth) ** years
    yearly_factor = max(1 + growth + extra_growth, 0.01)
    return today * yearly_factor**years


def has_total_limit(limit: Any, grades: list[str]) -> bool:
    """Whether a limit by grade also limits the sum over all grades. If a grade is called `all`, the key means that grade."""
    return isinstance(limit, dict) and TOTAL in limit and TOTAL not in grades
