"""The few changes to a planner's own figures that would help most, by the steady plan's objective."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize_scalar
from threadpoolctl import threadpool_limits

from models.base import Floats
from models.workforce.least_cost import least_cost
from models.workforce.objective import Stance, objective
from models.workforce.organisation import Organisation
from models.workforce.projection import project
from models.workforce.solver import Result, solve
from models.workforce.terms import Terms

Cell = tuple[int, int, int]  # kind of move, period and grade
MOST_CHANGES = 3
MOST_JUDGED, MOST_TRIED = 6, 3  # for each change
NOISE = 0.01  # in a simulated chance
WORTH_SAYING = 0.005  # half a point of chance


@dataclass(frozen=True)
class Improvement:
    cell: Cell
    count: float
    result: Result  # with this change and those before it


def improvements(organisation: Organisation, own: Result, unpinned: Result, seed: int) -> Iterator[Improvement]:
    """One pinned figure at a time is moved to its best value, and the free ones are chosen again.

    A change is passed over if it makes a miss likelier than it is both now and without any pins.
    """
    cells = [(kind, period, grade) for kind, period, grade in np.argwhere(~np.isnan(organisation.known.pins)).tolist()]
    for _ in range(min(MOST_CHANGES, len(cells))):
        allowed = max(own.highest_chance or 0, unpinned.highest_chance or 0) + NOISE
        for cell, count in _worthwhile(organisation, own, unpinned.stance, cells)[:MOST_TRIED]:
            result = solve(changed := _pinned(organisation, cell, count), seed)
            if (result.highest_chance or 0) <= allowed:
                break
        else:
            return
        organisation, own = changed, result
        cells.remove(cell)
        yield Improvement(cell, round(own.plan.path.moves[cell]), own)


@threadpool_limits.wrap(limits=1)
def _worthwhile(organisation: Organisation, own: Result, stance: Stance, cells: list[Cell]) -> list[tuple[Cell, float]]:
    """Changes, best first. Those that gain most with all else held are then judged with the free figures chosen again."""
    least, most = replace(organisation, settled=organisation.known.unpinned()).bounds
    moves = own.plan.path.moves
    terms = objective(organisation, project(organisation, moves, with_effects=True), stance)
    promising = sorted(cells, key=lambda cell: -_gain(terms, moves, cell, least, most))[:MOST_JUDGED]
    now, found = terms.cost(least_cost(terms, *organisation.bounds, near=moves)[0]), []
    for cell in promising:
        best = least_cost(terms, *_pinned(organisation, cell, np.nan).bounds, near=moves)[0]
        if (gain := now - terms.cost(best)) >= WORTH_SAYING and round(best[cell]) != organisation.known.pins[cell]:
            found.append((gain, cell, round(best[cell])))
    return [(cell, count) for _, cell, count in sorted(found, reverse=True)]


def _pinned(organisation: Organisation, cell: Cell, count: float) -> Organisation:
    pins = organisation.known.pins.copy()
    pins[cell] = count
    return replace(organisation, settled=replace(organisation.known, pins=pins))


def _gain(terms: Terms, moves: Floats, cell: Cell, least: Floats, most: Floats) -> float:
    """From moving one figure alone."""
    cost = terms.along(moves, cell)
    span = (min(least[cell], moves[cell]), max(most[cell], moves[cell]))
    return float(cost(moves[cell]) - minimize_scalar(cost, bounds=span, method="bounded", options={"xatol": 0.1}).fun)
