"""The paper's operating cost O: the cheapest way for given staff to meet a period's demand."""

from functools import cached_property

import numpy as np
from scipy import sparse

from models.base import Floats
from models.hiring.parameters import Parameters, Shifts
from models.hiring.parametric import Parametric


class OperatingCost:
    """The cost of overtime and outsourcing, both as a function and as a linear programme that others can embed.

    The programme is to minimise `cost @ v` over `v >= 0` with `matrix @ v <= by_staff @ staff + by_demand * demand`.
    Work is counted in units of the ablest person's capacity, which keeps the coefficients near 1.
    """

    matrix: Floats  # [row, variable]
    by_staff: Floats  # [row, level]
    by_demand: Floats  # [row]
    cost_by_kind: Floats  # What each variable costs in overtime and in outsourcing, as [kind, variable].

    def __init__(self, parameters: Parameters) -> None:
        self.parameters = parameters
        self.capacity = parameters.column("capacity")
        work_unit = self.capacity.max()
        if parameters.shifts:
            self._build_with_shifts(parameters.shifts, work_unit)
        else:
            self._build_with_overtime(work_unit)
        self.cost = self.cost_by_kind.sum(axis=0)

    def _build_with_overtime(self, work_unit: float) -> None:
        """Set up equation (9), whose two variables are the work done in overtime and the work outsourced.

        The rows are `overtime + outsourced >= demand - regular capacity` and `overtime <= share * regular capacity`.
        """
        overtime = self.parameters.overtime
        self.matrix = np.array([[-1.0, -1], [1, 0]])
        self.by_staff = np.outer([1, overtime.share], self.capacity / work_unit)
        self.by_demand = np.array([-1 / work_unit, 0])
        self.cost_by_kind = np.diag([overtime.unit_cost * work_unit, self.parameters.outsourcing_cost * work_unit])

    def _build_with_shifts(self, shifts: Shifts, work_unit: float) -> None:
        """Set up equation (6) with the covering constraint (7).

        The variables are each level's people on each schedule, and then the work outsourced in each interval. The rows say
        that each interval's demand is covered, and then that no level has more people on schedules than it has staff.
        """
        intervals = len(shifts.demand_shares)
        levels = len(self.capacity)
        is_on_duty = np.array([np.isin(range(intervals), schedule.intervals) for schedule in shifts.schedules]).T
        work_in_interval = np.kron(self.capacity / work_unit / shifts.length, is_on_duty)
        people_scheduled = np.kron(np.eye(levels), np.ones(len(shifts.schedules)))
        self.matrix = np.block(
            [
                [-work_in_interval, -np.eye(intervals)],
                [people_scheduled, np.zeros((levels, intervals))],
            ]
        )
        self.by_staff = np.vstack([np.zeros((intervals, levels)), np.eye(levels)])
        self.by_demand = np.pad(-np.array(shifts.demand_shares) / work_unit, (0, levels))
        premiums = np.kron(self.parameters.column("wage"), [schedule.premium for schedule in shifts.schedules])
        outsourcing = np.full(intervals, self.parameters.outsourcing_cost * work_unit)
        self.cost_by_kind = np.array([np.pad(premiums, (0, intervals)), np.pad(outsourcing, (len(premiums), 0))])

    def __call__(self, staff: Floats, demand: Floats | float) -> Floats:
        """The cost of overtime and of outsourcing for each of `staff[workforce, level]`, as [kind, workforce]."""
        parameters = self.parameters
        if parameters.shifts:
            return self._shift_programme(np.column_stack([staff, np.broadcast_to(demand, len(staff))])).T
        regular = staff @ self.capacity
        shortfall = np.maximum(demand - regular, 0)
        overtime = np.minimum(shortfall, parameters.overtime_share_used * regular)
        outsourced = shortfall - overtime
        return np.array([parameters.overtime.unit_cost * overtime, parameters.outsourcing_cost * outsourced])

    def expected(self, staff: Floats, demand_points: tuple[Floats, Floats]) -> Floats:
        """The mean cost of overtime and of outsourcing over demand's values and their chances, as [kind, workforce]."""
        total = np.zeros(1)
        for demand, chance in zip(*demand_points, strict=True):
            total = total + chance * self(staff, demand)
        return total

    @cached_property
    def _shift_programme(self) -> Parametric:
        """The programme as a function of a point that holds each level's staff and then the demand."""
        limits = np.column_stack([self.by_staff, self.by_demand])
        no_equations = np.zeros(len(limits), bool)
        return Parametric(self.cost, sparse.csr_array(self.matrix), limits, no_equations, outputs=self.cost_by_kind)
