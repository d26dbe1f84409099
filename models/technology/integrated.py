"""The integrated approach (16) to (21): tools, people and assignments decided together."""

import numpy as np

from models.base import Flags, Ints
from models.technology.careers import HIRE, TRAIN, WORK, Network
from models.technology.covers import minimal_covers, require_acquired
from models.technology.parameters import Parameters
from models.technology.programme import PLAIN_BRANCHING, Programme
from models.technology.result import Action
from models.technology.search import search, with_careers
from models.technology.tools import Stock, add_stock, require_capacity, units_needed


def integrated(parameters: Parameters, deadline: float, known: float) -> tuple[list[Action] | None, float, float]:
    """The best plan found, its cost, and a bound on every plan's. `known` is the cost of a plan already in hand."""
    network, needed = Network(parameters), units_needed(parameters)
    arcs = network.arcs
    programme = with_careers(network, parameters.of_workers("employed").sum() + needed.max(axis=1).sum())
    working = np.flatnonzero(arcs.kind == WORK)
    present = parameters.survival[arcs.period[working]]
    programme.most[working] = needed[arcs.period[working], arcs.subject[working]] / present
    stock, running = add_stock(programme, parameters), programme.columns(np.zeros(needed.shape), needed)
    staffed, available = programme.rows(np.zeros(needed.shape), 0), programme.rows(np.zeros(needed.shape))
    programme.put(staffed[arcs.period[working], arcs.subject[working]], working, present)
    programme.put(staffed, running, -1)
    programme.put(available, stock.held)
    programme.put(available, running, -1)
    require_capacity(programme, parameters, running)
    waiting = np.zeros(0, int) if parameters.attrition else _add_covers(programme, network, stock, running)
    optional = np.zeros(len(programme.cost), bool)
    optional[waiting] = True
    found = search(programme, network, optional, deadline, parameters.gap, known)
    if found.values is None:
        return None, np.inf, found.bound
    return (
        stock.actions(parameters, found.values) + network.actions(found.values[: len(arcs.cost)]),
        found.cost,
        found.bound,
    )


def _add_covers(programme: Programme, network: Network, stock: Stock, running: Ints) -> Ints:
    """Tighten the programme where the covers can be listed. Returns the columns of those that mix tools."""
    parameters, arcs = network.parameters, network.arcs
    covers, choices = [], []
    for demand in parameters.demand:
        if (found := minimal_covers(parameters.of_tools("capacity"), demand)) is None:
            return np.zeros(0, int)
        covers.append(found)
    programme.options = programme.options | PLAIN_BRANCHING
    for period, found in enumerate(covers):
        choices.append(programme.columns(np.zeros(len(found)), 1, whole=False))
        programme.put(programme.rows(1, 1), choices[-1])
        same = programme.rows(np.zeros(found.shape[1]), 0)
        programme.put(same, running[period], -1)
        programme.put(same, choices[-1][:, None], found)

    def acquisitions(users: Flags, opening: int) -> Ints:
        return require_acquired(programme, choices, [found @ users for found in covers], opening)

    for index, tool in enumerate(parameters.technologies):
        programme.put(acquisitions(np.arange(running.shape[1]) == index, tool.owned), stock.bought[:, index])
    for skill in [
        None,
        *sorted({skill for tool in parameters.technologies for skill in tool.skills}),
    ]:  # None: any person
        has = np.array([skill in (None, *worker.skills) for worker in parameters.types])
        taught = [number for number, course in enumerate(parameters.courses) if course.skill == skill]
        bringing = np.flatnonzero(
            ((arcs.kind == HIRE) & has[arcs.worker]) | ((arcs.kind == TRAIN) & np.isin(arcs.subject, taught))
        )
        users = np.array([skill in (None, *tool.skills) for tool in parameters.technologies])
        programme.put(
            acquisitions(users, int(parameters.of_workers("employed") @ has))[arcs.head[bringing] // network.types],
            bringing,
        )
    return np.concatenate([choice[(found > 0).sum(axis=1) > 1] for choice, found in zip(choices, covers, strict=True)])
