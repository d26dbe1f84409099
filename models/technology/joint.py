"""The joint approach (section 3.3): each tool comes and goes with its own operator, and nobody is cross-trained."""

import numpy as np

from models.base import Floats, Ints
from models.technology.assignment import assign
from models.technology.careers import HIRE, Network
from models.technology.parameters import Parameters
from models.technology.programme import Programme
from models.technology.result import Action
from models.technology.tools import add_stock, require_capacity, tool_actions


class Selection:
    """The workforce selection problem (4) to (7): the cheapest new operator for each tool and period, by shortest paths."""

    def __init__(self, parameters: Parameters) -> None:
        self.network = network = Network(parameters)
        self.reach = network.cheapest_to(network.arcs.cost, np.full(network.types, np.inf))
        periods_left = np.cumsum(parameters.weights[::-1])[::-1]
        wages_left = np.outer(periods_left, parameters.of_workers("wage"))  # [period, worker]
        total = np.where(
            parameters.qualified, (self.reach[:-1].reshape(wages_left.shape) + wages_left)[..., None], np.inf
        )
        self.worker, self.cost = total.argmin(axis=1), total.min(axis=1)  # [period, tool]
        self.dismissal = np.outer(parameters.weights, parameters.of_workers("exit_cost")) - wages_left

    def path(self, period: int, tool: int) -> Floats:
        """[arc] one person's flow up to the period."""
        arcs, flow = self.network.arcs, np.zeros(len(self.network.arcs.cost))
        node = period * self.network.types + self.worker[period, tool]
        while True:
            into = np.flatnonzero(arcs.head == node)
            # Idling comes first, and never costs more than work.
            arc = into[np.argmin(self.reach[arcs.tail[into]] + arcs.cost[into])]
            flow[arc], node = 1, arcs.tail[arc]
            if arcs.kind[arc] == HIRE:
                return flow


def joint(parameters: Parameters, deadline: float) -> list[Action] | None:
    """None where time runs out before there is a plan.

    The paper starts with an operator for each tool. Where the records do not, the first period may give a spare worker
    their best tool or find an idle tool an operator. Other spare workers are let go if that is cheaper than keeping them.
    """
    if parameters.attrition:
        actions = joint(parameters.model_copy(update={"attrition": ()}), deadline)
        return None if actions is None else _replacing_leavers(parameters, actions)
    selection, pairs = Selection(parameters), _opening_pairs(parameters, deadline)
    idle, spare = (
        parameters.of_tools("owned") - pairs.sum(axis=0),
        parameters.of_workers("employed") - pairs.sum(axis=1),
    )
    able = np.flatnonzero((spare > 0) & parameters.qualified.any(axis=1))
    best_tool = (parameters.qualified[able] * parameters.of_tools("capacity")).argmax(axis=1)
    programme = Programme()
    stock = add_stock(programme, parameters, pairs.sum(axis=0))
    require_capacity(programme, parameters, stock.held)
    programme.cost[stock.bought] += selection.cost
    for period in range(
        len(parameters.demand)
    ):  # the paper's nominal dismissal: the cheapest of the types paired so far
        programme.cost[stock.discarded[period]] += selection.dismissal[period, selection.worker[: period + 1]].min(
            axis=0
        )
    staffed = programme.columns(selection.cost[0] - parameters.of_tools("discard_cost"), idle)
    equipped = programme.columns(
        parameters.of_tools("purchase_cost")[best_tool] - np.minimum(selection.dismissal[0, able], 0), spare[able]
    )
    programme.put(stock.balance[0], staffed, -1)
    programme.put(stock.balance[0, best_tool], equipped, -1)
    programme.most[stock.discarded[0]] = pairs.sum(axis=0)
    if (values := programme.solve(deadline, parameters.gap).values) is None:
        return None

    bought, discarded = values[stock.bought], values[stock.discarded]
    operators = bought + np.outer(np.eye(1, len(bought)), values[staffed])
    pairs[able, best_tool] += values[equipped]
    spare[able] -= values[equipped].astype(int)
    dropped = np.where(selection.dismissal[0] < 0, spare, 0)
    actions = [Action(1, "dismiss", int(dropped[j]), worker=parameters.types[j].name) for j in np.flatnonzero(dropped)]
    people, matched = _staff(parameters, selection, pairs, operators, discarded)
    np.add.at(bought[0], best_tool, values[equipped])
    discarded[0] += idle - values[staffed]
    return tool_actions(parameters, bought, discarded) + actions + people + assign(parameters, matched, deadline)


