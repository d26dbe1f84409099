"""From the records and the settings to the fiscal years that a plan is costed over, and their budgets as a target."""

import math
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from assets.plans.case import Case, remembered
from assets.plans.common import for_grade
from assets.plans.grades.known import totals_known
from assets.plans.grades.settled import beyond_half
from data.periods import MONTHS, in_months
from models.base import Floats
from models.estimation.known import behind_total, fewest
from models.estimation.loess import ratio
from models.finance import Calendar, Index, Ledger
from models.grades import Parameters
from models.workforce.moves import DISMISSALS, HIRES, MOVES
from models.workforce.targets import YEAR_BUDGET, Tally, Target, weights_on

NEAR = 0.35  # months; records this near to a month's end stand for it
SHORT_STAY = 1 / 3  # of a period, on average, for someone who both starts and leaves in it


@dataclass(frozen=True)
class Books:
    """The records' part of the ledger, followed by periods that a plan has yet to fill in."""

    ledger: Ledger
    periods: int  # the horizon, and the rest of a year that it partly covers if that has a budget
    to_yearly: float  # from a plan's payroll, which is for a period and has any scenario's rise in it
    starting_pay: Floats  # [grade] a period, in today's money
    budgets: Floats  # [year] NaN where none is stated
    left_out: dict[int, int]  # years with a budget that are not covered whole, and the periods to their ends
    known: int

    @property
    def years(self) -> list[int]:
        return [int((edge - 2) // 12) for edge in self.ledger.calendar.edges[1:]]

    @property
    def year_of_period(self) -> np.ndarray:
        """[period] the position of the year in which it starts; outside the positions where that year is not whole."""
        calendar = self.ledger.calendar
        return calendar.edges.searchsorted(calendar.knots[-self.periods - 1 : -1] + NEAR) - 1

    def filled(self, people: Floats, payroll: Floats, hires: Floats, short_stays: Floats, dismissals: Floats) -> Ledger:
        """From a plan's figures as [period, grade]."""
        past, ahead = self.ledger, -self.periods
        everyone, timing = np.append(past.people[:ahead], people.sum(axis=1)), past.timing.copy()
        timing[ahead:] += SHORT_STAY * short_stays * self.starting_pay
        all_hires = np.vstack([past.hires[:ahead], hires])
        return replace(
            past,
            people=everyone,
            payroll=np.vstack([past.payroll[:ahead], payroll * self.to_yearly]),
            hires=all_hires,
            dismissals=np.vstack([past.dismissals[:ahead], dismissals]),
            exits=all_hires.sum(axis=1) - np.diff(everyone),
            timing=timing,
        )


def by_grade(case: Case, setting: float | dict[str, float] | None, otherwise: float = 0) -> Floats:
    found = [for_grade(setting, name) for name in case.settings.grade_names]
    return np.array([otherwise if value is None else value for value in found], float)


def recruiting_costs(case: Case) -> Floats | None:
    """[grade] for each hire. Where the money settings do not say, it is the hiring or technology plan's."""
    plans = case.settings.plans
    usual = next((plan.hire_cost for plan in (plans.hiring, plans.technology) if plan), None)
    stated = plans.grades.money.recruiting
    return None if stated is None and usual is None else by_grade(case, stated, usual or 0)


def severance_costs(case: Case) -> Floats | None:
    """[grade] for each dismissal, with a scenario's rise in pay."""
    stated = case.settings.plans.grades.money.severance
    return None if stated is None else case.changes.pay(by_grade(case, stated))


def costed_periods(case: Case, horizon: int) -> int:
    """The horizon, or on to the end of a fiscal year that has a budget and that starts within it."""
    ends = [
        _periods_left(case, year)
        for year in case.settings.plans.grades.money.budgets
        if _starts_within(case, year, horizon)
    ]
    return max([horizon, *ends])


def _starts_within(case: Case, year: int, horizon: int) -> bool:
    return _months_left(case, year - 1) + 2 * NEAR < horizon * MONTHS[case.settings.period]


def books_of(case: Case, parameters: Parameters) -> Books | None:
    """None where no pay is known."""
    if "budget" not in parameters.targets.series:
        return None
    money, yearly = case.settings.plans.grades.money, case.settings.periods_a_year
    periods = costed_periods(case, parameters.horizon)
    for key, value in money.given().items():
        shown = [f"{name}: {each:.10g}" for name, each in value.items()] if isinstance(value, dict) else value
        case.assumed.note(f"money: {key.replace('_', ' ')}", shown, "setting")
    (dates, people, hires, pay, paid), rise = _past(case), case.changes.pay(1)
    calendar = _calendar(case, dates, periods)
    wages = np.array([grade.wage for grade in parameters.grades]) / rise
    payroll_today = (wages * [grade.stock for grade in parameters.grades]).sum(axis=1)
    mean_today = ratio(payroll_today, people[-1]) + wages[:, 0] * (people[-1] == 0)
    # A date with no pay on record, as in a roster, is taken at the next one's less the rises stated in between.
    mean = (pay / paid).div(calendar.pay.at(calendar.knots[: len(dates)]), axis=0)
    mean.iloc[-1] = mean_today * yearly
    timing = beyond_half(case, periods, "starters") * wages[:, 0] + beyond_half(case, periods, "leavers") * mean_today
    blank, recruiting = np.zeros((periods, len(wages))), recruiting_costs(case)
    ledger = Ledger(
        calendar,
        np.append(people.sum(axis=1), blank[:, 0]),
        np.vstack([mean.bfill().to_numpy() * people, blank]),
        np.vstack([hires[1:], blank]),
        np.zeros((len(calendar.knots) - 1, len(wages))),
        np.zeros(len(calendar.knots) - 1),
        np.vstack([np.zeros_like(hires[1:]), timing]),
        by_grade(case, money.on_costs),
        blank[0] if recruiting is None else recruiting,
        by_grade(case, money.severance),
    )
    known = fewest(totals_known(case)["budget"], [*map(behind_total, people, paid.to_numpy())])
    books = Books(ledger, periods, yearly / rise, wages[:, 0], np.zeros(0), {}, known)
    return replace(
        books,
        budgets=case.changes.budget() * np.array([money.budgets.get(year, np.nan) for year in books.years]),
        left_out={
            year: n for year in money.budgets if year not in books.years and (n := _periods_left(case, year)) > 0
        },
    )


@remembered()
def _past(case: Case) -> tuple[pd.DatetimeIndex, Floats, Floats, pd.DataFrame, pd.DataFrame]:
    """The last two years' dates, and as [date, grade] the people, the hires, the pay and the people whose pay is known."""
    rows, names = case.whole["hr.headcount"], case.settings.grade_names
    dates = pd.DatetimeIndex(rows.date.unique()).sort_values()
    dates = dates[max(dates.searchsorted(dates[-1] - pd.DateOffset(years=2)) - 1, 0) :]
    flows = rows.assign(hires=rows.hires + rows.short_stays)
    people, hires = (
        flows.pivot(index="date", columns="grade", values=name).loc[dates, names].to_numpy(float)
        for name in ("people", "hires")
    )
    pay, paid = (
        case.whole["work.payroll"]
        .pivot(index="date", columns="grade", values=name)
        .reindex(index=dates, columns=range(len(names)))
        .fillna(0)
        .astype(float)
        for name in ("pay", "paid")
    )
    return dates, people, hires, pay, paid


def _periods_left(case: Case, year: int) -> int:
    return math.ceil(_months_left(case, year) / MONTHS[case.settings.period])


def _months_left(case: Case, year: int) -> float:
    """Until nearly the end of a fiscal year."""
    return 12 * year + (case.settings.year_starts - 1 or 12) + 1 - in_months(case.today) - NEAR


def _calendar(case: Case, dates: pd.DatetimeIndex, horizon: int) -> Calendar:
    money, past = case.settings.plans.grades.money, np.array([in_months(day.date()) for day in dates])
    if abs(past[-1] - round(past[-1])) <= NEAR:
        past = past - past[-1] + round(past[-1])
        past[-1] = round(past[-1])
    today, knots = past[-1], np.append(past, past[-1] + MONTHS[case.settings.period] * np.arange(1, horizon + 1))
    starts = np.arange(case.settings.year_starts, knots[-1] + 1e-6, 12)  # `in_months` of each year's eve
    edges = starts[(starts >= knots[0] - NEAR) & (starts >= today - 24)]
    edges = edges if len(edges) else knots[-1:]
    knots[0] = min(knots[0], edges[0])

    def index(rises: dict[str, float], at_once: float = 0) -> Index:
        years = range(dates[0].year, int(knots[-1] // 12) + 1)
        days = [
            (date.fromisoformat(day), rise)
            for text, rise in rises.items()
            for day in ([text] if len(text) > 5 else [f"{year}-{text}" for year in years])
        ]
        # The last records hold every rise up to their own day, and no later one.
        times = [
            max(start, today) if day > case.today else min(start, today - 1e-6)
            for day, _ in days
            for start in [in_months(day - timedelta(days=1))]
        ]
        return Index(np.array([*times, today]), np.array([*(rise for _, rise in days), at_once]), today)

    return Calendar(knots, edges, index(money.pay_rises, case.changes.pay(1) - 1), index(money.inflation))


def year_target(books: Books, parameters: Parameters, periods: int, lasting: Floats, importance: float) -> Target:
    """Each period's count is the whole cost of the fiscal year in which it starts. It is linear in the plan."""
    ledger, calendar, beyond = books.ledger, books.ledger.calendar, periods - books.periods
    year = np.pad(books.year_of_period, (0, beyond), constant_values=-1)
    belongs = 1.0 * (year[:, None] == np.arange(len(books.years)))  # [period, year]

    def ahead(weights: Floats) -> Floats:
        """From [year, knot or span] to [period, planned period]."""
        return belongs @ np.pad(weights[:, -books.periods :], ((0, 0), (0, beyond)))

    at_pay, at_prices = (ahead(calendar.of_flows(index))[..., None] for index in (calendar.pay, calendar.prices))
    short_stay = SHORT_STAY * (1 / lasting - 1) * books.starting_pay * (1 + ledger.on_costs)
    of_moves = np.zeros((periods, len(MOVES), periods, len(lasting)))
    of_moves[:, HIRES] = at_prices * ledger.recruiting / lasting + at_pay * short_stay
    of_moves[:, DISMISSALS] = at_pay * ledger.severance
    spent = belongs @ sum(ledger.costs().values(), np.zeros(len(books.years)))
    tally = Tally(ahead(calendar.of_levels(calendar.pay)) * books.to_yearly, of_moves, spent)
    stated = belongs @ np.nan_to_num(books.budgets)
    # A year with no budget gets one that is out of any plan's reach.
    goals = np.where(stated > 0, stated, 10 * max(ledger.payroll.sum(axis=1).max(), 1))
    weights = weights_on(parameters, "budget", 1 + ledger.on_costs)
    return Target(YEAR_BUDGET, "ceiling", weights, goals, goals, importance * bool(stated.any()), stated > 0, tally)
