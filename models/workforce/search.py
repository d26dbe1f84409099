"""Finding the steady plan in fractions of people.

Who is promoted depends a little on earlier moves. So the programme is solved with that pattern held fixed, the pattern is
taken again from the answer, and so on until the plan is the best under its own pattern. What the answer shows to be tight, a
budget, a limit or a target, is then weighed as such, and it is solved again.
"""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from models.base import Flags, Floats, proven
from models.estimation.loess import ratio
from models.workforce.easing import Blame, conflicts
from models.workforce.futures import Futures
from models.workforce.least_cost import least_cost
from models.workforce.objective import SAFE, Stance, linear_totals, objective, risks
from models.workforce.organisation import DISMISSALS, HIRES, PROMOTIONS, Organisation, apart
from models.workforce.projection import Path, Projection, project

MOST_ROUNDS = 8
PROVEN = 1e-3  # a tenth of a point of chance
SPAN_MARGIN = 1.3  # standard deviations, or one chance in ten
WIDE_MARGIN = 0.025
OTHER_MIX, OUT_OF_MIX = 0.012, 0.005  # of all people: more than a period's luck, and more than rounding
FIRM = 25  # times the weight on a settled size, where the shape must not bend it at all
SHORT, PRESSING = 0.01, 0.1  # of the need, and the risk from which a year's budget is taken to be the cause


@dataclass(frozen=True)
class Found:
    best: Projection
    cost: float
    bound: float
    blame: Blame
    stance: Stance
    pressed: bool


def search(organisation: Organisation, start: Projection, futures: Futures) -> Found:
    """From any plausible plan, whose futures give the spread of each target."""
    horizon, targets = organisation.parameters.horizon, organisation.targets
    spreads = _spreads(organisation, futures)
    need = np.maximum((futures.people @ organisation.need.frontline).std(axis=1), 0.5) if organisation.need else None
    importance, is_span = np.array([(target.importance, target.name.startswith("span: ")) for target in targets]).T
    # The totals settle the size first, and then the spans have their say.
    stance = Stance(
        spreads,
        importance * (1 - is_span),
        np.full(len(targets), -np.inf),
        need,
        most_frontline=_most_frontline(organisation),
    )
    stance, (best, cost, bound) = _sized(organisation, start, _within_reach(organisation, start, stance), futures)
    squeezed, (larger, smaller) = _squeezed(organisation, best, stance), _intake(organisation, best.path)
    if squeezed.any() or larger.any() or smaller.any():
        stance = replace(stance, squeezed=squeezed if squeezed.any() else None, larger=larger, smaller=smaller)
        best, cost, bound = optimise(organisation, best, stance)
    each = _risks(organisation, best, spreads)
    missed = (each[:horizon] > 1).any(axis=0)
    blame = conflicts(organisation, best) if missed.any() else Blame()
    insisted = np.where(_hopeless(organisation, blame), -np.inf, is_span * SPAN_MARGIN)
    if (missed * (1 - is_span) * np.isfinite(insisted)).any():
        stance = replace(stance, insisted=insisted)
        best, cost, bound = optimise(organisation, best, stance)
    spans_press = (_risks(organisation, best, spreads) * is_span > 0).any()
    if missed.any() or spans_press:
        size, (more, fewer) = best.path.people.sum(axis=1) if spans_press else None, _intake(organisation, best.path)
        stance = replace(stance, importance=importance, insisted=insisted, size=size)
        stance = replace(stance, larger=larger | more, smaller=smaller | fewer)
        best, cost, bound = optimise(organisation, best, stance)
    if (closed := _one_way(organisation, best.path)) is not None:
        best, cost, bound = optimise(organisation, best, stance := replace(stance, closed=closed))
    return Found(best, cost, bound, blame, stance, bool((each > 0).any()))


def _within_reach(organisation: Organisation, start: Projection, stance: Stance) -> Stance:
    """A mix that is out of reach would be chased by changing the size.

    So the size is held firmly. Where a target or demand must be free to move it, the nearest mix at that size is the aim.
    """
    capped = (organisation.holding[:2, -1] > organisation.standing_limits[:2] - 0.5).all(axis=0)
    if not (capped.any() or apart(organisation.opening, organisation.mix).max() > OTHER_MIX):
        return stance
    held = replace(stance, size=organisation.size, firmness=FIRM)
    nearest = optimise(organisation, start, replace(held, importance=0 * stance.importance))[0]
    people = nearest.path.people
    if apart(people, organisation.mix).max() <= OUT_OF_MIX:
        return stance
    pulled = organisation.need or (_risks(organisation, nearest, stance.spreads) * stance.importance > 0).any()
    return replace(stance, mix=ratio(people, people.sum(axis=1, keepdims=True))) if pulled else held


