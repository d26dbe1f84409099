"""A primal-dual interior-point method that uses the model's structure.

The Hessian is one small block for each cohort, and only the few rows tie cohorts together. A Newton step therefore needs
a batch of tiny inverses and one dense solve of the size of the rows. General cone solvers stall on this model.

The problem is

    minimise    ease + cost . moves + sum(penalty * exp(-slack / penalty_width))
    subject to  targets(moves) + slack = ease * ease_weights, with slack >= 0,
                the rules, and the limits on moves.

Here the rows are the targets followed by the rules. The inequalities are the floors of zero on the moves, then their
ceilings, then the rows.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs

from models.base import Floats
from models.grades.rows import TOLERANCE, Expansion, Rows

MOST_STEPS = 120
TO_BOUNDARY = 0.99  # A step goes this share of the way to the nearest boundary.


@dataclass(frozen=True)
class Objective:
    """The terms of the problem in this module's docstring. Arrays are [target row], except for the cost."""

    ease_weights: Floats  # How far a unit of ease moves each row. They are all zero where nothing is eased.
    cost: Floats | float = 0  # The cost of each move, as [cohort, move].
    penalty: Floats | float = 0  # The penalty on a row that has no slack.
    penalty_width: Floats | float = 1  # The amount of slack over which that penalty falls by a factor of e.


@dataclass(frozen=True)
class Iterate:
    """One point of a search."""

    moves: Floats
    values: Floats  # The value of each row, as [row].
    slopes: Floats  # The rows' derivatives, as [row, cohort, move].
    prices: Floats  # The rows' multipliers, as [row].
    gap: float  # The total complementarity, `slacks . duals`.
    slacks: Floats  # The slack of every inequality.
    duals: Floats  # The multiplier of every inequality.

    def with_gap(self, gap: float) -> "Iterate":
        """The same point with its multipliers rescaled, for an objective in other units."""
        return replace(self, gap=gap, prices=self.prices * gap / self.gap, duals=self.duals * gap / self.gap)


class Inequalities(NamedTuple):
    """A vector with a value for every inequality, cut into its three parts."""

    floors: Floats  # [cohort, move]
    ceilings: Floats  # [cohort, move]
    rows: Floats  # [row]


class Direction(NamedTuple):
    """The change in each of a search's variables over one full Newton step."""

    moves: Floats
    ease: float
    slacks: Floats
    duals: Floats
    prices: Floats


def iterates(
    expand: Callable[[Floats], Expansion], rules: Rows, objective: Objective, start: Iterate | None = None
) -> Iterator[Iterate]:
    """Yield ever better points until the caller has what it needs or no more progress is possible.

    `expand` gives the targets and their derivatives at a plan. `start` is a point from a similar problem, taken early
    enough to be well inside its limits.
    """
    search = Search(expand, rules, objective, start)
    for _ in range(MOST_STEPS):
        yield search.iterate()
        if not search.step():
            return
        search.update_rows(expand(search.moves))


