"""The operating cost O: the cheapest way for given staff to meet a period's demand."""

from functools import cached_property

import numpy as np
from scipy import sparse

from models.base import Floats
from models.hiring.parameters import Parameters
from models.hiring.parametric import Parametric


class Operating:
    """As a linear programme: minimise `cost @ v` over `v >= 0` with `matrix @ v <= by_staff @ staff + by_demand * demand`.

    Work is counted in units of the ablest person's capacity, which keeps the coefficients near 1.
    """

    def __init__(self, parameters: Parameters) -> None:
        self.parameters, self.capacity = parameters, parameters.column("capacity")
        unit = self.capacity.max()
        rate, outsourcing = self.capacity / unit, parameters.outsourcing_cost * unit
        if shifts := parameters.shifts:
            # Equation (6) with the covering constraint (7): people on each schedule, then work sent out in each interval.
            intervals, schedules, levels = len(shifts.demand_shares), len(shifts.schedules), len(rate)
            covers = np.array([np.isin(range(intervals), each.intervals) for each in shifts.schedules]).T
            assigned = np.kron(np.eye(levels), np.ones(schedules))
            self.matrix = np.block(
                [
                    [-np.kron(rate / shifts.length, covers), -np.eye(intervals)],
                    [assigned, np.zeros((levels, intervals))],
                ]
            )
            self.by_staff = np.vstack([np.zeros((intervals, levels)), np.eye(levels)])
            self.by_demand = np.pad(-np.array(shifts.demand_shares) / unit, (0, levels))
            premiums = np.kron(parameters.column("wage"), [each.premium for each in shifts.schedules])
            self.costs = np.array(
                [np.pad(premiums, (0, intervals)), np.pad(np.full(intervals, outsourcing), (len(premiums), 0))]
            )
        else:
            # Equation (9): overtime, up to a share of regular capacity, then outsourcing.
            self.matrix = np.array([[-1.0, -1], [1, 0]])
            self.by_staff, self.by_demand = np.outer([1, parameters.overtime.share], rate), np.array([-1 / unit, 0])
            self.costs = np.diag([parameters.overtime.unit_cost * unit, outsourcing])
        self.cost = self.costs.sum(axis=0)

    def __call__(self, staff: Floats, demand: Floats | float) -> Floats:
        """[kind, row] the cost of overtime and of outsourcing, for staff[row, level]."""
        if self.parameters.shifts:
            return self._covering(np.column_stack([staff, np.broadcast_to(demand, len(staff))])).T
        overtime, outsourcing = self.parameters.overtime, self.parameters.outsourcing_cost
        regular = staff @ self.capacity
        short = np.maximum(demand - regular, 0)
        extra = np.minimum(short, self.parameters.overtime_share_used * regular)
        return np.array([overtime.unit_cost * extra, outsourcing * (short - extra)])

    def expected(self, staff: Floats, points: tuple[Floats, Floats]) -> Floats:
        """The same, averaged over the values that demand can take."""
        return sum((chance * self(staff, demand) for demand, chance in zip(*points, strict=True)), np.zeros(1))

    @cached_property
    def _covering(self) -> Parametric:
        limits = np.column_stack([self.by_staff, self.by_demand])
        return Parametric(self.cost, sparse.csr_array(self.matrix), limits, np.zeros(len(limits), bool), self.costs)
