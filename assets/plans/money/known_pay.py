"""Signed starters and known leavers, at their own pay and on their own days.

The grades plan takes every move at a typical pay, and spreads it evenly over its period. This module gives the corrections for
the moves that are already settled.
"""

import numpy as np
import pandas as pd

from assets.fiscal import INSTANT, FiscalCalendar
from assets.plans.case import Case, cached_across_scenarios
from assets.plans.money.rates import calendar_of, is_pay_known
from assets.plans.outset import first_day_changed, people_today, period_of
from assets.plans.people_behind import pay_known, people_behind_totals, recorded_wage_row, wage_row
from models.arrays import ratio
from models.base import Floats, Ints
from models.estimation.people_known import fewest_people_known, people_behind_total
from models.finance.accrual import Slices
from models.finance.costs import KnownDays
from models.grades import Parameters
from models.workforce.targets import weights_on


def starting_pay(case: Case) -> Floats:
    """A starter's yearly pay, in today's money and with the scenario's pay rise, as [grade]."""
    return case.changes.pay(_typical_pay(case)["starters"])


@cached_across_scenarios()
def _typical_pay(case: Case) -> dict[str, Floats]:
    """The yearly pay at which the plan takes "starters" and "leavers" that it knows nothing of, each as [grade].

    A starter gets the pay on entering the grade. A leaver gets the grade's mean pay, or a starter's where there is no mean.
    """
    names = case.settings.grade_names
    wage_rows = [wage_row(case, name) for name in names]
    entry_pay = np.array([max(row.base, 0) if row else 0 for row in wage_rows], float)
    recorded_rows = [recorded_wage_row(case, name) for name in names]
    payroll = np.array([row.payroll if row else 0 for row in recorded_rows], float)
    mean_pay = ratio(payroll, people_today(case))
    return {"starters": entry_pay, "leavers": np.where(mean_pay > 0, mean_pay, entry_pay)}


@cached_across_scenarios("known_moves", "money")
def _known_moves(case: Case, periods: int) -> pd.DataFrame:
    """The known starts and exits within the periods, with a row for each `grade`, `time` and flow, and its `period`.

    The other columns have their sign reversed for leavers. Pay is yearly, in today's money.

    - `people`: how many move.
    - `people_paid`: how many of them have their pay on record.
    - `pay`: their total pay, taking the typical pay for anyone who has none on record.
    - `beyond_typical`: how far that total is above the typical pay of as many people.
    """
    rows = case.tables["work.known_moves"]
    if not case.settings.plans.grades.known_moves:
        rows = rows.iloc[:0]
    calendar = calendar_of(case)
    moves = pd.concat([_moves_of_flow(case, calendar, rows, flow, periods) for flow in ("starters", "leavers")])
    return moves[(moves.people != 0) & (moves.period < periods)]


def _moves_of_flow(case: Case, calendar: FiscalCalendar, rows: pd.DataFrame, flow: str, periods: int) -> pd.DataFrame:
    """The "starters" or the "leavers" in rows of `work.known_moves`, with the columns that `_known_moves` describes."""
    grade = rows.grade.to_numpy(int)
    first_days = first_day_changed(rows, flow)
    people = rows[flow].to_numpy(float)
    people_paid = rows[f"{flow}_paid"].to_numpy(float)
    recorded_pay = rows[f"{flow}_pay"].to_numpy(float)
    if flow == "starters" and len(rows):
        # An offer already holds the pay awards up to its first day, so they are taken out to give today's money.
        awards = calendar.index(case.settings.plans.grades.money.pay_rises, calendar.today + 12 * periods)
        recorded_pay = recorded_pay / awards.since(calendar.today, calendar.times(first_days), grade)
    typical_pay = _typical_pay(case)[flow][grade]
    sign = 1 if flow == "starters" else -1
    return pd.DataFrame(
        {
            "people": sign * people,
            "people_paid": sign * people_paid,
            "pay": sign * (recorded_pay + (people - people_paid) * typical_pay),
            "beyond_typical": sign * (recorded_pay - people_paid * typical_pay),
            "grade": grade,
            "time": calendar.times(first_days - pd.Timedelta(days=1)),
            "period": period_of(case, periods, first_days),
        }
    )


