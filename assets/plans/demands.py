"""The organisation's demands. There is one for the whole frontline, or one for each of several job families."""

from dataclasses import replace

import pandas as pd

from assets.plans.attrition import frontline_grades
from assets.plans.case import Case
from data.settings import ALL
from data.settings.hiring import Staffing
from data.store.warehouse import Tables

# For a job family, the table that takes the place of each one about the whole frontline.
STANDS_IN = {"work.service": "work.family_frontlines", "estimates.learning": "estimates.family_learning"}


def each_demand(case: Case) -> list[Case]:
    """A case for each demand. In a family's, the tables are as if that family were the only one that did any work."""
    demand = case.settings.demand
    if not demand or not demand.goes_by_family:
        return [case]
    families = set(case.whole["work.family_frontlines"].family)
    if isinstance(demand.values, dict):
        families &= demand.values.keys()
    return [_of_family(case, name) for name in case.settings.families if name in families]


def _of_family(case: Case, family: str) -> Case:
    def own_rows(tables: Tables) -> Tables:
        names = STANDS_IN | {name: name for name in ("estimates.demand", "work.week")}
        found = {name: tables[source] for name, source in names.items() if source in tables}
        return tables | {name: rows[rows.family == family] for name, rows in found.items()}

    by_segment = {segment: own_rows(tables) for segment, tables in case.by_segment.items()}
    return replace(case, family=family, by_segment=by_segment)


def working_grades(case: Case) -> list[str]:
    """The grades that meet any demand."""
    return [grade for own in each_demand(case) for grade in frontline_grades(own)]


def rows_of_demand(case: Case, rows: pd.DataFrame) -> pd.DataFrame:
    """Of a table that has the column `family`, the rows about the case's own demand."""
    return rows[rows.family == case.family] if len(rows) else rows


def staffing_settings(case: Case) -> Staffing | None:
    """The hiring plan's settings, with those of the case's job family."""
    plan = case.settings.plans.hiring
    return plan and plan.of_family(case.family)


def place_of_staffing(case: Case) -> str:
    """Where those settings go in cadre.yaml."""
    return "plans.hiring" if case.family == ALL else f"plans.hiring.families.{case.family}"
