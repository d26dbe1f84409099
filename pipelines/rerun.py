"""`cadre run` where nothing has changed. It records one more run of the same plans, without loading Dagster or a model."""

import shutil
import uuid
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime

import duckdb

from assets.runtime.code_versions import published_from
from data.inputs.reading.sheets import quoted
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
    """None, with nothing done, unless the published files are just what a whole run would give. The caller holds the lock."""
    if (last := Receipt.read(project)) is None or not _still_holds(last, project, settings, observed):
        return None
    run_id, now = str(uuid.uuid4()), datetime.now(UTC).replace(tzinfo=None)
    with staged(project.plans, project.report, project.last_published, project.receipt) as (
        plans,
        report,
        copy,
        receipt,
    ):
        shutil.copyfile(project.last_published, plans)
        with duckdb.connect() as db:
            db.execute(f"ATTACH {quoted(plans)} AS published; USE published")
            before = _add_run(db, last.run_id, run_id, now)
            db.execute("CHECKPOINT published")
        shutil.copyfile(plans, copy)
        page = project.report.read_bytes().replace(last.run_id.encode(), run_id.encode())
        report.write_bytes(
            page.replace(f"Published {before:%Y-%m-%d %H:%M}".encode(), f"Published {now:%Y-%m-%d %H:%M}".encode())
        )
        again = replace(last, run_id=run_id, files=hashes_of([plans, report, project.workbook, copy]))
        again.write(receipt)
    return again


def _still_holds(last: Receipt, project: Project, settings: Settings, observed: Observed) -> bool:
    with suppress(OSError, duckdb.Error):
        if last.failed_solves or last.files != hashes_of([*project.published_files, project.last_published]):
            return False
        with duckdb.connect(project.warehouse, read_only=True) as db:
            versions = recorded_versions(db, complete_only=True)
        with open_published(project.last_published) as db:
            is_due_a_pruning = history.expired_runs(db, "plans", project, settings.retention.history_days)
        return (
            last.made_from == published_from(observed, versions) and project.last_run.is_file() and not is_due_a_pruning
        )
    return False


def _add_run(db: duckdb.DuckDBPyConnection, last: str, run_id: str, now: datetime) -> datetime:
    """Returns the time of the last run."""
    db.begin()
    for table in HISTORY.values():
        db.execute(
            f"INSERT INTO {table.name} SELECT * REPLACE (? AS run_id) FROM {table.name} WHERE run_id = ?",
            [run_id, last],
        )
    db.execute("UPDATE meta.models SET reused = true WHERE seconds IS NOT NULL")
    db.execute("UPDATE history.models SET reused = true WHERE seconds IS NOT NULL AND run_id = ?", [run_id])
    db.execute(
        "INSERT INTO meta.runs SELECT * REPLACE (? AS run_id, ? AS time) FROM meta.runs WHERE run_id = ?",
        [run_id, now, last],
    )
    [(before,)] = db.execute("SELECT time FROM meta.runs WHERE run_id = ?", [last]).fetchall()
    db.commit()
    return before
