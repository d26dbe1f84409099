"""From estimates and settings to the hiring model's parameters."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from assets.estimates.productivity import extended
from assets.plans.attrition import (
    exit_model,
    frontline_attrition,
    frontline_grades,
    frontline_lasting,
    frontline_turnover,
    in_the_coming_year,
    over_frontline,
    scaled_to,
)
from assets.plans.case import Case, each_scenario
from assets.plans.common import capacity_factors, coming_demand, discount_factor, plan_horizon
from assets.plans.money.rates import calendar_of, recorded_rates
from assets.plans.refusals import Skipped, require_crowd, require_exits
from data.periods import DEFAULT_HORIZON
from data.settings import ALL
from models import hiring
from models.base import Floats, Ints
from models.estimation.known import NOBODY, behind_total, fewest
from models.estimation.loess import ratio
from models.finance.costs import Activity
from models.hiring.means import flow
from models.uncertainty import Uncertainty

OVERTIME_PREMIUM = 1.5


@dataclass(frozen=True)
class Job:
    """A period's leavers go before its starters are counted, as in the records. The model hires first, so it starts from what
    is left of today's people, and each of its periods ends with the next one's turnover."""

    parameters: hiring.Parameters  # its demand is in usual periods' work with today's tools
    today: Ints  # [level]
    first_turnover: float  # the factor until the first hires
    capacity_factors: Floats  # [period]
    lasting: float  # the share of a period's starters who are still there at its end
    uncertainty: Uncertainty
    level_variance: Floats  # [period] of the log of the level that demand will be seen to have by then
    dates: list[date]  # as far as the grades plan needs
    shown: int  # of those periods
    known: int


def cases(base: Case) -> Iterator[Case]:
    """A segment is planned where the demand files give its own demand."""
    for case in each_scenario(base):
        yield case
        if case.settings.plans.hiring and case.settings.demand and case.settings.demand.has_rows:
            own = [
                name
                for name, tables in case.by_segment.items()
                if len(tables["estimates.demand"])
                and len(tables["estimates.learning"])
                and len(tables["work.exit_model"])
            ]
            yield from (case.within(segment) for segment in own if segment != ALL)


def prepare(case: Case) -> Job:
    plan, yearly = case.settings.plans.hiring, case.settings.periods_a_year
    if plan is None:
        raise Skipped("Give plans.hiring.hire_cost and plans.hiring.outsourcing_cost, and a demand, in cadre.yaml.")
    require_exits(case)
    horizon, listed = plan_horizon(case, plan.horizon), list[dict[str, Any]]()
    furthest = max(horizon, case.settings.plans.grades.horizon or DEFAULT_HORIZON[case.settings.period])
    forecast, levels = coming_demand(case, furthest), learning_levels(case)
    levels = levels.assign(wage=_with_all_staff_costs(case, levels.wage))
    factors, lasting = capacity_factors(case, forecast), frontline_lasting(case)
    for row in levels.itertuples():
        case.assumed.note(
            f"{row.name}: chances of leaving and of learning in a period",
            (row.turnover, row.learning),
            "estimated",
            NOBODY,
        )
        listed.append(
            {key: getattr(row, key) for key in ("name", "capacity", "wage", "turnover", "learning")}
            | {"staff": row.people}
        )
    known = fewest(behind_total(levels.people, levels.pay_known), behind_total(levels.people, levels.output_known))
    waiting = case.assumed.note(
        "periods of training before work", plan.training_periods, plan.source("training_periods")
    )
    trainee = listed[0] | {"name": "In training", "capacity": 0, "learning": 1, "staff": 0}
    overtime = {
        "share": case.assumed.note(
            "most overtime, share of capacity", plan.overtime.share, plan.overtime.source("share")
        )
    }
    if plan.overtime.share:
        usual = OVERTIME_PREMIUM * float(
            levels.wage @ (levels.people + 1e-9) / (levels.capacity @ (levels.people + 1e-9))
        )
        stated = plan.overtime.unit_cost and case.changes.pay(plan.overtime.unit_cost)
        overtime["unit_cost"] = case.assumed.choose("overtime cost a unit", stated, usual, known=known)
    uncertainty, turnover = exit_model(case).uncertainty, frontline_turnover(case)
    # The levels' own turnover is the coming year's, so each period's factor is relative to that.
    changed = frontline_attrition(case, len(forecast))
    turnover = turnover[: len(forecast)] / turnover[:yearly].mean() * ratio(changed, changed[:yearly].mean(), 1)
    # The plan is redone each period, so it is never surprised by more than one period's error. The rest moves its level.
    surprise = min(float(forecast.variation.iloc[0]), 1)
    parameters = {
        "levels": [*[trainee] * waiting, *listed],
        "hire_cost": case.assumed.note("cost of a hire", plan.hire_cost, "setting") / lasting,
        "demand": (forecast["mean"] / factors).tolist(),
        "demand_variation": surprise,
        "season": yearly,  # the forecast's last year repeats, so the plan does not wind down at its horizon
        "overtime": overtime,
        "outsourcing_cost": case.assumed.note("cost of a unit outsourced or unmet", plan.outsourcing_cost, "setting"),
        "shifts": plan.shifts and plan.shifts.model_dump(),
        "discount": discount_factor(case, plan, yearly),
        # The policy plans for the error of the estimates as if it were one more shock.
        "turnover_shock": min(uncertainty.spread(), 1),
        "turnover_factors": [*turnover[1:], turnover[-yearly]],
        "hiring_freeze": case.changes.frozen_periods(furthest, frontline_grades(case)),
        "seed": case.settings.seed,
    }
    checked = hiring.Parameters.model_validate(parameters)
    today, dates = checked.column("staff").astype(int), case.period_ends(len(forecast))
    left = np.diff(np.round(np.cumsum(flow(checked, turnover[0]) @ today)), prepend=0)
    opening = tuple(
        level.model_copy(update={"staff": int(count)}) for level, count in zip(checked.levels, left, strict=True)
    )
    return Job(
        checked.model_copy(update={"levels": opening}),
        today,
        turnover[0],
        factors,
        lasting,
        uncertainty,
        np.maximum.accumulate(np.maximum(np.log1p(forecast.variation.to_numpy() ** 2) - np.log1p(surprise**2), 0)),
        dates,
        horizon,
        known,
    )


def _with_all_staff_costs(case: Case, wages: pd.Series) -> pd.Series:
    """A period's pay with bonus, on-costs and benefits, which make a hire dearer against overtime and outsourcing."""
    rates = replace(recorded_rates(case, calendar_of(case).today), kinds=("bonus", "on-costs", "benefits"))
    today, grades = np.array(rates.today), np.arange(len(case.settings.grade_names))
    share = float(over_frontline(case, rates.total(Activity(today, grades, pay=1))))
    a_year = float(over_frontline(case, rates.total(Activity(today, grades, person_years=1))))
    if share:
        case.assumed.note("on-costs, share of pay", share, "setting")
    if a_year:
        case.assumed.note("bonus and benefits for each person, a year", a_year, "setting")
    return wages * (1 + share) + a_year / case.settings.periods_a_year


