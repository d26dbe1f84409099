"""The valuation plan in the pipeline."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from assets.plans.hiring import learning_levels
from assets.plans.model import Case, Model, Outcome, Skipped
from assets.productivity import extended
from data.periods import add_periods
from data.settings.staffing import ValuationPlan
from models import valuation
from models.base import SolverError

DEFAULT_YEARS = 5


@dataclass(frozen=True)
class Job:
    parameters: valuation.Parameters
    names: list[str]
    dates: list[date]
    steps_a_year: int


def prepare(case: Case) -> Job:
    plan, settings = case.settings.plans.valuation, case.settings
    if plan is None:
        raise Skipped("Give plans.valuation.hire_cost in cadre.yaml.")
    case.require_exits()
    by_years = case.assume("levels", plan.levels, plan.source("levels")) == "experience"
    names, job = _by_experience(case) if by_years else _by_learning(case, plan)
    steps, size = 1 if by_years else settings.periods_a_year, len(names)
    horizon = case.choose("horizon, years" if by_years else "horizon, periods", plan.horizon, DEFAULT_YEARS * steps)
    job |= {
        "discount": case.discount(plan, steps),
        "hire_cost": [*case.assume("cost of a hire, by level", plan.hire_cost, "setting"), *[None] * size][:size],
        "exit_cost": extended(case.choose("cost of an exit, by level", plan.exit_cost or None, (0.0,)), size).tolist(),
        "train_cost": [*plan.train_cost, *[None] * size][: size - 1],
        "horizon": horizon,
    }
    case.choose("cost of training, by level", plan.train_cost or None, "no training on offer")
    if settings.demand and (settings.demand.values or len(case.tables["estimates.demand"])):
        demand = case.demand()["mean"].to_numpy().reshape(-1, settings.periods_a_year // steps).sum(axis=1)
        job["demand"] = [*demand, *np.tile(demand[-steps:], horizon // steps)]  # the forecast's last year repeats
    else:
        job["demand"] = case.assume(
            "demand, held at today's output",
            case.busier() * float(np.dot(job["staff"], job["productivity"])),
            "default",
        )
    dates = [add_periods(case.today, ahead + 1, "year" if by_years else settings.period) for ahead in range(horizon)]
    return Job(valuation.Parameters.model_validate(job), names, dates, steps)


def _by_experience(case: Case) -> tuple[list[str], dict[str, Any]]:
    table, yearly = case.tables["estimates.experience"], case.settings.periods_a_year
    if table.empty:
        raise Skipped("Length of service is not known. Name people.columns.hired in cadre.yaml.")
    case.require_crowd(table.people.sum(), "in the frontline")
    if table.wage.isna().any():
        raise Skipped("Pay is not known. Name people.columns.salary in cadre.yaml.")
    if not table.output.sum() > 0:
        raise Skipped(
            "Output is not known. Name people.columns.output, or give plans.grades.productivity, in cadre.yaml."
        )
    case.assume("retention and pay by year of service", "see estimates.experience", "estimated")
    case.assume(
        "output by year of service",
        "see estimates.experience",
        "estimated" if case.settings.people.columns.output else "setting",
    )
    names = [f"Year {years + 1}" for years in table.years]
    columns = {
        "wage": case.pay(table.wage),
        "productivity": table.output,
        "attrition": 1 - (1 - case.leaving(1 - table.retention ** (1 / yearly))) ** yearly,
        "staff": table.people,
    }
    return [*names[:-1], f"{names[-1]} on"], {key: values.tolist() for key, values in columns.items()} | {
        "open_ended": True
    }


def _by_learning(case: Case, plan: ValuationPlan) -> tuple[list[str], dict[str, Any]]:
    """Section 6, with the estimated chances of learning. Training gives those who would not have learnt another chance."""
    levels = learning_levels(case)
    success = case.assume(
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
    return levels.name.tolist(), {key: values.tolist() for key, values in columns.items()} | {
        "transitions": transitions
    }


def work(job: Job) -> Outcome:
    parameters, result = job.parameters, valuation.solve(job.parameters)
    level, staff = np.arange(parameters.levels), np.array(parameters.staff)
    point = np.minimum(parameters.attrition, 0.01)
    by_level = {
        "level": level,
        "name": job.names,
        "people": staff,
        "hire": level == result.hire_level,
        "train": np.isin(level, result.train_levels),
        "last": level == result.last_level,
        "value": result.value,
        "appreciation": result.appreciation,
        "attrition_unit_cost": result.attrition_point,
        "attrition_worth": staff * point * parameters.discount * result.value * job.steps_a_year,
    }
    tables = {"plans.valuation": pd.DataFrame(by_level)}
    if result.plan is None:
        return Outcome(
            result.status,
            "Demand cannot be met in time by people who have yet to learn.",
            None,
            tables,
            {"unit_cost": result.unit_cost},
        )
    if not np.allclose(valuation.replay(parameters, result.plan), result.plan.cost, rtol=1e-5, atol=1e-3):
        raise SolverError("the valuation plan does not replay to its own cost")
    tables["plans.valuation_flows"] = result.plan.table().assign(date=job.dates)
    return Outcome(result.status, None, 0.0, tables, {"unit_cost": result.unit_cost})


MODEL = Model(
    name="valuation",
    description="At what experience to hire, when training pays, and what experience is worth.",
    inputs=("hr.headcount", "estimates.experience", "estimates.learning", "estimates.demand"),
    outputs=("plans.valuation", "plans.valuation_flows"),
    prepare=prepare,
    work=work,
    plot=("level", "value"),
)
