"""A case is one scenario in one segment. Every model is prepared from one."""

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
    scenario: str  # the scenario's name
    change: Scenario  # what the scenario changes
    segment: str
    settings: Settings  # with the scenario's overrides applied
    by_segment: dict[str, Tables]  # the input tables of every segment, the whole organisation included
    assumed: Assumptions = field(default_factory=Assumptions)
    memory: dict[Hashable, Any] = field(default_factory=dict)  # the cache of `cached_across_scenarios`
    family: str = ALL  # the job family whose demand and frontline the tables hold; see `demands.each_demand`
    base_settings: Settings | None = None  # the settings before the scenario's overrides; None in the base case

    @property
    def tables(self) -> Tables:
        """The input tables of this case's segment."""
        return self.by_segment[self.segment]

    @property
    def whole(self) -> Tables:
        """The input tables of the whole organisation."""
        return self.by_segment[ALL]

    @property
    def changes(self) -> Changes:
        return Changes(self.change, self.settings, self.assumed)

    @property
    def today(self) -> date:
        """The last date in the records."""
        return self.whole["hr.headcount"].date.max().date()

    def planned(self, name: str) -> pd.DataFrame:
        """This scenario's and segment's rows of another model's table. It has none if that model was skipped or failed."""
        rows = self.tables[name]
        return rows[rows.scenario == self.scenario]

    def within(self, segment: str) -> "Case":
        """This scenario in another segment, with no assumptions noted yet."""
        return replace(self, segment=segment, assumed=Assumptions())

    def period_ends(self, count: int) -> list[date]:
        """The last day of each of the next `count` periods."""
        return [add_periods(self.today, ahead, self.settings.period) for ahead in range(1, count + 1)]


def base_case(settings: Settings, tables: Tables) -> Case:
    """The case of the whole organisation as the settings stand."""
    return Case(BASE, Scenario(), ALL, settings, _split_by_segment(tables))


def _split_by_segment(tables: Tables) -> dict[str, Tables]:
    """Each segment's rows of every table, the whole organisation first. A table with no `segment` goes to all unsplit."""
    groups: dict[str, dict[Any, pd.DataFrame]] = {}
    segments: set[str] = set()
    for name, frame in tables.items():
        if "segment" in frame:
            groups[name] = dict(list(frame.groupby("segment")))
            segments.update(groups[name])

    def rows_of(segment: str, name: str) -> pd.DataFrame:
        if name not in groups:
            return tables[name]
        return groups[name].get(segment, tables[name].iloc[:0])

    departments = sorted(segments - {ALL})
    return {segment: {name: rows_of(segment, name) for name in tables} for segment in [ALL, *departments]}


def each_scenario(base: Case) -> Iterator[Case]:
    """The base case, and then a case of the whole organisation for each scenario in the settings."""
    yield base
    for name, change in base.settings.scenarios.items():
        yield Case(
            scenario=name,
            change=change,
            segment=ALL,
            settings=base.settings.for_scenario(name),
            by_segment=base.by_segment,
            memory=base.memory,
            base_settings=base.settings,
        )


def cached_across_scenarios(*settings: str) -> Callable[[Function], Function]:
    """Cache a function of a case, so that it is worked out once for all scenarios.

    The cache is keyed by the segment, the job family, the function's other arguments and the named `settings` of the grades
    plan. So the function may read nothing else that a scenario can change. It must note no assumption, because a cached call
    would not note it again, and callers must not modify its result.
    """

    def decorate(function: Any) -> Any:
        @wraps(function)
        def cached(case: Case, *arguments: Hashable) -> Any:
            setting_values = repr([getattr(case.settings.plans.grades, name) for name in settings])
            key = (function, case.segment, case.family, setting_values, arguments)
            if key not in case.memory:
                case.memory[key] = function(case, *arguments)
            return case.memory[key]

        return cached

    return decorate
