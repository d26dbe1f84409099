import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.grades.cohorts import build_cohorts
from models.grades.rows import Rows
from models.grades.targets import targets
from tests.models.grades.organisations import random_organisation
from tests.tiers import examples


@settings(max_examples=examples(25))
@given(st.integers(0, 10_000), st.sampled_from([0.003, 0.05, 1.0]))
def test_derivatives_match_finite_differences(seed, risk):
    parameters, random = random_organisation(seed, people=300), np.random.default_rng(seed)
    cohorts = build_cohorts(parameters)
    rows, moves = Rows(targets(parameters, cohorts), cohorts), cohorts.interior_plan()
    step, weights = 1e-4 * moves * random.normal(size=moves.shape), random.random(rows.count)
    here, ahead, behind = (rows.expand(moves + sign * step, risk) for sign in (0, 1, -1))
    assert here.values == pytest.approx(rows.values(moves, risk))
    assert np.tensordot(here.slopes, step) == pytest.approx((ahead.values - behind.values) / 2, rel=1e-5, abs=1e-12)
    lower, higher = (rows.values(moves, risk * np.exp(sign * 1e-4)) for sign in (-1, 1))
    assert here.fall == pytest.approx((lower - higher) / 2e-4, rel=1e-5, abs=1e-9)
    change = np.tensordot(weights, ahead.slopes - behind.slopes, 1) / 2
    assert np.einsum("cmn,cn->cm", here.curvature(weights), step) == pytest.approx(change, rel=1e-3, abs=1e-11)


@settings(max_examples=examples(25))
@given(st.integers(0, 10_000))
def test_certainty_equivalents_fall_from_the_worst_case_to_the_mean(seed):
    parameters = random_organisation(seed)
    cohorts = build_cohorts(parameters)
    rows, moves = Rows(targets(parameters, cohorts), cohorts), cohorts.interior_plan()
    path = np.array([rows.values(moves, risk) for risk in (1e-12, 1e-4, 1e-2, 1e6)])
    assert (np.diff(path, axis=0) <= 1e-9).all()
    assert path[0] == pytest.approx(rows.worst.values(moves), abs=1e-4)
    assert path[-1] == pytest.approx(rows.mean.values(moves), abs=1e-6)
