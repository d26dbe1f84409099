"""The chance of staying one more period, by grade and time in grade.

In this module a hazard is the chance of leaving within one period. A pool is a larger group from which a small one borrows.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from models.arrays import ratio
from models.base import Floats, Ints
from models.estimation.exposure import at_risk
from models.estimation.loess import best_span, smoother
from models.estimation.time_in_grade import Placement, estimate_placement

BORROWED_EXITS = 5.0  # the pool counts for as much as this many exits at each point
POOLED_SHARE_LIMIT = 0.3  # a group that borrows more than this share of its estimate is said to be pooled
MOST_ROUNDS = 8  # of sharing out the censored and refitting
TOLERANCE = 0.01  # the rounds stop when one moves less than this share of the exits
Z90 = float(ndtri(0.95))  # the standard deviations on either side of a 90% interval


@dataclass(frozen=True)
class Curves:
    """Smoothed chances of leaving. Each array is [group, time]."""

    hazard: Floats
    evidence: Floats  # The number of independent observations that would be as precise.
    pooled_share: Floats  # The share of the estimate that is borrowed from the pool.

    def with_level_error(self, relative_error: float) -> "Curves":
        """A copy with less evidence, to allow for an error common to all points, given as a share of the chance of leaving."""
        extra_variance = (
            relative_error**2 * self.hazard / np.maximum(1 - self.hazard, 1e-9)
        )  # in units of one observation's
        return replace(self, evidence=self.evidence / (1 + extra_variance * self.evidence))

    def interval(self) -> tuple[Floats, Floats]:
        """Wilson's 90% interval for the chance of staying, which keeps within 0 and 1.

        With p that chance and c = z^2 / evidence, its ends are (p + c / 2 -+ sqrt(c p (1 - p) + c^2 / 4)) / (1 + c).
        """
        staying = 1 - self.hazard
        correction = Z90**2 / np.maximum(self.evidence, 1e-9)
        centre = (staying + correction / 2) / (1 + correction)
        half_width = np.sqrt(correction * staying * self.hazard + correction**2 / 4) / (1 + correction)
        return np.clip(centre - half_width, 0, staying), np.clip(centre + half_width, staying, 1)


@dataclass(frozen=True)
class Retention:
    """One segment's fit. Each array is [grade, time in grade]."""

    at_risk: Floats  # The person-periods at risk of leaving.
    exits: Floats
    censored: Floats  # The part of `at_risk` that is from people whose time in grade is censored.
    people: Floats  # The people in post on the last date.
    curves: Curves
    placements: list[Placement]  # How each grade's censored people are spread over the times in grade.

    def expected(self, cohorts: pd.DataFrame, values: Floats) -> Floats:
        """Each cohort's value of a quantity that is given as [time in grade] or as [grade, time in grade].

        A censored cohort gets the posterior mean.
        """
        values = np.broadcast_to(values, self.people.shape)
        grade = cohorts.grade.to_numpy(int)
        is_censored = cohorts.censored.to_numpy()
        result = values[grade, self._capped_time_in_grade(cohorts)]
        for censored_grade in np.unique(grade[is_censored]):
            is_placed = is_censored & (grade == censored_grade)
            result[is_placed] = self.placements[censored_grade].posterior_mean(
                cohorts[is_placed], values[censored_grade], self.curves.hazard[censored_grade]
            )
        return result

    def nearest_time_in_grade(self, cohorts: pd.DataFrame) -> Ints:
        """Each cohort's time in grade. A censored cohort gets the whole number nearest to its posterior mean."""
        times = np.arange(self.people.shape[1], dtype=float)
        return self.expected(cohorts, times).round().astype(int)

    def time_in_grade_shares(self, cohorts: pd.DataFrame) -> Floats:
        """The share of each cohort at each time, as [cohort, time in grade]. A censored one is spread by its posterior."""
        shares = np.eye(self.people.shape[1])[self._capped_time_in_grade(cohorts)]
        for grade, placement in enumerate(self.placements):
            is_placed = (cohorts.censored & (cohorts.grade == grade)).to_numpy()
            if is_placed.any():
                shares[is_placed] = placement.posterior(cohorts[is_placed], self.curves.hazard[grade])
        return shares

    def table(self, names: list[str]) -> pd.DataFrame:
        """The rows of `estimates.retention`, given the grades' names."""
        lower, upper = self.curves.interval()
        columns = {
            "at_risk": self.at_risk,
            "exits": self.exits,
            "raw": np.clip(1 - ratio(self.exits, self.at_risk, np.nan), 0, 1),
            "smoothed": 1 - self.curves.hazard,
            "lower": lower,
            "upper": upper,
            "censored": self.censored,
            "pooled_share": self.curves.pooled_share,
            "people": self.people,
        }
        return table_by_grade_and_time(names, columns)

    def _capped_time_in_grade(self, cohorts: pd.DataFrame) -> Ints:
        return np.minimum(cohorts.time_in_grade.to_numpy(int), self.people.shape[1] - 1)


