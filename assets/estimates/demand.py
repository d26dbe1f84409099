"""The demand forecast, for the periods that follow the last date of the people records."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from assets.estimates.demand_history import DemandHistory
from assets.estimates.given_demand import coming_periods, given_demand
from assets.estimates.stage import estimate
from assets.runtime.previews import Plot
from assets.runtime.resources import Workspace
from data import words
from data.inputs.reading.issues import NOTE, WARNING
from data.inputs.reading.names import plain
from data.settings import ALL, Settings
from data.store.warehouse import Tables
from models.estimation.demand import FEWEST
from models.estimation.volumes import daily_volumes

STALE_YEARS = 2
SHOCK_YEARS = 3  # for which a shock is pointed out

Remark = tuple[str, str]  # its action and its reason, as in meta.data_issues


@dataclass(frozen=True)
class DemandOutlook:
    """For one segment and job family."""

    past: pd.DataFrame
    ahead: pd.DataFrame
    backtest: pd.DataFrame
    remarks: list[Remark]


@estimate(
    "estimates.demand",
    "hr.demand",
    "backtest.demand",
    volumes="work.volumes",
    headcount="hr.headcount",
    after=["settings.horizon"],
    plot=Plot("date", "mean"),
)
def demand(volumes: pd.DataFrame, headcount: pd.DataFrame, workspace: Workspace) -> Tables:
    """Demand in the coming periods with 90% intervals: forecast from past volumes, or as the settings give it."""
    settings, today = workspace.settings, headcount.date.max().date()
    tables = {name: [pd.DataFrame()] for name in ("estimates.demand", "hr.demand", "backtest.demand")}
    remarks: list[Remark] = []
    if settings.demand and settings.demand.values:
        tables["estimates.demand"] = [given_demand(settings.demand, today, settings).assign(segment=ALL)]
    spelling = {plain(name): name for name in headcount.segment.unique()}
    for (segment, family), rows in volumes.groupby(["segment", "family"]):
        outlook = forecast_demand(rows, today, settings)
        for frames, own in zip(tables.values(), (outlook.ahead, outlook.past, outlook.backtest), strict=True):
            if len(own):
                frames.append(own.assign(segment=spelling.get(plain(segment), segment), family=family))
        if segment == ALL:
            remarks += [(action, words.of_family(family, reason)) for action, reason in outlook.remarks]
        elif plain(segment) not in spelling:
            remarks.append((NOTE, f'no people are in the segment "{segment}"'))
    issues = pd.DataFrame(dict.fromkeys(remarks).keys(), columns=["action", "reason"]).assign(
        file=settings.label_of("demand")
    )
    return {name: pd.concat(frames) for name, frames in tables.items()} | {"meta.data_issues": issues}


def forecast_demand(volumes: pd.DataFrame, today: date, settings: Settings) -> DemandOutlook:
    daily, dates = daily_volumes(volumes.date, volumes.volume), coming_periods(today, settings)
    history = DemandHistory(daily, today, settings.period, settings.exceptional)
    past, together = history.past.reset_index(drop=True), 1
    if settings.period == "year" and volumes.date.diff().median() < pd.Timedelta(days=100):
        # A few years are too few to show a trend that their quarters do.
        quarters = DemandHistory(daily, today, "quarter", settings.exceptional)
        if quarters.past.used.sum() >= FEWEST:
            history, together = quarters, 4
    remarks, shift = _remarks(history), 0
    if not history.first <= 1 <= history.last + STALE_YEARS * history.periods_a_year:
        # Extrapolating a trend over so long would be meaningless, so the years that follow the history stand in.
        shift = -(-history.last // history.periods_a_year) * history.periods_a_year
        stale = (
            f"The demand history ends on {daily.by_day.index[-1]:%Y-%m-%d}, far from the people records' {today}. "
            "The plans use the forecast for the years just after it. Export recent volumes."
        )
        remarks.append((WARNING, stale))
    ahead = history.forecast(np.arange(1, together * len(dates) + 1), shift=shift)
    if ahead.empty:
        return DemandOutlook(past, ahead, ahead, _remarks(history))
    if "too short" in ahead.method[0]:
        remarks.append((NOTE, f"the forecast has {ahead.method[0]}"))
    ahead = _by_year(ahead) if together > 1 else ahead
    return DemandOutlook(past, ahead.assign(date=pd.to_datetime(dates)), history.backtest(together), remarks)


def _remarks(history: DemandHistory) -> list[Remark]:
    remarks = [
        (
            NOTE,
            f"the {history.period} to {row.date:%Y-%m-%d} is only {row.coverage:.0%} covered and was left out of the forecast",
        )
        for row in history.past[~history.is_whole].itertuples()
    ]
    if span := history.recent_shock(SHOCK_YEARS):
        shock = (
            f"From {span[0]} to {span[1]}, demand changed from the year before far more than it usually does. The forecast "
            "starts from the latest level, with a wide range. If that time says nothing of the future, add to cadre.yaml: "
            f"exceptional: [{{from: {span[0]}, to: {span[1]}, for: demand}}]"
        )
        remarks.append((WARNING, shock))
    return remarks


def _by_year(quarters: pd.DataFrame) -> pd.DataFrame:
    figures = dict.fromkeys(("mean", "lower", "upper"), "sum") | dict.fromkeys(("variation", "working_days"), "mean")
    year, daily = quarters.index // 4, quarters["mean"] / quarters.working_days
    years = quarters.groupby(year).agg(figures | {"method": "last"})
    return years.assign(last_quarter=daily.groupby(year).last() / daily.groupby(year).mean())
