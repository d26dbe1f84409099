"""From estimates and settings to the valuation model's parameters."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from assets.estimates.productivity import extended
from assets.plans.attrition import frontline_turnover, scaled_to
from assets.plans.case import Case
from assets.plans.common import coming_demand, discount_factor
from assets.plans.hiring.parameters import learning_levels
from assets.plans.refusals import Skipped, require_crowd, require_exits
from data.periods import add_periods
from data.settings.valuation import ValuationPlan
from models import valuation
from models.estimation.known import NOBODY, fewest

DEFAULT_YEARS = 5


@dataclass(frozen=True)
class Job:
    parameters: valuation.Parameters
    names: list[str]
    dates: list[date]
    steps_a_year: int
    known: int  # a level's value follows from those above it, so the fewest at any level


def prepare(case: Case) -> Job:
    plan, settings = case.settings.plans.valuation, case.settings
    if plan is None:
        raise Skipped("Give plans.valuation.hire_cost in cadre.yaml.")
    require_exits(case)
    by_years = case.assumed.note("levels", plan.levels, plan.source("levels")) == "experience"
    names, job, known = _by_experience(case) if by_years else _by_learning(case, plan)
    steps, size = 1 if by_years else settings.periods_a_year, len(names)
    horizon = case.assumed.choose(
        "horizon, years" if by_years else "horizon, periods", plan.horizon, DEFAULT_YEARS * steps
    )
    job |= {
        "discount": discount_factor(case, plan, steps),
        "hire_cost": [*case.assumed.note("cost of a hire, by level", plan.hire_cost, "setting"), *[None] * size][:size],
        "exit_cost": extended(
            case.assumed.choose("cost of an exit, by level", plan.exit_cost or None, (0.0,)), size
        ).tolist(),
        "train_cost": [*plan.train_cost, *[None] * size][: size - 1],
        "horizon": horizon,
    }
    case.assumed.choose("cost of training, by level", plan.train_cost or None, "no training on offer")
    if settings.demand and (settings.demand.values or len(case.tables["estimates.demand"])):
        demand = coming_demand(case)["mean"].to_numpy().reshape(-1, settings.periods_a_year // steps).sum(axis=1)
        job["demand"] = [*demand, *np.tile(demand[-steps:], horizon // steps)]  # the forecast's last year repeats
    else:
        job["demand"] = case.assumed.note(
            "demand, held at today's output",
            case.changes.busier() * float(np.dot(job["staff"], job["productivity"])),
            "default",
            known,
        )
    dates = [add_periods(case.today, ahead + 1, "year" if by_years else settings.period) for ahead in range(horizon)]
    return Job(valuation.Parameters.model_validate(job), names, dates, steps, known)


def _by_experience(case: Case) -> tuple[list[str], dict[str, Any], int]:
    table, yearly = case.tables["estimates.experience"], case.settings.periods_a_year
    if table.empty:
        raise Skipped("Length of service is not known. Name people.columns.hired in cadre.yaml.")
    require_crowd(case, table.pay_known.min(), "in the frontline")
    if table.wage.isna().any():
        raise Skipped("Pay is not known. Name people.columns.salary in cadre.yaml.")
    if not table.output.sum() > 0:
        raise Skipped(
            "Output is not known. Name people.columns.output, or give plans.grades.productivity, in cadre.yaml."
        )
    case.assumed.note("retention and pay by year of service", "see estimates.experience", "estimated", NOBODY)
    case.assumed.note(
        "output by year of service",
        "see estimates.experience",
        "estimated" if case.settings.people.columns.output else "setting",
        NOBODY,
    )
    leaving = 1 - table.retention ** (1 / yearly)
    leaving *= scaled_to(frontline_turnover(case)[:yearly].mean(), leaving, table.people)
    names = [f"Year {years + 1}" for years in table.years]
    columns = {
        "wage": case.changes.pay(table.wage),
        "productivity": table.output,
        "attrition": 1 - (1 - case.changes.leaving(leaving)) ** yearly,
        "staff": table.people,
    }
    return (
        [*names[:-1], f"{names[-1]} on"],
        {key: values.tolist() for key, values in columns.items()} | {"open_ended": True},
        fewest(table.pay_known, table.output_known),
    )


def _by_learning(case: Case, plan: ValuationPlan) -> tuple[list[str], dict[str, Any], int]:
    """Section 6, with the estimated chances of learning. Training gives those who would not have learnt another chance."""
    levels = learning_levels(case)
    success = case.assumed.note(
        "chance that training moves someone up", plan.training_success, plan.source("training_success")
    )

    def moves(up: np.ndarray) -> list[list[float]]:
        return (np.diag([*(1 - up[:-1]), 1]) + np.diag(up[:-1], 1)).tolist()

    learning = levels.learning.to_numpy()
    columns = {
        "wage": levels.wage,
        "productivity": levels.capacity,
        "attrition": levels.turnover,
        "staff": levels.people,
    }
    transitions = {"keep": moves(learning), "train": moves(learning + (1 - learning) * success)}
    return (
        levels.name.tolist(),
        {key: values.tolist() for key, values in columns.items()} | {"transitions": transitions},
        fewest(levels.pay_known, levels.output_known),
    )
