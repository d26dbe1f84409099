"""The frontline's levels of learning, with each level's capacity and its chances of learning and of leaving."""

from typing import TypeAlias

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans

from models.arrays import ratio
from models.base import Floats, Ints
from models.estimation.people_known import NOBODY

# Counts by segment with `level`, `learners` and `known` columns, and each level's name. Levels are the same in every segment.
Levels: TypeAlias = tuple[pd.DataFrame, list[str]]
DEFAULT_LEVELS, MOST_LEVELS = 3, 5
TENURE_BANDS = (1, 3, 6, 10, 15, 20, 25)  # years at which a band ends
MOST_BACKSLIDING = 0.25  # moves down a level for each move up, beyond which clusters of output are only noise
PRIOR_EXITS = 2.0
BORROWED = 20  # in a segment, the whole organisation counts for this many observations of each figure
WHOLE = "all"


def from_output(moves: pd.DataFrame, count: int | None, *, insist: bool = False) -> Levels | None:
    """Clusters of recorded output: the most that people climb through without often slipping back."""
    known, found = moves[moves.band.notna()], None
    bands = known[known.segment == WHOLE].groupby("band")[["measured", "output"]].sum()
    for clusters in [count] if count else range(2, MOST_LEVELS + 1):
        if clusters > len(bands):
            break
        level_of = pd.Series(
            _cluster((bands.output / bands.measured).to_numpy(), bands.measured.to_numpy(), clusters), bands.index
        )
        level = known.band.map(level_of)
        change = (known.next_band.map(level_of) - level).astype(float)
        up, down = known.followed * (change > 0), known.followed * (change < 0)
        if down.sum() < MOST_BACKSLIDING * up.sum() or (insist and not found):
            # The model knows no way down, so each move down cancels a move up across the same step.
            slips = pd.DataFrame({"segment": known.segment, "level": level - 1, "learners": -down})[down > 0]
            rows = (
                pd.concat([known.assign(level=level, learners=up), slips])
                .groupby(["segment", "level"], as_index=False)
                .sum(numeric_only=True)
            )
            rows = rows.join(
                known.known_in_band.groupby([known.segment, level]).max().rename("known"), on=["segment", "level"]
            )
            today = moves.groupby("segment").today.sum()
            # Where nobody's output is known today, people are at the levels as they usually are.
            rows["today"] = rows.today.where(rows.groupby("segment").today.transform("sum") > 0, rows.measured)
            rows["today"] = rows.groupby("segment").today.transform(
                lambda own, today=today: _shared_out(own.to_numpy(float), today[own.name])
            )
            found = rows, [f"Level {n + 1}" for n in range(clusters)]
    return found


def from_experience(
    service: pd.DataFrame, curve: pd.DataFrame, count: int | None, period: str, periods_a_year: int
) -> Levels:
    """Bands of service: clusters of the learning curve where there is one, else fixed bands of years."""
    longest, count = int(service.service.fillna(0).max()), count or DEFAULT_LEVELS
    if len(curve):
        climbing = np.maximum.accumulate(curve.remaining.to_numpy())
        labels = _cluster(climbing, curve.measured.to_numpy() + 1e-9, min(count, len(np.unique(climbing.round(6)))))
        starts = np.flatnonzero(np.diff(labels, prepend=-1))
    else:
        starts = np.array([0, *(periods_a_year * years for years in TENURE_BANDS[: count - 1])])
    starts = starts[starts <= longest]
    # Unknown service means in post before the records began, so at least as long as anyone whose service is known.
    level = np.searchsorted(starts, service.service.fillna(longest).to_numpy(int), side="right") - 1
    stayed = np.maximum(service.periods - service.exits * (1 + ratio(service.periods, service.followed)) / 2, 0)
    rows = service.assign(
        level=level,
        known=service.known_at_service,
        learners=stayed * np.isin(service.service.fillna(-2).to_numpy(int) + 1, starts[1:]),
    )
    ends = [*starts[1:], None]
    return rows, [_band_name(int(start), end, period, periods_a_year) for start, end in zip(starts, ends, strict=True)]


