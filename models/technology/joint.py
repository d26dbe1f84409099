"""The joint approach (section 3.3): each tool comes and goes with its own operator, and nobody is cross-trained.

A pair is one worker matched to one tool, and `pairs[worker, tool]` counts them by type.
"""

from dataclasses import dataclass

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
        self.network = Network(parameters)
        nobody_employed = np.full(self.network.type_count, np.inf)
        # The least cost of hiring and training someone up to each node.
        self.cost_to_node = self.network.cheapest_to(self.network.arcs.cost, opening=nobody_employed)

        discounted_periods_left = np.cumsum(parameters.weights[::-1])[::-1]
        wages_left = np.outer(discounted_periods_left, parameters.of_workers("wage"))  # [period, worker]
        cost_by_worker = self.cost_to_node[:-1].reshape(wages_left.shape) + wages_left
        cost_by_tool = np.where(parameters.qualified, cost_by_worker[..., None], np.inf)  # [period, worker, tool]
        # The cheapest type of operator, and what one costs up to the horizon, each as [period, tool].
        self.worker = cost_by_tool.argmin(axis=1)
        self.cost = cost_by_tool.min(axis=1)
        # The cost of a dismissal less the wages that it saves, as [period, worker].
        self.dismissal_cost = np.outer(parameters.weights, parameters.of_workers("exit_cost")) - wages_left

    def path(self, period: int, tool: int) -> Floats:
        """The flow that hires and trains one new operator for a tool by a period, as [arc]."""
        arcs = self.network.arcs
        flow = np.zeros(len(arcs.cost))
        node = period * self.network.type_count + self.worker[period, tool]
        while True:
            incoming = np.flatnonzero(arcs.head == node)
            # An arc of work is never picked, because the idle arc beside it comes first and never costs more.
            arc = incoming[np.argmin(self.cost_to_node[arcs.tail[incoming]] + arcs.cost[incoming])]
            flow[arc] = 1
            if arcs.kind[arc] == HIRE:
                return flow
            node = arcs.tail[arc]


@dataclass(frozen=True)
class Opening:
    """Today's people and tools, once as many as possible have been paired."""

    pairs: Floats  # [worker, tool]
    idle_tools: Floats  # The tools with no operator, as [tool].
    spare_workers: Floats  # The people with no tool, as [worker].
    spare_types: Ints  # The types of spare worker who can run some tool.
    best_tools: Ints  # The tool of most capacity that each of those types can run.


@dataclass(frozen=True)
class PairChanges:
    """What the joint programme decides."""

    bought: Floats  # The tools that come with a new operator, as [period, tool].
    discarded: Floats  # The tools that go with their operator, as [period, tool].
    staffed: Floats  # Today's idle tools that get a new operator, as [tool].
    equipped: Floats  # Today's spare workers who get a new tool, for each of the opening's `spare_types`.


def joint(parameters: Parameters, deadline: float) -> list[Action] | None:
    """The joint plan, or None where time runs out before there is one.

    The paper starts with an operator for each tool. Where the records do not, the first period may give a spare worker
    their best tool or find an idle tool an operator. Other spare workers are let go if that is cheaper than keeping them.
    """
    if parameters.attrition:
        actions = joint(parameters.model_copy(update={"attrition": ()}), deadline)
        return None if actions is None else _replacing_leavers(parameters, actions)
    selection = Selection(parameters)
    opening = _opening(parameters, deadline)
    changes = _cheapest_changes(parameters, selection, opening, deadline)
    if changes is None:
        return None

    pairs = opening.pairs.copy()
    pairs[opening.spare_types, opening.best_tools] += changes.equipped
    new_operators = changes.bought.copy()
    new_operators[0] += changes.staffed
    staff_changes, matched = _staff_pairs(parameters, selection, pairs, new_operators, changes.discarded)

    bought = changes.bought.copy()
    np.add.at(bought[0], opening.best_tools, changes.equipped)
    discarded = changes.discarded.copy()
    discarded[0] += opening.idle_tools - changes.staffed
    return [
        *tool_actions(parameters, bought, discarded),
        *_dismiss_spare_workers(parameters, selection, opening, changes),
        *staff_changes,
        *assign(parameters, matched, deadline),
    ]


