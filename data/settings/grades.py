"""Settings of the grades plan."""

from collections.abc import Iterator
from typing import Literal, Self

from pydantic import model_validator

from data.settings.base import Amount, Count, Horizon, Names, Positive, Rate, Section, Share
from data.settings.goals import (
    LIMITS,
    TOTAL,
    Confidence,
    Course,
    DepartmentGoals,
    Establishment,
    EvenIntake,
    Goals,
    Limit,
    goal_order,
)
from data.settings.own_figures import Fixed, Money, Vacancy

STEADY_ONLY = (
    *("establishment", "confidence", "dismissal_confidence", "priorities", "shape_tolerance", "even_intake", "courses"),
    *("mix", "fixed", "known_moves", "vacancies", "time_to_hire", "money", "departments"),
)


class Growth(Section):
    """A year, from today's level. By default output is held, with a little room in headcount and payroll to do it."""

    headcount: Rate = 0.02
    budget: Rate = 0.02
    output: Rate = 0
    fte: Rate = 0  # only where it is stated


class Targets(Section):
    """Absolute goals by period, in place of growth."""

    headcount: Goals = ()
    budget: Goals = ()
    output: Goals = ()
    fte: Goals = ()


class Measure(Section):
    """A further kind of output, with a floor of its own."""

    productivity: dict[str, Amount]
    growth: Rate = 0
    target: Goals = ()


class GradesPlan(Section):
    objective: Literal["steady", "risk_index"] = "steady"
    establishment: Establishment = Establishment()
    confidence: Confidence = 0.9  # of keeping each target in a period, if the plan is redone each period
    dismissal_confidence: Confidence = 0.5  # of keeping the ceilings, as far as it takes dismissals
    priorities: Names = ()
    shape_tolerance: Share = 0.1
    even_intake: EvenIntake = None  # how far a period's hires may be from their mean
    courses: dict[str, Course] = {}  # by training grade
    mix: dict[str, Share] = {}  # of all people; the grades left out share the rest as they do today
    horizon: Horizon | None = None
    growth: Growth = Growth()
    targets: Targets = Targets()
    departments: dict[str, DepartmentGoals] = {}
    weights: dict[str, Positive] = {}
    productivity: dict[str, Amount] = {}
    productivity_profile: tuple[Amount, ...] = ()
    productivity_variation: Amount | None = None
    measures: dict[str, Measure] = {}
    supervises: dict[str, Names] = {}
    span: dict[str, Positive] = {}
    dismissals: Limit = 0.0
    max_promotion_share: Share | dict[str, Share] = {}
    min_time_in_grade: Count | dict[str, Count] = 0
    outside_hires: Limit | None = None
    promotions: Limit = {}
    segments: Literal["separately", "together", "none"] = "separately"
    transfers: Share | None = None  # of a department's grade in a period, when they are planned together
    sweeps: bool = True
    fixed: Fixed | str = Fixed()  # or a file in the form of the workbook's sheet
    known_moves: bool = False
    vacancies: tuple[Vacancy, ...] = ()
    time_to_hire: Count | dict[str, Count] = 0  # periods
    money: Money = Money()

    def periods_to_hire(self, grade: str) -> int:
        """From opening a vacancy in a grade to its start."""
        if isinstance(self.time_to_hire, dict):
            return self.time_to_hire.get(grade, 0)
        return self.time_to_hire

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if odd := set(self.supervises) ^ set(self.span):
            raise ValueError(f'"{min(odd)}" needs both supervises and span; add the missing one')
        if own := [manager for manager, below in self.supervises.items() if manager in below or not below]:
            raise ValueError(f'"{own[0]}" must supervise other grades, and not itself')
        targets = ["headcount", "budget", "output", "span", "dismissals"]
        if clash := set(self.measures) & set(targets):
            raise ValueError(f'a measure cannot be called "{min(clash)}"; rename it')
        if unknown := set(self.weights) - {*targets, *self.measures, "fte"}:
            raise ValueError(f'weights names "{min(unknown)}"; use {", ".join([*targets, *self.measures])}')
        if sum(self.mix.values()) > 1.005:
            raise ValueError(
                f"the shares in mix add up to {sum(self.mix.values()):g}; give shares such as 0.25, up to 1 in all"
            )
        used = [key for key in STEADY_ONLY if getattr(self, key) != type(self).model_fields[key].default]
        if (used := used + ["fte"] * self.limits_fte) and self.objective != "steady":
            raise ValueError(f"{used[0]} needs the objective steady; remove one of them")
        if self.limits_fte and "fte" in self.measures:
            raise ValueError('"fte" is both a ceiling and a measure; rename the measure')
        if self.mix and self.establishment.by_grade:
            raise ValueError("mix and the establishment's posts by grade both give the shape; keep one")
        if self.dismissal_confidence > self.confidence:
            raise ValueError("dismissal_confidence is above confidence; lower it, or raise confidence")
        if clash := set(self.measures) & {"shape", "margins", "even_intake", "establishment"} & set(self.priorities):
            raise ValueError(f'"{min(clash)}" in priorities is both a goal and a measure; rename the measure')
        goal_order(self.priorities, tuple(self.measures))
        return self

    @property
    def base_growth(self) -> float:
        """The growth a year that a scenario's `growth` takes the place of."""
        if self.establishment.growth is not None:
            return self.establishment.growth
        has_ceiling = self.objective == "risk_index" or "headcount" in self.growth.model_fields_set
        return self.growth.headcount if has_ceiling else 0

    def extra_growth(self, growth: float | None) -> float:
        """How much faster than the base a scenario with this `growth` grows."""
        return 0 if growth is None else growth - self.base_growth

    @property
    def limits_fte(self) -> bool:
        return bool(self.targets.fte) or "fte" in self.growth.model_fields_set

    @property
    def stated_targets(self) -> tuple[str, ...]:
        """Those that the settings give, as a growth or as numbers."""
        given = [name for name, goals in self.targets if goals or name in self.growth.model_fields_set]
        return (*given, *self.measures)

    def grades_named(self) -> Iterator[tuple[tuple[str | int, ...], str]]:
        """Every grade name used here, with the place where it stands."""
        for key in (
            "mix",
            "productivity",
            "span",
            "max_promotion_share",
            "min_time_in_grade",
            "time_to_hire",
            "courses",
            *LIMITS,
        ):
            if isinstance(by_grade := getattr(self, key), dict):
                yield from (((key, name), name) for name in by_grade if not (key in LIMITS and name == TOTAL))
        yield from ((("courses", name, "into"), course.into) for name, course in self.courses.items())
        for section, keys in (
            ("fixed", ("hires", "promotions", "dismissals")),
            ("establishment", ("grades",)),
        ):
            for key in keys:
                if isinstance(by_grade := getattr(getattr(self, section), key, None), dict):
                    yield from (((section, key, name), name) for name in by_grade)
        yield from ((("money", *place), name) for place, name in self.money.grades_named())
        yield from ((("vacancies", index, "grade"), each.grade) for index, each in enumerate(self.vacancies))
        for manager, below in self.supervises.items():
            yield from ((("supervises", manager), name) for name in below)
        for title, measure in self.measures.items():
            yield from ((("measures", title, "productivity", name), name) for name in measure.productivity)
