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

PLANS = ("grades", "pins", "risk", "hiring", "valuation_flows", "bench", "technology", "technology_periods")
COSTED_FROM = (
    "estimates.retention",
    "estimates.wages",
    "work.activity",
    "work.known_moves",
    "work.levels",
    "work.need",
)


@dataclass(frozen=True)
class OnePlanJob:
    ledger: ledger.LedgerJob
    years: views.Years | None  # None where they cannot be costed
    without_new_tools: float | None
    reconciliation: list[dict[str, object]]


def prepare(case: Case) -> OnePlanJob:
    if case.planned("plans.grades").empty:
        raise Skipped("There is no grades plan.")
    costing, alternative = ledger.prepare(case), case.planned("work.without_new_tools").cost.dropna()
    is_steady = case.settings.plans.grades.objective == "steady"
    has_years = is_steady and "pay" in costing.books.rates.kinds and costing.books.years
    years = views.years_of(case, costing) if has_years else None
    return OnePlanJob(costing, years, alternative.item() if len(alternative) else None, reconcile(case))


def work(job: OnePlanJob) -> Outcome:
    tables: Tables = {"plans.reconciliation": pd.DataFrame(job.reconciliation)}
    tables |= cover_and_service(job.ledger.frontlines.get("plan", []))
    if len(entries := ledger.entries(job.ledger)):
        tables["plans.ledger"] = entries.drop(columns="probability", errors="ignore")
        tables["plans.costs"] = views.costs_by_period(entries)
        tables["plans.savings"] = savings(entries, job.without_new_tools)
    if job.years:
        tables["plans.years"] = views.fiscal_years(job.ledger, job.years, entries)
        tables["plans.bridges"] = views.bridges(job.ledger, job.years, entries)
    return Outcome("optimal", None, None, tables, {})


MODEL = Model(
    name="reconciliation",
    description="Each difference between a model's own figures and the one plan, with its reason.",
    inputs=tuple(
        dict.fromkeys(
            (
                *hiring.MODEL.inputs,
                *COSTED_FROM,
                "work.year_ranges",
                "work.without_new_tools",
                *(f"plans.{name}" for name in PLANS),
            )
        )
    ),
    outputs=tuple(
        f"plans.{name}"
        for name in ("reconciliation", "ledger", "costs", "savings", "years", "bridges", "cover", "service")
    ),
    prepare=prepare,
    work=work,
    part_of="grades",
)
