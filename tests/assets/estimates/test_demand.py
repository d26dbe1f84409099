from datetime import date

import duckdb
import numpy as np
import pandas as pd
import pytest

from assets.estimates.demand import forecast_demand
from assets.estimates.given_demand import given_demand
from data.example.firm import LAST_DATE, Firm, daily_cases
from data.inputs.demand import load_demand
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
    past, ahead, remarks = forecast_demand(daily, date(2003, 10, 31), chosen)
    assert past.used.tolist() == [True] * 7 + [False]  # October stops on the 24th
    assert ahead["mean"].between(620_000, 780_000).all()
    assert ((ahead.lower < ahead["mean"]) & (ahead["mean"] < ahead.upper)).all()
    assert "too short for a season" in ahead.method[0] and "too short for a season" in remarks[-1][1]


def test_stale_volumes_are_not_extrapolated_over_decades():
    days = pd.date_range("2001-01-01", "2004-12-31")
    volumes = pd.DataFrame({"date": days, "volume": 100 * 1.3 ** (np.arange(len(days)) / 365)})
    _, ahead, remarks = forecast_demand(volumes, LAST_DATE, settings())
    assert ahead["mean"][0] == pytest.approx(31 * volumes.volume.iloc[-1], rel=0.05)
    assert remarks[-1][0] == "warning"


@pytest.mark.parametrize("granularity", ["D", "W-MON", "MS", "ME"])
def test_trend_and_season_are_recovered_at_any_granularity_despite_part_periods(granularity):
    firm = Firm(demand_noise=0.003)
    series = daily_cases(firm, 0).astype({"day": "datetime64[ns]"}).set_index("day").cases_opened[:"2025-10-31"]
    series = series.resample(
        granularity, **({"label": "left", "closed": "left"} if granularity == "W-MON" else {})
    ).sum()
    past, ahead, _ = forecast_demand(
        pd.DataFrame({"date": series.index, "volume": series.array}), LAST_DATE, settings("quarter")
    )
    assert not past.used.iloc[[0, -1]].any() and past.used[1:-1].all()
    weekdays = np.array([64, 65, 66, 66]) / 65.25
    truth = firm.people * firm.cases_a_head * (1 + firm.growth) ** np.arange(1, 5) * firm.season * weekdays
    assert ahead["mean"][:4].to_numpy() == pytest.approx(truth, rel=0.015)


def test_a_month_lost_from_the_middle_is_not_a_slump():
    days = pd.date_range("2024-01-01", LAST_DATE)
    volumes = pd.DataFrame({"date": days, "volume": 100.0})[~((days >= "2025-06-03") & (days <= "2025-06-28"))]
    past, ahead, _ = forecast_demand(volumes, LAST_DATE, settings())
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
