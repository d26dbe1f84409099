"""The one plan that the models make together: what it costs, and how each model's own figures differ from it."""

from dataclasses import dataclass

import pandas as pd

from assets.plans import hiring
from assets.plans.case import Case
from assets.plans.model import Model, Outcome
from assets.plans.refusals import Skipped
from assets.plans.together import ledger, views
from assets.plans.together.cover import cover_and_service
from assets.plans.together.reconciliation import reconcile
from assets.plans.together.savings import savings
from data.store.warehouse import Tables

INPUTS = (
    *hiring.MODEL.inputs,
    # The ledger is costed from these.
    "estimates.retention",
    "estimates.wages",
    "work.activity",
    "work.known_moves",
    "work.levels",
    "work.need",
    # The fiscal years and the savings also need these.
    "work.year_ranges",
    "work.without_new_tools",
    # These are the models' own plans, which are reconciled.
    "plans.grades",
    "plans.pins",
    "plans.risk",
    "plans.hiring",
    "plans.valuation_flows",
    "plans.bench",
    "plans.technology",
    "plans.technology_periods",
)


@dataclass(frozen=True)
class OnePlanJob:
    ledger: ledger.LedgerJob
    years: views.Years | None  # None where the fiscal years cannot be costed
    cost_without_new_tools: float | None  # the cost of the plan that would be made with today's tools, if one was made
    reconciliation: list[dict[str, object]]  # the rows of `plans.reconciliation`


def prepare(case: Case) -> OnePlanJob:
    if case.planned("plans.grades").empty:
        raise Skipped("There is no grades plan.")
    ledger_job = ledger.prepare(case)
    books = ledger_job.books
    is_steady = case.settings.plans.grades.objective == "steady"
    can_cost_years = is_steady and "pay" in books.rates.kinds and len(books.years) > 0
    without_new_tools = case.planned("work.without_new_tools").cost.dropna()
    return OnePlanJob(
        ledger=ledger_job,
        years=views.years_of(case, ledger_job) if can_cost_years else None,
        cost_without_new_tools=without_new_tools.item() if len(without_new_tools) else None,
        reconciliation=reconcile(case),
    )


def work(job: OnePlanJob) -> Outcome:
    tables: Tables = {"plans.reconciliation": pd.DataFrame(job.reconciliation)}
    tables |= cover_and_service(job.ledger.frontlines.get("plan", []))
    entries = ledger.entries(job.ledger)
    if len(entries):
        tables["plans.ledger"] = entries.drop(columns="probability", errors="ignore")
        tables["plans.costs"] = views.costs_by_period(entries)
        tables["plans.savings"] = savings(entries, job.cost_without_new_tools)
    if job.years:
        tables["plans.years"] = views.fiscal_years(job.ledger, job.years, entries)
        tables["plans.bridges"] = views.bridges(job.ledger, job.years, entries)
    return Outcome("optimal", reason=None, gap=None, tables=tables, summary={})


MODEL = Model(
    name="reconciliation",
    description="Each difference between a model's own figures and the one plan, with its reason.",
    inputs=tuple(dict.fromkeys(INPUTS)),  # in order, without repeats
    outputs=(
        "plans.reconciliation",
        "plans.ledger",
        "plans.costs",
        "plans.savings",
        "plans.years",
        "plans.bridges",
        "plans.cover",
        "plans.service",
    ),
    prepare=prepare,
    work=work,
    part_of="grades",
)
