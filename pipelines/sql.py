"""`cadre sql`: a read-only query of the published file."""

from typing import Any

import duckdb

from data.errors import InputError
from data.project import Project


def query(project: Project, sql: str) -> tuple[list[str], list[tuple[Any, ...]]]:
    """The column names and the rows."""
    if not project.plans.is_file():
        raise InputError(f"{project.plans}: not found. Publish it with `cadre run {project.folder}`.")
    with duckdb.connect(project.plans, read_only=True) as db:
        try:
            result = db.execute(sql)
            return [column[0] for column in result.description or ()], result.fetchall()
        except duckdb.Error as error:
            raise InputError(
                f"{project.plans}: the query failed. SHOW ALL TABLES lists what there is.\n{error}"
            ) from None
