"""Erlang's formulas against textbook values, the balance equations and a call-by-call simulation."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.queueing.erlang import erlang_a, erlang_c
from models.queueing.week import Queue, open_shares
from tests.call_by_call import fewest_agents, simulate
from tests.support import shared
from tests.tiers import cases


def one_interval(load, **options):
    """A queue whose week is one hour, and the calls that give it that load at 180 s each."""
    return Queue(np.ones(1), 1, 180, 20, options.pop("level", 0.8), **options), load * 20


def test_ten_erlangs_need_fourteen_agents():
    assert erlang_c(np.array([13, 14]), np.array(10), 180, 20).service_level == pytest.approx(
        [0.7956, 0.8884], abs=1e-4
    )
    queue, calls = one_interval(10)
    assert queue.agents_needed(calls) == [14]


def test_a_ceiling_on_occupancy_adds_agents():
    queue, calls = one_interval(100, max_occupancy=0.8)
    assert queue.agents_needed(calls) == [125]


@given(st.integers(1, 400), st.floats(0.3, 1.5), st.floats(10, 2000))
def test_abandonment_follows_the_balance_equations(agents, busy, patience):
    arrivals, present = agents * busy / 180, np.arange(1, 8000)
    waiting = np.maximum(present - agents, 0)
    logs = np.cumsum(np.log(arrivals / (np.minimum(present, agents) / 180 + waiting / patience)))
    chances = np.exp(np.append(0, logs) - max(logs.max(), 0))
    expected = chances[1:] @ waiting / chances.sum() / patience / arrivals
    found = erlang_a(np.array(agents), np.array(agents * busy), 180, 20, patience)
    assert found.abandonment == pytest.approx(expected, abs=1e-8)


@given(st.floats(0.01, 20_000), st.floats(0.05, 0.999), st.sampled_from([None, 5, 200, 1e5]))
def test_the_need_is_the_fewest_that_meet_the_level(load, level, patience):
    queue, calls = one_interval(load, level=level, patience_seconds=patience)
    agents = queue.agents_needed(calls)
    fewer, enough = queue.performance(np.append(agents - 1, agents), np.array(load)).service_level
    assert fewer < level <= enough <= 1


def test_ten_thousand_agents_agree_with_the_recursion():
    blocking = 1.0
    for agents in range(1, 10_001):
        blocking = 9950 * blocking / (agents + 9950 * blocking)
    waiting = blocking / (1 - 0.995 * (1 - blocking))
    assert erlang_c(np.array(10_000), np.array(9950), 180, 0).service_level == pytest.approx(1 - waiting, rel=1e-8)
    assert erlang_a(np.array(10_000), np.array(9950), 180, 0, 1e9).service_level == pytest.approx(1 - waiting, rel=1e-3)


@pytest.mark.parametrize("patience", [None, 5, 200, 1e5])
def test_service_rises_smoothly_from_no_agents_to_far_too_many(patience):
    queue, _ = one_interval(1, patience_seconds=patience)
    given = queue.performance(np.arange(0, 30_000, 7), np.array(10_000))
    assert given.service_level[0] == 0 and given.service_level[-1] == pytest.approx(1)
    assert (np.diff(given.service_level) > -1e-7).all() and (np.diff(given.abandonment) < 1e-7).all()


def test_stray_calls_do_not_open_the_centre():
    assert open_shares(np.array([0, 1, 3000, 1000, 0])).tolist() == [0.75, 0.25]


@pytest.mark.parametrize(
    ("calls", "patience"), cases([(2000, None), (2000, 200), (52_000, None), (52_000, 200)], quick=[(2000, 200)])
)
def test_a_banks_day_gives_the_stated_service_call_by_call(calls, patience):
    """The centres have about 15 and about 300 agents at the busiest."""
    rows = pd.read_csv(shared("data/bank_calls.csv"), parse_dates=["DateTime"])
    day = rows.Calls.groupby(rows.DateTime.dt.floor("30min").dt.time).sum().to_numpy(float)
    queue = Queue(open_shares(day), 0.5, 180, 20, 0.8, patience)
    agents, by_interval = queue.agents_needed(calls), calls * queue.shares
    stated = queue.service_curve(calls).at(np.ones(1))
    answered, abandoned, busy = simulate(by_interval, agents, 1800, 180, 20, patience, days=600_000 // calls)
    assert stated.service_level == pytest.approx(answered, abs=0.03)
    assert stated.abandonment == pytest.approx(abandoned, abs=0.01)
    assert stated.occupancy == pytest.approx(busy, abs=0.02)
    fewest = [
        fewest_agents(own, 1800, 180, 20, 0.8, patience, start=start)
        for own, start in zip(by_interval[::5], agents[::5], strict=True)
    ]
    assert agents[::5].sum() == pytest.approx(sum(fewest), rel=0.05)
