"""Copying the published tables to a database, in one transaction.

Rows are replaced and the tables stay, so that the grants and views that others have built on them do too.
"""

from threading import Event
from typing import Any

from duckdb import DuckDBPyConnection

from data.errors import InputError, listing
from data.inputs.remote.calls import call
from data.inputs.remote.database import secrets_of, url_in
from data.settings.operations import Publish
from data.store.folder import Project
from data.store.published_file import open_published
from data.tables import HISTORY, PUBLISHED
from data.tables.schema import Table

REGISTER = "cadre_tables"  # lists the tables that Cadre has made, which are the only ones that it will empty
BATCH = 5000  # rows


def deliver_tables(project: Project, publish: Publish) -> str:
    from sqlalchemy import NullPool, create_engine

    url = url_in(str(publish.database), "publish.database")

    def work(abandoned: Event) -> None:
        with (
            create_engine(url, poolclass=NullPool).connect() as connection,
            open_published(project.last_published) as source,
        ):
            targets = _prepared(connection, publish.database_schema)
            connection.commit()
            for table in PUBLISHED:
                _copy(source, table, connection, targets[table.name])
            if not abandoned.is_set():
                connection.commit()

    remedy = f"Check that the database is up, and that the URL in {publish.database} may create and change tables."
    call(work, "publish.database", publish.timeout, remedy, secrets_of(url), failure="could not be written")
    return f"Delivered the tables to the database in {publish.database}"


def _prepared(connection: Any, schema: str | None) -> dict[str, Any]:
    """SQLAlchemy's tables by Cadre's names. Missing ones are made, and those of an earlier release gain their new columns."""
    import sqlalchemy as sql

    types = {"VARCHAR": sql.Text, "DOUBLE": sql.Double, "BIGINT": sql.BigInteger, "DATE": sql.Date}
    types |= {"BOOLEAN": sql.Boolean, "TIMESTAMP": sql.DateTime}
    metadata, inspector = sql.MetaData(schema), sql.inspect(connection)
    register = sql.Table(REGISTER, metadata, sql.Column("name", sql.Text))
    targets = {
        table.name: sql.Table(
            table.name.replace(".", "_"), metadata, *(sql.Column(each.name, types[each.type]) for each in table.columns)
        )
        for table in PUBLISHED
    }
    there = set(inspector.get_table_names(schema))
    ours = set(connection.scalars(register.select())) if REGISTER in there else set()
    names = {target.name for target in targets.values()}
    if others := sorted(names & there - ours):
        raise InputError(
            f"publish.database: already has {listing(others, 4)}, which Cadre did not make and will not replace. "
            "Name an empty schema in publish.database_schema, or move them away."
        )
    register.create(connection, checkfirst=True)
    if names - ours:
        connection.execute(register.insert(), [{"name": name} for name in sorted(names - ours)])
    held = inspector.get_multi_columns(schema, filter_names=sorted(names & there)) if names & there else {}
    for target in targets.values():
        if target.name not in there:
            target.create(connection)
            continue
        columns = {column["name"] for column in held[schema, target.name]}
        for column in (column for column in target.columns if column.name not in columns):
            address = connection.dialect.identifier_preparer.format_table(target)
            connection.exec_driver_sql(
                f"ALTER TABLE {address} ADD {sql.schema.CreateColumn(column).compile(connection)}"
            )
    return targets


def _copy(source: DuckDBPyConnection, table: Table, connection: Any, target: Any) -> None:
    """A run's rows in the history never change, so only the runs that differ are sent or deleted."""
    if table in HISTORY.values():
        wanted = {run for (run,) in source.execute(f"SELECT DISTINCT run_id FROM {table.name}").fetchall()}
        there = set(connection.scalars(target.select().with_only_columns(target.c.run_id).distinct()))
        for run in there - wanted:
            connection.execute(target.delete().where(target.c.run_id == run))
        rows = source.execute(f"FROM {table.name} WHERE list_contains(?::VARCHAR[], run_id)", [sorted(wanted - there)])
    else:
        connection.execute(target.delete())
        rows = source.execute(f"FROM {table.name}")
    while batch := rows.fetchmany(BATCH):
        connection.execute(target.insert(), [dict(zip(table.column_names, row, strict=True)) for row in batch])
