"""The people files, the person-period panel, and the counts drawn from it."""

import pandas as pd

from assets.records.output_level import put_output_in_todays_terms
from assets.runtime.checks import none_of
from assets.runtime.previews import Plot
from assets.runtime.resources import Workspace
from assets.runtime.tables import Built, table_asset
from data.inputs.onboarding.diagnosis import diagnosed_suspicions, load_with_diagnosis
from data.inputs.people import panel as panels
from data.inputs.people.suspicions import ASSET_CHECKS
from data.inputs.people.traits import assign_archetypes, trait_counts
from data.inputs.reading.ledger import ledger
from data.settings import Settings
from data.store.warehouse import Tables
from models.estimation.archetypes import describe_archetype, find_archetypes

PANEL = ["private.people", "private.panel"]  # the second is a view of the first


@table_asset("private.people", group="records", after=["inputs.people"])
def people(workspace: Workspace) -> Built:
    """The people files, read and screened: one row for each person on each date."""
    issues = load_with_diagnosis(workspace.db, workspace.project.folder, workspace.settings).issues
    return Built({"meta.data_issues": issues, "meta.ledger": ledger(workspace.db)}, {"issues": len(issues)})


@table_asset("estimates.archetypes", group="records", after=["private.people"])
def archetypes(workspace: Workspace) -> pd.DataFrame:
    """Groups of similar jobs, clustered on the columns that the settings name. None by default."""
    settings = workspace.settings
    if not settings.archetypes:
        assign_archetypes(workspace.db, [], [])
        return pd.DataFrame()
    groups, traits = trait_counts(workspace.db, settings)
    weights = groups.records.to_numpy(float)
    numbers = find_archetypes(traits, weights, settings.archetypes.count, settings.seed)
    groups["archetype"] = [f"Archetype {number + 1}" for number in numbers]
    assign_archetypes(workspace.db, groups.code.tolist(), groups.archetype.tolist())
    return pd.DataFrame(
        {
            "archetype": name,
            "people": rows.today.sum(),
            "people_known": max(rows.today.sum(), 1),
            "description": describe_archetype(traits.loc[rows.index], weights[rows.index]),
        }
        for name, rows in groups.groupby("archetype")
    )


@table_asset("private.panel", group="records", after=["private.people", "estimates.archetypes"])
def panel(workspace: Workspace) -> Built:
    """Each person on each date, with time in grade and whether they were hired, are promoted or leave."""
    panels.build_panel(workspace.db, workspace.settings)
    put_output_in_todays_terms(workspace.db, workspace.settings)
    return Built()


@table_asset(
    "hr.headcount", "hr.payroll", "work.payroll", group="records", after=PANEL, plot=Plot("date", "people", "grade")
)
def headcount(workspace: Workspace) -> Tables:
    """People in post, hires, promotions and exits by date and grade, the payroll, and any signs that the records are suspect."""
    counts = panels.headcount(workspace.db, workspace.settings)
    payroll = panels.payroll(workspace.db, workspace.settings)
    return {
        "hr.headcount": counts,
        "hr.payroll": payroll[payroll.date == payroll.date.max()].drop(columns="people"),
        "work.payroll": _payroll_to_track(payroll, workspace.settings),
        "meta.data_issues": diagnosed_suspicions(workspace.db, counts, workspace.project.folder, workspace.settings),
    }


def _payroll_to_track(payroll: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """The payroll on each date, with which a plan of record is compared."""
    rows = payroll.rename(columns={"payroll": "pay", "pay_known": "paid"}).fillna({"pay": 0})
    rows["grade"] = rows.grade.map(settings.grade_names.index)
    if settings.people.shape == "roster":
        # A roster holds each person's latest pay alone, which says nothing of earlier dates.
        rows.loc[rows.date < rows.date.max(), ["paid", "pay"]] = 0
    return rows


SUSPECT_DATA = [
    none_of(
        "hr.headcount",
        name,
        description,
        f"SELECT reason FROM meta.data_issues WHERE failed_check = '{name}'",
        blocking=False,
    )
    for name, description in ASSET_CHECKS.items()
]
flows_add_up = none_of(
    "hr.headcount",
    "flows_add_up",
    "Each grade's headcount is the one before, plus those who came, less those who went.",
    """SELECT segment, date, grade FROM hr.headcount
    QUALIFY people <> lag(people) OVER (PARTITION BY segment, grade ORDER BY date)
        + hires + promotions + demotions + family_moves_in + transfers_in - exits - moves_out - transfers_out""",
)


@table_asset("work.cohorts", group="records", after=PANEL)
def cohorts(workspace: Workspace) -> pd.DataFrame:
    """The panel counted by grade and time in grade. Estimators see this, never a person."""
    return panels.cohorts(workspace.db, workspace.settings)


@table_asset("work.careers", group="records", after=PANEL)
def careers(workspace: Workspace) -> pd.DataFrame:
    """The panel counted by time in grade, service and age together, which shows who is promoted."""
    return panels.careers(workspace.db, workspace.settings)
