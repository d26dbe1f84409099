from datetime import date, time, timedelta

import duckdb
import numpy as np
import openpyxl
import pandas as pd
import pytest
import yaml
from hypothesis import assume, given
from hypothesis import strategies as st

from assets.estimates.demand import forecast_demand
from assets.estimates.given_demand import given_demand
from data.example.firm import LAST_DATE, Firm, daily_cases
from data.inputs.demand import load_demand, week_of_demand
from data.settings import Settings
from models.estimation.demand import forecast
from tests.sampling import assert_share
from tests.support import shared

PEOPLE = {"shape": "snapshots", "files": "p.csv", "columns": {"person": "id", "date": "date"}}


def settings(period="month", **demand):
    return Settings.model_validate({"period": period, "people": PEOPLE, "demand": demand or None})


def test_bank_calls_give_a_level_and_say_that_a_season_needs_more():
    chosen = settings(files="bank_calls.csv", columns={"date": "DateTime", "volume": "Calls"})
    daily, _ = load_demand(duckdb.connect(), shared("data"), chosen)
    past, ahead, _, remarks = vars(forecast_demand(daily, date(2003, 10, 31), chosen)).values()
    assert past.used.tolist() == [True] * 7 + [False]  # October stops on the 24th
    assert ahead["mean"].between(620_000, 780_000).all()
    assert ((ahead.lower < ahead["mean"]) & (ahead["mean"] < ahead.upper)).all()
    assert "too short for a season" in ahead.method[0] and "too short for a season" in remarks[-1][1]


def test_stale_volumes_are_not_extrapolated_over_decades():
    days = pd.date_range("2001-01-01", "2004-12-31")
    volumes = pd.DataFrame({"date": days, "volume": 100 * 1.3 ** (np.arange(len(days)) / 365)})
    _, ahead, _, remarks = vars(forecast_demand(volumes, LAST_DATE, settings())).values()
    assert ahead["mean"][0] == pytest.approx(31 * volumes.volume.iloc[-1], rel=0.05)
    assert remarks[-1][0] == "warning"


@pytest.mark.parametrize("granularity", ["D", "W-MON", "MS", "ME"])
def test_trend_and_season_are_recovered_at_any_granularity_despite_part_periods(granularity):
    firm = Firm(demand_noise=0.003)
    series = daily_cases(firm, 0).astype({"day": "datetime64[ns]"}).set_index("day").cases_opened[:"2025-10-31"]
    series = series.resample(
        granularity, **({"label": "left", "closed": "left"} if granularity == "W-MON" else {})
    ).sum()
    volumes = pd.DataFrame({"date": series.index, "volume": series.array})
    past, ahead, *_ = vars(forecast_demand(volumes, LAST_DATE, settings("quarter"))).values()
    assert not past.used.iloc[[0, -1]].any() and past.used[1:-1].all()
    weekdays = np.array([64, 65, 66, 66]) / 65.25
    truth = firm.people * firm.cases_a_head * (1 + firm.growth) ** np.arange(1, 5) * firm.season * weekdays
    assert ahead["mean"][:4].to_numpy() == pytest.approx(truth, rel=0.02)


def test_a_month_lost_from_the_middle_is_not_a_slump():
    days = pd.date_range("2024-01-01", LAST_DATE)
    volumes = pd.DataFrame({"date": days, "volume": 100.0})[~((days >= "2025-06-03") & (days <= "2025-06-28"))]
    past, ahead, *_ = vars(forecast_demand(volumes, LAST_DATE, settings())).values()
    assert (~past.used).sum() == 1
    assert ahead["mean"][:2].tolist() == pytest.approx([3100, 2800])


@pytest.mark.parametrize("wander", [0, 0.03])
def test_intervals_cover(wander):
    random, covered = np.random.default_rng(0), []
    for _ in range(150):
        values = 100 * np.exp(0.01 * np.arange(33) + random.normal(0, 0.02, 33) + random.normal(0, wander, 33).cumsum())
        ahead = forecast(values[:-1], np.array([32]), 4, "quarter")
        covered.append(ahead.lower[0] <= values[-1] <= ahead.upper[0])
    assert_share(np.mean(covered), 0.9, len(covered))


def test_demand_can_be_given_directly():
    chosen = settings("year", values=[100, 120], growth=0.1)
    assert given_demand(chosen.demand, LAST_DATE, chosen)["mean"][:4].tolist() == pytest.approx([100, 120, 132, 145.2])


