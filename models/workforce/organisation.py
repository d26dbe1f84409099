"""What the steady plan is made from: the paper's parameters, each person's career, and how the organisation usually moves."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.base import Flags, Floats
from models.estimation.loess import ratio
from models.grades.parameters import Parameters
from models.uncertainty import Uncertainty
from models.workforce.settled import Settled

HIRES, PROMOTIONS, DISMISSALS = range(3)  # the first axis of a plan's moves[kind, period, grade]
TRAINING = 0.5  # at least this share move on from a training grade in a period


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
    demotion_rates: Floats  # the same, for moves down; they go on whatever is planned
    hires: Floats  # lately
    promotions: Floats  # lately

    @property
    def trains_for(self) -> Flags:
        """[grade entered, grade left] where the second is a training grade for the first."""
        return self.promotion_rates >= TRAINING


@dataclass(frozen=True)
class Need:
    """The people that demand calls for. The plan follows it as far as its stated targets allow."""

    frontline: Floats  # [grade] 1 for those that count
    people: Floats  # [period]


@dataclass(frozen=True)
class Tally:
    """Turns a count in each period into a sum over periods, such as a year's cost."""

    over: Floats  # [period, period summed]
    hires: Floats  # [period, period summed, grade] what each hire adds
    fixed: Floats  # [period]


@dataclass(frozen=True)
class Target:
    """A weighted count of people, which is met where `sign * (count - goal) <= 0`."""

    name: str
    weights: Floats  # [measure, grade]
    goals: Floats  # [period]
    sign: int
    scale: Floats  # [period] as in the paper
    importance: float  # 0 for one that is only reported
    tally: Tally | None = None
    in_force: Flags | None = None  # [period]; all of them by default

    @property
    def is_ceiling(self) -> bool:
        """Not a floor, nor a span, which more people can also help to meet."""
        return bool(self.sign > 0 and self.weights.min() >= 0)

    def counted(self, weighted: Floats, hires: Floats, one: Floats) -> Floats:
        """[period, any] from the weighted people as [period, any], the hires as [period, grade, any], and 1 as [any]."""
        if (tally := self.tally) is None:
            return weighted
        n = len(weighted)
        return (
            tally.over[:n, :n] @ weighted
            + np.tensordot(tally.hires[:n, :n], hires[:n], 2)
            + np.outer(tally.fixed[:n], one)
        )


