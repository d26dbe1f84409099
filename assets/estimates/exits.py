"""The forecast of exits, which is every plan's source of attrition, and its backtest."""

from collections.abc import Callable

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
from models.estimation.exits.forecast import Forecast, interval
from models.estimation.exits.records import WHOLE

FORECAST = ("estimates.exits", "estimates.exit_levels", "estimates.retirements", "work.exit_model")
BACKTEST = ("backtest.exits", "backtest.exits_ahead", "backtest.department_exits")
RETIREMENT_YEARS = 10
SHORT_STAY_YEARS = 5
POOLED_STARTERS = 10  # the weight of the whole organisation's share in each grade's
LEAST_SEEN = 0.05


def _records(workspace: Workspace) -> ExitRecords:
    return workspace.once("exit records", lambda: ExitRecords(workspace.read("work.exposure"), workspace.settings))


@estimate(*FORECAST, after=["work.exposure", "settings.horizon"], headcount="hr.headcount")
def exits(headcount: pd.DataFrame, workspace: Workspace) -> Tables:
    """Exits in each coming period among those in post today, by grade, service and age, with the season and the drift."""
    records = _records(workspace)
    today = records.dates[-1].date()
    dates = pd.to_datetime(coming_periods(today, workspace.settings))
    with threadpool_limits(1):  # the matrices are small, and the arithmetic is then the same on every machine
        forecast, far = records.forecast(len(dates), records.records.period), records.forecast(RETIREMENT_YEARS, 1)
        if forecast is None or far is None:
            return dict.fromkeys(FORECAST, pd.DataFrame())
        staffed = [part for part in (WHOLE, *range(len(records.departments))) if forecast.records.people[part].any()]
        years = pd.to_datetime([add_periods(today, ahead + 1, "year") for ahead in range(RETIREMENT_YEARS)])
        segments = {part: [*records.departments, ALL][part] for part in staffed}
        retiring = {"date": years, "exits": far.exits[WHOLE].sum(axis=1), "retirements": far.retirements()}
        return {
            "estimates.exits": records.named(pd.concat(_exits(forecast, part, dates) for part in staffed)),
            "estimates.exit_levels": _levels(forecast, records.dates[-len(forecast.records.clock) :], dates),
            "estimates.retirements": pd.DataFrame(retiring).assign(segment=ALL),
            "work.exit_model": _models(forecast, segments, seen_hires(headcount, workspace.settings)),
        }


@estimate(*BACKTEST, after=["work.exposure"], early=True, departures="work.departures")
def backtest(departures: pd.DataFrame, workspace: Workspace) -> Callable[[], Tables]:
    """Each past period's exits, forecast from earlier records alone, beside what happened and flat rates."""
    finish = _records(workspace).start_backtest(departures, workspace.cores)
    return lambda: _backtest_tables(finish())


def _backtest_tables(rows: pd.DataFrame) -> Tables:
    if rows.empty:
        return dict.fromkeys(BACKTEST, rows)
    whole, extra = rows.segment == ALL, ["independent_low", "independent_high"]
    return {
        "backtest.exits": rows[whole & (rows.periods == 1)].drop(columns="periods"),
        "backtest.exits_ahead": rows[whole & (rows.periods > 1)].drop(columns=extra),
        "backtest.department_exits": rows[~whole].drop(columns=extra),
    }


def seen_hires(headcount: pd.DataFrame, settings: Settings) -> Floats:
    """[grade] the share of recent starters who were still there on the next date. The rest are the short stays."""
    recent = headcount.date > headcount.date.max() - pd.DateOffset(years=SHORT_STAY_YEARS)
    flows = headcount[recent & (headcount.segment == ALL)].groupby("grade")[["hires", "short_stays"]].sum()
    hires, short = flows.reindex(settings.grade_names).to_numpy(float).T
    pooled = hires.sum() / (hires + short).sum() if short.any() else 1
    return np.maximum((hires + POOLED_STARTERS * pooled) / (hires + short + POOLED_STARTERS), LEAST_SEEN)


def _exits(forecast: Forecast, department: int, dates: pd.DatetimeIndex) -> pd.DataFrame:
    means = forecast.exits[department]
    low, high = np.array([interval(draws, forecast.seed) for draws in forecast.futures(department)]).swapaxes(0, 1)
    index = pd.MultiIndex.from_product([dates, [*range(means.shape[1]), WHOLE]], names=["date", "grade"])
    figures = {"mean": np.column_stack([means, means.sum(axis=1)]), "low": low, "high": high}
    return (
        pd.DataFrame({name: values.ravel() for name, values in figures.items()}, index)
        .reset_index()
        .assign(department=department)
    )


def _levels(forecast: Forecast, past: pd.DatetimeIndex, coming: pd.DatetimeIndex) -> pd.DataFrame:
    seen, outlook = np.where(forecast.is_telling, forecast.seen, np.nan), forecast.overall
    usual = np.nanmean(seen)
    factors = {
        "observed": [*seen - usual, *[np.nan] * len(coming)],
        "trend": outlook.trend[0] - usual,
        "season": outlook.season[0],
    }
    return np.exp(pd.DataFrame(factors)).assign(segment=ALL, date=[*past[forecast.past_dates[1:]], *coming])


def _models(forecast: Forecast, segments: dict[int, str], seen: Floats) -> pd.DataFrame:
    chances, frames = forecast.refilled_rates(), []
    for part, name in segments.items():
        factor = np.ones((len(chances), 1)) if part == WHOLE else forecast.department_levels[part, :, None]
        # A department keeps the distance from the whole organisation that it has in the first period.
        first = ratio(forecast.exits[part, 0], forecast.records.people[part] * chances[0], factor[0, 0])
        own = np.minimum(chances * first, 1)
        model = ExitModel(
            forecast.hazard,
            forecast.uncertainty_of(part),
            forecast.level * factor,
            own,
            forecast.records.starter,
            forecast.lasting() * seen,
        )
        frames.append(model.rows().assign(segment=name))
    return pd.concat(frames)