def learning_levels(case: Case) -> pd.DataFrame:
    """The estimated levels, with capacities and wages from the settings where those are given, and the coming year's turnover."""
    levels, plan = case.tables["estimates.learning"].copy(), case.settings.plans.hiring
    if levels.empty:
        raise Skipped("Nobody is in the frontline. Check estimation.frontline in cadre.yaml.")
    if not levels.turnover.any():
        raise Skipped("Nobody leaves the frontline in the records. Add earlier records, or widen estimation.frontline.")
    for column, count, needs in (("capacity", "output_known", "output"), ("wage", "pay_known", "salary")):
        stated = getattr(plan, column, ())
        if len(stated) > len(levels):
            raise Skipped(
                f"plans.hiring.{column} has {len(stated)} values for {len(levels)} levels ({', '.join(levels.name)}). Shorten it."
            )
        levels[count] = NOBODY if stated else levels[count].where(levels[column].notna()).ffill().bfill()
        levels[column] = extended(stated, len(levels)) if stated else levels[column].ffill().bfill()
        if np.isnan(levels[column]).any():
            raise Skipped(
                f"Name people.columns.{needs}, or give plans.hiring.{column} for the levels {', '.join(levels.name)}."
            )
        for name, value, people in zip(levels.name, levels[column], levels[count], strict=True):
            label = f"{name}: {'output' if column == 'capacity' else 'pay'} of one person, a period"
            case.assumed.note(label, value, "setting" if stated else "estimated", people)
    require_crowd(case, behind_total(levels.people, levels.pay_known), "in the frontline")
    coming_year = frontline_turnover(case)[: case.settings.periods_a_year].mean()
    turnover = levels.turnover * scaled_to(coming_year, levels.turnover, levels.people)
    return levels.assign(wage=case.changes.pay(levels.wage), turnover=in_the_coming_year(case, turnover))
