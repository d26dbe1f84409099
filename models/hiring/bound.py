"""A lower bound on any policy's cost, at any size.

Costs are convex in the staff and the staff's mean follows linear equations, so by Jensen's inequality no policy beats the
best plan for the means. Demand keeps its distribution. The bound ignores the cost of random turnover, so the best policy
lies above it too.
"""

import cvxpy as cp
import numpy as np
from scipy import sparse

from models.base import Floats, SolverError
from models.hiring.chain import count_chances
from models.hiring.means import flow, opening_staff
from models.hiring.operating import Operating
from models.hiring.parameters import Parameters, Proportion
from models.hiring.timeline import Timeline, shock_points


def lower_bound(parameters: Parameters, timeline: Timeline, operating: Operating) -> float:
    """The cost a period of the best plan for the means. Each phase of the cycle stands for all its repeats."""
    phases, levels = timeline.phases, len(parameters.levels)
    hires, staff = (
        cp.Variable(phases, bounds=[0, np.where(np.arange(phases) < parameters.hiring_freeze, 0, np.inf)]),
        cp.Variable((phases, levels), nonneg=True),
    )
    follows = np.eye(phases, k=-1)  # [phase, the phase before it]
    today = np.outer(np.eye(1, phases), opening_staff(parameters, timeline))
    if timeline.cycle:
        first, again = timeline.cycle[0], parameters.discount ** len(timeline.cycle)
        follows[first], today[first] = (1 - again) * follows[first], (1 - again) * today[first]
        follows[first, -1] += again
    flows = sparse.block_diag([flow(parameters, factor) for factor in timeline.turnover])
    carried = cp.reshape(flows @ cp.vec(staff, order="C"), staff.shape, order="C")
    drift = staff - follows @ carried - today - cp.outer(hires, np.eye(levels)[0])
    slack = np.outer(follows.sum(axis=1), _rounding_slack(parameters))
    weights, points = timeline.weights(phases), [timeline.demand_points(phase) for phase in range(phases)]
    owner = np.repeat(np.arange(phases), [len(chances) for _, chances in points])
    demand, chances = (np.concatenate(part) for part in zip(*points, strict=True))
    work = cp.Variable((len(owner), len(operating.cost)), nonneg=True)
    covered = work @ operating.matrix.T <= staff[owner] @ operating.by_staff.T + np.outer(demand, operating.by_demand)
    cost = (
        weights @ (parameters.hire_cost * hires + staff @ parameters.column("wage"))
        + (weights[owner] * chances) @ work @ operating.cost
    )
    problem = cp.Problem(cp.Minimize(cost), [drift <= slack, drift >= -slack, covered])
    problem.solve(solver=cp.HIGHS, canon_backend=cp.SCIPY_CANON_BACKEND)
    if problem.status != cp.OPTIMAL:
        raise SolverError(f"the hiring bound ended with status {problem.status}")
    return float(problem.value)


def _rounding_slack(parameters: Parameters) -> Floats:
    """[level] how far rounding proportions to whole people can move the mean staff off the linear equations."""

    def bias(proportion: Proportion, factors: Floats) -> float:
        if proportion.variance is None:
            return 0.0
        people = np.arange(201)
        errors = [count_chances(proportion, 200, f) @ people - min(proportion.mean * f, 1) * people for f in factors]
        # The bias dies away as staff grow, unless the proportion is nearly constant.
        return float(np.abs(errors).max()) if proportion.variance > 1e-4 else 0.5

    factors = np.outer(np.unique(parameters.turnover_factors), shock_points(parameters.turnover_shock)[0]).ravel()
    own = np.array([bias(level.turnover, factors) + bias(level.learning, np.ones(1)) for level in parameters.levels])
    return own + np.pad(own[:-1], (1, 0))
