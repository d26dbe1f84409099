"""Dividing a total among departments, in fractions of people or in whole people."""

import numpy as np

from models.arrays import ratio
from models.base import Floats
from models.workforce.departments import shares_of


def share_capped(totals: Floats, weights: Floats, most: Floats) -> Floats:
    """Share `totals[grade]` in proportion to `weights[department, grade]`, passing what exceeds `most` to the others."""
    shares = np.minimum(totals * shares_of(weights), np.maximum(most, 0))
    return shares + (totals - shares.sum(axis=0)) * shares_of(np.maximum(most - shares, 0))


def share_by_need(total: float, need: Floats, most: Floats) -> Floats:
    """Share a total so that each department that gets some is left equally short of its need.

    A department gets clip(need + level, 0, most), with the one level at which those add up to the total.
    """
    most = np.clip(most, 0, total)
    breakpoints = np.sort(np.concatenate([-need, most - need]))
    totals = np.clip(need + breakpoints[:, None], 0, most).sum(axis=1)
    level = np.interp(total, totals, breakpoints)
    return np.clip(need + level, 0, most)


def share_whole(total: float, need: Floats, most: Floats) -> Floats:
    """Share a total in whole people, as near to each department's need as `most` allows, by the largest remainders.

    `most` is ignored if it leaves too little room for the total.
    """
    has_room = np.floor(np.maximum(most, 0)).sum() >= total
    most = np.floor(most) if has_room else np.full(len(most), np.inf)
    fractional = share_by_need(total, need, most)
    whole = np.floor(fractional + 1e-9)
    by_remainder = np.argsort(whole - fractional, kind="stable")
    whole[by_remainder[: round(total - whole.sum())]] += 1
    return whole


def share_whole_in_proportion(total: float, weights: Floats) -> Floats:
    """Share a total in whole people, in proportion to `weights[department]`."""
    return share_whole(total, weights * ratio(total, weights.sum()), np.full(len(weights), np.inf))


def share_around_pins(pins: Floats, total: float, need: Floats, most: Floats) -> Floats:
    """Share a total in whole people, serving each pinned department first. `pins[department]` is NaN where there is none.

    The rest goes to the other departments by their need, or to all if all are pinned.
    """
    is_free = np.isnan(pins)
    if is_free.all():
        return share_whole(total, need, most)
    pinned = np.nan_to_num(pins)
    shares = share_whole(min(pinned.sum(), round(total)), pinned, pinned)
    takes_the_rest = is_free if is_free.any() else np.ones(len(pins), bool)
    shares[takes_the_rest] += share_whole(total - shares.sum(), need[takes_the_rest], most[takes_the_rest])
    return shares
