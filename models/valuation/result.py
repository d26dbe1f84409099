"""What the solver returns. Values are for levels of experience, never for persons."""

from dataclasses import dataclass

import numpy as np

from models.base import Floats, Json, Status
from models.valuation.planning import Plan


@dataclass(frozen=True)
class Result:
    status: Status
    unit_cost: float
    hire_level: int
    train_levels: list[int]
    last_level: int
    value: (
        Floats  # The gain from keeping someone who has just finished a period there, over letting them go, as [level].
    )
    attrition_point: Floats  # The fall in the unit cost if attrition there were one point lower, as [level].
    plan: Plan | None = None
    cycle: dict[str, list[float]] | None = None  # Each flow, and the price, over one cycle once the plan has settled.

    @property
    def appreciation(self) -> Floats:
        """The value gained over a period at each level, as [level]."""
        return np.diff(self.value, prepend=0)

    def as_json(self) -> Json:
        return {
            "status": self.status,
            "unit_cost": self.unit_cost,
            "hire_level": self.hire_level,
            "train_levels": self.train_levels,
            "last_level": self.last_level,
            "value": self.value.tolist(),
            "appreciation": self.appreciation.tolist(),
            "attrition_point": self.attrition_point.tolist(),
            "plan": self.plan.table().to_dict("list") if self.plan else None,
            "cycle": self.cycle,
        }
