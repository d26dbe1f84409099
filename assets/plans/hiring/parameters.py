"""From estimates and settings to the hiring model's parameters."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from assets.plans.assumptions import Assumptions
from assets.plans.attrition import (
    TINY_WEIGHT,
    exit_model,
    frontline_attrition_factors,
    frontline_grades,
    frontline_turnover,
    starter_retention,
)
from assets.plans.case import Case, each_scenario
from assets.plans.common import coming_demand, discount_factor, plan_horizon
from assets.plans.demands import each_demand
from assets.plans.hiring.levels import learning_levels, with_all_staff_costs
from assets.plans.hiring.workload import QueueNeed, workload_of
from assets.plans.refusals import Skipped, require_exits
from data.periods import DEFAULT_HORIZON
from data.settings import ALL
from data.settings.hiring import HiringPlan, Staffing
from models import hiring
from models.arrays import ratio
from models.base import Floats, Ints
from models.estimation.people_known import NOBODY, fewest_people_known, people_behind_total
from models.hiring.means import mean_transitions
from models.uncertainty import Uncertainty

OVERTIME_PREMIUM = 1.5


@dataclass(frozen=True)
class HiringJob:
    """One frontline and its demand.

    In the records and in every plan, a period's leavers go before its starters are counted. The hiring model has the opposite
    order: it hires first. So the model starts from what is left of today's people after the first period's turnover, and each
    of its periods ends with the next period's turnover.

    The model has units of its own. Work is in what can be done in a usual period with today's tools, and a hire is a starter
    who stays to the period's end. `capacity_factors` and `lasting` convert them back.
    """

    family: str
    parameters: hiring.Parameters
    staff_today: Ints  # the people in post before the first period's leavers go, as [level]
    first_turnover_factor: float  # the factor on turnover until the first hires start
    capacity_factors: Floats  # the real units of work in one of the model's, as [period]
    lasting: float  # the share of a period's starters who are still there at its end
    uncertainty: Uncertainty  # of the forecast of exits
    level_variance: Floats  # the variance of the log of the level that demand will turn out to have, as [period]
    dates: list[date]  # the ends of the periods, as far ahead as the grades plan needs
    horizon: int  # how many of those periods `plans.hiring` shows
    people_known: int  # the count of people behind its pay and output
    queue_need: QueueNeed | None  # None unless the frontline serves a queue


def cases(base: Case) -> Iterator[Case]:
    """Each scenario for the whole organisation, and for each department whose own demand the demand files give."""
    for case in each_scenario(base):
        yield case
        if case.settings.plans.hiring and case.settings.demand and case.settings.demand.has_rows:
            demand_cases = each_demand(case)
            departments = [segment for segment in case.by_segment if segment != ALL]
            for department in departments:
                if any(_has_work_and_people(demand_case.within(department)) for demand_case in demand_cases):
                    yield case.within(department)


def _has_work_and_people(case: Case) -> bool:
    return all(len(case.tables[name]) for name in ("estimates.demand", "estimates.learning", "work.exit_model"))


def prepare(case: Case) -> list[HiringJob]:
    """A job for each demand."""
    plan = case.settings.plans.hiring
    if plan is None:
        raise Skipped("Give plans.hiring.hire_cost and plans.hiring.outsourcing_cost, and a demand, in cadre.yaml.")
    require_exits(case)
    if not case.settings.demand_goes_by_family:
        return [job_for(case, plan)]

    jobs = []
    for family_case in each_demand(case):
        if case.segment != ALL and not _has_work_and_people(family_case):
            continue
        family_assumptions = Assumptions()
        try:
            jobs.append(job_for(replace(family_case, assumed=family_assumptions), plan))
        except Skipped as reason:
            raise Skipped(f"{family_case.family}: {reason}") from None
        case.assumed.include(family_assumptions, f"{family_case.family}: ")
    if not jobs:
        raise Skipped("Nobody is in a job family that has a demand. Check the families that the demand names.")
    return jobs


def job_for(case: Case, whole_plan: HiringPlan) -> HiringJob:
    """The job for one demand. `case` is one of those that `each_demand` gives."""
    plan = whole_plan.of_family(case.family)
    periods_a_year = case.settings.periods_a_year
    horizon = plan_horizon(case, whole_plan.horizon)
    grades_horizon = case.settings.plans.grades.horizon or DEFAULT_HORIZON[case.settings.period]
    longest_horizon = max(horizon, grades_horizon)
    forecast = coming_demand(case, longest_horizon)

    levels = learning_levels(case)
    workload = workload_of(case, plan, forecast, levels)
    levels = levels.assign(wage=with_all_staff_costs(case, levels.wage), capacity=workload.capacity)
    people_known = fewest_people_known(
        people_behind_total(levels.people, levels.pay_known), people_behind_total(levels.people, levels.output_known)
    )

    lasting = starter_retention(case)
    uncertainty = exit_model(case).uncertainty
    turnover_factors = _turnover_factors(case, len(forecast))
    demand_variation, level_variance = _split_demand_error(forecast.variation.to_numpy() * workload.elasticity)

    parameters = hiring.Parameters.model_validate(
        {
            "levels": _model_levels(case, plan, levels),
            "overtime": _overtime(case, plan, levels, people_known),
            "hire_cost": case.assumed.note("cost of a hire", plan.hire_cost, "setting") / lasting,
            "demand": (forecast["mean"] / workload.factors).tolist(),
            "demand_variation": demand_variation,
            # The forecast's last year repeats, so that the plan does not wind down at its horizon.
            "season": periods_a_year,
            "outsourcing_cost": case.assumed.note(
                "cost of a unit outsourced or unmet", plan.outsourcing_cost, "setting"
            ),
            "shifts": plan.shifts.model_dump() if plan.shifts else None,
            "discount": discount_factor(case, plan, periods_a_year),
            # The policy plans for the error of the estimates as if it were one more shock.
            "turnover_shock": min(uncertainty.spread(), 1),
            # Each period ends with the next one's turnover. The period after the last repeats that of a year before.
            "turnover_factors": [*turnover_factors[1:], turnover_factors[-periods_a_year]],
            "hiring_freeze": case.changes.frozen_periods(longest_horizon, frontline_grades(case)),
            "seed": case.settings.seed,
        }
    )
    return HiringJob(
        family=case.family,
        parameters=_after_the_first_leavers(parameters, turnover_factors[0]),
        staff_today=parameters.column("staff").astype(int),
        first_turnover_factor=turnover_factors[0],
        capacity_factors=workload.factors,
        lasting=lasting,
        uncertainty=uncertainty,
        level_variance=level_variance,
        dates=case.period_ends(len(forecast)),
        horizon=horizon,
        people_known=people_known,
        queue_need=workload.queue_need,
    )


def _split_demand_error(variation: Floats) -> tuple[float, Floats]:
    """Split the forecast's error into one period's surprise and a drift in the level of demand.

    The plan is redone each period, so it is never surprised by more than one period's error. The rest of a later period's error
    shows up beforehand, as a change of level. With v[t] the coefficient of variation of the forecast for period t:

        surprise = min(v[0], 1)
        level_variance[t] = log(1 + v[t]^2) - log(1 + surprise^2), kept from being negative and from falling over time
    """
    surprise = min(float(variation[0]), 1)
    excess_variance = np.maximum(np.log1p(variation**2) - np.log1p(surprise**2), 0)
    return surprise, np.maximum.accumulate(excess_variance)


def _model_levels(case: Case, plan: Staffing, levels: pd.DataFrame) -> list[dict[str, Any]]:
    """The model's levels: one for each period of training, in which a starter does no work, and then those of learning."""
    working_levels = []
    for row in levels.itertuples():
        chances = (row.turnover, row.learning)
        case.assumed.note(f"{row.name}: chances of leaving and of learning in a period", chances, "estimated", NOBODY)
        working_levels.append(
            {
                "name": row.name,
                "capacity": row.capacity,
                "wage": row.wage,
                "turnover": row.turnover,
                "learning": row.learning,
                "staff": row.people,
            }
        )
    training_periods = case.assumed.note(
        "periods of training before work", plan.training_periods, plan.source("training_periods")
    )
    trainee = working_levels[0] | {"name": "In training", "capacity": 0, "learning": 1, "staff": 0}
    return [trainee] * training_periods + working_levels


