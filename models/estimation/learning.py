"""The frontline's levels of learning, with each level's capacity and its chances of learning and of leaving.

People are first sorted into levels in one of three ways: by their output, by their experience or by their grade.
`level_table` then estimates each level's figures in the same way for all three.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans

from models.arrays import ratio
from models.base import Floats, Ints
from models.estimation.exposure import frontline_at_risk
from models.estimation.people_known import NOBODY

DEFAULT_LEVELS = 3
MOST_LEVELS = 5
TENURE_BANDS = (1, 3, 6, 10, 15, 20, 25)  # years at which a band ends
MOST_BACKSLIDING = 0.25  # moves down a level for each move up, beyond which clusters of output are only noise
PRIOR_EXITS = 2.0  # in a level's turnover, the whole frontline's counts for this many exits
POOL_WEIGHT = 20  # in a segment, the whole organisation counts for this many observations of each figure
WHOLE = "all"  # the segment that is the whole organisation
SUMMED_COLUMNS = ("today", "followed", "periods", "exits", "paid", "pay", "measured", "output", "learners")

Figures = dict[str, Floats]  # columns of the table of levels, each as [level]


@dataclass(frozen=True)
class LearningLevels:
    """The frontline sorted into levels, which are the same in every segment."""

    # Counts by `segment` and `level`. `learners` is the people who moved up from the level, and `output_known` is a count of
    # distinct people whose output is recorded.
    counts: pd.DataFrame
    names: list[str]


def from_output(moves: pd.DataFrame, count: int | None, *, required: bool = False) -> LearningLevels | None:
    """Levels that are clusters of recorded output: the most that people climb through without often slipping back.

    `moves` is `work.output_moves`, and `count` fixes the number of clusters. Where people often slip back at every number, the
    result is None, or the fewest clusters if levels are `required`.
    """
    measured = moves[moves.band.notna()]
    bands = measured[measured.segment == WHOLE].groupby("band")[["measured", "output"]].sum()
    mean_output = (bands.output / bands.measured).to_numpy()
    cluster_counts = [count] if count else list(range(2, MOST_LEVELS + 1))
    best = None
    for clusters in cluster_counts:
        if clusters > len(bands):
            break
        level_of_band = pd.Series(_cluster(mean_output, bands.measured.to_numpy(), clusters), bands.index)
        level = measured.band.map(level_of_band)
        change = (measured.next_band.map(level_of_band) - level).astype(float)
        moves_up = measured.followed.where(change > 0, 0)
        moves_down = measured.followed.where(change < 0, 0)
        people_climb = moves_down.sum() < MOST_BACKSLIDING * moves_up.sum()
        if people_climb or (required and best is None):
            counts = _counts_by_level(measured, level, moves_up, moves_down)
            counts["today"] = _people_today(counts, moves.groupby("segment").today.sum())
            best = LearningLevels(counts, [f"Level {number + 1}" for number in range(clusters)])
    return best


def from_experience(
    service: pd.DataFrame, curve: pd.DataFrame, count: int | None, period: str, periods_a_year: int
) -> LearningLevels:
    """Levels that are bands of service: clusters of the learning curve where there is one, else fixed bands of years."""
    longest_service = int(service.service.fillna(0).max())
    starts = _band_starts(curve, count or DEFAULT_LEVELS, periods_a_year)
    starts = starts[starts <= longest_service]
    # Unknown service means in post before the records began, so at least as long as anyone whose service is known.
    level = np.searchsorted(starts, service.service.fillna(longest_service).to_numpy(int), side="right") - 1

    # Those who stay through the last period of a band move up to the next level.
    mean_length = ratio(service.periods, service.followed)
    stayers = np.maximum(service.periods - service.exits * (1 + mean_length) / 2, 0)
    ends_a_band = np.isin(service.service.to_numpy(float, na_value=np.nan) + 1, starts[1:])
    counts = service.assign(level=level, output_known=service.known_at_service, learners=stayers * ends_a_band)

    ends = [*starts[1:], None]
    names = [_band_name(int(start), end, period, periods_a_year) for start, end in zip(starts, ends, strict=True)]
    return LearningLevels(counts, names)


def from_grades(service: pd.DataFrame, names: list[str]) -> LearningLevels:
    """Levels that are the frontline's grades, so that learning is promotion."""
    level, grades = pd.factorize(service.grade, sort=True)
    counts = service.assign(level=level, output_known=service.known_in_grade, learners=service.promoted)
    return LearningLevels(counts, [names[grade] for grade in grades])


def level_table(levels: LearningLevels, method: str, periods_a_year: int) -> pd.DataFrame:
    """Each level's figures, by segment. A segment's are drawn towards the whole organisation's."""
    level_numbers = range(len(levels.names))
    aggregations = dict.fromkeys(SUMMED_COLUMNS, "sum") | {"output_known": "max"}
    sums_by_segment = {
        segment: counts.groupby("level").agg(aggregations).reindex(level_numbers).astype(float).fillna(0)
        for segment, counts in levels.counts.groupby("segment", sort=False)
    }
    pool = _whole_figures(sums_by_segment[WHOLE])
    tables = []
    for segment, sums in sums_by_segment.items():
        table = pd.DataFrame(pool if segment == WHOLE else _segment_figures(sums, pool))
        table = table.assign(
            segment=segment,
            level=level_numbers,
            name=levels.names,
            method=method,
            people=sums.today.to_numpy(),
            at_risk=frontline_at_risk(sums),
            wage=table.wage / periods_a_year,
        )
        tables.append(table)
    return pd.concat(tables, ignore_index=True)


