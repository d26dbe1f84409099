"""Where a plan starts from: the people in post today, and the period in which a known date falls."""

from datetime import date

import pandas as pd

from assets.plans.case import Case, remembered
from models.base import Floats, Ints


def first_day_changed(rows: pd.DataFrame, flow: str) -> pd.DatetimeIndex:
    """For rows of `work.known_moves`. Someone whose last day ends a period is still in post on it, as in the records."""
    return pd.DatetimeIndex(rows.date) + pd.Timedelta(days=int(flow == "leavers"))


def period_of(case: Case, periods: int, days: list[date] | pd.DatetimeIndex) -> Ints:
    """From 0, and `periods` for a day beyond the last."""
    return pd.DatetimeIndex(case.period_ends(periods)).searchsorted(pd.DatetimeIndex(days))


@remembered()
def people_today(case: Case) -> Floats:
    """[grade] the people in post on the last date of the records."""
    return on_the_last_date(case, "people")


def on_the_last_date(case: Case, column: str) -> Floats:
    rows = case.tables["hr.headcount"]
    return rows[rows.date == rows.date.max()].set_index("grade")[column][case.settings.grade_names].to_numpy(float)
