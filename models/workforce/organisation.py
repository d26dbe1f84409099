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
    """A kind is the people of one service and age. It stays theirs through any promotion.

    The last kinds are those hired in each period. The last time in grade is open-ended.
    """

    stock: Floats  # [grade, kind, time in grade] today
    leaving: Floats  # [period, grade, kind] the chance of leaving
    readiness: Floats  # [grade entered, grade left, time in grade] how likely to be promoted, in any unit
    lateness: Floats  # [period, kind] 0 to 1, a factor on that late in a career
    noticed: int = 0  # the first kinds, whose day of leaving is known

    def with_notices(self, settled: Settled) -> "Careers":
        """Those who are known to leave in each period become a kind, typical of their grade and never promoted."""
        if not len(when := np.flatnonzero(settled.leavers.any(axis=1))):
            return self
        people, periods = self.stock.sum(axis=(1, 2)), np.arange(len(self.leaving))
        shares = ratio(settled.leavers[when], people).T  # [grade, new kind]
        others = settled.on_the_others((self.leaving * self.stock.sum(axis=2)).sum(axis=2), people)
        gone = np.broadcast_to(periods[:, None, None] >= when, (len(periods), *shares.shape))
        going, rest = shares[..., None] * self.stock.sum(axis=1)[:, None], np.maximum(1 - shares.sum(axis=1), 0)
        return Careers(
            np.concatenate([going, self.stock * rest[:, None, None]], axis=1),
            np.concatenate([gone, self.leaving * others[..., None]], axis=2),
            self.readiness,
            np.pad(self.lateness, ((0, 0), (len(when), 0))),
            len(when),
        )


