"""The periods that a plan is costed over, and the fiscal years' budgets as one of its targets."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from assets.fiscal import MONTH_END_TOLERANCE
from assets.plans.case import Case
from assets.plans.money.known_pay import known_days, starting_pay
from assets.plans.money.rates import calendar_of, planned_rates, recorded_rates
from assets.plans.people_behind import people_behind_totals
from data.periods import MONTHS
from models.base import Floats, Ints
from models.estimation.people_known import fewest_people_known, people_behind_total
from models.finance.accrual import Slices
from models.finance.costs import Activity, KnownDays, PlanLevels, Rates, planned_activity
from models.grades import Parameters
from models.workforce.moves import DISMISSALS, HIRES, MOVES
from models.workforce.targets import YEAR_BUDGET, MultiPeriodCount, Target, measure_names, weights_on


@dataclass(frozen=True)
class Books:
    """All that it takes to cost a plan, apart from the plan."""

    slices: Slices  # the `costed_periods`, cut at each fiscal year's end and at each rise in pay or prices
    year_of_slice: Ints  # the fiscal year that each slice is in
    year_of_period: Ints  # the fiscal year in which each period starts
    recorded_rates: Rates  # for costing the records
    rates: Rates  # for costing the plan, under the scenario
    starting_pay: Floats  # a starter's yearly pay, as [grade]
    years: list[int]  # the fiscal years that the records and the costed periods cover in full
    budgets: Floats  # the budget of each of those years, or NaN where none is stated
    # The years still to end that have a budget but are not covered in full, each with the periods from today to its end.
    left_out: dict[int, int]

    @property
    def periods(self) -> int:
        """The number of periods that are costed."""
        return len(self.year_of_period)


def books_of(case: Case, horizon: int) -> Books:
    stated_budgets = case.settings.plans.grades.money.budgets
    calendar = calendar_of(case)
    periods = costed_periods(case, horizon)
    knots = calendar.today + MONTHS[case.settings.period] * np.arange(periods + 1)
    end = knots[-1]
    rates = recorded_rates(case, end)
    years = calendar.whole_years(end)
    slices = Slices.between(knots, calendar.year_ends(end), rates.awards.times, rates.inflation.times)
    uncovered = {year: _periods_to_end_of(case, year) for year in stated_budgets if year not in years}
    return Books(
        slices=slices,
        year_of_slice=calendar.year_of(slices.middles),
        year_of_period=calendar.year_of(knots[:-1] + MONTH_END_TOLERANCE),
        recorded_rates=rates,
        rates=planned_rates(case, rates),
        starting_pay=starting_pay(case),
        years=years,
        budgets=case.changes.budget() * np.array([stated_budgets.get(year, np.nan) for year in years]),
        left_out={year: periods_left for year, periods_left in uncovered.items() if periods_left > 0},
    )


def note_money_settings(case: Case) -> None:
    """Note as an assumption each money setting that differs from its default."""
    for key, value in case.settings.plans.grades.money.model_dump(exclude_defaults=True).items():
        case.assumed.note(f"money: {key.replace('_', ' ')}", _unrounded(value), "setting")


def _unrounded(value: object) -> object:
    """A setting with its numbers written out, and a mapping as a list of "name: value".

    Assumptions are rounded when they are listed, but a sum that the planner has stated should read as they wrote it.
    """
    if isinstance(value, float):
        return f"{value:.10g}"
    if not isinstance(value, dict):
        return value
    entries = []
    for name, item in value.items():
        text = _unrounded(item)
        if isinstance(text, list):
            text = f"({', '.join(text)})"
        entries.append(f"{name}: {text}")
    return entries


def costed_periods(case: Case, horizon: int) -> int:
    """The number of periods to cost: the horizon, extended to the end of any year with a budget that starts within it."""
    horizon_months = horizon * MONTHS[case.settings.period]
    periods = horizon
    for year in case.settings.plans.grades.money.budgets:
        months_to_start = _months_to_end_of(case, year - 1)
        if months_to_start + MONTH_END_TOLERANCE < horizon_months:
            periods = max(periods, _periods_to_end_of(case, year))
    return periods


def _periods_to_end_of(case: Case, year: int) -> int:
    return math.ceil(_months_to_end_of(case, year) / MONTHS[case.settings.period])


def _months_to_end_of(case: Case, year: int) -> float:
    calendar = calendar_of(case)
    return calendar.end_of(year) - calendar.today


def recorded_activity(rows: pd.DataFrame, rates: Rates) -> Activity:
    """Rows of `work.activity` as an `Activity`. Their pay is converted from the money of the day to today's money."""
    time = rows.time.to_numpy(float)
    grade = rows.grade.to_numpy(int)
    return Activity(
        time,
        grade,
        person_years=rows.person_years.to_numpy(float),
        pay=rows.pay.to_numpy(float) / rates.awards.since(rates.today, time, grade),
        hires=rows.hires.to_numpy(float),
        dismissals=rows.dismissals.to_numpy(float),
    )


