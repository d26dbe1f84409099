"""Past projects, for the bench plan."""

import dagster as dg

from assets.runtime.resources import Workspace
from data.inputs.projects import load_projects
from data.store.warehouse import Tables


@dg.asset(key_prefix="work", group_name="records", kinds={"duckdb"})
def projects(workspace: Workspace) -> Tables:
    """The project files, read and screened."""
    starts, issues = load_projects(workspace.db, workspace.project.folder, workspace.settings)
    return {"work.projects": starts, "meta.data_issues": issues}
