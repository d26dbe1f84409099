"""The paper's plan, of the least risk index: from a case to a job, and from its result to tables."""

from dataclasses import asdict, dataclass
from datetime import date

import numpy as np
import pandas as pd

from assets.plans.attrition import exit_model
from assets.plans.case import Case
from assets.plans.common import plan_horizon
from assets.plans.grades.limits import usual_promotions
from assets.plans.grades.parameters import departments, departments_together, grades_parameters, within
from assets.plans.grades.tables import GUARANTEED, dated, limits_named, unreachable, with_range
from assets.plans.model import Outcome
from assets.plans.money.books import opening_levels
from assets.plans.money.levels import levels_table
from assets.plans.people_behind import pay_known, totals_known
from data.errors import InputError
from data.settings import ALL
from data.store.warehouse import Tables
from models import grades
from models.base import Floats, Ints
from models.estimation.people_known import NOBODY
from models.finance.costs import Levels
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
    rungs: list[str]
    dates: list[date]
    seed: int
    pay_known: dict[str, dict[str, int]]  # by segment and grade; the case's own segment is ""
    totals_known: dict[str, int]  # by target
    years_a_period: float
    is_whole: bool

    @property
    def runs(self) -> int:
        return RUNS if self.is_whole else SEGMENT_RUNS


def prepare(case: Case) -> RiskIndexJob:
    names, segments = case.settings.grade_names, departments(case)
    paid, totals = {"": pay_known(case)}, totals_known(case)
    if case.settings.plans.grades.segments == "together" and len(segments) > 1:
        if (
            size := len(segments) * len(names) * plan_horizon(case, case.settings.plans.grades.horizon)
        ) > MOST_TOGETHER:
            raise InputError(
                f"cadre.yaml, plans.grades.segments: {len(segments)} departments times grades times periods is {size:,}, more "
                f"than the limit of {MOST_TOGETHER} for planning together. Shorten the horizon, or plan them separately."
            )
        parameters = departments_together(case)
        paid |= {each: pay_known(case.within(each)) for each in segments}
        totals |= {f"output: {each}": totals_known(case.within(each))["output"] for each in segments}
        usual = {
            within(each, name): most for each in segments for name, most in usual_promotions(case.within(each)).items()
        }
    else:
        parameters, usual = grades_parameters(case), usual_promotions(case)
    return RiskIndexJob(
        parameters,
        usual,
        exit_model(case).uncertainty,
        names,
        case.period_ends(parameters.horizon),
        case.settings.seed,
        paid,
        totals,
        years_a_period=1 / case.settings.periods_a_year,
        is_whole=case.segment == ALL,
    )


def paced(job: RiskIndexJob) -> grades.Parameters:
    """The parameters within the usual promotions."""
    limited = (
        g.model_copy(update={"promotions": job.usual_promotions.get(g.name, g.promotions)})
        for g in job.parameters.grades
    )
    return job.parameters.model_copy(update={"grades": tuple(limited)})


def solve(job: RiskIndexJob) -> tuple[grades.Parameters, grades.Result, str | None]:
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
    tables = dated(_counted(tables, job), job.dates) | {"work.levels": _levels(job, tables["plans.grades"])}
    return Outcome(result.status, reason, result.gap, tables, summary, NOBODY)


def _levels(job: RiskIndexJob, plan: pd.DataFrame) -> pd.DataFrame:
    """For the ledger, which this objective has for the whole organisation alone."""
    if not job.is_whole:
        return pd.DataFrame()
    whole = plan[plan.segment == ALL] if "segment" in plan else plan
    people, payroll, hires, dismissals = (
        whole[column].to_numpy(float).reshape(len(job.dates), -1)
        for column in ("people", "cost", "hires", "dismissals")
    )
    today = [each.reshape(-1, len(job.rungs)).sum(axis=0) for each in opening_levels(job.parameters)]
    levels = Levels(
        people=np.vstack([today[0], people]),
        payroll=np.vstack([today[1], payroll]) / job.years_a_period,
        hires=hires,
        short_stays=0 * hires,
        dismissals=dismissals,
    )
    return levels_table(levels, "plan", ALL)


def _counted(tables: Tables, job: RiskIndexJob) -> Tables:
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


def _plan(job: RiskIndexJob, plan: grades.Plan, people: Ints) -> pd.DataFrame:
    """Departments planned together get their own rows, and the whole organisation their sums."""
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
    table, outcomes = simulation.table(), simulation.outcomes
    pressing = {*result.binding, *((conflict.target, conflict.period) for conflict in result.conflicts)}
    table["stated"] = True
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


def _reason(result: grades.Result, frozen: bool) -> str | None:
    if result.status == "unreachable":
        return unreachable(result.conflicts, result.shortfall or 0, result.limiting_rules, frozen)
    if result.risk == 0:
        return "Every target is met whoever resigns."
    return (
        f"Allowing more {limits_named(result.limiting_rules)} would lower the risk." if result.limiting_rules else None
    )
