"""What there is to pay for, in the records and under each option, as rows by segment, grade and slice of time.

An option is one of the courses of action that are costed, such as "plan", or "usual" for carrying on as usual.
"""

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

# The values of the ledger's column `stage`.
RECORDED = "recorded"
PLANNED = "planned"
BEYOND = "beyond the horizon"

FIGURES = ("person_years", "pay", "hires", "dismissals")


def recorded_rows(case: Case, books: Books) -> pd.DataFrame:
    """Every segment's rows of `work.activity`, with their fiscal year and with pay in today's money."""
    rows = pd.concat([tables["work.activity"] for tables in case.by_segment.values()], ignore_index=True)
    activity = recorded_activity(rows, books.recorded_rates)
    return rows.assign(pay=activity.pay, stage=RECORDED, year=calendar_of(case).year_of(activity.time))


def planned_rows(case: Case, books: Books, horizon: int) -> pd.DataFrame:
    """A row for each slice and grade, for every segment and option that `work.levels` holds."""
    slices = books.slices
    grade_count = len(books.starting_pay)
    slice_of_row, grade = np.divmod(np.arange(len(slices) * grade_count), grade_count)
    period = slices.period[slice_of_row]
    labels = {
        "grade": grade,
        "period": period,
        "time": slices.middles[slice_of_row],
        "date": pd.DatetimeIndex(case.period_ends(books.periods))[period],
        "year": books.year_of_slice[slice_of_row],
        "stage": np.where(period < horizon, PLANNED, BEYOND),
    }

    frames = []
    for segment in case.by_segment:
        segment_case = case if segment == ALL else replace(case, segment=segment)
        levels = segment_case.planned("work.levels")
        if levels.empty:
            continue
        known_move_days = known_days(segment_case, slices)
        pay_known = pay_known_by_period(segment_case, books.periods)[period, grade]
        for option, option_levels in levels.groupby("option", sort=False):
            activity = planned_activity(slices, levels_from(option_levels), known_move_days, books.starting_pay)
            figures = {name: getattr(activity, name).ravel() for name in FIGURES}
            columns = {**labels, **figures, "option": option, "segment": segment, "pay_known": pay_known}
            frames.append(pd.DataFrame(columns))
    return pd.concat(frames, ignore_index=True)


def as_activity(rows: pd.DataFrame) -> Activity:
    """Rows from `recorded_rows` or `planned_rows`, in the form that `Rates` can cost."""
    figures = {name: rows[name].to_numpy(float) for name in FIGURES}
    return Activity(rows.time.to_numpy(float), rows.grade.to_numpy(int), **figures)
