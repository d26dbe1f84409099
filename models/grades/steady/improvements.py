"""The few changes to a planner's own figures that would help most, by the steady plan's objective."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize_scalar

from models.base import Floats
from models.grades.steady.objective import Terms, objective
from models.grades.steady.organisation import Organisation
from models.grades.steady.projection import project
from models.grades.steady.solver import Result, solve

MOST_CHANGES = 3
WORTH_SAYING = 0.005  # half a point of chance


@dataclass(frozen=True)
class Improvement:
    cell: tuple[int, int, int]  # kind of move, period and grade
    count: float
    result: Result  # with this change and those before it


def improvements(organisation: Organisation, own: Result, unpinned: Result, seed: int) -> Iterator[Improvement]:
    """One pinned figure at a time is moved to its best value, and the free ones are chosen again."""
    least, most = replace(organisation, settled=organisation.known.unpinned()).bounds
    cells = [(kind, period, grade) for kind, period, grade in np.argwhere(~np.isnan(organisation.known.pins)).tolist()]
    for _ in range(min(MOST_CHANGES, len(cells))):
        moves = own.plan.path.moves
        terms = objective(organisation, project(organisation, moves, with_effects=True), unpinned.stance)
        best = {cell: _best(terms, moves, cell, least[cell], most[cell]) for cell in cells}
        cell = max(best, key=best.__getitem__)
        gain, count = best[cell]
        if gain < WORTH_SAYING:
            return
        pins = organisation.known.pins.copy()
        pins[cell] = count
        organisation = replace(organisation, settled=replace(organisation.known, pins=pins))
        own = solve(organisation, seed)
        cells.remove(cell)
        yield Improvement(cell, round(own.plan.path.moves[cell]), own)


def _best(terms: Terms, moves: Floats, cell: tuple[int, ...], least: float, most: float) -> tuple[float, float]:
    """The gain, and the whole number that gives it."""
    cost = terms.along(moves, cell)
    span = (min(least, moves[cell]), max(most, moves[cell]))
    count = round(minimize_scalar(cost, bounds=span, method="bounded", options={"xatol": 0.1}).x)
    return cost(moves[cell]) - cost(count), count
