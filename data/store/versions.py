"""Each table's data version, kept beside the table.

Dagster's event log has the same versions, but it cannot be the judge: the warehouse may have been rebuilt since, and one
folder may be run both from the command line and from another Dagster instance.
"""

from collections.abc import Iterable

from duckdb import DuckDBPyConnection


def recorded_versions(db: DuckDBPyConnection, *, complete_only: bool = False) -> dict[str, str]:
    """Each table's data version, by the table's name."""
    return dict(db.execute("SELECT name, version FROM versions WHERE complete OR NOT ?", [complete_only]).fetchall())


def record_version(db: DuckDBPyConnection, names: Iterable[str], version: str, *, complete: bool) -> None:
    """Record the data version of some tables.

    An incomplete table, such as a plan with a failed solve, can be published, but the next run builds it again.
    """
    db.executemany("INSERT INTO versions VALUES (?, ?, ?)", [(name, version, complete) for name in names])


def forget_versions(db: DuckDBPyConnection, names: Iterable[str]) -> None:
    db.execute("DELETE FROM versions WHERE name IN ?", [list(names)])
