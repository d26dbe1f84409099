"""Hiring policies.

A policy maps a phase and the staff before hiring, as [workforce, level], to whole numbers of hires, as [workforce].
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy import sparse

from models.base import Floats, Ints
from models.hiring.means import closing_value, mean_transitions, staff_for
from models.hiring.operating import OperatingCost
from models.hiring.parameters import Parameters
from models.hiring.parametric import Parametric
from models.hiring.timeline import Timeline

Policy: TypeAlias = Callable[[int, Ints], Ints]
# The share by which a policy raises the demand that it plans for: one for all workforces, or one for each.
Margin: TypeAlias = float | Floats
LOOK_AHEAD = 24  # The LP policy plans this many periods beyond one cycle.


class LinearPolicies:
    """The LP policies of section 5.3: plan ahead at mean rates, and make the first period's hires to the nearest person.

    In the programme, each period's variables are its hires, its staff at each level after hiring, and its operating
    variables. Its rows are a balance of staff for each level, and then the operating rows.
    """

    def __init__(self, parameters: Parameters, timeline: Timeline, operating: OperatingCost) -> None:
        self.parameters = parameters
        self.timeline = timeline
        self.operating = operating
        self.programmes: dict[int, Parametric] = {}
        # The mean moves over one period, as [phase, to level, from level].
        self.flows = np.array([mean_transitions(parameters, factor) for factor in timeline.turnover])

    def with_margin(self, margin: Margin) -> Policy:
        """The policy that plans for demand raised by a share."""

        def policy(phase: int, staff: Ints) -> Ints:
            if phase < self.parameters.hiring_freeze:
                return np.zeros(len(staff), int)
            if phase not in self.programmes:
                self.programmes[phase] = self._programme(phase)
            points = np.column_stack([staff, np.full(len(staff), 1 + margin)])
            hires = self.programmes[phase](points)[:, 0]
            return np.floor(hires + 0.5 + 1e-7).astype(int)

        return policy

    def _programme(self, phase: int) -> Parametric:
        """The first period's hires as a function of a point that holds each level's staff today and then 1 + margin."""
        phases = self._phases_ahead(phase)
        levels = len(self.parameters.levels)
        rows_a_period = levels + len(self.operating.matrix)

        limits = np.zeros((len(phases), rows_a_period, levels + 1))
        limits[0, :levels, :levels] = np.eye(levels)
        limits[:, levels:, -1] = np.outer(self.timeline.demand[phases], self.operating.by_demand)
        is_balance = np.tile(np.arange(rows_a_period) < levels, len(phases))
        cost = self._discounted_cost(len(phases))
        first_hires = np.eye(1, len(cost))
        return Parametric(cost, self._matrix(phases), limits.reshape(-1, levels + 1), is_balance, outputs=first_hires)

    def _phases_ahead(self, phase: int) -> list[int]:
        """The phase of each period that is planned for, starting with this one."""
        timeline = self.timeline
        periods = timeline.phases - phase
        if timeline.cycle:
            fewest_periods = LOOK_AHEAD + len(timeline.cycle) + len(self.parameters.levels)
            periods = max(min(periods, 2 * LOOK_AHEAD), fewest_periods)
        return [timeline.phase(phase + ahead) for ahead in range(periods)]

    def _matrix(self, phases: list[int]) -> sparse.csr_array:
        """The rows of all periods. A balance is `staff - hires - flow @ the previous period's staff`."""
        levels = len(self.parameters.levels)
        operating_rows, operating_columns = self.operating.matrix.shape
        one_period = np.block(
            [
                [-np.eye(levels, 1), np.eye(levels), np.zeros((levels, operating_columns))],
                [np.zeros((operating_rows, 1)), -self.operating.by_staff, self.operating.matrix],
            ]
        )
        # A period's variables appear in its own rows (lag 0) and in those of the next period (lag 1).
        blocks = np.zeros((2, len(phases), *one_period.shape))
        blocks[0] = one_period
        blocks[1, :-1, :levels, 1 : levels + 1] = -self.flows[phases[:-1]]

        height, width = one_period.shape
        lag, period, row, column = blocks.nonzero()
        positions = ((period + lag) * height + row, period * width + column)
        shape = (len(phases) * height, len(phases) * width)
        return sparse.csr_array((blocks[lag, period, row, column], positions), shape=shape)

    def _discounted_cost(self, periods: int) -> Floats:
        """The present cost of each variable of each period, less the worth of the closing staff if time goes on."""
        parameters = self.parameters
        levels = len(parameters.levels)
        cost = np.tile([parameters.hire_cost, *parameters.column("wage"), *self.operating.cost], (periods, 1))
        if self.timeline.cycle:
            # Valuing the closing staff stands in for the paper's 2,500 periods. Valuing them just under their worth breaks
            # ties towards not hiring.
            worth = closing_value(parameters)
            just_under_worth = worth - 1e-4 * np.abs(worth)
            cost[-1, 1 : levels + 1] -= parameters.discount * just_under_worth @ mean_transitions(parameters)
        return (cost * parameters.discount ** np.arange(periods)[:, None]).ravel()


def headcount_policy(parameters: Parameters, timeline: Timeline, margin: Margin) -> Policy:
    """The policy of Remark 3: hire up to a headcount in proportion to demand, whatever the people's levels."""
    lead_time = int(np.argmax(parameters.column("capacity") > 0))
    people_per_unit_of_demand = staff_for(parameters, 1).sum() * (1 + margin)

    def policy(phase: int, staff: Ints) -> Ints:
        too_late_to_work = not timeline.cycle and phase + lead_time >= timeline.phases
        if phase < parameters.hiring_freeze or too_late_to_work:
            return np.zeros(len(staff), int)
        demand = timeline.demand[timeline.phase(phase + lead_time)]
        headcount = np.round(people_per_unit_of_demand * demand).astype(int)
        return np.maximum(headcount - staff.sum(axis=1), 0)

    return policy


def hire_up_to(tables: list[Ints] | Floats) -> Policy:
    """The policy of Definition 1: hire until the first level holds the number in a table.

    `tables[phase]` has one axis for the staff at each higher level. Staff beyond the end of an axis count as at its end.
    """

    def policy(phase: int, staff: Ints) -> Ints:
        table = np.asarray(tables[phase])
        higher_levels = np.minimum(staff[:, 1:], np.array(table.shape, int) - 1)
        return np.maximum(table[tuple(higher_levels.T)] - staff[:, 0], 0).astype(int)

    return policy
