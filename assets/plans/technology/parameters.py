"""From estimates and settings to the technology model's parameters."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import cvxpy as cp
import numpy as np
import pandas as pd
from scipy.special import ndtri

from assets.plans.attrition import frontline_attrition_factors, frontline_turnover
from assets.plans.case import Case, cached_across_scenarios
from assets.plans.common import coming_demand, discount_factor, plan_horizon
from assets.plans.refusals import Skipped, require_min_group_size
from data.errors import InputError, suggestion
from data.inputs.catalogue import catalogue_skills
from data.inputs.reading.names import comparison_key, split_list
from data.settings.technology import SkillCosts, TechnologyPlan
from models import technology
from models.base import Floats
from models.estimation.people_known import NOBODY, fewest_people_known, people_behind_total

STATED_COSTS = ("hire_cost", "exit_cost", "assignment_cost")  # a worker's costs that are never estimated
MOST_ATTRITION = 0.95  # the cap on the chance of leaving in a period

SkillNames = dict[str, str]  # the catalogue's spelling of each skill that a tool needs, by the skill's `plain` name


@dataclass(frozen=True)
class TechnologyJob:
    parameters: technology.Parameters  # for a period with the average number of working days
    dates: list[date]
    people_known: int
    capacity_per_person: float  # with today's tools
    working_days: Floats  # relative to the average period's, as [period]


def prepare(case: Case) -> TechnologyJob:
    plan = case.settings.plans.technology
    catalogue = case.tables["work.catalogue"]
    worker_types = case.tables["estimates.skills"]
    if plan is None or not (catalogue.kind == "tool").any():
        raise Skipped(
            "Give a catalogue of tools in technology.files, and plans.technology with hire_cost and exit_cost."
        )
    if worker_types.empty:
        raise Skipped(
            "Nobody in the records has a skill that the catalogue names. Name people.columns.skills, and match the spelling."
        )
    pay_known = int(case.tables["estimates.skill_wages"].people.to_numpy().max(initial=NOBODY))
    require_min_group_size(case, pay_known, "with the catalogue's skills")

    skill_names = catalogue_skills(catalogue)
    periods_a_year = case.settings.periods_a_year
    horizon = plan_horizon(case, plan.horizon)
    forecast = coming_demand(case, horizon)
    required = _required_capacity(case, plan, forecast)
    within_horizon = required[:horizon]
    following_year = required[horizon : horizon + periods_a_year]
    rated_capacity = _rated_capacity_per_person(case)
    scale = _capacity_scale(case, rated_capacity)
    attrition = _attrition(case, horizon)

    parameters = technology.Parameters.model_validate(
        {
            "attrition": attrition.tolist() if attrition.any() else (),
            "keep_purchases": True,
            # Tools are kept for the following year, but none is bought for it.
            "closing_capacity": min(following_year.max(), within_horizon.max()),
            "discount": discount_factor(case, plan, periods_a_year),
            "demand": within_horizon.tolist(),
            "technologies": _technologies(catalogue, skill_names, scale),
            "courses": _courses(catalogue, skill_names),
            "staff": [{"skills": split_list(row.skills), "employed": row.people} for row in worker_types.itertuples()],
            "time_limit": plan.time_limit,
            "gap": plan.gap,
            **_worker_costs(case, plan, skill_names),
        }
    )
    return TechnologyJob(
        parameters=parameters,
        dates=case.period_ends(horizon),
        people_known=fewest_people_known(pay_known, _output_known(case)),
        capacity_per_person=rated_capacity * scale,
        working_days=forecast.working_days.to_numpy()[:horizon],
    )


def _required_capacity(case: Case, plan: TechnologyPlan, forecast: pd.DataFrame) -> Floats:
    """The capacity that meets demand with the chance that the service level states, as [period].

    Demand is lognormal, so with z the standard normal quantile of the service level and v the coefficient of variation:

        required = mean * exp(z * sigma - sigma^2 / 2) / working days,  where sigma^2 = log(1 + v^2)

    The first period's v serves for all, because the plan is redone each period, as the hiring plan is.
    """
    sigma = np.sqrt(np.log1p(forecast.variation.iloc[0] ** 2))
    service_level = case.assumed.note("service level", plan.service_level, plan.source("service_level"))
    quantile_over_mean = np.exp(ndtri(service_level) * sigma - sigma**2 / 2)
    return (forecast["mean"] * quantile_over_mean / forecast.working_days).to_numpy()


def _attrition(case: Case, horizon: int) -> Floats:
    """The scenario's chance of leaving the frontline, as [period]. It is 0 where there is no forecast of exits."""
    has_forecast = len(case.tables["work.exit_model"]) > 0
    turnover = frontline_turnover(case)[:horizon] if has_forecast else np.zeros(horizon)
    attrition = np.minimum(turnover * frontline_attrition_factors(case, horizon), MOST_ATTRITION)
    case.assumed.note("chance of leaving the frontline in a period", float(attrition.mean()), "estimated", NOBODY)
    return attrition


def _catalogue_entries(catalogue: pd.DataFrame, kind: str) -> list[dict[Any, Any]]:
    return catalogue[catalogue.kind == kind].to_dict("records")


def _skills_needed(tool: dict[str, Any], skill_names: SkillNames) -> list[str]:
    return [skill_names[comparison_key(skill)] for skill in split_list(tool["skills"])]


