"""From estimates and settings to the hiring model's parameters."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from assets.plans.assumptions import Assumptions
from assets.plans.attrition import (
    exit_model,
    frontline_attrition,
    frontline_grades,
    frontline_lasting,
    frontline_turnover,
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
from models.estimation.people_known import NOBODY, behind_total, fewest
from models.hiring.means import flow
from models.uncertainty import Uncertainty

OVERTIME_PREMIUM = 1.5


@dataclass(frozen=True)
class HiringJob:
    """One frontline and its demand.

    A period's leavers go before its starters are counted, as in the records. The model hires first, so it starts from what
    is left of today's people, and each of its periods ends with the next one's turnover.
    """

    family: str
    parameters: hiring.Parameters  # its demand is in usual periods' work with today's tools
    today: Ints  # [level]
    first_turnover: float  # the factor until the first hires
    capacity_factors: Floats  # [period]
    lasting: float  # the share of a period's starters who are still there at its end
    uncertainty: Uncertainty
    level_variance: Floats  # [period] of the log of the level that demand will be seen to have by then
    dates: list[date]  # as far as the grades plan needs
    shown: int  # of those periods
    people_known: int  # the people behind its pay and output
    queue_need: QueueNeed | None


def cases(base: Case) -> Iterator[Case]:
    """A department is planned where the demand files give its own demand."""
    for case in each_scenario(base):
        yield case
        if case.settings.plans.hiring and case.settings.demand and case.settings.demand.has_rows:
            demands = each_demand(case)
            for name in case.by_segment:
                if name != ALL and any(_has_work_and_people(own.within(name)) for own in demands):
                    yield case.within(name)


def _has_work_and_people(case: Case) -> bool:
    return all(len(case.tables[name]) for name in ("estimates.demand", "estimates.learning", "work.exit_model"))


def prepare(case: Case) -> list[HiringJob]:
    """A job for each demand."""
    if (plan := case.settings.plans.hiring) is None:
        raise Skipped("Give plans.hiring.hire_cost and plans.hiring.outsourcing_cost, and a demand, in cadre.yaml.")
    require_exits(case)
    if not case.settings.demand_goes_by_family:
        return [job_for(case, plan)]
    jobs = []
    for own in (each for each in each_demand(case) if case.segment == ALL or _has_work_and_people(each)):
        assumed = Assumptions()
        try:
            jobs.append(job_for(replace(own, assumed=assumed), plan))
        except Skipped as reason:
            raise Skipped(f"{own.family}: {reason}") from None
        case.assumed.include(assumed, f"{own.family}: ")
    if not jobs:
        raise Skipped("Nobody is in a job family that has a demand. Check the families that the demand names.")
    return jobs


def job_for(case: Case, whole_plan: HiringPlan) -> HiringJob:
    """For one of `each_demand`."""
    plan = whole_plan.of_family(case.family)
    periods_a_year = case.settings.periods_a_year
    horizon = plan_horizon(case, whole_plan.horizon)
    furthest = max(horizon, case.settings.plans.grades.horizon or DEFAULT_HORIZON[case.settings.period])
    forecast = coming_demand(case, furthest)
    levels = learning_levels(case)
    workload = workload_of(case, plan, forecast, levels)
    levels = levels.assign(wage=with_all_staff_costs(case, levels.wage), capacity=workload.capacity)
    known = fewest(behind_total(levels.people, levels.pay_known), behind_total(levels.people, levels.output_known))
    lasting = frontline_lasting(case)
    uncertainty = exit_model(case).uncertainty
    turnover = _turnover_factors(case, len(forecast))
    # The plan is redone each period, so it is never surprised by more than one period's error. The rest moves its level.
    variation = forecast.variation.to_numpy() * workload.elasticity
    surprise = min(float(variation[0]), 1)
    level_variance = np.maximum.accumulate(np.maximum(np.log1p(variation**2) - np.log1p(surprise**2), 0))
    parameters = hiring.Parameters.model_validate(
        {
            "levels": _model_levels(case, plan, levels),
            "overtime": _overtime(case, plan, levels, known),
            "hire_cost": case.assumed.note("cost of a hire", plan.hire_cost, "setting") / lasting,
            "demand": (forecast["mean"] / workload.factors).tolist(),
            "demand_variation": surprise,
            "season": periods_a_year,  # the forecast's last year repeats, so the plan does not wind down at its horizon
            "outsourcing_cost": case.assumed.note(
                "cost of a unit outsourced or unmet", plan.outsourcing_cost, "setting"
            ),
            "shifts": plan.shifts and plan.shifts.model_dump(),
            "discount": discount_factor(case, plan, periods_a_year),
            # The policy plans for the error of the estimates as if it were one more shock.
            "turnover_shock": min(uncertainty.spread(), 1),
            "turnover_factors": [*turnover[1:], turnover[-periods_a_year]],
            "hiring_freeze": case.changes.frozen_periods(furthest, frontline_grades(case)),
            "seed": case.settings.seed,
        }
    )
    return HiringJob(
        family=case.family,
        parameters=_after_the_first_leavers(parameters, turnover[0]),
        today=parameters.column("staff").astype(int),
        first_turnover=turnover[0],
        capacity_factors=workload.factors,
        lasting=lasting,
        uncertainty=uncertainty,
        level_variance=level_variance,
        dates=case.period_ends(len(forecast)),
        shown=horizon,
        people_known=known,
        queue_need=workload.queue_need,
    )


def _model_levels(case: Case, plan: Staffing, levels: pd.DataFrame) -> list[dict[str, Any]]:
    """The levels of learning, after one for each period of training."""
    listed = []
    for row in levels.itertuples():
        chances = (row.turnover, row.learning)
        case.assumed.note(f"{row.name}: chances of leaving and of learning in a period", chances, "estimated", NOBODY)
        figures = {key: getattr(row, key) for key in ("name", "capacity", "wage", "turnover", "learning")}
        listed.append(figures | {"staff": row.people})
    training = case.assumed.note(
        "periods of training before work", plan.training_periods, plan.source("training_periods")
    )
    trainee = listed[0] | {"name": "In training", "capacity": 0, "learning": 1, "staff": 0}
    return [trainee] * training + listed


def _overtime(case: Case, plan: Staffing, levels: pd.DataFrame, known: int) -> dict[str, float]:
    given = plan.overtime
    share = case.assumed.note("most overtime, share of capacity", given.share, given.source("share"))
    if not share:
        return {"share": share}
    people = levels.people + 1e-9
    time_and_a_half = OVERTIME_PREMIUM * float(levels.wage @ people / (levels.capacity @ people))
    stated = given.unit_cost and case.changes.pay(given.unit_cost)
    return {
        "share": share,
        "unit_cost": case.assumed.choose("overtime cost a unit", stated, time_and_a_half, people_known=known),
    }


def _turnover_factors(case: Case, periods: int) -> Floats:
    """[period] on the levels' own turnover, which is the coming year's."""
    year = case.settings.periods_a_year
    forecast = frontline_turnover(case)
    in_scenario = frontline_attrition(case, periods)
    return forecast[:periods] / forecast[:year].mean() * ratio(in_scenario, in_scenario[:year].mean(), 1)


def _after_the_first_leavers(parameters: hiring.Parameters, turnover_factor: float) -> hiring.Parameters:
    """With the whole people that each level is expected to have left when the first starters come."""
    expected = flow(parameters, turnover_factor) @ parameters.column("staff").astype(int)
    left = np.diff(np.round(np.cumsum(expected)), prepend=0)
    levels = (
        level.model_copy(update={"staff": int(count)}) for level, count in zip(parameters.levels, left, strict=True)
    )
    return parameters.model_copy(update={"levels": tuple(levels)})
