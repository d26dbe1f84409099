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

PEAK_OVER_MEAN = 3 / 8  # years of turnover, for a staff hired in one quarter: the mean of 0, 1/4, 1/2 and 3/4


def for_grade(setting: Any, name: str) -> Any:
    """A setting that is given once for all grades, or by grade."""
    return setting.get(name) if isinstance(setting, dict) else setting


def plan_horizon(case: Case, setting: int | None) -> int:
    return case.assumed.choose("horizon, periods", setting, DEFAULT_HORIZON[case.settings.period])


def discount_factor(case: Case, plan: Any, steps_a_year: int) -> float:
    """The factor for one step, from a plan's yearly rate."""
    rate = case.assumed.note("discount rate, a year", plan.discount_rate, plan.source("discount_rate"))
    return (1 + rate) ** (-1 / steps_a_year)


def coming_demand(case: Case, periods: int) -> pd.DataFrame:
    """The forecast for those periods and a year more, with a note of where it came from."""
    forecast, given = case.tables["estimates.demand"], case.settings.demand
    if given is None:
        raise Skipped("There is no demand. Give demand.files or demand.values in cadre.yaml.")
    if given.goes_by_family and case.family == ALL:
        raise Skipped(
            "It plans for one demand, and here each job family has its own. Plan it in a folder with one demand."
        )
    if given.values:
        forecast = given_demand(given, case.today, case.settings)
        forecast = forecast[forecast.family == case.family]
    if forecast.empty:
        raise Skipped(
            f"The demand files hold fewer than two whole {case.settings.period}s. Add more, or give demand.values."
        )
    case.assumed.note("demand", forecast.method.iloc[0], "setting" if given.values else "estimated", NOBODY)
    forecast = forecast.head(case.settings.with_a_year_more(periods)).reset_index(drop=True)
    return forecast.assign(mean=forecast["mean"] * case.changes.busier())


def capacity_factors(case: Case, forecast: pd.DataFrame) -> Floats:
    """[period] what a person can do against a usual period with today's tools. The last tools planned go on."""
    tools = case.whole["work.tools"]
    factors = tools.factor[tools.scenario == case.scenario].to_numpy()
    if len(factors):
        case.assumed.note("gain from the planned tools at the end, share", float(factors[-1] - 1), "estimated", NOBODY)
    return _time_worked(case, forecast) * extended(factors if len(factors) else (1.0,), len(forecast))


def _time_worked(case: Case, forecast: pd.DataFrame) -> Floats:
    """[period] for each person at its end. A year's work is done by its mean staff, which is not the staff that it ends with.

    A staff that follows a trend ends half a year's growth above its mean. It follows a season too, to the last quarter's
    demand, but can fall from a peak no faster than people leave.
    """
    days, mean = forecast.working_days.to_numpy(), forecast["mean"].to_numpy()
    if case.settings.period != "year" or (case.settings.demand and case.settings.demand.values):
        return days
    trend = (1 + extended(ratio(mean[1:], mean[:-1], 1), len(mean))) / 2
    swing, closing = PEAK_OVER_MEAN * frontline_turnover(case)[0], forecast.last_quarter.to_numpy(float)
    return days / np.where(np.isnan(closing), trend, np.clip(closing, trend * (1 - swing), trend * (1 + swing)))
