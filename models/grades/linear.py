"""The model's linear programmes: its two limits, k infinite and k zero, and the paper's deterministic plan (31)."""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from models.base import Floats, SolverError
from models.grades.rows import Linear, Rows
from models.highs import loaded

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
    ease: float
    moves: Floats
    target_prices: Floats  # [row]
    rule_prices: Floats  # [row]


def ease_least(rows: Linear, rules: Rows, give: Floats) -> Easing | None:
    """The least `ease`, down to -1, with `rows <= ease * give`; None where easing those rows cannot be enough."""
    return _least(np.zeros(rules.cohorts.cap.shape), rows, rules, give)


def deterministic_moves(targets: Rows, rules: Rows) -> Floats | None:
    """Meet every target on average and make the last period's output largest; without output, make the fewest moves."""
    outputs = [row for row in range(targets.count) if targets.family(row).kind == "output"]
    cost = _unit(rules) * targets.mean.slopes[outputs[targets.horizon - 1]] if outputs else targets.cohorts.people_moved
    found = _least(cost, targets.mean, rules, np.zeros(targets.count))
    return found.moves if found else None


def _unit(rules: Rows) -> float:
    """Rows are in shares of their scale; counting them in people keeps coefficients clear of the solver's tolerances."""
    return max(float(rules.cohorts.opening.sum()), 1.0)


def _least(cost: Floats, rows: Linear, rules: Rows, give: Floats) -> Easing | None:
    """Minimise `cost . moves + ease` within the rules and the limits on moves. The ease is the last variable."""
    cohorts, unit = rules.cohorts, _unit(rules)
    free, (blocks, limit) = cohorts.free.ravel(), cohorts.ceilings
    slopes = np.concatenate([rows.slopes, rules.mean.slopes])[:, cohorts.free]
    eased = sparse.csr_array(np.column_stack([unit * slopes, -np.pad(give, (0, rules.count))]))
    order = np.arange(len(blocks) + 1)
    ceilings = sparse.bsr_array((blocks, order[:-1], order), shape=(len(free),) * 2).tocsr()[free][:, free]
    ceilings.resize(ceilings.shape[0], eased.shape[1])
    matrix = sparse.vstack([eased, ceilings], format="csr")
    most = np.concatenate([-unit * rows.offset, -unit * rules.mean.offset, limit.ravel()[free]])
    exact, size = np.pad(rules.exact, (len(give), ceilings.shape[0])), eased.shape[1]
    limits = np.append(np.zeros(size - 1), -unit), np.full(size, np.inf)
    highs = loaded(
        np.append(cost[cohorts.free], 1.0), limits, matrix, (np.where(exact, most, -np.inf), most), **OPTIONS
    )
    highs.run()
    if (status := highs.getModelStatus()) in NO_PLAN:
        return None
    if status != highspy.HighsModelStatus.kOptimal:
        raise SolverError(f"HiGHS ended with status {status}")
    solution, moves = highs.getSolution(), np.zeros(cohorts.cap.shape)
    values, prices = np.array(solution.col_value), -np.array(solution.row_dual)
    moves[cohorts.free] = np.maximum(values[:-1], 0)
    return Easing(float(values[-1]) / unit, moves, prices[: len(give)], prices[len(give) : len(slopes)])
