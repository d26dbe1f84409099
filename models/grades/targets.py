"""The model's constraints: targets, which carry risk, and rules, which must hold on average.

Each is a weighted count of people in one period, less a goal, and is met when that is at most zero.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from models.base import Flags, Floats
from models.grades.cohorts import TRANSFERS_IN, TRANSFERS_OUT, Cohorts
from models.grades.parameters import Parameters


@dataclass(frozen=True)
class Constraint:
    """One constraint in every period: `sign * (count - goal) / scale <= 0`.

    Arrivals are counted through `in_post`, with a weight only in the period in which each cohort arrives.
    """

    kind: str
    name: str
    goal: Floats  # [period]
    scale: Floats  # The paper's theta, as [period].
    in_post: Floats  # What each person in post adds to the count, as [cohort, period].
    taken_out: Floats | float = 0  # What each person taken out of the grade adds to it, as [cohort, period].
    variation: Floats | float = 0  # The coefficient of variation of `in_post` between people, as [cohort, 1].
    sign: int = 1  # This is 1 for a ceiling and -1 for a floor.
    is_equation: Flags | bool = False  # Whether the count must equal the goal, as [period].
    active: Flags | bool = True  # Whether the constraint applies at all, as [period].


def targets(parameters: Parameters, cohorts: Cohorts) -> list[Constraint]:
    """The constraints of the paper's problem (9)."""
    return [
        *_total_targets(parameters, cohorts),
        *_span_targets(parameters, cohorts),
        *_dismissal_targets(parameters, cohorts),
    ]


def rules(parameters: Parameters, cohorts: Cohorts) -> list[Constraint]:
    """The constraints that the paper leaves out, and that a plan needs if it is to be carried out."""
    constraints: list[Constraint] = []
    for grade in range(len(parameters.grades)):
        constraints += _inflow_rules(parameters, cohorts, grade)
    for peers in parameters.rungs:
        constraints += _transfer_rules(parameters, cohorts, peers)
    return [constraint for constraint in constraints if np.any(constraint.active)]


def _total_targets(parameters: Parameters, cohorts: Cohorts) -> Iterator[Constraint]:
    """Headcount and payroll stay under their ceilings, and each measure of output stays above its floor."""
    grades = parameters.grades
    for name, series in parameters.targets.series.items():
        goal = np.array(series)
        scale = _weighted_scale(parameters, name, np.where(goal > 0, goal, 1))
        if name == "headcount":
            yield Constraint(name, name, goal, scale, in_post=cohorts.present.astype(float))
        elif name == "budget":
            yield Constraint(name, name, goal, scale, in_post=cohorts.look_up([grade.wage for grade in grades]))
        else:
            output = cohorts.look_up([grade.measures[name] for grade in grades])
            variation = np.array([grade.productivity_variation for grade in grades])[cohorts.grade, None]
            yield Constraint("output", name, goal, scale, in_post=output, variation=variation, sign=-1)


def _span_targets(parameters: Parameters, cohorts: Cohorts) -> Iterator[Constraint]:
    """The people supervised are no more than their managers can cover."""
    for manager in parameters.grades:
        if not manager.supervises:
            continue
        supervised_grades = [index for index, name in enumerate(parameters.names) if name in manager.supervises]
        is_supervised = cohorts.present & np.isin(cohorts.grade, supervised_grades)[:, None]
        covered = cohorts.look_up([manager.span if grade is manager else None for grade in parameters.grades])
        supervised_today = max(sum(sum(parameters.grades[index].stock) for index in supervised_grades), 1)
        yield Constraint(
            kind="span",
            name=f"span: {manager.name}",
            goal=_every_period(parameters, 0),
            scale=_weighted_scale(parameters, "span", _every_period(parameters, supervised_today)),
            in_post=is_supervised - covered,
        )


def _dismissal_targets(parameters: Parameters, cohorts: Cohorts) -> Iterator[Constraint]:
    """Those taken out of a grade, less the places for them, are no more than the dismissals allowed."""
    for index, grade in enumerate(parameters.grades):
        goal = parameters.dismissal_goal(index)
        above = parameters.above(index)
        # In the periods in which dismissals are not a target, a rule balances the flows instead.
        dismisses_from_top = goal > 0 and not parameters.sends_transfers(index)
        is_target = dismisses_from_top if above is None else parameters.outside_limit(above) > 0
        if not np.any(is_target):
            continue
        places = cohorts.arriving(above) + cohorts.arriving(index, TRANSFERS_OUT)
        yield Constraint(
            kind="dismissals",
            name=f"dismissals: {grade.name}",
            goal=_every_period(parameters, goal),
            scale=_weighted_scale(parameters, "dismissals", _grade_scale(parameters, index)),
            in_post=-places,
            taken_out=cohorts.leaving(index),
            active=is_target,
        )


