"""From estimates and settings to the valuation model's parameters."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from assets.plans.attrition import frontline_grades, frontline_turnover, in_the_coming_year, scaled_to
from assets.plans.case import Case
from assets.plans.common import capacity_factors, coming_demand, discount_factor
from assets.plans.hiring.levels import learning_levels
from assets.plans.refusals import Skipped, require_crowd, require_exits
from data.periods import add_periods
from data.settings.valuation import DEFAULT_YEARS
from models import valuation
from models.arrays import extended, ratio
from models.base import Floats
from models.estimation.people_known import NOBODY, fewest
from models.valuation.careers import KEEP, Options


@dataclass(frozen=True)
class ValuationJob:
    parameters: valuation.Parameters
    today: list[float]  # people by level
    seasonal: valuation.Parameters | None
    season_dates: list[date]
    names: list[str]
    dates: list[date]
    steps_a_year: int
    people_known: int  # a level's value follows from those above it, so the fewest at any level


def prepare(case: Case) -> ValuationJob:
    plan, settings, yearly = case.settings.plans.valuation, case.settings, case.settings.periods_a_year
    if plan is None:
        raise Skipped("Give plans.valuation.hire_cost in cadre.yaml.")
    require_exits(case)
    by_years = case.assumed.note("levels", plan.levels, plan.source("levels")) == "experience"
    success = case.assumed.note(
        "chance that training moves someone up", plan.training_success, plan.source("training_success")
    )
    names, job, known = _by_experience(case) if by_years else _by_learning(case, success)
    steps, size, allowed = 1 if by_years else yearly, len(names), settings.plans.grades.dismissals
    horizon = case.assumed.choose(
        "horizon, years" if by_years else "horizon, periods", plan.horizon, DEFAULT_YEARS * steps
    )
    dismissals = (
        any(allowed.get(name) for name in frontline_grades(case)) if isinstance(allowed, dict) else bool(allowed)
    )
    job |= {
        "discount": discount_factor(case, plan, steps),
        "hire_cost": [*case.assumed.note("cost of a hire, by level", plan.hire_cost, "setting"), *[None] * size][:size],
        "exit_cost": extended(
            case.assumed.choose("cost of an exit, by level", plan.exit_cost or None, (0.0,)), size
        ).tolist(),
        "train_cost": [*plan.train_cost, *[None] * size][: size - 1],
        "train_success": success,
        "dismissals": case.assumed.note(
            "people may be dismissed", dismissals, settings.plans.grades.source("dismissals")
        ),
        "attrition_point": 0.01 / steps,
        "horizon": horizon,
    }
    case.assumed.choose("cost of training, by level", plan.train_cost or None, "no training on offer")
    season = np.ones(1)
    has_demand = settings.demand and (settings.demand.values or len(case.tables["estimates.demand"]))
    if has_demand and not settings.demand_goes_by_family:
        forecast = coming_demand(case, plan.periods(yearly))
        work = forecast["mean"].to_numpy() / capacity_factors(case, forecast)
        demand, season = work.reshape(-1, yearly // steps).sum(axis=1), _season(work, yearly)
        job["demand"] = [*demand, *np.tile(demand[-steps:], horizon // steps)]  # beyond the horizon, a year repeats
    else:
        today = case.changes.busier() * float(np.dot(job["staff"], job["productivity"]))
        job["demand"] = case.assumed.note("demand, held at today's output", today, "default", known)
    parameters = valuation.Parameters.model_validate(job)
    # A step's leavers go before its hires are counted, as in the records.
    left = np.array(parameters.staff) @ Options.of(parameters).next_level[KEEP][:, :-1]
    parameters = parameters.model_copy(update={"staff": tuple(left.tolist())})
    dates = [add_periods(case.today, ahead + 1, "year" if by_years else settings.period) for ahead in range(horizon)]
    seasonal = _in_season(parameters, season, yearly // steps) if np.ptp(season) > 1e-3 else None
    return ValuationJob(parameters, job["staff"], seasonal, case.period_ends(yearly), names, dates, steps, known)


def _season(work: Floats, periods_a_year: int) -> Floats:
    """[period of the coming year] its share of a year's work against the average, with the trend taken out."""
    years = work[: 2 * periods_a_year].reshape(2, -1)
    growth = ratio(years[1].sum(), years[0].sum(), 1) ** (np.arange(periods_a_year) / periods_a_year)
    return ratio(years[0], growth * ratio(years[0], growth).mean(), 1)


def _in_season(parameters: valuation.Parameters, season: Floats, split: int) -> valuation.Parameters:
    """The same job under a demand that only cycles. A year's step is split into periods, with a chance of moving on in each."""
    changes: dict[str, Any] = {
        "demand": (),
        "horizon": len(season),
        "demand_cycle": tuple(season * parameters.demand[0] / split),
    }
    if split > 1:
        moving = np.full(parameters.levels, 1 / split)
        changes |= {name: tuple(np.array(getattr(parameters, name)) / split) for name in ("wage", "productivity")}
        changes |= {
            "discount": parameters.discount ** (1 / split),
            "attrition": tuple(1 - (1 - np.array(parameters.attrition)) ** (1 / split)),
        }
        changes["transitions"] = {
            "keep": _moves(moving),
            "train": _moves(moving + (1 - moving) * parameters.train_success),
        }
    return valuation.Parameters.model_validate(parameters.model_dump() | changes)


def _moves(up: Floats) -> list[list[float]]:
    """[level, next level] from the chance of moving up at each."""
    return (np.diag([*(1 - up[:-1]), 1]) + np.diag(up[:-1], 1)).tolist()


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
        "productivity": table.one_persons_output,
        "attrition": 1 - (1 - in_the_coming_year(case, leaving)) ** yearly,
        "staff": table.people,
    }
    return (
        [*names[:-1], f"{names[-1]} on"],
        {key: values.tolist() for key, values in columns.items()} | {"open_ended": True},
        fewest(table.pay_known, table.output_known),
    )


def _by_learning(case: Case, success: float) -> tuple[list[str], dict[str, Any], int]:
    """Section 6, with the estimated chances of learning. Training gives those who would not have learnt another chance."""
    levels = learning_levels(case)
    learning = levels.learning.to_numpy()
    columns = {
        "wage": levels.wage,
        "productivity": levels.capacity,
        "attrition": levels.turnover,
        "staff": levels.people,
    }
    transitions = {"keep": _moves(learning), "train": _moves(learning + (1 - learning) * success)}
    return (
        levels.name.tolist(),
        {key: values.tolist() for key, values in columns.items()} | {"transitions": transitions},
        fewest(levels.pay_known, levels.output_known),
    )
