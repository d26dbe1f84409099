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
    value: Floats  # [level] of keeping someone who has just finished a period there, over letting them go
    attrition_point: Floats  # [level] the fall in the unit cost if attrition there were one point lower
    plan: Plan | None = None
    cycle: dict[str, list[float]] | None = None  # [phase] once the plan has settled

    @property
    def appreciation(self) -> Floats:
        """[level] the value gained over a period at that level."""
        return np.diff(self.value, prepend=0)

    def as_json(self) -> Json:
        plain = {
            name: getattr(self, name) for name in ("status", "unit_cost", "hire_level", "train_levels", "last_level")
        }
        by_level = {name: getattr(self, name).tolist() for name in ("value", "appreciation", "attrition_point")}
        return plain | by_level | {"plan": self.plan and self.plan.table().to_dict("list"), "cycle": self.cycle}
