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
from models.workforce.apportioning import share_around_pins, share_whole_in_proportion
from models.workforce.departments import Departments, relative, shares_of
from models.workforce.families import Families
from models.workforce.moves import HIRES, LIMITS, MOVES, Bounds, JointLimit, Limits
from models.workforce.organisation import Careers, Establishment, Organisation, Usual
from models.workforce.settled import Settled
from models.workforce.targets import Target

OTHERS = "the other departments"


@dataclass(frozen=True)
class Parts:
    """Which departments make up each part, and the parts' figures. Arrays are [part, grade] unless they say otherwise."""

    departments: Departments

    @cached_property
    def members(self) -> Flags:
        """Whether a department is in a part, as [part, department]."""
        has_ceilings = np.isin(self.departments.names, list(self.departments.ceilings))
        members = np.vstack([np.diag(has_ceilings), ~has_ceilings])
        return members[members.any(axis=1)]

    @cached_property
    def names(self) -> list[str]:
        departments = np.array(self.departments.names)
        return [str(departments[is_member][0]) if is_member.sum() == 1 else OTHERS for is_member in self.members]

    def __len__(self) -> int:
        return len(self.members)

    def sums(self, figures: Floats) -> Floats:
        """Add up `figures[department, ...]` by part."""
        return np.tensordot(self.members.astype(float), figures, 1)

    def means(self, figures: Floats) -> Floats:
        """Average `figures[department, ..., grade]` over the people in each part."""
        weights = np.expand_dims(self.departments.people + 1e-9, tuple(range(1, figures.ndim - 1)))
        return self.sums(figures * weights) / self.sums(weights)

    @cached_property
    def people(self) -> Floats:
        return self.sums(self.departments.people)

    @cached_property
    def shares(self) -> Floats:
        """Each part's share of the posts, as [part, period, grade]."""
        return self.sums(self.departments.shares)

    def copied(self, by_grade: np.ndarray) -> np.ndarray:
        """Repeat `by_grade[..., grade]` for every part, along its last axis."""
        return np.tile(by_grade, len(self))


def side_by_side(by_part: Floats) -> Floats:
    """Join `by_part[part, ..., grade]` along the last axis, which then runs over the divided organisation's grades."""
    return np.concatenate(list(by_part), axis=-1)


@dataclass(frozen=True, kw_only=True)
class Divided(Organisation):
    """An organisation in parts. Its grades are the whole's grades for the first part, then for the second, and so on."""

    undivided: Organisation
    parts: Parts

    @property
    def whole(self) -> Organisation:
        return self.undivided

    def planned_as(self, department: str, grade: int) -> str:
        part = self.parts.members[:, self.parts.departments.names.index(department)].argmax()
        return self.parameters.names[part * len(self.whole.opening) + grade]

    def spread_over_parts(self, moves: Floats) -> Floats:
        return side_by_side(moves * self.parts.shares[:, None])

    def draw_exit_factors(self, runs: int, seed: int) -> Floats:
        """The whole's factors, times a lognormal one of each department's own. The departments' own cancel in the total."""
        parts = self.parts
        periods = self.simulated_periods
        is_one_department = parts.members.sum(axis=1) == 1
        covariances = parts.sums(parts.departments.own_shocks) * is_one_department[:, None, None]
        roots = np.linalg.cholesky(covariances[:, :periods, :periods] + 1e-10 * np.eye(periods))
        logs = roots @ np.random.default_rng([seed, 2]).standard_normal((len(parts), periods, runs))
        mean_log = np.tensordot(shares_of(parts.people.sum(axis=1)), logs, 1)
        part_factors = np.exp(logs - mean_log)  # [part, period, run]
        part_factors /= part_factors.mean(axis=2, keepdims=True)
        return side_by_side(part_factors[..., None] * self.whole.draw_exit_factors(runs, seed))

    @cached_property
    def values(self) -> Floats:
        """A part's people are as much dearer or more productive than the whole's as they are today."""
        parts = self.parts
        factors = side_by_side(relative(parts.means(parts.departments.values), parts.people[:, None]))
        return np.tile(self.whole.values, (1, len(parts), 1)) * factors[..., None]

    @cached_property
    def targets(self) -> list[Target]:
        """The whole's targets, and then the departments' own ceilings."""
        parts = self.parts
        targets = []
        for target in self.whole.targets:
            multi_period = target.multi_period
            if multi_period:
                multi_period = replace(
                    multi_period, totals=parts.copied(multi_period.totals), moves=parts.copied(multi_period.moves)
                )
            targets.append(replace(target, weights=parts.copied(target.weights), multi_period=multi_period))
        for only_this_part, name in zip(np.eye(len(parts)), parts.names, strict=True):
            for ceiling in parts.departments.ceilings.get(name, ()):
                targets.append(replace(ceiling, weights=np.kron(only_this_part, ceiling.weights)))
        return targets

    @cached_property
    def bounds(self) -> Bounds:
        """Any one part may make all the moves that the whole is allowed, and all the hires that are pinned for it."""
        bounds = self.settled.bounds(self.limits)
        fewest_hires = bounds.least[HIRES]
        most_hires = np.maximum(self.parts.copied(self.whole.bounds.most[HIRES]), fewest_hires)
        bounds.most[HIRES] = np.where(self.settled.pinned[HIRES], fewest_hires, most_hires)
        return bounds

    @cached_property
    def joint_limits(self) -> list[JointLimit]:
        """The whole's joint limits, and its bounds on each grade, which now hold for the sum over the parts."""
        whole = [replace(limit, counted=self.parts.copied(limit.counted)) for limit in self.whole.joint_limits]
        return [*whole, *self._limits_on_each_grade()]

    def _limits_on_each_grade(self) -> Iterator[JointLimit]:
        """The whole's bounds as joint limits, where the parts together could break them. Each is named for its cause."""
        whole = self.whole
        names = whole.parameters.names
        for kind, grade in np.ndindex(len(MOVES), len(names)):
            is_copy = self.parts.copied(np.arange(len(names)) == grade)
            most = whole.bounds.most[kind, :, grade]
            is_pinned = whole.settled.pinned[kind, :, grade]
            is_too_soon = whole.settled.too_soon[:, grade] & (kind == HIRES) & ~is_pinned
            could_exceed = self.bounds.most[kind][:, is_copy].sum(axis=1) > most
            periods_by_cause = {
                f"pinned {MOVES[kind]}": is_pinned & ~self.bounds.fixed[kind][:, is_copy].all(axis=1),
                "time to hire": is_too_soon & could_exceed,
                LIMITS[kind]: ~is_pinned & ~is_too_soon & could_exceed,
            }
            for cause, applies in periods_by_cause.items():
                if applies.any():
                    yield JointLimit(
                        kind=kind,
                        name=f"{cause}: {names[grade]}",
                        counted=is_copy.astype(float),
                        most=np.where(applies, most, np.inf),
                        least=np.where(applies & is_pinned, most, 0),
                    )


