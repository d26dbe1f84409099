"""Solving the grades model, and its result as tables."""

from dataclasses import asdict
from datetime import date

import numpy as np
import pandas as pd

from assets.plans.grades.job import Job, paced
from assets.plans.model import Outcome
from data.settings import ALL
from data.store.warehouse import Tables
from data.words import joined, target_name
from models import grades
from models.base import Floats, Ints
from models.estimation.known import NOBODY

GUARANTEED = 0.1  # the chance for which the paper's guarantee is quoted
MOST_RULES = 5  # named in a sentence
MORE_PROMOTIONS = "This takes more promotions than the records make usual."


def solve(job: Job) -> tuple[grades.Parameters, grades.Result, str | None]:
    """Within the usual promotions if that can meet the targets. Returns the parameters used, and why if it could not."""
    parameters = paced(job)
    result = grades.solve(parameters)
    if (
        result.status == "unreachable"
        and any(rule.startswith("promotions") for rule in result.limiting_rules)
        and job.usual_promotions
    ):
        faster = grades.solve(job.parameters)
        if faster.status != "unreachable":
            return job.parameters, faster, MORE_PROMOTIONS
    return parameters, result, None


def work(job: Job) -> Outcome:
    parameters, result, remark = solve(job)
    factors = job.uncertainty.factors(job.runs, parameters.horizon, np.random.default_rng([job.seed, 1]))
    factors = np.tile(factors, len(parameters.grades) // len(job.rungs))
    simulation = grades.simulate(parameters, result.plan, job.runs, job.seed, factors)
    tables = {
        "plans.grades": _plan(job, result.plan, simulation.people),
        "plans.promotions": _promotions(job, result.plan),
        "plans.risk": _risk(job, parameters, result, simulation, factors),
        "plans.conflicts": pd.DataFrame(map(asdict, result.conflicts)),
    }
    summary = {"risk": result.risk, "risk_lower_bound": result.risk_lower_bound, "shortfall": result.shortfall}
    reason = " ".join(filter(None, [_reason(result, bool(parameters.hiring_freeze)), remark])) or None
    return Outcome(result.status, reason, result.gap, _dated(_counted(tables, job), job.dates), summary, NOBODY)


def _counted(tables: Tables, job: Job) -> Tables:
    """The tables with the people behind their figures of pay and output."""
    plan = tables["plans.grades"]
    segments = plan.segment.replace(ALL, "") if "segment" in plan else [""] * len(plan)
    counted = {
        "plans.grades": plan.assign(
            pay_known=[job.pay_known[each][grade] for each, grade in zip(segments, plan.grade, strict=True)]
        )
    }
    for name in ("plans.risk", "plans.conflicts"):
        if len(rows := tables[name]):
            counted[name] = rows.assign(people_known=rows.target.map(job.totals_known).fillna(NOBODY))
    return tables | counted


def _dated(tables: Tables, dates: list[date]) -> Tables:
    return {
        name: rows.assign(date=[dates[period - 1] for period in rows.period]).drop(columns="period")
        for name, rows in tables.items()
        if len(rows)
    }


def _plan(job: Job, plan: grades.Plan, people: Ints) -> pd.DataFrame:
    """Departments planned together get their own rows, and the whole organisation their sums."""
    segments = [grade.department for grade in job.parameters.grades]
    table = plan.table(job.rungs * (len(segments) // len(job.rungs)))
    if not any(segments):
        return _with_range(table, people)
    totals = (
        table.groupby(["period", "grade"], sort=False, as_index=False)
        .sum()
        .assign(segment=ALL, transfers_in=0.0, transfers_out=0.0)
    )
    by_rung = people.reshape(*people.shape[:2], -1, len(job.rungs)).sum(axis=2)
    return pd.concat(
        [_with_range(totals, by_rung), _with_range(table.assign(segment=segments * len(job.dates)), people)]
    )


def _with_range(table: pd.DataFrame, people: Ints) -> pd.DataFrame:
    table, (low, high) = table.round(6), np.quantile(people, [0.05, 0.95], axis=0, method="nearest").reshape(2, -1)
    # Rounding to whole people can put a tiny grade's simulated range beside its average.
    return table.assign(
        people_low=np.minimum(low, np.floor(table.people)), people_high=np.maximum(high, np.ceil(table.people))
    )


def _promotions(job: Job, plan: grades.Plan) -> pd.DataFrame:
    rows = [
        (grade.department, period + 1, job.rungs[index % len(job.rungs)], time, 1 - plan.kept[index][period, time])
        for index, grade in enumerate(job.parameters.grades)
        for period, time in np.argwhere(plan.kept[index] < 0.999)
        if plan.taken_out[period, index] >= 0.5
    ]
    table = pd.DataFrame(rows, columns=["segment", "period", "grade", "time_in_grade", "share"])
    return table if job.parameters.grades[0].department else table.drop(columns="segment")


def _risk(
    job: Job, parameters: grades.Parameters, result: grades.Result, simulation: grades.Simulation, factors: Floats
) -> pd.DataFrame:
    table, outcomes = simulation.table(), simulation.outcomes
    pressing = {*result.binding, *((conflict.target, conflict.period) for conflict in result.conflicts)}
    table["binding"] = [(outcome.target, outcome.period) in pressing for outcome in outcomes]
    table["guarantee"] = [result.guarantee(outcome.target, outcome.period, GUARANTEED) for outcome in outcomes]
    beyond = [(outcome.excess > margin).mean() for outcome, margin in zip(outcomes, table.guarantee, strict=True)]
    table["beyond_guarantee_probability"] = pd.Series(beyond).where(table.guarantee.notna())
    table["independent_miss_probability"] = (
        grades.simulate(parameters, result.plan, job.runs, job.seed).table().miss_probability
    )
    if result.status != "unreachable" and (on_averages := grades.solve_deterministic(parameters)):
        compared = grades.simulate(parameters, on_averages, job.runs, job.seed, factors)
        table["deterministic_miss_probability"] = compared.table().miss_probability
    return table


def _rule(name: str) -> str:
    flow, _, grade = name.partition(": ")
    return (
        flow if grade in ("", ALL) else f"{flow} {'into' if flow.startswith(('outside', 'promo')) else 'from'} {grade}"
    )


def _reason(result: grades.Result, frozen: bool) -> str | None:
    rules = joined(
        [*map(_rule, result.limiting_rules[:MOST_RULES]), *["others"] * (len(result.limiting_rules) > MOST_RULES)]
    )
    if result.status != "unreachable":
        if result.risk == 0:
            return "Every target is met whoever resigns."
        return f"Allowing more {rules} would lower the risk." if rules else None
    names = joined(list(dict.fromkeys(target_name(conflict.target) for conflict in result.conflicts)))
    limits = f", given {'the hiring freeze and ' * frozen}the limits on {rules}" if rules else ""
    if (result.shortfall or 0) < 1e-6:
        return f"The goals for {names} can be met on average but leave no room for chance{limits}."
    return f"The goals for {names} cannot be met{limits}. Every target would have to ease by {result.shortfall:.2%}."
