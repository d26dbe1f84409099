"""The paper's plan, of the least risk index: from a case to a job, and from its result to tables."""

from dataclasses import asdict, dataclass
from datetime import date

import numpy as np
import pandas as pd

from assets.plans.attrition import exit_model
from assets.plans.case import Case
from assets.plans.common import plan_horizon
from assets.plans.grades.limits import usual_promotions
from assets.plans.grades.parameters import departments, departments_together, grades_parameters, qualified_grade
from assets.plans.grades.tables import GUARANTEED, dated, limits_named, unreachable_sentence, with_range
from assets.plans.model import Outcome
from assets.plans.money.books import opening_people_and_payroll
from assets.plans.money.levels import levels_table
from assets.plans.people_behind import pay_known, people_behind_totals
from data.errors import InputError
from data.settings import ALL
from data.store.warehouse import Tables
from models import grades
from models.base import Floats, Ints
from models.estimation.people_known import NOBODY
from models.finance.costs import PlanLevels
from models.grades.simulation import RUNS
from models.uncertainty import Uncertainty

MORE_PROMOTIONS = "This takes more promotions than the records make usual."
SEGMENT_RUNS = 1000  # simulated futures for a department planned on its own
MOST_TOGETHER = 400  # departments times grades times periods


@dataclass(frozen=True)
class RiskIndexJob:
    parameters: grades.Parameters
    usual_promotions: dict[str, float]  # limits that are dropped if the targets need it
    uncertainty: Uncertainty  # by rung
    rungs: list[str]  # the organisation's grades; departments that are planned together each have a copy of them
    dates: list[date]
    seed: int
    pay_known: dict[str, dict[str, int]]  # by segment and grade; the case's own segment is ""
    people_known_by_target: dict[str, int]  # by target
    years_a_period: float
    is_whole: bool

    @property
    def runs(self) -> int:
        return RUNS if self.is_whole else SEGMENT_RUNS


def prepare(case: Case) -> RiskIndexJob:
    segments = departments(case)
    pay_known_by_segment = {"": pay_known(case)}
    people_known_by_target = dict(people_behind_totals(case))
    if case.settings.plans.grades.segments == "together" and len(segments) > 1:
        _require_small_enough(case, len(segments))
        parameters = departments_together(case)
        promotion_limits = {}
        for segment in segments:
            part = case.within(segment)
            pay_known_by_segment[segment] = pay_known(part)
            people_known_by_target[f"output: {segment}"] = people_behind_totals(part)["output"]
            for name, most in usual_promotions(part).items():
                promotion_limits[qualified_grade(segment, name)] = most
    else:
        parameters = grades_parameters(case)
        promotion_limits = usual_promotions(case)
    return RiskIndexJob(
        parameters=parameters,
        usual_promotions=promotion_limits,
        uncertainty=exit_model(case).uncertainty,
        rungs=case.settings.grade_names,
        dates=case.period_ends(parameters.horizon),
        seed=case.settings.seed,
        pay_known=pay_known_by_segment,
        people_known_by_target=people_known_by_target,
        years_a_period=1 / case.settings.periods_a_year,
        is_whole=case.segment == ALL,
    )


def _require_small_enough(case: Case, department_count: int) -> None:
    horizon = plan_horizon(case, case.settings.plans.grades.horizon)
    size = department_count * len(case.settings.grade_names) * horizon
    if size > MOST_TOGETHER:
        raise InputError(
            f"cadre.yaml, plans.grades.segments: {department_count} departments times grades times periods is {size:,}, more "
            f"than the limit of {MOST_TOGETHER} for planning together. Shorten the horizon, or plan them separately."
        )


def within_usual_promotions(job: RiskIndexJob) -> grades.Parameters:
    """The job's parameters, with promotions limited to the most on record."""
    limited = tuple(
        grade.model_copy(update={"promotions": job.usual_promotions.get(grade.name, grade.promotions)})
        for grade in job.parameters.grades
    )
    return job.parameters.model_copy(update={"grades": limited})


def solve(job: RiskIndexJob) -> tuple[grades.Parameters, grades.Result, str | None]:
    """Solve within the usual promotions, or without that limit if only then can the targets be met.

    Returns the parameters that were used, the result, and a remark if the limit was dropped.
    """
    parameters = within_usual_promotions(job)
    result = grades.solve(parameters)
    is_held_by_promotions = any(rule.startswith("promotions") for rule in result.limiting_rules)
    if result.status == "unreachable" and is_held_by_promotions and job.usual_promotions:
        faster = grades.solve(job.parameters)
        if faster.status != "unreachable":
            return job.parameters, faster, MORE_PROMOTIONS
    return parameters, result, None


def work(job: RiskIndexJob) -> Outcome:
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
    tables = dated(_with_people_known(tables, job), job.dates) | {"work.levels": _levels(job, tables["plans.grades"])}
    return Outcome(result.status, reason, result.gap, tables, summary, NOBODY)


