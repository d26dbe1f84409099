"""Past projects, for the bench plan."""

from assets.runtime.resources import Workspace
from assets.runtime.tables import table_asset
from data.inputs.projects import load_projects
from data.inputs.reading.ledger import ledger
from data.store.warehouse import Tables


@table_asset("work.projects", group="records", after=["inputs.projects"])
def projects(workspace: Workspace) -> Tables:
    """The project files, read and screened."""
    starts, issues = load_projects(workspace.db, workspace.project.folder, workspace.settings)
    return {"work.projects": starts, "meta.data_issues": issues, "meta.ledger": ledger(workspace.db)}
