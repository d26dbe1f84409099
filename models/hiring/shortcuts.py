"""The paper's shortcuts for a single level: Theorem 2 (myopic) and Theorem 3 (periodic)."""

from collections.abc import Callable

import numpy as np

from models.base import Floats, Ints
from models.hiring.means import mean_turnover, opening_staff
from models.hiring.operating import Operating
from models.hiring.parameters import Parameters
from models.hiring.timeline import Timeline


def myopic_levels(parameters: Parameters, timeline: Timeline, operating: Operating) -> tuple[Ints, float] | None:
    """Each period's minimiser of G in (8), and the exact cost a period; None where that policy is not proven optimal.

    It is optimal, at any size, where those levels never fall, so that each is always within reach. Rounded beta
    proportions are left to value iteration, because their mean is not quite linear in the staff.
    """
    if (
        len(parameters.levels) > 1
        or parameters.hiring_freeze
        or not timeline.cycle
        or np.ptp(timeline.turnover)
        or parameters.levels[0].turnover.variance is not None
    ):
        return None
    [level], [today] = parameters.levels, opening_staff(parameters, timeline)
    holding = level.wage + parameters.hire_cost * (1 - parameters.discount * (1 - mean_turnover(parameters)[0]))

    def one_period(phase: int) -> tuple[int, float]:
        points = timeline.demand_points(phase)
        low, high = (
            0,
            int(points[0].max() / level.capacity * (parameters.shifts.length if parameters.shifts else 1)) + 2,
        )
        while True:  # G is convex, so each look keeps only the neighbourhood of the best
            tried = np.unique(np.linspace(low, high, 65).round())
            costs = holding * tried + operating.expected(tried[:, None], points).sum(axis=0)
            best = int(costs.argmin())
            if high - low <= 64:
                return int(tried[best]), float(costs[best])
            low, high = int(tried[max(best - 1, 0)]), int(tried[min(best + 1, len(tried) - 1)])

    levels, costs = (np.array(part) for part in zip(*map(one_period, range(timeline.phases)), strict=True))
    if (np.diff([0 if parameters.averages else today, *levels, levels[timeline.cycle[0]]]) < 0).any():
        return None
    return levels, float(
        timeline.weights(timeline.phases) @ costs - (1 - parameters.discount) * parameters.hire_cost * today
    )


def periodic_levels(
    step_back: Callable[[int, Floats], tuple[Floats, Ints]], cycle: range, closing: Floats
) -> Floats | None:
    """The value at the cycle's start, from one pass that ends in a period where the myopic policy is optimal.

    The theorem does not say which period that is. One whose level is no higher than the next period's will do.
    """
    for last in sorted(cycle, key=lambda phase: int(step_back(phase, closing)[1])):
        value, levels = closing, []
        for back in range(len(cycle)):
            value, level = step_back(cycle[(last - cycle[0] - back) % len(cycle)], value)
            levels.append(level)
        if levels[0] <= levels[-1]:
            for phase in range(last, cycle[0] - 1, -1):
                value, _ = step_back(phase, value)
            return value
    return None
