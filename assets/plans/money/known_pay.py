"""Signed starters and known leavers, at their own pay and on their own days."""

import numpy as np
import pandas as pd

from assets.fiscal import INSTANT
from assets.plans.case import Case, remembered
from assets.plans.money.rates import calendar_of, is_pay_known
from assets.plans.outset import first_day_changed, people_today, period_of
from assets.plans.people_behind import pay_known, totals_known, wage_row
from models.arrays import ratio
from models.base import Floats, Ints
from models.estimation.people_known import behind_total, fewest
from models.finance.accrual import Slices
from models.finance.costs import KnownDays
from models.grades import Parameters
from models.workforce.targets import weights_on


def starting_pay(case: Case) -> Floats:
    """[grade] a year, in today's money with a scenario's rise."""
    return case.changes.pay(_typical_pay(case)["starters"])


@remembered()
def _typical_pay(case: Case) -> dict[str, Floats]:
    """By flow, [grade] a year: the pay at which the plan takes a starter or a leaver that it knows nothing of."""
    rows = [wage_row(case, name) for name in case.settings.grade_names]
    starting = np.array([max(row.base, 0) if row else 0 for row in rows], float)
    has_own = [bool(row) and row.grade == name for row, name in zip(rows, case.settings.grade_names, strict=True)]
    payroll = np.array([row.payroll if is_own else 0 for row, is_own in zip(rows, has_own, strict=True)], float)
    mean = ratio(payroll, people_today(case))
    return {"starters": starting, "leavers": np.where(mean > 0, mean, starting)}


@remembered("known_moves", "money")
def _moves(case: Case, periods: int) -> pd.DataFrame:
    """A row for each day, grade and flow within the periods. `people` and the pay are negative for leavers.

    `pay` is their own where it is on record, a year in today's money, and `beyond_typical` is how far that is from typical.
    """
    rows, calendar = case.tables["work.known_moves"], calendar_of(case)
    rows = rows if case.settings.plans.grades.known_moves else rows.iloc[:0]
    grade, frames = rows.grade.to_numpy(int), []
    for flow, sign in (("starters", 1), ("leavers", -1)):
        changed = first_day_changed(rows, flow)
        time = calendar.times(changed - pd.Timedelta(days=1))
        people, paid, own = (rows[f"{flow}{suffix}"].to_numpy(float) for suffix in ("", "_paid", "_pay"))
        if flow == "starters" and len(rows):  # an offer already holds the awards up to its first day
            awards = calendar.index(case.settings.plans.grades.money.pay_rises, calendar.today + 12 * periods)
            own = own / awards.since(calendar.today, calendar.times(changed), grade)
        typical = _typical_pay(case)[flow][grade]
        figures = {"people": people, "paid": paid, "pay": own + (people - paid) * typical}
        figures["beyond_typical"] = own - paid * typical
        frame = pd.DataFrame({name: sign * values for name, values in figures.items()})
        frames.append(frame.assign(grade=grade, time=time, period=period_of(case, periods, changed)))
    moves = pd.concat(frames)
    return moves[(moves.people != 0) & (moves.period < periods)]


def _by_period(case: Case, periods: int, moves: pd.DataFrame, amounts: pd.Series) -> Floats:
    totals = np.zeros((periods, len(case.settings.grade_names)))
    np.add.at(totals, (moves.period.to_numpy(int), moves.grade.to_numpy(int)), amounts.to_numpy(float))
    return totals


def beyond_typical(case: Case, parameters: Parameters, periods: int, lasting: Floats) -> Floats | None:
    """[period, measure, grade] what each period's known moves add to the payroll, beyond as many at typical pay."""
    if not (case.settings.plans.grades.known_moves and is_pay_known(case)):
        return None
    moves = _moves(case, periods)
    staying = np.where(moves.people > 0, lasting[moves.grade.to_numpy(int)], 1)
    yearly = _by_period(case, periods, moves, moves.beyond_typical * staying)
    return case.changes.pay(yearly)[:, None] * weights_on(parameters, "budget", 1) / case.settings.periods_a_year


def known_days(case: Case, slices: Slices) -> KnownDays:
    moves, grades = _moves(case, len(slices.knots) - 1), len(case.settings.grade_names)
    period = moves.period.to_numpy(int)
    times = np.clip(moves.time.to_numpy(float), slices.knots[period], slices.knots[period + 1] - INSTANT)
    years = slices.step_over_line(times, period).T  # [slice, move]
    in_grade = moves.grade.to_numpy(int)[:, None] == np.arange(grades)
    own_slice = slices.cuts.searchsorted(times, side="right").clip(1, len(slices)) - 1
    on_its_day = (np.arange(len(slices))[:, None] == own_slice) - slices.flow_shares[:, period]
    return KnownDays(
        hires=on_its_day @ (in_grade * moves.people.clip(lower=0).to_numpy(float)[:, None]),
        person_years=years @ (in_grade * moves.people.to_numpy(float)[:, None]),
        pay=case.changes.pay(years @ (in_grade * moves.pay.to_numpy(float)[:, None])),
    )


def pay_known_by_period(case: Case, periods: int) -> Ints:
    """[period, grade] the people behind each grade's planned payroll.

    Once someone's own pay is in it, it rests on no more people than the grade then has with a known pay.
    """
    moves, names = _moves(case, periods), case.settings.grade_names
    usual = np.array(list(pay_known(case).values()))
    own_rows = [wage_row(case, name) for name in names]
    today = [
        min(row.people, row.pay_known) if row and row.grade == name else 0
        for row, name in zip(own_rows, names, strict=True)
    ]
    then = today + _by_period(case, periods, moves, moves.paid).cumsum(axis=0)
    holds_own_pay = _by_period(case, periods, moves, moves.paid.abs()).cumsum(axis=0) > 0
    return np.where(holds_own_pay, np.clip(then, 1, np.maximum(usual, 1)), usual).astype(int)


def behind_the_payroll(case: Case, periods: int) -> int:
    """The fewest people behind the segment's whole payroll, in any period."""
    moves = _moves(case, periods)
    if not moves.paid.any():
        return totals_known(case)["budget"]
    people = people_today(case) + _by_period(case, periods, moves, moves.people).cumsum(axis=0)
    by_period = map(behind_total, people, pay_known_by_period(case, periods))
    return fewest(totals_known(case)["budget"], list(by_period))
