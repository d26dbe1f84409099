"""What the solver returns, in people rather than in its own variables."""

from dataclasses import asdict, dataclass, field
from typing import Self

import numpy as np
import pandas as pd

from models.base import Floats, Json, Status
from models.grades.cohorts import ORDINARY, TRANSFERS_IN, TRANSFERS_OUT, Cohorts, previous_period
from models.grades.parameters import Parameters


@dataclass(frozen=True)
class Plan:
    """The decisions, and what they lead to on average. Arrays are [period, grade]."""

    newcomers: Floats  # Hires and promotions together.
    kept: list[Floats]  # For each grade, the share left in it, as [period, time in grade at the period's start].
    taken_out: Floats  # Those promoted out of the grade, transferred out of it or dismissed.
    promotions: Floats  # Promotions into the grade.
    dismissals: Floats
    transfers_in: Floats
    transfers_out: Floats
    people: Floats  # The people at the period's end.
    cost: Floats  # Their wages.

    @classmethod
    def from_moves(cls, parameters: Parameters, cohorts: Cohorts, moves: Floats) -> Self:
        """The expected people and flows under `moves[cohort, period]`, which count as if nobody resigned."""
        grades = range(len(parameters.grades))
        cohort_in_grade = np.eye(len(grades))[cohorts.grade]
        # This is 1 where the column's grade is the next above the row's.
        promotes_to = np.array([[parameters.above(low) == high for high in grades] for low in grades], float)

        def by_grade(by_cohort: Floats) -> Floats:
            return by_cohort.T @ cohort_in_grade

        def arrivals(role: int) -> Floats:
            return by_grade(np.where(cohorts.arrives & (cohorts.role == role)[:, None], moves, 0.0))

        sizes = cohorts.sizes(moves)
        people = np.where(cohorts.present, sizes * cohorts.survival, 0.0)
        people_at_start = previous_period(sizes, today=cohorts.opening) * cohorts.people_moved
        taken_out = np.where(cohorts.arrives, 0.0, moves * cohorts.people_moved)
        wages = cohorts.look_up([grade.wage for grade in parameters.grades])

        newcomers = arrivals(ORDINARY)
        transfers_out = arrivals(TRANSFERS_OUT)
        # Equation (2): those offered fill the next grade's places for newcomers, and any surplus is dismissed.
        offered = np.maximum(by_grade(taken_out) - transfers_out, 0)
        promotions = np.minimum(newcomers, offered @ promotes_to)
        return cls(
            newcomers=newcomers,
            kept=[_kept_shares(parameters, cohorts, grade, taken_out, people_at_start) for grade in grades],
            taken_out=by_grade(taken_out),
            promotions=promotions,
            dismissals=offered - promotions @ promotes_to.T,
            transfers_in=arrivals(TRANSFERS_IN),
            transfers_out=transfers_out,
            people=by_grade(people),
            cost=by_grade(people * wages),
        )

    @property
    def hires(self) -> Floats:
        return self.newcomers - self.promotions

    def table(self, names: list[str]) -> pd.DataFrame:
        """One row for each period and grade, with periods counted from 1."""
        index = pd.MultiIndex.from_product([range(1, len(self.people) + 1), names], names=["period", "grade"])
        columns = ("people", "hires", "promotions", "dismissals", "transfers_in", "transfers_out", "cost")
        return pd.DataFrame({name: getattr(self, name).ravel() for name in columns}, index).reset_index()


def _kept_shares(
    parameters: Parameters, cohorts: Cohorts, grade: int, taken_out: Floats, people_at_start: Floats
) -> Floats:
    """The share of a grade's people who are left in it, as [period, time in grade at the period's start].

    `taken_out` and `people_at_start` are expected people, as [cohort, period].
    """
    cohort, period = np.nonzero(cohorts.leaving(grade))
    time_at_start = cohorts.time_in_grade[cohort, period] - 1

    def by_time_in_grade(by_cohort: Floats) -> Floats:
        totals = np.zeros((parameters.horizon, len(parameters.grades[grade].retention)))
        np.add.at(totals, (period, time_at_start), by_cohort[cohort, period])
        return totals

    removed = by_time_in_grade(np.minimum(taken_out, cohorts.cap * people_at_start))
    removed_share = removed / np.maximum(by_time_in_grade(people_at_start), 1e-300)
    return 1 - np.minimum(removed_share, parameters.removable_share(grade))


@dataclass(frozen=True)
class Conflict:
    """A target that takes part in making the whole unreachable, in one period."""

    target: str
    period: int
    goal: float
    ease_together: float  # How far the goal must ease, in its own unit, if every target eases by the same share.
    ease_alone: float | None  # How far if only this target eases, in all its periods. None if that cannot be enough.


@dataclass(frozen=True)
class Result:
    status: Status
    plan: Plan  # Where the targets are unreachable, this is the plan that comes closest without extra dismissals.
    risk: float | None = None
    risk_lower_bound: float | None = None
    binding: list[tuple[str, int]] = field(default_factory=list)  # Each target and period, the most pressing first.
    shortfall: float | None = None  # The least share of its scale by which every target must ease.
    conflicts: list[Conflict] = field(default_factory=list)
    limiting_rules: list[str] = field(default_factory=list)
    scales: dict[str, Floats] = field(default_factory=dict)  # The scale of each target, as [period].

    def guarantee(self, target: str, period: int, chance: float) -> float:
        """The miss that is exceeded with at most this chance, if resignations are independent.

        By Proposition 1 it is -log(chance) k theta, where k is the risk index and theta is the target's scale.
        """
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
        flows = ("newcomers", "hires", "promotions", "dismissals", "transfers_in", "transfers_out")
        return {
            "status": self.status,
            "risk": self.risk,
            "risk_lower_bound": self.risk_lower_bound,
            "binding": [{"target": target, "period": period} for target, period in self.binding],
            "shortfall": self.shortfall,
            "conflicts": [asdict(conflict) for conflict in self.conflicts],
            "limiting_rules": self.limiting_rules,
            **{name: getattr(plan, name).tolist() for name in flows},
            "people": plan.people.tolist(),
            "kept": [[grade[period].tolist() for grade in plan.kept] for period in range(len(plan.people))],
        }
