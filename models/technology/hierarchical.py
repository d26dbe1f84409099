"""The hierarchical approach (Appendix A): the cheapest tools, then the cheapest people to staff them all."""

import time

import numpy as np

from models.base import Floats
from models.technology.assignment import assign
from models.technology.careers import WORK, Network
from models.technology.parameters import Parameters
from models.technology.programme import Programme
from models.technology.result import Action
from models.technology.search import careers_programme, search
from models.technology.tools import add_stock, require_capacity

TIE_BREAK = 1e-4  # The choice of people ignores the costs of assignment. This weight on them only settles its ties.


def hierarchical(parameters: Parameters, deadline: float) -> list[Action] | None:
    """The hierarchical plan, or None where time runs out before there is one."""
    buying = Programme()
    stock = add_stock(buying, parameters)
    require_capacity(buying, parameters, stock.held)
    halfway = (time.monotonic() + deadline) / 2
    tool_values = buying.solve(halfway, parameters.gap).values
    if tool_values is None:
        return None

    staffing = _cheapest_staffing(parameters, tool_values[stock.held], deadline)
    if staffing is None:
        return None
    pairs = [action for action in staffing if action.action == "assign"]
    staff_changes = [action for action in staffing if action.action != "assign"]
    return stock.actions(parameters, tool_values) + staff_changes + assign(parameters, pairs, deadline)


def _cheapest_staffing(parameters: Parameters, held: Floats, deadline: float) -> list[Action] | None:
    """The cheapest careers that give an operator to every one of `held[period, tool]`, or None if time runs out."""
    network = Network(parameters, assignment_weight=TIE_BREAK)
    programme = careers_programme(network, most_people=parameters.of_workers("employed").sum() + held.sum())
    work_arcs = np.flatnonzero(network.arcs.kind == WORK)
    period = network.arcs.period[work_arcs]
    tool = network.arcs.subject[work_arcs]
    every_tool_staffed = programme.add_rows(lower=held, upper=held)
    programme.add_terms(every_tool_staffed[period, tool], work_arcs, parameters.survival[period])

    nothing_deferred = np.zeros(len(programme.cost), bool)
    flow = search(programme, network, nothing_deferred, deadline, parameters.gap).values
    return None if flow is None else network.actions(flow)
