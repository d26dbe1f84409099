"""The model's linear programmes: its two limits, k infinite and k zero, and the paper's deterministic plan (31)."""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from models.base import Floats, SolverError
from models.grades.cohorts import Cohorts
from models.grades.rows import Linear, Rows
from models.highs import load_programme

# Most moves stay at zero, where the primal simplex method starts, so it takes half the time of HiGHS's own choice.
OPTIONS = {
    "simplex_strategy": highspy.simplex_constants.kSimplexStrategyPrimal.value,
    "presolve": "off",
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
}
NO_PLAN = (
    highspy.HighsModelStatus.kInfeasible,
    highspy.HighsModelStatus.kUnbounded,
    highspy.HighsModelStatus.kUnboundedOrInfeasible,
)


@dataclass(frozen=True)
class Easing:
    """A plan, and how far the targets must be eased for it to meet them. A negative ease is room to spare."""

    ease: float
    moves: Floats
    target_prices: Floats  # The targets' multipliers, as [row].
    rule_prices: Floats  # The rules' multipliers, as [row].


def least_easing(targets: Linear, rules: Rows, ease_weights: Floats) -> Easing | None:
    """The least ease, down to -1, with `targets <= ease * ease_weights`, or None where no such easing is enough."""
    no_cost = np.zeros(rules.cohorts.cap.shape)
    return _minimise(no_cost, targets, rules, ease_weights)


def deterministic_moves(targets: Rows, rules: Rows) -> Floats | None:
    """The plan that meets every target on average and makes the last period's output largest, or None if none does.

    The output is the first measure of it. Without any, the plan makes the fewest moves.
    """
    output_rows = [row for row in range(targets.count) if targets.constraint_of(row).kind == "output"]
    if output_rows:
        last_period_row = output_rows[targets.horizon - 1]
        cost = _row_scale(rules.cohorts) * targets.mean.slopes[last_period_row]
    else:
        cost = targets.cohorts.people_moved
    solution = _minimise(cost, targets.mean, rules, ease_weights=np.zeros(targets.count))
    return solution.moves if solution else None


def _row_scale(cohorts: Cohorts) -> float:
    """The factor that turns rows from shares into people, which keeps coefficients clear of the solver's tolerances."""
    return max(float(cohorts.opening.sum()), 1.0)


def _minimise(cost: Floats, targets: Linear, rules: Rows, ease_weights: Floats) -> Easing | None:
    """Minimise `cost . moves + ease` with `targets <= ease * ease_weights`, within the rules and the limits on moves.

    The variables are the moves that are decisions, and last the ease. The rows are the targets, the rules and the ceilings.
    """
    cohorts = rules.cohorts
    scale = _row_scale(cohorts)
    target_count = len(ease_weights)

    slopes = np.concatenate([targets.slopes, rules.mean.slopes])[:, cohorts.is_decision]
    ease_column = -np.pad(ease_weights, (0, rules.count))
    targets_and_rules = sparse.csr_array(np.column_stack([scale * slopes, ease_column]))
    variable_count = targets_and_rules.shape[1]
    ceilings, ceiling_limits = _sparse_ceilings(cohorts)
    ceilings.resize(ceilings.shape[0], variable_count)
    matrix = sparse.vstack([targets_and_rules, ceilings], format="csr")

    row_upper = np.concatenate([-scale * targets.offset, -scale * rules.mean.offset, ceiling_limits])
    is_equation = np.pad(rules.is_equation, (target_count, ceilings.shape[0]))
    row_lower = np.where(is_equation, row_upper, -np.inf)
    lower = np.append(np.zeros(variable_count - 1), -scale)
    upper = np.full(variable_count, np.inf)
    objective = np.append(cost[cohorts.is_decision], 1.0)

    highs = load_programme(objective, (lower, upper), matrix, (row_lower, row_upper), **OPTIONS)
    highs.run()
    status = highs.getModelStatus()
    if status in NO_PLAN:
        return None
    if status != highspy.HighsModelStatus.kOptimal:
        raise SolverError(f"HiGHS ended with status {status}")

    solution = highs.getSolution()
    values = np.array(solution.col_value)
    prices = -np.array(solution.row_dual)
    moves = np.zeros(cohorts.cap.shape)
    moves[cohorts.is_decision] = np.maximum(values[:-1], 0)
    return Easing(
        ease=float(values[-1]) / scale,
        moves=moves,
        target_prices=prices[:target_count],
        rule_prices=prices[target_count : target_count + rules.count],
    )


def _sparse_ceilings(cohorts: Cohorts) -> tuple[sparse.csr_array, Floats]:
    """The cohorts' ceilings as one block-diagonal matrix and its limits, over the moves that are decisions."""
    blocks, limits = cohorts.ceilings
    is_decision = cohorts.is_decision.ravel()
    positions = np.arange(len(blocks) + 1)
    size = len(is_decision)
    matrix = sparse.bsr_array((blocks, positions[:-1], positions), shape=(size, size)).tocsr()
    return matrix[is_decision][:, is_decision], limits.ravel()[is_decision]
