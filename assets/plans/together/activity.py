"""What there is to pay for, in the records and under each option, as rows by segment, grade and slice of time."""

from dataclasses import replace

import numpy as np
import pandas as pd

from assets.plans.case import Case
from assets.plans.money.books import Books, recorded_activity
from assets.plans.money.known_pay import known_days, pay_known_by_period
from assets.plans.money.levels import levels_from
from assets.plans.money.rates import calendar_of
from data.settings import ALL
from models.finance.costs import Activity, planned_activity

RECORDED, PLANNED, BEYOND = "recorded", "planned", "beyond the horizon"
FIGURES = ("person_years", "pay", "hires", "dismissals")


def recorded_rows(case: Case, books: Books) -> pd.DataFrame:
    rows = pd.concat([tables["work.activity"] for tables in case.by_segment.values()], ignore_index=True)
    activity = recorded_activity(rows, books.recorded_rates)
    return rows.assign(pay=activity.pay, stage=RECORDED, year=calendar_of(case).year_of(activity.time))


def planned_rows(case: Case, books: Books, horizon: int) -> pd.DataFrame:
    """For every segment and option that the plan gives levels for."""
    slices, frames = books.slices, []
    position, grade = np.divmod(np.arange(len(slices) * len(books.starting_pay)), len(books.starting_pay))
    period = slices.period[position]
    labels = {
        "grade": grade,
        "period": period,
        "time": slices.middles[position],
        "date": pd.DatetimeIndex(case.period_ends(books.periods))[period],
        "year": books.year_of_slice[position],
        "stage": np.where(period < horizon, PLANNED, BEYOND),
    }
    for segment in case.by_segment:
        part = case if segment == ALL else replace(case, segment=segment)
        if (levels := part.planned("work.levels")).empty:
            continue
        days, known = known_days(part, slices), pay_known_by_period(part, books.periods)[period, grade]
        for option, own in levels.groupby("option", sort=False):
            activity = planned_activity(slices, levels_from(own), days, books.starting_pay)
            figures = {name: getattr(activity, name).ravel() for name in FIGURES}
            frames.append(pd.DataFrame(labels | figures | {"option": option, "segment": segment, "pay_known": known}))
    return pd.concat(frames, ignore_index=True)


def as_activity(rows: pd.DataFrame) -> Activity:
    figures = {name: rows[name].to_numpy(float) for name in FIGURES}
    return Activity(rows.time.to_numpy(float), rows.grade.to_numpy(int), **figures)
