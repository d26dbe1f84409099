"""The frontline's retention, wage and output by years of experience."""

import numpy as np
import pandas as pd

from models.arrays import ratio
from models.base import Floats, Ints
from models.estimation.exposure import frontline_at_risk
from models.estimation.learning_curve import LONGEST_YEARS
from models.estimation.loess import best_span, smoother
from models.estimation.people_known import NOBODY, banded_means
from models.estimation.retention import smooth_hazard

FEWEST_PERSON_YEARS = 10  # that the last, open-ended year must rest on
WAGE_SPREAD = 0.15  # a typical spread of pay at one length of service, which only guides how much to smooth


def estimate_experience(
    service: pd.DataFrame,
    curve: pd.DataFrame,
    grade_output: Floats | None,
    periods_a_year: int,
    min_group_size: int = 1,
) -> pd.DataFrame:
    """One row for each year of experience, from one segment's rows of `work.service` and the learning `curve`.

    With no learning curve, output is `grade_output` averaged over the mix of grades in each year. Years in which the pay of
    fewer than `min_group_size` people is known share their mean with their neighbours.
    """
    rows = service[service.service.notna()]
    if rows.empty:
        return pd.DataFrame()
    sums = _sums_by_year(rows, grade_output, periods_a_year)
    years = len(sums)

    # `output` is the mean of those who remain. It differs from one person's where the weaker leave sooner.
    if len(curve):
        output = _curve_by_year(curve, "remaining", years, periods_a_year)
        one_persons_output = _curve_by_year(curve, curve.chosen.iloc[0], years, periods_a_year)
    else:
        if grade_output is None:
            output = np.full(years, np.nan)
        else:
            output = _smoothed(ratio(sums.stated_output, sums.records), sums.records.to_numpy())
        one_persons_output = output

    people = sums.today.to_numpy().copy()
    people[-1] += service.today[service.service.isna()].sum()  # Unknown service counts as the longest.
    scale_to_todays_total = ratio(people @ output, people @ one_persons_output, 1)

    exposure = frontline_at_risk(sums)
    chance_of_leaving = smooth_hazard(exposure[None], sums.exits.to_numpy()[None]).hazard[0]
    wages, pay_known = banded_means(sums.pay.to_numpy(), sums.paid.to_numpy(), min_group_size)
    return pd.DataFrame(
        {
            "years": range(years),
            "people": people,
            "at_risk": exposure / periods_a_year,
            "retention": (1 - chance_of_leaving) ** periods_a_year,
            "wage": _smoothed(wages, sums.paid.to_numpy()),
            "output": output * periods_a_year,
            "one_persons_output": one_persons_output * periods_a_year * scale_to_todays_total,
            "pay_known": pay_known,
            "output_known": curve.output_known.max() if len(curve) else NOBODY,
        }
    )


def _sums_by_year(rows: pd.DataFrame, grade_output: Floats | None, periods_a_year: int) -> pd.DataFrame:
    """The rows added up by year of experience, with the count of `records` and the `stated_output` of their grades."""
    year = (rows.service // periods_a_year).to_numpy(int)
    last_year = _open_ended_year(year, rows.periods, periods_a_year)
    records = rows.followed + rows.today
    output_of_grade = np.nan if grade_output is None else grade_output[rows.grade.to_numpy(int)]
    rows = rows.assign(records=records, stated_output=records * output_of_grade)
    sums = rows.groupby(np.minimum(year, last_year)).sum(numeric_only=True)
    return sums.reindex(range(last_year + 1), fill_value=0).astype(float)


def _open_ended_year(year: Ints, person_periods: pd.Series, periods_a_year: int) -> int:
    """The latest year that, together with all later ones, has enough person-years behind it."""
    person_years_from = np.cumsum(np.bincount(year, person_periods)[::-1])[::-1] / periods_a_year
    years_with_enough = int((person_years_from >= FEWEST_PERSON_YEARS).sum())
    return min(max(years_with_enough - 1, 0), LONGEST_YEARS - 1)


def _curve_by_year(curve: pd.DataFrame, column: str, years: int, periods_a_year: int) -> Floats:
    """A column of the learning curve, averaged by year. The open-ended last year is weighted by the people measured."""
    last_year = years - 1
    year = np.minimum(curve.service // periods_a_year, last_year)
    weights = np.where(year < last_year, 1, curve.measured + 1e-9)
    means = (curve[column] * weights).groupby(year).sum() / pd.Series(weights).groupby(year).sum()
    return means.reindex(range(years)).ffill().to_numpy()


def _smoothed(means: Floats, weights: Floats) -> Floats:
    """Yearly means, loess-smoothed on the square root of the year and never negative. They are NaN if none has any weight."""
    if not weights.any():
        return np.full(len(means), np.nan)
    root_year = np.sqrt(np.arange(len(means)))
    unit_variance = (WAGE_SPREAD * np.average(means, weights=weights)) ** 2
    span = best_span(root_year, means, weights, unit_variance)
    return np.maximum(smoother(root_year, weights, span) @ means, 0)
