"""Other plans to set beside the one that was found. None of them changes it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from models.workforce.moves import DISMISSALS, HIRES, Bounds
from models.workforce.organisation import Establishment, Organisation
from models.workforce.projection import Path
from models.workforce.shape import share_misplaced
from models.workforce.solver import Result, SimulatedPlan, solve
from models.workforce.summing import whole_path

DEPARTED = 0.02  # a plan that keeps the shape is shown once this share of all people are out of the mix


def as_usual(result: Result) -> SimulatedPlan:
    """The plan of hiring and promoting at the recent pace, within the limits."""
    organisation = result.organisation.whole
    limits = organisation.limits
    usual = organisation.usual
    recent_pace = np.array([usual.hires, usual.promotions, np.zeros_like(usual.hires)])
    moves = np.minimum(recent_pace[:, None], limits.by_grade)
    moves[HIRES] *= ~limits.frozen
    bounds = Bounds(np.zeros(moves.shape), limits.by_grade)
    for limit in organisation.joint_limits:
        for period, planned in enumerate(moves[limit.kind]):
            moves[limit.kind, period] = limit.fit(planned, bounds, period)
    # Rounding the running totals keeps a pace of less than one person a period.
    moves = np.diff(np.round(moves.cumsum(axis=1)), axis=1, prepend=0)
    moves[HIRES] = np.maximum(moves[HIRES], organisation.settled.starters)
    return result.simulator.simulate_plan(result.organisation.spread_over_parts(moves))


def in_the_same_shape(result: Result) -> SimulatedPlan | None:
    """A plan of the same size that ignores the targets, or None unless the targets took the plan away from the shape."""
    organisation = result.organisation.whole
    path = whole_path(result.organisation, result.plan.path)
    departure = share_misplaced(organisation, path).max()
    has_targets = any(target.importance for target in result.organisation.targets)
    if not has_targets or organisation.settled.pinned.any() or departure < DEPARTED:
        return None
    same_shape = solve(_without_targets(organisation, path), runs=1).plan.path
    if share_misplaced(organisation, same_shape).max() >= departure - DEPARTED / 2:
        return None
    return result.simulator.simulate_plan(result.organisation.spread_over_parts(same_shape.moves))


def _without_targets(organisation: Organisation, path: Path) -> Organisation:
    """The organisation with no targets or spans, asked for a path's family sizes and held to its dismissals."""
    families = organisation.families
    posts = families.shares(organisation.establishment.posts) * families.family_totals(path.people)
    no_span = {"span": None, "supervises": ()}
    grades = tuple(grade.model_copy(update=no_span) for grade in organisation.parameters.grades)
    pins = organisation.settled.pins.copy()
    pins[DISMISSALS] = np.where(path.moves[DISMISSALS] > 0, path.moves[DISMISSALS].round(), np.nan)
    return replace(
        organisation,
        parameters=organisation.parameters.model_copy(update={"grades": grades}),
        stated=(),
        more_targets=(),
        departments=None,
        establishment=Establishment(posts, np.ones(len(grades)), organisation.establishment.stated_grades),
        settled=replace(organisation.settled, pins=pins),
    )


@dataclass(frozen=True)
class DismissalOption:
    confidence: float | None  # the `dismissal_confidence` of this option, or None if it allows no dismissals
    result: Result


def dismissal_options(result: Result) -> Iterator[DismissalOption]:
    """Plans from no dismissals to as many as make the ceilings as safe as `confidence` asks, with the plan itself among them.

    Jaillet, Loke and Sim trace the same trade-off in their Figures 11 and 12, by varying the weight on dismissals.
    """
    organisation = result.organisation.whole
    preferences = result.organisation.preferences
    seed = result.simulator.seed
    has_ceiling = any(target.importance and target.kind == "ceiling" for target in result.organisation.targets)
    if organisation.bounds.fixed[DISMISSALS].all() or not has_ceiling:
        return

    chosen_dismissals = (result.plan.path.moves - result.organisation.bounds.least)[DISMISSALS]
    if chosen_dismissals.any():
        by_grade = organisation.limits.by_grade.copy()
        by_grade[DISMISSALS] = 0
        none_allowed = replace(organisation, limits=replace(organisation.limits, by_grade=by_grade))
        yield DismissalOption(None, solve(none_allowed, seed))
    else:
        yield DismissalOption(None, result)

    levels = {0.5, (0.5 + preferences.confidence) / 2, preferences.confidence, preferences.dismissal_confidence}
    for level in sorted(levels):
        if level == preferences.dismissal_confidence:
            yield DismissalOption(level, result)
        else:
            changed = replace(organisation, preferences=replace(preferences, dismissal_confidence=level))
            yield DismissalOption(level, solve(changed, seed))
