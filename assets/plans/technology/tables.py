"""Solving the technology model, and its result as tables."""

from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from assets.plans.model import Outcome
from assets.plans.technology.parameters import TechnologyJob
from models import technology
from models.arrays import ratio
from models.base import Floats
from models.technology.parameters import NO_SKILL
from models.technology.result import Plan

SMALLEST_SHOWN = 0.5  # under attrition, counts of people are fractions; a smaller action would round to nobody


def work(job: TechnologyJob) -> Outcome:
    result = technology.solve(job.parameters)
    tables = {
        "plans.technology": _actions_table(job, result.plans),
        "plans.technology_periods": _periods_table(job, result.plans),
        "work.tools": _tools_table(job, result.plans["integrated"]),
    }
    summary: dict[str, float | None] = {f"{approach}_cost": plan.cost for approach, plan in result.plans.items()}
    summary["lower_bound"] = result.lower_bound
    reason = None if result.status == "optimal" else "This is the best plan found within the time limit and gap."
    return Outcome(result.status, reason, result.gap, tables, summary, job.people_known)


def plan_alone(job: TechnologyJob) -> Outcome:
    """Solve for `work.tools` alone, which is all that the other models read, without the approaches to compare it with."""
    result = technology.solve(job.parameters, compared=False)
    tables = {"work.tools": _tools_table(job, result.plans["integrated"])}
    return Outcome(result.status, reason=None, gap=result.gap, tables=tables, summary={})


def _actions_table(job: TechnologyJob, plans: dict[str, Plan]) -> pd.DataFrame:
    """The rows of `plans.technology`: every approach's actions, by date."""
    rows = []
    for approach, plan in plans.items():
        for action in plan.actions:
            if action.count >= SMALLEST_SHOWN:
                rows.append(asdict(action) | {"approach": approach, "date": job.dates[action.period - 1]})
    return pd.DataFrame(rows).drop(columns="period", errors="ignore")


def _periods_table(job: TechnologyJob, plans: dict[str, Plan]) -> pd.DataFrame:
    """The rows of `plans.technology_periods`, with capacities converted from an average period to each real one."""
    return pd.concat(
        plan.periods.assign(
            required=plan.periods.required * job.working_days,
            capacity=plan.periods.capacity * job.working_days,
            approach=approach,
            date=job.dates,
        )
        for approach, plan in plans.items()
    )


@dataclass(frozen=True)
class _HiringAndTraining:
    """A plan's totals over all types of worker. Arrays are [period]."""

    hires: Floats
    people_on_courses: Floats
    starter_course_costs: Floats  # the cost of the courses that new hires with no skill take


def _hiring_and_training(job: TechnologyJob, plan: Plan) -> _HiringAndTraining:
    courses = {course.skill: course for course in job.parameters.courses}
    periods = len(plan.periods)
    hires = np.zeros(periods)
    people_on_courses = np.zeros(periods)
    starter_course_costs = np.zeros(periods)
    for step in plan.actions:
        period = step.period - 1
        if step.action == "hire":
            hires[period] += step.count
        if step.action == "train":
            course = courses[step.skill or ""]
            people_on_courses[period : period + course.periods] += step.count
            if step.worker == NO_SKILL:
                starter_course_costs[period] += step.count * course.cost
    if not hires.any():  # everyone who is trained is already in post
        starter_course_costs = np.zeros(periods)
    return _HiringAndTraining(hires, people_on_courses, starter_course_costs)


def _tools_table(job: TechnologyJob, plan: Plan) -> pd.DataFrame:
    """The rows of `work.tools`: what the plan's tools and courses mean for the other models."""
    parameters = job.parameters
    periods = plan.periods
    totals = _hiring_and_training(job, plan)

    # People on a course are paid and do no work, so they lower the factor on capacity.
    capacity_with_todays_tools = (periods.assigned + totals.people_on_courses) * job.capacity_per_person

    employed = parameters.of_workers("employed")
    usual_hire_cost = np.average(parameters.of_workers("hire_cost"), weights=employed)
    usual_wage = np.average(parameters.of_workers("wage"), weights=employed)

    # The grades plan decides the number of hires, so starters' courses are moved from the fixed cost to the cost of a hire.
    fixed_cost = periods[["purchases", "upkeep", "discards", "courses"]].sum(axis=1) - totals.starter_course_costs
    cost_of_all_hires = periods.hiring.sum() + totals.starter_course_costs.sum()
    planned_hire_cost = ratio(cost_of_all_hires, totals.hires.sum(), usual_hire_cost)
    return pd.DataFrame(
        {
            "date": job.dates,
            "factor": ratio(periods.capacity, capacity_with_todays_tools, 1),
            "cost": fixed_cost,
            "usual_cost": parameters.of_tools("owned") @ parameters.of_tools("upkeep"),
            "premium": planned_hire_cost - parameters.unskilled.hire_cost,
            "usual_premium": usual_hire_cost - parameters.unskilled.hire_cost,
            "extra_wage": ratio(periods.wages, periods.people, usual_wage) - usual_wage,
        }
    )
