"""Opening the warehouse. All of it is built from the inputs, so a damaged one is simply replaced."""

from contextlib import closing

import duckdb
from duckdb import DuckDBPyConnection

from data.errors import InputError
from data.store.folder import Project
from data.store.history import require_known_format
from data.store.warehouse import prepare
from data.tables import FORMAT_VERSION

# DuckDB raises one class of error both for a damaged file and for a sound one that it cannot open. These phrases mark the
# second kind. Its messages about damage speak of blocks.
NOT_DAMAGE = ("Could not set lock", "used by another process", "Permission denied", "with a newer version of DuckDB")


def open_warehouse(project: Project) -> DuckDBPyConnection:
    """Connect to a sound warehouse in the current format. The caller holds the folder's lock, and closes the connection."""
    _delete_if_damaged(project)
    db = duckdb.connect(project.warehouse)
    prepare(db, project)
    if _stored_format(db) != FORMAT_VERSION:
        # An earlier format has no versions on record, so every table counts as stale and is built again.
        db.execute(f"""
            CREATE TABLE IF NOT EXISTS versions (name VARCHAR, version VARCHAR, complete BOOLEAN);
            CREATE OR REPLACE TABLE format AS SELECT {FORMAT_VERSION} AS version
        """)
    return db


def _delete_if_damaged(project: Project) -> None:
    """Delete the warehouse and its log if it cannot be read in full. Raise an InputError if it is sound but unusable."""
    try:
        with closing(duckdb.connect(project.warehouse)) as db:
            prepare(db, project)
            require_known_format(_stored_format(db), project.warehouse)
            _read_every_table(db)
    except (duckdb.Error, UnicodeDecodeError) as error:
        if isinstance(error, duckdb.ConnectionException) or any(phrase in str(error) for phrase in NOT_DAMAGE):
            raise InputError(f"{project.warehouse}: cannot be opened. Close it in other programs.\n{error}") from None
        for path in project.private.glob(f"{project.warehouse.name}*"):
            path.unlink()


def _stored_format(db: DuckDBPyConnection) -> int | None:
    """The format in which the warehouse was written, or None if it does not say."""
    try:
        return db.execute("SELECT max(version) FROM format").fetchall()[0][0]
    except duckdb.CatalogException:
        return None


def _read_every_table(db: DuckDBPyConnection) -> None:
    """DuckDB checks a block only when it reads it, and damage must be known before a run decides what it can skip."""
    for schema, name in db.execute("SELECT schema_name, table_name FROM duckdb_tables()").fetchall():
        db.execute(f'SELECT bit_xor(hash(COLUMNS(*))) FROM "{schema}"."{name}"').fetchall()
