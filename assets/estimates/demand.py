"""The demand forecast, for the periods that follow the last date of the people records."""

from dataclasses import asdict
from datetime import date

import numpy as np
import pandas as pd

from assets.estimates.given_demand import coming_periods, given_demand
from assets.estimates.stage import estimate
from assets.runtime.previews import Plot
from assets.runtime.resources import Workspace
from data.inputs.reading.issues import NOTE, WARNING
from data.inputs.reading.names import plain
from data.periods import MONTHS, add_periods, in_months
from data.settings import ALL, Settings
from data.store.warehouse import Tables
from models.estimation.demand import FEWEST, forecast
from models.estimation.volumes import daily_volumes

STALE_YEARS = 2


@estimate(
    "estimates.demand",
    "hr.demand",
    volumes="work.volumes",
    headcount="hr.headcount",
    after=["settings.horizon"],
    plot=Plot("date", "mean"),
)
def demand(volumes: pd.DataFrame, headcount: pd.DataFrame, workspace: Workspace) -> Tables:
    """Demand in the coming periods with 90% intervals: forecast from past volumes, or as the settings give it."""
    settings, today = workspace.settings, headcount.date.max().date()
    past, ahead, remarks = [pd.DataFrame()], [pd.DataFrame()], []
    if settings.demand and settings.demand.values:
        ahead = [given_demand(settings.demand, today, settings).assign(segment=ALL)]
    spelling = {plain(name): name for name in headcount.segment.unique()}
    for segment, rows in volumes.groupby("segment"):
        periods, forecasted, said = forecast_demand(rows, today, settings)
        name = segment if segment == ALL else spelling.get(plain(segment), segment)
        past.append(periods.assign(segment=name))
        ahead.append(forecasted.assign(segment=name) if len(forecasted) else forecasted)
        remarks += (
            said
            if segment == ALL
            else [(NOTE, f'no people are in the segment "{segment}"')] * (plain(segment) not in spelling)
        )
    issues = pd.DataFrame(remarks, columns=["action", "reason"]).assign(file=settings.label_of("demand"))
    return {"estimates.demand": pd.concat(ahead), "hr.demand": pd.concat(past), "meta.data_issues": issues}


def forecast_demand(
    volumes: pd.DataFrame, today: date, settings: Settings, count: int | None = None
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

    dates = coming_periods(today, settings, count)
    first, last = period_of(daily.by_day.index[0]), period_of(daily.by_day.index[-1])
    past = daily.by_period(ends(np.arange(first, last + 1)), months)
    remarks = [
        (
            NOTE,
            f"the {settings.period} to {row.date:%Y-%m-%d} is only {row.coverage:.0%} covered and was left out of the forecast",
        )
        for row in past[~past.used].itertuples()
    ]
    if settings.period == "year" and volumes.date.diff().median() < pd.Timedelta(days=100):
        # A few years are too few to show a trend that their quarters do.
        _, quarters, said = forecast_demand(
            volumes, today, settings.model_copy(update={"period": "quarter"}), 4 * len(dates)
        )
        if len(quarters):
            return past, _by_year(quarters), said
    if past.used.sum() < FEWEST:
        return past, pd.DataFrame(), remarks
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
    days = daily.working_days(ends(periods), months)
    ahead[["mean", "lower", "upper"]] *= days[:, None]
    ahead["working_days"] = days / daily.usual_days(months)
    if "too short" in result.method:
        remarks.append((NOTE, f"the forecast has {result.method}"))
    return past, ahead, remarks


def _by_year(quarters: pd.DataFrame) -> pd.DataFrame:
    figures = dict.fromkeys(("mean", "lower", "upper"), "sum") | dict.fromkeys(("variation", "working_days"), "mean")
    year, daily = quarters.index // 4, quarters["mean"] / quarters.working_days
    years = quarters.groupby(year).agg(figures | {"date": "last", "method": "last"})
    return years.assign(last_quarter=daily.groupby(year).last() / daily.groupby(year).mean())
