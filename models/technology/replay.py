"""Replaying a plan period by period as cash. It shares no code with the solvers."""

from collections import defaultdict
from typing import NamedTuple

import pandas as pd

from models.base import SolverError
from models.technology.parameters import Parameters
from models.technology.result import COSTS, Action, Plan

TOLERANCE = 1e-4  # Where people are averages, a plan may use this many more than are there.


def replay(parameters: Parameters, actions: list[Action]) -> Plan:
    """Cost a plan. Raises SolverError if it uses a tool or a worker that is not there, or falls short of demand."""
    workshop = _Workshop(parameters)
    rows = []
    for period in range(1, len(parameters.demand) + 1):
        rows.append(workshop.run_period(period, [action for action in actions if action.period == period]))
    periods = pd.DataFrame(rows)
    in_order = sorted(actions, key=lambda action: action.period)
    return Plan(in_order, periods, cost=float(periods.cost @ periods.discount_factor))


class _Class(NamedTuple):
    """People who are on a course together."""

    back_in_period: int
    worker: str  # Their type after the course.
    people: float


class _Workshop:
    """The tools and people as a plan unfolds, by name."""

    def __init__(self, parameters: Parameters) -> None:
        self.parameters = parameters
        self.tools = {tool.name: tool for tool in parameters.technologies}
        self.courses = {course.skill: course for course in parameters.courses}
        self.workers = {worker.name: worker for worker in parameters.types}
        self.type_with = {frozenset(worker.skills): worker.name for worker in parameters.types}

        self.held: dict[str, float] = {name: tool.owned for name, tool in self.tools.items()}
        self.available: dict[str, float] = {name: worker.employed for name, worker in self.workers.items()}
        self.classes: list[_Class] = []

    def run_period(self, period: int, actions: list[Action]) -> dict[str, float]:
        """Carry out one period's actions, and return its row of the plan's table."""
        if self.parameters.attrition:
            self._lose_leavers(retention=1 - self.parameters.attrition[period - 1])
        cash = dict.fromkeys(COSTS, 0.0)
        for action in actions:
            kind, cost = self._carry_out(action)
            cash[kind] += cost
        self._finish_courses(period)
        capacity, assigned = self._check_assignments(
            period, [action for action in actions if action.action == "assign"]
        )

        on_payroll = [*self.available.items(), *((group.worker, group.people) for group in self.classes)]
        cash["upkeep"] = sum(count * self.tools[name].upkeep for name, count in self.held.items())
        cash["wages"] = sum(count * self.workers[name].wage for name, count in on_payroll)
        return {
            "required": self.parameters.demand[period - 1],
            "capacity": capacity,
            "tools": sum(self.held.values()),
            "people": sum(count for _, count in on_payroll),
            "assigned": assigned,
            **cash,
            "cost": sum(cash.values()),
            "discount_factor": self.parameters.discount ** (period - 1),
        }

    def _lose_leavers(self, retention: float) -> None:
        self.available = {name: count * retention for name, count in self.available.items()}
        self.classes = [group._replace(people=group.people * retention) for group in self.classes]

    def _carry_out(self, action: Action) -> tuple[str, float]:
        """Change the tools and people as one action says, and return its kind of cost and the amount."""
        tool = action.tool or ""
        worker = action.worker or ""
        count = action.count
        if action.action == "buy":
            self.held[tool] += count
            return "purchases", count * self.tools[tool].purchase_cost
        if action.action == "discard":
            self.held[tool] -= count
            return "discards", count * self.tools[tool].discard_cost
        if action.action == "hire":
            self.available[worker] += count
            return "hiring", count * self.workers[worker].hire_cost
        if action.action == "dismiss":
            self.available[worker] -= count
            return "dismissals", count * self.workers[worker].exit_cost
        if action.action == "train":
            course = self.courses[action.skill or ""]
            self.available[worker] -= count
            graduate = self.type_with[frozenset([*self.workers[worker].skills, course.skill])]
            self.classes.append(_Class(action.period + course.periods, graduate, count))
            return "courses", count * course.cost
        is_qualified = set(self.tools[tool].skills) <= set(self.workers[worker].skills)
        _require(is_qualified, action.period, f"{worker} cannot run {tool}")
        return "assignments", count * self.workers[worker].assignment_cost

    def _finish_courses(self, period: int) -> None:
        for group in self.classes:
            if group.back_in_period == period:
                self.available[group.worker] += group.people
        self.classes = [group for group in self.classes if group.back_in_period > period]

    def _check_assignments(self, period: int, assignments: list[Action]) -> tuple[float, float]:
        """Check that a period's assignments are possible and meet its demand. Returns their capacity and their number."""
        running = defaultdict[str, float](int)
        working = defaultdict[str, float](int)
        capacity = 0.0
        for assignment in assignments:
            tool = assignment.tool or ""
            running[tool] += assignment.count
            working[assignment.worker or ""] += assignment.count
            capacity += assignment.count * self.tools[tool].capacity
        has_tools = all(self.held[name] >= running[name] - TOLERANCE for name in self.tools)
        has_people = all(self.available[name] >= working[name] - TOLERANCE for name in self.workers)
        _require(has_tools, period, "it uses tools that are not held")
        _require(has_people, period, "it uses people who are not there")
        _require(capacity >= self.parameters.demand[period - 1] * (1 - 1e-7), period, "it falls short of demand")
        return capacity, sum(running.values())


def _require(holds: bool, period: int, problem: str) -> None:
    if not holds:
        raise SolverError(f"the technology plan fails its replay in period {period}: {problem}")
