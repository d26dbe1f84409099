"""The few changes to a planner's own figures that would help most, judged by the goals in their order."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from threadpoolctl import threadpool_limits

from models.base import Floats
from models.workforce.moves import Cell
from models.workforce.organisation import Organisation
from models.workforce.parts import divided
from models.workforce.ranked import GoalOutcome, solve_in_order
from models.workforce.solver import Result, solve

MOST_CHANGES = 3
MOST_SCREENED = 4  # candidates for each change that are tested on the plan's own programmes
MOST_SOLVED = 2  # of those, the most that are then tested by planning again
NOISE = 0.01  # in a simulated chance
WORTH_SAYING = 0.01  # of a goal's distance from being met, and at least half a person


@dataclass(frozen=True)
class Improvement:
    cell: Cell
    count: float
    result: Result  # with this change and those before it


def improvements(pinned: Result, unpinned: Result) -> Iterator[Improvement]:
    """Leave one pinned figure at a time to the plan, and then pin it at what the plan makes it.

    A change is passed over if it makes a miss likelier than it is both now and without any pins.
    """
    is_pinned = pinned.organisation.whole.settled.pinned
    cells = [(kind, period, grade) for kind, period, grade in np.argwhere(is_pinned).tolist()]
    current = pinned
    for _ in range(min(MOST_CHANGES, len(cells))):
        improvement = _best_safe_change(current, unpinned, cells)
        if improvement is None:
            return
        cells.remove(improvement.cell)
        current = improvement.result
        yield improvement


def _best_safe_change(current: Result, unpinned: Result, cells: list[Cell]) -> Improvement | None:
    highest_allowed = max(current.highest_chance or 0, unpinned.highest_chance or 0) + NOISE
    for cell, count in _helpful_changes(current, unpinned, cells)[:MOST_SOLVED]:
        result = solve(_with_pin(current.organisation.whole, cell, count), current.simulator.seed)
        if (result.highest_chance or 0) <= highest_allowed:
            moves = result.organisation.sum_over_parts(result.plan.path.moves)
            return Improvement(cell, round(moves[cell]), result)
    return None


@threadpool_limits.wrap(limits=1)
def _helpful_changes(current: Result, unpinned: Result, cells: list[Cell]) -> list[tuple[Cell, float]]:
    """New counts for pinned cells, those that help the highest goal first.

    Only the cells that are furthest from the unpinned plan's are screened.
    """
    organisation = current.organisation
    goals = current.solution.goals
    ranked_goals = goals.by_priority(current.solution.margins)
    distances = _distances(current.solution.outcomes)
    differences = np.abs(organisation.sum_over_parts(current.plan.path.moves - unpinned.plan.path.moves))
    changes = []
    for cell in sorted(cells, key=lambda cell: -differences[cell])[:MOST_SCREENED]:
        without_the_pin = divided(_with_pin(organisation.whole, cell, np.nan))
        outcomes = solve_in_order(ranked_goals, goals.initial_region(without_the_pin))
        count = round(organisation.sum_over_parts(outcomes[-1].region.moves)[cell])
        gains = distances - _distances(outcomes)
        goals_helped = np.flatnonzero(gains > np.maximum(WORTH_SAYING * distances, 0.5))
        if len(goals_helped) and count != organisation.whole.settled.pins[cell]:
            highest_goal = goals_helped[0]
            changes.append((highest_goal, -gains[highest_goal], cell, count))
    return [(cell, count) for _, _, cell, count in sorted(changes)]


def _distances(outcomes: list[GoalOutcome]) -> Floats:
    """How far each goal is from being met, in people: the root of the sum of its squared shortfalls."""
    sums_of_squares = []
    for outcome in outcomes:
        sums_of_squares.append(sum((rows.shortfalls(outcome.region.moves) ** 2).sum() for rows in outcome.rows))
    return np.sqrt(sums_of_squares)


def _with_pin(organisation: Organisation, cell: Cell, count: float) -> Organisation:
    pins = organisation.settled.pins.copy()
    pins[cell] = count
    return replace(organisation, settled=replace(organisation.settled, pins=pins))
