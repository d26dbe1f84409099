"""Settings of the grades plan."""

from collections.abc import Iterator
from typing import Literal, Self

from pydantic import model_validator

from data.ceilings import RANKED_CEILINGS
from data.settings.base import Amount, Count, Horizon, Names, Positive, Rate, Section, Share
from data.settings.by_grade import keys_by_grade
from data.settings.goals import (
    MOVE_LIMITS,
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
from data.settings.yaml_file import Place

# These keys are refused under any objective but `steady`.
STEADY_ONLY = (
    "establishment",
    "confidence",
    "dismissal_confidence",
    "priorities",
    "shape_tolerance",
    "even_intake",
    "courses",
    "mix",
    "fixed",
    "known_moves",
    "vacancies",
    "time_to_hire",
    "money",
    "departments",
)
RISK_INDEX_CEILINGS = ("headcount", "budget")  # any other ceiling needs the objective `steady`


class Growth(Section):
    """The yearly growth of each target, from today's level.

    By default output is held level, with a little room in headcount and payroll to do it.
    """

    headcount: Rate = 0.02
    budget: Rate = 0.02
    output: Rate = 0
    fte: Rate = 0  # there is an FTE ceiling only if the settings state one


class Targets(Section):
    """The targets as figures by period, in place of growth. The last figure holds for the later periods."""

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
    """The goals, limits and costs of the plan for hires, promotions and dismissals in each grade."""

    objective: Literal["steady", "risk_index"] = "steady"
    establishment: Establishment = Establishment()
    confidence: Confidence = 0.9  # the chance of keeping each target in a period, if the plan is redone each period
    dismissal_confidence: Confidence = 0.5  # the chance of keeping the ceilings, where that takes dismissals
    priorities: Names = ()
    shape_tolerance: Share = 0.1
    even_intake: EvenIntake = None  # how far a period's hires may be from their mean
    courses: dict[str, Course] = {}  # by training grade
    mix: dict[str, Share] = {}  # shares of all people; the grades left out share the rest as they do today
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
    # The largest share of a department's grade that may transfer out in a period, when departments are planned together.
    transfers: Share | None = None
    sweeps: bool = True
    fixed: Fixed | str = Fixed()  # the pins, or the name of a file of them in the form of the workbook's sheet
    known_moves: bool = False
    vacancies: tuple[Vacancy, ...] = ()
    time_to_hire: Count | dict[str, Count] = 0  # in periods
    money: Money = Money()

    def periods_to_hire(self, grade: str) -> int:
        """The periods from opening a vacancy in a grade until the hire starts."""
        if isinstance(self.time_to_hire, dict):
            return self.time_to_hire.get(grade, 0)
        return self.time_to_hire

    @model_validator(mode="after")
    def _check_consistency(self) -> Self:
        self._check_supervision()
        self._check_measures_and_weights()
        mix_total = sum(self.mix.values())
        if mix_total > 1.005:
            raise ValueError(f"the shares in mix add up to {mix_total:g}; give shares such as 0.25, up to 1 in all")
        self._check_keys_suit_objective()
        if self.limits_fte and "fte" in self.measures:
            raise ValueError('"fte" is both a ceiling and a measure; rename the measure')
        if self.mix and self.establishment.by_grade:
            raise ValueError("mix and the establishment's posts by grade both give the shape; keep one")
        if self.dismissal_confidence > self.confidence:
            raise ValueError("dismissal_confidence is above confidence; lower it, or raise confidence")
        self._check_priorities()
        return self

    def _check_supervision(self) -> None:
        unpaired = set(self.supervises) ^ set(self.span)
        if unpaired:
            raise ValueError(f'"{min(unpaired)}" needs both supervises and span; add the missing one')
        for manager, supervised in self.supervises.items():
            if manager in supervised or not supervised:
                raise ValueError(f'"{manager}" must supervise other grades, and not itself')

    def _check_measures_and_weights(self) -> None:
        targets = [*RANKED_CEILINGS, "output", "span", "dismissals"]
        reserved = set(targets) - {"fte"}  # a measure may be called fte where there is no FTE ceiling
        clashes = set(self.measures) & reserved
        if clashes:
            raise ValueError(f'a measure cannot be called "{min(clashes)}"; rename it')
        weighable = dict.fromkeys([*targets, *self.measures])
        unknown = set(self.weights) - set(weighable)
        if unknown:
            raise ValueError(f'weights names "{min(unknown)}"; use {", ".join(weighable)}')

    def _check_keys_suit_objective(self) -> None:
        if self.objective == "steady":
            return
        fields = type(self).model_fields
        steady_keys = [key for key in STEADY_ONLY if getattr(self, key) != fields[key].default]
        steady_keys += [name for name in self.stated_ceilings if name not in RISK_INDEX_CEILINGS]
        if steady_keys:
            raise ValueError(f"{steady_keys[0]} needs the objective steady; remove one of them")

    def _check_priorities(self) -> None:
        ambiguous = set(self.measures) & {"shape", "margins", "even_intake", "establishment"} & set(self.priorities)
        if ambiguous:
            raise ValueError(f'"{min(ambiguous)}" in priorities is both a goal and a measure; rename the measure')
        goal_order(self.priorities, tuple(self.measures))  # raises if the priorities cannot be applied

    @property
    def base_growth(self) -> float:
        """The yearly growth of the base plan, which a scenario's `growth` replaces."""
        if self.establishment.growth is not None:
            return self.establishment.growth
        has_ceiling = self.objective == "risk_index" or "headcount" in self.growth.model_fields_set
        return self.growth.headcount if has_ceiling else 0

    def extra_growth(self, growth: float | None) -> float:
        """How much faster than the base a scenario with this `growth` grows."""
        return 0 if growth is None else growth - self.base_growth

    @property
    def limits_fte(self) -> bool:
        """Whether there is a ceiling on full-time equivalents."""
        return "fte" in self.stated_ceilings

    @property
    def stated_ceilings(self) -> tuple[str, ...]:
        """The names of the whole organisation's ceilings that the settings state, as growth or as figures."""
        with_growth = self.growth.model_fields_set
        return tuple(name for name in RANKED_CEILINGS if getattr(self.targets, name) or name in with_growth)

    @property
    def stated_targets(self) -> tuple[str, ...]:
        """The names of the targets that the settings state, as growth or as figures, followed by those of the measures."""
        stated = [name for name, figures in self.targets if figures or name in self.growth.model_fields_set]
        return (*stated, *self.measures)

    def grades_named(self) -> Iterator[tuple[Place, str]]:
        """Every grade name that this section uses, as pairs of its place within the section and the name."""
        for key in (*keys_by_grade("plans.grades"), *MOVE_LIMITS):
            setting = getattr(self, key)
            if not isinstance(setting, dict):
                continue
            for grade in setting:
                is_total = key in MOVE_LIMITS and grade == TOTAL
                if not is_total:
                    yield (key, grade), grade
        for grade, course in self.courses.items():
            yield ("courses", grade, "into"), course.into
        if isinstance(self.fixed, Fixed):
            for move in ("hires", "promotions", "dismissals"):
                for grade in getattr(self.fixed, move):
                    yield ("fixed", move, grade), grade
        for grade in self.establishment.grades:
            yield ("establishment", "grades", grade), grade
        for place, grade in self.money.grades_named():
            yield ("money", *place), grade
        for index, vacancy in enumerate(self.vacancies):
            yield ("vacancies", index, "grade"), vacancy.grade
        for manager, supervised in self.supervises.items():
            for grade in supervised:
                yield ("supervises", manager), grade
        for name, measure in self.measures.items():
            for grade in measure.productivity:
                yield ("measures", name, "productivity", grade), grade
