"""The people files, the person-period panel, and the counts drawn from it."""

import dagster as dg
import pandas as pd

from assets.runtime.checks import none_of
from assets.runtime.plots import plotted
from assets.runtime.resources import Workspace
from data.inputs.people import panel as panels
from data.inputs.people.records import load_records
from data.inputs.people.suspicions import CHECKS, suspicions
from data.inputs.people.traits import assign_archetypes, trait_counts
from data.store.warehouse import Tables
from models.estimation.archetypes import describe, find_archetypes


def _rows(workspace: Workspace, name: str) -> dict[str, int]:
    """Person-level tables get a row count but no preview, because Dagster's UI has no login."""
    return {"dagster/row_count": workspace.db.execute(f"SELECT count(*) FROM {name}").fetchall()[0][0]}


@dg.asset(key_prefix="private", group_name="records", kinds={"duckdb"})
def people(workspace: Workspace) -> dg.Output[Tables]:
    """The people files, read and screened: one row for each person on each date."""
    issues = load_records(workspace.db, workspace.project.folder, workspace.settings).issues
    return dg.Output(
        {"meta.data_issues": issues}, metadata=_rows(workspace, "private.people") | {"issues": len(issues)}
    )


@dg.asset(key_prefix="estimates", group_name="records", deps=[people])
def archetypes(workspace: Workspace) -> pd.DataFrame:
    """Groups of similar jobs, clustered on the columns that the settings name. None by default."""
    if not (wanted := workspace.settings.archetypes):
        return pd.DataFrame()
    groups, traits = trait_counts(workspace.db, workspace.settings)
    weights = groups.records.to_numpy(float)
    groups["archetype"] = [
        f"Archetype {number + 1}" for number in find_archetypes(traits, weights, wanted.count, workspace.settings.seed)
    ]
    assign_archetypes(workspace.db, groups.code.tolist(), groups.archetype.tolist())
    return pd.DataFrame(
        {
            "archetype": name,
            "people": rows.today.sum(),
            "description": describe(traits.loc[rows.index], weights[rows.index]),
        }
        for name, rows in groups.groupby("archetype")
    )


@dg.asset(key_prefix="private", group_name="records", kinds={"duckdb"}, deps=[people, archetypes])
def panel(workspace: Workspace) -> dg.MaterializeResult:
    """Each person on each date, with time in grade and whether they were hired, are promoted or leave."""
    panels.build_panel(workspace.db, workspace.settings)
    return dg.MaterializeResult(metadata=_rows(workspace, "private.people"))


@dg.asset(key_prefix="hr", group_name="records", kinds={"duckdb"}, deps=[panel])
def headcount(workspace: Workspace) -> dg.Output[Tables]:
    """People in post, hires, promotions and exits, by date and grade, and any signs that the records are suspect."""
    counts = panels.headcount(workspace.db, workspace.settings)
    tables = {"hr.headcount": counts, "meta.data_issues": suspicions(workspace.db, counts, workspace.settings)}
    return dg.Output(tables, metadata=plotted(counts, "date", "people", "grade"))


SUSPECT_DATA = [
    none_of(
        headcount,
        name,
        description,
        f"SELECT reason FROM meta.data_issues WHERE failed_check = '{name}'",
        blocking=False,
    )
    for name, description in CHECKS.items()
]
flows_add_up = none_of(
    headcount,
    "flows_add_up",
    "Each grade's headcount is the one before, plus those who came, less those who went.",
    """SELECT segment, date, grade FROM hr.headcount
    QUALIFY people <> lag(people) OVER (PARTITION BY segment, grade ORDER BY date)
        + hires + promotions + demotions + transfers_in - exits - moves_out - transfers_out""",
)


@dg.asset(key_prefix="work", group_name="records", kinds={"duckdb"}, deps=[panel])
def cohorts(workspace: Workspace) -> pd.DataFrame:
    """The panel counted by grade and time in grade. Estimators see this, never a person."""
    return panels.cohorts(workspace.db, workspace.settings)
