"""The model's constraints: targets, which carry risk, and rules, which must hold on average.

Each is a weighted count of people in one period, less a goal, and is met when that is at most zero.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from models.base import Floats
from models.grades.cohorts import Cohorts
from models.grades.parameters import Parameters


@dataclass(frozen=True)
class Family:
    """One constraint in every period: `sign * (count - goal) / scale <= 0`."""

    kind: str
    name: str
    goal: Floats  # [period]
    scale: Floats  # [period] the paper's theta
    in_post: Floats  # [cohort, period] what each person in post adds to the count
    taken_out: Floats | float = 0  # [cohort, period] what each person promoted or dismissed adds
    variation: Floats | float = 0  # [cohort, 1] how much `in_post` varies between people
    sign: int = 1
    exact: bool = False  # an equation rather than a limit


def targets(parameters: Parameters, cohorts: Cohorts) -> list[Family]:
    """The constraints of the paper's problem (9)."""
    return [*_totals(parameters, cohorts), *_spans(parameters, cohorts), *_dismissals(parameters, cohorts)]


def rules(parameters: Parameters, cohorts: Cohorts) -> list[Family]:
    """What the paper leaves out, and a plan needs if it is to be carried out."""
    return [*_outside_hires(parameters, cohorts), *_promotions(parameters, cohorts)]


def _promotions(parameters: Parameters, cohorts: Cohorts) -> Iterator[Family]:
    """Those expected to be taken out of a grade are no more than may be promoted or dismissed."""
    for index, grade in enumerate(parameters.grades):
        if index and grade.promotions is not None:
            limit = _each_period(parameters, grade.promotions + parameters.dismissal_goal(index - 1))
            scale, (arriving, leaving) = _each_period(parameters, max(sum(grade.stock), 1)), _flows_into(cohorts, index)
            yield Family("promotions", f"promotions: {grade.name}", limit, scale, 0 * arriving, leaving)


def _outside_hires(parameters: Parameters, cohorts: Cohorts) -> list[Family]:
    """Expected hires from outside stay within each grade's limit.

    Newcomers are fixed and promotions random, so where nobody can come from outside, a dismissal target would make the
    risk infinite. There the flows are balanced in expectation instead.
    """
    families = []
    for index, grade in enumerate(parameters.grades):
        if grade.outside_hires is None:
            continue
        scale = _each_period(parameters, max(sum(grade.stock), 1))
        arriving, leaving = _flows_into(cohorts, index)
        limit = _each_period(parameters, np.floor(grade.outside_hires))
        may_dismiss = parameters.dismissal_goal(index - 1) if parameters.promotion_only(index) else 0
        exact = parameters.promotion_only(index) and may_dismiss == 0
        name = f"outside hires: {grade.name}"
        families.append(Family("outside hires", name, limit, scale, arriving, -leaving, exact=exact))
        if may_dismiss:
            name = f"dismissals: {parameters.names[index - 1]}"
            families.append(
                Family("dismissals", name, _each_period(parameters, may_dismiss), scale, -arriving, leaving)
            )
    return families


def _totals(parameters: Parameters, cohorts: Cohorts) -> Iterator[Family]:
    """Headcount and payroll stay under their ceilings, and each measure of output above its floor."""
    for name, series in parameters.targets.series.items():
        goal = np.array(series)
        scale = _weighted(parameters, name, np.where(goal > 0, goal, 1))
        if name == "headcount":
            yield Family(name, name, goal, scale, cohorts.present * 1.0)
        elif name == "budget":
            yield Family(name, name, goal, scale, cohorts.look_up([grade.wage for grade in parameters.grades]))
        else:
            output = cohorts.look_up([grade.measures[name] for grade in parameters.grades])
            variation = np.array([grade.productivity_variation for grade in parameters.grades])[cohorts.grade, None]
            yield Family("output", name, goal, scale, output, variation=variation, sign=-1)


def _spans(parameters: Parameters, cohorts: Cohorts) -> Iterator[Family]:
    """The people supervised are no more than their managers can cover."""
    for manager in parameters.grades:
        if not manager.supervises:
            continue
        below = [index for index, name in enumerate(parameters.names) if name in manager.supervises]
        supervised = cohorts.present * np.isin(cohorts.grade, below)[:, None]
        covered = cohorts.look_up([manager.span if grade is manager else None for grade in parameters.grades])
        opening = max(sum(sum(parameters.grades[index].stock) for index in below), 1)
        scale = _weighted(parameters, "span", _each_period(parameters, opening))
        yield Family("span", f"span: {manager.name}", _each_period(parameters, 0), scale, supervised - covered)


def _dismissals(parameters: Parameters, cohorts: Cohorts) -> Iterator[Family]:
    """Those taken out of a grade, less the newcomers to the next, are no more than the dismissals allowed."""
    for index, grade in enumerate(parameters.grades):
        goal = parameters.dismissal_goal(index)
        if parameters.promotion_only(index + 1) or (index == len(parameters.grades) - 1 and goal == 0):
            continue
        arriving, leaving = _flows_into(cohorts, index + 1)
        scale = _weighted(parameters, "dismissals", _each_period(parameters, max(sum(grade.stock), 1)))
        name = f"dismissals: {grade.name}"
        yield Family("dismissals", name, _each_period(parameters, goal), scale, -arriving, leaving)


def _flows_into(cohorts: Cohorts, grade: int) -> tuple[Floats, Floats]:
    """[cohort, period] marks on the newcomers to a grade, and on those who can be taken out of the one below."""
    arriving = cohorts.arrives & (cohorts.grade == grade)[:, None]
    leaving = (cohorts.cap > 0) & (cohorts.grade == grade - 1)[:, None]
    return arriving * 1.0, leaving * 1.0


def _each_period(parameters: Parameters, value: float) -> Floats:
    return np.full(parameters.horizon, float(value))


def _weighted(parameters: Parameters, name: str, scale: Floats) -> Floats:
    return scale / parameters.targets.weights.get(name, 1)
