"""Solving a programme over the whole network of careers while only ever handing HiGHS a small part of it.

The relaxation is solved by adding columns as their prices call for them. Its final prices then show, for every column, the
least that using it adds to the bound. A column that adds more than the best plan's distance from the bound is not needed.
"""

import time

import numpy as np

from models.base import Flags, Floats
from models.technology.careers import Network
from models.technology.programme import Programme, Solution

MOST_ADDED = 400  # columns of each sort in a round
MOST_AT_ONCE = 50_000  # columns, where people are fractions and prices can rule none out
FIRST_ALLOWANCE = 0.04  # of what one person and tool cost


def with_careers(network: Network, most_people: float) -> Programme:
    """A programme whose first columns are the network's arcs, and whose first rows conserve people at its nodes."""
    programme, arcs, parameters = Programme(), network.arcs, network.parameters
    most = most_people / parameters.survival[-1]
    supply = np.pad(network.parameters.of_workers("employed"), (0, network.outside - network.types))
    columns, _ = programme.columns(arcs.cost, most, whole=not parameters.attrition), programme.rows(supply, supply)
    for ends, sign in ((arcs.tail, 1), (arcs.head, -1)):
        programme.put(ends[ends < network.outside], columns[ends < network.outside], sign)
    return programme


def search(
    programme: Programme, network: Network, optional: Flags, deadline: float, gap: float, known: float = np.inf
) -> Solution:
    """The best plan found and a bound on all plans. `optional[column]` marks those that may wait; `known` is a plan's cost."""
    relaxed, extra = _relax(programme, network, optional, deadline)
    if extra is None:
        return Solution()
    people = max(network.parameters.demand) / network.parameters.of_tools("capacity").max()
    best, allowance = Solution(bound=relaxed), FIRST_ALLOWANCE * relaxed / max(people, 4)
    fractional = bool(network.parameters.attrition)
    if fractional and len(extra) <= MOST_AT_ONCE:
        allowance = np.inf
    while time.monotonic() < deadline:
        chosen = extra <= allowance + 1e-6
        if best.values is not None:
            chosen |= best.values > 0
        found = programme.solve(deadline, gap, chosen, start=best.values)
        if found.cost < best.cost:
            best.values, best.cost = found.values, found.cost
        # A fraction of a column adds only a fraction of its price.
        left_out = 0 if fractional and not chosen.all() else extra[~chosen].min(initial=np.inf)
        best.bound = max(best.bound, min(found.bound, relaxed + left_out))
        upper = min(best.cost, known)
        if best.bound >= upper * (1 - gap) - 1e-6 or allowance >= upper - relaxed or chosen.all():
            break
        allowance = upper - relaxed if best.values is not None else min(3 * allowance + 1e-3, upper - relaxed)
    return best


def _relax(programme: Programme, network: Network, optional: Flags, deadline: float) -> tuple[float, Floats | None]:
    """The relaxation's cost and [column] the least that each adds to it; None where time runs out first."""
    parameters, arcs = network.parameters, network.arcs
    employed, count = parameters.of_workers("employed") > 0, len(arcs.cost)
    skills = np.array([len(worker.skills) for worker in parameters.types])
    simplest = np.where(parameters.qualified, skills[:, None], np.inf).argmin(axis=0)
    chosen = ~optional
    chosen[:count] = (employed | (skills == 0) | np.isin(np.arange(network.types), simplest))[arcs.worker]
    while (solution := programme.solve(deadline, chosen=chosen, relaxed=True)).prices is not None:
        prices = solution.prices.copy()
        opening = np.where(employed, -prices[: network.types], np.inf)
        prices[: network.outside] = 0
        extra = programme.cost - programme.matrix.T @ prices
        extra[:count] = network.cheapest_through(extra[:count], opening)
        wanted = ~chosen & (extra < -1e-7 * (1 + abs(solution.cost)))
        if not wanted.any():
            return solution.cost, extra
        for part in (slice(count), slice(count, None)):
            if wanted[
                part
            ].any():  # every arc of a career is at least as attractive as the career, so whole careers come in
                chosen[part] |= extra[part] <= np.sort(extra[part][wanted[part]])[:MOST_ADDED][-1] + 1e-9
    return 0.0, None
