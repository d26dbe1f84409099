"""A sparse integer programme that can be solved over any subset of its columns, by a deadline.

HiGHS is called directly. The search re-solves subsets of over 100,000 columns, and needs HiGHS's best plan so far while it
is still running; cvxpy offers neither.
"""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from models.base import Flags, Floats, Ints
from models.highs import load_programme

GRACE_SECONDS = 0.5  # HiGHS may run this long past a deadline before it is left behind.
# Strong branching and restarts cost more than they save on these models.
OPTIONS: dict[str, Any] = {"threads": 1, "mip_pscost_minreliable": 0, "mip_allow_restart": False}
# Where the relaxation is already tight and the numbers are small, plain branching beats HiGHS's other aids severalfold.
PLAIN_BRANCHING = {
    "presolve": "off",
    "mip_allow_cut_separation_at_nodes": False,
    "mip_heuristic_effort": 0.0,
    **{f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")},
}


@dataclass
class Solution:
    """The best solution so far, if there is one, and a lower bound on the cost of any."""

    values: Floats | None = None  # [column]
    cost: float = np.inf
    bound: float = -np.inf
    prices: Floats | None = None  # The duals of a relaxation that was solved to the end, as [row].


class Programme:
    """Minimise `cost @ x` with `0 <= x <= upper` and `row_lower <= matrix @ x <= row_upper`, and x whole where `whole`.

    Add every column, row and term before the first solve, because the matrix is built only once.
    """

    def __init__(self) -> None:
        self.cost = np.zeros(0)
        self.upper = np.zeros(0)
        self.whole = np.zeros(0, bool)
        self.row_lower = np.zeros(0)
        self.row_upper = np.zeros(0)
        self.options = OPTIONS
        self._terms: list[tuple[Ints, Ints, Floats]] = []

    def add_columns(self, cost: ArrayLike, upper: ArrayLike = np.inf, *, whole: bool = True) -> Ints:
        """Add non-negative variables, and return their indices in the shape of their costs."""
        cost = np.asarray(cost, float)
        first = len(self.cost)
        self.cost = np.append(self.cost, cost)
        self.upper = np.append(self.upper, np.broadcast_to(upper, cost.shape))
        self.whole = np.append(self.whole, np.full(cost.size, whole))
        return first + np.arange(cost.size).reshape(cost.shape)

    def add_rows(self, lower: ArrayLike, upper: ArrayLike = np.inf) -> Ints:
        """Add constraints with no terms yet, and return their indices in the shape of their limits."""
        lower, upper = np.broadcast_arrays(np.asarray(lower, float), upper)
        first = len(self.row_lower)
        self.row_lower = np.append(self.row_lower, lower)
        self.row_upper = np.append(self.row_upper, upper)
        return first + np.arange(lower.size).reshape(lower.shape)

    def add_terms(self, rows: ArrayLike, columns: ArrayLike, coefficients: ArrayLike = 1) -> None:
        """Add each coefficient times its column to its row. The arguments broadcast against each other."""
        row, column, coefficient = (array.ravel() for array in np.broadcast_arrays(rows, columns, coefficients))
        nonzero = coefficient != 0
        self._terms.append((row[nonzero], column[nonzero], coefficient[nonzero]))

    @cached_property
    def matrix(self) -> sparse.csc_array:
        rows, columns, coefficients = (np.concatenate(arrays) for arrays in zip(*self._terms, strict=True))
        shape = (len(self.row_lower), len(self.cost))
        return sparse.csc_array((coefficients.astype(float), (rows, columns)), shape=shape)

    def solve(
        self,
        deadline: float,
        gap: float = 0,
        included: Flags | None = None,
        *,
        relaxed: bool = False,
        start: Floats | None = None,
    ) -> Solution:
        """Minimise over the included columns, with the others at zero, until the gap is proven or the deadline comes.

        `deadline` is a time on `time.monotonic`, and `start` is a solution to start from. A relaxation drops the columns'
        upper limits as well as their wholeness, so that the rows' prices alone give the reduced costs.
        """
        columns = np.arange(len(self.cost)) if included is None else np.flatnonzero(included)
        highs, rows = self._load(columns, relaxed)
        options = self.options | {"mip_rel_gap": gap, "time_limit": max(deadline - time.monotonic(), 0.01)}
        for option, value in options.items():
            highs.setOptionValue(option, value)
        if start is not None:
            highs.setSolution(len(columns), np.arange(len(columns), dtype=np.int32), start[columns])
        solution = Solution()

        def record(values: Floats) -> None:
            if not relaxed:
                values = np.where(self.whole[columns], np.round(values), values)
            solution.values = np.zeros(len(self.cost))
            solution.values[columns] = values
            solution.cost = float(self.cost @ solution.values)

        if not _run(highs, deadline, record, solution):
            # HiGHS is still running and may yet change `solution`, so the caller gets a copy.
            return Solution(solution.values, solution.cost, solution.bound)
        status = highs.getModelStatus()
        info = highs.getInfo()
        if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
            record(np.array(highs.getSolution().col_value))
        if status == highspy.HighsModelStatus.kInfeasible:
            solution.bound = np.inf
        elif not relaxed:
            solution.bound = info.mip_dual_bound
        elif status == highspy.HighsModelStatus.kOptimal:
            solution.bound = solution.cost
            solution.prices = np.zeros(len(self.row_lower))
            solution.prices[rows] = highs.getSolution().row_dual
        return solution

    def _load(self, columns: Ints, relaxed: bool) -> tuple[Any, Ints]:
        """HiGHS loaded with some of the columns, and the rows that it was given. Empty rows that hold are left out."""
        matrix = self.matrix[:, columns]
        has_terms = np.bincount(matrix.indices, minlength=len(self.row_lower)) > 0
        fails_if_empty = (self.row_lower > 0) | (self.row_upper < 0)
        rows = np.flatnonzero(has_terms | fails_if_empty)
        lower = np.zeros(len(columns))
        upper = np.full(len(columns), np.inf) if relaxed else self.upper[columns]
        row_limits = (self.row_lower[rows], self.row_upper[rows])
        highs = load_programme(self.cost[columns], (lower, upper), sparse.csr_array(matrix)[rows], row_limits)
        if not relaxed:
            positions = np.arange(len(columns), dtype=np.int32)
            highs.changeColsIntegrality(len(columns), positions, self.whole[columns].astype(np.uint8))
        return highs, rows


def _run(highs: Any, deadline: float, record: Callable[[Floats], None], solution: Solution) -> bool:
    """Run HiGHS, and return whether it came back in time. Meanwhile `record` gets each plan, and `solution` each bound.

    HiGHS checks its time limit only now and then, so it runs in a thread that can be left behind.
    """

    def record_bound(event: Any) -> None:
        solution.bound = event.data_out.mip_dual_bound
        if time.monotonic() > deadline:
            event.interrupt()

    highs.cbMipImprovingSolution.subscribe(lambda event: record(np.array(event.data_out.mip_solution)))
    highs.cbMipInterrupt.subscribe(record_bound)
    thread = threading.Thread(target=highs.run)
    thread.start()
    thread.join(max(deadline - time.monotonic(), 0) + GRACE_SECONDS)
    return not thread.is_alive()
