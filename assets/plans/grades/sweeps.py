"""Risk against growth and against attrition: Figures 9 and 10 of Jaillet, Loke and Sim, for this organisation."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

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
from models.workforce import Result
from models.workforce import solve as solve_steady

GROWTH_STEPS = (-0.04, -0.02, 0.02, 0.04)  # a year, on either side of the base
ATTRITION_FACTORS = (0.5, 0.75, 1.25, 1.5)


class Point(NamedTuple):
    sweep: str  # growth or attrition
    value: float


@dataclass(frozen=True)
class SweepJob:
    plan: grades.GradesJob
    base: risk_index.RiskIndexJob | None  # whose limits every point of the paper's plan keeps
    points: list[Point]  # the base plan is a point of both sweeps, and is solved once


def cases(base: Case) -> Iterator[Case]:
    base_growth = base.settings.plans.grades.base_growth
    growths = [min(max(round(base_growth + step, 6), -0.99), 1) for step in GROWTH_STEPS]
    changes = [Scenario(growth=growth) for growth in growths]
    changes += [Scenario(attrition=factor) for factor in ATTRITION_FACTORS]
    for change in [*changes, Scenario()]:
        yield replace(base, change=change, assumed=Assumptions())


def prepare(case: Case) -> SweepJob:
    if not case.settings.plans.grades.sweeps:
        raise Skipped("plans.grades.sweeps is off.")
    plan = grades.prepare(case, with_departments=False)
    base = None if isinstance(plan, steady.SteadyJob) else risk_index.prepare(replace(case, change=Scenario()))
    return SweepJob(plan, base, _points(case))


def failed(case: Case) -> Tables:
    return {"plans.sweeps": pd.DataFrame(_points(case)).assign(status="failed")}


def _points(case: Case) -> list[Point]:
    if case.change.growth is not None:
        return [Point("growth", case.change.growth)]
    attrition = Point("attrition", float(case.changes.attrition(1)[0, 0]))
    if case.change == Scenario():
        return [Point("growth", round(case.settings.plans.grades.base_growth, 6)), attrition]
    return [attrition]


def work(job: SweepJob) -> Outcome:
    if isinstance(job.plan, steady.SteadyJob):
        figures = _steady(job.plan)
    else:
        figures = _least_risk(job.plan, job.base or job.plan)
    rows = pd.DataFrame([figures | point._asdict() for point in job.points])
    return Outcome(figures["status"], None, None, {"plans.sweeps": rows}, {})


def _steady(job: steady.SteadyJob) -> dict[str, Any]:
    result = solve_steady(job.organisation, job.seed)
    return {
        "risk": steady_risks.risk_index(result),
        "shortfall": result.easing.shortfall,
        "miss_probability": result.highest_chance,
        "replanned_miss_probability": result.organisation.highest_miss_chance(result.replanned.chances),
        "status": result.status,
        "binding": _nearest_target(result),
    }


def _nearest_target(result: Result) -> str | None:
    """Of the targets that the plan aims at, the one that comes nearest to being missed, in standard deviations."""
    organisation = result.organisation
    excess = result.plan.futures.excess
    scores = (excess.mean(axis=2) / (excess.std(axis=2) + 1e-9)).max(axis=1)
    candidates = [
        (score, target.name)
        for score, target, is_aimed_at in zip(scores, organisation.targets, organisation.is_aimed_at, strict=True)
        if is_aimed_at
    ]
    return max(candidates)[1] if candidates else None


def _least_risk(job: risk_index.RiskIndexJob, base: risk_index.RiskIndexJob) -> dict[str, Any]:
    """Every point has the base plan's limits. Dropping the usual promotions at hard points alone would make them look safest."""
    usual_is_enough = solve_deterministic(risk_index.within_usual_promotions(base))
    keeps_usual_promotions = usual_is_enough or not solve_deterministic(base.parameters)
    result = solve(risk_index.within_usual_promotions(job) if keeps_usual_promotions else job.parameters)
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
