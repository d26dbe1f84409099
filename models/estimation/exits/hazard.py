"""Who is likely to leave: a hazard by grade, length of service and age.

    chance of leaving between two dates = 1 - exp(-years * exp(level[dates] + grade + f(service) + f[grade](service) + g(age)))

Each curve is piecewise linear with a random walk as its prior. How far a walk steps is learnt from the records, so a small
firm gets nearly flat curves. The steps have Student's tails, which lets a curve jump where a pension falls due.

Where there are job families, each has a level and a curve f[family] of its own, and a grade departs only from that level. So a
small grade borrows from its family before the whole.

With no hire dates, service is known only for those who joined during the records. Someone with at least s years leaves at the
mean rate of all longer service in a steady workforce, which is 1 / (the years that they have yet to stay). The curve is held
level beyond the longest service seen, so recruits come to leave as the old hands do.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd
from scipy import linalg, sparse

from models.base import Floats, Ints

SERVICE_KNOTS = np.array([0, 0.25, 0.5, 0.75, 1, 1.5, *range(2, 46)], float)  # years
FINE_SERVICE = np.arange(0, 45, 0.25)
GRADE_KNOTS = np.array([0, 1, 2, 3, 5, 7, 10, 15, 20, 25, 30, 45], float)
AGE_KNOTS = np.array([16, 20, *range(22, 50, 2), *range(50, 72), 75, 80], float)
# Until the records say otherwise, the log hazard rises so much a year between these ages.
RETIRING, RETIRING_SLOPE = (55, 68), 0.15
LATE_SERVICE, LATE_AGE = 15, 50  # years beyond which a rise in the hazard is called retirement

# Priors, as standard deviations of the log hazard.
STEP, GRADE_STEP = 0.12, 0.06  # of a curve over a year, and of a grade's departure from it
GROUP = 0.4  # between grades, and for those of unknown service
DATES = 0.4  # between dates; loose, because `drift` does the real shrinking
PRIOR_WEIGHT = 3  # a scale's prior counts for so many steps
TAILS = 3  # degrees of freedom of a step
ROUNDS = 12


@dataclass(frozen=True)
class Hazard:
    """Effects on the log of the yearly rate of leaving."""

    grade: Floats  # [grade], including the overall level
    unknown_service: Floats  # [grade]
    service: Floats  # [grade, service knot]
    age: Floats  # [age knot]; those of unknown age get 0, which is the average

    def rate(self, service: Floats, age: Floats) -> Floats:
        """[grade, ...] exits a year for each person, at the usual level. Service and age are in years, NaN if unknown."""
        by_service = [
            np.where(np.isnan(service), unknown, np.interp(service, SERVICE_KNOTS, curve)) + level
            for level, unknown, curve in zip(self.grade, self.unknown_service, self.service, strict=True)
        ]
        return np.exp(np.array(by_service) + np.nan_to_num(np.interp(age, AGE_KNOTS, self.age)))

    def beyond(self, grade: Ints, service: Floats) -> Floats:
        """[row] the log of the factor on the rate where `service` is only a lower bound."""
        rates = self.rate(FINE_SERVICE, np.full(len(FINE_SERVICE), np.nan))  # [grade, service]
        to_stay, step = 1 / rates, FINE_SERVICE[1]
        for point in reversed(range(len(FINE_SERVICE) - 1)):
            staying = np.exp(-step * rates[:, point])
            to_stay[:, point] = (1 - staying) / rates[:, point] + staying * to_stay[:, point + 1]
        point = np.minimum(np.round(service / step).astype(int), len(FINE_SERVICE) - 1)
        return -np.log(to_stay * rates)[grade, point]

    def level_after(self, service: float) -> "Hazard":
        """The same, with the curves held at their value for this service. Unknown service is taken to be longer still."""
        at = np.minimum(SERVICE_KNOTS, service)
        curves = np.array([np.interp(at, SERVICE_KNOTS, curve) for curve in self.service])
        return replace(self, service=curves, unknown_service=curves[:, -1])

    def without_retirement(self) -> "Hazard":
        """The same, with neither curve rising late in a career."""

        def held(curve: Floats, knots: Floats, late: float) -> Floats:
            return np.where(knots > late, np.minimum(curve, curve[..., knots <= late][..., -1:]), curve)

        return replace(
            self, service=held(self.service, SERVICE_KNOTS, LATE_SERVICE), age=held(self.age, AGE_KNOTS, LATE_AGE)
        )


@dataclass(frozen=True)
class Steps:
    """Parameters, or differences of them, that share one scale."""

    matrix: Floats  # [step, parameter]
    mean: Floats  # [step]
    length: Floats  # [step] its variance is in proportion
    scale: float


@dataclass(frozen=True)
class Layout:
    """Where each effect stands among the parameters."""

    grades: int
    families: tuple[int, ...] = ()  # each grade's; none, or all 0, where there is one ladder

    @property
    def has_families(self) -> bool:
        return any(self.families)

    @property
    def curve_of(self) -> Ints:
        """[grade] which departure from the common curve by service it follows."""
        return np.array(self.families) if self.has_families else np.arange(self.grades)

    @property
    def curves(self) -> int:
        return int(self.curve_of.max()) + 1

    @cached_property
    def parts(self) -> dict[str, slice]:
        sizes = {
            "level": 1,
            "grade": self.grades,
            "unknown": 1 + self.grades,
            "service": len(SERVICE_KNOTS),
            "age": len(AGE_KNOTS),
            "grade_service": self.curves * len(GRADE_KNOTS),
            "family": self.curves if self.has_families else 0,
        }
        ends = np.cumsum(list(sizes.values()))
        return {name: slice(end - size, end) for (name, size), end in zip(sizes.items(), ends, strict=True)}

    @property
    def size(self) -> int:
        return self.parts["family"].stop


def fit_hazard(rows: pd.DataFrame, layout: Layout, count: int) -> tuple[Hazard, Floats, Floats]:
    """The hazard, [interval] the log level between each pair of dates, and the covariance of the hazard's parameters.

    There are `count` intervals. Newton's method on the penalised likelihood alternates with EM updates of the priors' scales.
    """
    years, people, exits = (rows[name].to_numpy(float) for name in ("years", "people", "exits"))
    interval = rows.interval.to_numpy(int)
    # People are taken as they are halfway between the dates, so that the curves mean the same at any spacing.
    cell, design = _design(
        rows.grade.to_numpy(int), rows.service.to_numpy(float) + years / 2, rows.age.to_numpy(float) + years / 2, layout
    )
    size, offsets = design.shape[1], np.zeros(len(rows))
    bounded, halfway = rows.at_least.to_numpy(), rows.service.to_numpy(float) + years / 2

    def hazard_of(effects: Floats) -> Hazard:
        hazard = _unpacked(effects, layout)
        return hazard.level_after(halfway.max()) if bounded.any() else hazard

    priors, across = _priors(layout), design.T.tocsr()
    fixed = _centring(design, np.bincount(cell, people * years), layout)
    spreads = [steps.scale**2 * steps.length for steps in priors]
    scales = [steps.scale**2 for steps in priors]
    effects, levels = np.zeros(size), np.zeros(count)
    effects[0] = np.log((exits.sum() + 0.5) / ((people - exits / 2) @ years))
    for round_ in range(ROUNDS):
        if bounded.any():
            offsets[bounded] = hazard_of(effects).beyond(rows.grade.to_numpy(int)[bounded], halfway[bounded])
        expected = years * np.exp((design @ effects)[cell] + levels[interval] + offsets)
        score, weight = score_and_weight(expected, people, exits)
        penalty, pull = fixed.copy(), fixed @ effects
        for steps, spread in zip(priors, spreads, strict=True):
            penalty += steps.matrix.T @ (steps.matrix / spread[:, None])
            pull += steps.matrix.T @ ((steps.matrix @ effects - steps.mean) / spread)
        # The levels are eliminated, as each touches only its own rows.
        cross = np.bincount(cell * count + interval, weight, design.shape[0] * count).reshape(-1, count)
        own, cross = cross.sum(axis=0) + DATES**-2, across @ cross
        level_score = np.bincount(interval, score, count) - levels / DATES**2
        information = (across @ sparse.diags_array(np.bincount(cell, weight)) @ design).toarray() - (
            cross / own
        ) @ cross.T
        covariance = linalg.inv(information + penalty, check_finite=False)
        step = covariance @ (across @ np.bincount(cell, score) - pull - cross @ (level_score / own))
        damping = 1 / max(np.abs(design @ step).max() / 1.5, 1)
        effects, levels = effects + damping * step, levels + damping * (level_score - cross.T @ step) / own
        if 0 < round_ < ROUNDS - 2:
            for index, steps in enumerate(priors):
                scales[index], spreads[index] = _rescaled(steps, scales[index], spreads[index], effects, covariance)
    return hazard_of(effects), levels, covariance


def sensitivity(rows: pd.DataFrame, later: Floats | float, exits: Floats, layout: Layout) -> Floats:
    """[parameter] how the log of the rows' total exits moves with each, so many years after their date."""
    cell, design = _design(
        rows.grade.to_numpy(int), rows.service.to_numpy(float) + later, rows.age.to_numpy(float) + later, layout
    )
    return np.bincount(cell, exits) @ design / exits.sum()


