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
from models.estimation.people_known import NOBODY, behind_total, fewest
from models.finance.costs import STAFF_KINDS, Rates

KINDS = (*STAFF_KINDS, *FRONTLINE_KINDS)
KEYS = ["option", "segment", "family", "stage", "date", "year"]


@dataclass(frozen=True)
class LedgerJob:
    books: Books
    recorded: pd.DataFrame
    planned: pd.DataFrame
    frontlines: dict[str, list[Frontline]]  # by option, one for each demand
    families: list[str]  # [grade]
    currency: str | None


def prepare(case: Case, *, with_records: bool = True) -> LedgerJob:
    horizon, names = plan_horizon(case, case.settings.plans.grades.horizon), case.settings.grade_names
    books = books_of(case, horizon)
    levels = case.planned("work.levels")
    frontlines = {
        str(option): [frontline_of(own, rows, with_new_tools=option != "usual") for own in each_demand(case)]
        for option, rows in levels[levels.period.between(1, horizon)].groupby("option", sort=False)
    }
    return LedgerJob(
        books,
        recorded_rows(case, books) if with_records else pd.DataFrame(),
        planned_rows(case, books, horizon),
        frontlines,
        [case.settings.family_of[name] for name in names],
        case.settings.currency,
    )


def entries(job: LedgerJob) -> pd.DataFrame:
    """The ledger's rows. They also have the `probability` of any outsourcing, which only `plans.costs` shows."""
    frames = []
    if len(job.recorded):
        recorded = _staff_entries(job, job.recorded.assign(option="plan"), job.books.recorded_rates)
        whole = recorded[recorded.segment == ALL]
        frames += [recorded, *(whole.assign(option=option) for option in job.frontlines if option != "plan")]
    frames += [_staff_entries(job, job.planned, job.books.rates), *_frontline_entries(job)]
    if not (frames := [frame for frame in frames if len(frame)]):
        return pd.DataFrame()
    ledger = pd.concat(frames, ignore_index=True).round({"amount": 2, "amount_today": 2})
    ledger = ledger[(ledger.amount != 0) | ((ledger.segment == ALL) & (ledger.family == ALL))]
    order = ledger.assign(
        other_option=ledger.option != "plan",
        is_department=ledger.segment != ALL,
        is_family=ledger.family != ALL,
        kind=ledger.kind.map(KINDS.index),
    ).sort_values(["other_option", "option", "is_department", "segment", "is_family", "family", "date", "year", "kind"])
    return ledger.loc[order.index].assign(in_budget=lambda rows: rows.kind.isin(STAFF_KINDS), currency=job.currency)


def _staff_entries(job: LedgerJob, rows: pd.DataFrame, rates: Rates) -> pd.DataFrame:
    if not rates.kinds:
        return pd.DataFrame()
    activity = as_activity(rows)
    amounts = rates.costs(activity)
    amounts_today = {f"{kind} today": cost for kind, cost in rates.costs(activity, in_todays_money=True).items()}
    totals = _by_family(job, rows, amounts | amounts_today)
    return pd.concat(
        totals[KEYS].assign(
            kind=kind,
            amount=totals[kind],
            amount_today=totals[f"{kind} today"],
            person_years=totals.person_years if kind == "pay" else np.nan,
            people_known=totals.people_known if rates.rests_on_pay(kind) else NOBODY,
        )
        for kind in rates.kinds
    )


def _by_family(job: LedgerJob, rows: pd.DataFrame, amounts: dict[str, Floats]) -> pd.DataFrame:
    """The amounts of some rows of activity, summed for each family and for all, with the people behind their pay.

    That count is one over the largest share that rests on one person, as in `behind_total`.
    """
    summed = [*amounts, "person_years"]
    rows = pd.DataFrame(
        {key: rows[key].to_numpy() for key in (*KEYS, "grade", "person_years", "pay_known") if key != "family"}
        | {"family": np.array(job.families)[rows.grade.to_numpy(int)]}
        | amounts
    )
    by_grade = rows.groupby([*KEYS, "grade"], sort=False)
    grades = by_grade[summed].sum().assign(known=by_grade.pay_known.min()).reset_index()
    grades["one_persons"] = ratio(grades.person_years.to_numpy(), grades.known.to_numpy(float))
    if job.families[0] != ALL:
        grades = pd.concat([grades.assign(family=ALL), grades])
    by_family = grades.groupby(KEYS, sort=False)
    totals = by_family[summed].sum()
    people = ratio(totals.person_years.to_numpy(), by_family.one_persons.max().to_numpy())
    return totals.assign(people_known=np.maximum(np.floor(people + 1e-9), 1)).reset_index()


def _frontline_entries(job: LedgerJob) -> list[pd.DataFrame]:
    frames = []
    for option, frontlines in job.frontlines.items():
        borne = [_borne_by_grades(job, option, frontline) for frontline in frontlines if frontline.costs()]
        if not borne:
            continue
        rows, kinds = pd.concat(borne, ignore_index=True), list(frontlines[0].costs())
        amounts = {name: rows[name].to_numpy() for kind in kinds for name in (f"{kind} today", kind)}
        totals = _by_family(job, rows, amounts)
        known = fewest(*(_behind(job, frontline) for frontline in frontlines))
        for kind in kinds:
            frame = totals[KEYS].assign(kind=kind, amount=totals[kind], amount_today=totals[f"{kind} today"])
            if kind == OUTSOURCING:
                chance = _chance_of_any_outsourcing(frontlines)
                frame["probability"] = frame.date.map(dict(zip(rows.date, chance[rows.period], strict=True)))
            frames.append(frame.assign(people_known=known))
    return frames


def _chance_of_any_outsourcing(frontlines: list[Frontline]) -> Floats:
    """[period] taking the demands as independent."""
    chance = np.zeros(len(frontlines[0].people))
    for frontline in frontlines:
        chance += (1 - chance) * frontline.outlook.outsourcing_probability.to_numpy()
    return chance


def _borne_by_grades(job: LedgerJob, option: str, frontline: Frontline) -> pd.DataFrame:
    """The frontline's planned rows, with their share of each of its costs, in proportion to their time.

    Overtime rises with the awards, and the other kinds with inflation.
    """
    rates, rows = job.books.rates, job.planned
    rows = rows[(rows.stage == PLANNED) & (rows.option == option) & rows.grade.isin(frontline.grades)]
    period, is_whole = rows.period.to_numpy(), (rows.segment == ALL).to_numpy()
    years = rows.person_years.to_numpy() + 1e-12 * is_whole  # an empty frontline still has its costs
    share = years / np.bincount(period, years * is_whole)[period]
    amounts = {}
    for kind, by_period in frontline.costs().items():
        index = rates.awards if kind == OVERTIME else rates.inflation
        amounts[f"{kind} today"] = share * by_period[period]
        amounts[kind] = amounts[f"{kind} today"] * index.since(rates.today, rows.time, rows.grade)
    return rows.assign(**amounts)


def _behind(job: LedgerJob, frontline: Frontline) -> int:
    """The people behind the frontline's own kinds, which rest on the whole frontline's pay and output."""
    rows = job.planned
    rows = rows[(rows.segment == ALL) & (rows.time == rows.time.min()) & rows.grade.isin(frontline.grades)]
    return fewest(frontline.people_known, behind_total(rows.person_years, rows.pay_known))
