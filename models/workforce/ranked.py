"""Goal programming by priority: come as near as can be to one goal, hold what that reached, and go on to the next.

A goal is a set of rows, `excess(moves) <= 0`, each in people. Coming near to it means

    minimise    sum over its rows of weight * max(excess, 0)^2
    subject to  every earlier row's excess <= what it reached, and the bounds on the moves.

Squares share a shortfall out, and make what each row reaches unique. Clarabel is called directly, as cvxpy took as long to
compile each programme as it takes to solve.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Protocol

import clarabel
import numpy as np
from scipy import sparse

from models.base import Floats, Ints, SolverError
from models.workforce.linear import Linear
from models.workforce.moves import Bounds, JointLimit

# The programmes count in thousandths of the organisation, so that its size changes nothing. So do these tolerances.
UNITS = 1000
LEEWAY = 1e-4  # on a row that is held, as the solver needs some room
NEAR = 10  # a row with more room than this is left out of a programme until an answer breaks it
INERTIA = 1e-7  # among equally good answers, the weight that picks the one nearest to the last
# Clarabel's settings, each more cautious than the last. A later one is used only if the solver stalls.
WAYS_TO_SOLVE: tuple[dict[str, float], ...] = (
    {},
    {"max_step_fraction": 0.9},
    {"max_step_fraction": 0.8, "equilibrate_enable": False},
    {"max_step_fraction": 0.8, "static_regularization_constant": INERTIA / 10},
    {"max_step_fraction": 0.6, "static_regularization_constant": INERTIA, "max_iter": 500},
)


@dataclass(frozen=True)
class Rows:
    """Inequalities `excess <= 0` of one kind, or equations if they are `exact`."""

    name: str
    excess: Linear  # in people
    periods: Ints  # [row]
    weights: Floats | float = 1
    exact: bool = False
    grades: Ints | None = None  # [row], where each is about one grade
    unit: float = 1  # what one person comes to in the unit that the planner uses
    families: Ints | None = None  # [row], where each is about one family
    limit: JointLimit | None = None  # where they are one on moves

    def shortfalls(self, moves: Floats) -> Floats:
        """[row] signed, if the rows are exact."""
        excess = self.excess.at(moves)
        return excess if self.exact else np.maximum(excess, 0)

    def cost(self, moves: Floats) -> float:
        return float(np.sum(self.weights * self.shortfalls(moves) ** 2))


@dataclass(frozen=True)
class Held:
    """What the goals so far leave to the next, and a plan that keeps to it."""

    bounds: Bounds
    rows: tuple[Rows, ...]  # none is exact, and all must be met
    moves: Floats
    size: float  # people in the organisation

    @property
    def unit(self) -> float:
        return self.size / UNITS

    def with_rows(self, rows: Sequence[Rows], moves: Floats, give: float = 0) -> "Held":
        """Hold each row where these moves leave it, and let one that is under its aim fall a share `give` further."""
        held = []
        for each in rows:
            shortfalls = each.shortfalls(moves)
            allowed = np.abs(shortfalls) + give * np.maximum(-shortfalls, 0) + LEEWAY * self.unit
            sides = (each.excess, each.excess * -1) if each.exact else (each.excess,)
            held += [replace(each, excess=side - allowed, exact=False) for side in sides]
        # The solver may have overstepped an earlier row by a hair. That must not leave the next one without an answer.
        earlier = [replace(each, excess=each.excess - each.shortfalls(moves)) for each in self.rows]
        return replace(self, rows=(*earlier, *held), moves=moves)


@dataclass(frozen=True)
class Prices:
    """How far half of a goal's cost would fall for each person's worth of easing."""

    of_rows: list[tuple[Rows, Floats]]  # the goal's own sets of rows and those that were held, each with [row]
    of_moves: Floats  # [kind, period, grade] positive where more of a move would help, and negative where fewer would


@dataclass(frozen=True)
class Reached:
    """How far one goal got."""

    name: str
    rows: Sequence[Rows]
    after: Held
    prices: Prices | None = None  # None where it was already met in full
    gap: float = 0  # between its cost and the solver's lower bound on that, as a share of 1 + the cost


class Pursuit(Protocol):
    """Anything that can take a place in the order."""

    @property
    def name(self) -> str: ...

    def pursue(self, held: Held) -> Reached: ...


@dataclass(frozen=True)
class Goal:
    name: str
    rows: Sequence[Rows]
    beside: Sequence[Rows] = field(default=())  # weighed against the rows, and not held
    give: float = 0  # the share by which later goals may take an exact row further under its aim

    def pursue(self, held: Held) -> Reached:
        if all(np.abs(each.shortfalls(held.moves)).max(initial=0) <= LEEWAY * held.unit for each in self.rows):
            return Reached(self.name, self.rows, held.with_rows(self.rows, held.moves))
        moves, prices, gap = _Programme([*self.rows, *self.beside], held).solve()
        return Reached(self.name, self.rows, held.with_rows(self.rows, moves, self.give), prices, gap)


def in_order(goals: Sequence[Pursuit], held: Held) -> list[Reached]:
    """The plan is in the last one's `after`."""
    reached = []
    for goal in goals:
        reached.append(goal.pursue(held))
        held = reached[-1].after
    return reached


