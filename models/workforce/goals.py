"""The plan's goals. Each is a small method that gives rows in people, with the inequality in its docstring."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from models.arrays import ratio
from models.base import Floats
from models.workforce.dismissals import FewestDismissals
from models.workforce.family_sizes import FamilySizes
from models.workforce.grade_mix import GradeMix
from models.workforce.linear import Counts, Linear
from models.workforce.margins import Margins
from models.workforce.moves import DISMISSALS, HIRES, PROMOTIONS, Bounds
from models.workforce.organisation import Organisation
from models.workforce.ranked import FeasibleRegion, Goal, RankedGoal, Rows, rows_by_grade
from models.workforce.reference_plans import MOST_GROWTH, ReferencePlans
from models.workforce.targets import Target

PACE_TOLERANCE = 0.5  # of the usual number of promotions
MIX_OVER_SIZE = 20  # how much more a grade that is 1% off its share weighs than a total that is 1% off its posts
ESTABLISHMENT_RELAXATION = 0.02  # where posts cannot be filled, this share more may be left for the last goal's sake
MIX_AGAINST_MARGINS = 0.25  # so a grade two standard deviations under its share weighs as much as a margin short by one
SMALLEST_SHARE = 1e-3  # of all people; a smaller grade or flow is weighed as if it were this large
LAST_GOAL = "usual ways"


class Goals:
    """The goals of one round of the search, as linear functions of the moves around that round's projection."""

    def __init__(self, counts: Counts, reference: ReferencePlans) -> None:
        self.counts = counts
        self.reference = reference
        self.organisation = counts.organisation
        self.establishment = self.organisation.establishment
        self.preferences = self.organisation.preferences
        self.size = max(self.organisation.opening.sum(), self.establishment.posts.sum(axis=1).max(), 1)
        self.mix = GradeMix(counts, reference)
        self.family_sizes = FamilySizes(counts, reference, self._relative_weights)
        self.stated = [target for target in self.organisation.targets if target.importance]

    def by_priority(self, margins: Margins) -> list[RankedGoal]:
        """The rules, then the goals as the planner has ordered them, and last the organisation's usual ways."""
        goals: list[RankedGoal] = [
            FewestDismissals(self.counts),
            self.shape(),
            self.margins(margins),
            self.even_intake(),
            self.posts(margins),
        ]
        for name in {target.ranked_as for target in self.stated}:
            goals.append(self.on_average(name, margins))
        goals.sort(key=lambda goal: self.preferences.order.index(goal.name))
        return [self.rules(), *goals, self.usual_ways()]

    def initial_region(self, organisation: Organisation) -> FeasibleRegion:
        """The plans within an organisation's limits on moves, which no goal overrides: its bounds and its joint limits.

        The organisation may have other pins than the one that these goals were written for. The region's first plan is the
        projection's, scaled to fit the limits.
        """
        counts = self.counts
        largest = MOST_GROWTH * self.size
        least = organisation.bounds.least
        bounds = Bounds(least, np.maximum(np.minimum(organisation.bounds.most, largest), least))
        moves = bounds.clip(counts.path.moves)
        limit_rows = []
        for limit in organisation.joint_limits:
            can_bind = limit.most < largest
            total = counts.summed(counts.moves(limit.kind), limit.counted)[can_bind]
            at_most = Rows(limit.name, total - limit.most[can_bind], np.flatnonzero(can_bind), limit=limit)
            limit_rows.append(at_most)
            if limit.least is not None:
                limit_rows.append(replace(at_most, excess=total * -1 + limit.least[can_bind]))
            for period in range(counts.periods):
                moves[limit.kind, period] = limit.fit(moves[limit.kind, period], bounds, period)
        return FeasibleRegion(bounds, (), moves, self.size).holding(limit_rows, moves)

    def rules(self) -> Goal:
        """promoted out <= eligible, and for a course promoted out = eligible; people >= 0.

        A grade dismisses no more than are left of today's people, so nobody is promoted in order to be dismissed.
        """
        counts = self.counts
        is_course = self.organisation.is_course
        may_dismiss = ~self.organisation.bounds.fixed[DISMISSALS]
        beyond_eligible = counts.promoted_out - counts.eligible
        beyond_todays_people = counts.moves(DISMISSALS) - self.organisation.still_there
        rows = [
            rows_by_grade(counts, "eligibility", beyond_eligible, ~is_course),
            rows_by_grade(counts, "passes", beyond_eligible, is_course, is_equation=True),
            rows_by_grade(counts, "people", counts.people * -1, np.True_),
            rows_by_grade(counts, "people", beyond_todays_people, may_dismiss),
        ]
        return Goal("rules", rows)

    def on_average(self, name: str, margins: Margins) -> Goal:
        """count <= ceiling, count >= floor, or supervised <= span * managers, for the targets that are ranked under a name.

        A ceiling has a margin here only if `dismissal_confidence` asks for dismissals to buy one.
        """
        rows = []
        for target in self.stated:
            if target.ranked_as == name:
                rows.append(self._target_rows(target.name, target, margins.worth_dismissals.get(target.name, 0)))
        return Goal(name, rows)

    def shape(self) -> Goal:
        """Each grade and family within `shape_tolerance` of its share, and promotions within half of their usual pace.

        Promotions that were put off may be caught up, so the upper limit is on their number so far. In a freeze it is on the
        period's own too, as promotion does not make up for the hires.

        A course has no share and may grow as it likes, but it takes in at least half of its usual starters.

        Where the limits put a share out of reach, the band stretches to what the reference plans reach. Otherwise the plan
        would shrink every other grade to match one that it cannot fill.

        A department that is planned as a part has grades of one or two people, so each of its bands is a person wider.
        """
        organisation = self.organisation
        counts = self.counts
        tolerance = self.preferences.shape_tolerance
        weights = self._relative_weights(self.establishment.posts)
        lowest_shares, highest_shares = self.mix.reachable_shares

        # A grade's pace is its promotions, and a course's is its starters too.
        is_course = np.broadcast_to(organisation.is_course, lowest_shares.shape)
        pace = counts.moves(PROMOTIONS) + counts.moves(HIRES) * is_course
        smaller_pace = pace.at(self.reference.smaller.path.moves).reshape(is_course.shape)
        larger_pace = pace.at(self.reference.larger.path.moves).reshape(is_course.shape)
        slowest = np.minimum(smaller_pace, larger_pace)
        # The mean is included so that a slack period holds nobody back.
        fastest = np.maximum(np.maximum(smaller_pace, larger_pace), smaller_pace.mean(axis=0))
        too_slow = pace * -1 + (1 - PACE_TOLERANCE) * slowest
        too_fast = pace - (1 + PACE_TOLERANCE) * fastest
        promotes_by_choice = ~organisation.follows_course & ~organisation.is_course

        bands = [
            self.mix.at_least("shape", (1 - tolerance) * lowest_shares, weights),
            self.mix.at_most("shape", (1 + tolerance) * highest_shares, weights),
            rows_by_grade(counts, "pace", too_slow, promotes_by_choice | organisation.is_course, weights),
            rows_by_grade(counts, "pace", counts.cumulative(too_fast), promotes_by_choice, weights),
            rows_by_grade(counts, "pace", too_fast, promotes_by_choice & organisation.limits.frozen, weights),
            *self.family_sizes.within(tolerance),
        ]
        if organisation.families.parts > 1:
            bands = [replace(rows, excess=rows.excess - np.ones(len(rows.periods))) for rows in bands]
        # Where the band cannot be kept, this stops a great change of pace for a trifling gain.
        usual_pace = rows_by_grade(
            counts, "even pace", pace - smaller_pace, promotes_by_choice, weights / MIX_OVER_SIZE, is_equation=True
        )
        return Goal("shape", bands, trade_offs=[usual_pace])

    def margins(self, margins: Margins) -> Goal:
        """Each target is kept clear by its margin. Shortfalls are in standard deviations, so the chances come out even.

        A grade that falls below its share counts too, in standard deviations of its own. Otherwise the last point of safety would
        be bought by filling the workforce with its cheapest people.
        """
        rows = []
        if self.preferences.confidence > 0.5:
            for target in self.stated:
                per_person = self.organisation.units_per_person(target)
                weights = target.importance * per_person**2 / margins.variances[target.name]
                rows.append(self._target_rows(f"margin: {target.name}", target, margins.wanted[target.name], weights))
        keep_shares = self.mix.not_below_share(MIX_AGAINST_MARGINS / margins.grade_variances)
        return Goal("margins", rows, trade_offs=[keep_shares])

    def even_intake(self) -> Goal:
        """Each period's hires within `even_intake` of the reference plan's mean, unless all of them are frozen or pinned."""
        counts = self.counts
        organisation = self.organisation
        tolerance = self.preferences.even_intake
        is_open = ~organisation.bounds.fixed[HIRES].all(axis=1) & (np.arange(counts.periods) < organisation.horizon)
        if tolerance is None or not is_open.any():
            return Goal("even_intake", [])
        gross_per_net = organisation.gross_per_net[HIRES]
        mean = (self.reference.larger.path.moves[HIRES] @ gross_per_net)[is_open].mean()
        above_mean = counts.summed(counts.moves(HIRES), gross_per_net)[is_open] - mean
        periods = np.flatnonzero(is_open)
        rows = [Rows("even intake", above_mean * side - tolerance * mean, periods) for side in (1, -1)]
        return Goal("even_intake", rows)

    def posts(self, margins: Margins) -> Goal:
        """people = posts, in total or by grade.

        The number is not made up with people who cost less or do more: no grade is left below its share, no course is swollen
        and no promotion is put off. Nor is anyone hired ahead of a freeze, beyond the posts and what the floors need. Demand
        is different, as the frontline may have to be built up ahead of a peak.
        """
        weights = MIX_OVER_SIZE * self._relative_weights(self.establishment.posts)
        trade_offs = [
            self.mix.not_below_share(weights),
            self._no_swollen_courses(weights),
            self._no_promotions_put_off(),
            *self.family_sizes.in_step(MIX_OVER_SIZE),
        ]
        if not self.establishment.follows_demand:
            trade_offs += [self._no_hiring_ahead(rows, margins) for rows in self._posts_filled]
        return Goal("establishment", self._posts_filled, trade_offs, ESTABLISHMENT_RELAXATION)

    def usual_ways(self) -> Goal:
        """As nearly as the goals leave room for: the posts, the exact mix, the usual sources and an even pace."""
        rows = [
            *self._posts_filled,
            *self._exact_mix(),
            *self.family_sizes.in_step(MIX_OVER_SIZE),
            self._usual_sources(),
            *self._even_pace(),
        ]
        return Goal(LAST_GOAL, rows)

    def rows_without_margin(self, target: Target) -> Rows:
        """A target's rows with no margin, in the periods that the planner has set it for."""
        rows = self._target_rows(target.name, target, 0)
        is_set = (rows.periods < self.organisation.horizon) | (target.multi_period is not None)
        return Rows(rows.name, rows.excess[is_set], rows.periods[is_set], unit=rows.unit)

    def _target_rows(self, name: str, target: Target, margin: Floats | float, weights: Floats | float = 1) -> Rows:
        """(the target's excess + margin) / what one person adds <= 0, in each period in which the target is in force."""
        counts = self.counts
        per_person = self.organisation.units_per_person(target)
        excess = self._target_excesses[target.name]
        if target.kind == "span":
            # Its margin goes with the number supervised, or growth would pass for a way to find it.
            supervised = counts.summed(counts.people, target.weights[0] > 0)
            excess = excess + supervised * ratio(margin, supervised.at(counts.path.moves))
        else:
            excess = excess + np.broadcast_to(margin, counts.periods)
        # A goal that is absurdly far off pulls no differently from one that is merely out of reach, but upsets the solver.
        people_off = excess.at(counts.path.moves) / per_person
        furthest = MOST_GROWTH * self.size
        excess = excess * (1 / per_person) + (np.clip(people_off, -furthest, furthest) - people_off)
        weights = np.broadcast_to(weights, counts.periods)[target.in_force]
        return Rows(name, excess[target.in_force], np.flatnonzero(target.in_force), weights, unit=per_person)

    @cached_property
    def _target_excesses(self) -> dict[str, Linear]:
        return {target.name: self.counts.excess(target) for target in self.stated}

    @cached_property
    def _posts_filled(self) -> list[Rows]:
        """people = posts, at each level that the establishment asks for: by family, in total and by grade."""
        establishment = self.establishment
        has_families = len(self.organisation.families) > 1
        rows = []
        if establishment.in_total and has_families:
            rows.append(self.family_sizes.posts_filled())
        # A department that its ceiling holds back is not made up for by another, so each has only its own part of demand.
        has_one_demand = establishment.follows_demand and not establishment.has_several_demands
        meets_demand_together = has_one_demand and self.organisation.families.parts == 1
        if meets_demand_together or (establishment.in_total and not has_families):
            rows.append(self._total_posts_filled())
        if establishment.by_grade:
            gaps = self.counts.people - establishment.posts
            weights = self._relative_weights(establishment.posts)
            has_share = self.organisation.has_share
            rows.append(rows_by_grade(self.counts, "posts", gaps, has_share, weights, is_equation=True))
        return rows

    def _total_posts_filled(self) -> Rows:
        """All the people who count towards the establishment = its total."""
        establishment = self.establishment
        today = self.organisation.opening
        if establishment.follows_demand:
            per_person = 1.0
        else:
            per_person = float(ratio(establishment.counted @ today, today.sum(), 1))
        gap = (self.counts.headcount(establishment.counted) - establishment.totals) * (1 / per_person)
        return Rows(establishment.name, gap, np.arange(self.counts.periods), is_equation=True, unit=per_person)

    def _no_hiring_ahead(self, posts_filled: Rows, margins: Margins) -> Rows:
        """people - posts <= what the larger reference plan has beyond the posts, plus what it lacks for the floors."""
        reference_surplus = np.maximum(posts_filled.excess.at(self.reference.larger.path.moves), 0)
        allowed = reference_surplus + self._lacking_for_floors(margins)[posts_filled.periods]
        weights = MIX_OVER_SIZE * posts_filled.weights
        return replace(posts_filled, excess=posts_filled.excess - allowed, weights=weights, is_equation=False)

    def _lacking_for_floors(self, margins: Margins) -> Floats:
        """The further people that the larger reference plan would need to clear every floor by its margin, as [period]."""
        lacking = [np.zeros(self.counts.periods)]
        for target in self.stated:
            if target.kind == "floor":
                shortfall = self.reference.larger.path.excess(target) + margins.wanted[target.name]
                lacking.append(shortfall / self.organisation.units_per_person(target))
        return np.max(lacking, axis=0)

    def _exact_mix(self) -> list[Rows]:
        """people = share * everyone. A course leans only lightly towards its size today."""
        posts = self.establishment.posts
        weights = self._relative_weights(posts)
        gaps = self.counts.people - posts
        courses = rows_by_grade(self.counts, "course", gaps, ~self.organisation.has_share, weights, is_equation=True)
        return [self.mix.exactly(MIX_OVER_SIZE * weights), courses]

    def _usual_sources(self) -> Rows:
        """promotions = the reference plan's share * (hires + promotions)."""
        return rows_by_grade(
            self.counts, "sources", self._promotions_owed, np.True_, self._flow_weights, is_equation=True
        )

    def _no_promotions_put_off(self) -> Rows:
        """promotions >= the reference plan's share * (hires + promotions), except for a course's passes."""
        is_by_choice = ~self.organisation.follows_course
        return rows_by_grade(self.counts, "sources", self._promotions_owed, is_by_choice, self._flow_weights)

    @cached_property
    def _promotions_owed(self) -> Linear:
        """The reference plan's share * (hires + promotions) - promotions, by period and grade."""
        hires = self.counts.moves(HIRES)
        promotions = self.counts.moves(PROMOTIONS)
        usual_hires, usual_promotions, _ = self.reference.larger.path.moves
        vacancies = usual_hires + usual_promotions
        share = np.where(vacancies > 0, ratio(usual_promotions, vacancies), self.organisation.internal_fill_share)
        return (hires + promotions) * share - promotions

    def _no_swollen_courses(self, weights: Floats) -> Rows:
        """starters <= the reference plan's largest intake, which already makes up for any limit on hiring directly."""
        largest = np.tile(self.reference.larger.path.moves[HIRES].max(axis=0), self.counts.periods)
        excess = self.counts.moves(HIRES) - largest
        return rows_by_grade(self.counts, "course", excess, ~self.organisation.has_share, weights)

    def _even_pace(self) -> list[Rows]:
        """As many moves into a grade as in the period before. Hires into a family's lowest grade take up a season's swings."""
        organisation = self.organisation
        even_grades = {
            HIRES: ~organisation.is_balancing_grade,
            PROMOTIONS: ~organisation.follows_course,
        }
        rows = []
        for kind, grades in even_grades.items():
            moves = self.counts.moves(kind)
            change = moves - self.counts.a_period_earlier(moves)
            is_free = ~organisation.bounds.fixed[kind]
            was_free = np.pad(is_free[:-1], ((1, 0), (0, 0)))
            chosen = is_free & was_free & grades
            rows.append(rows_by_grade(self.counts, "even pace", change, chosen, self._flow_weights, is_equation=True))
        return rows

    @cached_property
    def _flow_weights(self) -> Floats:
        """The weights of rows on hires and promotions, as [grade], relative to the grade's usual intake."""
        intake = self.reference.larger.path.moves[[HIRES, PROMOTIONS]].sum(axis=0)
        return self._relative_weights(intake.mean(axis=0))

    def _relative_weights(self, amounts: Floats) -> Floats:
        """Weights under which a miss of 1% costs in proportion to the amount that it misses, as in a chi-square."""
        return 1 / np.maximum(amounts / self.size, SMALLEST_SHARE)
