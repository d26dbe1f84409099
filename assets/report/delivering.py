"""The asset that sends the published files on."""

import dagster as dg

from assets.report.publishing import published
from assets.runtime.freshness import key_of
from assets.runtime.resources import Workspace
from data.delivery import deliver


@dg.asset(key=key_of("output.delivered"), group_name="reports", deps=[published])
def delivered(workspace: Workspace) -> dg.MaterializeResult:
    """The published files and tables where `publish` says, and a message where `notify` says."""
    deliveries = deliver(workspace.project, workspace.settings) if workspace.settings.has_deliveries else []
    return dg.MaterializeResult(metadata={"done": "\n".join(deliveries)})
