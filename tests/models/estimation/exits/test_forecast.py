import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from models.estimation.exits.drift import LevelModel, forecast_level, month_shares
from models.estimation.exits.forecast import Forecast
from models.estimation.exits.hazard_design import Layout
from models.estimation.exits.hazard_fit import fit_hazard
from models.estimation.exits.records import WHOLE, Records
from models.estimation.exposure import periods_ago
from tests.cases.coverage import outcomes
from tests.cases.leavers import SEASON, Kind, synthetic_records
from tests.sampling import assert_mean, assert_share, assert_within


def forecast_of(kind, quarters, seed=0):
    records, later = synthetic_records(kind, quarters, np.random.default_rng(seed))
    return Forecast(records, records.clock[-1] + np.arange(1, quarters + 1) / 4), later


def steady(clock, yearly_chance, people=1_000_000, **more):
    """One grade that loses the same share each year, however far apart the dates are."""
    years = np.append(np.diff(clock), 1)
    rows = pd.DataFrame(
        {"interval": range(len(clock)), "years": years, "exits": people * (1 - (1 - yearly_chance) ** years)}
    )
    rows = rows.assign(
        **{"grade": 0, "service": np.nan, "age": np.nan, "next_grade": 0.0, "people": people, "department": WHOLE}
        | more
    )
    rows = rows.assign(at_least=False)
    return Records(np.array(clock, float), rows, rows.iloc[:0], 1, 0, 0.25, min_group_size=5).until(len(clock) - 1)


def test_uneven_dates_give_the_quarter_worked_out_by_hand():
    """Losing 34.39% a year is keeping 0.9 a quarter: 100,000 go in the first, and 90,000 in the second."""
    forecast = Forecast(steady([2020, 2020.5, 2021.75, 2022, 2023], 0.3439), np.array([2023.25, 2023.5]))
    assert forecast.exits[WHOLE, :, 0] == pytest.approx([100_000, 90_000], rel=1e-3)
    assert forecast.chances_with_backfill()[0, 0] == pytest.approx(0.1, rel=1e-3)


def test_months_are_shared_out_by_hand():
    [shares] = month_shares(np.array([[2024 + 10.5 / 12, 2025 + 1 / 12]]))  # mid-November to the end of January
    assert shares == pytest.approx([0.4, *[0] * 9, 0.2, 0.4])


@pytest.mark.parametrize(
    ("months", "ago"), [([0, 15, 25, 38], [2, 1, 0]), ([0, 6, 12, 18, 24], [1, 1, 0, 0]), ([0, 1, 13, 25], [2, 1, 0])]
)
def test_two_uneven_years_stay_two(months, ago):
    assert periods_ago(np.array(months) / 12).tolist() == ago


def test_with_plenty_of_records_the_hazard_is_the_one_that_statsmodels_fits():
    random = np.random.default_rng(0)
    interval, grade = np.indices((4, 3)).reshape(2, -1)
    exits = random.binomial(200_000, 0.05 * (1 + grade) * (1 + 0.2 * interval))
    rows = pd.DataFrame(
        {
            "interval": interval,
            "grade": grade,
            "exits": exits,
            "people": 200_000,
            "years": 1.0,
            "service": np.nan,
            "age": np.nan,
        }
    )
    hazard, levels, _ = fit_hazard(rows.assign(at_least=False), Layout(3), rows.interval.max() + 1)
    ours = -np.expm1(-hazard.rate(np.array(np.nan), np.array(np.nan))[grade] * np.exp(levels[interval]))
    family = sm.families.Binomial(sm.families.links.CLogLog())
    theirs = sm.GLM(
        np.column_stack([exits, 200_000 - exits]), np.hstack([np.eye(4)[interval], np.eye(3)[grade][:, 1:]]), family
    )
    assert ours == pytest.approx(theirs.fit().fittedvalues, rel=1e-3)


def test_a_random_walk_is_forecast_as_a_kalman_filter_would():
    seen, level, variance = np.array([0.1, 0.3, 0.2, 0.5]), 0, 2.0**2 - 0.1**2 / 2
    for value in seen:
        variance += 0.1**2
        gain = variance / (variance + 1 / 50)
        level, variance = level + gain * (value - level), (1 - gain) * variance
    spans = 2020.0 + np.column_stack([range(5), range(1, 6)])
    found = forecast_level(spans, seen[None], np.full((1, 4), 50.0), 1, LevelModel((2,), (0.1,), (0,), (0,), (0,)))
    assert (found.mean.item(), found.covariance.item()) == pytest.approx((level, variance + 0.1**2))


def test_the_season_is_recovered():
    forecast, _ = forecast_of(Kind(5000, 6, season=True), 4)
    season = forecast.overall.season[0, -4:]
    error = (forecast.records.past.exits.sum() / 4) ** -0.5
    assert_within(season - season.mean(), np.log(SEASON) - np.log(SEASON).mean(), error)


def test_a_wave_of_retirements_is_seen_years_ahead():
    forecast, later = forecast_of(Kind(6000, 6, wave=True), 12)
    expected, spread = forecast.exits[WHOLE].sum(), forecast.futures().sum(axis=(0, 2)).std()
    flat = 6000 * (1 - (1 - forecast.records.past.exits.sum() / forecast.records.past.people.sum()) ** 12)
    assert_within(later.sum(), expected, spread)
    assert abs(expected - later.sum()) < abs(flat - later.sum()) / 2
    assert forecast.retirements().sum() > 0.15 * expected


def test_a_small_groups_ages_do_not_shape_its_forecast():
    assert steady([2020, 2021], 0.1, people=4, age=64.5).today.age.isna().all()
    assert steady([2020, 2021], 0.1, people=5, age=64.5).today.age.notna().all()


@pytest.mark.parametrize(
    "kind", [Kind(200, 3), pytest.param(Kind(1000, 4, season=True, drift=True), marks=pytest.mark.thorough)]
)
def test_intervals_hold_and_the_error_is_no_worse_than_a_flat_rates(kind):
    for _, rows in outcomes(kind, 50, seed=3).groupby("quarters"):
        assert_share(rows.held.mean(), 0.9, len(rows))
        excess = rows.error - 1.05 * rows.flat_error
        assert_mean(excess, min(excess.mean(), 0))
