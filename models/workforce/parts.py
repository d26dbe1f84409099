"""An organisation whose departments have ceilings of their own.

Each such department is a part, and the other departments together are one more. Every part gets a copy of every grade, so that
one programme chooses each part's hires, promotions and dismissals. The whole's targets and limits then hold for the sums.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.arrays import ratio
from models.base import Flags, Floats
from models.grades.parameters import Parameters
from models.workforce.departments import Departments, relative, shares_of
from models.workforce.families import Families
from models.workforce.moves import HIRES, LIMITS, MOVES, Bounds, JointLimit, Limits
from models.workforce.organisation import Careers, Establishment, Organisation, Usual
from models.workforce.settled import Settled
from models.workforce.sharing import share_around, share_whole
from models.workforce.targets import Target

OTHERS = "the other departments"


@dataclass(frozen=True)
class Parts:
    """Which departments make up each part, and the parts' figures. Arrays are [part, grade] unless they say otherwise."""

    departments: Departments

    @cached_property
    def members(self) -> Flags:
        """[part, department]"""
        has_ceilings = np.isin(self.departments.names, list(self.departments.ceilings))
        members = np.vstack([np.diag(has_ceilings), ~has_ceilings])
        return members[members.any(axis=1)]

    @cached_property
    def names(self) -> list[str]:
        named = np.array(self.departments.names)
        return [str(named[own][0]) if own.sum() == 1 else OTHERS for own in self.members]

    def __len__(self) -> int:
        return len(self.members)

    def sums(self, figures: Floats) -> Floats:
        """[part, ...] from `figures[department, ...]`."""
        return np.tensordot(1.0 * self.members, figures, 1)

    def means(self, figures: Floats) -> Floats:
        """[part, ..., grade] for one person, from `figures[department, ..., grade]`."""
        weights = np.expand_dims(self.departments.people + 1e-9, tuple(range(1, figures.ndim - 1)))
        return self.sums(figures * weights) / self.sums(weights)

    @cached_property
    def people(self) -> Floats:
        return self.sums(self.departments.people)

    @cached_property
    def shares(self) -> Floats:
        """[part, period, grade] of the posts."""
        return self.sums(self.departments.shares)

    def copied(self, by_grade: np.ndarray) -> np.ndarray:
        """[..., part and grade] the same figures in every part."""
        return np.tile(by_grade, len(self))


def side_by_side(by_part: Floats) -> Floats:
    """[..., part and grade] from [part, ..., grade]."""
    return np.concatenate(list(by_part), axis=-1)


