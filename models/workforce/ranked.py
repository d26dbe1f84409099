"""Goal programming by priority: come as near as possible to one goal, hold what it reached, and go on to the next.

A goal is a set of rows, `excess(moves) <= 0`, each in people. Optimising it means

    minimise    sum over its rows of weight * max(excess, 0)^2
    subject to  every earlier row's excess <= what it reached, and the bounds on the moves.

Squares share a shortfall out, and make what each row reaches unique. Clarabel is called directly, as cvxpy took as long to
compile each programme as it takes to solve.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import clarabel
import numpy as np
from scipy import sparse

from models.base import Flags, Floats, Ints, SolverError
from models.workforce.linear import Counts, Linear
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
    """A set of like inequalities, `excess <= 0`, or of equations, `excess = 0`."""

    name: str
    excess: Linear  # in people
    periods: Ints  # [row]
    weights: Floats | float = 1  # on each row's squared shortfall
    is_equation: bool = False
    grades: Ints | None = None  # [row], if each row is about one grade
    unit: float = 1  # what one person comes to in the unit that the planner uses
    families: Ints | None = None  # [row], if each row is about one family
    limit: JointLimit | None = None  # the joint limit on moves that the rows state, if they state one

    def shortfalls(self, moves: Floats) -> Floats:
        """How far these moves are from meeting each row. An equation's shortfall keeps its sign."""
        excess = self.excess.at(moves)
        return excess if self.is_equation else np.maximum(excess, 0)

    def cost(self, moves: Floats) -> float:
        """The weighted sum of the squared shortfalls."""
        return float(np.sum(self.weights * self.shortfalls(moves) ** 2))


def rows_by_grade(
    counts: Counts,
    name: str,
    excess: Linear,
    chosen: Flags | np.bool_,
    weights: Floats | float = 1,
    *,
    is_equation: bool = False,
) -> Rows:
    """The `chosen` rows of an excess by period and grade. `chosen` and `weights` are broadcast to [period, grade]."""
    shape = (counts.periods, counts.grades)
    chosen = np.broadcast_to(chosen, shape)
    periods, grades = np.nonzero(chosen)
    return Rows(name, excess[chosen.ravel()], periods, np.broadcast_to(weights, shape)[chosen], is_equation, grades)


@dataclass(frozen=True)
class FeasibleRegion:
    """The plans that give up nothing on the goals optimised so far, with one such plan."""

    bounds: Bounds
    rows: tuple[Rows, ...]  # inequalities, all of which must be met
    moves: Floats  # [kind, period, grade] the latest plan, which lies in the region
    size: float  # people in the organisation

    @property
    def unit(self) -> float:
        """The number of people that a programme counts as 1."""
        return self.size / UNITS

    def holding(self, goal_rows: Sequence[Rows], moves: Floats, relaxation: float = 0) -> "FeasibleRegion":
        """The smaller region in which none of a goal's rows falls shorter than it does at these moves.

        An equation that is under its aim may be missed by a share `relaxation` more.
        """
        new_rows = []
        for rows in goal_rows:
            shortfalls = rows.shortfalls(moves)
            allowed = np.abs(shortfalls) + relaxation * np.maximum(-shortfalls, 0) + LEEWAY * self.unit
            new_rows.append(replace(rows, excess=rows.excess - allowed, is_equation=False))
            if rows.is_equation:
                new_rows.append(replace(rows, excess=rows.excess * -1 - allowed, is_equation=False))
        # The solver may have overstepped an earlier row by a hair. That must not leave the next goal without an answer.
        earlier_rows = [replace(rows, excess=rows.excess - rows.shortfalls(moves)) for rows in self.rows]
        return replace(self, rows=(*earlier_rows, *new_rows), moves=moves)


@dataclass(frozen=True)
class Prices:
    """Shadow prices: how far half of a goal's cost would fall if a row or a move were eased by one person."""

    of_rows: list[tuple[Rows, Floats]]  # the goal's sets of rows and then the region's, each with its prices[row]
    of_moves: Floats  # [kind, period, grade] positive where more of a move would help, and negative where fewer would


@dataclass(frozen=True)
class GoalOutcome:
    """The result of optimising one goal."""

    name: str
    rows: Sequence[Rows]
    region: FeasibleRegion  # what this goal leaves to the next
    prices: Prices | None = None  # None if the goal was already met in full
    gap: float = 0  # between the goal's cost and the solver's lower bound on it, as a share of 1 + the cost


class RankedGoal(Protocol):
    """Anything that can take a place in the order of priorities: a `Goal`, or `dismissals.FewestDismissals`."""

    @property
    def name(self) -> str: ...

    def optimise(self, region: FeasibleRegion) -> GoalOutcome: ...


@dataclass(frozen=True)
class Goal:
    """A goal whose squared shortfalls are minimised."""

    name: str
    rows: Sequence[Rows]
    trade_offs: Sequence[Rows] = ()  # minimised together with the rows, but not held for later goals
    relaxation: float = (
        0  # the share by which later goals may add to the shortfall of an equation that is under its aim
    )

    def optimise(self, region: FeasibleRegion) -> GoalOutcome:
        if self._is_already_met(region):
            return GoalOutcome(self.name, self.rows, region.holding(self.rows, region.moves))
        moves, prices, gap = _Programme([*self.rows, *self.trade_offs], region).solve()
        return GoalOutcome(self.name, self.rows, region.holding(self.rows, moves, self.relaxation), prices, gap)

    def _is_already_met(self, region: FeasibleRegion) -> bool:
        tolerance = LEEWAY * region.unit
        return all(np.abs(rows.shortfalls(region.moves)).max(initial=0) <= tolerance for rows in self.rows)


