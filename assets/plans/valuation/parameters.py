"""From estimates and settings to the valuation model's parameters.

The model moves in steps. A step is a year where its levels are years of service, and a period where they are levels of learning.
"""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from assets.plans.attrition import frontline_grades, frontline_turnover, scaling_factors, with_scenario_attrition
from assets.plans.case import Case
from assets.plans.common import capacity_factors, coming_demand, discount_factor
from assets.plans.hiring.levels import learning_levels
from assets.plans.refusals import Skipped, require_exits, require_min_group_size
from data.periods import add_periods
from data.settings.valuation import DEFAULT_YEARS, ValuationPlan
from models import valuation
from models.arrays import extended, ratio
from models.base import Floats
from models.estimation.people_known import NOBODY, fewest_people_known
from models.valuation.careers import KEEP, Options

WEAKEST_SEASON = 1e-3  # a season is priced only if its peak and trough differ by more than this share of the mean


@dataclass(frozen=True)
class ValuationJob:
    parameters: valuation.Parameters
    staff_today: list[float]  # the people in post before the first step's leavers go, as [level]
    seasonal: valuation.Parameters | None  # the parameters for a demand that only cycles; None where it has no season
    season_dates: list[date]  # the ends of the coming year's periods
    level_names: list[str]
    dates: list[date]  # the ends of the steps
    steps_a_year: int
    people_known: int  # the fewest at any level, because a level's value follows from those above it


@dataclass(frozen=True)
class _Levels:
    """The frontline's levels, either of experience or of learning."""

    names: list[str]
    parameters: dict[str, Any]  # the fields of `valuation.Parameters` that describe them
    people_known: int


def prepare(case: Case) -> ValuationJob:
    plan = case.settings.plans.valuation
    if plan is None:
        raise Skipped("Give plans.valuation.hire_cost in cadre.yaml.")
    require_exits(case)
    case.assumed.note("levels", plan.levels, plan.source("levels"))
    case.assumed.note("chance that training moves someone up", plan.training_success, plan.source("training_success"))

    periods_a_year = case.settings.periods_a_year
    by_experience = plan.levels == "experience"
    if by_experience:
        levels = _levels_of_experience(case)
        steps_a_year = 1
        horizon = case.assumed.choose("horizon, years", plan.horizon, DEFAULT_YEARS)
    else:
        levels = _levels_of_learning(case, plan.training_success)
        steps_a_year = periods_a_year
        horizon = case.assumed.choose("horizon, periods", plan.horizon, DEFAULT_YEARS * periods_a_year)
    step = "year" if by_experience else case.settings.period
    periods_a_step = periods_a_year // steps_a_year

    fields = levels.parameters | _costs_and_options(case, plan, len(levels.names), steps_a_year)
    if _has_one_demand(case):
        forecast = coming_demand(case, plan.periods(periods_a_year))
        work = forecast["mean"].to_numpy() / capacity_factors(case, forecast)
        fields["demand"] = _demand_by_step(work, periods_a_step, steps_a_year, horizon)
        season = _seasonal_indices(work, periods_a_year)
    else:
        fields["demand"] = _demand_at_todays_output(case, levels)
        season = np.ones(1)

    parameters = _after_the_first_leavers(valuation.Parameters.model_validate(fields | {"horizon": horizon}))
    has_season = np.ptp(season) > WEAKEST_SEASON
    return ValuationJob(
        parameters=parameters,
        staff_today=levels.parameters["staff"],
        seasonal=_seasonal_parameters(parameters, season, periods_a_step) if has_season else None,
        season_dates=case.period_ends(periods_a_year),
        level_names=levels.names,
        dates=[add_periods(case.today, ahead, step) for ahead in range(1, horizon + 1)],
        steps_a_year=steps_a_year,
        people_known=levels.people_known,
    )


