"""Pay as a base and an increment for each grade, in today's money.

    pay = level[date] * (base[grade] + increment[grade] * time in grade + long_service[grade] * at the last time in grade)

The last date's level is 1. The levels soak up general rises, so an increment is learnt only from people paid on the same date.
The last time in grade is open-ended, so it has a premium of its own, `long_service`.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import WLS

from models.arrays import ratio
from models.base import Floats, Ints
from models.estimation.retention import Retention

MOST_ROUNDS = 100  # of fitting the grades' lines and the dates' levels in turn
SEGMENT_SPREAD = 0.3  # how far a segment's increment is expected to differ from the whole's, as a share


class GradeWage(NamedTuple):
    """A row of `estimates.wages`."""

    grade: str
    base: float
    increment: float
    increment_error: float
    long_service: float
    people: float  # Those whose pay is recorded on the last date.
    payroll: float
    pay_known: float


class PayScale(NamedTuple):
    """How pay rises with time in one grade."""

    increment: float
    increment_error: float  # The standard error, or NaN where it cannot be estimated.
    long_service: float


def estimate_wages(
    cohorts: pd.DataFrame, retention: Retention, names: list[str], pool: pd.DataFrame | None = None
) -> pd.DataFrame:
    """One row for each grade that has recorded pay.

    Each base is set so that the fitted payroll on the last date is the recorded one. A segment is given the whole
    organisation's table as `pool`. Its increments are drawn towards the pool's by their precision, and a grade that it lacks
    takes the pool's figures.
    """
    pooled: dict[str, GradeWage] = {}
    if pool is not None:
        pooled = {row.grade: GradeWage(*row) for row in pool[list(GradeWage._fields)].itertuples(index=False)}
    wages = {name: wage._replace(people=0, payroll=0.0) for name, wage in pooled.items()}
    cells = _pay_cells(cohorts, retention)
    if len(cells):
        wages |= _fit_grades(cells, cohorts.date.max(), retention, names, pooled)
    return pd.DataFrame([wages[name] for name in names if name in wages], columns=list(GradeWage._fields))


def _pay_cells(cohorts: pd.DataFrame, retention: Retention) -> pd.DataFrame:
    """The people `paid` by date, grade and whole time in grade, with their mean `pay`, `time` and `long_service_share`.

    That share is of people at the last time in grade. A censored cohort stands at its expected time in grade.
    """
    cells = cohorts[cohorts.paid > 0]
    times = np.arange(retention.people.shape[1], dtype=float)
    is_last_time = (times == times[-1]).astype(float)
    time = retention.expected(cells, times)
    cells = cells.assign(
        whole_time=time.round(),
        time=time * cells.paid,
        long_service_share=retention.expected(cells, is_last_time) * cells.paid,
    )
    averaged = ["pay", "time", "long_service_share"]
    sums = cells.groupby(["date", "grade", "whole_time"], as_index=False)[["paid", *averaged]].sum()
    return sums.assign(**{column: sums[column] / sums.paid for column in averaged})


def _fit_grades(
    cells: pd.DataFrame, last_date: pd.Timestamp, retention: Retention, names: list[str], pooled: dict[str, GradeWage]
) -> dict[str, GradeWage]:
    """The fit of each grade that has cells, by its name."""
    date_position = pd.factorize(cells.date, sort=True)[0]
    cell_grade = cells.grade.to_numpy()
    paid = cells.paid.to_numpy(float)
    time = cells.time.to_numpy(float)
    long_service_share = cells.long_service_share.to_numpy(float)
    is_today = (cells.date == last_date).to_numpy()
    pay = _in_todays_money(cells.pay.to_numpy(float), date_position, cell_grade, time, paid)

    wages = {}
    for grade in np.unique(cell_grade):
        name = names[grade]
        in_grade = cell_grade == grade
        scale = _fit_scale(time[in_grade], long_service_share[in_grade], pay[in_grade], paid[in_grade])
        if name in pooled:
            scale = _drawn_towards(scale, pooled[name])

        # The base is set by today's cells, or by all of the grade's if it has no pay on record today.
        in_grade_today = in_grade & is_today
        sets_base = in_grade_today if in_grade_today.any() else in_grade
        implied_bases = pay - scale.increment * time - scale.long_service * long_service_share
        base = np.average(implied_bases[sets_base], weights=paid[sets_base])

        people = retention.people[grade]
        payroll = people @ (base + scale.increment * np.arange(len(people))) + scale.long_service * people[-1]
        wages[name] = GradeWage(
            grade=name,
            base=base,
            increment=scale.increment,
            increment_error=scale.increment_error,
            long_service=scale.long_service,
            people=paid[in_grade_today].sum(),
            payroll=payroll,
            pay_known=np.bincount(date_position[sets_base], paid[sets_base]).max(),  # people on one date are distinct
        )
    return wages


def _in_todays_money(pay: Floats, date_position: Ints, grade: Ints, time: Floats, paid: Floats) -> Floats:
    """Each cell's mean pay divided by its date's level. The levels are fitted in turn with a line for each grade."""
    # Pay is taken relative to its grade's mean, so that the best-paid grades do not set the levels alone.
    grade_mean = _grade_means(pay, grade, paid)
    recorded = np.bincount(date_position, paid * pay / grade_mean)
    level = np.ones(date_position.max() + 1)
    real_pay = pay
    for _ in range(MOST_ROUNDS):
        fitted_pay = _fitted_lines(real_pay, grade, time, paid)
        new_level = recorded / np.bincount(date_position, paid * fitted_pay / grade_mean)
        new_level = new_level / new_level[-1]
        has_converged = np.allclose(level, new_level, rtol=1e-8)
        level = new_level
        real_pay = pay / level[date_position]
        if has_converged:
            break
    return real_pay


def _fitted_lines(pay: Floats, grade: Ints, time: Floats, weights: Floats) -> Floats:
    """Each cell's fitted pay on its grade's weighted straight line in time. Fitting the levels needs no more than this."""
    centred_time = time - _grade_means(time, grade, weights)
    covariance = _grade_means(centred_time * pay, grade, weights)
    variance = _grade_means(centred_time**2, grade, weights)
    slope = ratio(covariance, np.where(variance > 1e-9, variance, 0))
    return _grade_means(pay, grade, weights) + centred_time * slope


def _grade_means(values: Floats, grade: Ints, weights: Floats) -> Floats:
    """For each cell, the weighted mean of the values in its grade."""
    return ratio(np.bincount(grade, weights * values), np.bincount(grade, weights))[grade]


def _fit_scale(time: Floats, long_service_share: Floats, pay: Floats, weights: Floats) -> PayScale:
    """Weighted least squares on one grade's cells. The increment or the premium is 0 where the times in grade cannot show it."""
    if np.ptp(time) < 0.5:
        return PayScale(increment=0.0, increment_error=np.nan, long_service=0.0)
    # The premium can be told from the increment only if the shorter times show a slope by themselves.
    shorter_times = time[long_service_share < 0.5]
    has_premium = long_service_share.max() > 0.5 and len(shorter_times) > 2 and np.ptp(shorter_times) >= 1
    regressors = [np.ones(len(time)), time]
    if has_premium:
        regressors.append(long_service_share)
    fit = WLS(pay, np.column_stack(regressors), weights=weights).fit()
    return PayScale(
        increment=float(fit.params[1]),
        increment_error=float(fit.bse[1]) if len(time) > len(regressors) else np.nan,
        long_service=float(fit.params[2]) if has_premium else 0.0,
    )


def _drawn_towards(scale: PayScale, pool: GradeWage) -> PayScale:
    """A segment's increment averaged with the whole organisation's by their precisions. The premium is the whole's."""
    prior_variance = (SEGMENT_SPREAD * pool.increment) ** 2
    if np.isnan(scale.increment_error):
        credibility = 0.0
    else:
        credibility = prior_variance / (prior_variance + scale.increment_error**2 + 1e-12)
    return PayScale(
        increment=credibility * scale.increment + (1 - credibility) * pool.increment,
        increment_error=np.sqrt((1 - credibility) * prior_variance),
        long_service=pool.long_service,
    )
