"""What a plan is made from: the people in post, how they usually move, and what the planner asks for."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.arrays import ratio
from models.base import Flags, Floats
from models.grades.parameters import Parameters
from models.uncertainty import Uncertainty
from models.workforce.departments import Departments
from models.workforce.families import Families
from models.workforce.moves import HIRES, Bounds, JointLimit, Limits
from models.workforce.settled import Settled
from models.workforce.targets import Target, measure_names, measure_values, targets_of


@dataclass(frozen=True)
class Careers:
    """Today's people, and how likely each is to leave or be promoted.

    A profile is the people of one length of service and age. They keep it through any promotion. The last profiles are for
    those hired in each period of the plan. The last time in grade is open-ended.
    """

    stock: Floats  # [grade, profile, time in grade] people today
    leaving: Floats  # [period, grade, profile] the chance of leaving
    readiness: Floats  # [grade entered, grade left, time in grade] how likely a promotion is, in any unit
    lateness: Floats  # [period, profile] a factor from 0 to 1 on readiness, for those late in a career
    notice_profiles: int = 0  # how many of the first profiles hold people whose day of leaving is known

    def profile_of_hires(self, period: int) -> int:
        periods, _, profiles = self.leaving.shape
        return profiles - periods + period

    def with_notices(self, settled: Settled) -> "Careers":
        """Give each period's known leavers a profile of their own, typical of their grade and never promoted."""
        notice_periods = np.flatnonzero(settled.leavers.any(axis=1))
        if not len(notice_periods):
            return self
        people = self.stock.sum(axis=(1, 2))
        notice_shares = ratio(settled.leavers[notice_periods], people).T  # [grade, new profile]
        notice_stock = notice_shares[..., None] * self.stock.sum(axis=1)[:, None]
        periods = np.arange(len(self.leaving))
        has_left = np.broadcast_to(periods[:, None, None] >= notice_periods, (len(periods), *notice_shares.shape))

        others_share = np.maximum(1 - notice_shares.sum(axis=1), 0)
        forecast_exits = (self.leaving * self.stock.sum(axis=2)).sum(axis=2)
        others_factor = settled.factor_on_other_leavers(forecast_exits, people)
        return Careers(
            stock=np.concatenate([notice_stock, self.stock * others_share[:, None, None]], axis=1),
            leaving=np.concatenate([has_left, self.leaving * others_factor[..., None]], axis=2),
            readiness=self.readiness,
            lateness=np.pad(self.lateness, ((0, 0), (len(notice_periods), 0))),
            notice_profiles=len(notice_periods),
        )


@dataclass(frozen=True)
class Usual:
    """How people usually move, as the records show it. Flows and rates are for one period."""

    internal_fill_share: Floats  # [grade] the share of its vacancies that are filled by promotion
    promotion_rates: Floats  # [grade entered, grade left] the chance for each person
    demotion_rates: Floats  # [grade entered, grade left] of moves down or to another family, whatever is planned
    hires: Floats  # [grade] the recent mean
    promotions: Floats  # [grade] the recent mean
    transfer_rates: Floats | None = None  # [grade entered, grade left] between departments that are planned as parts

    @cached_property
    def unplanned_rates(self) -> Floats:
        """The rates of all the moves that the plan does not decide, as [grade entered, grade left]."""
        return self.demotion_rates if self.transfer_rates is None else self.demotion_rates + self.transfer_rates


@dataclass(frozen=True)
class Course:
    """A training grade, whose people move on when they have finished, whether or not there are vacancies."""

    grade: int
    into: int
    periods: int  # from being hired to the first chance of moving on
    finishing: float = 1  # the share of those who have served that time, and are still there, who move on in a period


@dataclass(frozen=True)
class Establishment:
    """The posts to fill, on average and with no margin."""

    posts: Floats  # [period, grade] in people; their shares are the mix to keep
    counted: Floats  # [grade] what one person adds to the total: 1, their share of full time, or 1 on the frontline
    stated_grades: Flags  # [grade] where the planner has given the posts or the share
    in_total: bool = True  # whether the total is asked for, which with several families means each one's
    by_grade: bool = False  # whether each grade's own posts are asked for
    follows_demand: bool = False  # whether the total is the frontline that demand needs
    has_several_demands: bool = False  # whether each family meets its own, so that none can make up for another

    @property
    def name(self) -> str:
        return "demand" if self.follows_demand else "establishment"

    @property
    def totals(self) -> Floats:
        """The total of the posts in each period, in the unit of `counted`."""
        return self.posts @ self.counted


@dataclass(frozen=True)
class Preferences:
    """The planner's judgements. Each is the setting of the same name."""

    order: tuple[str, ...]  # the names of the goals, first to last
    confidence: float
    dismissal_confidence: float
    shape_tolerance: float
    even_intake: float | None


