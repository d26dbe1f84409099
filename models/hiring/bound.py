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
from models.hiring.means import mean_transitions, opening_staff
from models.hiring.operating import OperatingCost
from models.hiring.parameters import Parameters, Proportion
from models.hiring.timeline import Timeline, shock_points

MOST_PEOPLE_CHECKED = 200  # The bias of rounding is measured on groups of up to this size.


def lower_bound(parameters: Parameters, timeline: Timeline, operating: OperatingCost) -> float:
    """The cost a period of the best plan for the means. Each phase of the cycle stands for all its repeats."""
    phases = timeline.phases
    most_hires = np.where(np.arange(phases) < parameters.hiring_freeze, 0, np.inf)
    hires = cp.Variable(phases, bounds=[0, most_hires])
    staff = cp.Variable((phases, len(parameters.levels)), nonneg=True)
    balance = _staff_balance(parameters, timeline, hires, staff)

    # A point is one value that demand can take in one phase. Each has its own overtime and outsourcing.
    points = [timeline.demand_points(phase) for phase in range(phases)]
    phase_of_point = np.repeat(np.arange(phases), [len(values) for values, _ in points])
    demand = np.concatenate([values for values, _ in points])
    chance = np.concatenate([chances for _, chances in points])
    cover = cp.Variable((len(phase_of_point), len(operating.cost)), nonneg=True)
    cover_rows = cover @ operating.matrix.T
    cover_limits = staff[phase_of_point] @ operating.by_staff.T + np.outer(demand, operating.by_demand)
    demand_is_met = cover_rows <= cover_limits

    weights = timeline.weights(phases)
    staff_cost = weights @ (parameters.hire_cost * hires + staff @ parameters.column("wage"))
    operating_cost = (weights[phase_of_point] * chance) @ cover @ operating.cost
    problem = cp.Problem(cp.Minimize(staff_cost + operating_cost), [*balance, demand_is_met])
    problem.solve(solver=cp.HIGHS, canon_backend=cp.SCIPY_CANON_BACKEND)
    if problem.status != cp.OPTIMAL:
        raise SolverError(f"the hiring bound ended with status {problem.status}")
    return float(problem.value)


def _staff_balance(
    parameters: Parameters, timeline: Timeline, hires: cp.Variable, staff: cp.Variable
) -> list[cp.Constraint]:
    """A phase's mean staff are those carried over from the phase before plus its hires, to within rounding."""
    phases, levels = staff.shape
    predecessor = np.eye(phases, k=-1)  # The weight of the phase that comes before, as [phase, earlier phase].
    today = np.outer(np.eye(1, phases), opening_staff(parameters, timeline))
    if timeline.cycle:
        # The cycle's first phase is entered once from before the cycle, and ever after from the cycle's last phase.
        first = timeline.cycle[0]
        weight_of_repeats = parameters.discount ** len(timeline.cycle)
        predecessor[first] = (1 - weight_of_repeats) * predecessor[first]
        today[first] = (1 - weight_of_repeats) * today[first]
        predecessor[first, -1] += weight_of_repeats
    flows = sparse.block_diag([mean_transitions(parameters, factor) for factor in timeline.turnover])
    carried_over = cp.reshape(flows @ cp.vec(staff, order="C"), staff.shape, order="C")
    imbalance = staff - predecessor @ carried_over - today - cp.outer(hires, np.eye(levels)[0])
    slack = np.outer(predecessor.sum(axis=1), _rounding_slack(parameters))
    return [imbalance <= slack, imbalance >= -slack]


def _rounding_slack(parameters: Parameters) -> Floats:
    """How far rounding proportions to whole people can move the mean staff off the linear equations, as [level]."""
    shocks, _ = shock_points(parameters.turnover_shock)
    factors = np.outer(np.unique(parameters.turnover_factors), shocks).ravel()
    bias = np.array(
        [
            _rounding_bias(level.turnover, factors) + _rounding_bias(level.learning, np.ones(1))
            for level in parameters.levels
        ]
    )
    bias_of_level_below = np.pad(bias[:-1], (1, 0))
    return bias + bias_of_level_below


def _rounding_bias(proportion: Proportion, factors: Floats) -> float:
    """The most by which a rounded count's mean differs from the people times the proportion, under any of the factors."""
    if proportion.variance is None:
        return 0.0
    # The bias dies away as staff grow, unless the proportion is nearly constant.
    if proportion.variance <= 1e-4:
        return 0.5
    people = np.arange(MOST_PEOPLE_CHECKED + 1)
    errors = []
    for factor in factors:
        mean_count = count_chances(proportion, MOST_PEOPLE_CHECKED, factor) @ people
        errors.append(mean_count - min(proportion.mean * factor, 1) * people)
    return float(np.abs(errors).max())
