"""Opening the warehouse. All of it is built from the inputs, so a damaged one is simply replaced."""

from contextlib import closing

import duckdb
from duckdb import DuckDBPyConnection

from data.errors import InputError
from data.store.folder import Project
from data.store.history import require_known_format
from data.store.warehouse import prepare
from data.tables import FORMAT_VERSION

# DuckDB raises one class of error for all of these and for damage. Its messages about damage speak of blocks.
NOT_DAMAGE = ("Could not set lock", "used by another process", "Permission denied", "with a newer version of DuckDB")


def open_warehouse(project: Project) -> DuckDBPyConnection:
    """The caller holds the folder's lock, and closes the connection."""
    try:
        with closing(duckdb.connect(project.warehouse)) as db:
            prepare(db, project)
            require_known_format(_format(db), project.warehouse)
            _read_everything(db)
    except (duckdb.Error, UnicodeDecodeError) as error:
        if isinstance(error, duckdb.ConnectionException) or any(sign in str(error) for sign in NOT_DAMAGE):
            raise InputError(f"{project.warehouse}: cannot be opened. Close it in other programs.\n{error}") from None
        for path in project.private.glob(f"{project.warehouse.name}*"):
            path.unlink()
    db = duckdb.connect(project.warehouse)
    prepare(db, project)
    if _format(db) != FORMAT_VERSION:
        # An earlier format has no versions on record, so every table counts as stale and is built again.
        db.execute(f"""
            CREATE TABLE IF NOT EXISTS versions (name VARCHAR, version VARCHAR, complete BOOLEAN);
            CREATE OR REPLACE TABLE format AS SELECT {FORMAT_VERSION} AS version
        """)
    return db


def _format(db: DuckDBPyConnection) -> int | None:
    try:
        return db.execute("SELECT max(version) FROM format").fetchall()[0][0]
    except duckdb.CatalogException:
        return None


def _read_everything(db: DuckDBPyConnection) -> None:
    """DuckDB checks a block only when it reads it, and damage must be known before a run decides what it can skip."""
    for schema, name in db.execute("SELECT schema_name, table_name FROM duckdb_tables()").fetchall():
        db.execute(f'SELECT bit_xor(hash(COLUMNS(*))) FROM "{schema}"."{name}"').fetchall()