def table_by_grade_and_time(names: list[str], columns: dict[str, Floats]) -> pd.DataFrame:
    """Arrays of [grade, time in grade] as a long table."""
    times = next(iter(columns.values())).shape[1]
    index = pd.MultiIndex.from_product([names, range(times)], names=["grade", "time_in_grade"])
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index).reset_index()


def estimate_retention(
    cohorts: pd.DataFrame,
    grades: int,
    periods_a_year: int,
    last_time: int,
    span: float | None = None,
    pool: Retention | None = None,
    families: Ints | None = None,
) -> Retention:
    """Alternate between sharing out the censored cohorts (see `time_in_grade`) and smoothing, which is an EM algorithm.

    `last_time` is the open-ended time in grade, and `span` fixes the loess span. A segment is given the whole organisation's
    fit as `pool`. It places its censored people by that fit, and borrows from it grade by grade. Otherwise a grade borrows from
    its job family, `families[grade]`, if there are several.
    """
    cohorts = cohorts.assign(at_risk=at_risk(cohorts), today=cohorts.people.where(cohorts.length.isna(), 0))
    cohorts["stayed"] = cohorts.at_risk - cohorts.exits
    shape = (grades, last_time + 1)
    if pool:
        placements = pool.placements
        hazard = pool.curves.hazard
    else:
        placements = [
            estimate_placement(cohorts[cohorts.grade == grade], periods_a_year, last_time) for grade in range(grades)
        ]
        hazard = np.full(shape, cohorts.exits.sum() / max(cohorts.at_risk.sum(), 1))

    uncensored = cohorts[~cohorts.censored]
    censored_by_grade = dict(list(cohorts[cohorts.censored].groupby("grade")))
    cell = uncensored.grade.to_numpy(int) * shape[1] + np.minimum(uncensored.time_in_grade.to_numpy(int), last_time)

    def uncensored_total(column: str) -> Floats:
        totals = np.bincount(cell, uncensored[column].to_numpy(float), grades * shape[1])
        return totals.reshape(shape).astype(float)

    def censored_total(column: str, hazard: Floats, outcome_chance: Floats) -> Floats:
        totals = np.zeros(hazard.shape)
        for grade, rows in censored_by_grade.items():
            totals[grade] = placements[grade].share_out(rows, rows[column], hazard[grade], outcome_chance[grade] + 1e-9)
        return totals

    uncensored_exits = uncensored_total("exits")
    uncensored_exposure = uncensored_total("at_risk")
    rounds = MOST_ROUNDS if cohorts.censored.any() and not pool else 1
    for _ in range(rounds):
        censored_exits = censored_total("exits", hazard, hazard)
        censored_exposure = np.maximum(censored_exits + censored_total("stayed", hazard, 1 - hazard), 0)
        exposure = uncensored_exposure + censored_exposure
        exits = uncensored_exits + censored_exits
        pool_curves = pool.curves if pool else _family_curves(exposure, exits, span, families)
        curves = smooth_hazard(exposure, exits, span, pool_curves)
        exits_moved = (np.abs(curves.hazard - hazard) * exposure).sum()
        hazard = curves.hazard
        if exits_moved < TOLERANCE * cohorts.exits.sum():
            break
    people = uncensored_total("today") + censored_total("today", hazard, np.ones_like(hazard))
    return Retention(exposure, exits, censored_exposure, people, curves, placements)


