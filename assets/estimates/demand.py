"""The demand forecast, for the periods that follow the last date of the people records."""

import math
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
from data.inputs.reading.names import comparison_key
from data.settings import ALL, Settings
from data.store.warehouse import Tables
from models.estimation.demand import FEWEST_PERIODS
from models.estimation.volumes import daily_volumes

STALE_YEARS = 2  # a history that ends longer than this before the people records is not extrapolated so far
SHOCK_YEARS = 3  # a shock is pointed out for so many years
QUARTERS_A_YEAR = 4

Remark = tuple[str, str]  # its action and its reason, as in meta.data_issues


@dataclass(frozen=True)
class DemandOutlook:
    """The demand of one segment and job family."""

    past: pd.DataFrame  # Its rows of `hr.demand`.
    ahead: pd.DataFrame  # Its rows of `estimates.demand`.
    backtest: pd.DataFrame  # Its rows of `backtest.demand`.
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
    settings = workspace.settings
    today = headcount.date.max().date()
    frames = {name: [pd.DataFrame()] for name in ("estimates.demand", "hr.demand", "backtest.demand")}
    if settings.demand and settings.demand.values:
        frames["estimates.demand"] = [given_demand(settings.demand, today, settings).assign(segment=ALL)]

    # A segment is spelt as it is in the people records, however the demand files spell it.
    spelling = {comparison_key(name): name for name in headcount.segment.unique()}
    remarks: list[Remark] = []
    for (segment, family), rows in volumes.groupby(["segment", "family"]):
        outlook = forecast_demand(rows, today, settings)
        results = {"estimates.demand": outlook.ahead, "hr.demand": outlook.past, "backtest.demand": outlook.backtest}
        for name, frame in results.items():
            if len(frame):
                frames[name].append(frame.assign(segment=spelling.get(comparison_key(segment), segment), family=family))
        if segment == ALL:
            remarks += [(action, words.of_family(family, reason)) for action, reason in outlook.remarks]
        elif comparison_key(segment) not in spelling:
            remarks.append((NOTE, f'no people are in the segment "{segment}"'))

    tables = {name: pd.concat(parts) for name, parts in frames.items()}
    distinct_remarks = dict.fromkeys(remarks).keys()
    issues = pd.DataFrame(distinct_remarks, columns=["action", "reason"])
    tables["meta.data_issues"] = issues.assign(file=settings.label_of("demand"))
    return tables


def forecast_demand(volumes: pd.DataFrame, today: date, settings: Settings) -> DemandOutlook:
    """Forecast and backtest one series, which has a `date` and a `volume` in each row."""
    daily = daily_volumes(volumes.date, volumes.volume)
    dates = coming_periods(today, settings)
    history = DemandHistory(daily, today, settings.period, settings.exceptional)
    past = history.past.reset_index(drop=True)

    group_size = 1  # how many of the history's periods make up one of the plan's
    if settings.period == "year" and volumes.date.diff().median() < pd.Timedelta(days=100):
        # A few years are too few to show a trend that their quarters do.
        quarters = DemandHistory(daily, today, "quarter", settings.exceptional)
        if quarters.past.used.sum() >= FEWEST_PERIODS:
            history = quarters
            group_size = QUARTERS_A_YEAR

    is_stale = not history.first <= 1 <= history.last + STALE_YEARS * history.periods_a_year
    shift = 0
    if is_stale:
        # Extrapolating a trend over so long would be meaningless, so the years that follow the history stand in.
        shift = math.ceil(history.last / history.periods_a_year) * history.periods_a_year
    ahead = history.forecast(np.arange(1, group_size * len(dates) + 1), shift=shift)

    remarks = _remarks_on_history(history)
    if ahead.empty:
        return DemandOutlook(past, ahead, ahead, remarks)
    if is_stale:
        warning = (
            f"The demand history ends on {daily.by_day.index[-1]:%Y-%m-%d}, far from the people records' {today}. "
            "The plans use the forecast for the years just after it. Export recent volumes."
        )
        remarks.append((WARNING, warning))
    if "too short" in ahead.method[0]:
        remarks.append((NOTE, f"the forecast has {ahead.method[0]}"))
    if group_size > 1:
        ahead = _quarters_to_years(ahead)
    return DemandOutlook(past, ahead.assign(date=pd.to_datetime(dates)), history.backtest(group_size), remarks)


def _remarks_on_history(history: DemandHistory) -> list[Remark]:
    """A note for each period that the records cover too little of, and a warning about any recent shock."""
    remarks = []
    for row in history.past[~history.is_whole].itertuples():
        period = f"the {history.period} to {row.date:%Y-%m-%d}"
        remarks.append((NOTE, f"{period} is only {row.coverage:.0%} covered and was left out of the forecast"))
    shock = history.recent_shock(SHOCK_YEARS)
    if shock:
        first_day, last_day = shock
        warning = (
            f"From {first_day} to {last_day}, demand changed from the year before far more than it usually does. The forecast "
            "starts from the latest level, with a wide range. If that time says nothing of the future, add to cadre.yaml: "
            f"exceptional: [{{from: {first_day}, to: {last_day}, for: demand}}]"
        )
        remarks.append((WARNING, warning))
    return remarks


def _quarters_to_years(quarters: pd.DataFrame) -> pd.DataFrame:
    """A quarterly forecast added up by year. `last_quarter` is that quarter's demand a working day, over its year's mean."""
    year = quarters.index // QUARTERS_A_YEAR
    years = quarters.groupby(year).agg(
        {"mean": "sum", "lower": "sum", "upper": "sum", "variation": "mean", "working_days": "mean", "method": "last"}
    )
    by_working_day = (quarters["mean"] / quarters.working_days).groupby(year)
    return years.assign(last_quarter=by_working_day.last() / by_working_day.mean())
