"""Erlang's formulas for one queue in a steady state. Every function takes arrays, which are broadcast together.

Calls arrive at random and are answered in order. The symbols are:

    n   agents
    a   the load in erlangs: calls a second times the mean handling time
    h   the mean handling time
    t   the time within which a call should be answered
    p   the mean time for which a caller will wait

The formulas are written with the regularised gamma functions, so that no factorial or power is formed and nothing overflows.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc, gammaincc, gammaln, xlogy

from models.base import Floats

UNDERFLOW = 1e-250  # anything smaller is taken to have underflowed, and is never divided by


@dataclass(frozen=True)
class Performance:
    service_level: Floats  # The share of all calls that are answered in time. An abandoned call is not.
    abandonment: Floats  # The share of calls whose caller hangs up.
    occupancy: Floats  # The share of the agents' time that goes on calls.


def poisson_term(count: Floats, mean: Floats) -> Floats:
    """The Poisson probability mean^count exp(-mean) / count!, where the count need not be whole."""
    return np.exp(xlogy(count, mean) - mean - gammaln(count + 1))


def erlang_b(agents: Floats, load: Floats) -> Floats:
    """The chance that all agents are busy where no call can wait: B(n, a) = P(N = n) / P(N <= n), with N Poisson of mean a."""
    chance_of_at_most = gammaincc(agents + 1, load)
    blocking = poisson_term(agents, load) / np.maximum(chance_of_at_most, UNDERFLOW)
    # Where the load is far above the agents, both chances underflow and the limit of their ratio is used.
    overloaded_limit = 1 - agents / np.maximum(load, UNDERFLOW)
    return np.where(chance_of_at_most > UNDERFLOW, blocking, overloaded_limit)


def erlang_c(agents: Floats, load: Floats, handle: float, answer: float) -> Performance:
    """The M/M/n queue, in which callers wait for as long as it takes.

    With n <= a the queue grows without end, and nobody is answered in time. Otherwise, with B = B(n, a):

        chance of waiting = n B / (n - a (1 - B))
        service level     = 1 - chance of waiting * exp(-(n - a) t / h)
    """
    spare = np.maximum(agents - load, 0)
    blocking = erlang_b(agents, load)
    chance_of_waiting = agents * blocking / np.maximum(spare + load * blocking, UNDERFLOW)
    service_level = np.where(spare > 0, 1 - chance_of_waiting * np.exp(-spare * answer / handle), 0)
    return Performance(service_level, np.zeros_like(service_level), _occupancy(agents, load))


def erlang_a(agents: Floats, load: Floats, handle: float, answer: float, patience: float) -> Performance:
    """Each caller hangs up after a random time, which is exponential with mean p. This is Palm's M/M/n+M queue.

    With x = n p / h and y = a p / h, B = B(n - 1, a), f the Poisson term at x with mean y, and P the regularised lower gamma
    function:

        total         = f + B (y / x) P(x, y)
        service level = (f + B (P(x + 1, y) - P(x + 1, y exp(-t / p)))) / total
        abandonment   = B (f + (y / x - 1) P(x, y)) / total
    """
    staffed = np.maximum(agents, 1)
    x = staffed * patience / handle
    y = load * patience / handle
    blocking = erlang_b(staffed - 1, load)
    term = poisson_term(x, y)
    lower_gamma = gammainc(x, y)
    total = term + blocking * y / x * lower_gamma
    in_time = term + blocking * (gammainc(x + 1, y) - gammainc(x + 1, y * np.exp(-answer / patience)))
    hung_up = blocking * (term + (y / x - 1) * lower_gamma)
    # The total underflows only where waits are so much shorter than patience that nobody hangs up.
    nobody_hangs_up = total < UNDERFLOW
    total = np.maximum(total, UNDERFLOW)
    service_level = in_time / total
    if nobody_hangs_up.any():
        service_level = np.where(nobody_hangs_up, erlang_c(staffed, load, handle, answer).service_level, service_level)
    abandonment = np.where(nobody_hangs_up, 0, np.clip(hung_up / total, 0, 1))
    abandonment = np.where(agents > 0, abandonment, 1)
    service_level = np.where(agents > 0, np.clip(service_level, 0, 1), 0)
    return Performance(service_level, abandonment, _occupancy(agents, load * (1 - abandonment)))


def _occupancy(agents: Floats, answered_load: Floats) -> Floats:
    return np.minimum(answered_load / np.maximum(agents, UNDERFLOW), 1)