def _opening(parameters: Parameters, deadline: float) -> Opening:
    pairs = _opening_pairs(parameters, deadline)
    spare_workers = parameters.of_workers("employed") - pairs.sum(axis=1)
    spare_types = np.flatnonzero((spare_workers > 0) & parameters.qualified.any(axis=1))
    usable_capacity = np.where(parameters.qualified[spare_types], parameters.of_tools("capacity"), 0)
    return Opening(
        pairs=pairs,
        idle_tools=parameters.of_tools("owned") - pairs.sum(axis=0),
        spare_workers=spare_workers,
        spare_types=spare_types,
        best_tools=usable_capacity.argmax(axis=1),
    )


def _opening_pairs(parameters: Parameters, deadline: float) -> Floats:
    """Today's people matched to today's tools, as [worker, tool].

    The matching prefers first the most pairs, then the most capacity, and then the least cost of assignment.
    """
    employed = parameters.of_workers("employed")
    owned = parameters.of_tools("owned")
    pairs = np.zeros(parameters.qualified.shape)
    workers, tools = np.nonzero(parameters.qualified & np.outer(employed > 0, owned > 0))
    if not len(workers):
        return pairs
    capacity = parameters.of_tools("capacity")
    cost = parameters.of_workers("assignment_cost")
    programme = Programme()
    matched = programme.add_columns(0.01 * cost[workers] / (cost.max() + 1) - 100 - capacity[tools] / capacity.max())
    programme.add_terms(programme.add_rows(lower=0, upper=employed)[workers], matched)
    programme.add_terms(programme.add_rows(lower=0, upper=owned)[tools], matched)
    values = programme.solve(deadline).values
    if values is not None:
        pairs[workers, tools] = values
    return pairs


def _cheapest_changes(
    parameters: Parameters, selection: Selection, opening: Opening, deadline: float
) -> PairChanges | None:
    """Decide the tools, each priced together with its operator. Returns None if time runs out first."""
    paired_tools = opening.pairs.sum(axis=0)
    programme = Programme()
    stock = add_stock(programme, parameters, owned=paired_tools)
    require_capacity(programme, parameters, stock.held)
    programme.upper[stock.discarded[0]] = paired_tools

    programme.cost[stock.bought] += selection.cost
    for period in range(len(parameters.demand)):
        # This is the paper's nominal dismissal: that of the cheapest of the types paired with the tool so far.
        types_so_far = selection.worker[: period + 1]
        programme.cost[stock.discarded[period]] += selection.dismissal_cost[period, types_so_far].min(axis=0)

    # Staffing an idle tool saves discarding it, and equipping a spare worker forgoes any saving from dismissing them.
    staffed = programme.add_columns(selection.cost[0] - parameters.of_tools("discard_cost"), upper=opening.idle_tools)
    tool_cost = parameters.of_tools("purchase_cost")[opening.best_tools]
    cost_if_left_spare = np.minimum(selection.dismissal_cost[0, opening.spare_types], 0)
    equipped = programme.add_columns(tool_cost - cost_if_left_spare, upper=opening.spare_workers[opening.spare_types])
    programme.add_terms(stock.balance[0], staffed, -1)
    programme.add_terms(stock.balance[0, opening.best_tools], equipped, -1)

    values = programme.solve(deadline, parameters.gap).values
    if values is None:
        return None
    return PairChanges(values[stock.bought], values[stock.discarded], values[staffed], values[equipped])