def _costs_and_options(case: Case, plan: ValuationPlan, level_count: int, steps_a_year: int) -> dict[str, Any]:
    """The fields of `valuation.Parameters` that come from the settings, each noted as an assumption."""
    discount = discount_factor(case, plan, steps_a_year)
    hire_costs = case.assumed.note("cost of a hire, by level", plan.hire_cost, "setting")
    exit_costs = case.assumed.choose("cost of an exit, by level", plan.exit_cost or None, (0.0,))
    dismissals_source = case.settings.plans.grades.source("dismissals")
    may_dismiss = case.assumed.note("people may be dismissed", _may_dismiss_from_frontline(case), dismissals_source)
    case.assumed.choose("cost of training, by level", plan.train_cost or None, "no training on offer")
    return {
        "discount": discount,
        "hire_cost": _padded_with_none(hire_costs, level_count),
        "exit_cost": extended(exit_costs, level_count).tolist(),
        "train_cost": _padded_with_none(plan.train_cost, level_count - 1),  # the top level has none to train for
        "train_success": plan.training_success,
        "dismissals": may_dismiss,
        "attrition_point": 0.01 / steps_a_year,
    }


def _padded_with_none(costs: tuple[float, ...], length: int) -> list[float | None]:
    """Costs by level, cut or padded to a length. None means that the option is not on offer at that level."""
    return [costs[level] if level < len(costs) else None for level in range(length)]


def _may_dismiss_from_frontline(case: Case) -> bool:
    allowed = case.settings.plans.grades.dismissals
    if isinstance(allowed, dict):
        return any(allowed.get(name) for name in frontline_grades(case))
    return bool(allowed)


def _has_one_demand(case: Case) -> bool:
    """Whether there is a demand, stated or forecast, that is for the frontline as a whole."""
    demand = case.settings.demand
    if not demand or case.settings.demand_goes_by_family:
        return False
    return bool(demand.values) or len(case.tables["estimates.demand"]) > 0


