"""A linear programme solved for many right-hand sides at once.

A simulation asks for the same programme hundreds of thousands of times. Each optimal basis stays optimal over a whole
region of right-hand sides, in which the solution is affine, so HiGHS is called only for a point outside every region seen
so far. It is called directly, because cvxpy neither exposes the basis nor compiles fast enough.
"""

from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from models.base import Floats, SolverError
from models.highs import load_programme

TOLERANCE = 1e-7  # A point this far outside a region still counts as inside it.
MOST_REGIONS = 200


class Region(NamedTuple):
    """The points at which one basis is optimal."""

    boundaries: Floats  # A point is inside where all of `boundaries @ point` are at least zero.
    outputs: Floats  # The outputs at such a point are `outputs @ point`.


class Parametric:
    """Minimise `cost @ x` over `x >= 0` with `matrix @ x <= limits @ point`, and report `outputs @ x`.

    The rows marked by `is_equation` hold with equality. No coordinate of a point may be negative.
    """

    def __init__(
        self, cost: Floats, matrix: sparse.sparray, limits: Floats, is_equation: Floats, outputs: Floats
    ) -> None:
        self.limits = limits
        self.is_equation = is_equation
        self.variable_count = len(cost)
        # A basis may hold the rows' slacks, so these two have a column for each slack after those for the variables.
        self.outputs = np.pad(outputs, ((0, 0), (0, len(limits))))
        self.with_slacks = sparse.hstack([sparse.csc_array(matrix), sparse.eye_array(len(limits), format="csc")])
        self.regions: list[Region] = []  # The region that served the most points comes first.

        scaled_cost = cost / max(np.abs(cost).max(), 1e-12)
        non_negative = (np.zeros(len(cost)), np.full(len(cost), np.inf))
        self.highs = load_programme(scaled_cost, non_negative, matrix, self._row_bounds(limits[:, -1]), presolve="off")

    def __call__(self, points: Floats) -> Floats:
        """The outputs at the optimum for each of `points[point, coordinate]`, as [point, output]."""
        results = np.empty((len(points), len(self.outputs)))
        unsolved = np.arange(len(points))
        points_served: list[int] = []  # One count for each region tried so far.
        while len(unsolved):
            position = len(points_served)
            is_new = position >= len(self.regions)
            if is_new:
                self.regions.append(self._region_around(points[0]))
            region = self.regions[position]
            inside = (region.boundaries @ points.T).min(axis=0, initial=0) >= -TOLERANCE
            if is_new:
                inside[0] = True  # Rounding must not shut out the point that the region was found for.
            if position == 0 and inside.all():  # Usually the busiest region serves them all.
                return points @ region.outputs.T
            results[unsolved[inside]] = points[inside] @ region.outputs.T
            unsolved = unsolved[~inside]
            points = points[~inside]
            points_served.append(int(inside.sum()))
        self._keep_busiest_regions(points_served)
        return results

    def _keep_busiest_regions(self, points_served: list[int]) -> None:
        """Sort the regions by the points that they served, and forget any beyond MOST_REGIONS."""
        untried = len(self.regions) - len(points_served)
        counts = points_served + [0] * untried
        busiest_first = sorted(range(len(counts)), key=lambda position: counts[position], reverse=True)
        self.regions = [self.regions[position] for position in busiest_first[:MOST_REGIONS]]

    def _row_bounds(self, right_side: Floats) -> tuple[Floats, Floats]:
        return np.where(self.is_equation, right_side, -np.inf), right_side

    def _region_around(self, point: Floats) -> Region:
        """Solve at one point, and return the region in which the optimal basis stays feasible."""
        row_count = len(self.limits)
        self.highs.changeRowsBounds(row_count, np.arange(row_count), *self._row_bounds(self.limits @ point))
        self.highs.run()
        if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise SolverError(f"HiGHS ended a hiring programme with {self.highs.getModelStatus()}")

        # HiGHS numbers the slack of row r as -1 - r.
        basis = np.asarray(self.highs.getBasicVariables()[1])
        is_slack = basis < 0
        slack_row = np.maximum(-basis - 1, 0)
        columns = np.where(is_slack, self.variable_count + slack_row, basis)
        basic_values = splu(self.with_slacks[:, columns]).solve(self.limits)  # These are linear maps of a point.

        # Every basic value must be at least zero, and an equation's slack must also be at most zero.
        must_stay_zero = is_slack & self.is_equation[slack_row]
        boundaries = np.vstack([basic_values, -basic_values[must_stay_zero]])
        # Points are never negative, so only a boundary with a negative coefficient can be crossed.
        can_be_crossed = (boundaries < -1e-12).any(axis=1)
        return Region(boundaries[can_be_crossed], self.outputs[:, columns] @ basic_values)