def _whole_figures(sums: pd.DataFrame) -> Figures:
    """The whole organisation's figures, with wages a year.

    Turnover at a thin level is drawn towards the whole frontline's, and a level with no recorded pay gets the frontline's mean.
    """
    exposure = frontline_at_risk(sums)
    mean_wage = float(ratio(sums.pay.sum(), sums.paid.sum(), np.nan))
    prior_exposure = PRIOR_EXITS * exposure.sum() / max(sums.exits.sum(), 1e-9)
    return {
        "capacity": ratio(sums.output, sums.measured, np.nan),
        "wage": ratio(sums.pay, sums.paid, mean_wage),
        "turnover": np.minimum(ratio(sums.exits + PRIOR_EXITS, exposure + prior_exposure), 1),
        "learning": np.minimum(ratio(_net_learners(sums), exposure - sums.exits), 1),
        "pay_known": np.where(sums.paid > 0, sums.paid, sums.paid.sum()),
        "output_known": np.where(sums.measured > 0, np.maximum(sums.output_known, 1), NOBODY),
    }


def _segment_figures(sums: pd.DataFrame, pool: Figures) -> Figures:
    """One segment's figures, each drawn towards the whole organisation's in `pool`."""
    exposure = frontline_at_risk(sums)

    def pooled_mean(name: str, total: pd.Series, observations: Floats) -> Floats:
        return ratio(total + POOL_WEIGHT * pool[name], observations + POOL_WEIGHT)

    return {
        "capacity": pooled_mean("capacity", sums.output, sums.measured),
        "wage": pooled_mean("wage", sums.pay, sums.paid),
        "turnover": np.minimum(pooled_mean("turnover", sums.exits, exposure), 1),
        "learning": np.minimum(pooled_mean("learning", _net_learners(sums), exposure - sums.exits), 1),
        "pay_known": np.where(sums.paid > 0, sums.paid, pool["pay_known"]),
        "output_known": np.where(sums.measured > 0, np.maximum(sums.output_known, 1), pool["output_known"]),
    }


def _net_learners(sums: pd.DataFrame) -> pd.Series:
    """The people who moved up from each level. It is never negative, and is 0 at the top level."""
    is_below_top = np.arange(len(sums)) < len(sums) - 1
    return np.maximum(sums.learners, 0).where(is_below_top, 0.0)


def _counts_by_level(
    measured: pd.DataFrame, level: pd.Series, moves_up: pd.Series, moves_down: pd.Series
) -> pd.DataFrame:
    """Moves between bands of output, added up by segment and level."""
    # The model knows no way down, so each move down cancels a move up across the same step.
    slips = pd.DataFrame({"segment": measured.segment, "level": level - 1, "learners": -moves_down})[moves_down > 0]
    rows = pd.concat([measured.assign(level=level, learners=moves_up), slips])
    counts = rows.groupby(["segment", "level"], as_index=False).sum(numeric_only=True)
    output_known = measured.known_in_band.groupby([measured.segment, level]).max().rename("output_known")
    return counts.join(output_known, on=["segment", "level"])


def _people_today(counts: pd.DataFrame, headcount: pd.Series) -> pd.Series:
    """Each segment's `headcount`, shared among its levels in the proportions of those whose output is recorded today."""
    # Where nobody's output is recorded today, people are at the levels as they usually are.
    is_measured_today = counts.groupby("segment").today.transform("sum") > 0
    weights = counts.today.where(is_measured_today, counts.measured)
    return weights.groupby(counts.segment).transform(
        lambda segment: _apportion(headcount[segment.name], segment.to_numpy(float))
    )


def _apportion(people: int, weights: Floats) -> Floats:
    """Share out whole people in proportion to the weights, or equally if all the weights are 0."""
    if not weights.any():
        weights = np.ones(len(weights))
    return np.diff(np.round(weights.cumsum() / weights.sum() * people), prepend=0)


def _band_starts(curve: pd.DataFrame, count: int, periods_a_year: int) -> Ints:
    """The service in periods at which each of at most `count` bands starts."""
    if not len(curve):
        return np.array([0, *(periods_a_year * years for years in TENURE_BANDS[: count - 1])])
    rising_output = np.maximum.accumulate(curve.remaining.to_numpy())
    clusters = min(count, len(np.unique(rising_output.round(6))))
    band = _cluster(rising_output, curve.measured.to_numpy() + 1e-9, clusters)
    return np.flatnonzero(np.diff(band, prepend=-1))


def _cluster(values: Floats, weights: Floats, count: int) -> Ints:
    """Each value's cluster under k-means on a line, with the clusters numbered from the lowest."""
    model = KMeans(count, n_init=10, random_state=0).fit(values[:, None], sample_weight=weights)
    rank_of_cluster = np.argsort(np.argsort(model.cluster_centers_[:, 0]))
    return rank_of_cluster[model.labels_]


def _band_name(start: int, end: int | None, period: str, periods_a_year: int) -> str:
    """A name such as "Quarter 1", "Years 2 to 3" or "After 3 years". The last band has no `end`."""
    unit = period
    if start % periods_a_year == 0 and (end is None or end % periods_a_year == 0):
        unit = "year"
        start //= periods_a_year
        if end is not None:
            end //= periods_a_year

    if end is None:
        if start == 0:
            return "Everyone"
        return f"After 1 {unit}" if start == 1 else f"After {start} {unit}s"
    if end == start + 1:
        return f"{unit.capitalize()} {end}"
    return f"{unit.capitalize()}s {start + 1} to {end}"
