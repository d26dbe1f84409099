"""What the solver returns, in people rather than in its own variables."""

from dataclasses import asdict, dataclass, field
from typing import Self

import numpy as np
import pandas as pd

from models.base import Floats, Json, Status
from models.grades.cohorts import Cohorts, earlier
from models.grades.parameters import Parameters


@dataclass(frozen=True)
class Plan:
    """The decisions, and what they lead to on average. Arrays are [period, grade]."""

    newcomers: Floats  # hires and promotions
    kept: list[Floats]  # by grade, [period, time in grade at the period's start]: the share left in the grade
    taken_out: Floats
    promotions: Floats  # into the grade
    dismissals: Floats
    transfers_in: Floats
    transfers_out: Floats
    people: Floats
    cost: Floats

    @classmethod
    def from_moves(cls, parameters: Parameters, cohorts: Cohorts, moves: Floats) -> Self:
        count = len(parameters.grades)
        member = np.eye(count)[cohorts.grade]  # [cohort, grade]
        sizes, moved = cohorts.sizes(moves), moves * cohorts.people_moved * ~cohorts.arrives
        people, exposed = (
            sizes * cohorts.survival * cohorts.present,
            earlier(sizes, cohorts.opening) * cohorts.people_moved,
        )
        kept = []
        for index, grade in enumerate(parameters.grades):
            cohort, period = np.nonzero(cohorts.leaving(index))
            going, there = np.zeros((2, parameters.horizon, len(grade.retention)))
            for total, values in ((going, np.minimum(moved, cohorts.cap * exposed)), (there, exposed)):
                np.add.at(total, (period, cohorts.time_in_grade[cohort, period] - 1), values[cohort, period])
            kept.append(1 - np.minimum(going / np.maximum(there, 1e-300), parameters.removable_share(index)))
        newcomers, coming, sent = (
            (moves * cohorts.arrives * (cohorts.role == role)[:, None]).T @ member for role in range(3)
        )
        step = np.array([[parameters.above(low) == high for high in range(count)] for low in range(count)], float)
        offered = np.maximum(moved.T @ member - sent, 0)
        promotions = np.minimum(newcomers, offered @ step)  # equation (2)
        cost = (people * cohorts.look_up([grade.wage for grade in parameters.grades])).T @ member
        return cls(
            newcomers,
            kept,
            moved.T @ member,
            promotions,
            offered - promotions @ step.T,
            coming,
            sent,
            people.T @ member,
            cost,
        )

    @property
    def hires(self) -> Floats:
        return self.newcomers - self.promotions

    def table(self, names: list[str]) -> pd.DataFrame:
        """One row for each period, from 1, and grade."""
        index = pd.MultiIndex.from_product([range(1, len(self.people) + 1), names], names=["period", "grade"])
        columns = ("people", "hires", "promotions", "dismissals", "transfers_in", "transfers_out", "cost")
        return pd.DataFrame({name: getattr(self, name).ravel() for name in columns}, index).reset_index()


@dataclass(frozen=True)
class Conflict:
    """A target that takes part in making the whole unreachable, in one period."""

    target: str
    period: int
    goal: float
    ease_together: float  # in the target's own unit, if every target eases by the same share
    ease_alone: float | None  # if only this target eases, in all its periods; None where that cannot be enough


@dataclass(frozen=True)
class Result:
    status: Status
    plan: Plan  # where the targets are unreachable, the plan that comes closest without extra dismissals
    risk: float | None = None
    risk_lower_bound: float | None = None
    binding: list[tuple[str, int]] = field(default_factory=list)  # target and period, most pressing first
    shortfall: float | None = None
    conflicts: list[Conflict] = field(default_factory=list)
    limiting_rules: list[str] = field(default_factory=list)
    scales: dict[str, Floats] = field(default_factory=dict)  # by target, [period]

    def guarantee(self, target: str, period: int, chance: float) -> float:
        """Proposition 1: a miss by more than this has at most that chance, if resignations are independent."""
        if self.risk is None or target not in self.scales:
            return np.nan
        return float(-np.log(chance) * self.risk * self.scales[target][period - 1])

    @property
    def gap(self) -> float | None:
        if self.risk is None or self.risk_lower_bound is None:
            return None
        return 1 - self.risk_lower_bound / self.risk if self.risk else 0.0

    def as_json(self) -> Json:
        plan = self.plan
        return {
            "status": self.status,
            "risk": self.risk,
            "risk_lower_bound": self.risk_lower_bound,
            "binding": [{"target": target, "period": period} for target, period in self.binding],
            "shortfall": self.shortfall,
            "conflicts": [asdict(conflict) for conflict in self.conflicts],
            "limiting_rules": self.limiting_rules,
            **{
                name: getattr(plan, name).tolist()
                for name in ("newcomers", "hires", "promotions", "dismissals", "transfers_in", "transfers_out")
            },
            "people": plan.people.tolist(),
            "kept": [[grade[period].tolist() for grade in plan.kept] for period in range(len(plan.people))],
        }
