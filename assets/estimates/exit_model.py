"""The fitted forecast of exits as the plans take it, and its storage in `work.exit_model`."""

import json
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from models.base import Floats
from models.estimation.exits.hazard import Hazard
from models.uncertainty import Uncertainty


@dataclass(frozen=True)
class ExitModel:
    """For one segment."""

    hazard: Hazard
    uncertainty: Uncertainty
    level: Floats  # [period, grade] the factor on the hazard, with its season and drift
    chances: Floats  # [period, grade] of leaving, while leavers are replaced; the first period's give `estimates.exits`
    starter: Floats  # the service and age of a typical hire
    lasting: Floats  # [grade] the share of a period's hires who are still there at its end

    def rows(self) -> pd.DataFrame:
        arrays = (
            vars(self.hazard)
            | vars(self.uncertainty)
            | {name: getattr(self, name) for name in ("level", "chances", "starter", "lasting")}
        )
        return pd.DataFrame(
            {"name": list(arrays), "numbers": [json.dumps(np.asarray(each).tolist()) for each in arrays.values()]}
        )

    @classmethod
    def from_rows(cls, rows: pd.DataFrame) -> "ExitModel":
        arrays: dict[str, Any] = {name: _parsed(numbers) for name, numbers in zip(rows.name, rows.numbers, strict=True)}
        hazard, uncertainty = ([arrays.pop(field.name) for field in fields(part)] for part in (Hazard, Uncertainty))
        return cls(Hazard(*hazard), Uncertainty(*uncertainty), **arrays)


@lru_cache(maxsize=4096)
def _parsed(numbers: str) -> Floats:
    """Every scenario of every plan reads the same rows."""
    array = np.array(json.loads(numbers))
    array.flags.writeable = False
    return array[()]
