"""Solving a programme over the whole network of careers while only ever handing HiGHS a small part of it.

The relaxation is solved by column generation. Its final prices then give every column a reduced cost, which is the least that
using it adds to the bound. A column that adds more than the best plan's distance from the bound is not needed.
"""

import time
from dataclasses import dataclass

import numpy as np

from models.base import Flags, Floats
from models.technology.careers import Network
from models.technology.programme import Programme, Solution

MOST_ADDED = 400  # A round of column generation adds about this many arcs at most, and as many other columns.
# Where people are fractions, prices can rule out no column. A programme of up to this many is then solved whole.
MOST_AT_ONCE = 50_000
FIRST_ALLOWANCE = 0.04  # The first limit on reduced costs, as a share of what one person and tool cost.


@dataclass(frozen=True)
class Relaxation:
    cost: float
    reduced_costs: (
        Floats  # The least that using each column adds to that cost. For an arc it is that of a whole career.
    )


def careers_programme(network: Network, most_people: float) -> Programme:
    """A programme whose first columns are the network's arcs, and whose first rows conserve people at its nodes."""
    parameters = network.parameters
    arcs = network.arcs
    programme = Programme()
    most_flow = most_people / parameters.survival[-1]
    columns = programme.add_columns(arcs.cost, upper=most_flow, whole=not parameters.attrition)

    # At each node, the flow out less the flow in is today's people in the first period, and zero afterwards.
    supply = np.pad(parameters.of_workers("employed"), (0, network.outside - network.type_count))
    programme.add_rows(lower=supply, upper=supply)
    for nodes, sign in ((arcs.tail, 1), (arcs.head, -1)):
        is_inside = nodes < network.outside
        programme.add_terms(nodes[is_inside], columns[is_inside], sign)
    return programme


def search(
    programme: Programme, network: Network, deferred: Flags, deadline: float, gap: float, incumbent_cost: float = np.inf
) -> Solution:
    """The best plan found, and a lower bound on all plans.

    Each round solves the programme over the columns whose reduced cost is within an allowance, which grows until no other
    column could help. `deferred[column]` marks those to leave out until their prices call for them. `incumbent_cost` is the
    cost of a plan already in hand.
    """
    parameters = network.parameters
    relaxation = _solve_relaxation(programme, network, deferred, deadline)
    if relaxation is None:
        return Solution()
    reduced_costs = relaxation.reduced_costs
    people_needed = max(parameters.demand) / parameters.of_tools("capacity").max()
    allowance = FIRST_ALLOWANCE * relaxation.cost / max(people_needed, 4)
    people_are_fractions = bool(parameters.attrition)
    if people_are_fractions and len(reduced_costs) <= MOST_AT_ONCE:
        allowance = np.inf

    best = Solution(bound=relaxation.cost)
    while time.monotonic() < deadline:
        included = reduced_costs <= allowance + 1e-6
        if best.values is not None:
            included |= best.values > 0
        solution = programme.solve(deadline, gap, included, start=best.values)
        if solution.cost < best.cost:
            best.values = solution.values
            best.cost = solution.cost

        # Any other plan uses a column that was left out, and costs at least this much more than the relaxation.
        least_extra = reduced_costs[~included].min(initial=np.inf)
        if people_are_fractions and not included.all():
            least_extra = 0  # A fraction of a column adds only a fraction of its reduced cost.
        best.bound = max(best.bound, min(solution.bound, relaxation.cost + least_extra))

        least_cost = min(best.cost, incumbent_cost)
        full_allowance = least_cost - relaxation.cost
        is_proven = best.bound >= least_cost * (1 - gap) - 1e-6
        if is_proven or allowance >= full_allowance or included.all():
            break
        allowance = min(3 * allowance + 1e-3, full_allowance) if best.values is None else full_allowance
    return best


def _solve_relaxation(programme: Programme, network: Network, deferred: Flags, deadline: float) -> Relaxation | None:
    """Solve the linear relaxation by column generation. Returns None where time runs out first."""
    is_employed = network.parameters.of_workers("employed") > 0
    arc_columns = slice(len(network.arcs.cost))
    other_columns = slice(len(network.arcs.cost), None)
    included = ~deferred
    included[arc_columns] = _first_arcs(network, is_employed)
    while True:
        solution = programme.solve(deadline, included=included, relaxed=True)
        if solution.prices is None:
            return None
        # Along a career the nodes' prices cancel, except for that of the node at which someone employed today starts.
        prices = solution.prices.copy()
        opening = np.where(is_employed, -prices[: network.type_count], np.inf)
        prices[: network.outside] = 0
        reduced_costs = programme.cost - programme.matrix.T @ prices
        reduced_costs[arc_columns] = network.cheapest_through(reduced_costs[arc_columns], opening)

        improving = ~included & (reduced_costs < -1e-7 * (1 + abs(solution.cost)))
        if not improving.any():
            return Relaxation(solution.cost, reduced_costs)
        for columns in (arc_columns, other_columns):
            if improving[columns].any():
                # Every arc of a career is at least as attractive as the career, so whole careers come in.
                most_attractive = np.sort(reduced_costs[columns][improving[columns]])[:MOST_ADDED]
                included[columns] |= reduced_costs[columns] <= most_attractive[-1] + 1e-9


def _first_arcs(network: Network, is_employed: Flags) -> Flags:
    """The arcs to start from: those of today's types, of the unskilled, and of each tool's least skilled operator."""
    parameters = network.parameters
    skill_counts = np.array([len(worker.skills) for worker in parameters.types])
    simplest_operators = np.where(parameters.qualified, skill_counts[:, None], np.inf).argmin(axis=0)
    is_simplest = np.isin(np.arange(network.type_count), simplest_operators)
    return (is_employed | (skill_counts == 0) | is_simplest)[network.arcs.worker]
