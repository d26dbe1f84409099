"""Output as a grade factor times a time-in-grade profile, which is free to rise and fall."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from models.arrays import ratio
from models.base import Floats, Ints
from models.estimation.loess import best_span, smoother
from models.estimation.retention import Retention

ROUNDS = 30  # of fitting the factors and the profile in turn
POOL_WEIGHT = 10  # in a segment's factor, the whole organisation's counts for this many records of output


@dataclass(frozen=True)
class Productivity:
    factor: Floats  # The output a period at the profile's average, as [grade]. It is NaN where none is recorded.
    profile: Floats  # The relative output, as [time in grade]. It averages 1 over the people measured.
    output_known: Ints  # The distinct people behind each factor, as [grade].
    variation: float  # The standard deviation between people, as a share of their expected output.


def estimate_productivity(
    cohorts: pd.DataFrame, retention: Retention, pool: Productivity | None = None, min_group_size: int = 1
) -> Productivity | None:
    """Fit the factors and the loess-smoothed profile. Where no output is recorded, the result is the `pool`, which may be None.

    A segment is given the whole organisation's fit as `pool`. It keeps that profile, and its factors are drawn towards the
    pool's. Times in grade at which fewer than `min_group_size` people are measured do not shape the profile.
    """
    cells = cohorts[cohorts.measured > 0]
    if not cells.output.sum() > 0:
        return pool
    grades, times = retention.people.shape
    time_in_grade = retention.nearest_time_in_grade(cells)

    def by_grade_and_time(values: pd.Series) -> Floats:
        sums = np.zeros((grades, times))
        np.add.at(sums, (cells.grade.to_numpy(int), time_in_grade), values.to_numpy(float))
        return sums

    measured = by_grade_and_time(cells.measured)
    output = by_grade_and_time(cells.output)
    output_known = cells.groupby("grade").known_in_grade.max().reindex(range(grades), fill_value=0).to_numpy(int)
    if pool:
        factor = (output.sum(axis=1) + POOL_WEIGHT * pool.factor) / (measured @ pool.profile + POOL_WEIGHT)
        return replace(pool, factor=factor, output_known=np.where(output_known > 0, output_known, pool.output_known))

    raw_profile, weights = _raw_profile(measured, output)
    relative_variance = _relative_variance(measured, output, by_grade_and_time(cells.output_squares))
    is_large_group = _output_known_by_time(cells, time_in_grade, times) >= min_group_size
    smoothing_weights = np.where(is_large_group, weights, 0.0)
    root_time = np.sqrt(np.arange(times))
    span = best_span(root_time, raw_profile, smoothing_weights, relative_variance)
    profile = np.maximum(smoother(root_time, smoothing_weights, span) @ raw_profile, 0)
    if not profile @ weights:
        profile = np.ones(times)
    profile /= np.average(profile, weights=weights)
    factor = ratio(output.sum(axis=1), measured @ profile, np.nan)
    return Productivity(factor, profile, output_known, float(np.sqrt(relative_variance)))


def _raw_profile(measured: Floats, output: Floats) -> tuple[Floats, Floats]:
    """The unsmoothed profile and the records behind each of its points, from sums that are [grade, time in grade]."""
    profile = np.ones(measured.shape[1])
    for _ in range(ROUNDS):
        factor = ratio(output.sum(axis=1), measured @ profile)
        weights = (factor > 0) @ measured  # Grades with no output say nothing of the profile.
        relative_output = ratio(output, factor[:, None]).sum(axis=0)
        raw_profile = ratio(relative_output, weights)
        profile = raw_profile / np.average(raw_profile, weights=weights)
    return raw_profile, weights


def _output_known_by_time(cells: pd.DataFrame, time_in_grade: Ints, times: int) -> Floats:
    """A lower bound on the distinct people measured, as [time in grade].

    People whose time in grade is censored can be told apart only within one date.
    """
    by_time_and_date = cells.measured.groupby([time_in_grade, cells.date.to_numpy()]).sum()
    most_on_one_date = by_time_and_date.groupby(level=0).max()
    uncensored = cells.known_at_time.where(~cells.censored, 0).groupby(time_in_grade).max()
    return np.maximum(most_on_one_date, uncensored).reindex(range(times), fill_value=0).to_numpy(float)


def _relative_variance(measured: Floats, output: Floats, squares: Floats) -> float:
    """The squared coefficient of variation within cells, from each cell's count, sum and sum of squares."""
    mean = ratio(output, measured)
    relative_squares = ratio(squares - measured * mean**2, mean**2).sum()
    degrees_of_freedom = np.maximum(measured[mean > 0] - 1, 0).sum()
    return max(float(relative_squares / max(degrees_of_freedom, 1)), 0.0)
