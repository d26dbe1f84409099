"""Who is promoted: a loess curve by time in grade for each pair of grades, and a factor for those late in a career."""

import numpy as np
import pandas as pd

from models.arrays import ratio
from models.base import Flags, Floats
from models.estimation.loess import best_span, smoother
from models.estimation.retention import Retention

BORROWED = 3.0  # promotions' worth of belief in a flat curve, and in no effect of a late career
LATE_BANDS = np.array([10, 15, 20, 25, 30])  # years of service at which each starts


def spread_over_time(rows: pd.DataFrame, retention: Retention) -> Floats:
    """[row, time in grade] the share of each row's people; the censored are spread by their posterior."""
    size = retention.people.shape[1]
    shares = np.eye(size)[np.minimum(rows.time_in_grade.to_numpy(int), size - 1)]
    for grade, how in enumerate(retention.placements):
        if (chosen := (rows.censored & (rows.grade == grade)).to_numpy()).any():
            shares[chosen] = how.posterior(rows[chosen], retention.curves.hazard[grade])
    return shares


def estimate_promotion(
    stayed: pd.DataFrame, retention: Retention, is_promotion: Flags
) -> tuple[dict[str, Floats], Floats]:
    """Arrays of [grade entered, grade left, time in grade], and [late band] the factor.

    Only moves where `is_promotion[grade entered, grade left]` count. A family's lowest grade aside, every grade can be entered
    from the one below, even if the records show nobody doing so.
    """
    grades, size = retention.people.shape
    grade, entered = stayed.grade.to_numpy(int), stayed.next_grade.to_numpy(int)
    time = retention.expected(stayed, np.arange(size, dtype=float)).round().astype(int)
    up, exposed, moves = (
        stayed.people.to_numpy(float) * is_promotion[entered, grade],
        np.zeros((grades, size)),
        np.zeros((grades, grades, size)),
    )
    np.add.at(exposed, (grade, time), stayed.periods.to_numpy(float))
    np.add.at(moves, (entered, grade, time), up)
    chances = np.zeros(moves.shape)
    for into, left in np.argwhere(moves.any(axis=2) | (np.eye(grades, k=-1, dtype=bool) & is_promotion)):
        chances[into, left] = _smoothed(moves[into, left], exposed[left])
    band = np.searchsorted(LATE_BANDS, stayed.years_served.fillna(0).to_numpy(float))
    seen, expected = (
        np.bincount(band, each, len(LATE_BANDS) + 1) for each in (up, stayed.periods * chances.sum(axis=0)[grade, time])
    )
    factors = (seen + BORROWED) / (expected + BORROWED)
    # A band with few records keeps the factor of the one before it.
    lateness = np.minimum.accumulate(factors[1:] / np.maximum.accumulate(factors)[1:])
    return {"at_risk": np.broadcast_to(exposed, moves.shape), "moves": moves, "smoothed": chances}, lateness


def _smoothed(moves: Floats, exposed: Floats) -> Floats:
    overall, x = (moves.sum() + 0.01) / (exposed.sum() + 1), np.sqrt(np.arange(len(moves)))
    raw = ratio(moves, exposed)
    fitted = np.maximum(smoother(x, exposed, best_span(x, raw, exposed, overall)) @ raw, 0)
    return np.minimum((moves.sum() * fitted + BORROWED * overall) / (moves.sum() + BORROWED), 1)
