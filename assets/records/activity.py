"""The time worked and the base pay earned so far, from which the ledger's recorded part is costed."""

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

NONE = 1e-9  # years; what is left of a sum and its opposite


@table_asset("work.activity", group="records", reads={"headcount": "hr.headcount"}, after=[*PANEL, "settings.rises"])
def activity(headcount: pd.DataFrame, workspace: Workspace) -> pd.DataFrame:
    """Time worked, base pay and moves in each past period, counted from each person's own days and pay."""
    settings = workspace.settings
    calendar, stretches = FiscalCalendar.of(settings, headcount), paid_time(workspace.db, settings.people)
    money = settings.plans.grades.money
    awards, inflation = (calendar.index(rises, calendar.today) for rises in (money.pay_rises, money.inflation))
    slices = Slices.between(calendar.knots, calendar.year_ends(calendar.today), awards.times, inflation.times)
    if not len(slices) or not stretches.paid.any():
        return pd.DataFrame()
    rows = _accrued(stretches, calendar, slices, awards)
    rows = _with_unknown_pay(rows, slices, awards)
    return rows.assign(
        date=calendar.dates[slices.period[rows.slice] + 1],
        time=slices.middles[rows.slice],
    ).drop(columns=["slice", "paid_years"])


def _accrued(stretches: pd.DataFrame, calendar: FiscalCalendar, slices: Slices, awards: Index) -> pd.DataFrame:
    """By segment, grade and slice, with the pay of those whose pay is known, in the money of the day."""
    starts, ends = _starts_and_ends(stretches, calendar, awards)
    by_cell = stretches.groupby(["segment", "grade"])
    groups, cells = by_cell.ngroup().to_numpy(), by_cell.size().index.to_frame(index=False)

    # Pay as it stood on one day is carried to the other days of its stretch by the stated awards.
    recorded = calendar.times(stretches.recorded_on)
    is_throughout = np.isnan(recorded)
    in_todays_money = stretches.pay / awards.since(calendar.today, recorded, stretches.grade)
    levels = awards.since(calendar.today, slices.middles, cells.grade.to_numpy()[:, None])
    pay = slices.accrued(groups, starts, ends, np.where(is_throughout, stretches.pay, 0))
    pay += slices.accrued(groups, starts, ends, np.where(is_throughout, 0, in_todays_money)) * levels

    figures = {
        "person_years": slices.accrued(groups, starts, ends, stretches.people.to_numpy()),
        "paid_years": slices.accrued(groups, starts, ends, stretches.paid.to_numpy()),
        "pay": pay,
        "hires": slices.counted(groups, starts, stretches.hires.to_numpy()),
        "exits": slices.counted(groups, ends, stretches.exits.to_numpy()),
        "dismissals": slices.counted(groups, ends, stretches.dismissals.to_numpy()),
    }
    cell, position = np.nonzero(figures["person_years"] + figures["hires"] + figures["exits"] > NONE)
    rows = cells.iloc[cell].reset_index(drop=True)
    return rows.assign(slice=position, **{name: values[cell, position] for name, values in figures.items()})


def _starts_and_ends(stretches: pd.DataFrame, calendar: FiscalCalendar, awards: Index) -> tuple[Floats, Floats]:
    """A change on an unknown day is put halfway between two dates. A change in pay alone is put on the day of an award."""
    starts, ends = calendar.times(stretches.after), calendar.times(stretches.until)
    closing = np.where(
        np.isnan(starts),
        calendar.dates.searchsorted(stretches.until),
        calendar.dates.searchsorted(stretches.after, side="right"),
    ).clip(1, len(calendar.dates) - 1)
    opens, closes = calendar.knots[closing - 1], calendar.knots[closing]
    award = awards.first_rise(opens, closes, stretches.grade.to_numpy())
    change = np.where(stretches.same_job & ~np.isnan(award), award, (opens + closes) / 2)
    return np.where(np.isnan(starts), change, starts), np.where(np.isnan(ends), change, ends)


def _with_unknown_pay(rows: pd.DataFrame, slices: Slices, awards: Index) -> pd.DataFrame:
    """Someone with no pay on record is taken at their grade's mean in the whole organisation.

    That is the mean at the time, or else at the nearest time that has one, or else the mean of all grades.
    """
    level = awards.since(slices.cuts[-1], slices.middles[rows.slice], rows.grade)
    # No fewer distinct people were paid in a slice than were paid on average.
    known = np.ceil(rows.paid_years / slices.years[rows.slice] - 1e-6)
    paid = rows.assign(pay=rows.pay / level, known=known)[(rows.segment == ALL) & (rows.paid_years > NONE)]
    by_grade = paid.set_index(["slice", "grade"])
    overall = paid.groupby("slice")[["pay", "paid_years", "known"]].sum()

    def for_each_row(own: pd.Series, of_all_grades: pd.Series) -> Floats:
        table = own.unstack().reindex(index=range(len(slices)), columns=range(awards.rises.shape[1])).bfill().ffill()
        otherwise = of_all_grades.reindex(range(len(slices))).bfill().ffill().to_numpy()
        return np.where(table.isna(), otherwise[:, None], table)[rows.slice, rows.grade]

    mean = for_each_row(by_grade.pay / by_grade.paid_years, overall.pay / overall.paid_years)
    has_own = rows.paid_years > NONE
    unknown_pay = (rows.person_years - rows.paid_years) * mean * level
    return rows.assign(
        pay=(rows.pay * has_own + unknown_pay).round(4),
        pay_known=np.where(has_own, known, for_each_row(by_grade.known, overall.known)).clip(1),
    )
