"""Applying a scenario to the estimates."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from assets.plans.assumptions import Assumptions
from data.settings.scenarios import Scenario
from models.base import Floats


@dataclass(frozen=True)
class Changes:
    """A scenario's changes. Each is recorded as an assumption when a model uses it."""

    scenario: Scenario
    assumed: Assumptions

    def leaving(self, chances: Floats | pd.Series) -> Floats:
        return np.minimum(np.asarray(chances, float) * self._used("attrition"), 1)

    def pay(self, amounts: Any) -> Any:
        return amounts * (1 + self._used("pay_rise"))

    def budget(self) -> float:
        return float(self._used("budget"))

    def busier(self) -> float:
        """The factor on demand."""
        return 1.0 if isinstance(self.scenario.demand, dict) else float(self._used("demand"))

    def growth(self) -> float | None:
        return self._used("growth")

    def frozen_periods(self, horizon: int) -> int:
        freeze = self._used("hiring_freeze")
        return horizon if freeze is True else int(freeze)

    def _used(self, key: str) -> Any:
        value = getattr(self.scenario, key)
        if key in self.scenario.model_fields_set:
            self.assumed.note(f"scenario: {key.replace('_', ' ')}", value, "setting")
        return value
