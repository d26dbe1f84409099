"""Other plans to set beside the one that was found. None of them changes it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from models.workforce.moves import DISMISSALS, HIRES, Bounds
from models.workforce.organisation import Establishment
from models.workforce.shape import misplaced
from models.workforce.solver import Outlook, Result, solve
from models.workforce.summing import whole_path

DEPARTED = 0.02  # of all people out of the mix, from which a plan that keeps the shape is worth showing


def as_usual(result: Result) -> Outlook:
    """Carrying on at the recent pace, within the limits."""
    organisation = result.organisation.whole
    limits, usual = organisation.limits, organisation.usual
    lately = np.array([usual.hires, usual.promotions, np.zeros_like(usual.hires)])
    moves = np.minimum(lately[:, None], limits.by_grade)
    moves[HIRES] *= ~limits.frozen
    bounds = Bounds(np.zeros(moves.shape), limits.by_grade)
    for limit in organisation.joint_limits:
        for period, planned in enumerate(moves[limit.kind]):
            moves[limit.kind, period] = limit.fitting(planned, bounds, period)
    moves = np.diff(np.round(moves.cumsum(axis=1)), axis=1, prepend=0)
    moves[HIRES] = np.maximum(moves[HIRES], organisation.settled.starters)
    return result.chance.outlook(result.organisation.spread(moves))


def in_the_same_shape(result: Result) -> Outlook | None:
    """A plan of the same size that ignores the targets. Only where it is they that took the plan away from the shape."""
    organisation, path = result.organisation.whole, whole_path(result.organisation, result.plan.path)
    departure = misplaced(organisation, path).max()
    has_targets = any(target.importance for target in result.organisation.targets)
    if not has_targets or organisation.settled.pinned.any() or departure < DEPARTED:
        return None
    posts = organisation.families.shares(organisation.establishment.posts) * organisation.families.own_sums(path.people)
    grades = tuple(each.model_copy(update={"span": None, "supervises": ()}) for each in organisation.parameters.grades)
    pins = organisation.settled.pins.copy()
    pins[DISMISSALS] = np.where(path.moves[DISMISSALS] > 0, path.moves[DISMISSALS].round(), np.nan)
    without_targets = replace(
        organisation,
        parameters=organisation.parameters.model_copy(update={"grades": grades}),
        stated=(),
        more_targets=(),
        departments=None,
        establishment=Establishment(posts, np.ones(len(grades)), organisation.establishment.stated_grades),
        settled=replace(organisation.settled, pins=pins),
    )
    kept = solve(without_targets, runs=1).plan.path
    if misplaced(organisation, kept).max() >= departure - DEPARTED / 2:
        return None
    return result.chance.outlook(result.organisation.spread(kept.moves))


@dataclass(frozen=True)
class DismissalOption:
    confidence: float | None  # of keeping the ceilings, which dismissals are made for; None where none is allowed
    result: Result


def dismissal_options(result: Result) -> Iterator[DismissalOption]:
    """From no dismissals to as many as make the ceilings as safe as `confidence` asks, with the plan itself among them.

    Jaillet, Loke and Sim trace the same trade-off in their Figures 11 and 12, by varying the weight on dismissals.
    """
    organisation, preferences = result.organisation.whole, result.organisation.preferences
    has_ceiling = any(target.importance and target.kind == "ceiling" for target in result.organisation.targets)
    if organisation.bounds.fixed[DISMISSALS].all() or not has_ceiling:
        return

    def dismisses(other: Result) -> bool:
        return bool((other.plan.path.moves - other.organisation.bounds.least)[DISMISSALS].any())

    by_grade = organisation.limits.by_grade.copy()
    by_grade[DISMISSALS] = 0
    none_allowed = replace(organisation, limits=replace(organisation.limits, by_grade=by_grade))
    yield DismissalOption(None, solve(none_allowed, result.chance.seed) if dismisses(result) else result)
    levels = {0.5, (0.5 + preferences.confidence) / 2, preferences.confidence, preferences.dismissal_confidence}
    for level in sorted(levels):
        changed = replace(organisation, preferences=replace(preferences, dismissal_confidence=level))
        is_own = level == preferences.dismissal_confidence
        yield DismissalOption(level, result if is_own else solve(changed, result.chance.seed))
