"""The plan that a spreadsheet would make: fill each grade's posts from its usual sources, as far as the limits allow.

It takes no solver and knows no ceiling. It tells the goals what shape is within reach and what pace of promotion is usual,
and it is the plan around which the first round is worked out.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from models.arrays import ratio
from models.base import Floats
from models.workforce.departments import shares_of
from models.workforce.moves import DISMISSALS, HIRES, PROMOTIONS
from models.workforce.organisation import Organisation
from models.workforce.projection import Position, Projection, project

MOST_GROWTH = 10  # times today's size or the establishment, whichever is more: the programmes need finite bounds


@dataclass(frozen=True)
class Outline:
    """One plan for each end of the range of sizes that is asked for."""

    smaller: Projection  # the establishment, or today's size if that is less
    larger: Projection  # the establishment, or what the floors need if that is more
    larger_posts: Floats  # [period, grade] what that one sets out to fill

    @classmethod
    def of(cls, organisation: Organisation) -> "Outline":
        posts = organisation.establishment.posts
        shrunk = np.minimum(ratio(organisation.opening.sum(), posts.sum(axis=1), 1), 1)
        grown = _growth_for_floors(organisation)
        larger_posts = posts * grown[:, None]
        larger = project(organisation, partial(_fill, organisation, larger_posts), with_effects=True)
        if np.array_equal(shrunk, grown):
            return cls(larger, larger, larger_posts)
        return cls(project(organisation, partial(_fill, organisation, posts * shrunk[:, None])), larger, larger_posts)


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
    """[kind, grade] one period's moves. A joint limit on hires puts off growth first, and then replacements."""
    posts = _with_managers(organisation, all_posts[now.period])
    moves, families = _each_family(organisation, posts, now), organisation.families
    for limit in (each for each in organisation.joint_limits if each.kind == HIRES):
        if moves[HIRES] @ limit.counted > limit.most[now.period]:
            same_size = np.minimum(ratio(families.own_sums(now.staying + now.exits), families.own_sums(posts)), 1)
            holding = np.where(limit.counted > 0, _each_family(organisation, posts * same_size, now), moves)
            room = limit.most[now.period] - holding[HIRES] @ limit.counted
            moves = holding + (moves - holding) * max(float(ratio(room, (moves - holding)[HIRES] @ limit.counted)), 0)
        moves[HIRES] = limit.fitting(moves[HIRES], organisation.bounds, now.period)
    return moves


def _each_family(organisation: Organisation, posts: Floats, now: Position) -> Floats:
    """[kind, grade]"""
    return np.hstack(
        [_Ladder(organisation, grades, now).in_step(posts[grades]) for grades in organisation.families.ladders]
    )


class _Ladder:
    """One family in one period. Its arrays are over that family's grades alone."""

    def __init__(self, organisation: Organisation, grades: slice, now: Position) -> None:
        self.by_grade = organisation.establishment.by_grade
        self.least = organisation.bounds.least[:, now.period, grades]
        self.most = organisation.bounds.most[:, now.period, grades]
        self.opening, self.counted = organisation.opening[grades], organisation.counted_in_family[grades]
        self.inside, self.has_share = organisation.inside[grades], organisation.has_share[grades]
        self.lowest = int(organisation.makes_up_the_total[grades].argmax())
        self.trains_for = organisation.trains_for[grades, grades]
        self.starters_for_a_pass = organisation.starters_for_a_pass[grades, grades]
        self.is_meant_to_fall = organisation.limits.frozen[now.period, grades] | (self.least[DISMISSALS] > 0)
        self.exits, self.room, self.sources = now.exits[grades], now.room[grades], now.sources[grades, grades]
        moving = organisation.usual.unplanned_rates
        staying = now.staying[grades]
        self.left = (
            staying + moving[grades] @ now.staying - moving[:, grades].sum(axis=0) * staying - self.least[DISMISSALS]
        )

    def in_step(self, posts: Floats) -> Floats:
        """[kind, grade] the upper grades grow no faster than the lowest can, but lose no post to it."""
        moves, spare = self._from_the_top(posts)
        if spare >= 0 or self.by_grade:
            return moves
        without_growth = np.minimum(posts, self.opening)
        spare_without = max(self._from_the_top(without_growth)[1], 0)
        in_step = without_growth + (posts - without_growth) * spare_without / (spare_without - spare)
        is_upper = np.arange(len(posts)) > self.lowest
        return self._from_the_top(np.where(is_upper, in_step, posts))[0]

    def _from_the_top(self, posts: Floats) -> tuple[Floats, float]:
        """[kind, grade] the moves that fill `posts[grade]`, and how many more than its posts the lowest grade could have."""
        least, most = self.least, self.most
        moves, room, people, spare = least.copy(), self.room.copy(), self.left.copy(), 0.0
        passes = self.trains_for @ self.room
        for grade in reversed(range(len(people))):
            wanted = posts[grade]
            unfilled = (posts - people) * (np.arange(len(people)) > grade)
            if grade == self.lowest and not self.by_grade:
                # It makes up the total, except for the posts that a freeze or pinned dismissals leave empty.
                unfilled = np.where(self.is_meant_to_fall, np.minimum(unfilled, 0), unfilled)
                wanted += ratio(unfilled @ self.counted, self.counted[grade])
            elif not self.has_share[grade]:
                # A course supplies its usual share of the next grade's replacements and what cannot be hired there,
                # less any people that the family has beyond its posts.
                replacements = self.exits + moves[PROMOTIONS] @ self.sources
                supplied = self.inside * replacements + np.maximum(unfilled, 0)
                too_many = max((people - posts) @ self.has_share, 0)
                wanted = people[grade] + supplied @ self.starters_for_a_pass[:, grade] - too_many
            vacancies = wanted - people[grade]
            if self.trains_for[grade].any():
                promotions = passes[grade]
            else:
                promotions = min(self.inside[grade] * vacancies, vacancies - least[HIRES, grade])
            promotions = min(max(promotions, least[PROMOTIONS, grade]), most[PROMOTIONS, grade])
            promotions = min(promotions, room[self.sources[grade] > 0].sum())
            if grade == self.lowest:
                spare = people[grade] + promotions + most[HIRES, grade] - posts[grade]
            hires = min(max(vacancies - promotions, least[HIRES, grade]), most[HIRES, grade])
            moves[[HIRES, PROMOTIONS], grade] = hires, promotions
            people[grade] += hires + promotions
            people -= promotions * self.sources[grade]
            room = np.maximum(room - promotions * self.sources[grade], 0)
        return moves, spare


def _with_managers(organisation: Organisation, posts: Floats) -> Floats:
    """[grade] the same number of posts in each family, with as many of them for managers as the spans need."""
    needed = posts.copy()
    for span in (target.weights[0] for target in organisation.targets if target.kind == "span"):
        managers = span < 0  # one grade, or its copy in each part
        lacking = max(span @ needed / -span.min(), 0)
        needed[managers] += lacking * shares_of(needed[managers] + 1e-9)
    return organisation.families.shares(needed) * organisation.families.own_sums(posts)
