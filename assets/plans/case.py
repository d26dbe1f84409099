"""One scenario in one segment, which is what a model is prepared from."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from functools import wraps
from typing import Any, TypeVar

import pandas as pd

from assets.plans.assumptions import Assumptions
from assets.plans.changes import Changes
from data.periods import add_periods
from data.settings import ALL, BASE, Settings
from data.settings.scenarios import Scenario
from data.store.warehouse import Tables

Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Case:
    scenario: str
    change: Scenario
    segment: str
    settings: Settings
    by_segment: dict[str, Tables]
    assumed: Assumptions = field(default_factory=Assumptions)
    memory: dict[Hashable, Any] = field(default_factory=dict)  # shared by all cases of these tables; see `remembered`
    family: str = ALL  # whose demand and frontline the tables hold; see `demands`
    base_settings: Settings | None = None  # in a scenario, the settings that it changes

    @property
    def tables(self) -> Tables:
        return self.by_segment[self.segment]

    @property
    def whole(self) -> Tables:
        return self.by_segment[ALL]

    @property
    def changes(self) -> Changes:
        return Changes(self.change, self.settings, self.assumed)

    @property
    def today(self) -> date:
        """The last date in the records."""
        return self.whole["hr.headcount"].date.max().date()

    def planned(self, name: str) -> pd.DataFrame:
        """Another model's rows for this scenario and segment; none if it was skipped or failed."""
        rows = self.tables[name]
        return rows[rows.scenario == self.scenario]

    def within(self, segment: str) -> "Case":
        return replace(self, segment=segment, assumed=Assumptions())

    def period_ends(self, count: int) -> list[date]:
        return [add_periods(self.today, ahead, self.settings.period) for ahead in range(1, count + 1)]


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


def each_scenario(base: Case) -> Iterator[Case]:
    yield base
    for name, change in base.settings.scenarios.items():
        yield Case(
            name,
            change,
            ALL,
            base.settings.under(name),
            base.by_segment,
            memory=base.memory,
            base_settings=base.settings,
        )


def remembered(*settings: str) -> Callable[[Function], Function]:
    """Work a function of a case out once for all scenarios. It must note no assumption, and its result must not be changed.

    Of all that a scenario can change, it may read only these `settings` of the grades plan.
    """

    def decorate(function: Any) -> Any:
        @wraps(function)
        def recall(case: Case, *arguments: Hashable) -> Any:
            stated = repr([getattr(case.settings.plans.grades, name) for name in settings])
            if (key := (function, case.segment, case.family, stated, arguments)) not in case.memory:
                case.memory[key] = function(case, *arguments)
            return case.memory[key]

        return recall

    return decorate
