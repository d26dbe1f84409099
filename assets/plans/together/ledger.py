"""`plans.ledger`: every cost, by period, department, job family and kind. All other costs of the plan are sums of it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from assets.plans.case import Case
from assets.plans.common import plan_horizon
from assets.plans.demands import each_demand
from assets.plans.money.books import Books, books_of
from assets.plans.together.activity import PLANNED, as_activity, planned_rows, recorded_rows
from assets.plans.together.frontline_costs import FRONTLINE_KINDS, OUTSOURCING, OVERTIME, Frontline, frontline_of
from data.settings import ALL
from models.arrays import ratio
from models.base import Floats
from models.estimation.people_known import NOBODY, fewest_people_known, people_behind_total
from models.finance.costs import STAFF_KINDS, Rates

KINDS = (*STAFF_KINDS, *FRONTLINE_KINDS)
KEYS = ["option", "segment", "family", "stage", "date", "year"]  # with the kind, these identify an entry


@dataclass(frozen=True)
class LedgerJob:
    books: Books
    recorded: pd.DataFrame  # the activity in the records, from `recorded_rows`
    planned: pd.DataFrame  # the activity under each option, from `planned_rows`
    frontlines: dict[str, list[Frontline]]  # for each option, one frontline for each demand
    families: list[str]  # each grade's job family
    currency: str | None


def prepare(case: Case, *, with_records: bool = True) -> LedgerJob:
    horizon = plan_horizon(case, case.settings.plans.grades.horizon)
    books = books_of(case, horizon)
    levels = case.planned("work.levels")
    within_horizon = levels[levels.period.between(1, horizon)]
    frontlines = {}
    for option, option_levels in within_horizon.groupby("option", sort=False):
        with_new_tools = option != "usual"
        frontlines[str(option)] = [
            frontline_of(demand_case, option_levels, with_new_tools=with_new_tools) for demand_case in each_demand(case)
        ]
    return LedgerJob(
        books=books,
        recorded=recorded_rows(case, books) if with_records else pd.DataFrame(),
        planned=planned_rows(case, books, horizon),
        frontlines=frontlines,
        families=[case.settings.family_of[name] for name in case.settings.grade_names],
        currency=case.settings.currency,
    )


def entries(job: LedgerJob) -> pd.DataFrame:
    """The ledger's rows. They also have the `probability` of any outsourcing, which only `plans.costs` shows."""
    frames = _recorded_entries(job)
    frames.append(_staff_entries(job, job.planned, job.books.rates))
    for option, frontlines in job.frontlines.items():
        frames += _frontline_entries(job, option, frontlines)
    frames = [frame for frame in frames if len(frame)]
    if not frames:
        return pd.DataFrame()

    ledger = pd.concat(frames, ignore_index=True).round({"amount": 2, "amount_today": 2})
    # An amount of zero is kept for the whole organisation, but not for a department or a job family.
    is_whole = (ledger.segment == ALL) & (ledger.family == ALL)
    ledger = _in_reading_order(ledger[(ledger.amount != 0) | is_whole])
    return ledger.assign(in_budget=ledger.kind.isin(STAFF_KINDS), currency=job.currency)


def _in_reading_order(ledger: pd.DataFrame) -> pd.DataFrame:
    """Sort the entries with the plan before other options, each whole before its parts, and then by date and kind."""
    sort_keys = ledger.assign(
        is_other_option=ledger.option != "plan",
        is_department=ledger.segment != ALL,
        is_family=ledger.family != ALL,
        kind=ledger.kind.map(KINDS.index),
    )
    order = ["is_other_option", "option", "is_department", "segment", "is_family", "family", "date", "year", "kind"]
    return ledger.loc[sort_keys.sort_values(order).index]


def _recorded_entries(job: LedgerJob) -> list[pd.DataFrame]:
    """The entries for the past. The plan has them for every segment, and each other option for the whole organisation."""
    if not len(job.recorded):
        return []
    recorded = _staff_entries(job, job.recorded.assign(option="plan"), job.books.recorded_rates)
    whole = recorded[recorded.segment == ALL]
    other_options = [option for option in job.frontlines if option != "plan"]
    return [recorded, *(whole.assign(option=option) for option in other_options)]


def _staff_entries(job: LedgerJob, rows: pd.DataFrame, rates: Rates) -> pd.DataFrame:
    """The entries for pay and the other `STAFF_KINDS`, from rows of activity."""
    if not rates.kinds:
        return pd.DataFrame()
    activity = as_activity(rows)
    amounts = rates.costs(activity)
    amounts_today = {_today(kind): cost for kind, cost in rates.costs(activity, in_todays_money=True).items()}
    totals = _totals_by_family(job, rows, amounts | amounts_today)
    return pd.concat(
        _entries_of_kind(totals, kind).assign(
            person_years=totals.person_years if kind == "pay" else np.nan,
            people_known=totals.people_known if rates.rests_on_pay(kind) else NOBODY,
        )
        for kind in rates.kinds
    )


def _today(kind: str) -> str:
    """The name of the working column for a kind's amounts in today's money. The kind's own name is for money of the day."""
    return f"{kind} today"


