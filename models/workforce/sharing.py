"""Sharing a plan among departments, so that they add up to it exactly.

Each department loses people at its own rate, and sends and receives transfers as it has done. Hires and promotions then go
where they bring the departments to their shares of each grade: those of their posts, or else today's.
"""

from dataclasses import replace

import numpy as np

from models.arrays import ratio
from models.base import Floats
from models.workforce.departments import Departments, shares_of
from models.workforce.moves import DISMISSALS, HIRES, PROMOTIONS
from models.workforce.projection import Path


def share_out(whole: Path, departments: Departments) -> list[Path]:
    """The plan's own transfers are to and from departments other than these."""
    people, aims, rows = departments.people.astype(float), departments.shares * whole.people, []
    if posts := departments.posts:  # one that has too many people takes in nobody
        aims = np.where(posts.levels > posts.asked, np.minimum(aims, posts.asked), aims)
    pins = np.full((len(people), *whole.moves.shape), np.nan) if departments.pins is None else departments.pins
    for period in range(len(whole.exits)):
        notices = _capped(whole.notices[period], departments.notices[:, period], people)
        unsure = people - notices
        exits = notices + _capped(whole.exits[period] - whole.notices[period], unsure * departments.leaving, unsure)
        staying = people - exits
        moves = np.zeros((3, *people.shape))
        has_somewhere_to_go = departments.receiving.any(axis=0) | (whole.transfers[1, period] > 0)
        going = staying * departments.sending * has_somewhere_to_go
        staying -= going
        demotions = whole.demotions[period] * shares_of(staying)[:, None]  # [department, grade entered, grade left]
        staying -= demotions.sum(axis=1)
        moved = demotions.sum(axis=2)
        arriving = _arrivals(departments, going, moved, whole.transfers[:, period], aims[:, period] - staying)
        coming, going = np.maximum(arriving - moved, 0), going + np.maximum(moved - arriving, 0)
        for grade in reversed(range(people.shape[1])):
            hires, promotions, dismissals = whole.moves[:, period, grade]
            need = aims[:, period, grade] - staying[:, grade] - arriving[:, grade]
            pinned_hires, pinned_promotions, pinned_dismissals = pins[:, :, period, grade].T
            moves[DISMISSALS, :, grade] = share_around(pinned_dismissals, dismissals, -need, staying[:, grade])
            starters, any_number = departments.starters[:, period, grade], np.full(len(need), np.inf)
            starters = np.where(np.isnan(pinned_hires), starters, pinned_hires)
            signed = share_whole(min(starters.sum(), round(hires)), starters, starters)
            hires -= signed.sum()
            inflow = _level(hires + promotions, need + moves[DISMISSALS, :, grade] - signed, any_number)
            sources = whole.sources[period, grade]
            wanted = inflow * ratio(promotions, hires + promotions)
            # Stated posts are filled by promotion from any department. Otherwise each promotes its own, if that is enough.
            able = staying @ (sources > 0) if departments.posts is None else any_number
            moves[PROMOTIONS, :, grade] = share_around(pinned_promotions, promotions, wanted, able)
            moves[HIRES, :, grade] = signed + share_around(
                0 * pinned_hires, hires, inflow - moves[PROMOTIONS, :, grade], any_number
            )
            # A department that lacks its own people to promote takes them from the others.
            inside = np.outer(moves[PROMOTIONS, :, grade], sources)
            taken = _capped(promotions * sources, inside, staying)
            going, coming, staying = (
                going + np.maximum(taken - inside, 0),
                coming + np.maximum(inside - taken, 0),
                staying - taken,
            )
            staying[:, grade] -= moves[DISMISSALS, :, grade]
        people = np.maximum(staying + arriving + moves[HIRES] + moves[PROMOTIONS], 0)
        worth = people[:, None] * np.where(departments.values.any(axis=0), departments.values, 1)
        totals = whole.totals[period] * shares_of(worth)
        rows.append((moves.swapaxes(0, 1), demotions, np.stack([coming, going], axis=1), exits, notices, totals))
    moves, demotions, transfers, exits, notices, totals = (np.stack(each, axis=1) for each in zip(*rows, strict=True))
    paths = []
    for index, opening in enumerate(departments.people):
        part = ratio(totals[index].sum(axis=2), whole.totals.sum(axis=2))  # [period, measure]
        dearer = ratio(totals[index] * whole.people[:, None], whole.totals * totals[index, :, :1], 1)
        own = {
            "demotions": demotions[index],
            "exits": exits[index],
            "notices": notices[index],
            "totals": totals[index],
            "leavers_value": whole.leavers_value * dearer,
        }
        own |= {"moves": moves[index].swapaxes(0, 1), "transfers": transfers[index].swapaxes(0, 1)}
        paths.append(replace(whole, opening=opening, scatter=whole.scatter * part, luck=whole.luck * part, **own))
    return paths if departments.beyond_typical is None else _with_known_people(paths, whole, departments.beyond_typical)


