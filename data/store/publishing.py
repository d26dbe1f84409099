"""Building the published files beside their targets and renaming them into place.

DuckDB allows one writer or many readers, so writing in place would fail whenever an analyst has the file open.
"""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from data.inputs.reading.files import display_name, find_files
from data.inputs.reading.sheets import quoted
from data.settings import Settings
from data.store import history
from data.store.folder import Project
from data.store.warehouse import create_table, is_current, publishable, transaction
from data.tables import FORMAT_VERSION, HISTORY, PUBLISHED


@contextmanager
def staged(*targets: Path) -> Iterator[list[Path]]:
    """Yield a draft path for each target, and put them all in place only if the block succeeds."""
    drafts = [target.with_name(f".draft-{target.name}") for target in targets]

    def discard() -> None:
        for draft in drafts:
            draft.parent.mkdir(exist_ok=True)
            for leftover in draft.parent.glob(f"{draft.name}*"):
                leftover.unlink()

    discard()
    try:
        yield drafts
        for draft in drafts:
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
        for draft, target in zip(drafts, targets, strict=True):
            draft.replace(target)
            # A log left by someone who wrote to the old database would be replayed into the new one.
            target.with_name(f"{target.name}.wal").unlink(missing_ok=True)
    finally:
        discard()


def export_tables(db: DuckDBPyConnection, path: Path, project: Project, settings: Settings, run_id: str) -> None:
    """Write a new file that DuckDB 1.x can open: this run's tables with small groups withheld, and all history."""
    db.execute(f"ATTACH {quoted(path)} AS published (STORAGE_VERSION 'v1.0.0')")
    try:
        with transaction(db):
            for table in PUBLISHED:
                create_table(db, table.name, _address(table.name))
                if is_current(db, table.name):
                    db.execute(f"INSERT INTO {_address(table.name)} {publishable(table, settings.min_group_size)}")
            for name, kept in HISTORY.items():
                db.execute(f"INSERT INTO published.{kept.name} SELECT ?, * FROM {_address(name)}", [run_id])
            db.execute(
                "INSERT INTO published.meta.runs SELECT ?, ?, ?, ?, ?, max(date) FROM hr.headcount",
                [
                    run_id,
                    datetime.now(UTC).replace(tzinfo=None),
                    json.dumps(input_hashes(project, settings)),
                    FORMAT_VERSION,
                    version("cadre"),
                ],
            )
        history.carry_forward(db, project)
        history.compare(db, run_id)
        db.execute("CHECKPOINT published")  # so that a full disk is an error here, and not a silently unfinished file
    finally:
        with suppress(duckdb.Error):
            db.execute("DETACH published")


def _address(name: str) -> str:
    """DuckDB names a database after its file, and refuses `plans.grades` as ambiguous if a schema is called plans too.

    So the plans go in the default schema, where `plans.grades` finds them by the database's name.
    """
    return "published." + name.replace("plans.", "main.")


@contextmanager
def open_published(path: Path) -> Iterator[DuckDBPyConnection]:
    """Open a published file read-only, under the name that its tables expect whatever the file is called."""
    with duckdb.connect() as db:
        db.execute(f"ATTACH {quoted(path)} AS plans (READ_ONLY); USE plans")
        yield db


def input_paths(project: Project, settings: Settings) -> list[Path]:
    inputs = settings.input_files.items()
    return [
        project.settings_file,
        *(path for section, patterns in inputs for path in find_files(project.folder, patterns, section)),
    ]


def input_stamp(project: Project, settings: Settings) -> str:
    """Changes whenever an input is added, removed or touched. It reads no file's content."""
    marks = [(str(path), path.stat().st_size, path.stat().st_mtime_ns) for path in input_paths(project, settings)]
    return hashlib.sha256(repr(marks).encode()).hexdigest()


def input_hashes(project: Project, settings: Settings) -> dict[str, str]:
    hashes = {}
    for path in input_paths(project, settings):
        with path.open("rb") as file:
            hashes[display_name(project.folder, path)] = hashlib.file_digest(file, "sha256").hexdigest()
    return hashes
