"""Plans as lists of actions, and what the solver returns."""

from dataclasses import asdict, dataclass
from typing import Literal

import pandas as pd

from models.base import Json, Status

COSTS = ["purchases", "upkeep", "discards", "hiring", "wages", "courses", "dismissals", "assignments"]


@dataclass(frozen=True)
class Action:
    period: int  # Periods are counted from 1.
    action: Literal["buy", "discard", "hire", "train", "dismiss", "assign"]
    count: float  # This is a whole number, except for people under attrition.
    tool: str | None = None
    worker: str | None = None  # The type of worker. For a course, it is the type before the course.
    skill: str | None = None

    def as_json(self) -> Json:
        return {key: value for key, value in asdict(self).items() if value is not None}


@dataclass(frozen=True)
class Plan:
    actions: list[Action]
    periods: pd.DataFrame  # Each period's capacity, counts and cash by kind, from the replay.
    cost: float  # The discounted total.

    def as_json(self) -> Json:
        periods = self.periods
        return {
            "cost": self.cost,
            "costs": {kind: float(periods[kind] @ periods.discount_factor) for kind in COSTS},
            "tool_utilisation": float(periods.assigned.sum() / max(periods.tools.sum(), 1)),
            "worker_utilisation": float(periods.assigned.sum() / max(periods.people.sum(), 1)),
            "plan": [action.as_json() for action in self.actions],
        }


@dataclass(frozen=True)
class Result:
    status: Status
    plans: dict[str, Plan]  # The integrated plan, and the joint and hierarchical ones if they were found in time.
    lower_bound: float

    @property
    def gap(self) -> float:
        cost = self.plans["integrated"].cost
        return 1 - self.lower_bound / cost if cost else 0.0

    def as_json(self) -> Json:
        plans = {name: plan.as_json() for name, plan in self.plans.items()}
        plans["integrated"] |= {"lower_bound": self.lower_bound, "gap": self.gap}
        best_cost = self.plans["integrated"].cost
        return {
            "status": self.status,
            **plans,
            "saving": {name: plan.cost - best_cost for name, plan in self.plans.items() if name != "integrated"},
        }