def _levels(job: RiskIndexJob, plan: pd.DataFrame) -> pd.DataFrame:
    """The rows of `work.levels` for the ledger, which this objective has for the whole organisation alone."""
    if not job.is_whole:
        return pd.DataFrame()
    whole = plan[plan.segment == ALL] if "segment" in plan else plan

    def by_period(column: str) -> Floats:
        return whole[column].to_numpy(float).reshape(len(job.dates), -1)

    def by_rung(by_grade: Floats) -> Floats:
        return by_grade.reshape(-1, len(job.rungs)).sum(axis=0)

    opening_people, opening_payroll = opening_people_and_payroll(job.parameters)
    hires = by_period("hires")
    levels = PlanLevels(
        people=np.vstack([by_rung(opening_people), by_period("people")]),
        payroll=np.vstack([by_rung(opening_payroll), by_period("cost")]) / job.years_a_period,
        hires=hires,
        short_stays=np.zeros_like(hires),
        dismissals=by_period("dismissals"),
    )
    return levels_table(levels, "plan", ALL)


def _with_people_known(tables: Tables, job: RiskIndexJob) -> Tables:
    """The tables, with the number of people behind their figures of pay and output."""
    plan = tables["plans.grades"]
    segments = plan.segment.replace(ALL, "") if "segment" in plan else [""] * len(plan)
    counts = [job.pay_known[segment][grade] for segment, grade in zip(segments, plan.grade, strict=True)]
    changed = {"plans.grades": plan.assign(pay_known=counts)}
    for name in ("plans.risk", "plans.conflicts"):
        rows = tables[name]
        if len(rows):
            changed[name] = rows.assign(people_known=rows.target.map(job.people_known_by_target).fillna(NOBODY))
    return tables | changed


def _plan(job: RiskIndexJob, plan: grades.Plan, people: Ints) -> pd.DataFrame:
    """The rows of `plans.grades`. Departments planned together get their own rows, and the whole organisation their sums."""
    segments = [grade.department for grade in job.parameters.grades]
    table = plan.table(job.rungs * (len(segments) // len(job.rungs)))
    if not any(segments):
        return with_range(table, people)
    totals = (
        table.groupby(["period", "grade"], sort=False, as_index=False)
        .sum()
        .assign(segment=ALL, transfers_in=0.0, transfers_out=0.0)
    )
    by_rung = people.reshape(*people.shape[:2], -1, len(job.rungs)).sum(axis=2)
    return pd.concat([with_range(totals, by_rung), with_range(table.assign(segment=segments * len(job.dates)), people)])


def _promotions(job: RiskIndexJob, plan: grades.Plan) -> pd.DataFrame:
    """The rows of `plans.promotions`: the share of each cohort that is taken out of its grade."""
    rows = [
        (grade.department, period + 1, job.rungs[index % len(job.rungs)], time, 1 - plan.kept[index][period, time])
        for index, grade in enumerate(job.parameters.grades)
        for period, time in np.argwhere(plan.kept[index] < 0.999)
        if plan.taken_out[period, index] >= 0.5
    ]
    table = pd.DataFrame(rows, columns=["segment", "period", "grade", "time_in_grade", "share"])
    return table if job.parameters.grades[0].department else table.drop(columns="segment")


def _risk(
    job: RiskIndexJob,
    parameters: grades.Parameters,
    result: grades.Result,
    simulation: grades.Simulation,
    factors: Floats,
) -> pd.DataFrame:
    """The rows of `plans.risk`."""
    table = simulation.table()
    outcomes = simulation.outcomes
    pressing = {*result.binding, *((conflict.target, conflict.period) for conflict in result.conflicts)}
    table["stated"] = True
    table["binding"] = [(outcome.target, outcome.period) in pressing for outcome in outcomes]
    table["guarantee"] = [result.guarantee(outcome.target, outcome.period, GUARANTEED) for outcome in outcomes]
    beyond = [(outcome.excess > margin).mean() for outcome, margin in zip(outcomes, table.guarantee, strict=True)]
    table["beyond_guarantee_probability"] = pd.Series(beyond).where(table.guarantee.notna())
    table["independent_miss_probability"] = (
        grades.simulate(parameters, result.plan, job.runs, job.seed).table().miss_probability
    )
    on_averages = None if result.status == "unreachable" else grades.solve_deterministic(parameters)
    if on_averages:
        compared = grades.simulate(parameters, on_averages, job.runs, job.seed, factors)
        table["deterministic_miss_probability"] = compared.table().miss_probability
    return table


def _reason(result: grades.Result, frozen: bool) -> str | None:
    if result.status == "unreachable":
        return unreachable_sentence(result.conflicts, result.shortfall or 0, result.limiting_rules, frozen)
    if result.risk == 0:
        return "Every target is met whoever resigns."
    if result.limiting_rules:
        return f"Allowing more {limits_named(result.limiting_rules)} would lower the risk."
    return None