def divided(whole: Organisation) -> Organisation:
    """The organisation that the programmes are written for, which is the whole itself unless a department has a ceiling."""
    if whole.departments is None or not whole.departments.ceilings:
        return whole
    parts = Parts(whole.departments)
    grades = len(whole.opening)
    beyond_typical = whole.departments.beyond_typical
    return Divided(
        undivided=whole,
        parts=parts,
        parameters=_parameters(whole.parameters, parts),
        stated=whole.stated,
        careers=_careers(whole.careers, parts),
        usual=_usual(whole.usual, parts),
        uncertainty=whole.uncertainty,
        establishment=_establishment(whole.establishment, parts),
        limits=Limits(parts.copied(whole.limits.by_grade), parts.copied(whole.limits.frozen)),
        settled=_settled(whole.settled, parts),
        preferences=whole.preferences,
        lasting=parts.copied(whole.lasting),
        families=_families(whole.families, parts),
        courses=tuple(
            replace(course, grade=first + course.grade, into=first + course.into)
            for first in range(0, len(parts) * grades, grades)
            for course in whole.courses
        ),
        beyond_typical=None if beyond_typical is None else side_by_side(parts.sums(beyond_typical)),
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
    """Each part's usual flows. Promotions stay within a part, and transfers within a grade."""
    departments = parts.departments
    within_a_part = np.eye(len(parts))
    arriving = parts.sums(shares_of(departments.receiving))
    same_grade = np.eye(len(whole.hires))
    # The rates of transfer are [part entered, grade entered, part left, grade left].
    rates = np.einsum("eg,lg,gh->eglh", arriving, parts.means(departments.sending), same_grade)
    rates *= (1 - within_a_part)[:, None, :, None]
    return Usual(
        internal_fill_share=parts.copied(whole.internal_fill_share),
        promotion_rates=np.kron(within_a_part, whole.promotion_rates),
        demotion_rates=_rates_of_other_moves(whole.demotion_rates, parts),
        hires=side_by_side(whole.hires * parts.shares[:, 0]),
        promotions=side_by_side(whole.promotions * parts.shares[:, 0]),
        transfer_rates=rates.reshape(arriving.size, arriving.size),
    )


def _rates_of_other_moves(rates: Floats, parts: Parts) -> Floats:
    """The parts' rates of moves down or to another family, as [grade entered, grade left], from the whole's `rates`.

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
    signed = parts.sums(departments.starters)
    starters = np.zeros(parts.shares.shape)
    for period, grade in np.argwhere(whole.starters):
        starters[:, period, grade] = share_whole_in_proportion(whole.starters[period, grade], signed[:, period, grade])
    return replace(
        whole,
        starters=side_by_side(starters),
        leavers=side_by_side(whole.leavers * shares_of(parts.sums(departments.notices))),
        vacancies=parts.copied(whole.vacancies),
        time_to_hire=parts.copied(whole.time_to_hire),
        pins=side_by_side(_pins(whole, parts)),
    )


def _pins(whole: Settled, parts: Parts) -> Floats:
    """Each part's pins, as [part, kind, period, grade].

    The plan decides where the whole's pinned hires go. Pinned promotions and dismissals are shared like the posts.
    """
    pins = np.full((len(parts), *whole.pins.shape), np.nan)
    department_pins = parts.departments.pins
    no_limit = np.full(len(parts), np.inf)
    for kind, period, grade in np.argwhere(whole.pinned):
        total = whole.pins[kind, period, grade]
        if department_pins is None:
            stated = np.full(len(parts), np.nan)
        else:  # a part's figure is stated only where all of its departments' are
            stated = np.array([department_pins[is_member, kind, period, grade].sum() for is_member in parts.members])
        shared = share_around_pins(stated, total, total * parts.shares[:, period, grade], no_limit)
        pins[:, kind, period, grade] = np.where(np.isnan(stated) & (kind == HIRES), np.nan, shared)
    return pins
