"""The tables that sum the ledger: the costs by period, the fiscal years, and the bridges between the years."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from assets.plans.case import Case
from assets.plans.money.rates import calendar_of
from assets.plans.together.activity import PLANNED, RECORDED
from assets.plans.together.ledger import LedgerJob
from data.settings import ALL
from models.arrays import ratio
from models.base import Floats
from models.estimation.people_known import NOBODY, fewest_people_known
from models.finance.costs import STAFF_KINDS

ALWAYS_BRIDGED = ("on-costs", "recruiting")  # the bridge of costs has a step for these kinds even with no such entries


@dataclass(frozen=True)
class Years:
    """What the tables of fiscal years need that the ledger does not hold."""

    last_days: list[date]  # [year]
    people: Floats  # the headcount at the first year's start and then at each year's end, as [year + 1]
    ranges: pd.DataFrame  # the scenario's rows of `work.year_ranges`


def years_of(case: Case, job: LedgerJob) -> Years:
    calendar = calendar_of(case)
    knots = job.books.slices.knots
    year_ends = calendar.year_ends(knots[-1])
    levels = case.planned("work.levels").query("option == 'plan'")
    planned_people = np.interp(year_ends, knots, levels.groupby("period").people.sum())
    return Years(
        last_days=[calendar.last_day_of(year) for year in job.books.years],
        people=np.where(year_ends < calendar.today, _recorded_headcount(case, year_ends), planned_people),
        ranges=case.planned("work.year_ranges").drop(columns=["scenario", "segment"]),
    )


def _recorded_headcount(case: Case, times: Floats) -> Floats:
    """The headcount at each time: that on the records' first date, plus the hires and less the exits since."""
    headcount = case.whole["hr.headcount"]
    opening = headcount.people[headcount.date == headcount.date.min()].sum()
    activity = case.whole["work.activity"]
    is_earlier = activity.time.to_numpy(float) < times[:, None]  # [time, row]
    net_hires = (activity.hires - activity.exits).to_numpy(float)
    return opening + is_earlier @ net_hires


def whole_organisation_entries(ledger: pd.DataFrame) -> pd.DataFrame:
    """The ledger without its rows for departments and job families, which would count each cost again."""
    return ledger[(ledger.segment == ALL) & (ledger.family == ALL)]


def costs_by_period(ledger: pd.DataFrame) -> pd.DataFrame:
    """The rows of `plans.costs`: each option's cost of each kind, for each period within the horizon."""
    entries = whole_organisation_entries(ledger)
    entries = entries[entries.stage == PLANNED]
    if "probability" not in entries:  # only outsourcing has one
        entries = entries.assign(probability=np.nan)
    costs = entries.groupby(["option", "kind", "date"], sort=False).agg(
        cost=("amount_today", "sum"),
        cost_of_the_day=("amount", "sum"),
        probability=("probability", "max"),
        people_known=("people_known", "min"),
    )
    return costs.reset_index()


def _budgeted_entries(job: LedgerJob, ledger: pd.DataFrame) -> pd.DataFrame:
    """The whole organisation's entries of the kinds that a budget covers, in the fiscal years that are covered in full."""
    entries = whole_organisation_entries(ledger)
    return entries[entries.in_budget & entries.year.isin(job.books.years)]


