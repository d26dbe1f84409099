"""The frontline, counted for the hiring and valuation plans."""

import pandas as pd

from assets.records.people import PANEL
from assets.runtime.resources import Workspace
from assets.runtime.tables import table_asset
from data.inputs.people import frontline
from data.inputs.people.leave import leave_by_grade
from data.store.warehouse import Tables


@table_asset("work.service", "work.leave", group="records", after=[*PANEL, "settings.estimates"])
def service(workspace: Workspace) -> Tables:
    """The frontline counted by grade and length of service."""
    db = workspace.db
    settings = workspace.settings
    return {
        "work.service": frontline.by_service(db, frontline.frontline_grades(db, settings)),
        "work.leave": leave_by_grade(db, settings.people),
    }


@table_asset("work.output_moves", group="records", after=[*PANEL, "settings.estimates"])
def output_moves(workspace: Workspace) -> pd.DataFrame:
    """The frontline counted by moves between bands of output."""
    return frontline.by_output(workspace.db, frontline.frontline_grades(workspace.db, workspace.settings))


@table_asset("work.output_changes", group="records", after=[*PANEL, "settings.estimates"])
def output_changes(workspace: Workspace) -> pd.DataFrame:
    """The same frontline people's output at one length of service and at their next."""
    grades = frontline.frontline_grades(workspace.db, workspace.settings)
    return frontline.output_changes(workspace.db, grades, workspace.settings)
