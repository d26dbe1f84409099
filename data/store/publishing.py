"""Writing the published database."""

import json
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from data.inputs.reading.sheets import sql_literal
from data.store import history, tracking
from data.store.folder import Project
from data.store.warehouse import create_table, is_current, transaction
from data.tables import FORMAT_VERSION, HISTORY, PUBLISHED
from data.tables.privacy import publishable


@dataclass(frozen=True)
class Run:
    id: str
    input_hashes: dict[str, str]
    data_version: str
    adopted: list[dict[str, Any]]
    periods_a_year: int
    history_days: int | None


def export_tables(db: DuckDBPyConnection, path: Path, project: Project, least: int, run: Run) -> None:
    """Write a new file that DuckDB 1.x can open: this run's tables with small groups withheld, and all history."""
    db.execute(f"ATTACH {sql_literal(path)} AS published (STORAGE_VERSION 'v1.0.0')")
    try:
        with transaction(db):
            for table in PUBLISHED:
                create_table(db, table.name, _address(table.name))
                if is_current(db, table.name):
                    db.execute(f"INSERT INTO {_address(table.name)} {publishable(table, least)}")
            for name, kept in HISTORY.items():
                db.execute(f"INSERT INTO published.{kept.name} SELECT ?, * FROM {_address(name)}", [run.id])
            db.execute(
                "INSERT INTO published.meta.runs SELECT ?, ?, ?, ?, ?, max(date), ? FROM hr.headcount",
                [
                    run.id,
                    datetime.now(UTC).replace(tzinfo=None),
                    json.dumps(run.input_hashes),
                    FORMAT_VERSION,
                    version("cadre"),
                    run.data_version,
                ],
            )
        history.carry_forward(db, project, run.history_days)
        history.compare(db, run.id)
        tracking.track(db, run.adopted, run.periods_a_year, least)
        db.execute("CHECKPOINT published")  # so that a full disk is an error here, and not a silently unfinished file
    finally:
        with suppress(duckdb.Error):
            db.execute("DETACH published")


def _address(name: str) -> str:
    """DuckDB names a database after its file, and refuses `plans.grades` as ambiguous if a schema is called plans too.

    So the plans go in the default schema, where `plans.grades` finds them by the database's name.
    """
    return "published." + name.replace("plans.", "main.")