def fiscal_years(job: LedgerJob, years: Years, ledger: pd.DataFrame) -> pd.DataFrame:
    """The rows of `plans.years`: each option's cost in each fiscal year, beside the budget."""
    entries = _budgeted_entries(job, ledger)
    by_year = entries.groupby(["option", "year"], sort=False)
    recorded_amounts = entries.amount.where(entries.stage == RECORDED, 0)
    totals = pd.DataFrame(
        {
            "people": by_year.person_years.sum(),
            "cost": by_year.amount.sum(),
            "spent": recorded_amounts.groupby([entries.option, entries.year], sort=False).sum(),
            "people_known": by_year.people_known.agg(fewest_people_known),
        }
    )
    by_kind = entries.pivot_table(values="amount", index=["option", "year"], columns="kind", aggfunc="sum")
    by_kind = by_kind.reindex(columns=list(STAFF_KINDS)).fillna(0).rename(columns={"on-costs": "on_costs"})
    budgets = pd.DataFrame({"year": job.books.years, "date": years.last_days, "budget": job.books.budgets})
    table = totals.join(by_kind).reset_index().merge(budgets, how="left").merge(years.ranges, how="left")

    # A year that is over has no simulated range. Its cost is certain, so its chance of exceeding a budget is 0 or 1.
    exceeded = (table.cost > table.budget).astype(float).where(table.budget.notna())
    return table.assign(
        low=table.low.fillna(table.cost),
        high=table.high.fillna(table.cost),
        miss_probability=table.miss_probability.fillna(exceeded),
        replanned_miss_probability=table.replanned_miss_probability.fillna(exceeded.where(table.option == "plan")),
    )


def bridges(job: LedgerJob, years: Years, ledger: pd.DataFrame) -> pd.DataFrame:
    """The rows of `plans.bridges`: the plan's steps from each year's cost to the next, and from opening to closing headcount."""
    entries = _budgeted_entries(job, ledger)
    entries = entries[entries.option == "plan"]
    all_years = job.books.years
    cost_rows = _bridge_rows(
        "cost", _cost_steps(entries, all_years), all_years[1:], fewest_people_known(entries.people_known)
    )
    people_rows = _bridge_rows("people", _people_steps(job, years), all_years, NOBODY)
    return pd.DataFrame([*cost_rows, *people_rows])


def _cost_steps(entries: pd.DataFrame, years: list[int]) -> dict[str, Floats]:
    """The steps from the year before's cost to each year's, which leave nothing over. Each is [year], without the first year.

    The change in pay is split into three variances, where real pay is pay in today's money:

        volume = the change in person-years * the year before's real pay for one person-year
        mix = the change in real pay - volume
        rises = the change in (pay - real pay)
    """

    def by_year(column: str, kind: str) -> Floats:
        return entries[entries.kind == kind].groupby("year")[column].sum().reindex(years, fill_value=0).to_numpy()

    person_years = by_year("person_years", "pay")
    real_pay = by_year("amount_today", "pay")
    costs = {kind: by_year("amount", kind) for kind in STAFF_KINDS}
    total = np.sum(list(costs.values()), axis=0)
    volume = np.diff(person_years) * ratio(real_pay, person_years)[:-1]

    steps = {
        "the year before": total[:-1],
        "more or fewer people": volume,
        "mix of grades and pay within them": np.diff(real_pay) - volume,
        "pay rises": np.diff(costs["pay"] - real_pay),
    }
    for kind in STAFF_KINDS:
        if kind != "pay" and (kind in ALWAYS_BRIDGED or (entries.kind == kind).any()):
            steps[kind] = np.diff(costs[kind])
    steps["the year"] = total[1:]
    return steps


def _people_steps(job: LedgerJob, years: Years) -> dict[str, Floats]:
    """The steps from each year's opening headcount to its closing one, each as [year]. Exits are negative."""
    planned = job.planned[job.planned.option == "plan"]
    hires = np.zeros(len(job.books.years))
    for activity in (job.recorded, planned):
        hires_by_year = activity[activity.segment == ALL].groupby("year").hires.sum()
        hires += hires_by_year.reindex(job.books.years, fill_value=0).to_numpy()
    return {
        "opening": years.people[:-1],
        "hires": hires,
        "exits": np.diff(years.people) - hires,
        "closing": years.people[1:],
    }


def _bridge_rows(
    measure: str, steps: dict[str, Floats], years: list[int], people_known: int
) -> Iterator[dict[str, object]]:
    for index, year in enumerate(years):
        for position, (step, amounts) in enumerate(steps.items(), start=1):
            yield {
                "measure": measure,
                "year": year,
                "position": position,
                "step": step,
                "amount": amounts[index],
                "people_known": people_known,
            }