class Search:
    """The state of one search. `slacks` and `duals` run over all the inequalities."""

    def __init__(
        self, expand: Callable[[Floats], Expansion], rules: Rows, objective: Objective, start: Iterate | None
    ) -> None:
        self.rules = rules.mean
        self.cohorts = rules.cohorts
        self.cost = objective.cost
        self.target_count = len(objective.ease_weights)

        def for_all_rows(for_targets: Floats | float, for_rules: float) -> Floats:
            return np.concatenate([np.broadcast_to(for_targets, self.target_count), np.full(rules.count, for_rules)])

        self.ease_weights = for_all_rows(objective.ease_weights, for_rules=0)
        self.penalty = for_all_rows(objective.penalty, for_rules=0)
        self.penalty_width = for_all_rows(objective.penalty_width, for_rules=1)
        self.is_equation = np.concatenate([np.zeros(self.target_count, bool), rules.is_equation])
        # Equations, and moves that are not decisions, keep a place among the inequalities but take no part in the barrier.
        is_decision = self.cohorts.is_decision.ravel()
        self.in_barrier = np.concatenate([is_decision, is_decision, ~self.is_equation])

        self.moves = start.moves if start else self.cohorts.interior_plan()
        self.update_rows(expand(self.moves))
        if start:
            self.ease = 0.0
            self.slacks = start.slacks
            self.duals = start.duals
            self.prices = start.prices
        else:
            self._centre()

    def _centre(self) -> None:
        """Start on the central path, where every slack times its multiplier is the same."""
        eased = self.ease_weights > 0
        self.ease = 0.0
        if eased.any():
            ease_needed = float((self.values[eased] / self.ease_weights[eased]).max())
            self.ease = 2 * max(ease_needed, 1)
        row_slacks = np.where(eased, self.ease * self.ease_weights - self.values, np.maximum(np.abs(self.values), 0.05))
        barrier = 1 / float((self.ease_weights / row_slacks).sum()) if eased.any() else 1.0

        ceiling_matrix, ceiling_limit = self.cohorts.ceilings
        ceiling_slacks = ceiling_limit - _multiply_blocks(ceiling_matrix, self.moves)
        slacks = np.concatenate([self.moves.ravel(), ceiling_slacks.ravel(), row_slacks])
        self.slacks = np.where(self.in_barrier, slacks, 1.0)
        self.duals = np.where(self.in_barrier, barrier / self.slacks, 0.0)
        self.prices = self.split(self.duals).rows.copy()

    @property
    def gap(self) -> float:
        return float(self.slacks @ self.duals)

    def iterate(self) -> Iterate:
        return Iterate(self.moves, self.values, self.slopes, self.prices, self.gap, self.slacks, self.duals)

    def update_rows(self, targets: Expansion) -> None:
        """Take in the targets' values and derivatives at the present moves, and append those of the rules."""
        self.curvature = targets.curvature
        self.values = targets.values
        self.slopes = targets.slopes
        if len(self.rules.offset):
            self.values = np.concatenate([targets.values, self.rules.values(self.moves)])
            self.slopes = np.concatenate([targets.slopes, self.rules.slopes])

    def absorb_ease(self, ease: float, target_weights: Floats) -> None:
        """Record that the targets themselves have been eased by `ease`, and measure the rest of it in new weights."""
        weights = np.concatenate([target_weights, self.ease_weights[self.target_count :]])
        scale = float(self.prices @ self.ease_weights / (self.prices @ weights))
        self.ease_weights = weights
        self.ease = scale * (self.ease - ease)
        self.duals = scale * self.duals
        self.prices = scale * self.prices

    def step(self) -> bool:
        """Take one step, or return False if rounding allows no more progress. Call `update_rows` after it."""
        try:
            with np.errstate(over="raise", invalid="raise", divide="raise"):
                self._predict_and_correct()
        except (np.linalg.LinAlgError, FloatingPointError):
            return False
        return True

    def _predict_and_correct(self) -> None:
        """Take a step by Mehrotra's method.

        The predictor aims at a gap of zero. How close it gets sets the gap at which the corrector aims.
        """
        system = NewtonSystem(self)
        gap = self.gap

        predictor = system.direction(np.zeros_like(self.slacks), refine=False)
        predicted_slacks = self.slacks + _longest_step(self.slacks, predictor.slacks) * predictor.slacks
        predicted_duals = self.duals + _longest_step(self.duals, predictor.duals) * predictor.duals
        centring = max(float(predicted_slacks @ predicted_duals / gap) ** 3, 0.02)
        barrier = centring * gap / self.in_barrier.sum()

        complementarity = self.in_barrier * (barrier - predictor.slacks * predictor.duals)
        corrector = system.direction(complementarity, refine=True)
        longest = min(_longest_step(self.slacks, corrector.slacks), _longest_step(self.duals, corrector.duals))
        length = TO_BOUNDARY * longest
        self.moves = self.moves + length * corrector.moves
        self.ease = self.ease + length * corrector.ease
        self.slacks = self.slacks + length * corrector.slacks
        self.duals = self.duals + length * corrector.duals
        self.prices = self.prices + length * corrector.prices

    def row_residuals(self) -> Floats:
        """How far each row is from `value + slack = ease * ease_weight`, as [row].

        Limits are loosened by a hair, so that one which can only just hold still has an inside.
        """
        slack = self.split(self.slacks).rows - TOLERANCE / 10
        return self.values + np.where(self.is_equation, 0.0, slack) - self.ease * self.ease_weights

    def split(self, by_inequality: Floats) -> Inequalities:
        size = self.moves.size
        return Inequalities(
            floors=by_inequality[:size].reshape(self.moves.shape),
            ceilings=by_inequality[size : 2 * size].reshape(self.moves.shape),
            rows=by_inequality[2 * size :],
        )


