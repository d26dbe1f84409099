"""The last step of the hierarchical and joint approaches: which of the matched workers and tools work in each period."""

import numpy as np

from models.base import Ints
from models.technology.parameters import Parameters
from models.technology.programme import Programme
from models.technology.result import Action


def assign(parameters: Parameters, pairs: list[Action], deadline: float) -> list[Action]:
    """The cheapest of the pairs that meet demand, by one knapsack problem for each period.

    `pairs` assign every worker who is matched to a tool. If time runs out, all of a period's pairs work.
    """
    capacity = {tool.name: tool.capacity for tool in parameters.technologies}
    cost = {worker.name: worker.assignment_cost for worker in parameters.types}
    assignments = []
    for period, demand in enumerate(parameters.demand, 1):
        candidates = [pair for pair in pairs if pair.period == period]
        if not candidates:
            continue
        available = np.array([pair.count for pair in candidates], float)
        costs = [cost[pair.worker or ""] for pair in candidates]
        capacities = [capacity[pair.tool or ""] for pair in candidates]

        programme = Programme()
        working = programme.add_columns(costs, upper=available, whole=not parameters.attrition)
        programme.add_terms(programme.add_rows(lower=demand), working, capacities)
        if parameters.attrition and any(costs):  # where work is free, a fraction of a tool saves nothing
            _require_whole_tools(programme, candidates, working)
        values = programme.solve(deadline, parameters.gap).values
        counts = available if values is None else values[working]
        for pair, count in zip(candidates, counts, strict=True):
            if count:
                assigned = float(count) if parameters.attrition else int(count)
                assignments.append(Action(period, "assign", assigned, pair.tool, pair.worker))
    return assignments


def _require_whole_tools(programme: Programme, candidates: list[Action], working: Ints) -> None:
    """People are fractions under attrition, but each tool's operators add up to a whole number, as in the integrated plan."""
    tools, tool_of_pair = np.unique([pair.tool or "" for pair in candidates], return_inverse=True)
    running = programme.add_columns(np.zeros(len(tools)))
    staffed = programme.add_rows(lower=np.zeros(len(tools)), upper=0)
    programme.add_terms(staffed[tool_of_pair], working)
    programme.add_terms(staffed, running, -1)
