"""Writing defined tables to DuckDB and reading them back."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TypeAlias

import pandas as pd
from duckdb import CatalogException, DuckDBPyConnection

from data.inputs.reading.sheets import sql_literal
from data.store.folder import Project
from data.tables import TABLES

Tables: TypeAlias = dict[str, pd.DataFrame]


def prepare(db: DuckDBPyConnection, project: Project) -> None:
    """Keep whatever spills to disk, which may be person-level rows, in the private folder."""
    spill = project.scratch / f"spill-{os.getpid()}"
    db.execute(f"SET temp_directory = {sql_literal(spill)}; SET VARIABLE scratch = {sql_literal(project.scratch)}")
    db.execute("SET enable_progress_bar = false")


def create_table(db: DuckDBPyConnection, name: str, at: str | None = None) -> None:
    """Create a defined table empty. `at` gives the address of its published copy."""
    table = TABLES[name]
    at = at or name
    columns = ", ".join(f'"{column.name}" {column.type}' for column in table.columns)
    statements = [f"CREATE SCHEMA IF NOT EXISTS {at.rpartition('.')[0]}", f"CREATE OR REPLACE TABLE {at} ({columns})"]
    if at != name:  # the comments are for analysts, who see only the published copy
        statements.append(f"COMMENT ON TABLE {at} IS {sql_literal(table.meaning)}")
        statements += [
            f'COMMENT ON COLUMN {at}."{column.name}" IS {sql_literal(column.meaning)}' for column in table.columns
        ]
    db.execute("; ".join(statements))


def append(db: DuckDBPyConnection, name: str, frame: pd.DataFrame) -> None:
    """Add rows by column name. Columns that the frame lacks are NULL."""
    if len(frame):
        db.register("frame", frame)
        db.execute(f"INSERT INTO {name} BY NAME FROM frame")
        db.unregister("frame")


def write_tables(db: DuckDBPyConnection, frames: Mapping[str, pd.DataFrame], owner: str) -> None:
    """Replace tables. In a shared table only the owner's rows are replaced."""
    for name, frame in frames.items():
        column = TABLES[name].shared_by
        if column and is_current(db, name):
            db.execute(f"DELETE FROM {name} WHERE {column} = ?", [owner])
        else:
            create_table(db, name)
        append(db, name, frame.assign(**{column: owner}) if column else frame)


@contextmanager
def transaction(db: DuckDBPyConnection) -> Iterator[None]:
    db.begin()
    try:
        yield
    except BaseException:
        db.rollback()
        raise
    db.commit()


def is_current(db: DuckDBPyConnection, name: str) -> bool:
    """Whether a table exists with the columns that its definition gives."""
    try:
        return db.table(name).columns == TABLES[name].column_names
    except CatalogException:
        return False


def load_table(db: DuckDBPyConnection, name: str) -> pd.DataFrame:
    return db.execute(f"FROM {name}").df()