def stacked(rows: Sequence[Rows], moves: int) -> Linear:
    slopes = sparse.vstack([sparse.csr_array((0, moves)), *(each.excess.slopes for each in rows)], format="csr")
    return Linear(slopes, np.concatenate([np.zeros(0), *(each.excess.offset for each in rows)]))


def split(values: Floats, rows: Sequence[Rows]) -> list[tuple[Rows, Floats]]:
    """One value for each stacked row, by the set that it belongs to."""
    ends = np.cumsum([len(each.periods) for each in rows], dtype=int)
    return list(zip(rows, np.split(values, ends)[:-1], strict=True))


class _Programme:
    """One goal's quadratic programme. Its variables are the changes to the free moves, and then each row's shortfall."""

    def __init__(self, rows: Sequence[Rows], held: Held) -> None:
        self.held = held
        self.rows = sorted(rows, key=lambda each: not each.exact)
        self.equations = sum(len(each.periods) for each in rows if each.exact)
        self.free = np.flatnonzero(~held.bounds.fixed)
        self.all_rows = stacked([*self.rows, *held.rows], held.moves.size)

    @cached_property
    def weights(self) -> Floats:
        return np.concatenate([np.broadcast_to(each.weights, each.periods.shape) for each in self.rows]).astype(float)

    def solve(self) -> tuple[Floats, Prices, float]:
        held, free, own = self.held, self.free, len(self.weights)
        start, rows = held.moves.ravel(), len(self.all_rows.offset)
        each_move = sparse.eye_array(len(free), len(free) + own, format="csr")
        with_shortfalls = [self.all_rows.slopes[:, free], -sparse.eye_array(rows, own, format="csr")]
        matrix = sparse.vstack([sparse.hstack(with_shortfalls, format="csr"), -each_move, each_move], format="csr")
        limits = np.concatenate(
            [
                -self.all_rows.at(start),
                (start - held.bounds.least.ravel())[free],
                (held.bounds.most.ravel() - start)[free],
            ]
        )
        lightest = self.weights.min()
        curvature = sparse.diags_array(np.append(np.full(len(free), INERTIA), self.weights / lightest), format="csc")
        found, multipliers = _minimise(curvature, matrix, limits / held.unit, self.equations)

        moves = start.copy()
        moves[free] += held.unit * np.array(found.x[: len(free)])
        of_rows = multipliers[:rows] * held.unit * lightest
        of_moves = -(of_rows @ self.all_rows.slopes).reshape(held.moves.shape)
        gap = max(found.obj_val - found.obj_val_dual, 0) / (1 + found.obj_val)
        prices = Prices(split(of_rows, [*self.rows, *held.rows]), of_moves)
        return held.bounds.clip(moves.reshape(held.moves.shape)), prices, gap


def _minimise(
    curvature: sparse.csc_array, matrix: sparse.csr_array, limits: Floats, equations: int
) -> tuple[Any, Floats]:
    """Minimise `x @ curvature @ x` with `matrix @ x <= limits`, of which the first rows are equations.

    Returns Clarabel's solution and each row's multiplier. Most rows have room to spare, and leaving them out saves time.
    """
    included = (limits < NEAR) | (np.arange(len(limits)) < equations)
    while True:
        cones = [clarabel.ZeroConeT(equations), clarabel.NonnegativeConeT(int(included.sum()) - equations)]
        found = _clarabel(curvature, matrix[included].tocsc(), limits[included], cones)
        room = limits - matrix @ np.array(found.x)
        if (room[~included] >= 0).all():
            multipliers = np.zeros(len(limits))
            multipliers[included] = found.z
            return found, multipliers
        included |= room < NEAR


def _clarabel(curvature: sparse.csc_array, matrix: sparse.csc_array, limits: Floats, cones: list[Any]) -> Any:
    """Clarabel's solution. The rows that are held leave a thin region, in which it sometimes stalls where goals conflict.

    If every way stalls, the last answer that keeps to the rows is taken, and its gap tells how far it may be from the best.
    """
    stalled = None
    for changes in WAYS_TO_SOLVE:
        settings = clarabel.DefaultSettings()
        settings.verbose = False
        settings.max_threads = 1
        settings.static_regularization_constant = INERTIA / 1000  # the default is too near INERTIA
        # The last plan is always an answer, so a proof that there is none would be false.
        settings.tol_infeas_abs = settings.tol_infeas_rel = 0
        for name, value in changes.items():
            setattr(settings, name, value)
        found = clarabel.DefaultSolver(curvature, np.zeros(matrix.shape[1]), matrix, limits, cones, settings).solve()
        if found.status in (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved):
            return found
        if (matrix @ np.array(found.x) - limits).max() <= LEEWAY:
            stalled = found
    if stalled is None:
        raise SolverError(f"Clarabel ended with status {found.status}")
    return stalled
