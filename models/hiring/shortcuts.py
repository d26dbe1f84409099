"""The paper's shortcuts for a single level: Theorem 2 (myopic) and Theorem 3 (periodic)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from models.base import Floats, Ints
from models.hiring.means import mean_turnover, opening_staff
from models.hiring.operating import OperatingCost
from models.hiring.parameters import Parameters
from models.hiring.timeline import Timeline

GRID_STEPS = 64  # The search for one period's best staff cuts its range into this many steps at a time.


@dataclass(frozen=True)
class MyopicOptimum:
    staff: Ints  # The number to hire up to, as [phase].
    cost: float  # The exact cost a period.


def myopic_optimum(parameters: Parameters, timeline: Timeline, operating: OperatingCost) -> MyopicOptimum | None:
    """The policy that minimises each period's own cost, or None where that policy is not proven optimal.

    It is optimal, at any size, where the numbers to hire up to never fall, so that each is always within reach. Rounded beta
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
    optima = [
        _one_period_optimum(parameters, operating, timeline.demand_points(phase)) for phase in range(timeline.phases)
    ]
    staff = np.array([people for people, _ in optima])
    costs = np.array([cost for _, cost in optima])

    [today] = opening_staff(parameters, timeline)
    first_staff = 0 if parameters.averages else today
    staff_when_cycle_repeats = staff[timeline.cycle[0]]
    if (np.diff([first_staff, *staff, staff_when_cycle_repeats]) < 0).any():
        return None
    # The one-period costs charge for hiring everyone, but today's staff are already here.
    already_hired = (1 - parameters.discount) * parameters.hire_cost * today
    return MyopicOptimum(staff, float(timeline.weights(timeline.phases) @ costs - already_hired))


def _one_period_optimum(
    parameters: Parameters, operating: OperatingCost, demand_points: tuple[Floats, Floats]
) -> tuple[int, float]:
    """The staff y that minimise the one-period cost of equation (8), and that cost:

        G(y) = (W + h (1 - alpha r)) y + O(y)

    W is the wage, h the cost of a hire, alpha the discount, r the mean retention and O the expected operating cost.
    """
    [level] = parameters.levels
    retention = 1 - mean_turnover(parameters)[0]
    cost_per_person = level.wage + parameters.hire_cost * (1 - parameters.discount * retention)
    demands, _ = demand_points
    most_needed = demands.max() / level.capacity
    if parameters.shifts:
        most_needed *= parameters.shifts.length

    low = 0
    high = int(most_needed) + 2
    while True:  # G is convex, so each pass keeps only the neighbourhood of the best candidate.
        candidates = np.unique(np.linspace(low, high, GRID_STEPS + 1).round())
        costs = cost_per_person * candidates + operating.expected(candidates[:, None], demand_points).sum(axis=0)
        best = int(costs.argmin())
        if high - low <= GRID_STEPS:
            return int(candidates[best]), float(costs[best])
        low = int(candidates[max(best - 1, 0)])
        high = int(candidates[min(best + 1, len(candidates) - 1)])


def periodic_value(
    step_back: Callable[[int, Floats], tuple[Floats, Ints]], cycle: range, closing_value: Floats
) -> Floats | None:
    """The value at the cycle's start, from one pass that ends in a period where the myopic policy is optimal.

    The theorem does not say which period that is. One that hires up to no more than the next period will do, so they are
    tried from the lowest myopic number upwards. Returns None if there is no such period.
    """

    def myopic_staff(phase: int) -> int:
        _, staff = step_back(phase, closing_value)
        return int(staff)

    for last_phase in sorted(cycle, key=myopic_staff):
        value = closing_value
        staff_backwards = []
        for periods_back in range(len(cycle)):
            phase = cycle[(last_phase - cycle[0] - periods_back) % len(cycle)]
            value, staff = step_back(phase, value)
            staff_backwards.append(staff)
        # The pass went all the way round, so it ended in the period that follows the last phase.
        if staff_backwards[0] <= staff_backwards[-1]:
            for phase in range(last_phase, cycle[0] - 1, -1):
                value, _ = step_back(phase, value)
            return value
    return None
