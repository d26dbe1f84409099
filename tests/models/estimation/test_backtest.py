import numpy as np
import pandas as pd
import pytest

from benchmarks.coverage import LAST, NAMES, coverage, synthetic_cohorts
from models.estimation.archetypes import find_archetypes
from models.estimation.backtest import backtest
from models.estimation.retention import estimate_retention


@pytest.mark.parametrize(("history", "shock"), [(4, 0.25), (20, 0)])
def test_ninety_per_cent_intervals_hold_about_nine_times_in_ten(history, shock):
    found = coverage(history, shock, firms=150)  # so few firms leave the share uncertain by 2.5 points
    assert 0.82 < found["total"] < 0.98 and 0.85 < found["by grade"] < 0.95
    assert found["if independent"] < 0.6 or not shock


def test_later_records_never_change_a_prediction():
    cohorts = synthetic_cohorts(7, 0.1, np.random.default_rng(0))
    cohorts = cohorts.assign(
        length=cohorts.length.where(cohorts.date < 6), date=pd.to_datetime((2010 + cohorts.date).astype(str))
    )
    worse = cohorts.assign(exits=cohorts.exits.where(cohorts.date.dt.year < 2014, cohorts.people // 2))
    before, after = (
        backtest(rows, NAMES, lambda past: estimate_retention(past, 3, 1, LAST)) for rows in (cohorts, worse)
    )
    early, forecast = before.origin.dt.year <= 2014, ["predicted", "low", "high", "naive"]
    pd.testing.assert_frame_equal(before.loc[early, forecast], after.loc[early, forecast])
    assert (after.predicted[~early] > before.predicted[~early]).all()


def test_archetypes_separate_plainly_different_jobs():
    traits = pd.DataFrame({"site": ["field"] * 3 + ["office"] * 3, "travel": [60.0, 70, 65, 2, 0, 5]})
    found = list(find_archetypes(traits, np.ones(6), 2, 0))
    assert len(set(found[:3])) == len(set(found[3:])) == 1 and found[0] != found[3]
