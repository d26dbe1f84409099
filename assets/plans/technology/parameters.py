"""From estimates and settings to the technology model's parameters."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import cvxpy as cp
import numpy as np
import pandas as pd
from scipy.special import ndtri

from assets.plans.attrition import frontline_attrition, frontline_turnover
from assets.plans.case import Case, remembered
from assets.plans.common import coming_demand, discount_factor, plan_horizon
from assets.plans.refusals import Skipped, require_crowd
from data.errors import InputError, suggestion
from data.inputs.catalogue import catalogue_skills
from data.inputs.reading.names import plain, split_list
from data.settings.technology import SkillCosts, TechnologyPlan
from models import technology
from models.base import Floats
from models.estimation.people_known import NOBODY, behind_total, fewest

COSTS = ("hire_cost", "exit_cost", "assignment_cost")


@dataclass(frozen=True)
class TechnologyJob:
    parameters: technology.Parameters
    dates: list[date]
    people_known: int
    each_today: float  # the capacity of one person with today's tools
    working_days: Floats  # [period] over the average; the parameters are for an average period


def prepare(case: Case) -> TechnologyJob:
    plan, catalogue, types = (
        case.settings.plans.technology,
        case.tables["work.catalogue"],
        case.tables["estimates.skills"],
    )
    if plan is None or not (catalogue.kind == "tool").any():
        raise Skipped(
            "Give a catalogue of tools in technology.files, and plans.technology with hire_cost and exit_cost."
        )
    if types.empty:
        raise Skipped(
            "Nobody in the records has a skill that the catalogue names. Name people.columns.skills, and match the spelling."
        )
    paid = int(case.tables["estimates.skill_wages"].people.to_numpy().max(initial=NOBODY))
    require_crowd(case, paid, "with the catalogue's skills")
    known, horizon = catalogue_skills(catalogue), plan_horizon(case, plan.horizon)
    forecast, yearly = coming_demand(case, horizon), case.settings.periods_a_year
    sigma = np.sqrt(np.log1p(forecast.variation.iloc[0] ** 2))  # the plan is redone each period, as the hiring plan is
    level = case.assumed.note("service level", plan.service_level, plan.source("service_level"))
    tools, courses = (catalogue[catalogue.kind == kind].to_dict("records") for kind in ("tool", "course"))
    required = (forecast["mean"] * np.exp(ndtri(level) * sigma - sigma**2 / 2) / forecast.working_days).to_numpy()
    today = _todays_capacity(case)
    scale = _scale(case, types, today)
    turnover = frontline_turnover(case)[:horizon] if len(case.tables["work.exit_model"]) else np.zeros(horizon)
    attrition = np.minimum(turnover * frontline_attrition(case, horizon), 0.95)
    case.assumed.note("chance of leaving the frontline in a period", float(attrition.mean()), "estimated", NOBODY)
    parameters = {
        "attrition": attrition.tolist() if attrition.any() else (),
        "keep_purchases": True,
        # Tools are kept for the following year, but none is bought for it.
        "closing_capacity": min(required[horizon : horizon + yearly].max(), required[:horizon].max()),
        "discount": discount_factor(case, plan, case.settings.periods_a_year),
        "demand": required[:horizon].tolist(),
        "technologies": [
            {key: tool[key] for key in ("name", "upkeep", "discard_cost", "owned")}
            | {"capacity": tool["capacity"] * scale}
            | {"skills": [known[plain(skill)] for skill in split_list(tool["skills"])], "purchase_cost": tool["cost"]}
            for tool in tools
        ],
        "courses": [
            {"skill": known[plain(course["skills"])], "periods": course["periods"], "cost": course["cost"]}
            for course in courses
            if plain(course["skills"]) in known
        ],
        "staff": [{"skills": split_list(row.skills), "employed": row.people} for row in types.itertuples()],
        "time_limit": plan.time_limit,
        "gap": plan.gap,
    }
    checked = technology.Parameters.model_validate(parameters | _worker_costs(case, plan, known))
    return TechnologyJob(
        checked,
        case.period_ends(horizon),
        fewest(paid, _measured(case)),
        today * scale,
        forecast.working_days.to_numpy()[:horizon],
    )


@remembered()
def _todays_capacity(case: Case) -> float:
    """The catalogue's capacity for each person who runs a tool, with today's people on the best of today's tools."""
    catalogue, types = case.tables["work.catalogue"], case.tables["estimates.skills"]
    tools, known = catalogue[catalogue.kind == "tool"].to_dict("records"), catalogue_skills(catalogue)
    needs = [{known[plain(skill)] for skill in split_list(tool["skills"])} for tool in tools]
    able = np.array([[need <= set(split_list(skills)) for need in needs] for skills in types.skills])
    capacity, owned = (np.array([tool[key] for tool in tools], float) for key in ("capacity", "owned"))
    running = cp.Variable(able.shape, nonneg=True)
    limits = [
        running <= able * types.people.sum(),
        running.sum(axis=0) <= owned,
        running.sum(axis=1) <= types.people.to_numpy(),
    ]
    total = cp.Problem(cp.Maximize(running.sum(axis=0) @ capacity), limits).solve(solver=cp.HIGHS)
    return float(total / np.asarray(running.value).sum()) if total > 0 else float(capacity.min())


def _measured(case: Case) -> int:
    levels = case.tables["estimates.learning"]
    return behind_total(levels.people, levels.output_known)


def _scale(case: Case, types: pd.DataFrame, today: float) -> float:
    """On the catalogue's capacities. Recorded output takes in part-time work and learning; without it, part time is known."""
    levels = case.tables["estimates.learning"].dropna(subset="capacity")
    if levels.people.sum() and levels.capacity.any():
        scale, known = float(np.average(levels.capacity, weights=levels.people)) / today, _measured(case)
    else:
        scale, known = float(types.fte.sum() / types.people.sum()), NOBODY
    return case.assumed.note("what a person does, over their tool's capacity", scale, "estimated", known)


def _worker_costs(case: Case, plan: TechnologyPlan, known: dict[str, str]) -> dict[str, Any]:
    for skill in plan.skills:
        if plain(skill) not in known:
            raise InputError(
                f'cadre.yaml, plans.technology.skills: no tool needs "{skill}". {suggestion(skill, known.values())}'
            )
    stated = {known[plain(skill)]: costs for skill, costs in plan.skills.items()}
    wages = {row.skill: row for row in case.tables["estimates.skill_wages"].itertuples()}
    if plan.wage is None and not wages:
        raise Skipped("Pay is not known. Name people.columns.salary, or give plans.technology.wage.")

    def costs(skill: str | None, given: SkillCosts) -> dict[str, float]:
        label, estimate = f"the skill {skill} adds" if skill else "a worker with no skill", wages.get(skill)
        known_wage = (float(estimate.wage), "estimated") if estimate and estimate.people else (0.0, "default")
        once = {
            name: case.assumed.note(f"{label}: {name.replace('_', ' ')}", getattr(given, name), given.source(name))
            for name in COSTS
        }
        return once | {
            "wage": case.changes.pay(1)
            * case.assumed.choose(f"{label}: pay a period", given.wage, *known_wage, estimate and estimate.pay_known)
        }

    return {
        "unskilled": costs(None, plan),
        "skills": {skill: costs(skill, stated.get(skill, SkillCosts())) for skill in known.values()},
    }