@dataclass(frozen=True, kw_only=True)
class Divided(Organisation):
    """Its grades are the whole's, part by part."""

    undivided: Organisation
    parts: Parts

    @property
    def whole(self) -> Organisation:
        return self.undivided

    def planned_as(self, department: str, grade: int) -> str:
        part = self.parts.members[:, self.parts.departments.names.index(department)].argmax()
        return self.parameters.names[part * len(self.whole.opening) + grade]

    def spread(self, moves: Floats) -> Floats:
        return side_by_side(moves * self.parts.shares[:, None])

    def factors(self, runs: int, seed: int) -> Floats:
        """The whole's, times each department's own. Those cancel in the total."""
        parts, periods = self.parts, self.simulated_periods
        own_shocks = parts.sums(parts.departments.own_shocks) * (parts.members.sum(axis=1) == 1)[:, None, None]
        roots = np.linalg.cholesky(own_shocks[:, :periods, :periods] + 1e-10 * np.eye(periods))
        logs = roots @ np.random.default_rng([seed, 2]).standard_normal((len(parts), periods, runs))
        own = np.exp(logs - np.tensordot(shares_of(parts.people.sum(axis=1)), logs, 1))
        own /= own.mean(axis=2, keepdims=True)
        return side_by_side(own[..., None] * self.whole.factors(runs, seed))

    @cached_property
    def values(self) -> Floats:
        """A part's people are as much dearer or more productive than the whole's as they are today."""
        parts = self.parts
        factors = side_by_side(relative(parts.means(parts.departments.values), parts.people[:, None]))
        return np.tile(self.whole.values, (1, len(parts), 1)) * factors[..., None]

    @cached_property
    def targets(self) -> list[Target]:
        """The whole's, and then the departments' own."""
        parts, targets = self.parts, []
        for target in self.whole.targets:
            if tally := target.tally:
                tally = replace(tally, totals=parts.copied(tally.totals), moves=parts.copied(tally.moves))
            targets.append(replace(target, weights=parts.copied(target.weights), tally=tally))
        for is_own, name in zip(np.eye(len(parts)), parts.names, strict=True):
            for ceiling in parts.departments.ceilings.get(name, ()):
                targets.append(replace(ceiling, weights=np.kron(is_own, ceiling.weights)))
        return targets

    @cached_property
    def bounds(self) -> Bounds:
        """Any one part may make all the moves that the whole is allowed, and all the hires that are pinned for it."""
        own, most_hires = self.settled.bounds(self.limits), self.parts.copied(self.whole.bounds.most[HIRES])
        own.most[HIRES] = np.where(
            self.settled.pinned[HIRES], own.least[HIRES], np.maximum(most_hires, own.least[HIRES])
        )
        return own

    @cached_property
    def joint_limits(self) -> list[JointLimit]:
        """The whole's own, and its bounds on each grade, which now hold for the sum over the parts."""
        whole = [replace(limit, counted=self.parts.copied(limit.counted)) for limit in self.whole.joint_limits]
        return [*whole, *self._limits_on_each_grade()]

    def _limits_on_each_grade(self) -> Iterator[JointLimit]:
        whole, names = self.whole, self.whole.parameters.names
        for kind, grade in np.ndindex(len(MOVES), len(names)):
            counted = self.parts.copied(1.0 * (np.arange(len(names)) == grade))
            most, is_pinned = whole.bounds.most[kind, :, grade], whole.settled.pinned[kind, :, grade]
            is_too_soon = whole.settled.too_soon[:, grade] & (kind == HIRES) & ~is_pinned
            could_pass_it = self.bounds.most[kind][:, counted > 0].sum(axis=1) > most
            causes = {
                f"pinned {MOVES[kind]}": is_pinned & ~self.bounds.fixed[kind][:, counted > 0].all(axis=1),
                "time to hire": is_too_soon & could_pass_it,
                LIMITS[kind]: ~is_pinned & ~is_too_soon & could_pass_it,
            }
            for cause, when in causes.items():
                if when.any():
                    least = np.where(when & is_pinned, most, 0)
                    yield JointLimit(kind, f"{cause}: {names[grade]}", counted, np.where(when, most, np.inf), least)


def divided(whole: Organisation) -> Organisation:
    """The organisation that the programmes are written for, which is the whole itself unless a department has a ceiling."""
    if whole.departments is None or not whole.departments.ceilings:
        return whole
    parts, grades = Parts(whole.departments), len(whole.opening)
    establishment, limits, own_figures = whole.establishment, whole.limits, whole.departments.beyond_typical
    return Divided(
        undivided=whole,
        parts=parts,
        parameters=_parameters(whole.parameters, parts),
        stated=whole.stated,
        careers=_careers(whole.careers, parts),
        usual=_usual(whole.usual, parts),
        uncertainty=whole.uncertainty,
        establishment=_establishment(establishment, parts),
        limits=Limits(parts.copied(limits.by_grade), parts.copied(limits.frozen)),
        settled=_settled(whole.settled, parts),
        preferences=whole.preferences,
        lasting=parts.copied(whole.lasting),
        families=_families(whole.families, parts),
        courses=tuple(
            replace(course, grade=first + course.grade, into=first + course.into)
            for first in range(0, len(parts) * grades, grades)
            for course in whole.courses
        ),
        beyond_typical=None if own_figures is None else side_by_side(parts.sums(own_figures)),
    )


def _parameters(whole: Parameters, parts: Parts) -> Parameters:
    """Only the names change. The people are in the careers, and their pay and output in `Divided.values`."""
    grades = [
        grade.model_copy(update={"name": f"{grade.name} in {part}"}) for part in parts.names for grade in whole.grades
    ]
    return whole.model_copy(update={"grades": tuple(grades)})


