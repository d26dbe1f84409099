import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.api import WLS

from models.estimation.exposure import at_risk
from models.estimation.loess import smoother
from models.estimation.retention import smooth_hazard
from tests.sampling import assert_mean


def test_each_fit_is_a_weighted_local_line():
    random = np.random.default_rng(0)
    x, y, weights = np.arange(12.0), random.random(12), random.integers(20, 100, 12).astype(float)
    reach = 1.25 * np.sort(np.abs(x - 5))[5]
    near = np.maximum(1 - np.abs((x - 5) / reach) ** 3, 0) ** 3
    line = WLS(y, np.column_stack([np.ones(12), x - 5]), weights=near * weights).fit()
    assert (smoother(x, weights, 0.5) @ y)[5] == pytest.approx(line.params[0], abs=1e-3)


def test_a_point_with_few_at_risk_barely_moves_the_curve():
    exposed, exits = np.full((1, 10), 1000.0), np.full((1, 10), 100.0)
    exposed[0, 5] = exits[0, 5] = 2
    assert smooth_hazard(exposed, exits, 0.6).hazard == pytest.approx(0.1, abs=0.003)


def test_a_thin_grade_borrows_from_the_pool_and_an_empty_one_takes_it():
    exposed = np.array([[2000.0] * 8, [2.0] * 8, [0.0] * 8])
    curves = smooth_hazard(exposed, np.array([[200.0] * 8, [0.0] * 8, [0.0] * 8]))
    assert curves.pooled_share[0].max() < 0.05 < 0.7 < curves.pooled_share[1].min()
    assert curves.hazard[1].min() > 0.05
    assert curves.hazard[2] == pytest.approx(0.1, abs=0.002)


@given(
    st.lists(st.lists(st.tuples(st.integers(0, 50), st.floats(0, 1)), min_size=5, max_size=5), min_size=1, max_size=3)
)
def test_estimates_and_intervals_stay_in_order_within_zero_and_one(cells):
    exposed, share = np.array(cells, float).transpose(2, 0, 1)
    curves = smooth_hazard(exposed, np.round(exposed * share))
    lower, upper = curves.interval()
    assert ((lower >= 0) & (lower <= 1 - curves.hazard) & (1 - curves.hazard <= upper) & (upper <= 1)).all()


def test_intervals_cover_about_nine_times_in_ten():
    random, times = np.random.default_rng(0), np.arange(20)
    truth, exposed = np.outer([0.12, 0.08], 1 + np.exp(-times / 3)), np.outer([1500, 300], 0.85**times).round()
    covered = []
    for _ in range(100):
        lower, upper = smooth_hazard(exposed, random.binomial(exposed.astype(int), truth) * 1.0).interval()
        covered.append((lower <= 1 - truth) & (1 - truth <= upper))
    assert_mean(
        np.mean(covered, axis=(1, 2)), 0.9, allowance=0.02
    )  # Wilson's intervals are a little wide in thin cells


@pytest.mark.parametrize("length", [1 / 12, 0.5, 1, 2])
def test_exposure_gives_the_one_period_chance_at_any_spacing(length):
    cohorts = pd.DataFrame({"people": [10_000], "exits": [10_000 * (1 - 0.85**length)], "length": [length]})
    assert cohorts.exits[0] / at_risk(cohorts)[0] == pytest.approx(0.15, rel=0.01)