def solve_in_order(goals: Sequence[RankedGoal], region: FeasibleRegion) -> list[GoalOutcome]:
    """Optimise each goal within the region that the one before it left. The plan is the last outcome's `region.moves`."""
    outcomes = []
    for goal in goals:
        outcome = goal.optimise(region)
        outcomes.append(outcome)
        region = outcome.region
    return outcomes


def stack_rows(row_sets: Sequence[Rows], move_count: int) -> Linear:
    """The excesses of any number of sets of rows, even none, as one linear function."""
    slopes = [sparse.csr_array((0, move_count)), *(rows.excess.slopes for rows in row_sets)]
    offsets = [np.zeros(0), *(rows.excess.offset for rows in row_sets)]
    return Linear(sparse.vstack(slopes, format="csr"), np.concatenate(offsets))


def split_by_set(values: Floats, row_sets: Sequence[Rows]) -> list[tuple[Rows, Floats]]:
    """Pair each set of rows with its own part of `values[stacked row]`."""
    ends = np.cumsum([len(rows.periods) for rows in row_sets], dtype=int)
    return list(zip(row_sets, np.split(values, ends)[:-1], strict=True))


class _Programme:
    """One goal's quadratic programme. Its variables are the changes to the free moves, and then each goal row's shortfall."""

    def __init__(self, goal_rows: Sequence[Rows], region: FeasibleRegion) -> None:
        self.region = region
        self.goal_rows = sorted(goal_rows, key=lambda rows: not rows.is_equation)  # equations first
        self.equation_count = sum(len(rows.periods) for rows in goal_rows if rows.is_equation)
        self.free_moves = np.flatnonzero(~region.bounds.fixed)
        self.all_rows = stack_rows([*self.goal_rows, *region.rows], region.moves.size)
        weights = [np.broadcast_to(rows.weights, rows.periods.shape) for rows in self.goal_rows]
        self.weights = np.concatenate(weights).astype(float)  # [goal row]

    def solve(self) -> tuple[Floats, Prices, float]:
        """The best moves, their shadow prices, and the gap to the solver's lower bound."""
        region = self.region
        free_count = len(self.free_moves)
        matrix, limits = self._constraints()
        lightest = self.weights.min()
        diagonal = np.append(np.full(free_count, INERTIA), self.weights / lightest)
        curvature = sparse.diags_array(diagonal, format="csc")
        solution, multipliers = _minimise(curvature, matrix, limits / region.unit, self.equation_count)

        moves = region.moves.ravel().copy()
        moves[self.free_moves] += region.unit * np.array(solution.x[:free_count])
        row_prices = multipliers[: len(self.all_rows.offset)] * region.unit * lightest
        move_prices = -(row_prices @ self.all_rows.slopes).reshape(region.moves.shape)
        prices = Prices(split_by_set(row_prices, [*self.goal_rows, *region.rows]), move_prices)
        gap = max(solution.obj_val - solution.obj_val_dual, 0) / (1 + solution.obj_val)
        return region.bounds.clip(moves.reshape(region.moves.shape)), prices, gap

    def _constraints(self) -> tuple[sparse.csr_array, Floats]:
        """The two sides of `matrix @ variables <= limits`, in people.

        In order, the rows are the goal's (excess <= shortfall), the region's (excess <= 0), and the lower and the upper
        bounds of the free moves.
        """
        free = self.free_moves
        bounds = self.region.bounds
        start = self.region.moves.ravel()
        shortfall_count = len(self.weights)

        shortfalls = sparse.eye_array(len(self.all_rows.offset), shortfall_count, format="csr")
        excesses = sparse.hstack([self.all_rows.slopes[:, free], -shortfalls], format="csr")
        changes = sparse.eye_array(len(free), len(free) + shortfall_count, format="csr")
        matrix = sparse.vstack([excesses, -changes, changes], format="csr")

        room_below = (start - bounds.least.ravel())[free]
        room_above = (bounds.most.ravel() - start)[free]
        return matrix, np.concatenate([-self.all_rows.at(start), room_below, room_above])


def _minimise(
    curvature: sparse.csc_array, matrix: sparse.csr_array, limits: Floats, equations: int
) -> tuple[Any, Floats]:
    """Minimise `x @ curvature @ x` with `matrix @ x <= limits`, of which the first rows are equations.

    Returns Clarabel's solution and each row's multiplier. Most rows have room to spare, and leaving them out saves time.
    """
    included = (limits < NEAR) | (np.arange(len(limits)) < equations)
    while True:
        cones = [clarabel.ZeroConeT(equations), clarabel.NonnegativeConeT(int(included.sum()) - equations)]
        solution = _clarabel(curvature, matrix[included].tocsc(), limits[included], cones)
        room = limits - matrix @ np.array(solution.x)
        if (room[~included] >= 0).all():
            multipliers = np.zeros(len(limits))
            multipliers[included] = solution.z
            return solution, multipliers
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
        solution = clarabel.DefaultSolver(curvature, np.zeros(matrix.shape[1]), matrix, limits, cones, settings).solve()
        if solution.status in (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved):
            return solution
        if (matrix @ np.array(solution.x) - limits).max() <= LEEWAY:
            stalled = solution
    if stalled is None:
        raise SolverError(f"Clarabel ended with status {solution.status}")
    return stalled
