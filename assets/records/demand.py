"""Past volumes of demand."""

from assets.runtime.resources import Workspace
from assets.runtime.tables import table_asset
from data.inputs.demand import load_demand, week_of_demand
from data.inputs.reading.ledger import ledger
from data.store.warehouse import Tables


@table_asset("work.volumes", "work.week", group="records", after=["inputs.demand"])
def volumes(workspace: Workspace) -> Tables:
    """The demand files, read, screened and totalled by day and by time of the week."""
    daily, issues = load_demand(workspace.db, workspace.project.folder, workspace.settings)
    week = week_of_demand(workspace.db) if len(daily) else daily
    return {"work.volumes": daily, "work.week": week, "meta.data_issues": issues, "meta.ledger": ledger(workspace.db)}
