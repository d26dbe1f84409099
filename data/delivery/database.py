"""Copying the published tables to a database, in one transaction.

Rows are replaced and the tables stay, so that the grants and views that others have built on them do too.
"""

from threading import Event
from typing import Any

from duckdb import DuckDBPyConnection

from data.errors import InputError, listing
from data.inputs.remote.calls import call_with_deadline
from data.inputs.remote.database import secrets_of, url_from_environment
from data.settings.operations import Publish
from data.store.folder import Project
from data.store.published_file import open_published
from data.tables import HISTORY, PUBLISHED
from data.tables.schema import Table

REGISTER_TABLE = "cadre_tables"  # lists the tables that Cadre has made, which are the only ones that it will empty
ROWS_PER_INSERT = 5000


def deliver_tables(project: Project, publish: Publish) -> str:
    """Copy every published table to the database that the settings name, and return a line that says so."""
    from sqlalchemy import NullPool, create_engine

    url = url_from_environment(str(publish.database), "publish.database")

    def copy_tables(abandoned: Event) -> None:
        with (
            create_engine(url, poolclass=NullPool).connect() as connection,
            open_published(project.last_published) as source,
        ):
            targets = _prepare_tables(connection, publish.database_schema)
            connection.commit()
            for table in PUBLISHED:
                _copy_rows(source, table, connection, targets[table.name])
            if not abandoned.is_set():  # it is set once the caller has stopped waiting
                connection.commit()

    remedy = f"Check that the database is up, and that the URL in {publish.database} may create and change tables."
    call_with_deadline(
        copy_tables, "publish.database", publish.timeout, remedy, secrets_of(url), failure="could not be written"
    )
    return f"Delivered the tables to the database in {publish.database}"


def _prepare_tables(connection: Any, schema: str | None) -> dict[str, Any]:
    """Make the target tables ready for their rows, and return them as SQLAlchemy tables by Cadre's names.

    Missing tables are created, and those made by an earlier release gain their new columns.
    """
    import sqlalchemy as sql

    metadata = sql.MetaData(schema)
    inspector = sql.inspect(connection)
    targets = {table.name: _target_table(table, metadata) for table in PUBLISHED}
    target_names = {target.name for target in targets.values()}
    existing_names = set(inspector.get_table_names(schema))
    _register_tables(connection, metadata, target_names, existing_names)

    reused_names = sorted(target_names & existing_names)
    existing_columns = inspector.get_multi_columns(schema, filter_names=reused_names) if reused_names else {}
    for target in targets.values():
        if target.name in existing_names:
            column_names = {column["name"] for column in existing_columns[schema, target.name]}
            _add_missing_columns(connection, target, column_names)
        else:
            target.create(connection)
    return targets


def _target_table(table: Table, metadata: Any) -> Any:
    """The SQLAlchemy table for a published one. Its name has an underscore for the dot, as in `plans_grades`."""
    import sqlalchemy as sql

    types = {
        "VARCHAR": sql.Text,
        "DOUBLE": sql.Double,
        "BIGINT": sql.BigInteger,
        "DATE": sql.Date,
        "BOOLEAN": sql.Boolean,
        "TIMESTAMP": sql.DateTime,
    }
    columns: list[Any] = [sql.Column(column.name, types[column.type]) for column in table.columns]
    return sql.Table(table.name.replace(".", "_"), metadata, *columns)


def _register_tables(connection: Any, metadata: Any, target_names: set[str], existing_names: set[str]) -> None:
    """List the target tables as Cadre's own, or raise an InputError if one of the names belongs to someone else's table."""
    import sqlalchemy as sql

    register = sql.Table(REGISTER_TABLE, metadata, sql.Column("name", sql.Text))
    registered = set(connection.scalars(register.select())) if REGISTER_TABLE in existing_names else set()
    unregistered = target_names - registered
    foreign = sorted(unregistered & existing_names)
    if foreign:
        raise InputError(
            f"publish.database: already has {listing(foreign, 4)}, which Cadre did not make and will not replace. "
            "Name an empty schema in publish.database_schema, or move them away."
        )
    register.create(connection, checkfirst=True)
    if unregistered:
        connection.execute(register.insert(), [{"name": name} for name in sorted(unregistered)])


def _add_missing_columns(connection: Any, target: Any, existing_columns: set[str]) -> None:
    from sqlalchemy.schema import CreateColumn

    for column in target.columns:
        if column.name not in existing_columns:
            table_name = connection.dialect.identifier_preparer.format_table(target)
            definition = CreateColumn(column).compile(connection)
            connection.exec_driver_sql(f"ALTER TABLE {table_name} ADD {definition}")


def _copy_rows(source: DuckDBPyConnection, table: Table, connection: Any, target: Any) -> None:
    """Make the target's rows the same as the published table's.

    A run's rows in the history never change, so there only the runs that differ are sent or deleted.
    """
    if table in HISTORY.values():
        published_runs = {run for (run,) in source.execute(f"SELECT DISTINCT run_id FROM {table.name}").fetchall()}
        delivered_runs = set(connection.scalars(target.select().with_only_columns(target.c.run_id).distinct()))
        for run in delivered_runs - published_runs:
            connection.execute(target.delete().where(target.c.run_id == run))
        new_runs = sorted(published_runs - delivered_runs)
        rows = source.execute(f"FROM {table.name} WHERE list_contains(?::VARCHAR[], run_id)", [new_runs])
    else:
        connection.execute(target.delete())
        rows = source.execute(f"FROM {table.name}")
    while batch := rows.fetchmany(ROWS_PER_INSERT):
        connection.execute(target.insert(), [dict(zip(table.column_names, row, strict=True)) for row in batch])
