"""Hiring policies. Each maps a phase and staff[row, level] before hiring to whole numbers of hires[row]."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy import sparse

from models.base import Floats, Ints
from models.hiring.means import closing_value, flow, staff_for
from models.hiring.operating import Operating
from models.hiring.parameters import Parameters
from models.hiring.parametric import Parametric
from models.hiring.timeline import Timeline

Policy: TypeAlias = Callable[[int, Ints], Ints]
Margin: TypeAlias = float | Floats  # one for all rows, or [row]
LOOK_AHEAD = 24  # periods, beyond one cycle


class LinearPolicies:
    """Section 5.3: plan ahead at mean rates, and make the first period's hires, to the nearest person."""

    def __init__(self, parameters: Parameters, timeline: Timeline, operating: Operating) -> None:
        self.parameters, self.timeline, self.operating = parameters, timeline, operating
        self.programmes: dict[int, Parametric] = {}
        self.flows = np.array(
            [flow(parameters, factor) for factor in timeline.turnover]
        )  # [phase, to level, from level]

    def with_margin(self, margin: Margin) -> Policy:
        """The policy that plans for demand raised by a share."""

        def policy(phase: int, staff: Ints) -> Ints:
            if phase < self.parameters.hiring_freeze:
                return np.zeros(len(staff), int)
            if phase not in self.programmes:
                self.programmes[phase] = self._programme(phase)
            hires = self.programmes[phase](np.column_stack([staff, np.full(len(staff), 1 + margin)]))
            return np.floor(hires[:, 0] + 0.5 + 1e-7).astype(int)

        return policy

    def _programme(self, phase: int) -> Parametric:
        """Each period has hires, staff after hiring and operating variables. A point is today's staff and 1 + margin."""
        parameters, timeline, operating = self.parameters, self.timeline, self.operating
        count = timeline.phases - phase
        if timeline.cycle:
            count = max(min(count, 2 * LOOK_AHEAD), LOOK_AHEAD + len(timeline.cycle) + len(parameters.levels))
        levels, (rows, columns) = len(parameters.levels), operating.matrix.shape
        own = np.block(
            [
                [-np.eye(levels, 1), np.eye(levels), np.zeros((levels, columns))],
                [np.zeros((rows, 1)), -operating.by_staff, operating.matrix],
            ]
        )
        phases = [timeline.phase(phase + ahead) for ahead in range(count)]
        blocks = np.zeros((2, count, *own.shape))  # a period's own rows, and its part in the next period's
        blocks[0] = own
        blocks[1, :-1, :levels, 1 : levels + 1] = -self.flows[phases[:-1]]
        later, period, row, column = found = blocks.nonzero()
        places = (period + later) * len(own) + row, period * own.shape[1] + column
        matrix = sparse.csr_array((blocks[found], places), shape=count * np.array(own.shape))
        limits = np.zeros((count, levels + rows, levels + 1))
        limits[0, :levels, :levels] = np.eye(levels)
        limits[:, levels:, -1] = np.outer(timeline.demand[phases], operating.by_demand)
        cost = np.tile([parameters.hire_cost, *parameters.column("wage"), *operating.cost], (count, 1))
        if timeline.cycle:
            # Valuing the closing staff stands in for the paper's 2,500 periods. Just under par, it breaks ties to no hire.
            value = closing_value(parameters)
            cost[-1, 1 : levels + 1] -= parameters.discount * (value - 1e-4 * np.abs(value)) @ flow(parameters)
        cost = (cost * parameters.discount ** np.arange(count)[:, None]).ravel()
        equal = np.tile(np.arange(levels + rows) < levels, count)
        return Parametric(cost, matrix, limits.reshape(-1, levels + 1), equal, np.eye(1, len(cost)))


def headcount_policy(parameters: Parameters, timeline: Timeline, margin: Margin) -> Policy:
    """Remark 3: hire up to a number of heads in proportion to demand, whatever their levels."""
    lead = int(np.argmax(parameters.column("capacity") > 0))
    heads = staff_for(parameters, 1).sum() * (1 + margin)

    def policy(phase: int, staff: Ints) -> Ints:
        if phase < parameters.hiring_freeze or (not timeline.cycle and phase + lead >= timeline.phases):
            return np.zeros(len(staff), int)
        wanted = np.round(heads * timeline.demand[timeline.phase(phase + lead)]).astype(int)
        return np.maximum(wanted - staff.sum(axis=1), 0)

    return policy


def hire_up_to(levels: list[Ints] | Floats) -> Policy:
    """Definition 1, from a table [phase][staff at the second level, at the third, ...] of numbers at the first."""

    def policy(phase: int, staff: Ints) -> Ints:
        table = np.asarray(levels[phase])
        above = np.minimum(staff[:, 1:], np.array(table.shape, int) - 1)
        return np.maximum(table[tuple(above.T)] - staff[:, 0], 0).astype(int)

    return policy
