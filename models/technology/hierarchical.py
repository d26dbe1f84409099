"""The hierarchical approach (Appendix A): the cheapest tools, then the cheapest people to staff them all."""

import time

import numpy as np

from models.technology.assignment import assign
from models.technology.careers import WORK, Network
from models.technology.parameters import Parameters
from models.technology.programme import Programme
from models.technology.result import Action
from models.technology.search import search, with_careers
from models.technology.tools import add_stock, require_capacity

TIE_BREAK = 1e-4  # step 2 ignores assignment costs; this weight only settles its ties


def hierarchical(parameters: Parameters, deadline: float) -> list[Action] | None:
    """None where time runs out before there is a plan."""
    buying = Programme()
    stock = add_stock(buying, parameters)
    require_capacity(buying, parameters, stock.held)
    if (tools := buying.solve((time.monotonic() + deadline) / 2, parameters.gap).values) is None:
        return None
    held, network = tools[stock.held], Network(parameters, TIE_BREAK)
    staffing = with_careers(network, parameters.of_workers("employed").sum() + held.sum())
    working = np.flatnonzero(network.arcs.kind == WORK)
    period, tool = network.arcs.period[working], network.arcs.subject[working]
    staffing.put(staffing.rows(held, held)[period, tool], working, parameters.survival[period])
    if (
        people := search(staffing, network, np.zeros(len(staffing.cost), bool), deadline, parameters.gap).values
    ) is None:
        return None
    actions = network.actions(people)
    pairs = [action for action in actions if action.action == "assign"]
    return (
        stock.actions(parameters, tools)
        + [a for a in actions if a.action != "assign"]
        + assign(parameters, pairs, deadline)
    )
