"""The organisation's demands. There is one for the whole frontline, or one for each of several job families."""

from dataclasses import replace

import pandas as pd

from assets.plans.attrition import frontline_grades
from assets.plans.case import Case
from data.settings import ALL
from data.settings.hiring import Staffing
from data.store.warehouse import Tables

# In a job family's case, each table on the left is replaced by that family's rows of the table on the right.
FAMILY_SOURCES = {
    "work.service": "work.family_frontlines",
    "estimates.learning": "estimates.family_learning",
    "estimates.demand": "estimates.demand",
    "work.week": "work.week",
}


def each_demand(case: Case) -> list[Case]:
    """A case for each demand. In a job family's case, the tables read as if that family were the whole frontline."""
    demand = case.settings.demand
    if not demand or not demand.goes_by_family:
        return [case]
    families = set(case.whole["work.family_frontlines"].family)
    if isinstance(demand.values, dict):
        families &= demand.values.keys()
    return [_family_case(case, name) for name in case.settings.families if name in families]


def _family_case(case: Case, family: str) -> Case:
    by_segment = {segment: _family_tables(tables, family) for segment, tables in case.by_segment.items()}
    return replace(case, family=family, by_segment=by_segment)


def _family_tables(tables: Tables, family: str) -> Tables:
    family_tables = dict(tables)
    for name, source in FAMILY_SOURCES.items():
        if source in tables:
            rows = tables[source]
            family_tables[name] = rows[rows.family == family]
    return family_tables


def working_grades(case: Case) -> list[str]:
    """The grades that meet any demand."""
    return [grade for demand_case in each_demand(case) for grade in frontline_grades(demand_case)]


def rows_of_demand(case: Case, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows about the case's demand, from a table that has the column `family` unless it is empty."""
    return rows[rows.family == case.family] if len(rows) else rows


def staffing_settings(case: Case) -> Staffing | None:
    """The hiring plan's settings, overridden by those of the case's job family. None if there is no hiring plan."""
    plan = case.settings.plans.hiring
    return plan.of_family(case.family) if plan else None


def staffing_settings_path(case: Case) -> str:
    """The key under which the case's `staffing_settings` go in cadre.yaml, for use in messages."""
    return "plans.hiring" if case.family == ALL else f"plans.hiring.families.{case.family}"