def _with_known_people(paths: list[Path], whole: Path, beyond_typical: Floats) -> list[Path]:
    """Give each department what its own known moves add, out of the same totals."""
    own = np.array(
        [path.with_known_people(added).totals - path.totals for path, added in zip(paths, beyond_typical, strict=True)]
    )
    totals = np.array([path.totals for path in paths])
    totals = whole.totals * shares_of(np.maximum(totals + own - own.sum(axis=0) * shares_of(totals), 0))
    return [replace(path, totals=each) for path, each in zip(paths, totals, strict=True)]


def _arrivals(departments: Departments, going: Floats, moved: Floats, outside: Floats, vacancies: Floats) -> Floats:
    """[department, grade] where those end up who are `going` to another department, or have `moved` from another grade.

    `outside[in and out, grade]` are the transfers from and to other departments than these. People go where they usually do,
    but where posts are stated they need a vacancy, if there is one.
    """
    total = (going + moved).sum(axis=0) + outside[0] - outside[1]
    usual = moved + (going.sum(axis=0) + outside[0]) * shares_of(
        departments.receiving + 1e-9 * departments.people + 1e-15
    )
    usual = total * shares_of(usual + 1e-12 * departments.people + 1e-18)
    if departments.posts is None:
        return usual
    room = np.maximum(vacancies, 0)
    room += np.maximum(total - room.sum(axis=0), 0) * shares_of(usual)
    return _capped(total, usual, room)


def _capped(totals: Floats, weights: Floats, most: Floats) -> Floats:
    """[department, grade] each grade's total in proportion to the weights, with what exceeds `most` passed to the others."""
    parts = np.minimum(totals * shares_of(weights), np.maximum(most, 0))
    return parts + (totals - parts.sum(axis=0)) * shares_of(np.maximum(most - parts, 0))


def _level(total: float, need: Floats, most: Floats) -> Floats:
    """[department] a total, shared so that each department that gets some is left equally short of its need."""
    most = np.clip(most, 0, total)
    levels = np.sort(np.concatenate([-need, most - need]))
    return np.clip(need + np.interp(total, np.clip(need + levels[:, None], 0, most).sum(axis=1), levels), 0, most)


def share_whole(total: float, need: Floats, most: Floats) -> Floats:
    """[department] a total in whole people, as near to each one's need as `most` allows."""
    most = np.floor(most) if np.floor(np.maximum(most, 0)).sum() >= total else np.full(len(most), np.inf)
    parts = _level(total, need, most)
    whole = np.floor(parts + 1e-9)
    whole[np.argsort(whole - parts, kind="stable")[: round(total - whole.sum())]] += 1
    return whole


def share_around(pins: Floats, total: float, need: Floats, most: Floats) -> Floats:
    """The same, with each pinned department served first. The rest goes to the others, if there are any."""
    if (free := np.isnan(pins)).all():
        return share_whole(total, need, most)
    fixed, free = np.nan_to_num(pins), free | ~free.any()
    parts = share_whole(min(fixed.sum(), round(total)), fixed, fixed)
    parts[free] += share_whole(total - parts.sum(), need[free], most[free])
    return parts
