"""The frontline's retention, wage and output by years of experience."""

import numpy as np
import pandas as pd

from models.arrays import ratio
from models.base import Floats
from models.estimation.learning import frontline_at_risk
from models.estimation.learning_curve import LONGEST_YEARS
from models.estimation.loess import best_span, smoother
from models.estimation.people_known import NOBODY, banded
from models.estimation.retention import smooth_hazard

FEWEST = 10  # person-years that the last, open-ended year must rest on
WAGE_SPREAD = 0.15  # a typical spread of pay at one length of service, which only guides how much to smooth


def estimate_experience(
    service: pd.DataFrame, curve: pd.DataFrame, grade_output: Floats | None, periods_a_year: int, least: int = 1
) -> pd.DataFrame:
    """For one segment. With no learning curve, output is `grade_output` over the mix of grades at each service.

    Years in which the pay of fewer than `least` people is known share their mean with their neighbours.
    """
    rows = service[service.service.notna()]
    if rows.empty:
        return pd.DataFrame()
    years = (rows.service // periods_a_year).to_numpy(int)
    remaining = np.cumsum(np.bincount(years, rows.periods)[::-1])[::-1] / periods_a_year
    last = min(max(int((remaining >= FEWEST).sum()) - 1, 0), LONGEST_YEARS - 1)
    seen = rows.followed + rows.today
    rows = rows.assign(
        seen=seen, stated=seen * (np.nan if grade_output is None else grade_output[rows.grade.to_numpy(int)])
    )
    sums = (
        rows.groupby(np.minimum(years, last))
        .sum(numeric_only=True)
        .reindex(range(last + 1), fill_value=0)
        .astype(float)
    )
    exposed, x = frontline_at_risk(sums), np.sqrt(np.arange(last + 1))

    def smoothed(means: Floats, count: pd.Series) -> Floats:
        weights = count.to_numpy()
        if not weights.any():
            return np.full(len(x), np.nan)
        return (
            smoother(x, weights, best_span(x, means, weights, (WAGE_SPREAD * np.average(means, weights=weights)) ** 2))
            @ means
        )

    def by_year(column: str) -> Floats:
        year = np.minimum(curve.service // periods_a_year, last)
        weights = np.where(year < last, 1, curve.measured + 1e-9)
        means = (curve[column] * weights).groupby(year).sum() / pd.Series(weights).groupby(year).sum()
        return means.reindex(range(last + 1)).ffill().to_numpy()

    if len(curve):
        output, one_persons = by_year("remaining"), by_year(curve.chosen.iloc[0])
    else:
        output = one_persons = (
            np.full(len(x), np.nan)
            if grade_output is None
            else np.maximum(smoothed(ratio(sums.stated, sums.seen), sums.seen), 0)
        )
    wages, pay_known = banded(sums.pay.to_numpy(), sums.paid.to_numpy(), least)
    people = sums.today.to_numpy().copy()
    people[-1] += service.today[service.service.isna()].sum()
    return pd.DataFrame(
        {
            "years": range(last + 1),
            "people": people,
            "at_risk": exposed / periods_a_year,
            "retention": (1 - smooth_hazard(exposed[None], sums.exits.to_numpy()[None]).hazard[0]) ** periods_a_year,
            "wage": np.maximum(smoothed(wages, sums.paid), 0),
            "output": output * periods_a_year,
            "one_persons_output": one_persons * periods_a_year * ratio(people @ output, people @ one_persons, 1),
            "pay_known": pay_known,
            "output_known": curve.output_known.max() if len(curve) else NOBODY,
        }
    )
