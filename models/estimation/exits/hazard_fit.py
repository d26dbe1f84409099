"""Fitting the hazard of leaving, by penalised maximum likelihood.

Each curve has a random walk as its prior. How far a walk steps is learnt from the records, so a small firm gets nearly flat
curves. The steps have Student's tails, which lets a curve jump where a pension falls due.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import linalg, sparse

from models.base import Floats, Ints
from models.estimation.exits.hazard import AGE_KNOTS, SERVICE_KNOTS, Hazard
from models.estimation.exits.hazard_design import GRADE_KNOTS, Design, Layout, build_design

# Until the records say otherwise, the log hazard rises by this slope each year between these ages.
RETIRING_AGES = (55, 68)
RETIRING_SLOPE = 0.15

# The priors' standard deviations, on the log hazard.
CURVE_STEP_DEVIATION = 0.12  # of a curve's change over a year
GRADE_STEP_DEVIATION = 0.06  # of the change over a year in a grade's departure from the common curve
GROUP_DEVIATION = 0.4  # between grades and between families; half of it for those of unknown service
LEVEL_DEVIATION = 0.4  # between intervals; it is loose, because `drift` does the real shrinking

PRIOR_WEIGHT = 3  # the prior on a shared variance counts for so many steps
TAIL_DEGREES = 3  # the degrees of freedom of a step's Student's t
LARGEST_CHANGE = 1.5  # in any cell's log hazard, in one Newton step
ROUNDS = 12


class HazardFit(NamedTuple):
    hazard: Hazard
    levels: Floats  # The log level between each pair of dates, as [interval].
    covariance: Floats  # The covariance of the hazard's parameters, as [parameter, parameter].


@dataclass(frozen=True)
class StepPrior:
    """A prior on some steps that share one variance. A step is a parameter, or a difference between two."""

    matrix: Floats  # The steps are this times the parameters. It is [step, parameter].
    mean: Floats  # Each step's expected value, as [step].
    length: Floats  # A step's variance is in proportion to its length. It is [step].
    deviation: float  # The standard deviation of a step of length 1, before any records are seen.


@dataclass(frozen=True)
class StepVariances:
    """The current estimate of the variances of one `StepPrior`."""

    shared: float  # The variance of a typical step of length 1.
    by_step: Floats  # Each step's variance, as [step]. It grows where the records show a jump.


@dataclass(frozen=True)
class Penalty:
    """The negative log prior of the parameters, as a quadratic around their current values."""

    gradient: Floats  # [parameter]
    hessian: Floats  # [parameter, parameter]


@dataclass(frozen=True)
class NewtonStep:
    effects: Floats  # The change in the hazard's parameters, as [parameter].
    levels: Floats  # The change in the log levels, as [interval].
    covariance: Floats  # The inverse of the parameters' penalised information, as [parameter, parameter].


def fit_hazard(rows: pd.DataFrame, layout: Layout, intervals: int) -> HazardFit:
    """Fit the hazard, and a level for each of the `intervals` between dates, to rows of `Records`.

    Newton's method on the penalised likelihood alternates with EM updates of the priors' variances.
    """
    years = rows.years.to_numpy(float)
    people = rows.people.to_numpy(float)
    exits = rows.exits.to_numpy(float)
    grade = rows.grade.to_numpy(int)
    interval = rows.interval.to_numpy(int)
    is_lower_bound = rows.at_least.to_numpy()

    # People are taken as they are halfway between the dates, so that the curves mean the same at any spacing.
    design = build_design(rows, years / 2, layout)
    service = rows.service.to_numpy(float) + years / 2
    transposed = design.matrix.T.tocsr()

    def hazard_of(effects: Floats) -> Hazard:
        hazard = layout.hazard_of(effects)
        return hazard.held_level_after(service.max()) if is_lower_bound.any() else hazard

    centring = _centring_penalty(design.matrix, np.bincount(design.cell, people * years), layout)
    priors = _priors(layout)
    variances = [StepVariances(prior.deviation**2, prior.deviation**2 * prior.length) for prior in priors]

    effects = np.zeros(layout.size)
    effects[0] = np.log((exits.sum() + 0.5) / ((people - exits / 2) @ years))
    levels = np.zeros(intervals)
    offsets = np.zeros(len(rows))
    for round_ in range(ROUNDS):
        if is_lower_bound.any():
            hazard = hazard_of(effects)
            offsets[is_lower_bound] = hazard.lower_bound_offset(grade[is_lower_bound], service[is_lower_bound])
        cumulative_hazard = years * np.exp((design.matrix @ effects)[design.cell] + levels[interval] + offsets)
        score, information = score_and_information(cumulative_hazard, people, exits)
        penalty = _penalty(effects, centring, priors, variances)
        step = _newton_step(design, transposed, interval, levels, score, information, penalty)
        effects = effects + step.effects
        levels = levels + step.levels
        if 0 < round_ < ROUNDS - 2:
            variances = [
                _updated_variances(prior, current, effects, step.covariance)
                for prior, current in zip(priors, variances, strict=True)
            ]
    return HazardFit(hazard_of(effects), levels, step.covariance)


def sensitivity(rows: pd.DataFrame, years_later: Floats | float, exits: Floats, layout: Layout) -> Floats:
    """How the log of the rows' total `exits` moves with each parameter, so many years after their date, as [parameter]."""
    design = build_design(rows, years_later, layout)
    return np.bincount(design.cell, exits) @ design.matrix / exits.sum()


