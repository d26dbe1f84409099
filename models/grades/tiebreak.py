"""Choosing among equally risky plans.

The risk index looks only at the worst target, so it leaves much of a plan open. Within that freedom this keeps every
other target about three standard deviations clear, where it can, and makes as few hires and promotions as that allows.
"""

from collections.abc import Callable

import numpy as np

from models.base import Floats
from models.grades.interior import Iterate, Objective, iterates
from models.grades.least_risk import meets
from models.grades.rows import TOLERANCE, Expansion, Rows

CLEARANCE = 3  # standard deviations


def steadiest(
    targets: Rows, rules: Rows, expand: Callable[[Floats], Expansion], moves: Floats, centre: Iterate | None = None
) -> Floats:
    """The preferred plan among those that keep `expand` at or below zero, as `moves` does.

    `centre` is a point well inside that set of plans, to start from.
    """
    cohorts = targets.cohorts
    one_person = np.abs(targets.mean.slopes).max(axis=(1, 2), initial=1e-12)
    margin = np.maximum(targets.deviations(moves), one_person / 2)
    already_clear = np.maximum(expand(moves).values - targets.mean.values(moves), 0) / margin
    guarded = targets.random & np.array([targets.family(row).kind != "dismissals" for row in range(targets.count)])
    people_in_a_margin = float((margin / one_person).max())
    cost = cohorts.people_moved * np.exp(-CLEARANCE) / people_in_a_margin
    objective = Objective(np.zeros(targets.count), cost, guarded * np.exp(-already_clear), margin)
    for start in [centre.with_gap(0.3 * float((cost * moves).sum()) + 0.1), None] if centre else [None]:
        for point in iterates(expand, rules, objective, start):
            if point.values[: targets.count].max() <= TOLERANCE and meets(rules, point):
                moves = point.moves
                if point.gap < 0.02 * cost.max():
                    return moves
    return moves
