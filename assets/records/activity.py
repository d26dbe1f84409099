"""The time worked and the base pay earned so far, from which the ledger's recorded part is costed.

A stretch is some people's time in one grade and segment at one rate of pay (see `paid_time`). A slice is a part of a period in
which no fiscal year or pay award starts (see `models.finance.accrual`).
"""

import numpy as np
import pandas as pd

from assets.fiscal import FiscalCalendar
from assets.records.people import PANEL
from assets.runtime.resources import Workspace
from assets.runtime.tables import table_asset
from data.inputs.people.paid_time import paid_time
from data.settings import ALL
from models.base import Floats
from models.finance.accrual import Index, Slices

ROUNDING_ERROR = 1e-9  # years; what may be left of a sum and its opposite


@table_asset("work.activity", group="records", reads={"headcount": "hr.headcount"}, after=[*PANEL, "settings.rises"])
def activity(headcount: pd.DataFrame, workspace: Workspace) -> pd.DataFrame:
    """Time worked, base pay and moves in each past period, counted from each person's own days and pay."""
    settings = workspace.settings
    calendar = FiscalCalendar.of(settings, headcount)
    stretches = paid_time(workspace.db, settings.people)
    money = settings.plans.grades.money
    awards = calendar.index(money.pay_rises, calendar.today)
    inflation = calendar.index(money.inflation, calendar.today)
    slices = Slices.between(calendar.knots, calendar.year_ends(calendar.today), awards.times, inflation.times)
    if not len(slices) or not stretches.paid.any():
        return pd.DataFrame()
    rows = _accrued_by_slice(stretches, calendar, slices, awards)
    rows = _with_unknown_pay(rows, slices, awards)
    return rows.assign(
        date=calendar.dates[slices.period[rows.slice] + 1],
        time=slices.middles[rows.slice],
    ).drop(columns=["slice", "paid_years"])


def _accrued_by_slice(stretches: pd.DataFrame, calendar: FiscalCalendar, slices: Slices, awards: Index) -> pd.DataFrame:
    """The time worked and the moves by segment, grade and slice, with the recorded pay in the money of the day.

    `paid_years` is the part of `person_years` for which pay is recorded.
    """
    starts, ends = _starts_and_ends(stretches, calendar, awards)
    grouped = stretches.groupby(["segment", "grade"])
    group_of_stretch = grouped.ngroup().to_numpy()
    groups = grouped.size().index.to_frame(index=False)

    def accrued(yearly_rates: Floats) -> Floats:
        return slices.accrued(group_of_stretch, starts, ends, yearly_rates)

    # Pay as it stood on one day is carried to the other days of its stretch by the stated awards.
    recorded_on = calendar.times(stretches.recorded_on)
    holds_throughout = np.isnan(recorded_on)
    in_todays_money = stretches.pay / awards.since(calendar.today, recorded_on, stretches.grade)
    pay_index = awards.since(calendar.today, slices.middles, groups.grade.to_numpy()[:, None])
    constant_pay = accrued(np.where(holds_throughout, stretches.pay, 0))
    indexed_pay = accrued(np.where(holds_throughout, 0, in_todays_money)) * pay_index

    figures = {  # Each is [group, slice].
        "person_years": accrued(stretches.people.to_numpy()),
        "paid_years": accrued(stretches.paid.to_numpy()),
        "pay": constant_pay + indexed_pay,
        "hires": slices.counted(group_of_stretch, starts, stretches.hires.to_numpy()),
        "exits": slices.counted(group_of_stretch, ends, stretches.exits.to_numpy()),
        "dismissals": slices.counted(group_of_stretch, ends, stretches.dismissals.to_numpy()),
    }
    has_activity = figures["person_years"] + figures["hires"] + figures["exits"] > ROUNDING_ERROR
    group, slice_number = np.nonzero(has_activity)
    rows = groups.iloc[group].reset_index(drop=True)
    return rows.assign(slice=slice_number, **{name: values[has_activity] for name, values in figures.items()})


def _starts_and_ends(stretches: pd.DataFrame, calendar: FiscalCalendar, awards: Index) -> tuple[Floats, Floats]:
    """The times at which each stretch starts and ends.

    A change on an unknown day is put halfway between two dates. A change in pay alone is put on the day of an award, if there
    is one between them.
    """
    starts = calendar.times(stretches.after)
    ends = calendar.times(stretches.until)
    # This is the position of the date that closes the period in which the unknown day falls.
    closing_date = np.where(
        np.isnan(starts),
        calendar.dates.searchsorted(stretches.until),
        calendar.dates.searchsorted(stretches.after, side="right"),
    ).clip(1, len(calendar.dates) - 1)
    period_start = calendar.knots[closing_date - 1]
    period_end = calendar.knots[closing_date]
    award_time = awards.first_rise(period_start, period_end, stretches.grade.to_numpy())
    is_award = stretches.same_job & ~np.isnan(award_time)
    assumed_time = np.where(is_award, award_time, (period_start + period_end) / 2)
    return np.where(np.isnan(starts), assumed_time, starts), np.where(np.isnan(ends), assumed_time, ends)


def _with_unknown_pay(rows: pd.DataFrame, slices: Slices, awards: Index) -> pd.DataFrame:
    """Add the pay of those who have none on record, at their grade's mean in the whole organisation, and `pay_known`.

    That is the mean at the time, or else at the next time that has one, or else at the last, or else the mean of all grades.
    """
    pay_index = awards.since(slices.cuts[-1], slices.middles[rows.slice], rows.grade)
    has_recorded_pay = rows.paid_years > ROUNDING_ERROR
    # No fewer distinct people were paid in a slice than were paid on average.
    pay_known = np.ceil(rows.paid_years / slices.years[rows.slice] - 1e-6)

    in_todays_money = rows.assign(pay=rows.pay / pay_index, pay_known=pay_known)
    whole = in_todays_money[(rows.segment == ALL) & has_recorded_pay]
    by_grade = whole.set_index(["slice", "grade"])
    all_grades = whole.groupby("slice")[["pay", "paid_years", "pay_known"]].sum()
    every_slice = range(len(slices))
    every_grade = range(awards.rises.shape[1])

    def for_each_row(of_each_grade: pd.Series, of_all_grades: pd.Series) -> Floats:
        table = of_each_grade.unstack().reindex(index=every_slice, columns=every_grade).bfill().ffill()
        fallback = of_all_grades.reindex(every_slice).bfill().ffill().to_numpy()
        return np.where(table.isna(), fallback[:, None], table)[rows.slice, rows.grade]

    mean_pay = for_each_row(by_grade.pay / by_grade.paid_years, all_grades.pay / all_grades.paid_years)
    people_behind_mean = for_each_row(by_grade.pay_known, all_grades.pay_known)
    unrecorded_pay = (rows.person_years - rows.paid_years) * mean_pay * pay_index
    return rows.assign(
        pay=(rows.pay * has_recorded_pay + unrecorded_pay).round(4),
        pay_known=np.where(has_recorded_pay, pay_known, people_behind_mean).clip(1),
    )
