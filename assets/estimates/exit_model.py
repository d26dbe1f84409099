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
    """One segment's forecast of exits."""

    hazard: Hazard
    uncertainty: Uncertainty
    level: Floats  # The factor on the hazard, with its season and drift, as [period, grade].
    # The chance of leaving while leavers are replaced, as [period, grade]. The first period's give `estimates.exits`.
    chances: Floats
    starter: Floats  # The service and the age of a typical hire.
    lasting: Floats  # The share of a period's hires who are still there at its end, as [grade].

    def rows(self) -> pd.DataFrame:
        """One row for each array, with its field's `name` and its `numbers` as JSON."""
        arrays = {
            **vars(self.hazard),
            **vars(self.uncertainty),
            "level": self.level,
            "chances": self.chances,
            "starter": self.starter,
            "lasting": self.lasting,
        }
        numbers = [json.dumps(np.asarray(array).tolist()) for array in arrays.values()]
        return pd.DataFrame({"name": list(arrays), "numbers": numbers})

    @classmethod
    def from_rows(cls, rows: pd.DataFrame) -> "ExitModel":
        """Read back what `rows` wrote."""
        arrays: dict[str, Any] = {name: _parsed(numbers) for name, numbers in zip(rows.name, rows.numbers, strict=True)}
        hazard = Hazard(*[arrays.pop(field.name) for field in fields(Hazard)])
        uncertainty = Uncertainty(*[arrays.pop(field.name) for field in fields(Uncertainty)])
        return cls(hazard, uncertainty, **arrays)


@lru_cache(maxsize=4096)
def _parsed(numbers: str) -> Floats:
    """JSON as a read-only array. It is cached because every scenario of every plan reads the same rows."""
    array = np.array(json.loads(numbers))
    array.flags.writeable = False
    return array[()]  # This turns an array with no axes into a scalar, and leaves any other as it is.