def _demand_by_step(work: Floats, periods_a_step: int, steps_a_year: int, horizon: int) -> list[float]:
    """Sum each period's work into steps. Beyond the forecast, its last year repeats for as many years as the horizon has."""
    demand = work.reshape(-1, periods_a_step).sum(axis=1)
    last_year = demand[-steps_a_year:]
    return [*demand, *np.tile(last_year, horizon // steps_a_year)]


def _demand_at_todays_output(case: Case, levels: _Levels) -> float:
    """The demand of a step where there is no forecast to use: today's output, times the scenario's factor."""
    output_today = float(np.dot(levels.parameters["staff"], levels.parameters["productivity"]))
    demand = case.changes.demand_factor() * output_today
    return case.assumed.note("demand, held at today's output", demand, "default", levels.people_known)


def _after_the_first_leavers(parameters: valuation.Parameters) -> valuation.Parameters:
    """The parameters with today's staff moved on a step, since a step's leavers go before its hires count, as in the records."""
    moves_if_kept = Options.of(parameters).next_level[KEEP][:, :-1]  # [level, next level], for those who stay on
    remaining = np.array(parameters.staff) @ moves_if_kept
    return parameters.model_copy(update={"staff": tuple(remaining.tolist())})


def _seasonal_indices(work: Floats, periods_a_year: int) -> Floats:
    """The work in each period of the coming year, relative to the average period and with the trend taken out, as [period]."""
    first_year, second_year = work[: 2 * periods_a_year].reshape(2, -1)
    yearly_growth = ratio(second_year.sum(), first_year.sum(), 1)
    trend = yearly_growth ** (np.arange(periods_a_year) / periods_a_year)
    detrended_mean = ratio(first_year, trend).mean()
    return ratio(first_year, trend * detrended_mean, 1)


def _seasonal_parameters(parameters: valuation.Parameters, season: Floats, periods_a_step: int) -> valuation.Parameters:
    """The parameters by period, under a demand that only cycles through the season."""
    changes: dict[str, Any] = {
        "demand": (),
        "horizon": len(season),
        "demand_cycle": tuple(season * parameters.demand[0] / periods_a_step),
    }
    if periods_a_step > 1:
        # A step of a year is split into periods. In each of them, a person has an equal chance of moving up a level.
        share_of_step = 1 / periods_a_step
        changes |= {
            "wage": tuple(np.array(parameters.wage) / periods_a_step),
            "productivity": tuple(np.array(parameters.productivity) / periods_a_step),
            "discount": parameters.discount**share_of_step,
            "attrition": tuple(1 - (1 - np.array(parameters.attrition)) ** share_of_step),
            "transitions": _transitions(np.full(parameters.levels, share_of_step), parameters.train_success),
        }
    return valuation.Parameters.model_validate(parameters.model_dump() | changes)


def _transitions(chances_up: Floats, training_success: float) -> dict[str, list[list[float]]]:
    """The moves between levels without training and with it. Training gives those who would not move up another chance."""
    chances_if_trained = chances_up + (1 - chances_up) * training_success
    return {"keep": _transition_matrix(chances_up), "train": _transition_matrix(chances_if_trained)}


def _transition_matrix(chances_up: Floats) -> list[list[float]]:
    """The chance of each move, as [level, next level]. People stay or go up one level, and those at the top stay."""
    staying = np.diag([*(1 - chances_up[:-1]), 1])
    moving_up = np.diag(chances_up[:-1], 1)
    return (staying + moving_up).tolist()


def _levels_of_experience(case: Case) -> _Levels:
    """A level for each year of service. The last one is open-ended."""
    experience = case.tables["estimates.experience"]
    periods_a_year = case.settings.periods_a_year
    if experience.empty:
        raise Skipped("Length of service is not known. Name people.columns.hired in cadre.yaml.")
    require_min_group_size(case, experience.pay_known.min(), "in the frontline")
    if experience.wage.isna().any():
        raise Skipped("Pay is not known. Name people.columns.salary in cadre.yaml.")
    if not experience.output.sum() > 0:
        raise Skipped(
            "Output is not known. Name people.columns.output, or give plans.grades.productivity, in cadre.yaml."
        )
    case.assumed.note("retention and pay by year of service", "see estimates.experience", "estimated", NOBODY)
    output_source = "estimated" if case.settings.people.columns.output else "setting"
    case.assumed.note("output by year of service", "see estimates.experience", output_source, NOBODY)

    # The forecast of exits is by period, so the yearly retention is converted to a period, scaled to it, and converted back.
    leaving = 1 - experience.retention ** (1 / periods_a_year)
    forecast_turnover = frontline_turnover(case)[:periods_a_year].mean()
    leaving *= scaling_factors(forecast_turnover, leaving, experience.people)
    parameters = {
        "wage": case.changes.pay(experience.wage).tolist(),
        "productivity": experience.one_persons_output.tolist(),
        "attrition": (1 - (1 - with_scenario_attrition(case, leaving)) ** periods_a_year).tolist(),
        "staff": experience.people.tolist(),
        "open_ended": True,
    }
    names = [f"Year {years + 1}" for years in experience.years]
    names[-1] += " on"
    return _Levels(names, parameters, fewest_people_known(experience.pay_known, experience.output_known))


def _levels_of_learning(case: Case, training_success: float) -> _Levels:
    """The hiring plan's levels, which people move up by chance, as in section 6 of Aksin's paper."""
    levels = learning_levels(case)
    parameters = {
        "wage": levels.wage.tolist(),
        "productivity": levels.capacity.tolist(),
        "attrition": levels.turnover.tolist(),
        "staff": levels.people.tolist(),
        "transitions": _transitions(levels.learning.to_numpy(), training_success),
    }
    return _Levels(levels.name.tolist(), parameters, fewest_people_known(levels.pay_known, levels.output_known))
