"""Past volumes of demand."""

import dagster as dg

from assets.runtime.resources import Workspace
from data.inputs.demand import load_demand
from data.store.warehouse import Tables


@dg.asset(key_prefix="work", group_name="records", kinds={"duckdb"})
def volumes(workspace: Workspace) -> Tables:
    """The demand files, read, screened and totalled by day."""
    daily, issues = load_demand(workspace.db, workspace.project.folder, workspace.settings)
    return {"work.volumes": daily, "meta.data_issues": issues}