def _replacing_leavers(parameters: Parameters, actions: list[Action]) -> list[Action]:
    """The same plan under attrition: each leaver is replaced in kind, and one who leaves a course when it ends."""
    types, survival = {worker.name: worker for worker in parameters.types}, parameters.survival
    named = {frozenset(worker.skills): name for name, worker in types.items()}
    lengths = {course.skill: course.periods for course in parameters.courses}
    joining, short = (np.zeros((len(survival), len(types))) for _ in range(2))  # [period, worker]
    place = {name: index for index, name in enumerate(types)}
    for step in (each for each in actions if each.action in ("hire", "dismiss", "train")):
        period, worker = step.period - 1, place[step.worker or ""]
        joining[period, worker] += step.count if step.action == "hire" else -step.count
        if step.action == "train":
            back, becomes = (
                period + lengths[step.skill or ""],
                place[named[frozenset([*types[step.worker or ""].skills, step.skill or ""])]],
            )
            joining[back, becomes] += step.count
            short[back, becomes] += step.count * (1 - survival[back] / survival[period])
        else:
            short[period, worker] += step.count if step.action == "hire" else -step.count
    short += (parameters.of_workers("employed") + joining.cumsum(axis=0) - joining) * np.array(parameters.attrition)[
        :, None
    ]
    changes = [
        Action(
            int(period) + 1,
            "hire" if short[period, worker] > 0 else "dismiss",
            abs(float(short[period, worker])),
            worker=parameters.types[worker].name,
        )
        for period, worker in np.argwhere(short)
    ]
    return [step for step in actions if step.action not in ("hire", "dismiss")] + changes


def _staff(
    parameters: Parameters, selection: Selection, pairs: Ints, operators: Floats, discarded: Floats
) -> tuple[list[Action], list[Action]]:
    """The hires, courses and actual dismissals behind the tools' comings and goings, and each period's pairs."""
    flow, dismissals, matched = np.zeros(len(selection.network.arcs.cost)), [], []
    for period in range(len(operators)):
        for tool in range(pairs.shape[1]):
            if operators[period, tool]:
                flow += operators[period, tool] * selection.path(period, tool)
                pairs[selection.worker[period, tool], tool] += operators[period, tool]
            left = discarded[period, tool]
            for worker in sorted(np.flatnonzero(pairs[:, tool]), key=selection.dismissal[period].__getitem__):
                if going := min(left, pairs[worker, tool]):
                    dismissals.append(Action(period + 1, "dismiss", int(going), worker=parameters.types[worker].name))
                    pairs[worker, tool], left = pairs[worker, tool] - going, left - going
        for worker, tool in np.argwhere(pairs):
            names = parameters.technologies[tool].name, parameters.types[worker].name
            matched.append(Action(period + 1, "assign", int(pairs[worker, tool]), *names))
    return selection.network.actions(flow) + dismissals, matched


def _opening_pairs(parameters: Parameters, deadline: float) -> Floats:
    """[worker, tool] today's people matched to today's tools: as many as possible, on the most capacity, at least cost."""
    employed, owned = parameters.of_workers("employed"), parameters.of_tools("owned")
    pairs = np.zeros(parameters.qualified.shape)
    workers, tools = np.nonzero(parameters.qualified & np.outer(employed > 0, owned > 0))
    if len(workers):
        capacity, cost, programme = (
            parameters.of_tools("capacity"),
            parameters.of_workers("assignment_cost"),
            Programme(),
        )
        matched = programme.columns(0.01 * cost[workers] / (cost.max() + 1) - 100 - capacity[tools] / capacity.max())
        programme.put(programme.rows(0, employed)[workers], matched)
        programme.put(programme.rows(0, owned)[tools], matched)
        if (values := programme.solve(deadline).values) is not None:
            pairs[workers, tools] = values
    return pairs