def score_and_weight(expected: Floats, people: Floats, exits: Floats) -> tuple[Floats, Floats]:
    """The log-likelihood's slope and information in the log hazard, where `expected` is one person's cumulative hazard."""
    expected = np.clip(expected, 1e-12, 8)
    chance = -np.expm1(-expected)
    return (exits - people * chance) * expected / chance, people * expected**2 * (1 - chance) / chance


def _rescaled(steps: Steps, scale: float, spread: Floats, effects: Floats, covariance: Floats) -> tuple[float, Floats]:
    """MacKay's update of the shared variance, which counts only the steps that the records inform, and each step's own."""
    size, doubt = (steps.matrix @ effects - steps.mean) ** 2, (steps.matrix * (steps.matrix @ covariance)).sum(axis=1)
    informed = np.maximum(1 - doubt / spread, 0).sum()
    scale = (scale * (size / spread).sum() + PRIOR_WEIGHT * steps.scale**2) / (informed + PRIOR_WEIGHT)
    return scale, (TAILS * scale * steps.length + size + doubt) / (TAILS + 1)


def _design(grade: Ints, service: Floats, age: Floats, layout: Layout) -> tuple[Ints, sparse.csr_array]:
    """[row] its cell, and [cell, parameter] the design. Rows alike to the nearest half month share a cell."""
    grades = layout.grades
    ticks = [np.nan_to_num(np.round(values * 24), nan=-1).astype(np.int64) + 1 for values in (service, age)]
    cell, keys = pd.factorize((ticks[0] * 10_000 + ticks[1]) * grades + grade, sort=True)
    grade, service, age = keys % grades, keys // grades // 10_000 - 1, keys // grades % 10_000 - 1
    at, ones = {name: part.start for name, part in layout.parts.items()}, np.ones(len(keys))
    entries = [(0 * grade, ones), (at["grade"] + grade, ones)]
    if layout.has_families:
        entries.append((at["family"] + layout.curve_of[grade], ones))
    entries += [(at["unknown"] + column, ones * (service < 0)) for column in (0 * grade, 1 + grade)]
    for start, values, knots in (
        (at["service"], service, SERVICE_KNOTS),
        (at["age"], age, AGE_KNOTS),
        (at["grade_service"] + layout.curve_of[grade] * len(GRADE_KNOTS), service, GRADE_KNOTS),
    ):
        position = np.interp(values / 24, knots, np.arange(len(knots)))
        left = np.minimum(position.astype(int), len(knots) - 2)
        entries += [
            (start + left, (left + 1 - position) * (values >= 0)),
            (start + left + 1, (position - left) * (values >= 0)),
        ]
    columns, values = (np.concatenate(part) for part in zip(*entries, strict=True))
    shape = (len(keys), layout.size)
    return cell, sparse.csr_array((values, (np.tile(np.arange(len(keys)), len(entries)), columns)), shape)


