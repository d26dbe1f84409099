"""Choosing among equally risky plans.

The risk index looks only at the worst target, so it leaves much of a plan open. Within that freedom this keeps every
other target about three standard deviations clear, where it can, and makes as few hires and promotions as that allows.
"""

from collections.abc import Callable

import numpy as np

from models.base import Floats
from models.grades.interior import Iterate, Objective, iterates
from models.grades.rows import TOLERANCE, Expansion, Rows

CLEARANCE = 3  # In standard deviations.


def steadiest_moves(
    targets: Rows, rules: Rows, expand: Callable[[Floats], Expansion], moves: Floats, centre: Iterate | None = None
) -> Floats:
    """The preferred plan among those that keep the rows of `expand` at or below zero, as `moves` does.

    `centre` is a point well inside that set of plans, to start from. If the search from it fails, one from cold follows.
    """
    cost, objective = _objective(targets, expand, moves)
    starts: list[Iterate | None] = [None]
    if centre:
        starts.insert(0, centre.with_gap(0.3 * float((cost * moves).sum()) + 0.1))
    for start in starts:
        for point in iterates(expand, rules, objective, start):
            meets_targets = point.values[: targets.count].max() <= TOLERANCE
            if meets_targets and rules.hold_on_average(point.moves):
                moves = point.moves
                if point.gap < 0.02 * cost.max():
                    return moves
    return moves


def _objective(targets: Rows, expand: Callable[[Floats], Expansion], moves: Floats) -> tuple[Floats, Objective]:
    """The cost of each move, as [cohort, move], and the objective that weighs it against the targets' clearance.

    A random target, other than dismissals, is penalised by exp(-c), where c is its mean's distance from the goal in
    standard deviations. Moves are priced so that one more stops paying where c is about CLEARANCE.
    """
    effect_of_one_person = np.abs(targets.mean.slopes).max(axis=(1, 2), initial=1e-12)
    deviation = np.maximum(targets.standard_deviations(moves), effect_of_one_person / 2)
    # The rows of `expand` lie above their means, so a row with no slack is already this many deviations clear.
    already_clear = np.maximum(expand(moves).values - targets.mean.values(moves), 0) / deviation
    is_dismissals = np.array([targets.constraint_of(row).kind == "dismissals" for row in range(targets.count)])
    penalty = np.where(targets.is_random & ~is_dismissals, np.exp(-already_clear), 0.0)

    people_in_a_deviation = float((deviation / effect_of_one_person).max())
    cost = targets.cohorts.people_moved * np.exp(-CLEARANCE) / people_in_a_deviation
    return cost, Objective(ease_weights=np.zeros(targets.count), cost=cost, penalty=penalty, penalty_width=deviation)
