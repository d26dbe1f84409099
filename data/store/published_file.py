"""Reading the published database."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from data.inputs.reading.sheets import sql_literal
from data.store.folder import Project


@contextmanager
def open_published(path: Path) -> Iterator[DuckDBPyConnection]:
    """Open a published file read-only, under the name that its tables expect whatever the file is called."""
    with duckdb.connect() as db:
        db.execute(f"ATTACH {sql_literal(path)} AS plans (READ_ONLY); USE plans")
        yield db


def published_version(project: Project) -> str | None:
    """The data version of the last published run, or None if a published file is missing or the version cannot be read."""
    if not all(path.is_file() for path in project.published_files):
        return None
    # The private copy is read, because an analyst may have the published file locked.
    with suppress(duckdb.Error), open_published(project.last_published) as db:
        return db.execute("SELECT arg_max(data_version, time) FROM meta.runs").fetchall()[0][0]
    return None
