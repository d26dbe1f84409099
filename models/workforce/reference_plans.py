"""The plans that a spreadsheet would make: fill each grade's posts from its usual sources, as far as the limits allow.

It takes no solver and knows no ceiling. It tells the goals what shape is within reach and what
pace of promotion is usual, and the first round of the search is worked out around it.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from models.arrays import ratio
from models.base import Floats
from models.workforce.departments import shares_of
from models.workforce.moves import DISMISSALS, HIRES, PROMOTIONS
from models.workforce.organisation import Organisation
from models.workforce.projection import PeriodState, Projection, project

MOST_GROWTH = 10  # times today's size or the establishment, whichever is more: the programmes need finite bounds


@dataclass(frozen=True)
class ReferencePlans:
    """One plan for each end of the range of sizes that is asked for."""

    smaller: Projection  # fills the establishment, or holds today's size if that is less
    larger: Projection  # fills the establishment, or what the floors need if that is more
    larger_posts: Floats  # [period, grade] the posts that the larger plan sets out to fill

    @classmethod
    def of(cls, organisation: Organisation) -> "ReferencePlans":
        posts = organisation.establishment.posts
        smaller_factor = np.minimum(ratio(organisation.opening.sum(), posts.sum(axis=1), 1), 1)
        larger_factor = _growth_for_floors(organisation)
        larger_posts = posts * larger_factor[:, None]
        larger = project(organisation, partial(_fill_posts, organisation, larger_posts), with_effects=True)
        if np.array_equal(smaller_factor, larger_factor):
            return cls(larger, larger, larger_posts)
        smaller = project(organisation, partial(_fill_posts, organisation, posts * smaller_factor[:, None]))
        return cls(smaller, larger, larger_posts)


def _growth_for_floors(organisation: Organisation) -> Floats:
    """The factor on each period's posts that would meet every floor, if people produced what they do today."""
    per_person = ratio(organisation.opening_totals, organisation.opening)  # [measure, grade]
    factors = [np.ones(organisation.periods)]
    for target in organisation.targets:
        if target.kind == "floor" and target.importance:
            produced = organisation.establishment.posts @ (target.weights * per_person).sum(axis=0)
            factors.append(ratio(target.goals, produced))
    return np.minimum(np.max(factors, axis=0), MOST_GROWTH)


def _fill_posts(organisation: Organisation, all_posts: Floats, state: PeriodState) -> Floats:
    """One period's moves, as [kind, grade]. A joint limit on hires puts off growth first, and then replacements."""
    families = organisation.families
    posts = _with_enough_managers(organisation, all_posts[state.period])
    moves = _fill_each_family(organisation, posts, state)
    for limit in organisation.joint_limits:
        if limit.kind != HIRES:
            continue
        if moves[HIRES] @ limit.counted > limit.most[state.period]:
            sizes = families.family_totals(state.staying + state.exits)
            posts_without_growth = posts * np.minimum(ratio(sizes, families.family_totals(posts)), 1)
            without_growth = _fill_each_family(organisation, posts_without_growth, state)
            replacements = np.where(limit.counted > 0, without_growth, moves)
            growth = moves - replacements
            room = limit.most[state.period] - replacements[HIRES] @ limit.counted
            moves = replacements + growth * max(float(ratio(room, growth[HIRES] @ limit.counted)), 0)
        moves[HIRES] = limit.fit(moves[HIRES], organisation.bounds, state.period)
    return moves


def _fill_each_family(organisation: Organisation, posts: Floats, state: PeriodState) -> Floats:
    """The moves that fill `posts[grade]` whatever the joint limits, as [kind, grade]."""
    ladders = organisation.families.ladders
    return np.hstack([_Ladder(organisation, grades, state).fill(posts[grades]) for grades in ladders])


