from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.workforce import solve
from models.workforce.moves import DISMISSALS, HIRES
from models.workforce.settled import Settled
from tests.models.workforce.firms import firm
from tests.tiers import examples

TIGHT = {"headcount": 0.02, "output": 0.0}


@settings(max_examples=examples(12))
@given(st.integers(0, 10_000))
def test_any_plan_keeps_to_what_is_settled(seed):
    random, organisation = np.random.default_rng(seed), firm(growth=TIGHT)
    starters, leavers, vacancies = random.integers(0, 6, (3, 5, 3)) * (random.random((3, 5, 3)) < 0.4) * 1.0
    pins = np.where(random.random((3, 5, 3)) < 0.3, [starters + vacancies, vacancies * [0, 1, 1], leavers], np.nan)
    settled = Settled(starters, leavers, np.full(5, 0.5), vacancies, random.integers(0, 3, 3), pins)
    result = solve(replace(organisation, settled=settled), runs=200)
    path = result.plan.path
    assert path.moves[~np.isnan(pins)] == pytest.approx(pins[~np.isnan(pins)])
    assert (path.moves[HIRES] >= starters).all() and path.notices == pytest.approx(leavers)
    assert (path.moves[HIRES] * settled.too_soon <= starters + vacancies).all()
    assert result.status in ("optimal", "unreachable")
    assert np.diff([path.opening.sum(), *path.people.sum(axis=1)]) == pytest.approx(
        (path.moves[HIRES] - path.moves[DISMISSALS] - path.exits).sum(axis=1)
    )


def test_a_wait_for_hires_makes_replanning_less_of_a_cure():
    organisation, nothing = firm(horizon=6, growth=TIGHT), Settled.nothing(7, 3)
    waiting = replace(nothing, vacancies=nothing.vacancies + 200, time_to_hire=np.full(3, 2))
    at_once, late = (solve(replace(organisation, settled=each)) for each in (nothing, waiting))
    spreads = [
        futures.people[-1].sum(axis=1).std() for futures in (at_once.replanned, late.replanned, late.plan.futures)
    ]
    assert 1.3 * spreads[0] < spreads[1] < spreads[2]


def test_open_vacancies_are_used_before_new_ones():
    """Of 5, 4 and 6 hires, 2 have signed for the first period, and 5 vacancies are open."""
    settled = replace(Settled.nothing(3, 1), starters=np.array([[2], [0], [0]]), vacancies=np.array([[5], [0], [0]]))
    assert settled.to_open(np.array([[5], [4], [6]])).ravel().tolist() == [0, 2, 6]
