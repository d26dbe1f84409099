"""What is asked for and not reached in each period, and what holds it back."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.arrays import ratio
from models.base import Floats
from models.workforce.futures import Futures
from models.workforce.goals import LAST_GOAL
from models.workforce.moves import HIRES
from models.workforce.obstacles import MISSED, Obstacle, ObstacleFinder
from models.workforce.projection import Path
from models.workforce.ranked import GoalOutcome, Rows
from models.workforce.search import Solution
from models.workforce.shape import people_at_the_mix
from models.workforce.targets import Target

NOTICEABLE = 1  # people, by which anything but a target must be missed to be named
OFF_MIX = 0.01  # of a grade, by which a stated share must be missed as well
LESS_SURE = 0.05  # by which the chance of keeping a target must fall short of the confidence asked for


@dataclass(frozen=True)
class Reason:
    """A goal that is not reached in one period, and why."""

    period: int  # from 0
    goal: str
    asked: float
    planned: float
    unit: float  # what one person comes to in the unit of `asked` and `planned`
    obstacles: list[Obstacle]  # the chief one first


class _Unmet(NamedTuple):
    """An unmet row as the planner is told of it."""

    goal: str
    asked: float
    planned: float


def misses_a_target(solution: Solution) -> bool:
    """Whether any stated target is missed on average, before rounding to whole people."""
    return any(_shortfalls(solution, target).max() > MISSED for target in solution.goals.stated)


def _shortfalls(solution: Solution, target: Target) -> Floats:
    """The people by which a target is missed on average, in each period that it is set for."""
    return solution.goals.rows_without_margin(target).shortfalls(solution.moves)


def breaks_a_ceiling_in_whole_people(solution: Solution, path: Path) -> bool:
    """Whether the rounded plan exceeds a department's ceiling by more than one person of its dearest grade.

    That happens when a department is to close, and its last few people are each alone in their grades.
    """
    organisation = solution.goals.organisation
    for target in solution.goals.stated:
        is_departments_ceiling = target.kind == "ceiling" and ": " in target.name
        if is_departments_ceiling:
            dearest = ratio((target.weights * organisation.opening_totals).sum(axis=0), organisation.opening).max()
            if path.excess(target)[: organisation.horizon].max() > dearest * (1 + MISSED):
                return True
    return False


def find_reasons(solution: Solution, path: Path, replanned: Futures) -> list[Reason]:
    """Every reason, by period and then in the order of the goals.

    `path` is the plan in whole people, and `replanned` its futures if it is adjusted in every period.
    """
    reasons: list[Reason] = []
    for outcome in solution.outcomes[1:]:  # the first is the rules'
        for rows in outcome.rows:
            if _is_reported(outcome, rows):
                reasons += _reasons_for_rows(solution, path, outcome, rows)
    explained = {(reason.period, reason.goal.removeprefix("margin: ")) for reason in reasons}
    for reason in _slow_to_catch_up(solution, replanned):
        if (reason.period, reason.goal.removeprefix("confidence: ")) not in explained:
            reasons.append(reason)
    return sorted(reasons, key=lambda reason: reason.period)


def _is_reported(outcome: GoalOutcome, rows: Rows) -> bool:
    if outcome.name == LAST_GOAL:
        return rows.name == "mix"
    return outcome.name not in ("shape", "dismissals")


def _slow_to_catch_up(solution: Solution, replanned: Futures) -> Iterator[Reason]:
    """Reasons for the targets that are kept less surely than was asked.

    Margins suppose that a bad period can be made good in the next, and limits on moves may not allow that.
    """
    organisation = solution.goals.organisation
    confidence = organisation.preferences.confidence
    for target, chances in zip(organisation.targets, replanned.chances, strict=True):
        if not target.importance or confidence <= 0.5:
            continue
        for period in range(1, organisation.horizon):
            if chances[period] > 1 - confidence + LESS_SURE:
                obstacles = [Obstacle("limits on catching up")]
                yield Reason(period, f"confidence: {target.name}", confidence, 1 - chances[period], np.nan, obstacles)


def _reasons_for_rows(solution: Solution, path: Path, outcome: GoalOutcome, rows: Rows) -> Iterator[Reason]:
    """A reason for each of these rows that falls noticeably short within the horizon."""
    targets = {target.name: target for target in solution.goals.stated}
    target = targets.get(rows.name) or targets.get(rows.name.removeprefix("margin: "))
    shortfalls = np.abs(rows.shortfalls(solution.moves))
    threshold = MISSED if rows.name in targets else NOTICEABLE
    is_short = (shortfalls > threshold) & (rows.periods < solution.goals.organisation.horizon)
    for row in np.flatnonzero(is_short).tolist():
        if target:
            unmet = _unmet_target(solution, path, target, rows, row)
        else:
            unmet = _unmet_row(solution, path, rows, row, shortfalls[row])
        if unmet:
            obstacles = ObstacleFinder(solution, path, outcome, rows, row).chief_first()
            yield Reason(int(rows.periods[row]), unmet.goal, unmet.asked, unmet.planned, rows.unit, obstacles)


def _unmet_target(solution: Solution, path: Path, target: Target, rows: Rows, row: int) -> _Unmet | None:
    """A target that is missed on average, or the margin of one that is not."""
    period = rows.periods[row]
    is_missed = _shortfalls(solution, target)[row] > MISSED
    is_margin = rows.name != target.name
    if is_missed and not is_margin:
        return _Unmet(rows.name, target.goals[period], path.expected(target)[period])
    if is_margin and not is_missed:
        return _Unmet(rows.name, solution.margins.wanted[target.name][period], -path.excess(target)[period])
    return None


def _unmet_row(solution: Solution, path: Path, rows: Rows, row: int, shortfall: float) -> _Unmet | None:
    """The name and the figures of a row that is not a target's, or None if it is not worth reporting."""
    organisation = solution.goals.organisation
    establishment = organisation.establishment
    period = rows.periods[row]

    if rows.families is not None:  # a family's posts
        families = organisation.families
        family = rows.families[row]
        asked = families.sums(establishment.posts[period] * organisation.counted_in_family)[family]
        planned = families.sums(path.people[period] * organisation.counted_in_family)[family]
        return _Unmet(f"posts: {families.names[family]}", asked, planned) if shortfall > OFF_MIX * asked else None

    if rows.grades is None and rows.is_equation:  # the establishment's total, or demand
        return _Unmet(rows.name, establishment.totals[period], path.people[period] @ establishment.counted)

    if rows.grades is None:  # an even intake
        planned = solution.moves[HIRES, period] @ organisation.gross_per_net[HIRES]
        side = np.sign(rows.excess.slopes[[row]].sum())
        return _Unmet(rows.name, planned - side * shortfall, planned)

    grade = rows.grades[row]
    name = organisation.parameters.names[grade]
    if rows.name == "posts":
        return _Unmet(f"posts: {name}", establishment.posts[period, grade], path.people[period, grade])

    # What remains is a grade's share of the mix.
    if establishment.by_grade:
        return None
    asked = people_at_the_mix(organisation, path)[period, grade]
    allowed = OFF_MIX if establishment.stated_grades[grade] else organisation.preferences.shape_tolerance - OFF_MIX
    return _Unmet(f"mix: {name}", asked, path.people[period, grade]) if shortfall > allowed * asked else None