@dataclass(frozen=True)
class Organisation:
    """The careers reach some periods beyond the targets, and those are planned too, so that the plan has no last period."""

    parameters: Parameters
    stated: tuple[str, ...]  # the targets that the plan works towards; spans always are
    careers: Careers
    usual: Usual
    uncertainty: Uncertainty
    mix: Floats  # [period, grade] the shares to keep near
    size: Floats  # [period] the headcount to hold where no target says otherwise
    need: Need | None = None
    settled: Settled | None = None
    more_targets: tuple[Target, ...] = ()

    @cached_property
    def known(self) -> Settled:
        return self.settled or Settled.nothing(self.periods, len(self.opening))

    @cached_property
    def known_careers(self) -> Careers:
        return self.careers.with_notices(self.known)

    @property
    def periods(self) -> int:
        return len(self.careers.leaving)

    @cached_property
    def opening(self) -> Floats:
        return self.careers.stock.sum(axis=(1, 2))

    @cached_property
    def values(self) -> Floats:
        """[measure, grade, time in grade] what one person adds. The last measure is the share that may be promoted."""
        times = np.arange(self.careers.stock.shape[2])
        allowed = [
            (times >= min(grade.min_time_in_grade, times[-1]))
            * (self.parameters.max_promotion_share if grade.max_promotion_share is None else grade.max_promotion_share)
            for grade in self.parameters.grades
        ]
        return np.concatenate([measure_values(self.parameters)[..., times], [allowed]])

    @cached_property
    def variation(self) -> Floats:
        """[measure, grade] how much one person's value varies by chance, as a share."""
        is_output = [name in self.parameters.targets.measures for name in measure_names(self.parameters)]
        return np.outer([*is_output, 0], [grade.productivity_variation for grade in self.parameters.grades])

    @cached_property
    def targets(self) -> list[Target]:
        return [*targets_of(self.parameters, self.stated, self.periods), *self.more_targets]

    @cached_property
    def aimed_at(self) -> list[bool]:
        """[target] those that are stated, and the output that demand calls for, which is planned by way of the people."""
        return [bool(each.importance or (self.need and each.name == "output")) for each in self.targets]

    def highest(self, chances: Floats) -> float | None:
        """Of the chances[target, period] of missing a target that the plan aims at."""
        return float(chances[self.aimed_at].max()) if any(self.aimed_at) else None

    @cached_property
    def standing_limits(self) -> Floats:
        """[kind, grade] on the moves of any period."""
        grades, room = self.parameters.grades, 3 * max(self.opening.sum(), self.size.max(), 100)
        limits = [
            [room if grade.outside_hires is None else grade.outside_hires for grade in grades],
            [0, *(room if grade.promotions is None else grade.promotions for grade in grades[1:])],
            [self.parameters.dismissal_goal(index) for index in range(len(grades))],
        ]
        return np.floor(np.minimum(limits, room))

    @cached_property
    def limits(self) -> Floats:
        """[kind, period, grade] on moves, from the rules alone."""
        most = np.repeat(self.standing_limits[:, None], self.periods, axis=1)
        most[HIRES, : self.parameters.hiring_freeze] = 0
        return most

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        """[kind, period, grade] the fewest and the most moves, given what is settled."""
        return self.known.bounds(self.limits, self.parameters.hiring_freeze)

    @property
    def most(self) -> Floats:
        return self.bounds[1]

    @cached_property
    def holding(self) -> Floats:
        """[kind, period, grade] moves that replace today's leavers in every period, from the usual sources within the limits.

        Promotion makes up for a standing limit on hires. A freeze, a wait or a pin leaves vacancies instead.
        """
        usual, leaving = self.usual, (self.careers.leaving[0] * self.careers.stock.sum(axis=2)).sum(axis=1)
        staying, moves = self.opening - leaving, np.zeros(self.most.shape)
        short = np.tile(
            leaving + usual.demotion_rates.sum(axis=0) * staying - usual.demotion_rates @ staying, (self.periods, 1)
        )
        room = (self.values[-1] * self.careers.stock.sum(axis=1)).sum(axis=1) * ratio(staying, self.opening)
        for grade in reversed(range(len(staying))):
            vacancies, (most_hires, most_promotions, _) = np.maximum(short[:, grade], 0), self.most[..., grade]
            sources = usual.promotion_rates[grade] * self.opening + 1e-9 * (np.arange(len(staying)) == grade - 1)
            unfilled = vacancies - np.maximum(most_hires, self.standing_limits[HIRES, grade])
            promoted = np.minimum(np.maximum(usual.inside[grade] * vacancies, unfilled), most_promotions)
            moves[PROMOTIONS, :, grade] = promoted = np.minimum(promoted, room[sources > 0].sum())
            moves[HIRES, :, grade] = np.minimum(vacancies - promoted, most_hires)
            short += np.outer(promoted, ratio(sources, sources.sum()))
        return moves


def apart(people: Floats, mix: Floats) -> Floats:
    """[period] the share of `people[period, grade]` who are in another grade than the mix would put them."""
    return np.abs(ratio(people, people.sum(axis=-1, keepdims=True)) - mix).sum(axis=-1) / 2


def measure_names(parameters: Parameters) -> list[str]:
    """Headcount is always the first."""
    return list(dict.fromkeys(["headcount", *parameters.targets.series]))


def measure_values(parameters: Parameters) -> Floats:
    """[measure, grade, time in grade]."""
    by_grade = [
        {"headcount": np.ones(len(grade.stock)), "budget": grade.wage} | grade.measures for grade in parameters.grades
    ]
    return np.array([[each[name] for each in by_grade] for name in measure_names(parameters)], float)


def continued(goals: Floats, periods: int) -> Floats:
    """Beyond their horizon, goals go on by the smaller of their last two changes, as a single step is not a trend."""
    changes = np.diff(goals[-3:]) if len(goals) > 1 else np.zeros(1)
    return np.append(goals, goals[-1] + min(changes, key=abs) * np.arange(1, periods - len(goals) + 1))


def targets_of(parameters: Parameters, stated: tuple[str, ...], periods: int) -> list[Target]:
    names, grades, given = measure_names(parameters), parameters.grades, parameters.targets
    targets = []
    for name, series in given.series.items():
        weights, sign = np.zeros((len(names) + 1, len(grades))), -1 if name in given.measures else 1
        weights[names.index(name)] = 1
        goals = continued(np.array(series), periods)
        targets.append(
            Target(
                name,
                weights,
                goals,
                sign,
                np.maximum(np.abs(goals), 1e-9),
                (name in stated) * given.weights.get(name, 1),
            )
        )
    for index, grade in enumerate(grades):
        if grade.span:
            weights = np.zeros((len(names) + 1, len(grades)))
            weights[0] = [other.name in grade.supervises for other in grades]
            scale = np.full(periods, max(weights[0] @ [sum(other.stock) for other in grades], 1))
            weights[0, index] = -grade.span[0]
            targets.append(
                Target(f"span: {grade.name}", weights, np.zeros(periods), 1, scale, given.weights.get("span", 1))
            )
    return targets
