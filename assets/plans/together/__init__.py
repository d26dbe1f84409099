"""The one plan that the models make together: what it costs in all, and how each model's own figures differ from it."""

from dataclasses import dataclass

import pandas as pd

from assets.plans import hiring
from assets.plans.case import Case
from assets.plans.model import Model, Outcome
from assets.plans.refusals import Skipped
from assets.plans.together import costs
from assets.plans.together.reconciliation import reconcile
from data.store.warehouse import Tables

PLANS = (
    "grades",
    "usual",
    "unpinned",
    "pins",
    "risk",
    "hiring",
    "valuation_flows",
    "bench",
    "technology",
    "technology_periods",
)


@dataclass(frozen=True)
class Job:
    costing: costs.Job
    reconciliation: list[dict[str, object]]


def prepare(case: Case) -> Job:
    if case.planned("plans.grades").empty:
        raise Skipped("There is no grades plan.")
    return Job(costs.prepare(case), reconcile(case))


def work(job: Job) -> Outcome:
    tables: Tables = {"plans.costs": costs.work(job.costing), "plans.reconciliation": pd.DataFrame(job.reconciliation)}
    return Outcome("optimal", None, None, tables, {})


MODEL = Model(
    name="reconciliation",
    description="Each difference between a model's own figures and the one plan, with its reason.",
    inputs=(*hiring.MODEL.inputs, "work.need", *(f"plans.{name}" for name in PLANS)),
    outputs=("plans.reconciliation", "plans.costs"),
    prepare=prepare,
    work=work,
    part_of="grades",
)
