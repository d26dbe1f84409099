"""The last step of the hierarchical and joint approaches: which of the matched pairs work in each period."""

import numpy as np

from models.technology.parameters import Parameters
from models.technology.programme import Programme
from models.technology.result import Action


def assign(parameters: Parameters, pairs: list[Action], deadline: float) -> list[Action]:
    """The cheapest of the pairs that meet demand: a knapsack a period. Out of time, all of a period's pairs work."""
    capacity = {tool.name: tool.capacity for tool in parameters.technologies}
    cost = {worker.name: worker.assignment_cost for worker in parameters.types}
    chosen = []
    for period, demand in enumerate(parameters.demand, 1):
        if not (matched := [pair for pair in pairs if pair.period == period]):
            continue
        programme, counts = Programme(), np.array([pair.count for pair in matched], float)
        used = programme.columns([cost[pair.worker or ""] for pair in matched], counts, whole=not parameters.attrition)
        programme.put(programme.rows(demand), used, [capacity[pair.tool or ""] for pair in matched])
        values = programme.solve(deadline, parameters.gap).values
        for pair, count in zip(matched, counts if values is None else values, strict=True):
            if count:
                assigned = float(count) if parameters.attrition else int(count)
                chosen.append(Action(period, "assign", assigned, pair.tool, pair.worker))
    return chosen