@dataclass(frozen=True)
class Usual:
    """The organisation as the records show it. Arrays are [grade], and flows are for one period."""

    inside: Floats  # the share of its vacancies that are filled by promotion
    promotion_rates: Floats  # [grade entered, grade left] for each person
    demotion_rates: Floats  # the same, for moves down or to another family; they go on whatever is planned
    hires: Floats  # lately
    promotions: Floats  # lately
    transfer_rates: Floats | None = None  # as for promotion, between departments that are planned as parts

    @cached_property
    def unplanned_rates(self) -> Floats:
        """[grade entered, grade left] of all the moves that the plan does not decide."""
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
    by_grade: bool = False  # whether each grade's own posts are
    follows_demand: bool = False  # whether the total is the frontline that demand needs
    has_several_demands: bool = False  # whether each family meets its own, so that none can make up for another

    @property
    def name(self) -> str:
        return "demand" if self.follows_demand else "establishment"

    @property
    def totals(self) -> Floats:
        """[period] in the unit of `counted`."""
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
    """The careers reach some periods beyond the horizon, and those are planned too, so that the plan has no last period."""

    parameters: Parameters
    stated: tuple[str, ...]  # the targets that the plan works towards; spans always are
    careers: Careers
    usual: Usual
    uncertainty: Uncertainty
    establishment: Establishment
    limits: Limits  # in hires who are still there at their period's end, but for the joint ones
    settled: Settled
    preferences: Preferences
    lasting: Floats  # [grade] the share of hires who are still there at their period's end; a plan counts only those
    families: Families
    courses: tuple[Course, ...] = ()
    more_targets: tuple[Target, ...] = ()
    departments: Departments | None = None
    # [period, measure, grade] what each period's known moves add, beyond as many typical people's
    beyond_typical: Floats | None = None

    @property
    def whole(self) -> "Organisation":
        """As the planner has described it. That is this one, unless it has been divided into parts."""
        return self

    def summed(self, figures: Floats) -> Floats:
        """[..., the whole's grade] from `figures[..., grade]`."""
        return figures.reshape(*figures.shape[:-1], -1, len(self.whole.opening)).sum(axis=-2)

    def planned_as(self, department: str, grade: int) -> str:
        """The name under which a department's people in one of the whole's grades are planned."""
        return self.parameters.names[grade]

    def spread(self, moves: Floats) -> Floats:
        """[kind, period, grade] from the whole's moves."""
        return moves

    def factors(self, runs: int, seed: int) -> Floats:
        """[period, run, grade] drawn factors on the rates of leaving."""
        return self.uncertainty.factors(runs, self.simulated_periods, np.random.default_rng([seed, 1]))

    @cached_property
    def known_careers(self) -> Careers:
        return self.careers.with_notices(self.settled)

    @property
    def horizon(self) -> int:
        return self.parameters.horizon

    @property
    def periods(self) -> int:
        """The horizon and the periods beyond it."""
        return len(self.careers.leaving)

    @cached_property
    def simulated_periods(self) -> int:
        """The horizon, and the rest of any fiscal year that has a budget."""
        tallied = [each.tally.totals[each.in_force] for each in self.targets if each.tally]
        budgeted = [np.flatnonzero(weights.any(axis=(0, 2, 3))) for weights in tallied]
        return max([self.horizon, *(int(period) + 1 for periods in budgeted for period in periods)])

    @cached_property
    def opening(self) -> Floats:
        """[grade] people today."""
        return self.careers.stock.sum(axis=(1, 2))

    @cached_property
    def still_there(self) -> Floats:
        """[period, grade] today's people who have not left by the period's end, in the grades that they are in today."""
        careers = self.known_careers
        return ((1 - careers.leaving).cumprod(axis=0) * careers.stock.sum(axis=2)).sum(axis=2)

    @cached_property
    def values(self) -> Floats:
        """[measure, grade, time in grade] what one person adds. The last measure is the share that may be promoted."""
        times = np.arange(self.careers.stock.shape[2])
        eligible = []
        for grade in self.parameters.grades:
            share = grade.max_promotion_share
            share = self.parameters.max_promotion_share if share is None else share
            eligible.append(share * (times >= min(grade.min_time_in_grade, times[-1])))
        for course in self.courses:
            eligible[course.grade] = course.finishing * (times >= min(course.periods - 1, times[-1]))
        return np.concatenate([measure_values(self.parameters)[..., times], [eligible]])

    @cached_property
    def opening_totals(self) -> Floats:
        """[measure, grade] today."""
        return (self.values * self.careers.stock.sum(axis=1)).sum(axis=2)

    @cached_property
    def variation(self) -> Floats:
        """[measure, grade] how much one person's value varies by chance, as a share."""
        is_output = [name in self.parameters.targets.measures for name in measure_names(self.parameters)]
        return np.outer([*is_output, 0], [grade.productivity_variation for grade in self.parameters.grades])

    @cached_property
    def trains_for(self) -> Flags:
        """[grade entered, grade left] where the second is a course for the first."""
        leads = np.zeros((len(self.opening),) * 2, bool)
        for course in self.courses:
            leads[course.into, course.grade] = True
        return leads

    @property
    def is_course(self) -> Flags:
        """[grade]"""
        return np.any(self.trains_for, axis=0)

    @property
    def follows_course(self) -> Flags:
        """[grade] where the promotions into it are a course's passes, and so no choice of the plan's."""
        return np.any(self.trains_for, axis=1)

    @cached_property
    def starters_for_a_pass(self) -> Floats:
        """[grade entered, course] the starters that it takes to have one pass. Courses into one grade share the task."""
        starters = ratio(self.trains_for, self.trains_for.sum(axis=1, keepdims=True))
        for course in self.courses:
            staying = 1 - self.careers.leaving[-1, course.grade, -self.periods]
            trying_again = 1 - staying * (1 - course.finishing)
            starters[:, course.grade] *= ratio(trying_again, staying**course.periods * course.finishing)
        return starters

    @cached_property
    def readiness(self) -> Floats:
        """As in the careers, but a course leads into one grade, which is entered by no other promotion."""
        recorded = np.outer(~self.follows_course, ~self.is_course)[..., None] * self.careers.readiness
        return recorded + self.trains_for[..., None] * self.values[-1]

    @cached_property
    def has_share(self) -> Flags:
        """[grade] where the plan keeps a share of all people. A course takes in what is needed, unless its size is stated."""
        return ~self.is_course | self.establishment.stated_grades

    @cached_property
    def family_follows_demand(self) -> Flags:
        """[family] where its posts are set by the frontline that demand needs."""
        has_frontline = self.families.sums(self.establishment.counted) > 0
        return self.establishment.follows_demand & has_frontline

    @cached_property
    def counted_in_family(self) -> Floats:
        """[grade] what one person adds to their family's total. One with no frontline counts its people."""
        counted = self.establishment.counted
        return np.where(self.families.own_sums(counted) > 0, counted, 1)

    @cached_property
    def makes_up_the_total(self) -> Flags:
        """[grade] in each family, the lowest of those that have a share and count towards its total."""
        able, chosen = self.has_share & (self.counted_in_family > 0), np.zeros(len(self.opening), bool)
        chosen[[ladder.start + int(able[ladder].argmax()) for ladder in self.families.ladders]] = True
        return chosen

    @cached_property
    def inside(self) -> Floats:
        """[grade] the share of vacancies to fill by promotion: the usual one, or all where nobody may ever be hired."""
        is_closed = ~self.limits.by_grade[HIRES].any(axis=0) & self.readiness.any(axis=(1, 2))
        return np.where(is_closed, 1, self.usual.inside)

    @cached_property
    def targets(self) -> list[Target]:
        return [*targets_of(self.parameters, self.stated, self.periods), *self.more_targets]

    @cached_property
    def aimed_at(self) -> list[bool]:
        """[target] those that are stated, and the output that demand calls for, which is planned by way of the people."""
        follows_demand = self.establishment.follows_demand
        return [bool(each.importance or (follows_demand and each.name == "output")) for each in self.targets]

    def highest(self, chances: Floats) -> float | None:
        """Of the chances[target, period] of missing a target that the plan aims at, within the horizon."""
        return float(chances[self.aimed_at, : self.horizon].max()) if any(self.aimed_at) else None

    def one_person(self, target: Target) -> float:
        """What a typical person adds to a target's count, so that all misses can be measured in people."""
        if target.kind == "span":
            return 1
        people = self.opening[target.weights.any(axis=0)].sum()
        weights = target.tally.totals.sum(axis=1).max(axis=0) if target.tally else target.weights
        each = float((weights * self.opening_totals).sum() / max(people, 1))
        return each or 1

    @cached_property
    def bounds(self) -> Bounds:
        """From the limits and what is settled."""
        return self.settled.bounds(self.limits)

    @cached_property
    def joint_limits(self) -> list[JointLimit]:
        """In the plan's own moves. They give way to pins and signed starters, as the other limits do."""
        found = []
        for limit in self.limits.joint:
            counted = limit.counted * self.gross[limit.kind]
            most = np.maximum(limit.most, self.bounds.least[limit.kind] @ counted)
            found.append(replace(limit, counted=counted, most=most))
        return found

    @cached_property
    def gross(self) -> Floats:
        """[kind, grade] the moves that it takes to make one of the plan's, as some hires leave within their first period."""
        return np.array([1 / self.lasting, np.ones_like(self.lasting), np.ones_like(self.lasting)])
