"""The forecast of exits, which is every plan's source of attrition, and its backtest."""

from collections.abc import Callable
from datetime import date

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from assets.estimates.exit_model import ExitModel
from assets.estimates.exit_records import ExitRecords
from assets.estimates.given_demand import coming_periods
from assets.estimates.stage import estimate
from assets.runtime.resources import Workspace
from data.periods import add_periods
from data.settings import ALL, Settings
from data.store.warehouse import Tables
from models.arrays import ratio
from models.base import Floats
from models.estimation.exits.forecast import Forecast, prediction_interval
from models.estimation.exits.records import WHOLE

FORECAST_TABLES = ("estimates.exits", "estimates.exit_levels", "estimates.retirements", "work.exit_model")
BACKTEST_TABLES = ("backtest.exits", "backtest.exits_ahead", "backtest.department_exits")
RETIREMENT_YEARS = 10  # how far `estimates.retirements` looks ahead
SHORT_STAY_YEARS = 5  # how far back short stays are counted
POOLED_STARTERS = (
    10  # in a grade's share of starters who are seen, the whole organisation's counts for so many starters
)
LEAST_SHARE_SEEN = 0.05


def _exit_records(workspace: Workspace) -> ExitRecords:
    return workspace.once("exit records", lambda: ExitRecords(workspace.read("work.exposure"), workspace.settings))


@estimate(*FORECAST_TABLES, after=["work.exposure", "settings.horizon"], headcount="hr.headcount")
def exits(headcount: pd.DataFrame, workspace: Workspace) -> Tables:
    """Exits in each coming period among those in post today, by grade, service and age, with the season and the drift."""
    exit_records = _exit_records(workspace)
    today = exit_records.dates[-1].date()
    dates = pd.to_datetime(coming_periods(today, workspace.settings))
    with threadpool_limits(1):  # the matrices are small, and the arithmetic is then the same on every machine
        forecast = exit_records.forecast(len(dates), exit_records.records.period)
        yearly_forecast = exit_records.forecast(RETIREMENT_YEARS, 1)
        if forecast is None or yearly_forecast is None:
            return dict.fromkeys(FORECAST_TABLES, pd.DataFrame())

        segments = _staffed_segments(forecast, exit_records.departments)
        expected_exits = pd.concat(_exits_table(forecast, department, dates) for department in segments)
        past_dates = exit_records.dates[-len(forecast.records.clock) :]
        return {
            "estimates.exits": exit_records.with_names(expected_exits),
            "estimates.exit_levels": _levels_table(forecast, past_dates, dates),
            "estimates.retirements": _retirements_table(yearly_forecast, today),
            "work.exit_model": _exit_model_table(
                forecast, segments, share_of_starters_seen(headcount, workspace.settings)
            ),
        }


@estimate(*BACKTEST_TABLES, after=["work.exposure"], early=True, departures="work.departures")
def backtest(departures: pd.DataFrame, workspace: Workspace) -> Callable[[], Tables]:
    """Each past period's exits, forecast from earlier records alone, beside what happened and flat rates."""
    finish = _exit_records(workspace).start_backtest(departures, workspace.cores)
    return lambda: _backtest_tables(finish())


def _backtest_tables(rows: pd.DataFrame) -> Tables:
    if rows.empty:
        return dict.fromkeys(BACKTEST_TABLES, rows)
    is_whole = rows.segment == ALL
    independent_interval = ["independent_low", "independent_high"]
    return {
        "backtest.exits": rows[is_whole & (rows.periods == 1)].drop(columns="periods"),
        "backtest.exits_ahead": rows[is_whole & (rows.periods > 1)].drop(columns=independent_interval),
        "backtest.department_exits": rows[~is_whole].drop(columns=independent_interval),
    }


