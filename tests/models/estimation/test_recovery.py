"""Each estimator recovers the parameters that the synthetic firm was generated from."""

import numpy as np
import pytest

from data.example.firm import GRADES, Firm
from models.estimation.productivity import estimate_productivity
from models.estimation.retention import estimate_retention
from models.estimation.transitions import estimate_transitions
from models.estimation.turnover import exits_by_period, shock_spread
from models.estimation.wages import estimate_wages
from tests.sampling import assert_share, assert_within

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
    level = retention.exits.sum() / (retention.at_risk * truth).sum()  # the shocks move every grade alike
    assert_within(level, 1, np.sqrt(FIRM.shock**2 / FIRM.quarters + 1 / retention.exits.sum()))
    assert_share(retention.curves.hazard, level * truth, retention.curves.evidence)


def test_censored_people_are_not_taken_as_new(cohorts, retention):
    first = cohorts[(cohorts.date == cohorts.date.min()) & (cohorts.grade == 1)]
    assert first.people[first.censored].sum() > 0.9 * first.people.sum()
    assert np.average(retention.expected(first, TIMES * 1.0), weights=first.people) > 15
    assert retention.people.sum() == pytest.approx(15_000)


def test_wages_exclude_general_rises(cohorts, retention):
    wages = estimate_wages(cohorts, retention, NAMES)
    # A person keeps their 3% premium on every date, so the error is that of today's people and not of all their records.
    spread = np.sqrt([np.cov(TIMES, aweights=row) for row in retention.people])
    error = 0.03 * np.array(FIRM.base) / np.sqrt(wages.people)
    flattening = 0.04 * np.array(FIRM.increment)  # the censored stand at their expected time in grade
    assert_within(wages.increment, FIRM.increment, error / spread, flattening)
    assert_within(
        wages.base, FIRM.base, error * np.hypot(1, retention.people @ TIMES / wages.people / spread), flattening * 20
    )
    assert wages.payroll.sum() == pytest.approx(cohorts.pay[cohorts.length.isna()].sum())


def test_productivity_rises_and_then_falls(cohorts, retention):
    estimate = estimate_productivity(cohorts, retention)
    truth = np.outer(FIRM.factor[:2], FIRM.profile(TIMES))
    error = FIRM.variation / np.sqrt(retention.at_risk[:2].sum(axis=0))
    assert_within(
        estimate.factor[:2, None] * estimate.profile / truth, 1, error, allowance=0.035
    )  # smoothing flattens the bend
    assert np.isnan(estimate.factor[2:]).all()
    assert 5 < estimate.profile.argmax() < 20
    assert_within(
        estimate.variation / FIRM.variation, 1, cohorts.measured.sum() ** -0.5, allowance=0.01
    )  # the censored mix


def test_transitions(cohorts, retention):
    table = estimate_transitions(cohorts, NAMES).set_index(["from_grade", "to_grade"])
    assert table.probability.groupby("from_grade").sum().to_numpy() == pytest.approx(1)
    for grade in range(2):
        eligible = retention.at_risk[grade, 4:] @ (1 - FIRM.hazard(grade, TIMES[4:]))
        assert_share(table.moves[NAMES[grade], NAMES[grade + 1]] / eligible, FIRM.promotion[grade], eligible)


def test_the_spread_of_turnover_between_periods_is_recovered(cohorts):
    periods = exits_by_period(cohorts, estimate_retention(cohorts, 4, 4, 60))
    assert_within(shock_spread(periods), Firm().shock, Firm().shock / np.sqrt(2 * len(periods)))
    calm = periods.assign(exits=np.random.default_rng(0).poisson(periods.variance), expected=periods.variance)
    assert shock_spread(calm) < 0.03
