"""The plan's goals. Each is a small function that gives rows in people, with the inequality in its docstring."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from models.arrays import ratio
from models.base import Flags, Floats
from models.workforce.dismissals import FewestDismissals
from models.workforce.family_sizes import FamilySizes
from models.workforce.linear import Counts, Linear
from models.workforce.margins import Margins
from models.workforce.moves import DISMISSALS, HIRES, PROMOTIONS, Bounds
from models.workforce.organisation import Organisation
from models.workforce.outline import MOST_GROWTH, Outline
from models.workforce.ranked import Goal, Held, Pursuit, Rows
from models.workforce.targets import Target

PACE_TOLERANCE = 0.5  # of the usual number of promotions
MIX_OVER_SIZE = 20  # how much more a grade that is 1% off its share weighs than a total that is 1% off its posts
ESTABLISHMENT_GIVES = 0.02  # where posts cannot be filled, this share more may be left for the sake of the usual ways
MIX_AGAINST_MARGINS = 0.25  # so a grade two standard deviations under its share weighs as much as a margin short by one
SMALLEST_SHARE = 1e-3  # of all people; a smaller grade or flow is weighed as if it were this large
LAST = "usual ways"


class Goals:
    """Around one projection."""

    def __init__(self, counts: Counts, outline: Outline) -> None:
        self.counts, self.outline = counts, outline
        self.organisation = counts.organisation
        self.establishment, self.preferences = self.organisation.establishment, self.organisation.preferences
        self.size = max(self.organisation.opening.sum(), self.establishment.posts.sum(axis=1).max(), 1)
        self.family_sizes = FamilySizes(counts, outline, self._relative)
        self.stated = [target for target in self.organisation.targets if target.importance]

    def in_order(self, margins: Margins) -> list[Pursuit]:
        """The rules, then the goals as the planner has ordered them, and last the organisation's usual ways."""
        named: list[Pursuit] = [
            FewestDismissals(self.counts),
            self.shape(),
            self.margins(margins),
            self.even_intake(),
            self.posts(margins),
            *(self.on_average(name, margins) for name in {target.ranked_as for target in self.stated}),
        ]
        named.sort(key=lambda goal: self.preferences.order.index(goal.name))
        return [self.rules(), *named, self.usual_ways()]

    def start(self, limited: Organisation) -> Held:
        """The limits on moves, which nothing overrides: the sum over some grades <= their joint limit.

        They are those of the `limited` organisation. The search starts from the last plan, scaled to fit them.
        """
        counts, bounds = self.counts, limited.bounds
        finite = Bounds(bounds.least, np.maximum(np.minimum(bounds.most, MOST_GROWTH * self.size), bounds.least))
        totals, moves = [], finite.clip(counts.path.moves)
        for limit in limited.joint_limits:
            total, binds = counts.summed(counts.moves(limit.kind), limit.counted), limit.most < MOST_GROWTH * self.size
            totals.append(Rows(limit.name, total[binds] - limit.most[binds], np.flatnonzero(binds), limit=limit))
            if limit.least is not None:
                totals.append(replace(totals[-1], excess=total[binds] * -1 + limit.least[binds]))
            for period in range(counts.periods):
                moves[limit.kind, period] = limit.fitting(moves[limit.kind, period], finite, period)
        return Held(finite, (), moves, self.size).with_rows(totals, moves)

    def rules(self) -> Goal:
        """promoted out <= eligible, and for a course promoted out = eligible; people >= 0.

        A grade dismisses no more than are left of today's people, so nobody is promoted in order to be dismissed.
        """
        counts, is_course = self.counts, self.organisation.is_course
        may_dismiss = ~self.organisation.bounds.fixed[DISMISSALS]
        unmet = counts.promoted_out - counts.eligible
        return Goal(
            "rules",
            [
                self._by_grade("eligibility", unmet, ~is_course),
                self._by_grade("passes", unmet, is_course, exact=True),
                self._by_grade("people", counts.people * -1, np.True_),
                self._by_grade("people", counts.moves(DISMISSALS) - self.organisation.still_there, may_dismiss),
            ],
        )

    def on_average(self, name: str, margins: Margins) -> Goal:
        """count <= ceiling, count >= floor, or supervised <= span * managers.

        A ceiling has a margin here only if `dismissal_confidence` asks for dismissals to buy one.
        """
        return Goal(
            name,
            [
                self._target(target.name, target, margins.worth_dismissals.get(target.name, 0))
                for target in self.stated
                if target.ranked_as == name
            ],
        )

    def shape(self) -> Goal:
        """Each grade and family within `shape_tolerance` of its share, and promotions within half of their usual pace.

        Promotions that were put off may be caught up, so the upper limit is on their number so far. In a freeze it is on the
        period's own too, as promotion does not make up for the hires.

        A course has no share and may grow as it likes, but it takes in at least half of its usual starters.

        Where the limits put a share out of reach, the band stretches to what the outline reaches. Otherwise the plan would
        shrink every other grade to match one that it cannot fill.

        A department that is planned as a part has grades of one or two people, so each of its bands is a person wider.
        """
        organisation, tolerance = self.organisation, self.preferences.shape_tolerance
        lowest, highest = self._reachable_shares
        counts, on_a_course = self.counts, np.broadcast_to(organisation.is_course, lowest.shape)
        pace = counts.moves(PROMOTIONS) + counts.moves(HIRES) * on_a_course
        smaller, larger = (
            pace.at(each.path.moves).reshape(lowest.shape) for each in (self.outline.smaller, self.outline.larger)
        )
        fastest = np.maximum(np.maximum(smaller, larger), smaller.mean(axis=0))  # a slack period holds nobody back
        too_slow = pace * -1 + (1 - PACE_TOLERANCE) * np.minimum(smaller, larger)
        too_fast = pace - (1 + PACE_TOLERANCE) * fastest
        weights = self._relative(self.establishment.posts)
        is_promoted_by_choice = ~organisation.follows_course & ~organisation.is_course
        rows = [
            self._off_share("shape", (1 - tolerance) * lowest, -1, weights),
            self._off_share("shape", (1 + tolerance) * highest, 1, weights),
            self._by_grade("pace", too_slow, is_promoted_by_choice | organisation.is_course, weights),
            self._by_grade("pace", counts.so_far(too_fast), is_promoted_by_choice, weights),
            self._by_grade("pace", too_fast, is_promoted_by_choice & organisation.limits.frozen, weights),
            *self.family_sizes.within(tolerance),
        ]
        if organisation.families.parts > 1:
            rows = [replace(each, excess=each.excess - np.ones(len(each.periods))) for each in rows]
        return Goal(
            "shape",
            rows,
            # Where the band cannot be kept, this stops a great change of pace for a trifling gain.
            beside=[
                self._by_grade("even pace", pace - smaller, is_promoted_by_choice, weights / MIX_OVER_SIZE, exact=True)
            ],
        )

    def margins(self, margins: Margins) -> Goal:
        """Each target is kept clear by its margin. Shortfalls are in standard deviations, so the chances come out even.

        A grade that falls below its share counts too, in standard deviations of its own. Otherwise the last point of safety would
        be bought by filling the workforce with its cheapest people.
        """
        rows = []
        for target in self.stated if self.preferences.confidence > 0.5 else ():
            weights = target.importance * self.organisation.one_person(target) ** 2 / margins.variances[target.name]
            rows.append(self._target(f"margin: {target.name}", target, margins.wanted[target.name], weights))
        return Goal("margins", rows, beside=[self._below_share(MIX_AGAINST_MARGINS / margins.grade_variances)])

    def even_intake(self) -> Goal:
        """Each period's hires within `even_intake` of the outline's mean, unless all of them are frozen or pinned."""
        counts, organisation, tolerance = self.counts, self.organisation, self.preferences.even_intake
        is_open = ~organisation.bounds.fixed[HIRES].all(axis=1) & (np.arange(counts.periods) < organisation.horizon)
        if tolerance is None or not is_open.any():
            return Goal("even_intake", [])
        mean = (self.outline.larger.path.moves[HIRES] @ organisation.gross[HIRES])[is_open].mean()
        above = counts.summed(counts.moves(HIRES), organisation.gross[HIRES])[is_open] - mean
        periods = np.flatnonzero(is_open)
        return Goal("even_intake", [Rows("even intake", above * side - tolerance * mean, periods) for side in (1, -1)])

    def posts(self, margins: Margins) -> Goal:
        """people = posts, in total or by grade.

        The number is not made up with people who cost less or do more: no grade is left below its share, no course is swollen
        and no promotion is put off. Nor is anyone hired ahead of a freeze, beyond the posts and what the floors need. Demand
        is different, as the frontline may have to be built up ahead of a peak.
        """
        weights = MIX_OVER_SIZE * self._relative(self.establishment.posts)
        beside = [
            self._below_share(weights),
            self._swollen_courses(weights),
            self._promotions_put_off(),
            *self.family_sizes.in_step(MIX_OVER_SIZE),
        ]
        for rows in () if self.establishment.follows_demand else self._unfilled:
            needed = np.maximum(rows.excess.at(self.outline.larger.path.moves), 0)
            over = rows.excess - (needed + self._lacking_for_floors(margins)[rows.periods])
            beside.append(replace(rows, excess=over, weights=MIX_OVER_SIZE * rows.weights, exact=False))
        return Goal("establishment", self._unfilled, beside, ESTABLISHMENT_GIVES)

    def usual_ways(self) -> Goal:
        """As nearly as the goals leave room for: the posts, the exact mix, the usual sources and an even pace."""
        shape = [*self._exact_mix(), *self.family_sizes.in_step(MIX_OVER_SIZE)]
        return Goal(LAST, [*self._unfilled, *shape, self._usual_sources(), *self._even_pace()])

    def _exact_mix(self) -> list[Rows]:
        """people = share * everyone. A course leans only lightly towards its size today."""
        posts, weights = self.establishment.posts, self._relative(self.establishment.posts)
        on_a_course = self._by_grade(
            "course", self.counts.people - posts, ~self.organisation.has_share, weights, exact=True
        )
        return [self._off_share("mix", self._shares(posts), 1, MIX_OVER_SIZE * weights, exact=True), on_a_course]

    def _usual_sources(self) -> Rows:
        """promotions = the outline's share * (hires + promotions)."""
        return self._by_grade("sources", self._promotions_owed, np.True_, self._per_vacancy, exact=True)

    def _promotions_put_off(self) -> Rows:
        """promotions >= the outline's share * (hires + promotions), but for a course's passes."""
        return self._by_grade("sources", self._promotions_owed, ~self.organisation.follows_course, self._per_vacancy)

    def _swollen_courses(self, weights: Floats) -> Rows:
        """starters <= the outline's largest intake, which already makes up for any limit on hiring directly."""
        largest = np.tile(self.outline.larger.path.moves[HIRES].max(axis=0), self.counts.periods)
        return self._by_grade("course", self.counts.moves(HIRES) - largest, ~self.organisation.has_share, weights)

    @cached_property
    def _promotions_owed(self) -> Linear:
        hires, promotions = self.counts.moves(HIRES), self.counts.moves(PROMOTIONS)
        usual_hires, usual_promotions, _ = self.outline.larger.path.moves
        vacancies = usual_hires + usual_promotions
        inside = np.where(vacancies > 0, ratio(usual_promotions, vacancies), self.organisation.inside)
        return (hires + promotions) * inside - promotions

    def _lacking_for_floors(self, margins: Margins) -> Floats:
        """[period] the people that the outline would need besides, to clear every floor by its margin."""
        lacking = [np.zeros(self.counts.periods)]
        for floor in (target for target in self.stated if target.kind == "floor"):
            short = self.outline.larger.path.excess(floor) + margins.wanted[floor.name]
            lacking.append(short / self.organisation.one_person(floor))
        return np.max(lacking, axis=0)

    def _even_pace(self) -> list[Rows]:
        """As many moves into a grade as in the period before. Hires into a family's lowest grade take up a season's swings."""
        organisation, rows = self.organisation, []
        is_even = {
            HIRES: ~organisation.makes_up_the_total,
            PROMOTIONS: ~organisation.follows_course,
        }
        for kind, grades in is_even.items():
            is_free, moves = ~organisation.bounds.fixed[kind], self.counts.moves(kind)
            follows_a_free_one = np.pad(is_free[:-1], ((1, 0), (0, 0)))
            change = moves - self.counts.a_period_earlier(moves)
            chosen = is_free & follows_a_free_one & grades
            rows.append(self._by_grade("even pace", change, chosen, self._per_vacancy, exact=True))
        return rows

    @cached_property
    def _per_vacancy(self) -> Floats:
        """[grade] weights on its flows."""
        return self._relative(self.outline.larger.path.moves[[HIRES, PROMOTIONS]].sum(axis=0).mean(axis=0))

    def within_the_plan(self, target: Target) -> Rows:
        """A target with no margin, in the periods that the planner has set it for."""
        rows = self._target(target.name, target, 0)
        is_set = (rows.periods < self.organisation.horizon) | (target.tally is not None)
        return Rows(rows.name, rows.excess[is_set], rows.periods[is_set], unit=rows.unit)

    @cached_property
    def _unfilled(self) -> list[Rows]:
        counts, establishment, rows = self.counts, self.establishment, []
        has_families = len(self.organisation.families) > 1
        if establishment.in_total and has_families:
            rows.append(self.family_sizes.unfilled())
        # A department that its ceiling holds back is not made up for by another, so each has only its own part of demand.
        has_one_demand = establishment.follows_demand and not establishment.has_several_demands
        meets_demand_together = has_one_demand and self.organisation.families.parts == 1
        if meets_demand_together or (establishment.in_total and not has_families):
            today = self.organisation.opening
            each = 1.0 if establishment.follows_demand else float(ratio(establishment.counted @ today, today.sum(), 1))
            gap = (counts.headcount(establishment.counted) - establishment.totals) * (1 / each)
            rows.append(Rows(establishment.name, gap, np.arange(counts.periods), exact=True, unit=each))
        if establishment.by_grade:
            gaps, weights = counts.people - establishment.posts, self._relative(establishment.posts)
            rows.append(self._by_grade("posts", gaps, self.organisation.has_share, weights, exact=True))
        return rows

    @cached_property
    def _reachable_shares(self) -> tuple[Floats, Floats]:
        """[period, grade] the lowest and the highest of each grade's stated share and those that the outline reaches."""
        levels = (self.establishment.posts, self.outline.smaller.path.people, self.outline.larger.path.people)
        shares = [self._shares(each) for each in levels]
        return np.min(shares, axis=0), np.max(shares, axis=0)

    def _shares(self, people: Floats) -> Floats:
        """[period, grade] of those in its family's grades that have a share to keep."""
        return self.organisation.families.shares(people * self.organisation.has_share)

    def _relative(self, amounts: Floats) -> Floats:
        """Weights under which a miss of 1% costs in proportion to the amount that it misses, as in a chi-square."""
        return 1 / np.maximum(amounts / self.size, SMALLEST_SHARE)

    def _below_share(self, weights: Floats) -> Rows:
        return self._off_share("mix", self._reachable_shares[0], -1, weights)

    def _off_share(self, name: str, shares: Floats, side: int, weights: Floats, *, exact: bool = False) -> Rows:
        """side * (people - share * everyone)."""
        excess = (self.counts.people - self._everyone * shares) * side
        return self._by_grade(name, excess, self.organisation.has_share, weights, exact=exact)

    @cached_property
    def _everyone(self) -> Linear:
        """By period and grade: those in its family's grades that have a share."""
        by_family = self.counts.by_family(self.counts.people, self.organisation.has_share)
        return self.counts.of_family(by_family, self.organisation.families.of_grade)

    def _target(self, name: str, target: Target, margin: Floats | float, weights: Floats | float = 1) -> Rows:
        counts, each = self.counts, self.organisation.one_person(target)
        excess = self._excesses[target.name]
        if target.kind == "span":
            # Its margin goes with the number supervised, or growth would pass for a way to find it.
            supervised = counts.summed(counts.people, target.weights[0] > 0)
            excess = excess + supervised * ratio(margin, supervised.at(counts.path.moves))
        else:
            excess = excess + np.broadcast_to(margin, counts.periods)
        # A goal that is absurdly far off pulls no differently from one that is merely out of reach, but upsets the solver.
        now, furthest = excess.at(counts.path.moves) / each, MOST_GROWTH * self.size
        excess = excess * (1 / each) + (np.clip(now, -furthest, furthest) - now)
        weights = np.broadcast_to(weights, counts.periods)[target.in_force]
        return Rows(name, excess[target.in_force], np.flatnonzero(target.in_force), weights, unit=each)

    @cached_property
    def _excesses(self) -> dict[str, Linear]:
        return {target.name: self.counts.excess(target) for target in self.stated}

    def _by_grade(
        self, name: str, excess: Linear, chosen: Flags | np.bool_, weights: Floats | float = 1, *, exact: bool = False
    ) -> Rows:
        """The `chosen` of some rows by period and grade. That and the weights are broadcast to [period, grade]."""
        shape = (self.counts.periods, self.counts.grades)
        chosen = np.broadcast_to(chosen, shape)
        periods, grades = np.nonzero(chosen)
        return Rows(name, excess[chosen.ravel()], periods, np.broadcast_to(weights, shape)[chosen], exact, grades)