def _families(whole: Families, parts: Parts) -> Families:
    names = [f"{family} in {part}" if len(whole) > 1 else part for part in parts.names for family in whole.names]
    return Families(tuple(names), whole.sizes * len(parts), len(parts))


def _careers(whole: Careers, parts: Parts) -> Careers:
    """A part's people are typical of their grade in service and time in grade, but leave at their departments' own rate."""
    stock = whole.stock * shares_of(parts.people + 1e-9)[..., None, None]
    leaving = whole.leaving * relative(parts.means(parts.departments.leaving), parts.people)[:, None, :, None]
    return replace(
        whole,
        stock=np.concatenate(list(stock)),
        leaving=np.concatenate(list(np.minimum(leaving, 1)), axis=1),
        readiness=np.kron(np.eye(len(parts))[..., None], whole.readiness),
    )


def _usual(whole: Usual, parts: Parts) -> Usual:
    departments, within_a_part = parts.departments, np.eye(len(parts))
    arriving = parts.sums(shares_of(departments.receiving))
    rates = np.einsum("eg,lg,gh->eglh", arriving, parts.means(departments.sending), np.eye(len(whole.inside)))
    rates *= (1 - within_a_part)[:, None, :, None]
    return Usual(
        inside=parts.copied(whole.inside),
        promotion_rates=np.kron(within_a_part, whole.promotion_rates),
        demotion_rates=_rates_of_other_moves(whole.demotion_rates, parts),
        hires=side_by_side(whole.hires * parts.shares[:, 0]),
        promotions=side_by_side(whole.promotions * parts.shares[:, 0]),
        transfer_rates=rates.reshape(arriving.size, arriving.size),
    )


def _rates_of_other_moves(rates: Floats, parts: Parts) -> Floats:
    """[part and grade entered, part and grade left] for moves down or to another family, from the whole's rates.

    Those who enter a grade end up where its posts are. They stay in their own part as far as that allows.
    """
    setting_out = parts.people @ rates.T  # [part, grade entered]
    arriving = parts.shares[:, 0] * setting_out.sum(axis=0)
    staying = np.minimum(ratio(arriving, setting_out, 1), 1)
    elsewhere = shares_of(np.maximum(arriving - setting_out, 0))
    routes = np.eye(len(parts))[..., None] * staying + elsewhere[:, None] * (1 - staying)  # [to, from, grade entered]
    return np.einsum("tfe,el->tefl", routes, rates).reshape(arriving.size, arriving.size)


def _establishment(whole: Establishment, parts: Parts) -> Establishment:
    return replace(
        whole,
        posts=side_by_side(whole.posts * parts.shares),
        counted=parts.copied(whole.counted),
        stated_grades=parts.copied(whole.stated_grades),
    )


def _settled(whole: Settled, parts: Parts) -> Settled:
    departments = parts.departments
    signed, starters = parts.sums(departments.starters), np.zeros(parts.shares.shape)
    for period, grade in np.argwhere(whole.starters):
        total, own = whole.starters[period, grade], signed[:, period, grade]
        starters[:, period, grade] = share_whole(total, own * ratio(total, own.sum()), np.full(len(own), np.inf))
    return replace(
        whole,
        starters=side_by_side(starters),
        leavers=side_by_side(whole.leavers * shares_of(parts.sums(departments.notices))),
        vacancies=parts.copied(whole.vacancies),
        time_to_hire=parts.copied(whole.time_to_hire),
        pins=side_by_side(_pins(whole, parts)),
    )


def _pins(whole: Settled, parts: Parts) -> Floats:
    """[part, kind, period, grade] the plan places pinned hires. Pinned promotions and dismissals are shared like the posts."""
    pins, stated = np.full((len(parts), *whole.pins.shape), np.nan), parts.departments.pins
    for kind, period, grade in np.argwhere(whole.pinned):
        total, own = whole.pins[kind, period, grade], np.full(len(parts), np.nan)
        if stated is not None:
            # A part's figure is known where all of its departments' are.
            own = np.array([stated[members, kind, period, grade].sum() for members in parts.members])
        shared = share_around(own, total, total * parts.shares[:, period, grade], np.full(len(own), np.inf))
        pins[:, kind, period, grade] = np.where(np.isnan(own) & (kind == HIRES), np.nan, shared)
    return pins
