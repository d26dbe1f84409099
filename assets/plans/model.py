"""The shape that every model takes in the pipeline: prepare a job from tables, then work it into tables."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from assets.plans.given_demand import given_demand
from data.periods import DEFAULT_HORIZON, add_periods
from data.settings import ALL, BASE, Settings
from data.settings.scenarios import Scenario
from data.warehouse import Tables
from models.base import Floats, Status
from models.estimation.turnover import uncertainty
from models.uncertainty import Uncertainty

Value = TypeVar("Value")


class Skipped(Exception):
    """A model's inputs are missing. The message says which setting or file would enable it."""


@dataclass(frozen=True)
class Case:
    """One scenario in one segment: its settings, the input tables, and the assumptions made so far."""

    scenario: str
    change: Scenario
    segment: str
    settings: Settings
    by_segment: dict[str, Tables]
    assumptions: dict[str, tuple[str, str, float | None]] = field(default_factory=dict)

    @property
    def tables(self) -> Tables:
        return self.by_segment[self.segment]

    @property
    def whole(self) -> Tables:
        return self.by_segment[ALL]

    @property
    def today(self) -> date:
        """The last date in the records."""
        return self.whole["hr.headcount"].date.max().date()

    def within(self, segment: str) -> "Case":
        return replace(self, segment=segment, assumptions={})

    def period_ends(self, count: int) -> list[date]:
        return [add_periods(self.today, ahead, self.settings.period) for ahead in range(1, count + 1)]

    def assume(self, name: str, value: Value, source: str, people: float | None = None) -> Value:
        """Record a value in `meta.parameters`, and hand it back. An estimate of pay or output gives its group's size."""
        self.assumptions[name] = (_as_text(value), source, people if source in ("estimated", "pooled") else None)
        return value

    def choose(
        self, name: str, setting: Value | None, otherwise: Value, source: str = "default", people: float | None = None
    ) -> Value:
        """The setting where there is one, recorded with its source."""
        return (
            self.assume(name, otherwise, source, people) if setting is None else self.assume(name, setting, "setting")
        )

    def changed(self, key: str) -> Any:
        """One of the scenario's changes, recorded if it makes one."""
        value = getattr(self.change, key)
        return (
            self.assume(f"scenario: {key.replace('_', ' ')}", value, "setting")
            if key in self.change.model_fields_set
            else value
        )

    def leaving(self, chances: Floats | pd.Series) -> Floats:
        return np.minimum(np.asarray(chances, float) * self.changed("attrition"), 1)

    def pay(self, amounts: Any) -> Any:
        return amounts * (1 + self.changed("pay_rise"))

    def busier(self) -> float:
        """The scenario's factor on demand."""
        return 1.0 if isinstance(self.change.demand, dict) else float(self.changed("demand"))

    def horizon(self, setting: int | None) -> int:
        return self.choose("horizon, periods", setting, DEFAULT_HORIZON[self.settings.period])

    def discount(self, plan: Any, steps_a_year: int) -> float:
        """The factor for one step, from a plan's yearly rate."""
        rate = self.assume("discount rate, a year", plan.discount_rate, plan.source("discount_rate"))
        return (1 + rate) ** (-1 / steps_a_year)

    def demand(self) -> pd.DataFrame:
        """The forecast, with a note of where it came from."""
        forecast, given = self.tables["estimates.demand"], self.settings.demand
        if given is None:
            raise Skipped("There is no demand. Give demand.files or demand.values in cadre.yaml.")
        if given.values:
            forecast = given_demand(given, self.today, self.settings)
        if forecast.empty:
            raise Skipped(
                f"The demand files hold fewer than two whole {self.settings.period}s. Add more, or give demand.values."
            )
        self.assume("demand", forecast.method.iloc[0], "setting" if given.values else "estimated")
        return forecast.assign(mean=forecast["mean"] * self.busier())

    def uncertainty(self, exits: Floats) -> Uncertainty:
        """Shocks are learnt from the whole organisation, and each estimate's error from the exits behind it."""
        found = uncertainty(self.whole["estimates.turnover"], exits)
        self.assume(
            "spread of turnover between periods, share", found.spread, "estimated" if found.periods > 1 else "default"
        )
        return found

    def require_crowd(self, people: float, who: str) -> None:
        """Refuse a plan whose every cost would give away a small group's pay."""
        if people < (least := self.settings.min_group_size):
            raise Skipped(
                f"There are fewer than {least} people {who}, so the plan's costs would reveal their pay. "
                "Widen the group, or lower min_group_size in cadre.yaml."
            )

    def require_exits(self) -> None:
        """Refuse to plan on records in which nobody can be seen to leave."""
        headcount = self.whole["hr.headcount"]
        if headcount.date.nunique() < 2:
            raise Skipped(
                "The records cover one date, so they show nobody leaving. Add an earlier export to people.files."
            )
        if headcount.exits.sum() <= max(headcount.returns.sum(), headcount.dismissals.sum()):
            raise Skipped(
                "Nobody leaves in the records, and a plan built on 100% retention would be wrong. "
                "Export the people who have left as well, and add them to people.files."
            )


@dataclass(frozen=True)
class Outcome:
    status: Status
    reason: str | None
    gap: float | None
    tables: Tables
    summary: dict[str, float | None]


def each_scenario(base: Case) -> Iterator[Case]:
    yield base
    for name, change in base.settings.scenarios.items():
        yield Case(name, change, ALL, base.settings.under(name), base.by_segment)


@dataclass(frozen=True)
class Model:
    name: str
    description: str
    inputs: tuple[str, ...]  # tables
    outputs: tuple[str, ...]
    prepare: Callable[[Case], Any]  # gives a job: a frozen dataclass or parameters, free of person-level rows
    work: Callable[[Any], Outcome]  # depends on the job alone, so it can run anywhere and its result can be reused
    cases: Callable[[Case], Iterator[Case]] = each_scenario
    plot: tuple[str, ...] = ()  # columns of the first output, for the UI: across, up, and one line for each
    reported: bool = True  # whether it has rows in meta.models


def base_case(settings: Settings, tables: Tables) -> Case:
    """The whole organisation as the settings stand, with every table split by segment."""
    split = {name: dict(list(frame.groupby("segment"))) if "segment" in frame else {} for name, frame in tables.items()}
    segments = [ALL, *sorted({segment for parts in split.values() for segment in parts} - {ALL})]
    by_segment = {
        segment: {
            name: split[name].get(segment, frame.iloc[:0]) if "segment" in frame else frame
            for name, frame in tables.items()
        }
        for segment in segments
    }
    return Case(BASE, Scenario(), ALL, settings, by_segment)


def _as_text(value: Any) -> str:
    if isinstance(value, tuple | list):
        return ", ".join(map(_as_text, value))
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return str(value)