def people_behind_open_years(case: Case) -> int:
    """The count of people behind the cost of a fiscal year that is still open, which is part recorded and part planned."""
    activity = case.whole["work.activity"]
    latest = activity[activity.time == activity.time.max()]
    return fewest_people_known(
        people_behind_totals(case)["budget"], people_behind_total(latest.person_years, latest.pay_known)
    )


def opening_people_and_payroll(parameters: Parameters) -> tuple[Floats, Floats]:
    """The people in post today and their payroll for one period, each as [grade]."""
    people = np.array([sum(grade.stock) for grade in parameters.grades])
    payroll = np.array([np.dot(grade.stock, grade.wage) if grade.wage else 0 for grade in parameters.grades])
    return people, payroll


def year_target(case: Case, books: Books, parameters: Parameters, periods: int, lasting: Floats) -> Target:
    """The fiscal years' budgets, as a ceiling on the grades plan.

    What each period counts against its ceiling is the whole cost of the fiscal year in which it starts, as the ledger will have
    it. That cost is linear in the plan:

        cost = prices of totals . headcounts and payrolls + prices of moves . hires and dismissals + settled cost

    `lasting[grade]` is the share of a period's starters who are still there at its end.
    """
    # Periods beyond the costed ones get the year 0, which matches no year.
    year_of_period = np.pad(books.year_of_period, (0, periods - books.periods))
    period_in_year = (year_of_period[:, None] == books.years).astype(float)  # [period, year]
    slice_in_year = np.array(books.years)[:, None] == books.year_of_slice  # [year, slice]
    same_year = period_in_year @ slice_in_year  # [period, slice]

    people, period_payroll = opening_people_and_payroll(parameters)
    periods_a_year = case.settings.periods_a_year
    weights = weights_on(parameters, "budget", 1)
    prices_of_totals = _prices_of_totals(case, books, parameters, same_year, weights.shape)
    prices_of_moves = _prices_of_moves(books, same_year, lasting)
    committed = _committed_costs(case, books, people, periods_a_year * period_payroll)
    settled_cost = same_year @ committed + period_in_year @ _recorded_costs(case, books)

    budgets = period_in_year @ np.nan_to_num(books.budgets)
    has_budget = budgets > 0
    # A year with no budget gets a ceiling that cannot bind.
    ten_years_payroll = 10 * max(periods_a_year * period_payroll.sum(), 1)
    ceilings = np.where(has_budget, budgets, ten_years_payroll)
    importance = case.settings.plans.grades.weights.get("budget", 1) if budgets.any() else 0
    return Target(
        name=YEAR_BUDGET,
        kind="ceiling",
        weights=weights,
        goals=ceilings,
        scale=ceilings,
        importance=importance,
        in_force=has_budget,
        multi_period=MultiPeriodCount(prices_of_totals, prices_of_moves, settled_cost),
    )