def _technologies(catalogue: pd.DataFrame, skill_names: SkillNames, scale: float) -> list[dict[str, Any]]:
    """The catalogue's tools as the model takes them, with their capacities multiplied by `scale`."""
    return [
        {
            "name": tool["name"],
            "upkeep": tool["upkeep"],
            "discard_cost": tool["discard_cost"],
            "owned": tool["owned"],
            "capacity": tool["capacity"] * scale,
            "skills": _skills_needed(tool, skill_names),
            "purchase_cost": tool["cost"],
        }
        for tool in _catalogue_entries(catalogue, "tool")
    ]


def _courses(catalogue: pd.DataFrame, skill_names: SkillNames) -> list[dict[str, Any]]:
    """The catalogue's courses as the model takes them, less any that teach a skill that no tool needs."""
    courses = []
    for course in _catalogue_entries(catalogue, "course"):
        skill = comparison_key(course["skills"])
        if skill in skill_names:
            courses.append({"skill": skill_names[skill], "periods": course["periods"], "cost": course["cost"]})
    return courses


@cached_across_scenarios()
def _rated_capacity_per_person(case: Case) -> float:
    """The catalogue's capacity for each person who runs a tool, with today's people on the best of today's tools.

    A linear programme assigns the people to the tools so as to give the most capacity. If nobody can run a tool that is owned,
    the result is the smallest capacity in the catalogue.
    """
    catalogue = case.tables["work.catalogue"]
    worker_types = case.tables["estimates.skills"]
    tools = _catalogue_entries(catalogue, "tool")
    skill_names = catalogue_skills(catalogue)
    skills_needed = [set(_skills_needed(tool, skill_names)) for tool in tools]
    skills_held = [set(split_list(skills)) for skills in worker_types.skills]
    can_run = np.array([[needed <= held for needed in skills_needed] for held in skills_held])  # [worker type, tool]
    capacity = np.array([tool["capacity"] for tool in tools], float)
    owned = np.array([tool["owned"] for tool in tools], float)

    assigned = cp.Variable(can_run.shape, nonneg=True)
    constraints = [
        assigned <= np.where(can_run, worker_types.people.sum(), 0),  # nobody runs a tool without its skills
        assigned.sum(axis=0) <= owned,  # a tool takes one person
        assigned.sum(axis=1) <= worker_types.people.to_numpy(),  # a person takes one tool
    ]
    total_capacity = cp.Problem(cp.Maximize(assigned.sum(axis=0) @ capacity), constraints).solve(solver=cp.HIGHS)
    if total_capacity > 0:
        return float(total_capacity / np.asarray(assigned.value).sum())
    return float(capacity.min())


def _output_known(case: Case) -> int:
    """The count of people behind the frontline's recorded output."""
    levels = case.tables["estimates.learning"]
    return people_behind_total(levels.people, levels.output_known)


def _capacity_scale(case: Case, rated_capacity: float) -> float:
    """The factor that brings the catalogue's capacities to what people really do.

    It is a person's recorded output over `rated_capacity`, which allows for both part-time work and learning. With no output
    on record it is the mean share of full time, which allows for part-time work alone.
    """
    levels = case.tables["estimates.learning"].dropna(subset="capacity")
    if levels.people.sum() and levels.capacity.any():
        scale = float(np.average(levels.capacity, weights=levels.people)) / rated_capacity
        people_known = _output_known(case)
    else:
        worker_types = case.tables["estimates.skills"]
        scale = float(worker_types.fte.sum() / worker_types.people.sum())
        people_known = NOBODY
    return case.assumed.note("what a person does, over their tool's capacity", scale, "estimated", people_known)


def _worker_costs(case: Case, plan: TechnologyPlan, skill_names: SkillNames) -> dict[str, Any]:
    """The model's `unskilled` and `skills`: what a worker with no skill costs, and what each skill adds to that."""
    stated_costs = {}
    for skill, costs in plan.skills.items():
        if comparison_key(skill) not in skill_names:
            hint = suggestion(skill, skill_names.values())
            raise InputError(f'cadre.yaml, plans.technology.skills: no tool needs "{skill}". {hint}')
        stated_costs[skill_names[comparison_key(skill)]] = costs
    # The row with no skill is the pay of an unskilled worker.
    wage_rows = {row.skill: row for row in case.tables["estimates.skill_wages"].itertuples()}
    if plan.wage is None and not wage_rows:
        raise Skipped("Pay is not known. Name people.columns.salary, or give plans.technology.wage.")

    unskilled = _noted_costs(case, "a worker with no skill", plan, wage_rows.get(None))
    skills = {}
    for skill in skill_names.values():
        costs = stated_costs.get(skill, SkillCosts())
        skills[skill] = _noted_costs(case, f"the skill {skill} adds", costs, wage_rows.get(skill))
    return {"unskilled": unskilled, "skills": skills}


def _noted_costs(case: Case, label: str, stated: SkillCosts, wage_row: Any) -> dict[str, float]:
    """The costs of one skill, or of a worker with none, each noted as an assumption under `label`.

    `wage_row` is the matching row of `estimates.skill_wages`, or None. It gives the wage unless the settings state one.
    """
    costs = {}
    for name in STATED_COSTS:
        costs[name] = getattr(stated, name)
        case.assumed.note(f"{label}: {name.replace('_', ' ')}", costs[name], stated.source(name))

    if wage_row and wage_row.people:
        fallback_wage = float(wage_row.wage)
        source = "estimated"
    else:
        fallback_wage = 0.0
        source = "default"
    pay_known = wage_row.pay_known if wage_row else None
    pay_factor = case.changes.pay(1)
    wage = case.assumed.choose(f"{label}: pay a period", stated.wage, fallback_wage, source, pay_known)
    return costs | {"wage": pay_factor * wage}
