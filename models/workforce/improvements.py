"""The few changes to a planner's own figures that would help most, judged by the goals in their order."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from threadpoolctl import threadpool_limits

from models.base import Floats
from models.workforce.moves import Cell
from models.workforce.organisation import Organisation
from models.workforce.parts import divided
from models.workforce.ranked import Reached, in_order
from models.workforce.solver import Result, solve

MOST_CHANGES = 3
MOST_JUDGED, MOST_TRIED = 4, 2  # for each change: on the plan's own programmes, and then by planning again
NOISE = 0.01  # in a simulated chance
WORTH_SAYING = 0.01  # of a goal's distance from being met, and at least half a person


@dataclass(frozen=True)
class Improvement:
    cell: Cell
    count: float
    result: Result  # with this change and those before it


def improvements(own: Result, unpinned: Result) -> Iterator[Improvement]:
    """One pinned figure at a time is left to the plan, and then pinned at what the plan makes it.

    A change is passed over if it makes a miss likelier than it is both now and without any pins.
    """
    pinned = own.organisation.whole.settled.pinned
    cells = [(kind, period, grade) for kind, period, grade in np.argwhere(pinned).tolist()]
    for _ in range(min(MOST_CHANGES, len(cells))):
        allowed = max(own.highest_chance or 0, unpinned.highest_chance or 0) + NOISE
        for cell, count in _worthwhile(own, unpinned, cells)[:MOST_TRIED]:
            result = solve(_pinned(own.organisation.whole, cell, count), own.chance.seed)
            if (result.highest_chance or 0) <= allowed:
                break
        else:
            return
        own = result
        cells.remove(cell)
        yield Improvement(cell, round(own.organisation.summed(own.plan.path.moves)[cell]), own)


@threadpool_limits.wrap(limits=1)
def _worthwhile(own: Result, unpinned: Result, cells: list[Cell]) -> list[tuple[Cell, float]]:
    """Changes, those that help the highest goal first. The figures furthest from the unpinned plan's are judged."""
    goals, whole, summed, found = own.found.goals, own.organisation.whole, own.organisation.summed, []
    in_their_order, now = goals.in_order(own.found.margins), _distances(own.found.reached)
    apart = np.abs(summed(own.plan.path.moves - unpinned.plan.path.moves))
    for cell in sorted(cells, key=lambda cell: -apart[cell])[:MOST_JUDGED]:
        reached = in_order(in_their_order, goals.start(divided(_pinned(whole, cell, np.nan))))
        count, gains = round(summed(reached[-1].after.moves)[cell]), now - _distances(reached)
        helped = np.flatnonzero(gains > np.maximum(WORTH_SAYING * now, 0.5))
        if len(helped) and count != whole.settled.pins[cell]:
            found.append((helped[0], -gains[helped[0]], cell, count))
    return [(cell, count) for *_, cell, count in sorted(found)]


def _distances(reached: list[Reached]) -> Floats:
    """[goal] the root of the sum of the squared shortfalls, in people."""
    return np.sqrt([sum((rows.shortfalls(each.after.moves) ** 2).sum() for rows in each.rows) for each in reached])


def _pinned(organisation: Organisation, cell: Cell, count: float) -> Organisation:
    pins = organisation.settled.pins.copy()
    pins[cell] = count
    return replace(organisation, settled=replace(organisation.settled, pins=pins))