def _entries_of_kind(totals: pd.DataFrame, kind: str) -> pd.DataFrame:
    """One kind's entries, from a result of `_totals_by_family`."""
    return totals[KEYS].assign(kind=kind, amount=totals[kind], amount_today=totals[_today(kind)])


def _totals_by_family(job: LedgerJob, rows: pd.DataFrame, amounts: dict[str, Floats]) -> pd.DataFrame:
    """Sum the `amounts` of some rows of activity by `KEYS`, for each job family and for all families together.

    `people_known` counts the people behind each total's pay. It is one over the largest share of the
    total that rests on one person's pay:

        people_known = all person-years / the maximum over grades of (the grade's person-years / its pay_known)
    """
    columns = {
        name: rows[name].to_numpy() for name in (*KEYS, "grade", "person_years", "pay_known") if name != "family"
    }
    columns["family"] = np.array(job.families)[rows.grade.to_numpy(int)]
    summed = [*amounts, "person_years"]

    by_grade = pd.DataFrame(columns | amounts).groupby([*KEYS, "grade"], sort=False)
    grades = by_grade[summed].sum().assign(pay_known=by_grade.pay_known.min()).reset_index()
    grades["years_on_one_person"] = ratio(grades.person_years.to_numpy(), grades.pay_known.to_numpy(float))
    has_families = job.families[0] != ALL
    if has_families:
        grades = pd.concat([grades.assign(family=ALL), grades])

    by_family = grades.groupby(KEYS, sort=False)
    totals = by_family[summed].sum()
    people = ratio(totals.person_years.to_numpy(), by_family.years_on_one_person.max().to_numpy())
    whole_people = np.floor(people + 1e-9)  # a rounding error must not lose a person
    return totals.assign(people_known=np.maximum(whole_people, 1)).reset_index()


def _frontline_entries(job: LedgerJob, option: str, frontlines: list[Frontline]) -> list[pd.DataFrame]:
    """One option's entries for tools, overtime and outsourcing, as a frame for each kind."""
    allocations = [_allocated_costs(job, option, frontline) for frontline in frontlines if frontline.costs()]
    if not allocations:
        return []
    rows = pd.concat(allocations, ignore_index=True)
    kinds = list(frontlines[0].costs())
    amounts = {}
    for kind in kinds:
        amounts[_today(kind)] = rows[_today(kind)].to_numpy()
        amounts[kind] = rows[kind].to_numpy()
    totals = _totals_by_family(job, rows, amounts)
    people_known = fewest_people_known(*(_people_behind_frontline(job, frontline) for frontline in frontlines))

    frames = []
    for kind in kinds:
        frame = _entries_of_kind(totals, kind)
        if kind == OUTSOURCING:
            chances = _chance_of_any_outsourcing(frontlines)
            chance_by_date = dict(zip(rows.date, chances[rows.period], strict=True))
            frame["probability"] = frame.date.map(chance_by_date)
        frames.append(frame.assign(people_known=people_known))
    return frames


def _chance_of_any_outsourcing(frontlines: list[Frontline]) -> Floats:
    """The chance that any frontline outsources work, taking their demands to be independent, as [period]."""
    chance = np.zeros(len(frontlines[0].people))
    for frontline in frontlines:
        chance += (1 - chance) * frontline.outlook.outsourcing_probability.to_numpy()
    return chance


def _allocated_costs(job: LedgerJob, option: str, frontline: Frontline) -> pd.DataFrame:
    """The frontline's rows of planned activity, each with a share of its costs in proportion to the row's person-years.

    Overtime rises with the pay awards, and the other kinds with inflation.
    """
    rates = job.books.rates
    planned = job.planned
    rows = planned[(planned.stage == PLANNED) & (planned.option == option) & planned.grade.isin(frontline.grades)]
    period = rows.period.to_numpy()
    is_whole = (rows.segment == ALL).to_numpy()
    # An empty frontline still has its costs, so the whole organisation's rows get a sliver of time to bear them.
    person_years = rows.person_years.to_numpy() + np.where(is_whole, 1e-12, 0)
    whole_years_by_period = np.bincount(period, weights=np.where(is_whole, person_years, 0))
    share = person_years / whole_years_by_period[period]

    amounts = {}
    for kind, cost_by_period in frontline.costs().items():
        price_index = rates.awards if kind == OVERTIME else rates.inflation
        in_todays_money = share * cost_by_period[period]
        amounts[_today(kind)] = in_todays_money
        amounts[kind] = in_todays_money * price_index.since(rates.today, rows.time, rows.grade)
    return rows.assign(**amounts)


def _people_behind_frontline(job: LedgerJob, frontline: Frontline) -> int:
    """The count of people behind the `FRONTLINE_KINDS`, which rest on the whole frontline's pay and output."""
    planned = job.planned
    is_first_slice = planned.time == planned.time.min()
    rows = planned[(planned.segment == ALL) & is_first_slice & planned.grade.isin(frontline.grades)]
    return fewest_people_known(frontline.people_known, people_behind_total(rows.person_years, rows.pay_known))