def _sized(
    organisation: Organisation, start: Projection, stance: Stance, futures: Futures
) -> tuple[Stance, tuple[Projection, float, float]]:
    """Ceilings alone would buy their last points of safety with any cut in staff, and floors alone with any growth.

    So their margin is narrowed where it would take over `WIDE_MARGIN` of all people, to one chance in twelve at the most.
    """
    ceilings, floors = np.array([(target.is_ceiling, target.sign < 0) for target in organisation.targets]).T

    def both_press(projection: Projection) -> bool:
        pressing = _risks(organisation, projection, stance.spreads) > 0
        return bool(pressing[:, ceilings].any() and pressing[:, floors].any())

    if not (organisation.need or both_press(start)):
        margin = SAFE * futures.people.sum(axis=2).std(axis=1)  # [period] people
        share = np.clip(ratio(WIDE_MARGIN * organisation.size, margin, 1), 0.5, 1)
        sparing = replace(stance, spreads=stance.spreads * np.where((ceilings | floors)[:, None], share, 1))
        if not both_press((found := optimise(organisation, start, sparing))[0]):
            return sparing, found
    return stance, optimise(organisation, start, stance)


def _one_way(organisation: Organisation, path: Path) -> Flags | None:
    """[kind, period, grade] the moves to stop, if a grade would dismiss some people in a period and choose to take others in."""
    chosen = path.moves - organisation.bounds[0]
    coming, going = chosen[HIRES] + chosen[PROMOTIONS], chosen[DISMISSALS]
    shrinking = going > coming + 0.01
    return np.array([shrinking, shrinking, ~shrinking]) if (np.minimum(coming, going) > 0.1).any() else None


def _hopeless(organisation: Organisation, blame: Blame) -> list[bool]:
    """[target] those that the shape does not give way to, as that would gain nothing.

    Ceilings that are out of reach by themselves are not among them: hiring to keep the shape would only break them further.
    Nor are floors that standing limits put out of reach, as the room that the limits leave should then be used.
    """
    names = {conflict.target for conflict in blame.conflicts}
    blamed = [each for each in organisation.targets if each.name in names]
    by_limits = blame.rules and not organisation.parameters.hiring_freeze
    one_sided = all(each.is_ceiling for each in blamed) or (by_limits and all(each.sign < 0 for each in blamed))
    return [each.name in names and not one_sided for each in organisation.targets]


def _most_frontline(organisation: Organisation) -> Floats | None:
    """[period] the need, or those who are there anyway. None where intake is capped, as it must then run ahead of a peak."""
    need, grades = organisation.need, organisation.parameters.grades
    if not need or any(grade.outside_hires for grade in compress(grades, need.frontline)):
        return None
    moves = organisation.holding.copy()
    moves[HIRES] *= 1 - need.frontline
    anyway = project(organisation, np.clip(moves, *organisation.bounds)).path.people @ need.frontline
    return np.maximum(need.people, anyway) + 1


def _intake(organisation: Organisation, path: Path) -> tuple[Flags, Flags]:
    """[grade] the training grades that feed one whose outside hires are at their limit; and at none. Freezes apart."""
    after = slice(organisation.parameters.hiring_freeze, None)
    hires, most = path.moves[HIRES, after], organisation.limits[HIRES, after]
    trains_for = organisation.usual.trains_for
    return (most - hires < 0.5).any(axis=0) @ trains_for, (hires < 0.5).any(axis=0) @ trains_for


def _risks(organisation: Organisation, projection: Projection, spreads: Floats) -> Floats:
    """[period, target] over 0 where a stated target is not safe, and over 1 where it is missed on average."""
    stated = [target.importance > 0 for target in organisation.targets]
    return risks(organisation, linear_totals(projection), spreads) @ np.append(projection.path.moves, 1) * stated


def _squeezed(organisation: Organisation, projection: Projection, stance: Stance) -> Floats:
    """[period, period] 1 where both lie in a year whose budget holds the frontline under the need."""
    together, each = np.zeros((organisation.periods,) * 2), _risks(organisation, projection, stance.spreads)
    if need := organisation.need:
        short = projection.path.people @ need.frontline < (1 - SHORT) * need.people
        for target, risk in zip(organisation.targets, each.T, strict=True):
            if target.tally is not None:
                alike = (target.tally.over[:, None] == target.tally.over).all(axis=2) & (risk > PRESSING)
                together += alike & (alike @ short)[:, None]
    return together


def optimise(organisation: Organisation, start: Projection, stance: Stance) -> tuple[Projection, float, float]:
    """The best plan in fractions of people, its cost, and a lower bound on that of any plan with its pattern of promotion."""
    projection, bounds = start, stance.bounds(organisation)
    for round_ in range(MOST_ROUNDS + 1):
        terms = objective(organisation, projection, stance)
        moves, prices = least_cost(terms, *bounds, near=projection.path.moves)
        cost = terms.cost(projection.path.moves)
        if round_ == MOST_ROUNDS or (round_ and cost - terms.cost(moves) < PROVEN / 10 * (1 + cost)):
            break
        projection = project(organisation, moves, with_effects=True)
    return projection, cost, proven(max(terms.floor(prices, *bounds), 0), cost)


def _spreads(organisation: Organisation, futures: Futures) -> Floats:
    """[target, period] standard deviations, never under half of what one person adds."""
    each = [
        np.abs((target.weights[..., None] * organisation.values).sum(axis=0)).mean() for target in organisation.targets
    ]
    return np.maximum(futures.counts.std(axis=2), np.array(each)[:, None] / 2 + 1e-9)