@dataclass(frozen=True)
class Organisation:
    """Everything that a plan is made from.

    The careers reach some periods beyond the horizon. Those are planned too, so that the plan does not act as if time ended.
    Hires are counted net: only those who are still there at the end of their first period.
    """

    parameters: Parameters
    stated: tuple[str, ...]  # the targets that the plan works towards; spans always are
    careers: Careers
    usual: Usual
    uncertainty: Uncertainty
    establishment: Establishment
    limits: Limits  # those by grade count net hires, and the joint ones count all hires
    settled: Settled
    preferences: Preferences
    lasting: Floats  # [grade] the share of hires who are still there at their period's end; a plan counts only those
    families: Families
    courses: tuple[Course, ...] = ()
    more_targets: tuple[Target, ...] = ()  # those that the parameters cannot state, such as FTE and fiscal-year budgets
    departments: Departments | None = None
    # [period, measure, grade] what each period's known moves add, beyond as many typical people's
    beyond_typical: Floats | None = None

    @property
    def whole(self) -> "Organisation":
        """The organisation as the planner has described it. That is this one, unless it has been divided into parts."""
        return self

    def sum_over_parts(self, figures: Floats) -> Floats:
        """Add up each part's copy of a grade in `figures[..., grade]`, to give [..., the whole's grade]."""
        return figures.reshape(*figures.shape[:-1], -1, len(self.whole.opening)).sum(axis=-2)

    def planned_as(self, department: str, grade: int) -> str:
        """The name under which a department's people in one of the whole's grades are planned."""
        return self.parameters.names[grade]

    def spread_over_parts(self, moves: Floats) -> Floats:
        """Share the whole's `moves[kind, period, grade]` among the parts, if there are any."""
        return moves

    def draw_exit_factors(self, runs: int, seed: int) -> Floats:
        """Draw the random factors on the rates of leaving, as [period, run, grade]."""
        return self.uncertainty.factors(runs, self.simulated_periods, np.random.default_rng([seed, 1]))

    @cached_property
    def known_careers(self) -> Careers:
        """The careers, with the known leavers set apart."""
        return self.careers.with_notices(self.settled)

    @property
    def horizon(self) -> int:
        return self.parameters.horizon

    @property
    def periods(self) -> int:
        """The number of periods that are planned: the horizon and those beyond it."""
        return len(self.careers.leaving)

    @cached_property
    def simulated_periods(self) -> int:
        """The number of periods to simulate: the horizon, and the rest of any fiscal year that has a budget."""
        periods = self.horizon
        for target in self.targets:
            if target.multi_period:
                is_summed = target.multi_period.totals[target.in_force].any(axis=(0, 2, 3))
                for period in np.flatnonzero(is_summed):
                    periods = max(periods, int(period) + 1)
        return periods

    @cached_property
    def opening(self) -> Floats:
        """The people today, as [grade]."""
        return self.careers.stock.sum(axis=(1, 2))

    @cached_property
    def still_there(self) -> Floats:
        """Today's people who have not left by each period's end, as [period, the grade that they are in today]."""
        careers = self.known_careers
        return ((1 - careers.leaving).cumprod(axis=0) * careers.stock.sum(axis=2)).sum(axis=2)

    @cached_property
    def values(self) -> Floats:
        """What one person adds to each measure, as [measure, grade, time in grade].

        The last measure is eligibility: the share of such people who may be promoted in a period.
        """
        times = np.arange(self.careers.stock.shape[2])
        eligible = []
        for grade in self.parameters.grades:
            share = grade.max_promotion_share
            if share is None:
                share = self.parameters.max_promotion_share
            eligible.append(share * (times >= min(grade.min_time_in_grade, times[-1])))
        for course in self.courses:
            eligible[course.grade] = course.finishing * (times >= min(course.periods - 1, times[-1]))
        return np.concatenate([measure_values(self.parameters)[..., times], [eligible]])

    @cached_property
    def opening_totals(self) -> Floats:
        """Each measure's total today, as [measure, grade]."""
        return (self.values * self.careers.stock.sum(axis=1)).sum(axis=2)

    @cached_property
    def variation(self) -> Floats:
        """The share by which one person's value varies by chance, as [measure, grade]. Only measures of output vary."""
        is_output = [name in self.parameters.targets.measures for name in measure_names(self.parameters)]
        return np.outer([*is_output, 0], [grade.productivity_variation for grade in self.parameters.grades])

    @cached_property
    def trains_for(self) -> Flags:
        """Whether the grade left is a course for the grade entered, as [grade entered, grade left]."""
        leads = np.zeros((len(self.opening),) * 2, bool)
        for course in self.courses:
            leads[course.into, course.grade] = True
        return leads

    @property
    def is_course(self) -> Flags:
        """Whether each grade is a course."""
        return np.any(self.trains_for, axis=0)

    @property
    def follows_course(self) -> Flags:
        """Whether the promotions into each grade are a course's passes, and so no choice of the plan's."""
        return np.any(self.trains_for, axis=1)

    @cached_property
    def starters_for_a_pass(self) -> Floats:
        """The starters on a course that it takes to have one pass, as [grade entered, course].

        With the chance s of staying a period, the share f who finish in a period and the length n, that is
        (1 - s * (1 - f)) / (s^n * f). Several courses into one grade share the task equally.
        """
        starters = ratio(self.trains_for, self.trains_for.sum(axis=1, keepdims=True))
        for course in self.courses:
            staying = 1 - self.careers.leaving[-1, course.grade, self.careers.profile_of_hires(0)]
            not_trying_again = 1 - staying * (1 - course.finishing)
            starters[:, course.grade] *= ratio(not_trying_again, staying**course.periods * course.finishing)
        return starters

    @cached_property
    def readiness(self) -> Floats:
        """The careers' readiness, changed so that a course leads into one grade, which no other promotion enters."""
        recorded = np.outer(~self.follows_course, ~self.is_course)[..., None] * self.careers.readiness
        return recorded + self.trains_for[..., None] * self.values[-1]

    @cached_property
    def has_share(self) -> Flags:
        """Whether each grade keeps a share of its family. A course takes in what is needed, unless its size is stated."""
        return ~self.is_course | self.establishment.stated_grades

    @cached_property
    def family_follows_demand(self) -> Flags:
        """Whether each family's posts are set by the frontline that demand needs."""
        has_frontline = self.families.sums(self.establishment.counted) > 0
        return self.establishment.follows_demand & has_frontline

    @cached_property
    def counted_in_family(self) -> Floats:
        """What one person adds to their family's total, as [grade]. A family with no frontline counts its people."""
        counted = self.establishment.counted
        return np.where(self.families.family_totals(counted) > 0, counted, 1)

    @cached_property
    def is_balancing_grade(self) -> Flags:
        """Whether each grade is the one whose hires make up its family's total.

        That is the lowest of the family's grades that have a share and count towards the total.
        """
        is_candidate = self.has_share & (self.counted_in_family > 0)
        is_balancing = np.zeros(len(self.opening), bool)
        for ladder in self.families.ladders:
            is_balancing[ladder.start + int(is_candidate[ladder].argmax())] = True
        return is_balancing

    @cached_property
    def internal_fill_share(self) -> Floats:
        """The share of each grade's vacancies to fill by promotion: the usual one, or all where nobody may ever be hired."""
        is_closed = ~self.limits.by_grade[HIRES].any(axis=0) & self.readiness.any(axis=(1, 2))
        return np.where(is_closed, 1, self.usual.internal_fill_share)

    @cached_property
    def targets(self) -> list[Target]:
        """Every ceiling, floor and span, including those that are only reported."""
        return [*targets_of(self.parameters, self.stated, self.periods), *self.more_targets]

    @cached_property
    def is_aimed_at(self) -> list[bool]:
        """Whether the plan aims at each target: it is stated, or is the output that demand calls for, planned as people."""
        follows_demand = self.establishment.follows_demand
        return [bool(target.importance or (follows_demand and target.name == "output")) for target in self.targets]

    def highest_miss_chance(self, chances: Floats) -> float | None:
        """The highest of `chances[target, period]` within the horizon, among the targets that the plan aims at."""
        if not any(self.is_aimed_at):
            return None
        return float(chances[self.is_aimed_at, : self.horizon].max())

    def units_per_person(self, target: Target) -> float:
        """What a typical person adds to a target's count, so that all misses can be measured in people."""
        if target.kind == "span":
            return 1
        people = self.opening[target.weights.any(axis=0)].sum()
        weights = target.multi_period.totals.sum(axis=1).max(axis=0) if target.multi_period else target.weights
        per_person = float((weights * self.opening_totals).sum() / max(people, 1))
        return per_person or 1

    @cached_property
    def bounds(self) -> Bounds:
        """The fewest and the most of each move, given the limits and what is settled."""
        return self.settled.bounds(self.limits)

    @cached_property
    def joint_limits(self) -> list[JointLimit]:
        """The joint limits, restated for net hires. They give way to pins and signed starters, as the other limits do."""
        limits = []
        for limit in self.limits.joint:
            counted = limit.counted * self.gross_per_net[limit.kind]
            most = np.maximum(limit.most, self.bounds.least[limit.kind] @ counted)
            limits.append(replace(limit, counted=counted, most=most))
        return limits

    @cached_property
    def gross_per_net(self) -> Floats:
        """The real moves behind one of the plan's, as [kind, grade]. Some hires leave within their first period."""
        return np.array([1 / self.lasting, np.ones_like(self.lasting), np.ones_like(self.lasting)])
