"""What the solver returns."""

from dataclasses import asdict, dataclass

import pandas as pd

from models.base import Json, Status
from models.hiring.policies import Policy


@dataclass(frozen=True)
class Costs:
    """Costs for one period. With a discount or a horizon, each is the level amount that has the same present value."""

    hiring: float
    wages: float
    overtime: float
    outsourcing: float
    error: float = 0  # The standard error of the total, where it was simulated.

    @property
    def total(self) -> float:
        return float(self.hiring + self.wages + self.overtime + self.outsourcing)


@dataclass(frozen=True)
class Result:
    method: str  # One of myopic, periodic, exact and lp_margin.
    policy: Policy
    margin: float | None  # The share by which the lp_margin method raises the demand that it plans for.
    costs: Costs
    lower_bound: float  # No policy costs less than this a period.
    lp_costs: Costs  # The costs of the LP policy with no margin.
    headcount_costs: Costs  # The costs of the best policy that hires up to a headcount.
    outlook: pd.DataFrame  # The coming periods under the policy, from today's staff.

    @property
    def gap(self) -> float:
        return 1 - self.lower_bound / self.costs.total if self.costs.total else 0.0

    @property
    def status(self) -> Status:
        return "optimal" if self.method != "lp_margin" and self.gap < 1e-3 else "feasible"

    def as_json(self) -> Json:
        return {
            "status": self.status,
            "method": self.method,
            "hire_now": int(self.outlook.hires.iloc[0]),
            "hires": self.outlook.hires.tolist(),
            "cost": self.costs.total,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "margin": self.margin,
            "lp_cost": self.lp_costs.total,
            "headcount_cost": self.headcount_costs.total,
            "costs": asdict(self.costs),
            "lp_costs": asdict(self.lp_costs),
        }
