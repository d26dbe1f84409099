"""The technology plan in the pipeline."""

from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from assets.plans.model import Case, Model, Outcome, Skipped
from data.catalogue import catalogue_skills
from data.errors import InputError, suggestion
from data.reading.names import plain, split_list
from data.settings.capability import SkillCosts, TechnologyPlan
from models import technology

COSTS = ("hire_cost", "exit_cost", "assignment_cost")


@dataclass(frozen=True)
class Job:
    parameters: technology.Parameters
    dates: list[date]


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
    case.require_crowd(types.people.sum(), "with the catalogue's skills")
    known, horizon = catalogue_skills(catalogue), case.horizon(plan.horizon)
    forecast = case.demand().head(horizon)
    sigma = np.sqrt(np.log1p(forecast.variation**2))
    level = case.assume("service level", plan.service_level, plan.source("service_level"))
    tools, courses = (catalogue[catalogue.kind == kind].to_dict("records") for kind in ("tool", "course"))
    parameters = {
        "discount": case.discount(plan, case.settings.periods_a_year),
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
        technology.Parameters.model_validate(parameters | _worker_costs(case, plan, known)), case.period_ends(horizon)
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
            name: case.assume(f"{label}: {name.replace('_', ' ')}", getattr(given, name), given.source(name))
            for name in COSTS
        }
        return once | {
            "wage": case.pay(1)
            * case.choose(f"{label}: pay a period", given.wage, *known_wage, estimate and estimate.people)
        }

    return {
        "unskilled": costs(None, plan),
        "skills": {skill: costs(skill, stated.get(skill, SkillCosts())) for skill in known.values()},
    }


def work(job: Job) -> Outcome:
    result = technology.solve(job.parameters)
    plans = result.plans.items()
    actions = pd.DataFrame(
        asdict(step) | {"approach": name, "date": job.dates[step.period - 1]}
        for name, plan in plans
        for step in plan.actions
    )
    tables = {
        "plans.technology": actions.drop(columns="period", errors="ignore"),
        "plans.technology_periods": pd.concat(
            plan.periods.assign(approach=name, date=job.dates) for name, plan in plans
        ),
    }
    summary: dict[str, float | None] = {f"{name}_cost": plan.cost for name, plan in plans}
    reason = None if result.status == "optimal" else "This is the best plan found within the time limit and gap."
    return Outcome(result.status, reason, result.gap, tables, summary | {"lower_bound": result.lower_bound})


MODEL = Model(
    name="technology",
    description="Which tools to buy, and whom to hire or cross-train to run them.",
    inputs=("hr.headcount", "work.catalogue", "estimates.skills", "estimates.skill_wages", "estimates.demand"),
    outputs=("plans.technology", "plans.technology_periods"),
    prepare=prepare,
    work=work,
)
