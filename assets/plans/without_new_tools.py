"""What the base plan would cost if it were made with today's tools, which shows how much of a saving is the new tools'."""

from dataclasses import dataclass

import pandas as pd

from assets.plans.case import Case
from assets.plans.last_run import ESTIMATES
from assets.plans.model import Model, Outcome
from assets.plans.refusals import Skipped
from assets.plans.what_if import NoPlan, WhatIf
from data.settings import ALL, Settings
from data.store.warehouse import Tables


@dataclass(frozen=True)
class WithoutNewToolsJob:
    settings: Settings
    by_segment: dict[str, Tables]


def prepare(case: Case) -> WithoutNewToolsJob:
    if not case.settings.plans.technology or case.settings.plans.grades.objective != "steady":
        raise Skipped("There is no saving by new tools to tell apart.")
    return WithoutNewToolsJob(case.settings, case.by_segment)


def work(job: WithoutNewToolsJob) -> Outcome:
    try:
        ledger = WhatIf(job.settings, job.by_segment).answer({}, with_new_tools=False).ledger
    except NoPlan:  # the plan's own step says why
        return Outcome("optimal", None, None, {}, {})
    cost = ledger.amount[ledger.family == ALL].sum(skipna=False)
    return Outcome("optimal", None, None, {"work.without_new_tools": pd.DataFrame({"cost": [cost]})}, {})


MODEL = Model(
    name="without_new_tools",
    description="What the base plan would cost if it were made with today's tools.",
    inputs=tuple(ESTIMATES),
    outputs=("work.without_new_tools",),
    prepare=prepare,
    work=work,
    cases=lambda base: iter([base]),
    part_of="grades",
)
