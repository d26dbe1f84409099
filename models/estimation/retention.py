"""The chance of staying one more period, by grade and time in grade."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from models.arrays import ratio
from models.base import Floats, Ints
from models.estimation.exposure import at_risk
from models.estimation.loess import best_span, smoother
from models.estimation.time_in_grade import Placement, placement

BORROWED_EXITS = 5.0  # the pool counts for as much as this many exits at each point
THIN = 0.3  # a group that borrows more than this share of its estimate is said to be pooled
ROUNDS = 8  # of sharing out the censored and refitting
SETTLED = 0.01  # the share of exits that a round still moves, at which it is the last
Z90 = float(ndtri(0.95))


@dataclass(frozen=True)
class Curves:
    """Chances of leaving. Arrays are [group, time]."""

    hazard: Floats
    evidence: Floats  # the number of independent observations that would be as precise
    pooled_share: Floats

    def with_level_error(self, spread: float) -> "Curves":
        """The same, allowing for an error common to all points, as a share of the chance of leaving."""
        extra = spread**2 * self.hazard / np.maximum(1 - self.hazard, 1e-9)
        return replace(self, evidence=self.evidence / (1 + extra * self.evidence))

    def interval(self) -> tuple[Floats, Floats]:
        """Wilson's 90% interval for the chance of staying, which keeps within 0 and 1."""
        stay, pull = 1 - self.hazard, Z90**2 / np.maximum(self.evidence, 1e-9)
        centre = (stay + pull / 2) / (1 + pull)
        half = np.sqrt(pull * stay * self.hazard + pull**2 / 4) / (1 + pull)
        return np.clip(centre - half, 0, stay), np.clip(centre + half, stay, 1)


@dataclass(frozen=True)
class Retention:
    """Arrays are [grade, time in grade]."""

    at_risk: Floats
    exits: Floats
    censored: Floats
    people: Floats  # in post on the last date
    curves: Curves
    placements: list[Placement]

    def expected(self, cohorts: pd.DataFrame, values: Floats) -> Floats:
        """[cohort] a quantity given by [time in grade] or [grade, time in grade]; for the censored, its posterior mean."""
        values = np.broadcast_to(values, self.people.shape)
        result = values[
            cohorts.grade.to_numpy(int), np.minimum(cohorts.time_in_grade.to_numpy(int), values.shape[1] - 1)
        ]
        grades = np.where(cohorts.censored.to_numpy(), cohorts.grade.to_numpy(int), -1)
        for grade in np.unique(grades[grades >= 0]):
            rows = grades == grade
            result[rows] = self.placements[grade].average(cohorts[rows], values[grade], self.curves.hazard[grade])
        return result

    def table(self, names: list[str]) -> pd.DataFrame:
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
        return by_grade_and_time(names, columns)


def by_grade_and_time(names: list[str], columns: dict[str, Floats]) -> pd.DataFrame:
    """Arrays of [grade, time in grade] as a long table."""
    times = range(next(iter(columns.values())).shape[1])
    index = pd.MultiIndex.from_product([names, times], names=["grade", "time_in_grade"])
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index).reset_index()


