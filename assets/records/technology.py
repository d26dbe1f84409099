"""Skills, tools and courses, for the technology plan."""

import dagster as dg
import pandas as pd

from assets.records.people import people
from assets.runtime.resources import Workspace
from data.inputs.catalogue import load_catalogue
from data.inputs.people import frontline
from data.store.warehouse import Tables


@dg.asset(key_prefix="work", group_name="records", kinds={"duckdb"}, deps=[people])
def skills(workspace: Workspace) -> pd.DataFrame:
    """Today's people counted by their skills."""
    return frontline.by_skills(workspace.db)


@dg.asset(key_prefix="work", group_name="records", kinds={"duckdb"})
def catalogue(workspace: Workspace) -> Tables:
    """The catalogue of tools and courses, read and screened."""
    items, issues = load_catalogue(workspace.db, workspace.project.folder, workspace.settings)
    return {"work.catalogue": items, "meta.data_issues": issues}