def share_of_starters_seen(headcount: pd.DataFrame, settings: Settings) -> Floats:
    """The share of recent starters who were still there on the next date, as [grade]. The rest are the short stays."""
    is_recent = headcount.date > headcount.date.max() - pd.DateOffset(years=SHORT_STAY_YEARS)
    flows = headcount[is_recent & (headcount.segment == ALL)].groupby("grade")[["hires", "short_stays"]].sum()
    hires, short_stays = flows.reindex(settings.grade_names).to_numpy(float).T
    starters = hires + short_stays
    pooled_share = hires.sum() / starters.sum() if short_stays.any() else 1
    return np.maximum((hires + POOLED_STARTERS * pooled_share) / (starters + POOLED_STARTERS), LEAST_SHARE_SEEN)


def _staffed_segments(forecast: Forecast, departments: list[str]) -> dict[int, str]:
    """The name of each segment that has people today, by its position in the forecast, with the whole organisation first."""
    segments = {WHOLE: ALL} | dict(enumerate(departments))
    return {department: name for department, name in segments.items() if forecast.records.people[department].any()}


def _exits_table(forecast: Forecast, department: int, dates: pd.DatetimeIndex) -> pd.DataFrame:
    """One department's expected exits and their 90% interval, by date, for each grade and for the total."""
    by_grade = forecast.exits[department]
    mean = np.column_stack([by_grade, by_grade.sum(axis=1)])
    intervals = np.array([prediction_interval(draws, forecast.seed) for draws in forecast.futures(department)])
    low, high = intervals.swapaxes(0, 1)
    index = pd.MultiIndex.from_product([dates, [*range(by_grade.shape[1]), WHOLE]], names=["date", "grade"])
    table = pd.DataFrame({"mean": mean.ravel(), "low": low.ravel(), "high": high.ravel()}, index)
    return table.reset_index().assign(department=department)


def _levels_table(forecast: Forecast, past_dates: pd.DatetimeIndex, coming_dates: pd.DatetimeIndex) -> pd.DataFrame:
    """The observed level and its trend, as factors on the past average, and the season's factor."""
    observed = np.where(forecast.has_evidence, forecast.observed_levels, np.nan)
    average = np.nanmean(observed)
    logs = {
        "observed": np.concatenate([observed - average, np.full(len(coming_dates), np.nan)]),
        "trend": forecast.overall.trend[0] - average,
        "season": forecast.overall.season[0],
    }
    dates = [*past_dates[forecast.past_dates[1:]], *coming_dates]
    return np.exp(pd.DataFrame(logs)).assign(segment=ALL, date=dates)


def _retirements_table(yearly_forecast: Forecast, today: date) -> pd.DataFrame:
    """The exits in each coming year, and how many of them are retirements."""
    year_ends = [add_periods(today, years, "year") for years in range(1, RETIREMENT_YEARS + 1)]
    columns = {
        "date": pd.to_datetime(year_ends),
        "exits": yearly_forecast.exits[WHOLE].sum(axis=1),
        "retirements": yearly_forecast.retirements(),
    }
    return pd.DataFrame(columns).assign(segment=ALL)


def _exit_model_table(forecast: Forecast, segments: dict[int, str], share_of_starters_seen: Floats) -> pd.DataFrame:
    """The stored form of each segment's `ExitModel`."""
    chances = forecast.chances_with_backfill()
    frames = []
    for department, name in segments.items():
        department_level = np.ones((len(chances), 1))
        if department != WHOLE:
            department_level = forecast.department_levels[department, :, None]
        # A department keeps the distance from the whole organisation that it has in the first period.
        exits_at_overall_chances = forecast.records.people[department] * chances[0]
        relative_chance = ratio(forecast.exits[department, 0], exits_at_overall_chances, department_level[0, 0])
        model = ExitModel(
            hazard=forecast.hazard,
            uncertainty=forecast.uncertainty_of(department),
            level=forecast.level * department_level,
            chances=np.minimum(chances * relative_chance, 1),
            starter=forecast.records.starter,
            lasting=forecast.hire_retention() * share_of_starters_seen,
        )
        frames.append(model.rows().assign(segment=name))
    return pd.concat(frames)