def quarters(values, last="2025-12-31"):
    return pd.DataFrame({"date": pd.date_range(end=last, periods=len(values), freq="QE"), "volume": values})


def test_the_backtest_is_the_forecast_from_earlier_volumes_beside_the_year_before():
    volumes = quarters(1000 + 50 * np.random.default_rng(0).random(20))
    rows = forecast_demand(volumes, LAST_DATE, settings("quarter")).backtest
    rows = rows[rows.origin == pd.Timestamp(2024, 6, 30)]
    then = forecast_demand(volumes[:-6], date(2024, 6, 30), settings("quarter")).ahead[:6]
    assert rows.periods.tolist() == [1, 2, 3, 4, 5, 6] and rows.date.tolist() == then.date.tolist()
    assert rows[["predicted", "low", "high"]].to_numpy() == pytest.approx(then[["mean", "lower", "upper"]].to_numpy())
    assert rows.actual.tolist() == pytest.approx(volumes.volume[-6:].tolist())
    assert rows.naive.tolist() == pytest.approx(volumes.volume[[10, 11, 12, 13, 10, 11]].tolist())


def test_a_year_of_the_backtest_is_four_quarters_added_up():
    rows = forecast_demand(quarters(np.resize([10.0, 20, 30, 40], 24)), LAST_DATE, settings("year")).backtest
    assert rows[["predicted", "naive", "actual"]].to_numpy() == pytest.approx(100) and set(rows.periods) == {1, 2}


@pytest.mark.parametrize("after", [[0.05, 0.2, 0.3, 0.5, 0.7, 0.8], [1.5, 1.4]])
def test_a_shock_is_pointed_out_sets_off_no_growth_and_can_be_left_out(after):
    usual = 1000 * 1.01 ** np.arange(28) * np.random.default_rng(0).normal(1, 0.01, 28)
    volumes = quarters(np.append(usual, usual[-1] * np.array(after)))
    outlook = forecast_demand(volumes, LAST_DATE, settings("quarter"))
    assert outlook.ahead["mean"].max() < 1.1 * volumes.volume.max()
    [(action, reason)] = outlook.remarks
    chosen = Settings.model_validate(
        {"period": "quarter", "people": PEOPLE} | yaml.safe_load(reason.partition("yaml: ")[2])
    )
    without = forecast_demand(volumes, LAST_DATE, chosen)
    assert action == "warning" and without.ahead["mean"][0] == pytest.approx(1000 * 1.01 ** len(volumes), rel=0.04)


def test_quiet_days_are_no_lost_data():
    random, days = np.random.default_rng(0), pd.bdate_range("2022-01-01", LAST_DATE)
    tickets = random.poisson(np.where(days.month == 8, 0.7, 2.5))
    past = forecast_demand(pd.DataFrame({"date": days, "volume": tickets})[tickets > 0], LAST_DATE, settings()).past
    assert (past.coverage == 1).all() and past.used.all() and past.volume.sum() == tickets.sum()


@given(st.lists(st.none() | st.just(0.0) | st.floats(1e-3, 1e12), min_size=2, max_size=40), st.sampled_from([1, 4, 12]))
def test_any_history_gives_a_finite_forecast_within_its_own_interval(values, periods_a_year):
    history = np.array(values, float)
    assume((~np.isnan(history)).sum() >= 2)
    ahead = forecast(history, len(history) + np.arange(24), periods_a_year, "period")
    assert np.isfinite([ahead.mean, ahead.lower, ahead.upper, ahead.variation]).all()
    assert (ahead.lower >= 0).all() and (ahead.lower <= ahead.mean).all() and (ahead.mean <= ahead.upper).all()


def test_a_workbooks_times_and_a_zones_hours_reach_the_week(tmp_path):
    rows = {
        "day": [date(2025, 7, 7)] * 3,
        "at": [time(0, 0), time(9, 5), "2025-07-07T13:30:00Z"],
        "talk": [time(0, 3, 12), timedelta(minutes=2), "1:30"],
    }
    book = openpyxl.Workbook()
    for row in (list(rows), *zip(*rows.values(), strict=True)):
        book.active.append(row)
    book.save(tmp_path / "log.xlsx")
    columns = {"date": "day", "time": "at", "handle_time": "talk"}
    demand = {"files": "log.xlsx", "count_rows": True, "timezone": "America/New_York", "columns": columns}
    load_demand(db := duckdb.connect(), tmp_path, settings(**demand))
    week = week_of_demand(db)
    assert week.minute.tolist() == [0, 545, 570] and week.handle_seconds.tolist() == [192, 120, 90]
