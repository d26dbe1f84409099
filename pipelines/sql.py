"""`cadre sql`: a read-only query of the published file."""

from typing import Any

import duckdb

from data.errors import InputError
from data.store.folder import Project
from data.store.history import require_known_format


def query(project: Project, sql: str) -> tuple[list[str], list[tuple[Any, ...]]]:
    """The column names and the rows."""
    if not project.plans.is_file():
        raise InputError(f"{project.plans}: not found. Publish it with `cadre run {project.folder}`.")
    try:
        with duckdb.connect(project.plans, read_only=True) as db:
            require_known_format(
                db.execute("SELECT max(format_version) FROM meta.runs").fetchall()[0][0], project.plans
            )
            result = db.execute(sql)
            return [column[0] for column in result.description or ()], result.fetchall()
    except duckdb.Error as error:
        raise InputError(f"{project.plans}: the query failed. SHOW ALL TABLES lists what there is.\n{error}") from None
