"""`cadre run` where nothing has changed. It records one more run of the same plans, without loading Dagster or a model."""

import shutil
import uuid
from dataclasses import replace
from datetime import UTC, datetime

import duckdb

from assets.runtime.code_versions import published_from
from data.inputs.reading.sheets import sql_literal
from data.inputs.sources import Observed
from data.settings import Settings
from data.store import history
from data.store.folder import Project
from data.store.published_file import open_published
from data.store.receipts import Receipt, hashes_of
from data.store.staging import staged
from data.store.versions import recorded_versions
from data.tables import HISTORY


def publish_again(project: Project, settings: Settings, observed: Observed) -> Receipt | None:
    """Publish the last run's files under a new run id and time. The caller holds the folder's lock.

    It does nothing and returns None unless the published files are just what a whole run would give.
    """
    last_receipt = Receipt.read(project)
    if last_receipt is None or not _is_still_current(last_receipt, project, settings, observed):
        return None
    run_id = str(uuid.uuid4())
    now = datetime.now(UTC).replace(tzinfo=None)
    with staged(project.plans, project.report, project.last_published, project.receipt) as drafts:
        plans, report, plans_copy, receipt_file = drafts
        shutil.copyfile(project.last_published, plans)
        with duckdb.connect() as db:
            db.execute(f"ATTACH {sql_literal(plans)} AS published; USE published")
            last_time = _add_run(db, last_receipt.run_id, run_id, now)
            db.execute("CHECKPOINT published")
        shutil.copyfile(plans, plans_copy)

        page = project.report.read_bytes()
        page = page.replace(last_receipt.run_id.encode(), run_id.encode())
        page = page.replace(_published_stamp(last_time), _published_stamp(now))
        report.write_bytes(page)

        receipt = replace(last_receipt, run_id=run_id, files=hashes_of([plans, report, project.workbook, plans_copy]))
        receipt.write(receipt_file)
    return receipt


def _published_stamp(time: datetime) -> bytes:
    """The time of publishing, as the report's template writes it."""
    return f"Published {time:%Y-%m-%d %H:%M}".encode()


def _is_still_current(receipt: Receipt, project: Project, settings: Settings, observed: Observed) -> bool:
    """Whether the last run succeeded, its files are untouched, nothing behind them has changed and no history is due to go."""
    try:
        if receipt.failed_solves or receipt.files != hashes_of([*project.published_files, project.last_published]):
            return False
        with duckdb.connect(project.warehouse, read_only=True) as db:
            versions = recorded_versions(db, complete_only=True)
        with open_published(project.last_published) as db:
            expired_runs = history.expired_runs(db, "plans", project, settings.retention.history_days)
        has_same_origin = receipt.made_from == published_from(observed, versions)
        return has_same_origin and project.last_run.is_file() and not expired_runs
    except (OSError, duckdb.Error):
        return False


def _add_run(db: duckdb.DuckDBPyConnection, last_run_id: str, run_id: str, now: datetime) -> datetime:
    """Copy the last run's history under the new id, mark its solves as reused, and return the last run's time."""
    db.begin()
    for table in HISTORY.values():
        db.execute(
            f"INSERT INTO {table.name} SELECT * REPLACE (? AS run_id) FROM {table.name} WHERE run_id = ?",
            [run_id, last_run_id],
        )
    db.execute("UPDATE meta.models SET reused = true WHERE seconds IS NOT NULL")
    db.execute("UPDATE history.models SET reused = true WHERE seconds IS NOT NULL AND run_id = ?", [run_id])
    db.execute(
        "INSERT INTO meta.runs SELECT * REPLACE (? AS run_id, ? AS time) FROM meta.runs WHERE run_id = ?",
        [run_id, now, last_run_id],
    )
    [(last_time,)] = db.execute("SELECT time FROM meta.runs WHERE run_id = ?", [last_run_id]).fetchall()
    db.commit()
    return last_time