def _sum_by_period_and_grade(case: Case, periods: int, moves: pd.DataFrame, amounts: pd.Series) -> Floats:
    """Sum an amount for each of the `moves` into an array of [period, grade]."""
    totals = np.zeros((periods, len(case.settings.grade_names)))
    np.add.at(totals, (moves.period.to_numpy(int), moves.grade.to_numpy(int)), amounts.to_numpy(float))
    return totals


def beyond_typical(case: Case, parameters: Parameters, periods: int, lasting: Floats) -> Floats | None:
    """What each period's known moves add to a period's payroll, beyond as many at typical pay, as [period, measure, grade].

    It is None where known moves are not used or no pay is on record. `lasting[grade]` is the share of a period's starters who
    are still there at its end.
    """
    if not (case.settings.plans.grades.known_moves and is_pay_known(case)):
        return None
    moves = _known_moves(case, periods)
    is_start = moves.people > 0
    share_counted = np.where(is_start, lasting[moves.grade.to_numpy(int)], 1)
    yearly_excess = _sum_by_period_and_grade(case, periods, moves, moves.beyond_typical * share_counted)
    payroll_measure = weights_on(parameters, "budget", 1)
    return case.changes.pay(yearly_excess)[:, None] * payroll_measure / case.settings.periods_a_year


def known_days(case: Case, slices: Slices) -> KnownDays:
    """What the known moves add by falling on their own days, instead of being spread evenly over their periods."""
    moves = _known_moves(case, len(slices.knots) - 1)
    period = moves.period.to_numpy(int)
    times = np.clip(moves.time.to_numpy(float), slices.knots[period], slices.knots[period + 1] - INSTANT)
    extra_years = slices.extra_years_of_dated_starts(times, period).T  # [slice, move]

    # A hire is taken out of the even spread over its period, and put whole into the slice that holds its day.
    slice_of_move = slices.cuts.searchsorted(times, side="right").clip(1, len(slices)) - 1
    is_in_slice = np.arange(len(slices))[:, None] == slice_of_move  # [slice, move]
    extra_share = is_in_slice - slices.flow_shares[:, period]

    grade_indicators = moves.grade.to_numpy(int)[:, None] == np.arange(len(case.settings.grade_names))

    def by_grade(amounts: pd.Series) -> Floats:
        """Each move's amount in the column of its grade, as [move, grade]."""
        return grade_indicators * amounts.to_numpy(float)[:, None]

    return KnownDays(
        hires=extra_share @ by_grade(moves.people.clip(lower=0)),
        person_years=extra_years @ by_grade(moves.people),
        pay=case.changes.pay(extra_years @ by_grade(moves.pay)),
    )


def pay_known_by_period(case: Case, periods: int) -> Ints:
    """The count of people behind each grade's planned payroll, as [period, grade].

    It starts as the count behind the grade's estimate of pay. Once a known starter's or leaver's own pay is in the payroll, it
    is no more than the people whom the grade then has with their pay on record, and at least 1.
    """
    moves = _known_moves(case, periods)
    behind_estimate = np.array(list(pay_known(case).values()))
    recorded_rows = [recorded_wage_row(case, name) for name in case.settings.grade_names]
    paid_today = [min(row.people, row.pay_known) if row else 0 for row in recorded_rows]
    paid_by_period = paid_today + _sum_by_period_and_grade(case, periods, moves, moves.people_paid).cumsum(axis=0)
    paid_moves_so_far = _sum_by_period_and_grade(case, periods, moves, moves.people_paid.abs()).cumsum(axis=0)
    after_paid_moves = np.clip(paid_by_period, 1, np.maximum(behind_estimate, 1))
    return np.where(paid_moves_so_far > 0, after_paid_moves, behind_estimate).astype(int)


def people_behind_payroll(case: Case, periods: int) -> int:
    """The fewest people behind the segment's whole payroll, in any period."""
    moves = _known_moves(case, periods)
    behind_estimate = people_behind_totals(case)["budget"]
    if not moves.people_paid.any():
        return behind_estimate
    people = people_today(case) + _sum_by_period_and_grade(case, periods, moves, moves.people).cumsum(axis=0)
    by_period = [
        people_behind_total(people_by_grade, pay_known_by_grade)
        for people_by_grade, pay_known_by_grade in zip(people, pay_known_by_period(case, periods), strict=True)
    ]
    return fewest_people_known(behind_estimate, by_period)
