"""The periods that a plan is costed over, and the fiscal years' budgets as one of its targets."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from assets.fiscal import NEAR
from assets.plans.case import Case
from assets.plans.money.known_pay import known_days, starting_pay
from assets.plans.money.rates import calendar_of, planned_rates, recorded_rates
from assets.plans.people_behind import totals_known
from data.periods import MONTHS
from models.base import Floats, Ints
from models.estimation.people_known import behind_total, fewest
from models.finance.accrual import Slices
from models.finance.costs import Activity, KnownDays, Levels, Rates, planned_activity
from models.grades import Parameters
from models.workforce.moves import DISMISSALS, HIRES, MOVES
from models.workforce.targets import YEAR_BUDGET, Tally, Target, measure_names, weights_on


@dataclass(frozen=True)
class Books:
    """All that it takes to cost a plan, apart from the plan."""

    slices: Slices  # the horizon, and the rest of a year that it partly covers if that has a budget
    year_of_slice: Ints
    year_of_period: Ints  # the fiscal year in which each period starts
    recorded_rates: Rates
    rates: Rates
    starting_pay: Floats  # [grade] a year
    years: list[int]  # those that the records and these periods cover whole
    budgets: Floats  # [year] NaN where none is stated
    left_out: dict[int, int]  # years with a budget that are not covered whole, and the periods to their ends

    @property
    def periods(self) -> int:
        return len(self.year_of_period)


def books_of(case: Case, horizon: int) -> Books:
    money, calendar, periods = case.settings.plans.grades.money, calendar_of(case), costed_periods(case, horizon)
    knots = calendar.today + MONTHS[case.settings.period] * np.arange(periods + 1)
    rates, years = recorded_rates(case, knots[-1]), calendar.whole_years(knots[-1])
    slices = Slices.between(knots, calendar.year_ends(knots[-1]), rates.awards.times, rates.inflation.times)
    uncovered = {year: _periods_left(case, year) for year in money.budgets if year not in years}
    return Books(
        slices=slices,
        year_of_slice=calendar.year_of(slices.middles),
        year_of_period=calendar.year_of(knots[:-1] + NEAR),
        recorded_rates=rates,
        rates=planned_rates(case, rates),
        starting_pay=starting_pay(case),
        years=years,
        budgets=case.changes.budget() * np.array([money.budgets.get(year, np.nan) for year in years]),
        left_out={year: periods_left for year, periods_left in uncovered.items() if periods_left > 0},
    )


def note_money_settings(case: Case) -> None:
    for key, value in case.settings.plans.grades.money.model_dump(exclude_defaults=True).items():
        case.assumed.note(f"money: {key.replace('_', ' ')}", _in_full(value), "setting")


def _in_full(value: object) -> object:
    """Assumptions are rounded when they are listed, but a sum that the planner has stated should read as they wrote it."""
    if isinstance(value, dict):
        return [f"{name}: {_in_brackets(_in_full(each))}" for name, each in value.items()]
    return f"{value:.10g}" if isinstance(value, float) else value


def _in_brackets(value: object) -> object:
    return f"({', '.join(value)})" if isinstance(value, list) else value


def costed_periods(case: Case, horizon: int) -> int:
    """The horizon, or on to the end of a fiscal year that has a budget and that starts within it."""
    months = horizon * MONTHS[case.settings.period]
    started = [
        year for year in case.settings.plans.grades.money.budgets if _months_left(case, year - 1) + NEAR < months
    ]
    return max([horizon, *(_periods_left(case, year) for year in started)])


def _periods_left(case: Case, year: int) -> int:
    return math.ceil(_months_left(case, year) / MONTHS[case.settings.period])


def _months_left(case: Case, year: int) -> float:
    calendar = calendar_of(case)
    return calendar.end_of(year) - calendar.today


def recorded_activity(rows: pd.DataFrame, rates: Rates) -> Activity:
    """From rows of `work.activity`, whose pay is in the money of the day."""
    time, grade = rows.time.to_numpy(float), rows.grade.to_numpy(int)
    return Activity(
        time,
        grade,
        person_years=rows.person_years.to_numpy(float),
        pay=rows.pay.to_numpy(float) / rates.awards.since(rates.today, time, grade),
        hires=rows.hires.to_numpy(float),
        dismissals=rows.dismissals.to_numpy(float),
    )


def behind_the_years(case: Case) -> int:
    """The people behind the cost of a fiscal year that is still open."""
    rows = case.whole["work.activity"]
    last = rows[rows.time == rows.time.max()]
    return fewest(totals_known(case)["budget"], behind_total(last.person_years, last.pay_known))


def opening_levels(parameters: Parameters) -> tuple[Floats, Floats]:
    """[grade] the people today, and their payroll for a period."""
    people = np.array([sum(grade.stock) for grade in parameters.grades])
    return people, np.array([np.dot(grade.stock, grade.wage) if grade.wage else 0 for grade in parameters.grades])


def year_target(case: Case, books: Books, parameters: Parameters, periods: int, lasting: Floats) -> Target:
    """Each period's count is the whole cost of the fiscal year in which it starts, as the ledger will have it."""
    year = np.pad(books.year_of_period, (0, periods - books.periods))
    belongs = 1.0 * (year[:, None] == books.years)  # [period, year]
    in_year = belongs @ (np.array(books.years)[:, None] == books.year_of_slice)  # [period, slice]
    yearly, measures = case.settings.periods_a_year, measure_names(parameters)
    weights = weights_on(parameters, "budget", 1)
    slices, grades, costed = books.slices, np.arange(len(lasting)), slice(books.periods)

    def cost_of_one(figure: str) -> Floats:
        """[slice, grade]"""
        return books.rates.total(Activity(slices.middles[:, None], grades, **{figure: np.ones(len(grades))}))

    # Costs are linear in the plan, so each of its figures has a price.
    of_totals = np.zeros((periods, periods, *weights.shape))
    for measure, each in (("headcount", cost_of_one("person_years")), ("budget", yearly * cost_of_one("pay"))):
        of_totals[:, costed, measures.index(measure)] = np.einsum(
            "ps,sk,sg->pkg", in_year, slices.level_years[:, 1:], each, optimize=True
        )
    nobody, nothing = np.zeros((books.periods + 1, len(grades))), np.zeros((books.periods, len(grades)))
    empty = Levels(nobody, nobody, nothing, nothing, nothing)
    one_of_each = {
        HIRES: replace(empty, hires=nothing + 1 / lasting, short_stays=nothing + 1 / lasting - 1),
        DISMISSALS: replace(empty, dismissals=nothing + 1),
    }
    of_moves = np.zeros((periods, len(MOVES), periods, len(grades)))
    for kind, levels in one_of_each.items():
        each = books.rates.total(planned_activity(slices, levels, KnownDays(), books.starting_pay))
        of_moves[:, kind, costed] = np.einsum("ps,sk,sg->pkg", in_year, slices.flow_shares > 0, each, optimize=True)

    # The rest is settled: the records so far, today's end of the first straight line, and the known days.
    people, payroll = opening_levels(parameters)
    today = replace(empty, people=np.vstack([people, nothing]), payroll=np.vstack([yearly * payroll, nothing]))
    ahead = books.rates.total(planned_activity(slices, today, known_days(case, slices), books.starting_pay))
    fixed = in_year @ ahead.sum(axis=1) + belongs @ _spent(case, books)

    stated = belongs @ np.nan_to_num(books.budgets)
    out_of_reach = 10 * max(yearly * payroll.sum(), 1)  # for a year with no budget
    goals = np.where(stated > 0, stated, out_of_reach)
    importance = case.settings.plans.grades.weights.get("budget", 1) if stated.any() else 0
    return Target(
        YEAR_BUDGET, "ceiling", weights, goals, goals, importance, stated > 0, Tally(of_totals, of_moves, fixed)
    )


def _spent(case: Case, books: Books) -> Floats:
    """[year] according to the records."""
    activity = recorded_activity(case.whole["work.activity"], books.recorded_rates)
    in_year = np.array(books.years)[:, None] == calendar_of(case).year_of(activity.time)
    return in_year @ books.recorded_rates.total(activity)
