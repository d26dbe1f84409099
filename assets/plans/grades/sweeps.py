"""Risk against growth and against attrition: Figures 9 and 10 of Jaillet, Loke and Sim, for this organisation."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import pandas as pd

from assets.plans import grades
from assets.plans.assumptions import Assumptions
from assets.plans.case import Case
from assets.plans.grades import risk_index, steady, steady_risks
from assets.plans.model import Model, Outcome
from assets.plans.refusals import Skipped
from data.settings.scenarios import Scenario
from data.store.warehouse import Tables
from models.grades import solve, solve_deterministic
from models.workforce import solve as solve_steady

GROWTH_STEPS = (-0.04, -0.02, 0, 0.02, 0.04)  # a year, around the base
ATTRITION_FACTORS = (0.5, 0.75, 1, 1.25, 1.5)


@dataclass(frozen=True)
class SweepJob:
    plan: grades.GradesJob
    base: risk_index.RiskIndexJob | None  # whose limits every point of the paper's plan keeps
    sweep: str
    value: float


def cases(base: Case) -> Iterator[Case]:
    growth = base.settings.plans.grades.base_growth
    changes = [Scenario(growth=min(max(round(growth + step, 6), -0.99), 1)) for step in GROWTH_STEPS]
    for change in [*changes, *(Scenario(attrition=factor) for factor in ATTRITION_FACTORS)]:
        yield replace(base, change=change, assumed=Assumptions())


def prepare(case: Case) -> SweepJob:
    plan = case.settings.plans.grades
    if not plan.sweeps:
        raise Skipped("plans.grades.sweeps is off.")
    point = grades.prepare(case, with_departments=False)
    base = None if isinstance(point, steady.SteadyJob) else risk_index.prepare(replace(case, change=Scenario()))
    return SweepJob(point, base, *_point(case))


def failed(case: Case) -> Tables:
    return {"plans.sweeps": pd.DataFrame([(*_point(case), "failed")], columns=["sweep", "value", "status"])}


def _point(case: Case) -> tuple[str, float]:
    if case.change.growth is None:
        return "attrition", float(case.changes.attrition(1)[0, 0])
    return "growth", case.change.growth


def work(job: SweepJob) -> Outcome:
    row = _steady(job.plan) if isinstance(job.plan, steady.SteadyJob) else _least_risk(job.plan, job.base or job.plan)
    return Outcome(
        row["status"], None, None, {"plans.sweeps": pd.DataFrame([row | {"sweep": job.sweep, "value": job.value}])}, {}
    )


def _steady(job: steady.SteadyJob) -> dict[str, Any]:
    result = solve_steady(job.organisation, job.seed)
    organisation, targets = result.organisation, result.organisation.targets
    nearest = (result.plan.futures.excess.mean(axis=2) / (result.plan.futures.excess.std(axis=2) + 1e-9)).max(axis=1)
    stated = list(compress(zip(nearest, (target.name for target in targets), strict=True), organisation.aimed_at))
    figures = {
        "risk": steady_risks.risk_index(result),
        "shortfall": result.easing.shortfall,
        "miss_probability": result.highest_chance,
        "replanned_miss_probability": organisation.highest(result.replanned.chances),
    }
    return figures | {"status": result.status, "binding": max(stated)[1] if stated else None}


def _least_risk(job: risk_index.RiskIndexJob, base: risk_index.RiskIndexJob) -> dict[str, Any]:
    """Every point has the base plan's limits. Dropping the usual promotions at hard points alone would make them look safest."""
    usual = solve_deterministic(risk_index.paced(base)) or not solve_deterministic(base.parameters)
    result = solve(risk_index.paced(job) if usual else job.parameters)
    binding = [target for target, _ in result.binding] + [conflict.target for conflict in result.conflicts]
    return {
        "status": result.status,
        "risk": result.risk,
        "shortfall": result.shortfall,
        "binding": next(iter(binding), None),
    }


MODEL = Model(
    name="sweeps",
    description="How the risk of the grades plan changes with growth and with attrition, and which target binds.",
    inputs=grades.MODEL.inputs,
    outputs=("plans.sweeps",),
    prepare=prepare,
    work=work,
    cases=cases,
    part_of="grades",
    failed=failed,
)
