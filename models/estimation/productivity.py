"""Output as a grade factor times a time-in-grade profile, which is free to rise and fall."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from models.arrays import ratio
from models.base import Floats, Ints
from models.estimation.loess import best_span, smoother
from models.estimation.retention import Retention

ROUNDS = 30
BORROWED = 10  # the pool counts for this many records of output


@dataclass(frozen=True)
class Productivity:
    factor: Floats  # [grade] output a period at the profile's average; NaN for a grade with no output recorded
    profile: Floats  # [time in grade] averaging 1 over the people measured
    output_known: Ints  # [grade] distinct people behind each factor
    variation: float  # between people, as a share of their expected output


def estimate_productivity(
    cohorts: pd.DataFrame, retention: Retention, pool: Productivity | None = None, least: int = 1
) -> Productivity | None:
    """Alternate between the factors and the loess-smoothed profile. None where no output is recorded.

    A segment keeps the `pool`'s profile, and its factors lean on the pool's. Times in grade at which fewer than `least`
    people are measured do not shape the profile.
    """
    cells = cohorts[cohorts.measured > 0]
    if not cells.output.sum() > 0:
        return pool
    grades, size = retention.people.shape
    time = retention.expected(cells, np.arange(size, dtype=float)).round().astype(int)

    def total(column: str) -> Floats:
        sums = np.zeros((grades, size))
        np.add.at(sums, (cells.grade.to_numpy(int), time), cells[column].to_numpy(float))
        return sums

    people, output, squares = total("measured"), total("output"), total("output_squares")
    known = cells.groupby("grade").known_in_grade.max().reindex(range(grades), fill_value=0).to_numpy(int)
    if pool:
        factor = (output.sum(axis=1) + BORROWED * pool.factor) / (people @ pool.profile + BORROWED)
        return replace(pool, factor=factor, output_known=np.where(known > 0, known, pool.output_known))
    profile = np.ones(size)
    for _ in range(ROUNDS):
        factor = ratio(output.sum(axis=1), people @ profile)
        weights = (factor > 0) @ people
        raw = ratio(ratio(output, factor[:, None]).sum(axis=0), weights)
        profile = raw / np.average(raw, weights=weights)
    x, spread = np.sqrt(np.arange(size)), _spread(people, output, squares)
    crowded = weights * (_known_by_time(cells, time, size) >= least)
    profile = np.maximum(smoother(x, crowded, best_span(x, raw, crowded, spread)) @ raw, 0)
    profile = profile if profile @ weights else np.ones(size)
    profile /= np.average(profile, weights=weights)
    factor = ratio(output.sum(axis=1), people @ profile, np.nan)
    return Productivity(factor, profile, known, float(np.sqrt(spread)))


def _known_by_time(cells: pd.DataFrame, time: Ints, size: int) -> Floats:
    """[time in grade] at least so many distinct people. The censored can be told apart only within one date."""
    on_one_date = cells.measured.groupby([time, cells.date.to_numpy()]).sum().groupby(level=0).max()
    ever = cells.known_at_time.where(~cells.censored, 0).groupby(time).max()
    return np.maximum(on_one_date, ever).reindex(range(size), fill_value=0).to_numpy(float)


def _spread(people: Floats, output: Floats, squares: Floats) -> float:
    """The squared coefficient of variation within cells."""
    mean = ratio(output, people)
    within = ratio(squares - people * mean**2, mean**2).sum()
    return max(float(within / max(np.maximum(people[mean > 0] - 1, 0).sum(), 1)), 0.0)
