"""Past volumes of demand."""

from assets.runtime.resources import Workspace
from assets.runtime.tables import table_asset
from data.inputs.demand import load_demand
from data.inputs.reading.ledger import ledger
from data.store.warehouse import Tables


@table_asset("work.volumes", group="records", after=["inputs.demand"])
def volumes(workspace: Workspace) -> Tables:
    """The demand files, read, screened and totalled by day."""
    daily, issues = load_demand(workspace.db, workspace.project.folder, workspace.settings)
    return {"work.volumes": daily, "meta.data_issues": issues, "meta.ledger": ledger(workspace.db)}
