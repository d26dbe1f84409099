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
        """The factor on every chance of leaving, as [period, grade]. A grade's last stated factor holds from then on."""
        by_grade = self._by_grade("attrition", otherwise=1)
        return np.column_stack([extended(np.atleast_1d(factors), periods) for factors in by_grade])

    def frozen(self, periods: int) -> Flags:
        """Whether hiring from outside is frozen, as [period, grade]."""
        by_grade = self._by_grade("hiring_freeze", otherwise=0)
        return np.array([[is_frozen(freeze, period) for freeze in by_grade] for period in range(periods)])

    def frozen_periods(self, horizon: int, grades: list[str] | None = None) -> int:
        """How many periods in a row, from the first, are frozen for all these grades. By default that is every grade."""
        is_chosen = np.isin(self.settings.grade_names, grades or self.settings.grade_names)
        all_frozen = self.frozen(horizon)[:, is_chosen].all(axis=1)
        frozen_so_far = np.logical_and.accumulate(all_frozen)
        return int(frozen_so_far.sum())

    def pay(self, amounts: Any) -> Any:
        """Amounts of pay, with the scenario's pay rise."""
        return amounts * (1 + self._read_and_note("pay_rise"))

    def stated_pay(self, setting: float | None) -> float | None:
        """An optional setting that is an amount of pay, with the scenario's pay rise."""
        return self.pay(setting) if setting else setting

    def budget(self) -> float:
        """The factor on budgets."""
        return float(self._read_and_note("budget"))

    def demand_factor(self) -> float:
        """The factor on demand. It is 1 where the scenario gives demand settings of its own instead of a factor."""
        if isinstance(self.scenario.demand, dict):
            return 1.0
        return float(self._read_and_note("demand"))

    def extra_growth(self) -> float:
        """The scenario's yearly growth less the base's. It is added to the growth of the establishment and of every target."""
        return self.settings.plans.grades.extra_growth(self._read_and_note("growth"))

    def _by_grade(self, key: str, otherwise: float) -> list[Any]:
        """A change's value for each grade. Where it is stated by grade, the grades left out get `otherwise`."""
        change = self._read_and_note(key)
        names = self.settings.grade_names
        if isinstance(change, dict):
            return [change.get(name, otherwise) for name in names]
        return [change for _ in names]

    def _read_and_note(self, key: str) -> Any:
        """A field of the scenario, which is noted as an assumption if the scenario sets it."""
        value = getattr(self.scenario, key)
        if key in self.scenario.model_fields_set:
            self.assumed.note(f"scenario: {key.replace('_', ' ')}", value, "setting")
        return value
