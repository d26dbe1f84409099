"""Every career as a path through a network whose nodes are a type of worker at the start of a period.

Courses teach one skill each, so the network has a few arcs for each node instead of one for each pair of types.
With attrition, a unit of flow in a period stands for `survival[period]` people, so that flow is still conserved.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from models.base import Floats, Ints
from models.technology.parameters import Parameters
from models.technology.result import Action

HIRE, DISMISS, IDLE, WORK, TRAIN = range(5)


@dataclass(frozen=True)
class Arcs:
    """Arrays are [arc]. Node `period * types + worker`; the one after the last stands for outside."""

    kind: Ints
    period: Ints
    worker: Ints
    subject: Ints  # the tool run, or the course taken
    tail: Ints
    head: Ints
    cost: Floats  # discounted


class Network:
    def __init__(self, parameters: Parameters, assignment_weight: float = 1) -> None:
        self.parameters, self.types, self.periods = parameters, len(parameters.types), len(parameters.demand)
        self.outside = self.types * self.periods
        weights, wage, everyone = (
            parameters.weights * parameters.survival,
            parameters.of_workers("wage"),
            np.arange(self.types),
        )
        index = {frozenset(worker.skills): number for number, worker in enumerate(parameters.types)}
        taught = [
            np.array(
                [
                    -1 if course.skill in w.skills else index.get(frozenset([*w.skills, course.skill]), -1)
                    for w in parameters.types
                ]
            )
            for course in parameters.courses
        ]
        able, tool = np.nonzero(parameters.qualified)
        working = wage[able] + assignment_weight * parameters.of_workers("assignment_cost")[able]
        hire_cost, exit_cost = parameters.of_workers("hire_cost"), parameters.of_workers("exit_cost")
        parts: list[tuple[Any, ...]] = []
        for t, weight in enumerate(weights):
            here, later = self.node(t, everyone), self.node(t + 1, everyone)
            parts += [
                (HIRE, t, everyone, 0, self.outside, here, weight * hire_cost),
                (DISMISS, t, everyone, 0, here, self.outside, weight * exit_cost),
                (IDLE, t, everyone, 0, here, later, weight * wage),
                (WORK, t, able, tool, here[able], later[able], weight * working),
            ]
            for number, (course, becomes) in enumerate(zip(parameters.courses, taught, strict=True)):
                if t + course.periods < self.periods:
                    who = np.flatnonzero(becomes >= 0)
                    cost = weight * course.cost + weights[t : t + course.periods].sum() * wage[becomes[who]]
                    parts.append((TRAIN, t, who, number, here[who], self.node(t + course.periods, becomes[who]), cost))
        self.arcs = Arcs(*map(np.concatenate, zip(*(np.broadcast_arrays(*part) for part in parts), strict=True)))
        # Arcs lead to a later period or to more skills, so these layers are in the order of any path.
        skills = np.array([len(worker.skills) for worker in parameters.types])
        depth = np.where(self.arcs.kind == HIRE, -1, self.arcs.period * (skills.max() + 1) + skills[self.arcs.worker])
        order = np.argsort(depth, kind="stable")
        self._layers = np.split(order, np.flatnonzero(np.diff(depth[order])) + 1)

    def node(self, period: int, workers: Ints) -> Ints:
        return np.minimum(period * self.types + workers, self.outside)

    def cheapest_to(self, cost: Floats, opening: Floats) -> Floats:
        """[node] the least cost of getting there, by hiring or from `opening[worker]`, the cost of starting as one."""
        reach = np.concatenate([opening, np.full(self.outside - self.types, np.inf), [0]])
        for layer in self._layers:
            inner = layer[self.arcs.head[layer] != self.outside]
            np.minimum.at(reach, self.arcs.head[inner], reach[self.arcs.tail[inner]] + cost[inner])
        return reach

    def cheapest_through(self, cost: Floats, opening: Floats) -> Floats:
        """[arc] the least cost of a whole career that uses it."""
        onward = np.append(np.full(self.outside, np.inf), 0)
        for layer in reversed(self._layers[1:]):
            np.minimum.at(onward, self.arcs.tail[layer], cost[layer] + onward[self.arcs.head[layer]])
        return self.cheapest_to(cost, opening)[self.arcs.tail] + cost + onward[self.arcs.head]

    def actions(self, flow: Floats) -> list[Action]:
        """The hires, courses, dismissals and assignments in flow[arc]."""
        parameters, arcs, found = self.parameters, self.arcs, []
        for arc in np.flatnonzero((flow > (1e-9 if parameters.attrition else 0.5)) & (arcs.kind != IDLE)):
            period, worker = int(arcs.period[arc]) + 1, parameters.types[arcs.worker[arc]].name
            count = float(flow[arc] * parameters.survival[period - 1]) if parameters.attrition else round(flow[arc])
            if arcs.kind[arc] == WORK:
                found.append(Action(period, "assign", count, parameters.technologies[arcs.subject[arc]].name, worker))
            elif arcs.kind[arc] == TRAIN:
                found.append(
                    Action(period, "train", count, worker=worker, skill=parameters.courses[arcs.subject[arc]].skill)
                )
            else:
                found.append(Action(period, "hire" if arcs.kind[arc] == HIRE else "dismiss", count, worker=worker))
        return found
