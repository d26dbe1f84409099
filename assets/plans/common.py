"""Parameters that several models take in the same way."""

from typing import Any

import numpy as np
import pandas as pd

from assets.estimates.given_demand import given_demand
from assets.plans.attrition import frontline_turnover
from assets.plans.case import Case
from assets.plans.refusals import Skipped
from data.periods import DEFAULT_HORIZON
from data.settings import ALL
from models.arrays import extended, ratio
from models.base import Floats
from models.estimation.people_known import NOBODY

# How far a staff's peak can lie above its mean over a year, in years of turnover. A staff that is all hired in one quarter has
# lost 0, 1/4, 1/2 and 3/4 of a year's turnover in the four quarters, and the mean of those is 3/8.
PEAK_OVER_MEAN = 3 / 8


def for_grade(setting: Any, name: str) -> Any:
    """One grade's value of a setting that is given either once for all grades or by grade."""
    return setting.get(name) if isinstance(setting, dict) else setting


def plan_horizon(case: Case, setting: int | None) -> int:
    """The number of periods to plan, which is noted as an assumption."""
    return case.assumed.choose("horizon, periods", setting, DEFAULT_HORIZON[case.settings.period])


def discount_factor(case: Case, plan: Any, steps_a_year: int) -> float:
    """The discount factor for one step, from the yearly `discount_rate` in a plan's settings."""
    rate = case.assumed.note("discount rate, a year", plan.discount_rate, plan.source("discount_rate"))
    return (1 + rate) ** (-1 / steps_a_year)


def coming_demand(case: Case, periods: int) -> pd.DataFrame:
    """The scenario's forecast of demand for these periods and a year more. Its source is noted as an assumption."""
    forecast = case.tables["estimates.demand"]
    demand_settings = case.settings.demand
    if demand_settings is None:
        raise Skipped("There is no demand. Give demand.files or demand.values in cadre.yaml.")
    if demand_settings.goes_by_family and case.family == ALL:
        raise Skipped(
            "It plans for one demand, and here each job family has its own. Plan it in a folder with one demand."
        )
    if demand_settings.values:
        forecast = given_demand(demand_settings, case.today, case.settings)
        forecast = forecast[forecast.family == case.family]
    if forecast.empty:
        raise Skipped(
            f"The demand files hold fewer than two whole {case.settings.period}s. Add more, or give demand.values."
        )
    source = "setting" if demand_settings.values else "estimated"
    case.assumed.note("demand", forecast.method.iloc[0], source, NOBODY)
    forecast = forecast.head(case.settings.with_a_year_more(periods)).reset_index(drop=True)
    return forecast.assign(mean=forecast["mean"] * case.changes.demand_factor())


def capacity_factors(case: Case, forecast: pd.DataFrame) -> Floats:
    """What a person can do in each period, relative to a usual period with today's tools, as [period].

    Beyond the technology plan's horizon, the tools of its last period stay in use.
    """
    tools = case.whole["work.tools"]
    tool_factors = tools.factor[tools.scenario == case.scenario].to_numpy()
    if len(tool_factors):
        final_gain = float(tool_factors[-1] - 1)
        case.assumed.note("gain from the planned tools at the end, share", final_gain, "estimated", NOBODY)
    else:
        tool_factors = np.ones(1)
    return _time_worked(case, forecast) * extended(tool_factors, len(forecast))


def _time_worked(case: Case, forecast: pd.DataFrame) -> Floats:
    """The time worked in a period for each person in post at its end, relative to a usual period, as [period].

    That is the period's working days, except in a plan by year with a forecast demand. A year's work is done by its mean staff,
    so there the working days are divided by the ratio of the closing staff to the mean staff:

    - A staff that follows a trend ends the year half a year's growth above its mean.
    - Where the last quarter's demand is known, the staff follows the season to it. But a staff falls from a peak no faster
      than people leave, so the ratio stays within `PEAK_OVER_MEAN` years of turnover of the trend's.
    """
    working_days = forecast.working_days.to_numpy()
    demand = forecast["mean"].to_numpy()
    is_demand_stated = case.settings.demand and case.settings.demand.values
    if case.settings.period != "year" or is_demand_stated:
        return working_days

    growth_factors = extended(ratio(demand[1:], demand[:-1], 1), len(demand))
    by_trend = (1 + growth_factors) / 2
    widest_swing = PEAK_OVER_MEAN * frontline_turnover(case)[0]
    last_quarter = forecast.last_quarter.to_numpy(float)
    by_season = np.clip(last_quarter, by_trend * (1 - widest_swing), by_trend * (1 + widest_swing))
    closing_over_mean = np.where(np.isnan(last_quarter), by_trend, by_season)
    return working_days / closing_over_mean
