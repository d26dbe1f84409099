"""The final asset: the files that people read."""

import shutil
from datetime import UTC, datetime
from functools import partial

import dagster as dg

from assets.graph import TABLE_ASSETS
from assets.plans.last_run import ESTIMATES, LastRun
from assets.report.page import findings, write_report
from assets.report.source import Source
from assets.report.workbook import write_workbook
from assets.runtime.code_versions import published_from, report_version
from assets.runtime.freshness import current_versions, key_of, name_of, stale
from assets.runtime.resources import Workspace
from data.errors import listing
from data.inputs.sources import Observed, require_unchanged
from data.store.adoption import adoptions
from data.store.publishing import Run, export_tables
from data.store.receipts import Receipt, hashes_of
from data.store.staging import staged
from data.store.versions import recorded_versions
from data.tables import PUBLISHED

SHOWN = {table.name for table in PUBLISHED} & {name_of(key) for asset in TABLE_ASSETS for key in asset.keys}


@dg.asset(
    key=key_of("output.published"),
    group_name="reports",
    deps=[key_of(name) for name in ("settings.report", *sorted(SHOWN | set(ESTIMATES)))],
    code_version=report_version(),
)
def published(context: dg.AssetExecutionContext, workspace: Workspace) -> dg.MaterializeResult:
    """plans.duckdb for analysts, and report.html and plan.xlsx for planners. Only tables of the current inputs are published."""
    project = workspace.project
    if behind := stale(TABLE_ASSETS, workspace.observed.versions, recorded_versions(workspace.db)):
        raise dg.Failure(
            f"Nothing was published, because {listing([name.replace('.', '/') for name in behind], 4)} "
            "must first be built from the current inputs. Launch the job refresh, or use `cadre run`."
        )
    receipt = write_published_files(workspace, context.run.run_id)
    paths = {"report": project.report, "workbook": project.workbook, "database": project.plans}
    described = {name: dg.MetadataValue.path(path) for name, path in paths.items()}
    return dg.MaterializeResult(
        metadata=described | {"headlines": "\n".join(receipt.headlines), "failed_solves": receipt.failed_solves},
        data_version=dg.DataVersion(version_to_publish(workspace.observed)),
    )


def write_published_files(workspace: Workspace, run_id: str) -> Receipt:
    """Write the published files from the tables as they stand. Either all of them are replaced, or none is."""
    project = workspace.project
    settings = workspace.settings
    observed = workspace.observed
    adopted = [each.model_dump() for each in adoptions(project)]
    require_unchanged(project, settings, observed, "pins")  # which has the plans of record
    days = settings.retention.history_days
    run = Run(run_id, observed.hashes, version_to_publish(observed), adopted, settings.periods_a_year, days)
    with staged(*project.published_files, project.last_published, project.last_run, project.receipt) as drafts:
        plans, report, workbook, copy, basis, receipt_file = drafts
        export_tables(workspace.db, plans, project, settings.min_group_size, run)
        shutil.copyfile(plans, copy)
        source = Source(plans, settings)
        found = findings(source)
        # A worker writes the workbook meanwhile, unless it would have to be started for that alone.
        if workspace.cores.started:
            finish_workbook = workspace.cores.call(write_workbook, source, found.headlines, workbook)
        else:
            finish_workbook = partial(write_workbook, source, found.headlines, workbook)
        try:
            write_report(source, found, report)
            estimates = {name: workspace.read(name) for name in ESTIMATES}
            LastRun(run.id, datetime.now(UTC), settings, estimates, tuple(found.warnings)).write(basis)
        finally:
            finish_workbook()
        failed_solves = int((source.tables["meta.models"].status == "failed").sum())
        made_from = published_from(observed, recorded_versions(workspace.db, complete_only=True))
        receipt = Receipt(run_id, found.headlines, failed_solves, made_from, hashes_of([plans, report, workbook, copy]))
        receipt.write(receipt_file)
    (project.private / "last-run.pickle").unlink(missing_ok=True)  # format 2 kept the last run there
    # If these rows are published again, they were solved for an earlier run.
    workspace.db.execute("UPDATE meta.models SET reused = true WHERE seconds IS NOT NULL")
    return receipt


def version_to_publish(observed: Observed) -> str:
    return current_versions([*TABLE_ASSETS, published], observed.versions)[name_of(published.key)]
