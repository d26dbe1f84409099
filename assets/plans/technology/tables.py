"""Solving the technology model, and its result as tables."""

from dataclasses import asdict

import pandas as pd

from assets.plans.model import Outcome
from assets.plans.technology.parameters import Job
from models import technology


def work(job: Job) -> Outcome:
    result = technology.solve(job.parameters)
    plans = result.plans.items()
    actions = pd.DataFrame(
        asdict(step) | {"approach": name, "date": job.dates[step.period - 1]}
        for name, plan in plans
        for step in plan.actions
    )
    tables = {
        "plans.technology": actions.drop(columns="period", errors="ignore"),
        "plans.technology_periods": pd.concat(
            plan.periods.assign(approach=name, date=job.dates) for name, plan in plans
        ),
    }
    summary: dict[str, float | None] = {f"{name}_cost": plan.cost for name, plan in plans}
    reason = None if result.status == "optimal" else "This is the best plan found within the time limit and gap."
    return Outcome(result.status, reason, result.gap, tables, summary | {"lower_bound": result.lower_bound}, job.known)
