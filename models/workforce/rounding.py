"""From a plan in fractions of people to one in whole people."""

import numpy as np

from models.arrays import ratio
from models.base import Flags, Floats
from models.workforce.moves import DISMISSALS, HIRES, PROMOTIONS, Bounds
from models.workforce.organisation import Organisation
from models.workforce.projection import Path, Projection

NO_MOVE = 0.01  # people; less than this is what a solver leaves of zero


def whole_people(organisation: Organisation, projection: Projection, worth: Floats) -> Floats:
    """Round from the top grade down, carrying what is left over, so that each grade and the total stay within about a person.

    `worth[period, grade]` is what one person adds to the total that matters most. Rounding adds no kind of move to a period
    and grade that had none, so it never hires while dismissing. Nor does it leave a place empty where all were filled.
    """
    path, (_, periods, grades) = projection.path, projection.path.moves.shape
    least, most = organisation.bounds.least.copy(), organisation.bounds.most
    least[HIRES] = np.where(path.moves > most - NO_MOVE, most, least)[HIRES]
    most = np.where(path.moves > least + NO_MOVE, most, least)
    moves, short, owed = np.zeros(most.shape), np.zeros(grades), np.zeros(grades)
    for period in range(periods):
        bounds, wanted = Bounds(least[:, period], most[:, period]), path.moves[:, period]
        now = moves[:, period]
        short *= 1 - ratio(path.exits[period], path.before[period])
        present = np.floor(_there_to_dismiss(path, period) - short + 1e-6)
        bounds.most[DISMISSALS] = np.clip(present, bounds.least[DISMISSALS], bounds.most[DISMISSALS])
        for in_part in organisation.families.in_part:
            now[DISMISSALS, in_part] = _dismissals(wanted[DISMISSALS], short, worth[period] * in_part, bounds)[in_part]
        short += now[DISMISSALS] - wanted[DISMISSALS]
        room = projection.room[period].copy()
        for grade in reversed(range(grades)):
            (hires, promotions, _), sources = wanted[:, grade], path.sources[period, grade]
            able = min(bounds.most[PROMOTIONS, grade], np.floor(room[sources > 0].sum() + 1e-6))
            needed = max(np.floor(hires + promotions + short[grade] + 0.5), 0)
            fewest_hires, most_hires = bounds.least[HIRES, grade], bounds.most[HIRES, grade]
            promoted = np.clip(np.floor(promotions + owed[grade] + 0.5), needed - most_hires, needed - fewest_hires)
            promoted = max(min(promoted, able), bounds.least[PROMOTIONS, grade])
            hired = np.clip(needed - promoted, fewest_hires, most_hires)
            now[[HIRES, PROMOTIONS], grade] = hired, promoted
            short[grade] += hires + promotions - hired - promoted
            owed[grade] += promotions - promoted
            short += (promoted - promotions) * sources
            room = np.maximum(room - promoted * sources, 0)
        # In each family, the grade that hires most also makes up the total.
        for ladder in organisation.families.ladders:
            grade = ladder.start + int(np.argmax((wanted - bounds.least)[HIRES, ladder]))
            hired = now[HIRES, grade] + np.round(short[ladder].sum())
            hired = np.clip(hired, bounds.least[HIRES, grade], bounds.most[HIRES, grade])
            short[grade] -= hired - now[HIRES, grade]
            now[HIRES, grade] = hired
        if organisation.families.parts > 1:
            for in_part in organisation.families.in_part:
                _make_up_the_total(now[HIRES], short, in_part, bounds)
        cut = _beyond_the_joint_limits(organisation, period, now, wanted)
        now -= cut
        short += cut[HIRES] + cut[PROMOTIONS] - cut[PROMOTIONS] @ path.sources[period] - cut[DISMISSALS]
    return moves


def _make_up_the_total(hires: Floats, short: Floats, grades: Flags, bounds: Bounds) -> None:
    """Change `hires[grade]` and `short[grade]`, a person at a time, until these grades together are within half a person.

    A department may have a dozen families of a few people, whose rounding would add up to more than its margin.
    """
    while abs(total := short[grades].sum()) > 0.5:
        step = np.sign(total)
        may_change = grades & (bounds.least[HIRES] <= hires + step) & (hires + step <= bounds.most[HIRES])
        if not may_change.any():
            return
        grade = np.argmax(np.where(may_change, step * short, -np.inf))
        hires[grade] += step
        short[grade] -= step


def _dismissals(wanted: Floats, short: Floats, worth: Floats, bounds: Bounds) -> Floats:
    """[grade] from the grade whose people are worth most, each making up for the rounding of those before."""
    whole, left_over = np.zeros(len(wanted)), -short @ worth
    for grade in np.argsort(-worth, kind="stable"):
        aim = np.floor(wanted[grade] + ratio(left_over, worth[grade]) + 0.5)
        whole[grade] = np.clip(aim, bounds.least[DISMISSALS, grade], bounds.most[DISMISSALS, grade])
        left_over += (wanted[grade] - whole[grade]) * worth[grade]
    # What a grade of one or two could not give falls on those that dismiss most.
    while (may_take_more := (whole < bounds.most[DISMISSALS]) & (worth > 0) & (worth < 2 * left_over)).any():
        grade = np.argmax(np.where(may_take_more, wanted / (whole + 1), -1))
        whole[grade] += 1
        left_over -= worth[grade]
    return whole


def _there_to_dismiss(path: Path, period: int) -> Floats:
    """[grade] people on average, once the period's leavers and movers have gone."""
    promoted_out = path.moves[PROMOTIONS, period] @ path.sources[period]
    return path.before[period] - path.exits[period] - promoted_out - path.demotions[period].sum(axis=0)


def _beyond_the_joint_limits(organisation: Organisation, period: int, rounded: Floats, wanted: Floats) -> Floats:
    """[kind, grade] the moves to take back, from those rounded up furthest, where rounding has passed a joint limit.

    They are negative where it has fallen short of a pinned total.
    """
    cut = np.zeros(rounded.shape)
    for limit in organisation.joint_limits:
        kind, most = limit.kind, np.ceil(limit.most[period] - 1e-6)
        while np.round((kept := rounded[kind] - cut[kind]) * limit.counted).sum() > most:
            may_go = (kept > organisation.bounds.least[kind, period]) & (limit.counted > 0)
            if not may_go.any():
                break
            cut[kind, np.argmax(np.where(may_go, kept - wanted[kind], -np.inf))] += 1
        may_come = ~organisation.bounds.fixed[kind, period] & (limit.counted > 0)
        while limit.least is not None and (kept := rounded[kind] - cut[kind]) @ limit.counted < limit.least[period]:
            cut[kind, np.argmin(np.where(may_come, kept - wanted[kind], np.inf))] -= 1
    return cut
