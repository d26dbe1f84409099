"""Where a plan starts from: the people in post today, and the period in which a settled move falls."""

from datetime import date

import pandas as pd

from assets.plans.case import Case, cached_across_scenarios
from models.base import Floats, Ints


def first_day_changed(rows: pd.DataFrame, flow: str) -> pd.DatetimeIndex:
    """The first day on which each row of `work.known_moves` changes the headcount, for "starters" or for "leavers".

    A leaver is still in post on their last day, as in the records, so they count as gone from the day after.
    """
    days_later = 1 if flow == "leavers" else 0
    return pd.DatetimeIndex(rows.date) + pd.Timedelta(days=days_later)


def period_of(case: Case, periods: int, days: list[date] | pd.DatetimeIndex) -> Ints:
    """The period that each day falls in, counted from 0. A day after the last period gets `periods`."""
    period_ends = pd.DatetimeIndex(case.period_ends(periods))
    return period_ends.searchsorted(pd.DatetimeIndex(days))


@cached_across_scenarios()
def people_today(case: Case) -> Floats:
    """The people in post on the last date of the records, as [grade]."""
    return latest_headcount_column(case, "people")


def latest_headcount_column(case: Case, column: str) -> Floats:
    """A column of `hr.headcount` on the last date of the records, as [grade]."""
    headcount = case.tables["hr.headcount"]
    latest = headcount[headcount.date == headcount.date.max()].set_index("grade")
    return latest[column][case.settings.grade_names].to_numpy(float)
