"""Ceilings, floors and spans of control, each as a weighted count of people."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from models.base import Flags, Floats
from models.grades.parameters import Parameters

YEAR_BUDGET = "fiscal year"


@dataclass(frozen=True)
class MultiPeriodCount:
    """A count that is summed over several periods, such as a fiscal year's cost. It takes the place of a target's weights."""

    totals: Floats  # [period, period summed, measure, grade] the weight on each total
    moves: Floats  # [period, kind, period summed, grade] what each move adds, such as recruiting or severance
    fixed: Floats  # [period] what is already spent

    def counted(self, totals: Floats, moves: Floats) -> Floats:
        """The count in each period, from `totals[period, measure, grade]` and `moves[kind, period, grade]`."""
        return np.tensordot(self.totals, totals, 3) + np.tensordot(self.moves, moves, 3) + self.fixed


@dataclass(frozen=True)
class Target:
    """A weighted count of people, which is met where `sign * (count - goal) <= 0`."""

    name: str
    kind: Literal["ceiling", "floor", "span"]
    weights: Floats  # [measure, grade]
    goals: Floats  # [period]
    scale: Floats  # [period] what a miss is measured against, as in the paper
    importance: float  # its weight where margins must be shared; 0 for a target that is only reported
    in_force: Flags  # [period] whether the target applies
    multi_period: MultiPeriodCount | None = None  # only for a count that is summed over several periods

    @property
    def sign(self) -> int:
        return -1 if self.kind == "floor" else 1

    @property
    def ranked_as(self) -> str:
        """The name of the goal that it belongs to, in the order of priorities."""
        if self.kind == "span":
            return "span"
        if self.kind == "floor":
            return self.name
        return "budget" if self.name == YEAR_BUDGET else self.name.partition(": ")[0]  # a department's name may follow


def measure_names(parameters: Parameters) -> list[str]:
    """The names of what is counted of each person. Headcount is always the first."""
    return list(dict.fromkeys(["headcount", *parameters.targets.series]))


def measure_values(parameters: Parameters) -> Floats:
    """What one person adds to each measure, as [measure, grade, time in grade]."""
    by_grade = [
        {"headcount": np.ones(len(grade.stock)), "budget": grade.wage} | grade.measures for grade in parameters.grades
    ]
    return np.array([[values[name] for values in by_grade] for name in measure_names(parameters)], float)


def weights_on(parameters: Parameters, measure: str, by_grade: Floats | float) -> Floats:
    """The weights of a target that counts one measure, as [measure, grade]. The last row is for eligibility for promotion."""
    names = measure_names(parameters)
    weights = np.zeros((len(names) + 1, len(parameters.grades)))
    weights[names.index(measure)] = by_grade
    return weights


def continued(goals: Floats, periods: int) -> Floats:
    """Extend goals beyond their horizon, where they go on rising by the smaller of their last two rises.

    A single step is not a trend, and a fall is not carried on: the plan makes no cut that nobody has asked for.
    """
    rise = max(np.diff(goals[-3:]).min(), 0) if len(goals) > 2 else 0
    return np.append(goals, goals[-1] + rise * np.arange(1, periods - len(goals) + 1))


def targets_of(parameters: Parameters, stated: tuple[str, ...], periods: int) -> list[Target]:
    """The parameters' ceilings and floors, of which the plan aims only at those `stated`, and then their spans."""
    totals = [_ceiling_or_floor(parameters, name, periods, name in stated) for name in parameters.targets.series]
    spans = [_span(parameters, index, periods) for index, grade in enumerate(parameters.grades) if grade.span]
    return [*totals, *spans]


def _ceiling_or_floor(parameters: Parameters, name: str, periods: int, is_stated: bool) -> Target:
    goals = continued(np.array(parameters.targets.series[name]), periods)
    return Target(
        name=name,
        kind="floor" if name in parameters.targets.measures else "ceiling",
        weights=weights_on(parameters, name, 1),
        goals=goals,
        scale=np.maximum(goals, 1e-9),
        importance=parameters.targets.weights.get(name, 1) if is_stated else 0,
        in_force=np.ones(periods, bool),
    )


def _span(parameters: Parameters, grade: int, periods: int) -> Target:
    """supervised - span * managers <= 0, so that the count is of the people who are left unsupervised."""
    managers = parameters.grades[grade]
    assert managers.span
    people = np.array([sum(each.stock) for each in parameters.grades])
    by_grade = np.isin(parameters.names, managers.supervises).astype(float)
    supervised_today = max(by_grade @ people, 1)
    by_grade[grade] = -managers.span[0]
    return Target(
        name=f"span: {managers.name}",
        kind="span",
        weights=weights_on(parameters, "headcount", by_grade),
        goals=np.zeros(periods),
        scale=np.full(periods, supervised_today),
        importance=parameters.targets.weights.get("span", 1),
        in_force=np.ones(periods, bool),
    )
