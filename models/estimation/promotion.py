"""Who is promoted: a loess curve by time in grade for each pair of grades, and a factor for those late in a career."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.arrays import ratio
from models.base import Flags, Floats
from models.estimation.loess import best_span, smoother
from models.estimation.retention import Retention

PRIOR_PROMOTIONS = 3.0  # promotions' worth of belief in a flat curve, and in no effect of a late career
LATE_BANDS = np.array([10, 15, 20, 25, 30])  # the years of service at which each band of a late career starts


@dataclass(frozen=True)
class Promotion:
    at_risk: Floats  # The person-periods of those who stayed, as [grade left, time in grade].
    moves: Floats  # The promotions recorded, as [grade entered, grade left, time in grade].
    chances: Floats  # The smoothed chance of promotion in a period, as [grade entered, grade left, time in grade].
    late_career_factors: Floats  # The factor on those chances in each of `LATE_BANDS`.


def estimate_promotion(stayers: pd.DataFrame, retention: Retention, is_promotion: Flags) -> Promotion:
    """Estimate from the rows of `work.careers` whose people were still employed on the next date.

    Only moves where `is_promotion[grade entered, grade left]` count. A family's lowest grade aside, every grade can be entered
    from the one below, even if the records show nobody doing so.
    """
    grades, times = retention.people.shape
    grade = stayers.grade.to_numpy(int)
    next_grade = stayers.next_grade.to_numpy(int)
    time_in_grade = retention.nearest_time_in_grade(stayers)
    promoted = np.where(is_promotion[next_grade, grade], stayers.people.to_numpy(float), 0.0)

    exposure = np.zeros((grades, times))
    np.add.at(exposure, (grade, time_in_grade), stayers.periods.to_numpy(float))
    moves = np.zeros((grades, grades, times))
    np.add.at(moves, (next_grade, grade, time_in_grade), promoted)

    is_one_step_up = np.eye(grades, k=-1, dtype=bool) & is_promotion
    chances = np.zeros(moves.shape)
    for entered, left in np.argwhere(moves.any(axis=2) | is_one_step_up):
        chances[entered, left] = _smoothed_chances(moves[entered, left], exposure[left])

    expected = stayers.periods * chances.sum(axis=0)[grade, time_in_grade]
    years_served = stayers.years_served.fillna(0).to_numpy(float)
    return Promotion(exposure, moves, chances, _late_career_factors(years_served, promoted, expected))


def _smoothed_chances(moves: Floats, exposure: Floats) -> Floats:
    """One pair of grades' chance of promotion as [time in grade], loess-smoothed and drawn towards a flat curve."""
    flat_chance = (moves.sum() + 0.01) / (exposure.sum() + 1)
    raw = ratio(moves, exposure)
    root_time = np.sqrt(np.arange(len(moves)))
    span = best_span(root_time, raw, exposure, flat_chance)
    fitted = np.maximum(smoother(root_time, exposure, span) @ raw, 0)
    blended = (moves.sum() * fitted + PRIOR_PROMOTIONS * flat_chance) / (moves.sum() + PRIOR_PROMOTIONS)
    return np.minimum(blended, 1)


def _late_career_factors(years_served: Floats, promoted: Floats, expected: pd.Series) -> Floats:
    """Promotions over those expected in each late band, relative to the best band so far. The arguments are [row]."""
    band = np.searchsorted(LATE_BANDS, years_served)  # Band 0 is the early career.
    promoted_by_band = np.bincount(band, promoted, len(LATE_BANDS) + 1)
    expected_by_band = np.bincount(band, expected, len(LATE_BANDS) + 1)
    factors = (promoted_by_band + PRIOR_PROMOTIONS) / (expected_by_band + PRIOR_PROMOTIONS)
    relative_to_best = factors[1:] / np.maximum.accumulate(factors)[1:]
    # The factors never rise, so a band with few records keeps the factor of the one before it.
    return np.minimum.accumulate(relative_to_best)
