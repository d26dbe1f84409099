"""From estimates and settings to the technology model's parameters."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
from scipy.special import ndtri

from assets.plans.case import Case
from assets.plans.common import coming_demand, discount_factor, plan_horizon
from assets.plans.refusals import Skipped, require_crowd
from data.errors import InputError, suggestion
from data.inputs.catalogue import catalogue_skills
from data.inputs.reading.names import plain, split_list
from data.settings.technology import SkillCosts, TechnologyPlan
from models import technology
from models.estimation.known import NOBODY

COSTS = ("hire_cost", "exit_cost", "assignment_cost")


@dataclass(frozen=True)
class Job:
    parameters: technology.Parameters
    dates: list[date]
    known: int


def prepare(case: Case) -> Job:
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
    forecast = coming_demand(case).head(horizon)
    sigma = np.sqrt(np.log1p(forecast.variation**2))
    level = case.assumed.note("service level", plan.service_level, plan.source("service_level"))
    tools, courses = (catalogue[catalogue.kind == kind].to_dict("records") for kind in ("tool", "course"))
    parameters = {
        "discount": discount_factor(case, plan, case.settings.periods_a_year),
        "demand": (forecast["mean"] * np.exp(ndtri(level) * sigma - sigma**2 / 2)).tolist(),
        "technologies": [
            {key: tool[key] for key in ("name", "capacity", "upkeep", "discard_cost", "owned")}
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
    return Job(
        technology.Parameters.model_validate(parameters | _worker_costs(case, plan, known)),
        case.period_ends(horizon),
        paid,
    )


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
