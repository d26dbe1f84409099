"""Ceilings, floors and spans of control, each as a weighted count of people."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from models.base import Flags, Floats
from models.grades.parameters import Parameters

YEAR_BUDGET = "fiscal year"


@dataclass(frozen=True)
class Tally:
    """A count that is summed over several periods, such as a fiscal year's cost. It takes the place of a target's weights."""

    totals: Floats  # [period, period summed, measure, grade] the weight on each total
    moves: Floats  # [period, kind, period summed, grade] what each move adds, such as recruiting or severance
    fixed: Floats  # [period] what is already spent

    def counted(self, totals: Floats, moves: Floats) -> Floats:
        """[period] from `totals[period, measure, grade]` and `moves[kind, period, grade]`."""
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
    in_force: Flags  # [period]
    tally: Tally | None = None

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
    """What is counted of each person. Headcount is always the first."""
    return list(dict.fromkeys(["headcount", *parameters.targets.series]))


def measure_values(parameters: Parameters) -> Floats:
    """[measure, grade, time in grade] what one person adds."""
    by_grade = [
        {"headcount": np.ones(len(grade.stock)), "budget": grade.wage} | grade.measures for grade in parameters.grades
    ]
    return np.array([[each[name] for each in by_grade] for name in measure_names(parameters)], float)


def weights_on(parameters: Parameters, measure: str, by_grade: Floats | float) -> Floats:
    """[measure, grade] the weights of a target that counts one measure. The last row is for those eligible for promotion."""
    names = measure_names(parameters)
    weights = np.zeros((len(names) + 1, len(parameters.grades)))
    weights[names.index(measure)] = by_grade
    return weights


def continued(goals: Floats, periods: int) -> Floats:
    """Goals beyond their horizon, which go on rising by the smaller of their last two rises.

    A single step is not a trend, and a fall is not carried on: the plan makes no cut that nobody has asked for.
    """
    rise = max(np.diff(goals[-3:]).min(), 0) if len(goals) > 2 else 0
    return np.append(goals, goals[-1] + rise * np.arange(1, periods - len(goals) + 1))


def targets_of(parameters: Parameters, stated: tuple[str, ...], periods: int) -> list[Target]:
    """The totals, of which only those `stated` pull on the plan, and then the spans."""
    given, always = parameters.targets, np.ones(periods, bool)
    targets = []
    for name, series in given.series.items():
        goals = continued(np.array(series), periods)
        targets.append(
            Target(
                name,
                "floor" if name in given.measures else "ceiling",
                weights_on(parameters, name, 1),
                goals,
                scale=np.maximum(goals, 1e-9),
                importance=given.weights.get(name, 1) if name in stated else 0,
                in_force=always,
            )
        )
    people = np.array([sum(grade.stock) for grade in parameters.grades])
    for index, grade in enumerate(parameters.grades):
        if grade.span:
            # The count is of people left unsupervised: those supervised, less the span for each manager.
            each = np.isin(parameters.names, grade.supervises).astype(float)
            supervised = max(each @ people, 1)
            each[index] = -grade.span[0]
            targets.append(
                Target(
                    f"span: {grade.name}",
                    "span",
                    weights_on(parameters, "headcount", each),
                    np.zeros(periods),
                    scale=np.full(periods, supervised),
                    importance=given.weights.get("span", 1),
                    in_force=always,
                )
            )
    return targets
