"""The least risk against growth and against attrition: Figures 9 and 10 of Jaillet, Loke and Sim, for this organisation."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

from assets.plans import grades as plan
from assets.plans.assumptions import Assumptions
from assets.plans.case import Case
from assets.plans.grades import job as grades
from assets.plans.model import Model, Outcome
from assets.plans.refusals import Skipped
from data.settings.scenarios import Scenario
from data.store.warehouse import Tables
from models.grades import solve, solve_deterministic

GROWTH_STEPS = (-0.04, -0.02, 0, 0.02, 0.04)  # a year, around the base
ATTRITION_FACTORS = (0.5, 0.75, 1, 1.25, 1.5)


@dataclass(frozen=True)
class Job:
    plan: grades.Job
    base: grades.Job
    sweep: str
    value: float


def cases(base: Case) -> Iterator[Case]:
    growth = base.settings.plans.grades.growth.headcount
    changes = [Scenario(growth=min(max(round(growth + step, 6), -0.99), 1)) for step in GROWTH_STEPS]
    for change in [*changes, *(Scenario(attrition=factor) for factor in ATTRITION_FACTORS)]:
        yield replace(base, change=change, assumed=Assumptions())


def prepare(case: Case) -> Job:
    if not case.settings.plans.grades.sweeps:
        raise Skipped("plans.grades.sweeps is off.")
    return Job(grades.prepare(case), grades.prepare(replace(case, change=Scenario())), *_point(case))


def failed(case: Case) -> Tables:
    return {"plans.sweeps": pd.DataFrame([(*_point(case), "failed")], columns=["sweep", "value", "status"])}


def _point(case: Case) -> tuple[str, float]:
    return ("attrition", case.change.attrition) if case.change.growth is None else ("growth", case.change.growth)


def work(job: Job) -> Outcome:
    """Every point has the base plan's limits. Dropping the usual promotions at hard points alone would make them look safest."""
    usual = solve_deterministic(grades.paced(job.base)) or not solve_deterministic(job.base.parameters)
    result = solve(grades.paced(job.plan) if usual else job.plan.parameters)
    binding = [target for target, _ in result.binding] + [conflict.target for conflict in result.conflicts]
    row = {
        "sweep": job.sweep,
        "value": job.value,
        "status": result.status,
        "risk": result.risk,
        "shortfall": result.shortfall,
    }
    return Outcome(
        result.status,
        None,
        result.gap,
        {"plans.sweeps": pd.DataFrame([row | {"binding": next(iter(binding), None)}])},
        {},
    )


MODEL = Model(
    name="sweeps",
    description="How the least risk of the grades plan changes with growth and with attrition, and which target binds.",
    inputs=plan.MODEL.inputs,
    outputs=("plans.sweeps",),
    prepare=prepare,
    work=work,
    cases=cases,
    part_of="grades",
    failed=failed,
)
