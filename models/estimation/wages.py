"""Pay as a base and an increment for each grade, in today's money."""

from typing import Any

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import WLS

from models.arrays import ratio
from models.base import Floats
from models.estimation.retention import Retention

ROUNDS = 100
SEGMENT_SPREAD = 0.3  # how far a segment's increment is expected to differ from the whole's, as a share


def estimate_wages(
    cohorts: pd.DataFrame, retention: Retention, names: list[str], pool: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Fit `pay = level[date] * (base[grade] + increment[grade] * time in grade)`, with the last date's level at 1.

    The levels soak up general rises, so an increment is learnt only from people paid on the same date. The last time in grade is
    open-ended, so it has a premium of its own. Each base is then
    moved so that the fitted payroll on the last date is the recorded one. Grades with no recorded pay are left out.
    A segment's increments are drawn towards the `pool`'s by their precision, and a grade that it lacks takes the pool's.
    """
    cells = _cells(cohorts, retention)
    pooled = {} if pool is None else {row.grade: row for row in pool.itertuples()}
    rows = {
        name: (name, row.base, row.increment, row.increment_error, row.long_service, 0, 0.0, row.pay_known)
        for name, row in pooled.items()
    }
    if len(cells):
        rows |= _fit(cells, cohorts.date.max(), retention, names, pooled)
    columns = ["grade", "base", "increment", "increment_error", "long_service", "people", "payroll", "pay_known"]
    return pd.DataFrame([rows[name] for name in names if name in rows], columns=columns)


def _fit(
    cells: pd.DataFrame, last_date: pd.Timestamp, retention: Retention, names: list[str], pooled: dict[str, Any]
) -> dict[str, Any]:
    step, grade = pd.factorize(cells.date, sort=True)[0], cells.grade.to_numpy()
    paid, time, longest, pay = (cells[column].to_numpy(float) for column in ("paid", "time", "longest", "pay"))
    level, real = np.ones(step.max() + 1), pay
    typical = ratio(np.bincount(grade, paid * pay), np.bincount(grade, paid))[grade]
    for _ in range(ROUNDS):
        fitted = _lines(grade, time, real, paid)
        update = np.bincount(step, paid * pay / typical) / np.bincount(step, paid * fitted / typical)
        settled = np.allclose(level, update / update[-1], rtol=1e-8)
        level = update / update[-1]
        real = pay / level[step]
        if settled:
            break
    rows = {}
    for index in np.unique(grade):
        own = grade == index
        increment, error, premium = _increment(time[own], longest[own], real[own], paid[own])
        if whole := pooled.get(names[index]):
            prior = (SEGMENT_SPREAD * whole.increment) ** 2
            trust = 0.0 if np.isnan(error) else prior / (prior + error**2 + 1e-12)
            increment, error = trust * increment + (1 - trust) * whole.increment, np.sqrt((1 - trust) * prior)
            premium = whole.long_service
        today = own & (cells.date == last_date).to_numpy()
        anchor = today if today.any() else own
        base = np.average(real[anchor] - increment * time[anchor] - premium * longest[anchor], weights=paid[anchor])
        payroll = retention.people[index] @ (base + increment * np.arange(retention.people.shape[1]))
        payroll += premium * retention.people[index, -1]
        known = np.bincount(step[anchor], paid[anchor]).max()  # people on one date are distinct
        rows[names[index]] = (names[index], base, increment, error, premium, paid[today].sum(), payroll, known)
    return rows


def _cells(cohorts: pd.DataFrame, retention: Retention) -> pd.DataFrame:
    """Mean pay by date, grade and time in grade; a censored group stands at its expected time in grade."""
    cells = cohorts[cohorts.paid > 0]
    times = np.arange(retention.people.shape[1], dtype=float)
    cells = cells.assign(
        time=retention.expected(cells, times), longest=retention.expected(cells, 1.0 * (times == times[-1]))
    )
    cells = cells.assign(bucket=cells.time.round(), time=cells.time * cells.paid, longest=cells.longest * cells.paid)
    sums = cells.groupby(["date", "grade", "bucket"], as_index=False)[["paid", "pay", "time", "longest"]].sum()
    return sums.assign(pay=sums.pay / sums.paid, time=sums.time / sums.paid, longest=sums.longest / sums.paid)


def _lines(grade: np.ndarray, time: Floats, pay: Floats, weights: Floats) -> Floats:
    """Fitted values of a weighted line in each grade; the inner loop needs no more than this."""

    def mean(values: Floats) -> Floats:
        return ratio(np.bincount(grade, weights * values), np.bincount(grade, weights))[grade]

    offset = time - mean(time)
    return mean(pay) + offset * ratio(mean(offset * pay), np.where(mean(offset**2) > 1e-9, mean(offset**2), 0))


def _increment(time: Floats, longest: Floats, pay: Floats, weights: Floats) -> tuple[float, float, float]:
    """The slope, its standard error and the last bucket's premium; none where the times in grade cannot show them."""
    if np.ptp(time) < 0.5:
        return 0.0, np.nan, 0.0
    shorter = time[longest < 0.5]
    apart = bool(longest.max() > 0.5 and len(shorter) > 2 and np.ptp(shorter) >= 1)
    design = np.column_stack([np.ones(len(time)), time, longest][: 2 + apart])
    fit = WLS(pay, design, weights=weights).fit()
    return (
        float(fit.params[1]),
        float(fit.bse[1]) if len(time) > design.shape[1] else np.nan,
        float(fit.params[2]) if apart else 0.0,
    )
