"""Each estimator recovers the parameters that the synthetic firm was generated from."""

import numpy as np
import pytest

from data.example.firm import GRADES, Firm
from models.estimation.productivity import estimate_productivity
from models.estimation.retention import estimate_retention
from models.estimation.transitions import estimate_transitions
from models.estimation.wages import estimate_wages

FIRM, LAST, NAMES = Firm(), 60, list(GRADES)
TIMES = np.arange(LAST + 1)


@pytest.fixture(scope="module")
def cohorts(large_firm):
    return large_firm.cohorts


@pytest.fixture(scope="module")
def retention(cohorts):
    return estimate_retention(cohorts, len(GRADES), 4, LAST)


def test_retention(retention):
    truth = FIRM.hazard(np.arange(4)[:, None], TIMES)
    error = np.abs(retention.curves.hazard / truth - 1)
    assert np.average(error, weights=retention.at_risk) < 0.07
    assert error[:2, :20].max() < 0.2


def test_censored_people_are_not_taken_as_new(cohorts, retention):
    first = cohorts[(cohorts.date == cohorts.date.min()) & (cohorts.grade == 1)]
    assert first.people[first.censored].sum() > 0.9 * first.people.sum()
    assert np.average(retention.expected(first, TIMES * 1.0), weights=first.people) > 15
    assert retention.people.sum() == pytest.approx(15_000)


def test_wages_exclude_general_rises(cohorts, retention):
    wages = estimate_wages(cohorts, retention, NAMES)
    assert wages.base.to_numpy() == pytest.approx(FIRM.base, rel=0.01)
    assert wages.increment.to_numpy() == pytest.approx(FIRM.increment, rel=0.1)
    assert wages.payroll.sum() == pytest.approx(cohorts.pay[cohorts.length.isna()].sum())


def test_productivity_rises_and_then_falls(cohorts, retention):
    estimate = estimate_productivity(cohorts, retention)
    assert estimate.factor[:2, None] * estimate.profile == pytest.approx(
        np.outer(FIRM.factor[:2], FIRM.profile(TIMES)), rel=0.04
    )
    assert np.isnan(estimate.factor[2:]).all()
    assert 5 < estimate.profile.argmax() < 20
    assert estimate.variation == pytest.approx(FIRM.variation, rel=0.03)


def test_transitions(cohorts, retention):
    table = estimate_transitions(cohorts, NAMES).set_index(["from_grade", "to_grade"])
    assert table.probability.groupby("from_grade").sum().to_numpy() == pytest.approx(1)
    for grade in range(2):
        eligible = retention.at_risk[grade, 4:] @ (1 - FIRM.hazard(grade, TIMES[4:]))
        assert table.moves[NAMES[grade], NAMES[grade + 1]] == pytest.approx(FIRM.promotion[grade] * eligible, rel=0.07)