def _inflow_rules(parameters: Parameters, cohorts: Cohorts, grade: int) -> Iterator[Constraint]:
    """Expected hires from outside, and promotions, stay within a grade's limits.

    Newcomers are fixed and promotions random, so where nobody can come from outside, a dismissal target would make the
    risk infinite. There the flows are balanced in expectation instead.
    """
    below = parameters.below(grade)
    most_hires = parameters.outside_limit(grade)
    dismissals_allowed = 0 if below is None else parameters.dismissal_goal(below)
    by_promotion_alone = (most_hires == 0) & (below is not None)
    # Those taken out of the grade below, less those it transfers, are offered to this one.
    taken_from_below = cohorts.leaving(below)
    transferred = cohorts.arriving(below, TRANSFERS_OUT)
    places = cohorts.arriving(grade) + transferred

    # places - taken out <= the most hires from outside
    yield _rule(
        parameters,
        grade,
        "outside hires",
        limit=np.nan_to_num(most_hires, posinf=0),
        arrivals=places,
        taken_out=-taken_from_below,
        is_equation=by_promotion_alone & (not dismissals_allowed),
        active=np.isfinite(most_hires),
    )
    if below is None:
        return
    if dismissals_allowed:
        # taken out - places <= the dismissals allowed
        yield _rule(
            parameters,
            below,
            "dismissals",
            limit=dismissals_allowed,
            arrivals=-places,
            taken_out=taken_from_below,
            active=by_promotion_alone,
        )
    most_promotions = parameters.grades[grade].promotions
    if most_promotions is not None:
        # taken out - transferred <= the most promotions + the dismissals allowed
        limit = most_promotions + dismissals_allowed
        yield _rule(parameters, grade, "promotions", limit, arrivals=-transferred, taken_out=taken_from_below)


def _transfer_rules(parameters: Parameters, cohorts: Cohorts, peers: list[int]) -> Iterator[Constraint]:
    """The rules of Appendix B for transfers among `peers`, the grades at one rung of several departments."""
    all_sent = sum(cohorts.arriving(peer, TRANSFERS_OUT) for peer in peers)
    all_received = sum(cohorts.arriving(peer, TRANSFERS_IN) for peer in peers)
    # As many are received as are sent.
    yield _rule(parameters, peers[0], "transfers", 0, np.subtract(all_received, all_sent), is_equation=True)

    for grade in filter(parameters.sends_transfers, peers):
        sent = cohorts.arriving(grade, TRANSFERS_OUT)
        received = cohorts.arriving(grade, TRANSFERS_IN)
        taken_out = cohorts.leaving(grade)
        at_top = parameters.above(grade) is None
        dismissals_allowed = parameters.dismissal_goal(grade)
        # The grade sends no more than its limit.
        yield _rule(parameters, grade, "transfers", parameters.grades[grade].transfers, sent)
        # It receives no more than the other departments send.
        yield _rule(parameters, grade, "transfers", 0, received + sent - all_sent)
        # It sends only people who were taken out of it. At the top, with no dismissals, it must send them all.
        sends_all = at_top and not dismissals_allowed
        yield _rule(parameters, grade, "transfers", 0, sent, -taken_out, is_equation=sends_all)
        # At the top, whoever is taken out and not sent is dismissed.
        dismisses = at_top and dismissals_allowed > 0
        yield _rule(parameters, grade, "dismissals", dismissals_allowed, -sent, taken_out, active=dismisses)


def _rule(
    parameters: Parameters,
    grade: int,
    kind: str,
    limit: Floats | float,
    arrivals: Floats,
    taken_out: Floats | float = 0,
    *,
    is_equation: Flags | bool = False,
    active: Flags | bool = True,
) -> Constraint:
    """A limit on a signed count of arrivals and of people taken out. It is named after a grade and scaled by its size."""
    return Constraint(
        kind=kind,
        name=f"{kind}: {parameters.names[grade]}",
        goal=limit * _every_period(parameters, 1),
        scale=_grade_scale(parameters, grade),
        in_post=arrivals,
        taken_out=taken_out,
        is_equation=is_equation,
        active=active,
    )


def _every_period(parameters: Parameters, value: float) -> Floats:
    return np.full(parameters.horizon, float(value))


def _grade_scale(parameters: Parameters, grade: int) -> Floats:
    """The people in a grade today, or 1 if there are fewer, repeated as [period]."""
    return _every_period(parameters, max(sum(parameters.grades[grade].stock), 1))


def _weighted_scale(parameters: Parameters, target: str, scale: Floats) -> Floats:
    """A target's scale divided by its weight, so that a miss counts for more where the weight is higher."""
    return scale / parameters.targets.weights.get(target, 1)
