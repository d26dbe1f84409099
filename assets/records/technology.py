"""Skills, tools and courses, for the technology plan."""

import pandas as pd

from assets.runtime.resources import Workspace
from assets.runtime.tables import table_asset
from data.inputs.catalogue import load_catalogue
from data.inputs.people import frontline
from data.inputs.reading.ledger import ledger
from data.store.warehouse import Tables


@table_asset("work.skills", group="records", after=["private.people", "settings.estimates"])
def skills(workspace: Workspace) -> pd.DataFrame:
    """Today's frontline counted by their skills."""
    return frontline.by_skills(workspace.db, frontline.frontline_grades(workspace.db, workspace.settings))


@table_asset("work.catalogue", group="records", after=["inputs.technology"])
def catalogue(workspace: Workspace) -> Tables:
    """The catalogue of tools and courses, read and screened."""
    items, issues = load_catalogue(workspace.db, workspace.project.folder, workspace.settings)
    return {"work.catalogue": items, "meta.data_issues": issues, "meta.ledger": ledger(workspace.db)}
