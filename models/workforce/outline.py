"""The plan that a spreadsheet would make: fill each grade's posts from its usual sources, as far as the limits allow.

It takes no solver and knows no ceiling. It tells the goals what shape is within reach and what pace of promotion is usual,
and it is the plan around which the first round is worked out.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from models.base import Floats
from models.estimation.loess import ratio
from models.workforce.moves import DISMISSALS, HIRES, PROMOTIONS
from models.workforce.organisation import Organisation
from models.workforce.projection import Position, Projection, project

MOST_GROWTH = 10  # times today's size or the establishment, whichever is more: the programmes need finite bounds


@dataclass(frozen=True)
class Outline:
    """One plan for each end of the range of sizes that is asked for."""

    smaller: Projection  # the establishment, or today's size if that is less
    larger: Projection  # the establishment, or what the floors need if that is more

    @classmethod
    def of(cls, organisation: Organisation) -> "Outline":
        posts = organisation.establishment.posts
        shrunk = np.minimum(ratio(organisation.opening.sum(), posts.sum(axis=1), 1), 1)
        grown = _growth_for_floors(organisation)
        larger = project(organisation, partial(_fill, organisation, posts * grown[:, None]), with_effects=True)
        if np.array_equal(shrunk, grown):
            return cls(larger, larger)
        return cls(project(organisation, partial(_fill, organisation, posts * shrunk[:, None])), larger)


def _growth_for_floors(organisation: Organisation) -> Floats:
    """[period] the factor on the posts that would meet every floor, if people did what they do today."""
    each = ratio(organisation.opening_totals, organisation.opening)  # [measure, grade]
    factors = [np.ones(organisation.periods)]
    for target in organisation.targets:
        if target.kind == "floor" and target.importance:
            done = organisation.establishment.posts @ (target.weights * each).sum(axis=0)
            factors.append(ratio(target.goals, done))
    return np.minimum(np.max(factors, axis=0), MOST_GROWTH)


def _fill(organisation: Organisation, all_posts: Floats, now: Position) -> Floats:
    """[kind, grade] one period's moves. A limit on all hires puts off growth first, and then replacements."""
    posts = _with_managers(organisation, all_posts[now.period])
    moves = _in_step(organisation, posts, now)
    most, gross = organisation.most_in_total[HIRES, now.period], organisation.gross[HIRES]
    if moves[HIRES] @ gross <= most:
        return moves
    size = (now.staying + now.exits).sum()
    holding = _in_step(organisation, posts * min(size / posts.sum(), 1), now)
    for_growth = ratio(most - holding[HIRES] @ gross, (moves - holding)[HIRES] @ gross)
    moves = holding + (moves - holding) * max(float(for_growth), 0)
    settled = organisation.bounds.least[HIRES, now.period]
    chosen = moves[HIRES] - settled
    moves[HIRES] = settled + chosen * np.minimum(ratio(most - settled @ gross, chosen @ gross), 1)
    return moves


def _in_step(organisation: Organisation, posts: Floats, now: Position) -> Floats:
    """[kind, grade] the upper grades grow no faster than the lowest can, but lose no post to it."""
    moves, spare = _from_the_top(organisation, posts, now)
    if spare >= 0 or organisation.establishment.by_grade:
        return moves
    without_growth = np.minimum(posts, organisation.opening)
    spare_without = max(_from_the_top(organisation, without_growth, now)[1], 0)
    in_step = without_growth + (posts - without_growth) * spare_without / (spare_without - spare)
    is_upper = np.arange(len(posts)) > organisation.lowest_grade
    return _from_the_top(organisation, np.where(is_upper, in_step, posts), now)[0]


def _from_the_top(organisation: Organisation, posts: Floats, now: Position) -> tuple[Floats, float]:
    """[kind, grade] the moves that fill `posts[grade]`, and how many more than its own posts the lowest grade could have."""
    least, most = organisation.bounds.least[:, now.period], organisation.bounds.most[:, now.period]
    establishment, moving_down = organisation.establishment, organisation.usual.demotion_rates
    moves, room, spare = least.copy(), now.room.copy(), 0.0
    people = now.staying + moving_down @ now.staying - moving_down.sum(axis=0) * now.staying - least[DISMISSALS]
    passes = organisation.trains_for @ now.room
    is_meant_to_fall = organisation.limits.frozen[now.period] | (least[DISMISSALS] > 0)
    for grade in reversed(range(len(people))):
        wanted = posts[grade]
        unfilled = (posts - people) * (np.arange(len(people)) > grade)
        if grade == organisation.lowest_grade and not establishment.by_grade:
            # It makes up the total, except for the posts that a freeze or pinned dismissals leave empty.
            unfilled = np.where(is_meant_to_fall, np.minimum(unfilled, 0), unfilled)
            wanted += ratio(unfilled @ establishment.counted, establishment.counted[grade])
        elif not organisation.has_share[grade]:
            # A course supplies its usual share of the replacements in the grade that it feeds, and what cannot be hired there.
            replacements = now.exits + moves[PROMOTIONS] @ now.sources
            supplied = organisation.inside * replacements + np.maximum(unfilled, 0)
            wanted = people[grade] + supplied @ organisation.starters_for_a_pass[:, grade]
        vacancies = wanted - people[grade]
        if organisation.follows_course[grade]:
            promotions = passes[grade]
        else:
            promotions = min(organisation.inside[grade] * vacancies, vacancies - least[HIRES, grade])
        promotions = np.clip(promotions, least[PROMOTIONS, grade], most[PROMOTIONS, grade])
        promotions = min(promotions, room[now.sources[grade] > 0].sum())
        if grade == organisation.lowest_grade:
            spare = people[grade] + promotions + most[HIRES, grade] - posts[grade]
        hires = np.clip(vacancies - promotions, least[HIRES, grade], most[HIRES, grade])
        moves[[HIRES, PROMOTIONS], grade] = hires, promotions
        people[grade] += hires + promotions
        people -= promotions * now.sources[grade]
        room = np.maximum(room - promotions * now.sources[grade], 0)
    return moves, spare


def _with_managers(organisation: Organisation, posts: Floats) -> Floats:
    """[grade] the same number of posts, with as many of them for managers as the spans need."""
    needed = posts.copy()
    for span in (target.weights[0] for target in organisation.targets if target.kind == "span"):
        manager = span.argmin()
        needed[manager] = max(needed[manager], np.maximum(span, 0) @ needed / -span[manager])
    return needed * ratio(posts.sum(), needed.sum())
