"""The grades plan in the pipeline."""

from dataclasses import asdict, dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from assets.plans.grades_parameters import grades_parameters, usual_promotions
from assets.plans.model import Case, Model, Outcome
from assets.words import joined, target_name
from models import grades
from models.grades.simulation import Simulation


@dataclass(frozen=True)
class Job:
    parameters: grades.Parameters
    usual_promotions: dict[str, float]  # limits that are dropped if the targets need it
    dates: list[date]
    seed: int


def prepare(case: Case) -> Job:
    case.require_exits()
    parameters = grades_parameters(case)
    return Job(parameters, usual_promotions(case), case.period_ends(parameters.horizon), case.settings.seed)


def work(job: Job) -> Outcome:
    paced = [
        g.model_copy(update={"promotions": job.usual_promotions.get(g.name, g.promotions)})
        for g in job.parameters.grades
    ]
    parameters, remark = job.parameters.model_copy(update={"grades": tuple(paced)}), None
    result = grades.solve(parameters)
    if result.status == "unreachable" and job.usual_promotions:
        faster = grades.solve(job.parameters)
        if (faster.shortfall or 0) < (result.shortfall or 0) - 1e-6 or faster.status != "unreachable":
            parameters, result, remark = (
                job.parameters,
                faster,
                "This takes more promotions than the records make usual.",
            )
    return _outcome(replace(job, parameters=parameters), result, remark)


def _outcome(job: Job, result: grades.Result, remark: str | None) -> Outcome:
    simulation = grades.simulate(job.parameters, result.plan, seed=job.seed)
    tables = {
        "plans.grades": _plan(job, result.plan, simulation),
        "plans.promotions": _promotions(job, result.plan),
        "plans.risk": _risk(job, result, simulation),
        "plans.conflicts": pd.DataFrame(map(asdict, result.conflicts)),
    }
    dated = {
        name: frame.assign(date=[job.dates[period - 1] for period in frame.period]).drop(columns="period")
        for name, frame in tables.items()
        if len(frame)
    }
    summary = {"risk": result.risk, "risk_lower_bound": result.risk_lower_bound, "shortfall": result.shortfall}
    return Outcome(result.status, " ".join(filter(None, [_reason(result), remark])) or None, result.gap, dated, summary)


def _plan(job: Job, plan: grades.Plan, simulation: Simulation) -> pd.DataFrame:
    table = plan.table(job.parameters.names).round(6)
    low, high = np.quantile(simulation.people, [0.05, 0.95], axis=0, method="nearest").reshape(2, -1)
    # Rounding to whole people can put a tiny grade's simulated range beside its average.
    return table.assign(
        people_low=np.minimum(low, np.floor(table.people)), people_high=np.maximum(high, np.ceil(table.people))
    )


def _promotions(job: Job, plan: grades.Plan) -> pd.DataFrame:
    rows = [
        (period + 1, name, time, 1 - kept[period, time])
        for index, (name, kept) in enumerate(zip(job.parameters.names, plan.kept, strict=True))
        for period, time in np.argwhere(kept < 0.999)
        if plan.taken_out[period, index] >= 0.5
    ]
    return pd.DataFrame(rows, columns=["period", "grade", "time_in_grade", "share"])


def _risk(job: Job, result: grades.Result, simulation: Simulation) -> pd.DataFrame:
    table = simulation.table()
    pressing = {*result.binding, *((conflict.target, conflict.period) for conflict in result.conflicts)}
    table["binding"] = [row in pressing for row in zip(table.target, table.period, strict=True)]
    if on_averages := grades.solve_deterministic(job.parameters):
        compared = grades.simulate(job.parameters, on_averages, seed=job.seed)
        table["deterministic_miss_probability"] = compared.table().miss_probability
    return table


def _reason(result: grades.Result) -> str | None:
    rules = joined(
        [
            name.replace(": ", " into " if not name.startswith("dismissals") else " from ")
            for name in result.limiting_rules
        ]
    )
    if result.status != "unreachable":
        if result.risk == 0:
            return "Every target is met whoever resigns."
        return f"Allowing more {rules} would lower the risk." if rules else None
    names = joined(list(dict.fromkeys(target_name(conflict.target) for conflict in result.conflicts)))
    limits = f", given the limits on {rules}" if rules else ""
    if (result.shortfall or 0) < 1e-6:
        return f"The goals for {names} can be met on average but leave no room for chance{limits}."
    return f"The goals for {names} cannot be met{limits}. Every target would have to ease by {result.shortfall:.2%}."


MODEL = Model(
    name="grades",
    description="How many to hire and promote in each grade, so that the targets are least at risk.",
    inputs=(
        "hr.headcount",
        "estimates.retention",
        "estimates.wages",
        "estimates.productivity",
        "estimates.transitions",
    ),
    outputs=("plans.grades", "plans.promotions", "plans.risk", "plans.conflicts"),
    prepare=prepare,
    work=work,
)
