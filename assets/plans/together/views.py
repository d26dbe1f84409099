"""The tables that sum the ledger: the costs by period, the fiscal years, and the bridges between the years."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from assets.plans.case import Case
from assets.plans.money.rates import calendar_of
from assets.plans.together import ledger as ledgers
from assets.plans.together.activity import PLANNED, RECORDED
from data.settings import ALL
from models.arrays import ratio
from models.base import Floats
from models.estimation.people_known import NOBODY, fewest
from models.finance.costs import STAFF_KINDS


@dataclass(frozen=True)
class Years:
    """What the fiscal years need beside the ledger."""

    last_days: list[date]  # [year]
    people: Floats  # [year + 1] at the first year's start, and at each one's end
    ranges: pd.DataFrame  # the scenario's rows of `work.year_ranges`


def years_of(case: Case, job: ledgers.LedgerJob) -> Years:
    calendar, books = calendar_of(case), job.books
    edges = calendar.year_ends(books.slices.knots[-1])
    counts, levels = case.whole["hr.headcount"], case.planned("work.levels").query("option == 'plan'")
    ahead = np.interp(edges, books.slices.knots, levels.groupby("period").people.sum())
    past = case.whole["work.activity"]
    joined_by_then = (past.time.to_numpy(float) < edges[:, None]) @ (past.hires - past.exits).to_numpy(float)
    recorded = counts.people[counts.date == counts.date.min()].sum() + joined_by_then
    return Years(
        [calendar.last_day_of(year) for year in books.years],
        np.where(edges < calendar.today, recorded, ahead),
        case.planned("work.year_ranges").drop(columns=["scenario", "segment"]),
    )


def of_the_whole(ledger: pd.DataFrame) -> pd.DataFrame:
    return ledger[(ledger.segment == ALL) & (ledger.family == ALL)]


def costs_by_period(ledger: pd.DataFrame) -> pd.DataFrame:
    """`plans.costs`"""
    rows = of_the_whole(ledger)
    rows = rows[rows.stage == PLANNED].assign(probability=lambda rows: rows.get("probability", np.nan))
    costs = rows.groupby(["option", "kind", "date"], sort=False).agg(
        cost=("amount_today", "sum"),
        cost_of_the_day=("amount", "sum"),
        probability=("probability", "max"),
        people_known=("people_known", "min"),
    )
    return costs.reset_index()


def fiscal_years(job: ledgers.LedgerJob, years: Years, ledger: pd.DataFrame) -> pd.DataFrame:
    """`plans.years`. A year that is over has no range."""
    rows = of_the_whole(ledger)
    rows = rows[rows.in_budget & rows.year.isin(job.books.years)]
    by_year = rows.groupby(["option", "year"], sort=False)
    by_kind = rows.pivot_table("amount", ["option", "year"], "kind", "sum").reindex(columns=list(STAFF_KINDS))
    table = pd.DataFrame(
        {
            "people": by_year.person_years.sum(),
            "cost": by_year.amount.sum(),
            "spent": rows.amount.where(rows.stage == RECORDED, 0).groupby([rows.option, rows.year], sort=False).sum(),
            "people_known": by_year.people_known.agg(fewest),
        }
    ).join(by_kind.fillna(0).rename(columns={"on-costs": "on_costs"}))
    stated = pd.DataFrame({"year": job.books.years, "date": years.last_days, "budget": job.books.budgets})
    table = table.reset_index().merge(stated, how="left").merge(years.ranges, how="left")
    exceeded = (table.cost > table.budget).astype(float).where(table.budget.notna())
    return table.assign(
        low=table.low.fillna(table.cost),
        high=table.high.fillna(table.cost),
        miss_probability=table.miss_probability.fillna(exceeded),
        replanned_miss_probability=table.replanned_miss_probability.fillna(exceeded.where(table.option == "plan")),
    )


def bridges(job: ledgers.LedgerJob, years: Years, ledger: pd.DataFrame) -> pd.DataFrame:
    """`plans.bridges`"""
    rows = of_the_whole(ledger)
    rows = rows[(rows.option == "plan") & rows.in_budget & rows.year.isin(job.books.years)]
    return pd.DataFrame(
        [
            *_rows("cost", _cost_steps(rows, job.books.years), job.books.years[1:], fewest(rows.people_known)),
            *_rows("people", _people_steps(job, years), job.books.years, NOBODY),
        ]
    )


def _cost_steps(rows: pd.DataFrame, years: list[int]) -> dict[str, Floats]:
    """By step, [year but the first]. The steps lead from the year before's cost to the year's, with nothing left over."""

    def by_year(column: str, kind: str) -> Floats:
        return rows[rows.kind == kind].groupby("year")[column].sum().reindex(years, fill_value=0).to_numpy()

    people, real_pay = by_year("person_years", "pay"), by_year("amount_today", "pay")
    costs = {kind: by_year("amount", kind) for kind in STAFF_KINDS}
    total, size = np.sum(list(costs.values()), axis=0), np.diff(people) * ratio(real_pay, people)[:-1]
    others = [kind for kind in STAFF_KINDS[1:] if kind in ("on-costs", "recruiting") or (rows.kind == kind).any()]
    return {
        "the year before": total[:-1],
        "more or fewer people": size,
        "mix of grades and pay within them": np.diff(real_pay) - size,
        "pay rises": np.diff(costs["pay"] - real_pay),
        **{kind: np.diff(costs[kind]) for kind in others},
        "the year": total[1:],
    }


def _people_steps(job: ledgers.LedgerJob, years: Years) -> dict[str, Floats]:
    """By step, [year]."""
    planned = job.planned[job.planned.option == "plan"]
    hires = np.zeros(len(job.books.years))
    for rows in (job.recorded, planned):
        hires += rows[rows.segment == ALL].groupby("year").hires.sum().reindex(job.books.years, fill_value=0).to_numpy()
    return {
        "opening": years.people[:-1],
        "hires": hires,
        "exits": np.diff(years.people) - hires,
        "closing": years.people[1:],
    }


def _rows(measure: str, steps: dict[str, Floats], years: list[int], known: int) -> Iterator[dict[str, object]]:
    for index, year in enumerate(years):
        for position, (step, amounts) in enumerate(steps.items(), 1):
            row = {"measure": measure, "year": year, "position": position, "step": step}
            yield row | {"amount": amounts[index], "people_known": known}
