"""A linear programme solved for many right-hand sides at once.

A simulation asks for the same programme hundreds of thousands of times. Each optimal basis stays optimal over a whole
region of right-hand sides, in which the solution is affine, so HiGHS is called only for a point outside every known
region. It is called directly, because cvxpy neither exposes the basis nor compiles fast enough.
"""

import highspy
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from models.base import Floats, SolverError
from models.highs import loaded

SLACK = 1e-7
MOST_REGIONS = 200


class Parametric:
    """Minimise `cost @ x` over `x >= 0` with `matrix @ x <= limits @ point`; where `equal`, with equality."""

    def __init__(self, cost: Floats, matrix: sparse.sparray, limits: Floats, equal: Floats, outputs: Floats) -> None:
        self.limits, self.equal, self.columns = limits, equal, len(cost)
        self.outputs = np.pad(outputs, ((0, 0), (0, len(limits))))
        self.with_slacks = sparse.hstack([sparse.csc_array(matrix), sparse.eye_array(len(limits), format="csc")])
        self.regions: list[tuple[Floats, Floats]] = []  # the tests of membership, and the outputs, as maps of a point
        unit_cost, positive = cost / max(np.abs(cost).max(), 1e-12), (np.zeros(len(cost)), np.full(len(cost), np.inf))
        self.highs = loaded(unit_cost, positive, matrix, self._bounds(limits[:, -1]), presolve="off")

    def __call__(self, points: Floats) -> Floats:
        """[point, output] `outputs @ x` at each point's optimum."""
        results, waiting = np.empty((len(points), len(self.outputs))), np.arange(len(points))
        served: list[int] = []
        while len(waiting):
            known = len(served) < len(self.regions)
            if not known:
                self.regions.append(self._region(points[0]))
            tests, outputs = self.regions[len(served)]
            inside = (tests @ points.T).min(axis=0, initial=0) >= -SLACK
            inside[0] |= not known
            if not served and inside.all():  # as is usual, the busiest region serves them all
                return points @ outputs.T
            results[waiting[inside]] = points[inside] @ outputs.T
            waiting, points = waiting[~inside], points[~inside]
            served.append(int(inside.sum()))
        served += [0] * (len(self.regions) - len(served))
        busiest = sorted(range(len(served)), key=served.__getitem__, reverse=True)
        self.regions = [self.regions[index] for index in busiest[:MOST_REGIONS]]
        return results

    def _bounds(self, right: Floats) -> tuple[Floats, Floats]:
        return np.where(self.equal, right, -np.inf), right

    def _region(self, point: Floats) -> tuple[Floats, Floats]:
        self.highs.changeRowsBounds(len(self.limits), np.arange(len(self.limits)), *self._bounds(self.limits @ point))
        self.highs.run()
        if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise SolverError(f"HiGHS ended a hiring programme with {self.highs.getModelStatus()}")
        basic = np.asarray(self.highs.getBasicVariables()[1])
        pinned = (basic < 0) & self.equal[np.maximum(-basic - 1, 0)]  # an equation's slack must stay at 0
        basic = np.where(basic < 0, self.columns - basic - 1, basic)
        values = splu(self.with_slacks[:, basic]).solve(self.limits)
        tests = np.vstack([values, -values[pinned]])
        return tests[(tests < -1e-12).any(axis=1)], self.outputs[:, basic] @ values  # points are never negative
