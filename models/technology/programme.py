"""A sparse integer programme that can be solved over any subset of its columns, by a deadline.

HiGHS is called directly. The search re-solves subsets of over 100,000 columns, and needs HiGHS's best plan so far while it
is still running; cvxpy offers neither.
"""

import threading
import time
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from models.base import Flags, Floats, Ints
from models.highs import loaded

GRACE = 0.5  # seconds that HiGHS may run past a deadline before it is left behind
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
    values: Floats | None = None
    cost: float = np.inf
    bound: float = -np.inf
    prices: Floats | None = None  # [row] of a relaxation solved to the end


class Programme:
    def __init__(self) -> None:
        self.cost, self.most, self.whole = np.zeros(0), np.zeros(0), np.zeros(0, bool)
        self.low, self.high = np.zeros(0), np.zeros(0)
        self.options = OPTIONS
        self._entries: list[tuple[Ints, Ints, Floats]] = []

    def columns(self, cost: ArrayLike, most: ArrayLike = np.inf, *, whole: bool = True) -> Ints:
        """Add non-negative variables, and return their indices in the shape of their costs."""
        cost, first = np.asarray(cost, float), len(self.cost)
        self.cost, self.most = np.append(self.cost, cost), np.append(self.most, np.broadcast_to(most, cost.shape))
        self.whole = np.append(self.whole, np.full(cost.size, whole))
        return first + np.arange(cost.size).reshape(cost.shape)

    def rows(self, low: ArrayLike, high: ArrayLike = np.inf) -> Ints:
        """Add constraints with no terms yet, and return their indices in the shape of their limits."""
        low, high = np.broadcast_arrays(np.asarray(low, float), high)
        first, self.low, self.high = len(self.low), np.append(self.low, low), np.append(self.high, high)
        return first + np.arange(low.size).reshape(low.shape)

    def put(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike = 1) -> None:
        """Add terms; the arguments broadcast against each other."""
        row, column, value = (part.ravel() for part in np.broadcast_arrays(rows, columns, values))
        self._entries.append((row[value != 0], column[value != 0], value[value != 0]))

    @cached_property
    def matrix(self) -> sparse.csc_array:
        row, column, value = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        return sparse.csc_array((value.astype(float), (row, column)), shape=(len(self.low), len(self.cost)))

    def solve(
        self,
        deadline: float,
        gap: float = 0,
        chosen: Flags | None = None,
        *,
        relaxed: bool = False,
        start: Floats | None = None,
    ) -> Solution:
        """Minimise over the chosen columns. A relaxation drops the upper limits too, so that its prices are plain."""
        columns = np.arange(len(self.cost)) if chosen is None else np.flatnonzero(chosen)
        highs, rows = self._load(columns, relaxed)
        for option, value in (
            self.options | {"mip_rel_gap": gap, "time_limit": max(deadline - time.monotonic(), 0.01)}
        ).items():
            highs.setOptionValue(option, value)
        if start is not None:
            highs.setSolution(len(columns), np.arange(len(columns), dtype=np.int32), start[columns])
        found = Solution()

        def keep(values: Floats) -> None:
            found.values = np.zeros(len(self.cost))
            found.values[columns] = np.where(self.whole[columns] & (not relaxed), np.round(values), values)
            found.cost = float(self.cost @ found.values)

        if not _run(highs, deadline, keep, found):
            return Solution(found.values, found.cost, found.bound)
        status, info = highs.getModelStatus(), highs.getInfo()
        if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
            keep(np.array(highs.getSolution().col_value))
        if status == highspy.HighsModelStatus.kInfeasible:
            found.bound = np.inf
        elif not relaxed:
            found.bound = info.mip_dual_bound
        elif status == highspy.HighsModelStatus.kOptimal:
            found.bound, found.prices = found.cost, np.zeros(len(self.low))
            found.prices[rows] = highs.getSolution().row_dual
        return found

    def _load(self, columns: Ints, relaxed: bool) -> tuple[Any, Ints]:
        part = self.matrix[:, columns]
        rows = np.flatnonzero(
            (np.bincount(part.indices, minlength=len(self.low)) > 0) | (self.low > 0) | (self.high < 0)
        )
        limits = np.zeros(len(columns)), np.full(len(columns), np.inf) if relaxed else self.most[columns]
        highs = loaded(self.cost[columns], limits, sparse.csr_array(part)[rows], (self.low[rows], self.high[rows]))
        if not relaxed:
            every = np.arange(len(columns), dtype=np.int32)
            highs.changeColsIntegrality(len(columns), every, self.whole[columns].astype(np.uint8))
        return highs, rows


def _run(highs: Any, deadline: float, keep: Any, found: Solution) -> bool:
    """Whether HiGHS came back in time. It checks its limit only now and then, so it runs in a thread that can be left."""

    def note_bound(event: Any) -> None:
        found.bound = event.data_out.mip_dual_bound
        if time.monotonic() > deadline:
            event.interrupt()

    highs.cbMipImprovingSolution.subscribe(lambda event: keep(np.array(event.data_out.mip_solution)))
    highs.cbMipInterrupt.subscribe(note_bound)
    thread = threading.Thread(target=highs.run)
    thread.start()
    thread.join(max(deadline - time.monotonic(), 0) + GRACE)
    return not thread.is_alive()
