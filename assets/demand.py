"""The demand forecast, for the periods that follow the last date of the people records."""

from dataclasses import asdict
from datetime import date

import dagster as dg
import numpy as np
import pandas as pd

from assets.resources import Tables, Workspace, table
from data.periods import DEFAULT_HORIZON, MONTHS, add_periods, in_months
from data.reading.issues import NOTE, WARNING
from data.settings import ALL, Settings
from data.settings.inputs import Demand
from models.estimation.demand import FEWEST, forecast
from models.estimation.retention import Z90
from models.estimation.volumes import daily_volumes

STALE_YEARS = 2


@dg.asset(
    key_prefix="estimates",
    group_name="estimates",
    ins={"volumes": table("work.volumes"), "headcount": table("hr.headcount")},
)
def demand(volumes: pd.DataFrame, headcount: pd.DataFrame, workspace: Workspace) -> Tables:
    """Demand in the coming periods with 90% intervals: forecast from past volumes, or as the settings give it."""
    settings, today = workspace.settings, headcount.date.max().date()
    past, ahead, remarks = pd.DataFrame(), pd.DataFrame(), list[tuple[str, str]]()
    if settings.demand and settings.demand.values:
        ahead = given_demand(settings.demand, today, settings)
    elif settings.demand:
        past, ahead, remarks = forecast_demand(volumes, today, settings)
    issues = pd.DataFrame(remarks, columns=["action", "reason"]).assign(
        file=settings.demand and ", ".join(settings.demand.files)
    )
    return {
        "estimates.demand": ahead.assign(segment=ALL),
        "hr.demand": past.assign(segment=ALL),
        "meta.data_issues": issues,
    }


def coming_periods(today: date, settings: Settings) -> list[date]:
    """As far as any plan looks, in whole years."""
    horizons = [getattr(plan, "horizon", None) or 0 for _, plan in settings.plans]
    years = -(-max(DEFAULT_HORIZON[settings.period], *horizons) // settings.periods_a_year) + 1
    return [add_periods(today, ahead + 1, settings.period) for ahead in range(years * settings.periods_a_year)]


def given_demand(given: Demand, today: date, settings: Settings) -> pd.DataFrame:
    dates = coming_periods(today, settings)
    beyond = np.arange(len(dates)) - (len(given.values) - 1)
    mean = np.array(given.values)[np.minimum(beyond, 0) - 1] * (1 + given.growth) ** (
        np.maximum(beyond, 0) / settings.periods_a_year
    )
    sigma = np.sqrt(np.log1p(given.variation**2))
    lower, upper = (mean * np.exp(side * Z90 * sigma - sigma**2 / 2) for side in (-1, 1))
    columns = {"date": pd.to_datetime(dates), "mean": mean, "lower": lower, "upper": upper}
    return pd.DataFrame(columns).assign(variation=given.variation, method="given in the settings")


def forecast_demand(
    volumes: pd.DataFrame, today: date, settings: Settings
) -> tuple[pd.DataFrame, pd.DataFrame, list[tuple[str, str]]]:
    """Past periods, the forecast, and remarks. Periods are counted from the month end nearest to the records' last date."""
    months, yearly, daily = (
        MONTHS[settings.period],
        settings.periods_a_year,
        daily_volumes(volumes.date, volumes.volume),
    )
    anchor = pd.Timestamp(today) + pd.offsets.MonthEnd(0 if today.day > 15 else -1)

    def period_of(day: pd.Timestamp) -> int:
        return int(np.ceil((in_months(day.date()) - in_months(anchor.date())) / months - 1e-9))

    def ends(periods: np.ndarray) -> pd.DatetimeIndex:
        return pd.to_datetime([add_periods(anchor.date(), int(ahead), settings.period) for ahead in periods])

    first, last = period_of(daily.by_day.index[0]), period_of(daily.by_day.index[-1])
    past = daily.by_period(ends(np.arange(first, last + 1)), months)
    remarks = [
        (
            NOTE,
            f"the {settings.period} to {row.date:%Y-%m-%d} is only {row.coverage:.0%} covered and was left out of the forecast",
        )
        for row in past[~past.used].itertuples()
    ]
    if past.used.sum() < FEWEST:
        return past, pd.DataFrame(), remarks
    dates = coming_periods(today, settings)
    periods, shift = np.arange(1, len(dates) + 1), 0
    if not first <= 1 <= last + STALE_YEARS * yearly:
        # Extrapolating a trend over so long would be meaningless, so the years that follow the history stand in.
        shift = -(-last // yearly) * yearly
        remarks.append(
            (
                WARNING,
                f"The demand history ends on {daily.by_day.index[-1]:%Y-%m-%d}, far from the people records' {today}. "
                "The plans use the forecast for the years just after it. Export recent volumes.",
            )
        )
    room = daily.working_days(pd.DatetimeIndex(past.date), months) * past.coverage
    result = forecast(
        (past.volume / room).where(past.used).to_numpy(), periods + shift - first, yearly, settings.period
    )
    ahead = pd.DataFrame(asdict(result)).assign(date=pd.to_datetime(dates))
    ahead[["mean", "lower", "upper"]] *= daily.working_days(ends(periods), months)[:, None]
    if "too short" in result.method:
        remarks.append((NOTE, f"the forecast has {result.method}"))
    return past, ahead, remarks
