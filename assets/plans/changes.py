"""Applying a scenario to the estimates."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from assets.plans.assumptions import Assumptions
from data.settings import Settings
from data.settings.scenarios import Scenario, is_frozen
from models.arrays import extended
from models.base import Flags, Floats


@dataclass(frozen=True)
class Changes:
    """A scenario's changes. Each is recorded as an assumption when a model uses it."""

    scenario: Scenario
    settings: Settings
    assumed: Assumptions

    def attrition(self, periods: int) -> Floats:
        """[period, grade] the factor on every chance of leaving."""
        by_grade = self._by_grade("attrition", otherwise=1)
        return np.column_stack([extended(np.atleast_1d(each), periods) for each in by_grade])

    def frozen(self, periods: int) -> Flags:
        """[period, grade] where there is no hiring from outside."""
        by_grade = self._by_grade("hiring_freeze", otherwise=0)
        return np.array([[is_frozen(freeze, period) for freeze in by_grade] for period in range(periods)])

    def frozen_periods(self, horizon: int, grades: list[str] | None = None) -> int:
        """How many periods from the first are frozen for all these grades, by default every one."""
        chosen = np.isin(self.settings.grade_names, grades or self.settings.grade_names)
        return int(self.frozen(horizon)[:, chosen].all(axis=1).cumprod().sum())

    def pay(self, amounts: Any) -> Any:
        return amounts * (1 + self._used("pay_rise"))

    def budget(self) -> float:
        return float(self._used("budget"))

    def busier(self) -> float:
        """The factor on demand."""
        return 1.0 if isinstance(self.scenario.demand, dict) else float(self._used("demand"))

    def extra_growth(self) -> float:
        """A year, beyond the base's. It is added to the growth of the establishment and of every target."""
        return self.settings.plans.grades.extra_growth(self._used("growth"))

    def _by_grade(self, key: str, otherwise: float) -> list[Any]:
        given = self._used(key)
        return [given.get(name, otherwise) if isinstance(given, dict) else given for name in self.settings.grade_names]

    def _used(self, key: str) -> Any:
        value = getattr(self.scenario, key)
        if key in self.scenario.model_fields_set:
            self.assumed.note(f"scenario: {key.replace('_', ' ')}", value, "setting")
        return value
