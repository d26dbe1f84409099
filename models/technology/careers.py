"""Every career as a path through a network whose nodes are a type of worker at the start of a period.

Courses teach one skill each, so the network has a few arcs for each node instead of one for each pair of types.
With attrition, a unit of flow in a period stands for `survival[period]` people, so that flow is still conserved.
"""

from dataclasses import dataclass, fields

import numpy as np

from models.base import Floats, Ints
from models.technology.parameters import Parameters
from models.technology.result import Action

# The kinds of arc.
HIRE, DISMISS, IDLE, WORK, TRAIN = range(5)
NO_TYPE = -1  # This marks a type of worker who cannot take a course.


@dataclass(frozen=True)
class Arcs:
    """Arcs of the network. Arrays are [arc]."""

    kind: Ints
    period: Ints
    worker: Ints  # The type of worker. For a course, it is the type before the course.
    subject: Ints  # The tool that is run, or the course that is taken.
    tail: Ints  # The node that the arc leaves.
    head: Ints  # The node that it enters.
    cost: Floats  # The discounted cost of one unit of flow.


class Network:
    """The careers open to a workforce.

    Node `period * type_count + worker` is a type of worker at a period's start. The node after the last of those is
    `outside`: hires come from it, and every career ends in it. `assignment_weight` multiplies the costs of assignment.
    """

    def __init__(self, parameters: Parameters, assignment_weight: float = 1) -> None:
        self.parameters = parameters
        self.type_count = len(parameters.types)
        self.periods = len(parameters.demand)
        self.outside = self.type_count * self.periods
        self.arcs = self._build_arcs(assignment_weight)
        self._layers = self._layers_in_path_order()

    def node(self, period: int, workers: Ints) -> Ints:
        """The nodes of some types of worker at a period's start. Beyond the horizon they are all `outside`."""
        return np.minimum(period * self.type_count + workers, self.outside)

    def _build_arcs(self, assignment_weight: float) -> Arcs:
        parameters = self.parameters
        weights = parameters.weights * parameters.survival
        wage = parameters.of_workers("wage")
        hire_cost = parameters.of_workers("hire_cost")
        exit_cost = parameters.of_workers("exit_cost")
        every_type = np.arange(self.type_count)
        operators, tools = np.nonzero(parameters.qualified)
        working_cost = wage[operators] + assignment_weight * parameters.of_workers("assignment_cost")[operators]
        types_after_courses = _types_after_courses(parameters)

        groups = []
        for period, weight in enumerate(weights):
            now = self.node(period, every_type)
            later = self.node(period + 1, every_type)
            groups += [
                _arc_group(HIRE, period, every_type, self.outside, now, weight * hire_cost),
                _arc_group(DISMISS, period, every_type, now, self.outside, weight * exit_cost),
                _arc_group(IDLE, period, every_type, now, later, weight * wage),
                _arc_group(WORK, period, operators, now[operators], later[operators], weight * working_cost, tools),
            ]
            for number, course in enumerate(parameters.courses):
                end = period + course.periods
                if end >= self.periods:
                    continue
                trainees = np.flatnonzero(types_after_courses[number] != NO_TYPE)
                graduates = types_after_courses[number][trainees]
                # A trainee draws the new wage from the start of the course.
                cost = weight * course.cost + weights[period:end].sum() * wage[graduates]
                groups.append(
                    _arc_group(TRAIN, period, trainees, now[trainees], self.node(end, graduates), cost, number)
                )
        return Arcs(*(np.concatenate([getattr(group, field.name) for group in groups]) for field in fields(Arcs)))

    def _layers_in_path_order(self) -> list[Ints]:
        """The arcs in layers that every path meets in order, with the hires first.

        Such layers exist because every other arc leads to a later period or to more skills.
        """
        arcs = self.arcs
        skill_counts = np.array([len(worker.skills) for worker in self.parameters.types])
        depth = np.where(arcs.kind == HIRE, -1, arcs.period * (skill_counts.max() + 1) + skill_counts[arcs.worker])
        order = np.argsort(depth, kind="stable")
        return np.split(order, np.flatnonzero(np.diff(depth[order])) + 1)

    def cheapest_to(self, cost: Floats, opening: Floats) -> Floats:
        """The least `cost[arc]` of a path to each node, as [node].

        A path begins with a hire, or else with someone employed today at the cost `opening[worker]`.
        """
        arcs = self.arcs
        later_nodes = np.full(self.outside - self.type_count, np.inf)
        cost_to = np.concatenate([opening, later_nodes, [0]])
        for layer in self._layers:
            inner = layer[arcs.head[layer] != self.outside]
            np.minimum.at(cost_to, arcs.head[inner], cost_to[arcs.tail[inner]] + cost[inner])
        return cost_to

    def cheapest_through(self, cost: Floats, opening: Floats) -> Floats:
        """The least cost of a whole career that uses each arc, as [arc]. The arguments are those of `cheapest_to`."""
        arcs = self.arcs
        cost_from = np.append(np.full(self.outside, np.inf), 0)
        for layer in reversed(self._layers[1:]):
            np.minimum.at(cost_from, arcs.tail[layer], cost[layer] + cost_from[arcs.head[layer]])
        return self.cheapest_to(cost, opening)[arcs.tail] + cost + cost_from[arcs.head]

    def actions(self, flow: Floats) -> list[Action]:
        """The hires, courses, dismissals and assignments in `flow[arc]`."""
        parameters = self.parameters
        arcs = self.arcs
        least_flow = 1e-9 if parameters.attrition else 0.5
        actions = []
        for arc in np.flatnonzero((flow > least_flow) & (arcs.kind != IDLE)):
            period = int(arcs.period[arc]) + 1
            worker = parameters.types[arcs.worker[arc]].name
            count = float(flow[arc] * parameters.survival[period - 1]) if parameters.attrition else round(flow[arc])
            if arcs.kind[arc] == WORK:
                tool = parameters.technologies[arcs.subject[arc]].name
                actions.append(Action(period, "assign", count, tool=tool, worker=worker))
            elif arcs.kind[arc] == TRAIN:
                skill = parameters.courses[arcs.subject[arc]].skill
                actions.append(Action(period, "train", count, worker=worker, skill=skill))
            elif arcs.kind[arc] == HIRE:
                actions.append(Action(period, "hire", count, worker=worker))
            else:
                actions.append(Action(period, "dismiss", count, worker=worker))
        return actions


def _arc_group(
    kind: int, period: int, workers: Ints, tail: Ints | int, head: Ints | int, cost: Floats, subject: Ints | int = 0
) -> Arcs:
    """Arcs of one kind in one period, one for each of `workers`. A single number applies to them all."""
    return Arcs(*np.broadcast_arrays(kind, period, workers, subject, tail, head, cost))


def _types_after_courses(parameters: Parameters) -> list[Ints]:
    """For each course, the type that each type of worker becomes by taking it, as [worker].

    It is NO_TYPE where the worker already has the skill, or where no type has the resulting set of skills.
    """
    type_with = {frozenset(worker.skills): index for index, worker in enumerate(parameters.types)}
    by_course = []
    for course in parameters.courses:
        becomes = np.full(len(parameters.types), NO_TYPE)
        for index, worker in enumerate(parameters.types):
            if course.skill not in worker.skills:
                becomes[index] = type_with.get(frozenset([*worker.skills, course.skill]), NO_TYPE)
        by_course.append(becomes)
    return by_course
