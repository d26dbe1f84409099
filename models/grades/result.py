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

    newcomers: Floats
    kept: list[Floats]  # by grade, [period, time in grade at the period's start]: the share not promoted or dismissed
    taken_out: Floats
    people: Floats
    cost: Floats

    @classmethod
    def from_moves(cls, parameters: Parameters, cohorts: Cohorts, moves: Floats) -> Self:
        member = np.eye(len(parameters.grades))[cohorts.grade]  # [cohort, grade]
        sizes = cohorts.sizes(moves)
        before = earlier(sizes, cohorts.opening)
        people = sizes * cohorts.survival * cohorts.present
        kept = [np.ones((parameters.horizon, len(grade.retention))) for grade in parameters.grades]
        for cohort, period in np.argwhere((cohorts.cap > 0) & (before > 0)):
            share = min(moves[cohort, period] / before[cohort, period], cohorts.cap[cohort, period])
            kept[cohorts.grade[cohort]][period, cohorts.time_in_grade[cohort, period] - 1] = 1 - share
        return cls(
            newcomers=(moves * cohorts.arrives).T @ member,
            kept=kept,
            taken_out=(moves * cohorts.people_moved * ~cohorts.arrives).T @ member,
            people=people.T @ member,
            cost=(people * cohorts.look_up([grade.wage for grade in parameters.grades])).T @ member,
        )

    @property
    def promotions(self) -> Floats:
        """Into each grade from the one below: equation (2)."""
        return np.minimum(self.newcomers, np.pad(self.taken_out[:, :-1], ((0, 0), (1, 0))))

    @property
    def hires(self) -> Floats:
        return self.newcomers - self.promotions

    @property
    def dismissals(self) -> Floats:
        return self.taken_out - np.pad(self.promotions[:, 1:], ((0, 0), (0, 1)))

    def table(self, names: list[str]) -> pd.DataFrame:
        """One row for each period, from 1, and grade."""
        index = pd.MultiIndex.from_product([range(1, len(self.people) + 1), names], names=["period", "grade"])
        columns = ("people", "hires", "promotions", "dismissals", "cost")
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
            **{name: getattr(plan, name).tolist() for name in ("newcomers", "hires", "promotions", "dismissals")},
            "people": plan.people.tolist(),
            "kept": [[grade[period].tolist() for grade in plan.kept] for period in range(len(plan.people))],
        }
