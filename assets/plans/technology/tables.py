"""Solving the technology model, and its result as tables."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from assets.plans.model import Outcome
from assets.plans.technology.parameters import TechnologyJob
from models import technology
from models.arrays import ratio
from models.technology.parameters import NO_SKILL
from models.technology.result import Plan


def work(job: TechnologyJob) -> Outcome:
    result = technology.solve(job.parameters)
    plans = result.plans.items()
    actions = pd.DataFrame(
        asdict(step) | {"approach": name, "date": job.dates[step.period - 1]}
        for name, plan in plans
        for step in plan.actions
        if step.count >= 0.5
    )
    tables = {
        "plans.technology": actions.drop(columns="period", errors="ignore"),
        "plans.technology_periods": pd.concat(
            _by_working_days(plan.periods, job).assign(approach=name, date=job.dates) for name, plan in plans
        ),
        "work.tools": _passed_on(job, result.plans["integrated"]),
    }
    summary: dict[str, float | None] = {f"{name}_cost": plan.cost for name, plan in plans}
    reason = None if result.status == "optimal" else "This is the best plan found within the time limit and gap."
    return Outcome(
        result.status, reason, result.gap, tables, summary | {"lower_bound": result.lower_bound}, job.people_known
    )


def plan_alone(job: TechnologyJob) -> Outcome:
    """Only what is passed on to the other models."""
    result = technology.solve(job.parameters, compared=False)
    return Outcome(result.status, None, result.gap, {"work.tools": _passed_on(job, result.plans["integrated"])}, {})


def _by_working_days(periods: pd.DataFrame, job: TechnologyJob) -> pd.DataFrame:
    return periods.assign(required=periods.required * job.working_days, capacity=periods.capacity * job.working_days)


def _passed_on(job: TechnologyJob, plan: Plan) -> pd.DataFrame:
    """`work.tools`. People on a course are paid and do no work, so they lower the factor."""
    parameters, periods = job.parameters, plan.periods
    courses = {course.skill: course for course in parameters.courses}
    in_class, hires, starters_courses = np.zeros((3, len(periods)))
    for step in plan.actions:
        if step.action == "hire":
            hires[step.period - 1] += step.count
        if step.action == "train":
            course = courses[step.skill or ""]
            in_class[step.period - 1 : step.period - 1 + course.periods] += step.count
            if step.worker == NO_SKILL:
                starters_courses[step.period - 1] += step.count * course.cost
    # The number of hires is the grades plan's, so what a starter is taught is passed on as a cost of each.
    starters_courses *= hires.any()
    employed, unskilled = parameters.of_workers("employed"), parameters.unskilled.hire_cost
    usual_hire, usual_wage = (
        np.average(parameters.of_workers(cost), weights=employed) for cost in ("hire_cost", "wage")
    )
    columns = {
        "date": job.dates,
        "factor": ratio(periods.capacity, (periods.assigned + in_class) * job.each_today, 1),
        "cost": periods[["purchases", "upkeep", "discards", "courses"]].sum(axis=1) - starters_courses,
        "usual_cost": parameters.of_tools("owned") @ parameters.of_tools("upkeep"),
        "premium": ratio(periods.hiring.sum() + starters_courses.sum(), hires.sum(), usual_hire) - unskilled,
        "usual_premium": usual_hire - unskilled,
        "extra_wage": ratio(periods.wages, periods.people, usual_wage) - usual_wage,
    }
    return pd.DataFrame(columns)