def _prices_of_totals(
    case: Case, books: Books, parameters: Parameters, same_year: Floats, totals_shape: tuple[int, ...]
) -> Floats:
    """What one more person, or one more unit of payroll, at the end of a period adds to the cost of each period's year.

    The result is [period, period summed, measure, grade], and `totals_shape` gives the sizes of the last two axes.
    `same_year[period, slice]` is 1 where the slice is in the fiscal year in which the period starts.
    """
    periods = len(same_year)
    times = books.slices.middles[:, None]
    grades = np.arange(len(books.starting_pay))
    one = np.ones(len(grades))
    yearly_costs = {  # [slice, grade]
        "headcount": books.rates.total(Activity(times, grades, person_years=one)),
        "budget": case.settings.periods_a_year * books.rates.total(Activity(times, grades, pay=one)),
    }
    # The first knot is today, which the plan cannot change.
    years_counted = books.slices.level_years[:, 1:]  # [slice, period summed]
    measures = measure_names(parameters)
    prices = np.zeros((periods, periods, *totals_shape))
    for measure, costs in yearly_costs.items():
        prices[:, : books.periods, measures.index(measure)] = _summed_over_years(same_year, years_counted, costs)
    return prices


def _prices_of_moves(books: Books, same_year: Floats, lasting: Floats) -> Floats:
    """What one more hire or dismissal adds to the cost of each period's year, as [period, kind, period summed, grade]."""
    periods = len(same_year)
    nobody = _empty_levels(books)
    # The grades plan counts the hires who last to the period's end, and it takes 1 / lasting starters to get one.
    starters = np.tile(1 / lasting, (books.periods, 1))
    one_move_a_period = {
        HIRES: replace(nobody, hires=starters, short_stays=starters - 1),
        DISMISSALS: replace(nobody, dismissals=np.ones_like(nobody.dismissals)),
    }
    slice_in_period = books.slices.flow_shares > 0  # [slice, period summed]
    prices = np.zeros((periods, len(MOVES), periods, len(lasting)))
    for kind, levels in one_move_a_period.items():
        costs = books.rates.total(planned_activity(books.slices, levels, KnownDays(), books.starting_pay))
        prices[:, kind, : books.periods] = _summed_over_years(same_year, slice_in_period, costs)
    return prices


def _summed_over_years(same_year: Floats, weights: Floats, costs: Floats) -> Floats:
    """Sum `weights[slice, k] * costs[slice, grade]` over the slices of each period's year, as [period, k, grade]."""
    return np.einsum("ps,sk,sg->pkg", same_year, weights, costs, optimize=True)


def _committed_costs(case: Case, books: Books, people: Floats, yearly_payroll: Floats) -> Floats:
    """The future costs that no plan can change, as [slice].

    Staff is costed along a straight line across each period, so today's `people` bear part of the first period's cost. To that
    is added what the known moves cost for falling on their own days.
    """
    nobody = _empty_levels(books)
    today_only = replace(
        nobody,
        people=np.vstack([people, nobody.people[1:]]),
        payroll=np.vstack([yearly_payroll, nobody.payroll[1:]]),
    )
    activity = planned_activity(books.slices, today_only, known_days(case, books.slices), books.starting_pay)
    return books.rates.total(activity).sum(axis=1)


def _empty_levels(books: Books) -> PlanLevels:
    """A plan with no people and no moves, over the costed periods."""
    grade_count = len(books.starting_pay)
    by_knot = np.zeros((books.periods + 1, grade_count))
    by_period = np.zeros((books.periods, grade_count))
    return PlanLevels(people=by_knot, payroll=by_knot, hires=by_period, short_stays=by_period, dismissals=by_period)


def _recorded_costs(case: Case, books: Books) -> Floats:
    """What the records show to have been spent so far, as [year]."""
    activity = recorded_activity(case.whole["work.activity"], books.recorded_rates)
    row_in_year = np.array(books.years)[:, None] == calendar_of(case).year_of(activity.time)
    return row_in_year @ books.recorded_rates.total(activity)