def smooth_hazard(exposure: Floats, exits: Floats, span: float | None = None, pool: Curves | None = None) -> Curves:
    """Loess on each group's raw chances, drawn towards the pool's curve where the group has few people.

    The arrays are [group, time]. The pool is all the groups together, unless `pool` gives each group a curve. The pool's curve
    is first scaled to the group's level, as far as the group's exits bear that out.
    """
    if pool:
        pool_hazard, pool_evidence = pool.hazard, pool.evidence
    else:
        pool_hazard, pool_evidence = _loess(exposure.sum(axis=0), exits.sum(axis=0), span)
    group_hazard = np.zeros(exposure.shape)
    group_evidence = np.zeros(exposure.shape)
    for group in range(len(exposure)):
        group_hazard[group], group_evidence[group] = _loess(exposure[group], exits[group], span)

    exits_at_pool_hazard = (exposure * pool_hazard).sum(axis=1)
    level = (exits.sum(axis=1) + BORROWED_EXITS) / (exits_at_pool_hazard + BORROWED_EXITS)
    borrowed_hazard = np.minimum(level[:, None] * pool_hazard, 1)
    # The pool can lend no more evidence than it has beyond the group's.
    spare_evidence = np.maximum(pool_evidence - group_evidence, 0)
    borrowed_evidence = np.minimum(BORROWED_EXITS / np.maximum(borrowed_hazard, 1e-9), spare_evidence)
    evidence = group_evidence + borrowed_evidence
    pooled_share = np.where(group_evidence > 0, ratio(borrowed_evidence, evidence), 1.0)
    return Curves((1 - pooled_share) * group_hazard + pooled_share * borrowed_hazard, evidence, pooled_share)


def _family_curves(exposure: Floats, exits: Floats, span: float | None, families: Ints | None) -> Curves | None:
    """For each grade, the curve of its job family, which in turn borrows from the whole. None where there is one family."""
    if families is None or not families.any():
        return None
    is_member = np.arange(families.max() + 1)[:, None] == families  # [family, grade]
    curves = smooth_hazard(is_member @ exposure, is_member @ exits, span)
    return Curves(curves.hazard[families], curves.evidence[families], curves.pooled_share[families])


def _loess(exposure: Floats, exits: Floats, span: float | None) -> tuple[Floats, Floats]:
    """One group's smoothed chances, scaled so that they predict the exits seen, and the evidence behind each, as [time]."""
    if not exposure.any():  # Most grades are empty in any one department.
        return np.zeros(len(exposure)), np.zeros(len(exposure))
    weights = np.where(exposure >= 0.5, exposure, 0)
    raw = np.minimum(ratio(exits, weights), 1)
    overall = exits.sum() / max(exposure.sum(), 1e-9)
    # Chances change fastest early on, so neighbours are measured on the square root of time.
    root_time = np.sqrt(np.arange(len(exposure)))
    span = span or best_span(root_time, raw, weights, overall * (1 - overall))
    fitted = np.clip(smoother(root_time, weights, span) @ raw, 0, 1)
    fitted = np.minimum(fitted * ratio(exits.sum(), exposure @ fitted), 1)
    # The variance of a fit with half the span stands in for this one's variance and its smoothing bias together.
    variance = smoother(root_time, weights, span / 2) ** 2 @ ratio(1, weights)  # in units of one observation's
    return fitted, ratio(1, variance)
