"""The shape that every model takes in the pipeline: prepare parameters from tables, then work them into tables."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import Any, TypeVar

import pandas as pd

from data.periods import DEFAULT_HORIZON, add_periods
from data.settings import Settings
from models.base import Status

Value = TypeVar("Value")


class Skipped(Exception):
    """A model's inputs are missing. The message says which setting or file would enable it."""


@dataclass(frozen=True)
class Case:
    """One scenario in one segment: its settings, its rows of the input tables, and the assumptions made so far."""

    scenario: str
    segment: str
    settings: Settings
    tables: dict[str, pd.DataFrame]
    assumptions: list[tuple[str, str, str]] = field(default_factory=list)

    @property
    def today(self) -> date:
        """The last date in the records."""
        return self.tables["hr.headcount"].date.max().date()

    def period_ends(self, count: int) -> list[date]:
        return [add_periods(self.today, ahead, self.settings.period) for ahead in range(1, count + 1)]

    def assume(self, name: str, value: Value, source: str) -> Value:
        """Record a value in `meta.parameters`, and hand it back."""
        self.assumptions.append((name, _as_text(value), source))
        return value

    def choose(self, name: str, setting: Value | None, otherwise: Value, source: str = "default") -> Value:
        """The setting where there is one, recorded with its source."""
        return self.assume(name, otherwise, source) if setting is None else self.assume(name, setting, "setting")

    def horizon(self, setting: int | None) -> int:
        return self.choose("horizon, periods", setting, DEFAULT_HORIZON[self.settings.period])

    def discount(self, plan: Any, steps_a_year: int) -> float:
        """The factor for one step, from a plan's yearly rate."""
        return (1 + self.assume("discount rate, a year", plan.discount_rate, plan.source("discount_rate"))) ** (
            -1 / steps_a_year
        )

    def demand(self) -> pd.DataFrame:
        """The forecast, with a note of where it came from."""
        forecast, given = self.tables["estimates.demand"], self.settings.demand
        if given is None:
            raise Skipped("There is no demand. Give demand.files or demand.values in cadre.yaml.")
        if forecast.empty:
            raise Skipped(
                f"The demand files hold fewer than two whole {self.settings.period}s. Add more, or give demand.values."
            )
        self.assume("demand", forecast.method.iloc[0], "setting" if given.values else "estimated")
        return forecast

    def require_exits(self) -> None:
        """Refuse to plan on records in which nobody can be seen to leave."""
        headcount = self.tables["hr.headcount"]
        if headcount.date.nunique() < 2:
            raise Skipped(
                "The records cover one date, so they show nobody leaving. Add an earlier export to people.files."
            )
        if headcount.exits.sum() <= headcount.returns.sum():
            raise Skipped(
                "Nobody leaves in the records, and a plan built on 100% retention would be wrong. "
                "Export the people who have left as well, and add them to people.files."
            )


@dataclass(frozen=True)
class Outcome:
    status: Status
    reason: str | None
    gap: float | None
    tables: dict[str, pd.DataFrame]
    summary: dict[str, float | None]


@dataclass(frozen=True)
class Model:
    name: str
    description: str
    inputs: tuple[str, ...]  # tables
    outputs: tuple[str, ...]
    prepare: Callable[[Case], Any]  # gives a job: frozen, and free of person-level rows
    work: Callable[[Any], Outcome]  # depends on the job alone


def _as_text(value: Any) -> str:
    if isinstance(value, tuple | list):
        return ", ".join(map(_as_text, value))
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return str(value)
