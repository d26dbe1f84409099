"""What is asked for and not reached in each period, and what holds it back."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from models.arrays import ratio
from models.workforce.futures import Futures
from models.workforce.goals import LAST
from models.workforce.moves import HIRES
from models.workforce.obstacles import MISSED, Obstacle, Obstacles
from models.workforce.projection import Path
from models.workforce.ranked import Reached, Rows
from models.workforce.search import Found
from models.workforce.shape import in_the_mix

NOTICEABLE = 1  # people, by which anything but a target must be missed to be named
OFF_MIX = 0.01  # of a grade, by which a stated share must be missed as well
LESS_SURE = 0.05  # by which the chance of keeping a target must fall short of the confidence asked for


@dataclass(frozen=True)
class Reason:
    period: int  # from 0
    goal: str
    asked: float
    planned: float
    unit: float  # what one person comes to in those two figures
    obstacles: list[Obstacle]  # the chief one first


def misses_a_target(found: Found) -> bool:
    """On average, before rounding to whole people."""
    return any(found.goals.within_the_plan(each).shortfalls(found.moves).max() > MISSED for each in found.goals.stated)


def breaks_a_ceiling_in_whole_people(found: Found, path: Path) -> bool:
    """A department's, by more than its dearest person, as when it is to close and its last few are each alone in their grades."""
    organisation = found.goals.organisation
    for ceiling in (each for each in found.goals.stated if each.kind == "ceiling" and ": " in each.name):
        dearest = ratio((ceiling.weights * organisation.opening_totals).sum(axis=0), organisation.opening).max()
        if path.excess(ceiling)[: organisation.horizon].max() > dearest * (1 + MISSED):
            return True
    return False


def reasons(found: Found, path: Path, replanned: Futures) -> list[Reason]:
    """By period, and within that in the order of the goals. `path` is the plan in whole people, with its `replanned` futures."""
    explained = []
    for reached in found.reached[1:]:
        for rows in reached.rows:
            for row, goal, asked, planned in _not_reached(found, path, reached, rows):
                obstacles = Obstacles(found, path, reached, rows, row).chief_first()
                explained.append(Reason(int(rows.periods[row]), goal, asked, planned, rows.unit, obstacles))
    named = {(reason.period, reason.goal.removeprefix("margin: ")) for reason in explained}
    for reason in _slow_to_catch_up(found, replanned):
        if (reason.period, reason.goal.removeprefix("confidence: ")) not in named:
            explained.append(reason)
    return sorted(explained, key=lambda reason: reason.period)


def _slow_to_catch_up(found: Found, replanned: Futures) -> Iterator[Reason]:
    """Margins suppose that a bad period can be made good in the next. Limits on moves may not let it."""
    organisation, confidence = found.goals.organisation, found.goals.preferences.confidence
    for target, chances in zip(organisation.targets, replanned.chances, strict=True):
        for period in range(1, organisation.horizon) if target.importance and confidence > 0.5 else ():
            if chances[period] > 1 - confidence + LESS_SURE:
                obstacles = [Obstacle("limits on catching up")]
                yield Reason(period, f"confidence: {target.name}", confidence, 1 - chances[period], np.nan, obstacles)


def _not_reached(found: Found, path: Path, reached: Reached, rows: Rows) -> Iterator[tuple[int, str, float, float]]:
    """Each row that falls short within the horizon, with its name and the figures asked for and planned."""
    organisation, targets = found.goals.organisation, {target.name: target for target in found.goals.stated}
    establishment, names = organisation.establishment, organisation.parameters.names
    if reached.name in ("shape", "dismissals") or (reached.name == LAST and rows.name != "mix"):
        return
    shortfalls = np.abs(rows.shortfalls(found.moves))
    least = MISSED if rows.name in targets else NOTICEABLE
    for row in np.flatnonzero((shortfalls > least) & (rows.periods < organisation.horizon)).tolist():
        period = rows.periods[row]
        if target := targets.get(rows.name):
            if found.goals.within_the_plan(target).shortfalls(found.moves)[row] > MISSED:
                yield row, rows.name, target.goals[period], path.expected(target)[period]
        elif target := targets.get(rows.name.removeprefix("margin: ")):
            if found.goals.within_the_plan(target).shortfalls(found.moves)[row] <= MISSED:
                yield row, rows.name, found.margins.wanted[target.name][period], -path.excess(target)[period]
        elif rows.families is not None:
            family, counted = rows.families[row], organisation.counted_in_family
            asked, planned = (
                organisation.families.sums(each[period] * counted)[family]
                for each in (establishment.posts, path.people)
            )
            if shortfalls[row] > OFF_MIX * asked:
                yield row, f"posts: {organisation.families.names[family]}", asked, planned
        elif rows.grades is None and rows.exact:
            yield row, rows.name, establishment.totals[period], path.people[period] @ establishment.counted
        elif rows.grades is None:  # the intake
            planned = found.moves[HIRES, period] @ organisation.gross[HIRES]
            side = np.sign(rows.excess.slopes[[row]].sum())
            yield row, rows.name, planned - side * shortfalls[row], planned
        elif rows.name == "posts":
            cell = period, rows.grades[row]
            yield row, f"posts: {names[cell[1]]}", establishment.posts[cell], path.people[cell]
        elif not establishment.by_grade:
            cell = period, rows.grades[row]
            asked, is_stated = in_the_mix(organisation, path)[cell], establishment.stated_grades[cell[1]]
            allowed = OFF_MIX if is_stated else organisation.preferences.shape_tolerance - OFF_MIX
            if shortfalls[row] > allowed * asked:
                yield row, f"mix: {names[cell[1]]}", asked, path.people[cell]
