"""The model's constraints: targets, which carry risk, and rules, which must hold on average.

Each is a weighted count of people in one period, less a goal, and is met when that is at most zero.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from models.base import Flags, Floats
from models.grades.cohorts import TRANSFERS_IN, TRANSFERS_OUT, Cohorts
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
    exact: Flags | bool = False  # [period] an equation rather than a limit
    active: Flags | bool = True  # [period]


def targets(parameters: Parameters, cohorts: Cohorts) -> list[Family]:
    """The constraints of the paper's problem (9)."""
    return [*_totals(parameters, cohorts), *_spans(parameters, cohorts), *_dismissals(parameters, cohorts)]


def rules(parameters: Parameters, cohorts: Cohorts) -> list[Family]:
    """What the paper leaves out, and a plan needs if it is to be carried out."""
    families = [family for grade in range(len(parameters.grades)) for family in _inflows(parameters, cohorts, grade)]
    return [family for family in (*families, *_transfers(parameters, cohorts)) if np.any(family.active)]


def _inflows(parameters: Parameters, cohorts: Cohorts, grade: int) -> Iterator[Family]:
    """Expected hires from outside, and promotions, stay within a grade's limits.

    Newcomers are fixed and promotions random, so where nobody can come from outside, a dismissal target would make the
    risk infinite. There the flows are balanced in expectation instead.
    """
    rule, below, limit = partial(_rule, parameters, grade), parameters.below(grade), parameters.outside_limit(grade)
    # Those taken out of the grade below, less those it transfers, are offered to this one.
    sent, leaving = cohorts.arriving(below, TRANSFERS_OUT), cohorts.leaving(below)
    placed, may_dismiss = cohorts.arriving(grade) + sent, 0 if below is None else parameters.dismissal_goal(below)
    balanced = (limit == 0) & (below is not None)
    yield rule(
        "outside hires",
        np.nan_to_num(limit, posinf=0),
        placed,
        -leaving,
        exact=balanced & (not may_dismiss),
        active=np.isfinite(limit),
    )
    if below is not None and may_dismiss:
        yield _rule(parameters, below, "dismissals", may_dismiss, -placed, leaving, active=balanced)
    if below is not None and (most := parameters.grades[grade].promotions) is not None:
        yield rule("promotions", most + may_dismiss, -sent, leaving)


def _transfers(parameters: Parameters, cohorts: Cohorts) -> Iterator[Family]:
    """Appendix B. A rung's transfers balance, come from people taken out of their grade, and go to another department."""
    for peers in parameters.rungs:
        pool = sum(cohorts.arriving(peer, TRANSFERS_OUT) for peer in peers)
        yield _rule(
            parameters,
            peers[0],
            "transfers",
            0,
            sum(cohorts.arriving(peer, TRANSFERS_IN) for peer in peers) - pool,
            exact=True,
        )
        for grade in filter(parameters.sends, peers):
            rule, sent, leaving = (
                partial(_rule, parameters, grade),
                cohorts.arriving(grade, TRANSFERS_OUT),
                cohorts.leaving(grade),
            )
            at_top, may_dismiss = parameters.above(grade) is None, parameters.dismissal_goal(grade)
            yield rule("transfers", parameters.grades[grade].transfers, sent)
            yield rule("transfers", 0, cohorts.arriving(grade, TRANSFERS_IN) + sent - pool)
            yield rule("transfers", 0, sent, -leaving, exact=at_top and not may_dismiss)
            yield rule("dismissals", may_dismiss, -sent, leaving, active=at_top and may_dismiss > 0)


def _rule(parameters: Parameters, grade: int, kind: str, limit: Floats | float, *counts: Any, **options: Any) -> Family:
    scale = _each_period(parameters, max(sum(parameters.grades[grade].stock), 1))
    return Family(
        kind, f"{kind}: {parameters.names[grade]}", limit * _each_period(parameters, 1), scale, *counts, **options
    )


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
    """Those taken out of a grade, less the places for them, are no more than the dismissals allowed."""
    for index, grade in enumerate(parameters.grades):
        goal, above = parameters.dismissal_goal(index), parameters.above(index)
        at_risk = goal > 0 and not parameters.sends(index) if above is None else parameters.outside_limit(above) > 0
        if np.any(at_risk):  # otherwise a rule balances the flows
            placed = cohorts.arriving(above) + cohorts.arriving(index, TRANSFERS_OUT)
            scale = _weighted(parameters, "dismissals", _each_period(parameters, max(sum(grade.stock), 1)))
            goals = _each_period(parameters, goal)
            yield Family(
                "dismissals", f"dismissals: {grade.name}", goals, scale, -placed, cohorts.leaving(index), active=at_risk
            )


def _each_period(parameters: Parameters, value: float) -> Floats:
    return np.full(parameters.horizon, float(value))


def _weighted(parameters: Parameters, name: str, scale: Floats) -> Floats:
    return scale / parameters.targets.weights.get(name, 1)
