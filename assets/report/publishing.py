"""The final asset: the files that people read."""

import shutil

import dagster as dg

from assets.estimates import frontline, grades
from assets.plans.definitions import PLANS, sweeps
from assets.records.people import headcount
from assets.report.page import write_report
from assets.report.source import Source
from assets.report.workbook import write_workbook
from assets.runtime.resources import Workspace
from data.store.publishing import export_tables, staged


@dg.asset(
    key_prefix="output",
    group_name="reports",
    deps=[headcount, grades.retention, grades.exits, frontline.learning_curve, sweeps, *PLANS],
)
def published(context: dg.AssetExecutionContext, workspace: Workspace) -> dg.MaterializeResult:
    """plans.duckdb for analysts, and report.html and plan.xlsx for planners, each renamed into place once all are whole."""
    project, settings = workspace.project, workspace.settings
    with staged(project.plans, project.last_published, project.report, project.workbook) as (
        plans,
        copy,
        report,
        workbook,
    ):
        export_tables(workspace.db, plans, project, settings, context.run.run_id)
        shutil.copyfile(plans, copy)
        source = Source(plans, settings)
        headlines = write_report(source, report)
        write_workbook(source, headlines, workbook)
    if len(source.tables["meta.models"]):  # if these rows are published again, they were solved for an earlier run
        workspace.db.execute("UPDATE meta.models SET reused = true WHERE seconds IS NOT NULL")
    project.published_stamp.write_text(workspace.stamp)
    paths = {"report": project.report, "workbook": project.workbook, "database": project.plans}
    failed = int((source.tables["meta.models"].status == "failed").sum())
    described = {name: dg.MetadataValue.path(path) for name, path in paths.items()}
    return dg.MaterializeResult(metadata=described | {"headlines": "\n".join(headlines), "failed_solves": failed})