class _Ladder:
    """One family in one period. Its arrays are over that family's grades alone."""

    def __init__(self, organisation: Organisation, grades: slice, state: PeriodState) -> None:
        self.has_posts_by_grade = organisation.establishment.by_grade
        self.least = organisation.bounds.least[:, state.period, grades]
        self.most = organisation.bounds.most[:, state.period, grades]
        self.opening = organisation.opening[grades]
        self.counted = organisation.counted_in_family[grades]
        self.internal_fill_share = organisation.internal_fill_share[grades]
        self.has_share = organisation.has_share[grades]
        self.balancing_grade = int(organisation.is_balancing_grade[grades].argmax())
        self.trains_for = organisation.trains_for[grades, grades]
        self.starters_for_a_pass = organisation.starters_for_a_pass[grades, grades]
        self.is_meant_to_fall = organisation.limits.frozen[state.period, grades] | (self.least[DISMISSALS] > 0)
        self.exits = state.exits[grades]
        self.eligible = state.eligible[grades]
        self.sources = state.sources[grades, grades]

        rates = organisation.usual.unplanned_rates
        staying = state.staying[grades]
        moving_in = rates[grades] @ state.staying
        moving_out = rates[:, grades].sum(axis=0) * staying
        self.people_before_intake = staying + moving_in - moving_out - self.least[DISMISSALS]

    def fill(self, posts: Floats) -> Floats:
        """The moves that fill `posts[grade]`, as [kind, grade].

        If the balancing grade cannot hire enough, the grades above it grow no faster than it can, but lose no post to it.
        """
        moves, spare = self._fill_from_the_top(posts)
        if spare >= 0 or self.has_posts_by_grade:
            return moves
        without_growth = np.minimum(posts, self.opening)
        _, spare_without_growth = self._fill_from_the_top(without_growth)
        spare_without_growth = max(spare_without_growth, 0)
        in_step = without_growth + (posts - without_growth) * spare_without_growth / (spare_without_growth - spare)
        is_upper = np.arange(len(posts)) > self.balancing_grade
        moves, _ = self._fill_from_the_top(np.where(is_upper, in_step, posts))
        return moves

    def _fill_from_the_top(self, posts: Floats) -> tuple[Floats, float]:
        """The moves[kind, grade] that fill the posts, and how many more than its posts the balancing grade could have."""
        least, most = self.least, self.most
        moves = least.copy()
        eligible = self.eligible.copy()
        people = self.people_before_intake.copy()
        passes = self.trains_for @ self.eligible
        spare = 0.0
        for grade in reversed(range(len(people))):
            vacancies = self._people_wanted(grade, posts, people, moves) - people[grade]
            if self.trains_for[grade].any():
                promotions = passes[grade]
            else:
                promotions = min(self.internal_fill_share[grade] * vacancies, vacancies - least[HIRES, grade])
            promotions = min(max(promotions, least[PROMOTIONS, grade]), most[PROMOTIONS, grade])
            promotions = min(promotions, eligible[self.sources[grade] > 0].sum())
            if grade == self.balancing_grade:
                spare = people[grade] + promotions + most[HIRES, grade] - posts[grade]
            hires = min(max(vacancies - promotions, least[HIRES, grade]), most[HIRES, grade])
            moves[HIRES, grade] = hires
            moves[PROMOTIONS, grade] = promotions
            people[grade] += hires + promotions
            people -= promotions * self.sources[grade]
            eligible = np.maximum(eligible - promotions * self.sources[grade], 0)
        return moves, spare

    def _people_wanted(self, grade: int, posts: Floats, people: Floats, moves: Floats) -> float:
        """The people that a grade should end the period with, once the grades above it have had their moves."""
        unfilled_above = (posts - people) * (np.arange(len(people)) > grade)
        if grade == self.balancing_grade and not self.has_posts_by_grade:
            # It makes up the total, except for the posts that a freeze or pinned dismissals leave empty.
            to_make_up = np.where(self.is_meant_to_fall, np.minimum(unfilled_above, 0), unfilled_above)
            return posts[grade] + ratio(to_make_up @ self.counted, self.counted[grade])
        if not self.has_share[grade]:
            # A course supplies its usual share of the next grade's replacements and what cannot be hired there,
            # less any people that the family has beyond its posts.
            replacements = self.exits + moves[PROMOTIONS] @ self.sources
            passes_needed = self.internal_fill_share * replacements + np.maximum(unfilled_above, 0)
            too_many = max((people - posts) @ self.has_share, 0)
            return people[grade] + passes_needed @ self.starters_for_a_pass[:, grade] - too_many
        return posts[grade]


def _with_enough_managers(organisation: Organisation, posts: Floats) -> Floats:
    """Reshape `posts[grade]` so that there are as many managers as the spans need, keeping each family's total."""
    needed = posts.copy()
    for target in organisation.targets:
        if target.kind == "span":
            weights = target.weights[0]  # 1 for those supervised, and minus the span for their managers
            is_manager = weights < 0  # one grade, or its copy in each part
            lacking = max(weights @ needed / -weights.min(), 0)
            needed[is_manager] += lacking * shares_of(needed[is_manager] + 1e-9)
    return organisation.families.shares(needed) * organisation.families.family_totals(posts)