class NewtonSystem:
    """Newton's equations at a search's present point, factorised once for both the predictor and the corrector.

    With the slacks and their multipliers eliminated, the changes in the moves (dx), prices (dy) and ease (de) solve

        H dx + J' dy         = moves_side
        J dx - S dy - w de   = rows_side
               w' dy         = ease_side

    H is `hessian`, which has one block for each cohort. J is `jacobian`, S is the diagonal matrix of `row_softness`, and w
    is the search's `ease_weights`. Eliminating dx leaves the Schur complement J H^-1 J' + S, of the size of the rows.
    """

    def __init__(self, search: Search) -> None:
        self.search = search
        self.ceiling_matrix, _ = search.cohorts.ceilings
        self.jacobian = search.slopes.reshape(len(search.values), -1)

        # The barrier's second derivative in each slack.
        self.stiffness = search.duals / search.slacks
        stiffness = search.split(self.stiffness)
        row_slacks = search.split(search.slacks).rows
        # How fast the penalty on each row falls as its slack grows.
        self.penalty_slope = search.penalty / search.penalty_width * np.exp(-row_slacks / search.penalty_width)
        row_stiffness = np.where(search.is_equation, 1, stiffness.rows + self.penalty_slope / search.penalty_width)
        self.row_softness = np.where(search.is_equation, 1e-14, 1 / row_stiffness)

        self.hessian = self._hessian(stiffness)
        self._factorise()
        self.prices_per_ease = self._solve_schur(search.ease_weights)

    def _hessian(self, stiffness: Inequalities) -> Floats:
        """The second derivatives of the priced targets and of the barrier on the moves, as [cohort, move, move]."""
        search = self.search
        of_ceilings = self.ceiling_matrix.transpose(0, 2, 1) @ (stiffness.ceilings[..., None] * self.ceiling_matrix)
        of_targets = search.curvature(np.maximum(search.prices, 0)[: search.target_count])
        hessian = of_ceilings + of_targets
        diagonal = np.einsum("cmm->cm", hessian)  # This is a view, so adding to it changes the Hessian.
        # A move that is not a decision gets a 1 on the diagonal, which keeps its block invertible.
        diagonal += stiffness.floors + np.where(search.cohorts.is_decision, 0.0, 1.0) + 1e-14 * diagonal
        return hessian

    def _factorise(self) -> None:
        """Factorise the Schur complement, scaled to a diagonal of 1.

        With H = L L' it is the Gram matrix of L^-1 J' (`whitened`) plus S, and forming it so keeps it positive definite.
        """
        row_count = len(self.search.values)
        self.inverse_root = _inverse_cholesky(self.hessian)
        self.whitened = (self.inverse_root @ self.search.slopes.transpose(1, 2, 0)).reshape(-1, row_count)
        schur = self.whitened.T @ self.whitened + np.diag(self.row_softness)
        self.row_scale = 1 / np.sqrt(np.diag(schur))
        scaled = schur * self.row_scale * self.row_scale[:, None]
        self.lu, self.pivots, _ = dgetrf(scaled + 1e-14 * np.eye(row_count))

    def _solve_schur(self, right_side: Floats) -> Floats:
        solution, _ = dgetrs(self.lu, self.pivots, self.row_scale * right_side)
        return self.row_scale * solution

    def _solve(self, moves_side: Floats, rows_side: Floats, ease_side: float) -> tuple[Floats, Floats, float]:
        """The changes in the moves, the prices and the ease that solve the equations for these right-hand sides."""
        weights = self.search.ease_weights
        whitened_side = _multiply_blocks(self.inverse_root, moves_side).ravel()
        prices = self._solve_schur(whitened_side @ self.whitened - rows_side)
        ease = 0.0
        if weights.any():
            ease = float((weights @ prices - ease_side) / (weights @ self.prices_per_ease))
        prices = prices - ease * self.prices_per_ease
        whitened_moves = (whitened_side - self.whitened @ prices).reshape(moves_side.shape)
        moves = _multiply_blocks(self.inverse_root.transpose(0, 2, 1), whitened_moves)
        return moves, prices, ease

    def direction(self, complementarity: Floats, *, refine: bool) -> Direction:
        """The Newton step that aims at `slacks * duals = complementarity`.

        `refine` adds one round of iterative refinement, which solves again for what rounding left over.
        """
        search = self.search
        shape = search.moves.shape
        aimed_duals = complementarity / search.slacks
        aimed = search.split(aimed_duals)

        gradient = search.cost + (search.prices @ self.jacobian).reshape(shape)
        from_ceilings = _multiply_blocks(self.ceiling_matrix.transpose(0, 2, 1), aimed.ceilings)
        moves_side = search.cohorts.is_decision * (aimed.floors - from_ceilings - gradient)
        price_shortfall = np.where(search.is_equation, 0.0, aimed.rows + self.penalty_slope - search.prices)
        rows_side = -search.row_residuals() - self.row_softness * price_shortfall
        ease_side = float(1 - search.ease_weights @ search.prices)
        moves, prices, ease = self._solve(moves_side, rows_side, ease_side)

        if refine:
            more_moves, more_prices, more_ease = self._solve(
                moves_side - _multiply_blocks(self.hessian, moves) - (prices @ self.jacobian).reshape(shape),
                rows_side - self.jacobian @ moves.ravel() + self.row_softness * prices + ease * search.ease_weights,
                ease_side - float(search.ease_weights @ prices),
            )
            moves = moves + more_moves
            prices = prices + more_prices
            ease = ease + more_ease

        ceiling_slacks = -_multiply_blocks(self.ceiling_matrix, moves).ravel()
        row_slacks = self.row_softness * (price_shortfall - prices)
        slacks = search.in_barrier * np.concatenate([moves.ravel(), ceiling_slacks, row_slacks])
        duals = aimed_duals - search.duals - self.stiffness * slacks
        return Direction(moves, ease, slacks, duals, prices)


def _multiply_blocks(blocks: Floats, vectors: Floats) -> Floats:
    """Each cohort's matrix times its vector, as [cohort, move]."""
    return np.einsum("cmn,cn->cm", blocks, vectors)


def _inverse_cholesky(blocks: Floats) -> Floats:
    """The inverse of each block's Cholesky factor, as [cohort, move, move].

    It substitutes forwards over all the blocks at once, because LAPACK would take them one by one.
    """
    factor = np.linalg.cholesky(blocks).transpose(1, 2, 0)
    inverse = np.zeros(factor.shape)
    for index, row in enumerate(factor):
        inverse[index, :index] = -np.einsum("kc,kmc->mc", row[:index], inverse[:index, :index]) / row[index]
        inverse[index, index] = 1 / row[index]
    return inverse.transpose(2, 0, 1).copy()


def _longest_step(values: Floats, change: Floats) -> float:
    """The longest step, up to 1, that keeps the values positive."""
    fastest_fall = -float((change / np.maximum(values, 1e-200)).min())
    return 1 / max(fastest_fall, 1.0)
