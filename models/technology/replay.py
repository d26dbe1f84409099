"""Replaying a plan period by period as cash. Shares no code with the solvers."""

from collections import defaultdict

import pandas as pd

from models.base import SolverError
from models.technology.parameters import Parameters
from models.technology.result import COSTS, Action, Plan

SLACK = 1e-4  # people, where they are averages


def replay(parameters: Parameters, actions: list[Action]) -> Plan:
    """Cost a plan. Raises if it uses a tool or a worker that is not there, or falls short of demand."""
    tools, courses = (
        {tool.name: tool for tool in parameters.technologies},
        {course.skill: course for course in parameters.courses},
    )
    workers = {worker.name: worker for worker in parameters.types}
    by_skills = {frozenset(worker.skills): worker.name for worker in parameters.types}
    held: dict[str, float] = {name: tool.owned for name, tool in tools.items()}
    free: dict[str, float] = {name: worker.employed for name, worker in workers.items()}
    in_class: list[tuple[int, str, float]] = []  # the period in which they are back, their new type, and how many
    rows = []
    for period, required in enumerate(parameters.demand, 1):
        cash, capacity = dict.fromkeys(COSTS, 0.0), 0.0
        running, working = defaultdict[str, float](int), defaultdict[str, float](int)
        if parameters.attrition:
            staying = 1 - parameters.attrition[period - 1]
            free = {name: count * staying for name, count in free.items()}
            in_class = [(back, name, count * staying) for back, name, count in in_class]
        for step in (action for action in actions if action.period == period):
            tool, worker, count = step.tool or "", step.worker or "", step.count
            if step.action == "buy":
                held[tool] += count
                cash["purchases"] += count * tools[tool].purchase_cost
            elif step.action == "discard":
                held[tool] -= count
                cash["discards"] += count * tools[tool].discard_cost
            elif step.action == "hire":
                free[worker] += count
                cash["hiring"] += count * workers[worker].hire_cost
            elif step.action == "dismiss":
                free[worker] -= count
                cash["dismissals"] += count * workers[worker].exit_cost
            elif step.action == "train":
                course = courses[step.skill or ""]
                free[worker] -= count
                in_class.append(
                    (period + course.periods, by_skills[frozenset([*workers[worker].skills, course.skill])], count)
                )
                cash["courses"] += count * course.cost
            else:
                _require(set(tools[tool].skills) <= set(workers[worker].skills), period, f"{worker} cannot run {tool}")
                running[tool], working[worker] = running[tool] + count, working[worker] + count
                capacity += count * tools[tool].capacity
                cash["assignments"] += count * workers[worker].assignment_cost
        for back, worker, count in in_class:
            free[worker] += count * (back == period)
        in_class = [group for group in in_class if group[0] > period]
        _require(all(held[name] >= running[name] - SLACK for name in tools), period, "it uses tools that are not held")
        _require(
            all(free[name] >= working[name] - SLACK for name in workers), period, "it uses people who are not there"
        )
        _require(capacity >= required * (1 - 1e-7), period, "it falls short of demand")
        paid = [*free.items(), *((worker, count) for _, worker, count in in_class)]
        cash["upkeep"] = sum(count * tools[name].upkeep for name, count in held.items())
        cash["wages"] = sum(count * workers[name].wage for name, count in paid)
        counts = {
            "tools": sum(held.values()),
            "people": sum(count for _, count in paid),
            "assigned": sum(running.values()),
        }
        factor = parameters.discount ** (period - 1)
        rows.append(
            {"required": required, "capacity": capacity}
            | counts
            | cash
            | {"cost": sum(cash.values()), "discount_factor": factor}
        )
    periods = pd.DataFrame(rows)
    return Plan(
        sorted(actions, key=lambda action: action.period), periods, float(periods.cost @ periods.discount_factor)
    )


def _require(holds: bool, period: int, problem: str) -> None:
    if not holds:
        raise SolverError(f"the technology plan fails its replay in period {period}: {problem}")
