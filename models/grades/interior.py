"""A primal-dual interior-point method that uses the model's structure.

The Hessian is one small block for each cohort, and only the few rows tie cohorts together. A Newton step therefore needs
a batch of tiny inverses and one dense solve of the size of the rows. General cone solvers stall on this model.

The problem is to minimise `ease + cost . moves + comfort(slack)` subject to `rows(moves) + slack = ease * give`,
`slack >= 0`, the rules, and the limits on moves.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs

from models.base import Floats
from models.grades.rows import TOLERANCE, Expansion, Rows

MOST_STEPS = 120
TO_BOUNDARY = 0.99


@dataclass(frozen=True)
class Objective:
    give: Floats  # [row] how far a unit of ease moves each row; all zero where nothing is eased
    cost: Floats | float = 0  # [cohort, move]
    discomfort: Floats | float = 0  # [row] the penalty on a row with no slack, which falls by e ...
    margin: Floats | float = 1  # [row] ... with each such amount of slack


@dataclass(frozen=True)
class Iterate:
    moves: Floats
    values: Floats  # [row] targets, then rules
    slopes: Floats  # [row, cohort, move]
    prices: Floats  # [row] multipliers
    gap: float  # total complementarity
    room: Floats  # the slack of every inequality ...
    dual: Floats  # ... and its multiplier

    def with_gap(self, gap: float) -> "Iterate":
        """The same point with its multipliers rescaled, for an objective in other units."""
        return replace(self, gap=gap, prices=self.prices * gap / self.gap, dual=self.dual * gap / self.gap)


def iterates(
    expand: Callable[[Floats], Expansion], rules: Rows, objective: Objective, start: Iterate | None = None
) -> Iterator[Iterate]:
    """Yield ever better points until the caller has what it needs or no more progress is possible.

    `start` is a point from a similar problem, taken early enough to be well inside its limits.
    """
    search = Search(expand, rules, objective, start)
    for _ in range(MOST_STEPS):
        yield search.iterate()
        if not search.step():
            return
        search.look(expand(search.moves))


class Search:
    """The state of one search. `room` and `dual` run over all inequalities: moves, their ceilings, then rows."""

    def __init__(
        self, expand: Callable[[Floats], Expansion], rules: Rows, objective: Objective, start: Iterate | None
    ) -> None:
        self.rules, self.cohorts, self.cost = rules.mean, rules.cohorts, objective.cost
        self.targets = len(objective.give)

        def padded(values: Floats | float, fill: float) -> Floats:
            return np.concatenate([np.broadcast_to(values, self.targets), np.full(rules.count, fill)])

        self.give = padded(objective.give, 0)
        self.discomfort, self.margin = padded(objective.discomfort, 0), padded(objective.margin, 1)
        self.exact = np.concatenate([np.zeros(self.targets, bool), rules.exact])
        self.live = np.concatenate([self.cohorts.free.ravel(), self.cohorts.free.ravel(), ~self.exact])
        self.moves = start.moves if start else self.cohorts.interior_plan()
        self.look(expand(self.moves))
        if start:
            self.room, self.dual, self.prices, self.ease = start.room, start.dual, start.prices, 0.0
        else:
            self._centre()

    def _centre(self) -> None:
        """Choose slacks and multipliers of equal products."""
        eased = self.give > 0
        self.ease = 2 * max(float((self.values[eased] / self.give[eased]).max()), 1) if eased.any() else 0.0
        slack = np.where(eased, self.ease * self.give - self.values, np.maximum(np.abs(self.values), 0.05))
        barrier = 1 / float((self.give / slack).sum()) if eased.any() else 1.0
        matrix, limit = self.cohorts.ceilings
        room = np.concatenate([self.moves.ravel(), (limit - _apply(matrix, self.moves)).ravel(), slack])
        self.room = np.where(self.live, room, 1.0)
        self.dual = self.live * barrier / self.room
        self.prices = self._parts(self.dual)[2].copy()

    @property
    def gap(self) -> float:
        return float(self.room @ self.dual)

    def iterate(self) -> Iterate:
        return Iterate(self.moves, self.values, self.slopes, self.prices, self.gap, self.room, self.dual)

    def look(self, here: Expansion) -> None:
        """Take in the targets around the present moves."""
        self.curvature, self.values, self.slopes = here.curvature, here.values, here.slopes
        if len(self.rules.offset):
            self.values = np.concatenate([here.values, self.rules.values(self.moves)])
            self.slopes = np.concatenate([here.slopes, self.rules.slopes])

    def absorb(self, ease: float, give: Floats) -> None:
        """The targets themselves have been eased by this much. What is left of the easing goes on in a new unit."""
        give = np.concatenate([give, self.give[self.targets :]])
        scale = float(self.prices @ self.give / (self.prices @ give))
        self.give, self.ease = give, scale * (self.ease - ease)
        self.dual, self.prices = scale * self.dual, scale * self.prices

    def step(self) -> bool:
        """Move on, unless rounding allows no more progress. `look` must follow."""
        try:
            with np.errstate(over="raise", invalid="raise", divide="raise"):
                self._predict_and_correct()
        except (np.linalg.LinAlgError, FloatingPointError):
            return False
        return True

    def _predict_and_correct(self) -> None:
        """Mehrotra's predictor and corrector."""
        newton = self._factorise()
        gap = self.gap
        _, _, room, dual, _ = newton(np.zeros_like(self.room), False)
        reached = (self.room + _longest(self.room, room) * room) @ (self.dual + _longest(self.dual, dual) * dual)
        aim = max(float(reached / gap) ** 3, 0.02) * gap / self.live.sum()
        moves, ease, room, dual, prices = newton(self.live * (aim - room * dual), True)
        length = TO_BOUNDARY * min(_longest(self.room, room), _longest(self.dual, dual))
        self.moves, self.ease = self.moves + length * moves, self.ease + length * ease
        self.room, self.dual = self.room + length * room, self.dual + length * dual
        self.prices = self.prices + length * prices

    def _factorise(self) -> Callable[[Floats, bool], tuple[Floats, float, Floats, Floats, Floats]]:
        """Return the Newton step as a function of the complementarity aimed at."""
        matrix, _ = self.cohorts.ceilings
        transposed = matrix.transpose(0, 2, 1)
        stiffness = self.dual / self.room
        floor, ceiling, row = self._parts(stiffness)
        pull = self.discomfort / self.margin * np.exp(-self._parts(self.room)[2] / self.margin)
        softness = np.where(self.exact, 1e-14, 1 / np.where(self.exact, 1, row + pull / self.margin))
        blocks = transposed @ (ceiling[..., None] * matrix) + self.curvature(np.maximum(self.prices, 0)[: self.targets])
        diagonal = np.einsum("cmm->cm", blocks)
        diagonal += floor + ~self.cohorts.free + 1e-14 * diagonal
        # With blocks = L L', the rows' Schur complement is a Gram matrix, which keeps it positive definite.
        root = _inverse_root(blocks)
        flat = self.slopes.reshape(len(self.values), -1)
        whitened = (root @ self.slopes.transpose(1, 2, 0)).reshape(-1, len(self.values))
        schur = whitened.T @ whitened + np.diag(softness)
        unit = 1 / np.sqrt(np.diag(schur))
        factors = dgetrf(schur * unit * unit[:, None] + 1e-14 * np.eye(len(unit)))[:2]

        def across_rows(right: Floats) -> Floats:
            return unit * dgetrs(*factors, unit * right)[0]

        response = across_rows(self.give)

        def solve(on_moves: Floats, on_rows: Floats, on_ease: float) -> tuple[Floats, Floats, float]:
            half = _apply(root, on_moves).ravel()
            prices = across_rows(half @ whitened - on_rows)
            ease = float((self.give @ prices - on_ease) / (self.give @ response)) if self.give.any() else 0.0
            prices = prices - ease * response
            return _apply(root.transpose(0, 2, 1), (half - whitened @ prices).reshape(on_moves.shape)), prices, ease

        def newton(aim: Floats, refine: bool) -> tuple[Floats, float, Floats, Floats, Floats]:
            wanted = aim / self.room
            low, high, tight = self._parts(wanted)
            gradient = self.cost + (self.prices @ flat).reshape(low.shape)
            on_moves = self.cohorts.free * (low - _apply(transposed, high) - gradient)
            excess = ~self.exact * (tight + pull - self.prices)
            on_rows, on_ease = -self._residual() - softness * excess, float(1 - self.give @ self.prices)
            moves, prices, ease = solve(on_moves, on_rows, on_ease)
            if refine:
                left_on_moves = on_moves - _apply(blocks, moves) - (prices @ flat).reshape(low.shape)
                left_on_rows = on_rows - flat @ moves.ravel() + softness * prices + ease * self.give
                more = solve(left_on_moves, left_on_rows, on_ease - float(self.give @ prices))
                moves, prices, ease = moves + more[0], prices + more[1], ease + more[2]
            room = self.live * np.concatenate(
                [moves.ravel(), -_apply(matrix, moves).ravel(), softness * (excess - prices)]
            )
            return moves, ease, room, wanted - self.dual - stiffness * room, prices

        return newton

    def _residual(self) -> Floats:
        """Limits are loosened by a hair, so that one which can only just hold still has an inside."""
        slack = self._parts(self.room)[2] - TOLERANCE / 10
        return self.values + ~self.exact * slack - self.ease * self.give

    def _parts(self, vector: Floats) -> tuple[Floats, Floats, Floats]:
        size, shape = self.moves.size, self.moves.shape
        return vector[:size].reshape(shape), vector[size : 2 * size].reshape(shape), vector[2 * size :]


def _apply(blocks: Floats, vectors: Floats) -> Floats:
    return np.einsum("cmn,cn->cm", blocks, vectors)


def _inverse_root(blocks: Floats) -> Floats:
    """The inverse of each block's Cholesky factor, by substitution over all blocks at once: LAPACK takes them one by one."""
    factor = np.linalg.cholesky(blocks).transpose(1, 2, 0)
    inverse = np.zeros(factor.shape)
    for index, row in enumerate(factor):
        inverse[index, :index] = -np.einsum("kc,kmc->mc", row[:index], inverse[:index, :index]) / row[index]
        inverse[index, index] = 1 / row[index]
    return inverse.transpose(2, 0, 1).copy()


def _longest(values: Floats, change: Floats) -> float:
    """The longest step, up to 1, that keeps the values positive."""
    return 1 / max(-float((change / np.maximum(values, 1e-200)).min()), 1.0)
