"""The model's linear programmes: its two limits, k infinite and k zero, and the paper's deterministic plan (31)."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np
from scipy import sparse

from models.base import Floats, SolverError
from models.grades.rows import Linear, Rows


@dataclass(frozen=True)
class Easing:
    ease: float
    moves: Floats
    target_prices: Floats  # [row]
    rule_prices: Floats  # [row]


class Programme:
    """Plans within the limits on moves and the rules, as cvxpy constraints on the free moves."""

    def __init__(self, rules: Rows) -> None:
        self.cohorts = rules.cohorts
        free = self.cohorts.free.ravel()
        self.moves = cp.Variable(int(free.sum()), nonneg=True)
        # Rows are in shares of their scale; counting them in people keeps coefficients clear of the solver's tolerances.
        self.unit = max(float(self.cohorts.opening.sum()), 1.0)
        matrix, limit = self.cohorts.ceilings
        ceilings = sparse.block_diag(list(matrix), format="csr")[free][:, free]
        self.limits: list[cp.Constraint] = [ceilings @ self.moves <= limit.ravel()[free]]
        self.rules = self.rows(rules.mean) <= 0 if rules.count else None
        if self.rules is not None:
            self.limits.append(self.rules)
        if rules.exact.any():
            self.limits.append(self.rows(rules.mean)[rules.exact] >= 0)

    def rows(self, rows: Linear) -> cp.Expression:
        return sparse.csr_array(self.unit * rows.slopes[:, self.cohorts.free]) @ self.moves + self.unit * rows.offset

    def solve(self, objective: cp.Expression, constraints: list[cp.Constraint]) -> Floats | None:
        """The plan that minimises the objective, or None where there is no plan."""
        problem = cp.Problem(cp.Minimize(objective), [*self.limits, *constraints])
        problem.solve(solver=cp.HIGHS, primal_feasibility_tolerance=1e-9, dual_feasibility_tolerance=1e-9)
        if problem.status in cp.settings.INF_OR_UNB:
            return None
        if problem.status != cp.OPTIMAL:
            raise SolverError(f"HiGHS ended with status {problem.status}")
        moves = np.zeros(self.cohorts.cap.shape)
        moves[self.cohorts.free] = np.maximum(np.asarray(self.moves.value), 0)
        return moves


def ease_least(rows: Linear, rules: Rows, give: Floats) -> Easing | None:
    """The least `ease`, down to -1, with `rows <= ease * give`; None where easing those rows cannot be enough."""
    programme = Programme(rules)
    ease = cp.Variable(bounds=[-programme.unit, np.inf])
    eased = programme.rows(rows) <= ease * give
    moves = programme.solve(ease, [eased])
    if moves is None or ease.value is None:
        return None
    rule_prices = np.zeros(0) if programme.rules is None else programme.rules.dual_value
    return Easing(float(ease.value) / programme.unit, moves, eased.dual_value, rule_prices)


def deterministic_moves(targets: Rows, rules: Rows) -> Floats | None:
    """Meet every target on average and make the last period's output largest; without output, make the fewest moves."""
    programme = Programme(rules)
    rows = programme.rows(targets.mean)
    outputs = [row for row in range(targets.count) if targets.family(row).kind == "output"]
    fewest_moves = targets.cohorts.people_moved[targets.cohorts.free] @ programme.moves
    return programme.solve(rows[outputs[targets.horizon - 1]] if outputs else fewest_moves, [rows <= 0])