def estimate_retention(
    cohorts: pd.DataFrame,
    grades: int,
    periods_a_year: int,
    last: int,
    span: float | None = None,
    pool: Retention | None = None,
    families: Ints | None = None,
) -> Retention:
    """Alternate between sharing out the censored groups (see `time_in_grade`) and smoothing: an EM algorithm.

    A segment is given the whole organisation's fit as `pool`. It places its censored by that, and borrows grade by grade.
    Otherwise a grade borrows from its own of the `families[grade]`, if there are several.
    """
    cohorts = cohorts.assign(at_risk=at_risk(cohorts), today=cohorts.people.where(cohorts.length.isna(), 0))
    cohorts["stayed"] = cohorts.at_risk - cohorts.exits
    if pool:
        placements = pool.placements
    else:
        placements = [placement(cohorts[cohorts.grade == grade], periods_a_year, last) for grade in range(grades)]
    told, unknown = cohorts[~cohorts.censored], dict(list(cohorts[cohorts.censored].groupby("grade")))
    cells = told.grade.to_numpy(int) * (last + 1) + np.minimum(told.time_in_grade.to_numpy(int), last)

    def known(column: str) -> Floats:
        return np.bincount(cells, told[column].to_numpy(float), grades * (last + 1)).reshape(grades, -1).astype(float)

    def shared(column: str, hazard: Floats, fate: Floats) -> Floats:
        spread = np.zeros(hazard.shape)
        for grade, rows in unknown.items():
            spread[grade] = placements[grade].spread(rows, rows[column], hazard[grade], fate[grade] + 1e-9)
        return spread

    known_exits, known_risk = known("exits"), known("at_risk")
    hazard = (
        pool.curves.hazard if pool else np.full((grades, last + 1), cohorts.exits.sum() / max(cohorts.at_risk.sum(), 1))
    )
    for _ in range(ROUNDS if cohorts.censored.any() and not pool else 1):
        censored_exits = shared("exits", hazard, hazard)
        censored = np.maximum(censored_exits + shared("stayed", hazard, 1 - hazard), 0)
        exposed, exits = known_risk + censored, known_exits + censored_exits
        curves = smooth_hazard(
            exposed, exits, span, pool.curves if pool else _family_curves(exposed, exits, span, families)
        )
        hazard, before = curves.hazard, hazard
        if (np.abs(hazard - before) * (known_risk + censored)).sum() < SETTLED * cohorts.exits.sum():
            break
    people = known("today") + shared("today", hazard, np.ones_like(hazard))
    return Retention(known_risk + censored, known_exits + censored_exits, censored, people, curves, placements)


def _family_curves(exposed: Floats, exits: Floats, span: float | None, families: Ints | None) -> Curves | None:
    """For each grade its family's, which in turn borrow from the whole. None where there is one family."""
    if families is None or not families.any():
        return None
    members = np.arange(families.max() + 1)[:, None] == families
    curves = smooth_hazard(members @ exposed, members @ exits, span)
    return Curves(curves.hazard[families], curves.evidence[families], curves.pooled_share[families])


def smooth_hazard(exposed: Floats, exits: Floats, span: float | None = None, given: Curves | None = None) -> Curves:
    """Loess on each group's raw chances, drawn towards the pool's curve where the group has few people.

    The pool is all the groups together, unless each is given its own. Its curve is first scaled to the group's
    own level, as far as the group's exits bear that out.
    """
    pool, pool_evidence = (
        (given.hazard, given.evidence) if given else _loess(exposed.sum(axis=0), exits.sum(axis=0), span)
    )
    own, evidence = (
        np.array(part) for part in zip(*(_loess(n, e, span) for n, e in zip(exposed, exits, strict=True)), strict=True)
    )
    level = (exits.sum(axis=1) + BORROWED_EXITS) / ((exposed * pool).sum(axis=1) + BORROWED_EXITS)
    borrowed = np.minimum(level[:, None] * pool, 1)
    strength = np.minimum(BORROWED_EXITS / np.maximum(borrowed, 1e-9), np.maximum(pool_evidence - evidence, 0))
    share = np.where(evidence > 0, ratio(strength, strength + evidence), 1.0)
    return Curves((1 - share) * own + share * borrowed, evidence + strength, share)


def _loess(exposed: Floats, exits: Floats, span: float | None) -> tuple[Floats, Floats]:
    """The smoothed chances, scaled so that they predict the exits seen, and the evidence behind each."""
    if not exposed.any():  # as most grades are in any one department
        return np.zeros(len(exposed)), np.zeros(len(exposed))
    weights = np.where(exposed >= 0.5, exposed, 0)
    raw, overall = np.minimum(ratio(exits, weights), 1), exits.sum() / max(exposed.sum(), 1e-9)
    # Chances change fastest early on, so neighbours are measured on the square root of time.
    x = np.sqrt(np.arange(len(exposed)))
    span = span or best_span(x, raw, weights, overall * (1 - overall))
    fitted = np.clip(smoother(x, weights, span) @ raw, 0, 1)
    fitted = np.minimum(fitted * ratio(exits.sum(), exposed @ fitted), 1)
    # The variance of a fit with half the span stands in for this one's variance and its smoothing bias together.
    return fitted, ratio(np.ones(1), smoother(x, weights, span / 2) ** 2 @ ratio(np.ones(1), weights))