def score_and_information(cumulative_hazard: Floats, people: Floats, exits: Floats) -> tuple[Floats, Floats]:
    """The slope of the binomial log-likelihood in the log hazard, and its Fisher information, each as [row].

    With H one person's cumulative hazard, and q = 1 - exp(-H) their chance of leaving:

        score       = (exits - people * q) * H / q
        information = people * H^2 * (1 - q) / q
    """
    cumulative_hazard = np.clip(cumulative_hazard, 1e-12, 8)
    chance = -np.expm1(-cumulative_hazard)
    score = (exits - people * chance) * cumulative_hazard / chance
    information = people * cumulative_hazard**2 * (1 - chance) / chance
    return score, information


def _newton_step(
    design: Design,
    transposed: sparse.csr_array,
    interval: Ints,
    levels: Floats,
    score: Floats,
    information: Floats,
    penalty: Penalty,
) -> NewtonStep:
    """One damped Newton step in the parameters and the levels together, from each row's score and information.

    Each level touches only its own interval's rows, so the levels' block D of the information is diagonal and they can be
    eliminated. With A the parameters' block, C the block between the two, and g and h the penalised scores of the
    parameters and of the levels:

        change in the parameters = (A - C D^-1 C')^-1 (g - C D^-1 h)
        change in the levels     = D^-1 (h - C' change in the parameters)
    """
    cells = design.matrix.shape[0]
    intervals = len(levels)
    by_cell_and_interval = np.bincount(design.cell * intervals + interval, information, cells * intervals)
    by_cell_and_interval = by_cell_and_interval.reshape(-1, intervals)

    level_information = by_cell_and_interval.sum(axis=0) + LEVEL_DEVIATION**-2
    level_score = np.bincount(interval, score, intervals) - levels / LEVEL_DEVIATION**2
    cross_information = transposed @ by_cell_and_interval  # [parameter, interval]
    cell_information = sparse.diags_array(np.bincount(design.cell, information))
    effect_information = (transposed @ cell_information @ design.matrix).toarray()
    effect_score = transposed @ np.bincount(design.cell, score) - penalty.gradient

    reduced_information = effect_information - (cross_information / level_information) @ cross_information.T
    covariance = linalg.inv(reduced_information + penalty.hessian, check_finite=False)
    change = covariance @ (effect_score - cross_information @ (level_score / level_information))
    damping = 1 / max(np.abs(design.matrix @ change).max() / LARGEST_CHANGE, 1)
    return NewtonStep(
        effects=damping * change,
        levels=damping * (level_score - cross_information.T @ change) / level_information,
        covariance=covariance,
    )