@lru_cache(maxsize=2)
def _priors(layout: Layout) -> list[Steps]:
    parts, each = layout.parts, np.eye(layout.size)

    def walk(name: str, knots: Floats, clock: Floats, scale: float, mean: Floats | float = 0) -> Steps:
        index = np.arange(layout.size)[parts[name]].reshape(-1, len(knots))
        length = np.tile(np.diff(clock), len(index))
        return Steps(each[index[:, 1:].ravel()] - each[index[:, :-1].ravel()], mean + 0 * length, length, scale)

    def free(part: slice, scale: float) -> Steps:
        return Steps(each[part], np.zeros(part.stop - part.start), np.ones(part.stop - part.start), scale)

    def fast_at_first(years: Floats) -> Floats:
        return years + 3 * np.log1p(2 * years)

    return [
        free(parts["grade"], GROUP),
        free(parts["unknown"], GROUP / 2),
        walk("service", SERVICE_KNOTS, fast_at_first(SERVICE_KNOTS), STEP),
        walk("age", AGE_KNOTS, AGE_KNOTS, STEP, RETIRING_SLOPE * np.diff(np.clip(AGE_KNOTS, *RETIRING))),
        walk("grade_service", GRADE_KNOTS, fast_at_first(GRADE_KNOTS), GRADE_STEP),
        *([free(parts["family"], GROUP)] if layout.has_families else []),
    ]


def _centring(design: sparse.csr_array, exposed: Floats, layout: Layout) -> Floats:
    """[parameter, parameter] a penalty that holds each curve's average over the people at 0.

    Unknown age thus has no effect of its own. It must not: exports often lack the birth dates of leavers alone.
    """
    parts, weights = layout.parts, design.T @ exposed + 1e-9
    by_grade = np.arange(len(weights))[parts["grade_service"]].reshape(layout.curves, -1)
    penalty = np.zeros((len(weights), len(weights)))
    for part in (parts["service"], parts["age"], *by_grade):
        share = np.zeros(len(weights))
        share[part] = weights[part] / weights[part].sum()
        penalty += 1e5 * np.outer(share, share)
    return penalty


def _unpacked(effects: Floats, layout: Layout) -> Hazard:
    part = {name: effects[where] for name, where in layout.parts.items()}
    own = [np.interp(SERVICE_KNOTS, GRADE_KNOTS, curve) for curve in part["grade_service"].reshape(layout.curves, -1)]
    of_family = part["family"][layout.curve_of] if layout.has_families else 0
    return Hazard(
        part["level"] + of_family + part["grade"],
        part["unknown"][0] + part["unknown"][1:],
        part["service"] + np.array(own)[layout.curve_of],
        part["age"],
    )
