"""The grades plan in the pipeline."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from datetime import date

import numpy as np
import pandas as pd

from assets.plans.grades_limits import usual_promotions
from assets.plans.grades_parameters import departments, departments_together, grades_parameters, within
from assets.plans.model import Case, Model, Outcome, each_scenario
from assets.words import joined, target_name
from data.errors import InputError
from data.settings import ALL
from data.warehouse import Tables
from models import grades
from models.base import Floats, Ints
from models.grades.simulation import RUNS
from models.uncertainty import Uncertainty

GUARANTEED = 0.1  # the chance for which the paper's guarantee is quoted
SEGMENT_RUNS = 1000  # simulated futures for a department planned on its own
MOST_TOGETHER = 400  # departments times grades times periods
MOST_RULES = 5  # named in a sentence
MORE_PROMOTIONS = "This takes more promotions than the records make usual."


@dataclass(frozen=True)
class Job:
    parameters: grades.Parameters
    usual_promotions: dict[str, float]  # limits that are dropped if the targets need it
    uncertainty: Uncertainty  # by rung
    rungs: list[str]
    dates: list[date]
    seed: int
    runs: int


def cases(base: Case) -> Iterator[Case]:
    for case in each_scenario(base):
        yield case
        if case.settings.plans.grades.segments == "separately":
            yield from map(case.within, departments(case))


def prepare(case: Case) -> Job:
    case.require_exits()
    names, segments = case.settings.grade_names, departments(case)
    if case.settings.plans.grades.segments == "together" and len(segments) > 1:
        if (size := len(segments) * len(names) * case.horizon(case.settings.plans.grades.horizon)) > MOST_TOGETHER:
            raise InputError(
                f"cadre.yaml, plans.grades.segments: {len(segments)} departments times grades times periods is {size:,}, more "
                f"than the limit of {MOST_TOGETHER} for planning together. Shorten the horizon, or plan them separately."
            )
        parameters = departments_together(case)
        usual = {
            within(each, name): most for each in segments for name, most in usual_promotions(case.within(each)).items()
        }
    else:
        parameters, usual = grades_parameters(case), usual_promotions(case)
    exits = case.tables["estimates.retention"].groupby("grade").exits.sum()[names].to_numpy()
    dates, runs = case.period_ends(parameters.horizon), RUNS if case.segment == ALL else SEGMENT_RUNS
    return Job(parameters, usual, case.uncertainty(exits), names, dates, case.settings.seed, runs)


def paced(job: Job) -> grades.Parameters:
    """The parameters within the usual promotions."""
    limited = (
        g.model_copy(update={"promotions": job.usual_promotions.get(g.name, g.promotions)})
        for g in job.parameters.grades
    )
    return job.parameters.model_copy(update={"grades": tuple(limited)})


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
    return Outcome(result.status, reason, result.gap, _dated(tables, job.dates), summary)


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


MODEL = Model(
    name="grades",
    description="How many to hire and promote in each grade, so that the targets are least at risk.",
    inputs=(
        "hr.headcount",
        *(f"estimates.{name}" for name in ("retention", "wages", "productivity", "transitions", "turnover")),
    ),
    outputs=("plans.grades", "plans.promotions", "plans.risk", "plans.conflicts"),
    prepare=prepare,
    work=work,
    cases=cases,
    plot=("date", "people", "grade"),
)