def _penalty(effects: Floats, centring: Floats, priors: list[StepPrior], variances: list[StepVariances]) -> Penalty:
    """The centring penalty and all the priors together, at the current parameters."""
    hessian = centring.copy()
    gradient = centring @ effects
    for prior, variance in zip(priors, variances, strict=True):
        hessian += prior.matrix.T @ (prior.matrix / variance.by_step[:, None])
        gradient += prior.matrix.T @ ((prior.matrix @ effects - prior.mean) / variance.by_step)
    return Penalty(gradient, hessian)


def _updated_variances(prior: StepPrior, current: StepVariances, effects: Floats, covariance: Floats) -> StepVariances:
    """Update the shared variance by MacKay's rule, which counts only the steps that the records inform.

    Each step's variance then gets the EM update for Student's t.
    """
    squared_steps = (prior.matrix @ effects - prior.mean) ** 2
    posterior_variances = (prior.matrix * (prior.matrix @ covariance)).sum(axis=1)
    informed_steps = np.maximum(1 - posterior_variances / current.by_step, 0).sum()
    sum_of_squares = current.shared * (squared_steps / current.by_step).sum()
    shared = (sum_of_squares + PRIOR_WEIGHT * prior.deviation**2) / (informed_steps + PRIOR_WEIGHT)
    by_step = (TAIL_DEGREES * shared * prior.length + squared_steps + posterior_variances) / (TAIL_DEGREES + 1)
    return StepVariances(shared, by_step)


@lru_cache(maxsize=2)
def _priors(layout: Layout) -> list[StepPrior]:
    """The priors on every block of parameters but the overall level."""
    identity = np.eye(layout.size)

    def independent(block: str, deviation: float) -> StepPrior:
        matrix = identity[layout.blocks[block]]
        return StepPrior(matrix, np.zeros(len(matrix)), np.ones(len(matrix)), deviation)

    def random_walk(block: str, knot_times: Floats, deviation: float, mean: Floats | float = 0) -> StepPrior:
        positions = np.arange(layout.size)[layout.blocks[block]].reshape(-1, len(knot_times))  # [curve, knot]
        differences = identity[positions[:, 1:].ravel()] - identity[positions[:, :-1].ravel()]
        length = np.tile(np.diff(knot_times), len(positions))
        return StepPrior(differences, np.full(len(length), mean, float), length, deviation)

    rise_with_age = RETIRING_SLOPE * np.diff(np.clip(AGE_KNOTS, *RETIRING_AGES))
    priors = [
        independent("grade", GROUP_DEVIATION),
        independent("unknown_service", GROUP_DEVIATION / 2),
        random_walk("service", _stretch_early_years(SERVICE_KNOTS), CURVE_STEP_DEVIATION),
        random_walk("age", AGE_KNOTS, CURVE_STEP_DEVIATION, rise_with_age),
        random_walk("grade_service", _stretch_early_years(GRADE_KNOTS), GRADE_STEP_DEVIATION),
    ]
    if layout.has_families:
        priors.append(independent("family", GROUP_DEVIATION))
    return priors


def _stretch_early_years(service: Floats) -> Floats:
    """The time scale of the random walks by service, which lets a curve change fastest in the first years."""
    return service + 3 * np.log1p(2 * service)


def _centring_penalty(design_matrix: sparse.csr_array, person_years: Floats, layout: Layout) -> Floats:
    """A penalty that holds each curve's average over the people at 0, as [parameter, parameter].

    Unknown age thus has no effect of its own. It must not: exports often lack the birth dates of leavers alone.
    """
    weights = design_matrix.T @ person_years + 1e-9
    departures = np.arange(layout.size)[layout.blocks["grade_service"]].reshape(layout.curves, -1)
    penalty = np.zeros((layout.size, layout.size))
    for curve in (layout.blocks["service"], layout.blocks["age"], *departures):
        shares = np.zeros(layout.size)
        shares[curve] = weights[curve] / weights[curve].sum()
        penalty += 1e5 * np.outer(shares, shares)
    return penalty
