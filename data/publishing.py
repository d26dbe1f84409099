"""Building the published files beside their targets and renaming them into place.

DuckDB allows one writer or many readers, so writing in place would fail whenever an analyst has the file open.
"""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

import duckdb
import pandas as pd
from duckdb import DuckDBPyConnection

from data.project import Project
from data.reading.files import display_name, find_files
from data.reading.sheets import quoted
from data.settings import Settings
from data.tables import FORMAT_VERSION, PUBLISHED
from data.warehouse import create_table, is_current, transaction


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
    finally:
        discard()


def export_tables(db: DuckDBPyConnection, path: Path) -> None:
    """Copy the published tables to a new file that DuckDB 1.x can open."""
    db.execute(f"ATTACH {quoted(path)} AS published (STORAGE_VERSION 'v1.0.0')")
    try:
        with transaction(db):
            for table in PUBLISHED:
                create_table(db, table.name, _address(table.name))
                if is_current(db, table.name):
                    db.execute(f"INSERT INTO {_address(table.name)} FROM {table.name}")
    finally:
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


def describe_run(project: Project, settings: Settings, run_id: str) -> pd.DataFrame:
    """The run's row of `meta.runs`."""
    hashes = {}
    inputs = (
        path
        for section, patterns in settings.input_files.items()
        for path in find_files(project.folder, patterns, section)
    )
    for path in [project.settings_file, *inputs]:
        with path.open("rb") as file:
            hashes[display_name(project.folder, path)] = hashlib.file_digest(file, "sha256").hexdigest()
    row = {
        "run_id": run_id,
        "time": datetime.now(UTC).replace(tzinfo=None),
        "input_hashes": json.dumps(hashes),
        "format_version": FORMAT_VERSION,
        "cadre_version": version("cadre"),
    }
    return pd.DataFrame([row])
