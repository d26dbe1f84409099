"""What the steady plan is made from: the paper's parameters, each person's career, and how the organisation usually moves."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.base import Floats, Ints
from models.estimation.loess import ratio
from models.grades.parameters import Parameters
from models.uncertainty import Uncertainty

HIRES, PROMOTIONS, DISMISSALS = range(3)  # the first axis of a plan's moves[kind, period, grade]


@dataclass(frozen=True)
class Careers:
    """A kind is the people of one service and age. It stays theirs through any promotion.

    The last kinds are those hired in each period. The last time in grade is open-ended.
    """

    stock: Floats  # [grade, kind, time in grade] today
    leaving: Floats  # [period, grade, kind] the chance of leaving
    readiness: Floats  # [grade entered, grade left, time in grade] how likely to be promoted, in any unit
    lateness: Floats  # [period, kind] 0 to 1, a factor on that late in a career


@dataclass(frozen=True)
class Usual:
    """The organisation as the records show it. Arrays are [grade], and flows are for one period."""

    inside: Floats  # the share of its vacancies that are filled by promotion
    promotion_rates: Floats  # [grade entered, grade left] for each person
    demotion_rates: Floats  # the same, for moves down; they go on whatever is planned
    hires: Floats  # lately
    promotions: Floats  # lately


@dataclass(frozen=True)
class Need:
    """The people that demand calls for. The plan follows it as far as its stated targets allow."""

    frontline: Floats  # [grade] 1 for those that count
    people: Floats  # [period]


@dataclass(frozen=True)
class Target:
    """A weighted count of people, which is met where `sign * (count - goal) <= 0`."""

    name: str
    weights: Floats  # [measure, grade]
    goals: Floats  # [period]
    sign: int
    scale: Floats  # [period] as in the paper
    importance: float  # 0 for one that is only reported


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
        return targets_of(self.parameters, self.stated, self.periods)

    @cached_property
    def most(self) -> Ints:
        """[kind, period, grade] the limits on moves."""
        grades, room = self.parameters.grades, 3 * max(self.opening.sum(), self.size.max(), 100)
        limits = [
            [room if grade.outside_hires is None else grade.outside_hires for grade in grades],
            [0, *(room if grade.promotions is None else grade.promotions for grade in grades[1:])],
            [self.parameters.dismissal_goal(index) for index in range(len(grades))],
        ]
        most = np.repeat(np.floor(np.minimum(limits, room))[:, None], self.periods, axis=1)
        most[HIRES, : self.parameters.hiring_freeze] = 0
        return most

    @cached_property
    def holding(self) -> Floats:
        """[kind, period, grade] moves that replace today's leavers in every period, from the usual sources within the limits."""
        usual, leaving = self.usual, (self.careers.leaving[0] * self.careers.stock.sum(axis=2)).sum(axis=1)
        staying, moves = self.opening - leaving, np.zeros(self.most.shape)
        short = np.tile(
            leaving + usual.demotion_rates.sum(axis=0) * staying - usual.demotion_rates @ staying, (self.periods, 1)
        )
        room = (self.values[-1] * self.careers.stock.sum(axis=1)).sum(axis=1) * ratio(staying, self.opening)
        for grade in reversed(range(len(staying))):
            vacancies, (most_hires, most_promotions, _) = np.maximum(short[:, grade], 0), self.most[..., grade]
            sources = usual.promotion_rates[grade] * self.opening + 1e-9 * (np.arange(len(staying)) == grade - 1)
            promoted = np.minimum(np.maximum(usual.inside[grade] * vacancies, vacancies - most_hires), most_promotions)
            moves[PROMOTIONS, :, grade] = promoted = np.minimum(promoted, room[sources > 0].sum())
            moves[HIRES, :, grade] = np.minimum(vacancies - promoted, most_hires)
            short += np.outer(promoted, ratio(sources, sources.sum()))
        return moves


def measure_names(parameters: Parameters) -> list[str]:
    """Headcount is always the first."""
    return list(dict.fromkeys(["headcount", *parameters.targets.series]))


def measure_values(parameters: Parameters) -> Floats:
    """[measure, grade, time in grade]."""
    by_grade = [
        {"headcount": np.ones(len(grade.stock)), "budget": grade.wage} | grade.measures for grade in parameters.grades
    ]
    return np.array([[each[name] for each in by_grade] for name in measure_names(parameters)], float)


def targets_of(parameters: Parameters, stated: tuple[str, ...], periods: int) -> list[Target]:
    """Beyond their horizon, goals go on changing as they did in its last period."""
    names, grades, given = measure_names(parameters), parameters.grades, parameters.targets
    targets, beyond = [], np.arange(1, periods - parameters.horizon + 1)
    for name, series in given.series.items():
        weights, sign = np.zeros((len(names) + 1, len(grades))), -1 if name in given.measures else 1
        weights[names.index(name)] = 1
        # A step in the last period is not a trend, so the smaller of the last two changes is the one that goes on.
        changes = np.diff(series[-3:]) if len(series) > 1 else np.zeros(1)
        goals = np.array([*series, *(series[-1] + min(changes, key=abs) * beyond)])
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
