"""The final asset: the files that people read."""

import dagster as dg

from assets import estimates, frontline, records
from assets.plans import PLANS
from assets.report import write_report
from assets.resources import Workspace
from data.publishing import describe_run, export_tables, staged
from data.warehouse import write_tables


@dg.asset(
    key_prefix="output",
    group_name="reports",
    deps=[records.headcount, estimates.retention, frontline.learning_curve, *PLANS],
)
def published(context: dg.AssetExecutionContext, workspace: Workspace) -> dg.MaterializeResult:
    """plans.duckdb for analysts and report.html for planners, each renamed into place once whole."""
    project, settings = workspace.project, workspace.settings
    write_tables(workspace.db, {"meta.runs": describe_run(project, settings, context.run.run_id)}, "published")
    with staged(project.plans, project.report) as (plans, report):
        export_tables(workspace.db, plans)
        headlines = write_report(plans, settings, report)
    paths = {"report": dg.MetadataValue.path(project.report), "database": dg.MetadataValue.path(project.plans)}
    return dg.MaterializeResult(metadata=paths | {"headlines": "\n".join(headlines)})
