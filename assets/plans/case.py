"""One scenario in one segment, which is what a model is prepared from."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date

import pandas as pd

from assets.plans.assumptions import Assumptions
from assets.plans.changes import Changes
from data.periods import add_periods
from data.settings import ALL, BASE, Settings
from data.settings.scenarios import Scenario
from data.store.warehouse import Tables


@dataclass(frozen=True)
class Case:
    scenario: str
    change: Scenario
    segment: str
    settings: Settings
    by_segment: dict[str, Tables]
    assumed: Assumptions = field(default_factory=Assumptions)

    @property
    def tables(self) -> Tables:
        return self.by_segment[self.segment]

    @property
    def whole(self) -> Tables:
        return self.by_segment[ALL]

    @property
    def changes(self) -> Changes:
        return Changes(self.change, self.assumed)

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
        yield Case(name, change, ALL, base.settings.under(name), base.by_segment)