def _dismiss_spare_workers(
    parameters: Parameters, selection: Selection, opening: Opening, changes: PairChanges
) -> list[Action]:
    """The first period's dismissals of people who still have no tool, where that is cheaper than keeping them."""
    still_spare = opening.spare_workers.copy()
    still_spare[opening.spare_types] -= changes.equipped.astype(int)
    dismissed = np.where(selection.dismissal_cost[0] < 0, still_spare, 0)
    return [
        Action(1, "dismiss", int(dismissed[worker]), worker=parameters.types[worker].name)
        for worker in np.flatnonzero(dismissed)
    ]


def _staff_pairs(
    parameters: Parameters, selection: Selection, pairs: Floats, new_operators: Floats, discarded: Floats
) -> tuple[list[Action], list[Action]]:
    """The hires, courses and actual dismissals behind the tools' comings and goings, and each period's pairs.

    `new_operators` and `discarded` are [period, tool]. `pairs` starts as today's, and is updated in place.
    """
    flow = np.zeros(len(selection.network.arcs.cost))
    dismissals = []
    matched = []
    for period in range(len(new_operators)):
        for tool in range(pairs.shape[1]):
            arriving = new_operators[period, tool]
            if arriving:
                flow += arriving * selection.path(period, tool)
                pairs[selection.worker[period, tool], tool] += arriving
            still_to_dismiss = discarded[period, tool]
            operator_types = np.flatnonzero(pairs[:, tool])
            cheapest_first = np.argsort(selection.dismissal_cost[period, operator_types], kind="stable")
            for worker in operator_types[cheapest_first]:
                leaving = min(still_to_dismiss, pairs[worker, tool])
                if leaving:
                    dismissals.append(Action(period + 1, "dismiss", int(leaving), worker=parameters.types[worker].name))
                    pairs[worker, tool] -= leaving
                    still_to_dismiss -= leaving
        for worker, tool in np.argwhere(pairs):
            tool_name = parameters.technologies[tool].name
            worker_name = parameters.types[worker].name
            matched.append(Action(period + 1, "assign", int(pairs[worker, tool]), tool_name, worker_name))
    return selection.network.actions(flow) + dismissals, matched


def _replacing_leavers(parameters: Parameters, actions: list[Action]) -> list[Action]:
    """Adapt a plan that was made without attrition: every leaver is replaced by a hire of the same type.

    Someone who leaves during a course is replaced when it ends. Each period's hires and dismissals of a type are netted.
    """
    survival = parameters.survival
    type_named = {worker.name: index for index, worker in enumerate(parameters.types)}
    type_with = {frozenset(worker.skills): index for index, worker in enumerate(parameters.types)}
    course_periods = {course.skill: course.periods for course in parameters.courses}

    # Both are [period, worker]. The first is the change in the people who are not on a course.
    change = np.zeros((len(survival), len(parameters.types)))
    net_hires = np.zeros(change.shape)
    for step in actions:
        if step.action not in ("hire", "dismiss", "train"):
            continue
        period = step.period - 1
        worker = type_named[step.worker or ""]
        signed_count = step.count if step.action == "hire" else -step.count
        change[period, worker] += signed_count
        if step.action == "train":
            skill = step.skill or ""
            end = period + course_periods[skill]
            graduate = type_with[frozenset([*parameters.types[worker].skills, skill])]
            change[end, graduate] += step.count
            net_hires[end, graduate] += step.count * (1 - survival[end] / survival[period])
        else:
            net_hires[period, worker] += signed_count
    people_at_start = parameters.of_workers("employed") + change.cumsum(axis=0) - change
    net_hires += people_at_start * np.array(parameters.attrition)[:, None]

    adapted = [step for step in actions if step.action not in ("hire", "dismiss")]
    for period, worker in np.argwhere(net_hires):
        count = float(net_hires[period, worker])
        name = parameters.types[worker].name
        adapted.append(Action(int(period) + 1, "hire" if count > 0 else "dismiss", abs(count), worker=name))
    return adapted