def from_grades(service: pd.DataFrame, names: list[str]) -> Levels:
    level, grades = pd.factorize(service.grade, sort=True)
    return service.assign(level=level, known=service.known_in_grade, learners=service.promoted), [
        names[grade] for grade in grades
    ]


def level_table(levels: Levels, method: str, periods_a_year: int) -> pd.DataFrame:
    """Each level's figures, by segment. A segment's lean on the whole organisation's."""
    rows, names = levels
    columns = ["today", "followed", "periods", "exits", "paid", "pay", "measured", "output", "learners"]
    totals = dict.fromkeys(columns, "sum") | {"known": "max"}
    sums = {
        segment: own.groupby("level").agg(totals).reindex(range(len(names))).astype(float).fillna(0)
        for segment, own in rows.groupby("segment", sort=False)
    }
    whole, tables = _figures(sums[WHOLE]), []
    for segment, own in sums.items():
        figures = whole if segment == WHOLE else _figures(own, whole)
        table = pd.DataFrame(figures).assign(segment=segment, level=range(len(names)), name=names, method=method)
        tables.append(
            table.assign(people=own.today.to_numpy(), at_risk=frontline_at_risk(own), wage=table.wage / periods_a_year)
        )
    return pd.concat(tables, ignore_index=True)


def _figures(sums: pd.DataFrame, pool: dict[str, Floats] | None = None) -> dict[str, Floats]:
    """Without a pool, turnover at a thin level leans on the whole frontline's, and unknown pay is its average."""
    exposed = frontline_at_risk(sums)
    parts = {
        "capacity": (sums.output, sums.measured),
        "wage": (sums.pay, sums.paid),
        "turnover": (sums.exits, exposed),
        "learning": (np.maximum(sums.learners, 0) * (np.arange(len(sums)) < len(sums) - 1), exposed - sums.exits),
    }
    if pool:
        figures = {name: ratio(top + BORROWED * pool[name], bottom + BORROWED) for name, (top, bottom) in parts.items()}
    else:
        unknown = {"capacity": np.nan, "wage": float(ratio(sums.pay.sum(), sums.paid.sum(), np.nan))}
        figures = {name: ratio(*part, unknown.get(name, 0)) for name, part in parts.items()}
        figures["turnover"] = ratio(
            sums.exits + PRIOR_EXITS, exposed + PRIOR_EXITS * exposed.sum() / max(sums.exits.sum(), 1e-9)
        )
    known = {
        "pay_known": np.where(sums.paid > 0, sums.paid, pool["pay_known"] if pool else sums.paid.sum()),
        "output_known": np.where(
            sums.measured > 0, np.maximum(sums.known, 1), pool["output_known"] if pool else NOBODY
        ),
    }
    return figures | known | {name: np.minimum(figures[name], 1) for name in ("turnover", "learning")}


def frontline_at_risk(sums: pd.DataFrame) -> Floats:
    """The actuarial exposure of `exposure.at_risk`, from sums over dates."""
    return np.asarray(sums.periods + sums.exits * (1 - ratio(sums.periods, sums.followed)) / 2, float)


def _cluster(values: Floats, weights: Floats, count: int) -> Ints:
    """k-means on a line, with the clusters numbered from the lowest."""
    model = KMeans(count, n_init=10, random_state=0).fit(values[:, None], sample_weight=weights)
    return np.argsort(np.argsort(model.cluster_centers_[:, 0]))[model.labels_]


def _shared_out(known: Floats, total: int) -> Floats:
    """Whole people in the known proportions, for when some have no output recorded today."""
    shares = known if known.any() else np.ones(len(known))
    return np.diff(np.round(shares.cumsum() / shares.sum() * total), prepend=0)


def _band_name(start: int, end: int | None, period: str, periods_a_year: int) -> str:
    if start % periods_a_year == 0 and (end or 0) % periods_a_year == 0:
        start, end, period = start // periods_a_year, end and end // periods_a_year, "year"
    if end is None:
        return f"After {start} {period}{'s' if start != 1 else ''}" if start else "Everyone"
    return f"{period.capitalize()} {end}" if end == start + 1 else f"{period.capitalize()}s {start + 1} to {end}"
