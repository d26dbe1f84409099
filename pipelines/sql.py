"""`cadre sql`: a read-only query of the published file."""

from typing import Any

import duckdb

from data.errors import InputError
from data.store.folder import Project
from data.store.history import require_known_format


def run_query(project: Project, sql: str) -> tuple[list[str], list[tuple[Any, ...]]]:
    """Run the query, and return its column names and its rows."""
    if not project.plans.is_file():
        raise InputError(f"{project.plans}: not found. Publish it with `cadre run {project.folder}`.")
    try:
        with duckdb.connect(project.plans, read_only=True) as db:
            [(format_version,)] = db.execute("SELECT max(format_version) FROM meta.runs").fetchall()
            require_known_format(format_version, project.plans)
            result = db.execute(sql)
            columns = [column[0] for column in result.description or ()]
            return columns, result.fetchall()
    except duckdb.Error as error:
        raise InputError(f"{project.plans}: the query failed. SHOW ALL TABLES lists what there is.\n{error}") from None