def _overtime(case: Case, plan: Staffing, levels: pd.DataFrame, people_known: int) -> dict[str, float]:
    """The limit on overtime and its cost. By default a unit costs time and a half on today's mean cost of a unit."""
    overtime = plan.overtime
    share = case.assumed.note("most overtime, share of capacity", overtime.share, overtime.source("share"))
    if not share:
        return {"share": share}
    people = levels.people + TINY_WEIGHT
    regular_unit_cost = float((levels.wage @ people) / (levels.capacity @ people))
    unit_cost = case.assumed.choose(
        "overtime cost a unit",
        case.changes.stated_pay(overtime.unit_cost),
        OVERTIME_PREMIUM * regular_unit_cost,
        people_known=people_known,
    )
    return {"share": share, "unit_cost": unit_cost}


def _turnover_factors(case: Case, periods: int) -> Floats:
    """The factor on the levels' turnover, as [period].

    The levels already hold the coming year's mean, of both the forecast and the scenario's factor, so each is divided by that.
    """
    periods_a_year = case.settings.periods_a_year
    forecast = frontline_turnover(case)
    scenario_factors = frontline_attrition_factors(case, periods)
    relative_forecast = forecast[:periods] / forecast[:periods_a_year].mean()
    relative_scenario = ratio(scenario_factors, scenario_factors[:periods_a_year].mean(), 1)
    return relative_forecast * relative_scenario


def _after_the_first_leavers(parameters: hiring.Parameters, turnover_factor: float) -> hiring.Parameters:
    """The parameters with each level's staff set to the whole people expected there when the first starters come."""
    expected = mean_transitions(parameters, turnover_factor) @ parameters.column("staff").astype(int)
    # Rounding the running total, and not each level, keeps the sum within half a person of the expected one.
    remaining = np.diff(np.round(np.cumsum(expected)), prepend=0)
    levels = tuple(
        level.model_copy(update={"staff": int(count)})
        for level, count in zip(parameters.levels, remaining, strict=True)
    )
    return parameters.model_copy(update={"levels": levels})
