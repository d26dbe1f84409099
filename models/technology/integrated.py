"""The integrated approach (16) to (21): tools, people and assignments decided together."""

from dataclasses import dataclass

import numpy as np

from models.base import Floats, Ints
from models.technology.careers import WORK, Network
from models.technology.covers import add_covers
from models.technology.parameters import Parameters
from models.technology.programme import Programme
from models.technology.result import Action
from models.technology.search import careers_programme, search
from models.technology.tools import Stock, add_stock, require_capacity, units_needed


@dataclass(frozen=True)
class IntegratedPlan:
    actions: list[Action] | None  # The best plan found, or None if the search found none.
    cost: float
    lower_bound: float  # No plan costs less than this.


def integrated(parameters: Parameters, deadline: float, incumbent_cost: float) -> IntegratedPlan:
    """Search for the cheapest plan of all. `incumbent_cost` is that of the best plan already in hand, or infinity."""
    network = Network(parameters)
    needed = units_needed(parameters)
    most_people = parameters.of_workers("employed").sum() + needed.max(axis=1).sum()
    programme = careers_programme(network, most_people)
    stock = add_stock(programme, parameters)
    running = _add_running_tools(programme, network, stock, needed)
    require_capacity(programme, parameters, running)

    mixed_covers = np.zeros(0, int) if parameters.attrition else add_covers(programme, network, stock, running)
    deferred = np.zeros(len(programme.cost), bool)
    deferred[mixed_covers] = True
    best = search(programme, network, deferred, deadline, parameters.gap, incumbent_cost)
    if best.values is None:
        return IntegratedPlan(None, np.inf, best.bound)
    flow = best.values[: len(network.arcs.cost)]
    return IntegratedPlan(stock.actions(parameters, best.values) + network.actions(flow), best.cost, best.bound)


def _add_running_tools(programme: Programme, network: Network, stock: Stock, needed: Floats) -> Ints:
    """Add the number of tools that run, and return their columns as [period, tool].

    Each one has an operator and is held. No more run than `needed[period, tool]`, which would meet the demand alone.
    """
    work_arcs = np.flatnonzero(network.arcs.kind == WORK)
    period = network.arcs.period[work_arcs]
    tool = network.arcs.subject[work_arcs]
    people_per_unit_of_flow = network.parameters.survival[period]
    programme.upper[work_arcs] = needed[period, tool] / people_per_unit_of_flow
    running = programme.add_columns(np.zeros(needed.shape), upper=needed)

    # operators = running
    staffed = programme.add_rows(lower=np.zeros(needed.shape), upper=0)
    programme.add_terms(staffed[period, tool], work_arcs, people_per_unit_of_flow)
    programme.add_terms(staffed, running, -1)
    # held >= running
    available = programme.add_rows(lower=np.zeros(needed.shape))
    programme.add_terms(available, stock.held)
    programme.add_terms(available, running, -1)
    return running
