"""A query on a database, through SQLAlchemy."""

import csv
import hashlib
import os
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime
from decimal import Decimal
from pathlib import Path
from threading import Event
from typing import Any, TypeAlias, TypeVar
from urllib.parse import quote

from data import limits
from data.errors import InputError
from data.inputs.reading.sheets import Direct, Sheet, checked_headers, read_csv_sql, text_columns
from data.inputs.reading.statements import one_select
from data.inputs.remote.calls import call
from data.settings.inputs import Files

Value = TypeVar("Value")
Batches: TypeAlias = Iterator[Sequence[Any]]
BATCH = 20_000  # rows
# PostgreSQL can sum the rows' hashes itself, so that a look sends one row instead of all.
CHECKSUM = "SELECT count(*), sum(hashtextextended(cadre_row::text, 0)) FROM (\n{}\n) AS cadre_row"


def version(settings: Files, section: str) -> str:
    """A hash of what `watch` returns, or else of the query's rows in any order."""

    def summed(headers: list[str], batches: Batches) -> str:
        hashes = (hashlib.sha256(repr(tuple(row)).encode()).digest() for batch in batches for row in batch)
        return hashlib.sha256(f"{headers} {sum(map(int.from_bytes, hashes))}".encode()).hexdigest()

    if settings.watch:
        return _ask(settings, section, one_select(settings.watch, f"{section}.watch"), summed)
    query = one_select(settings.query or "", f"{section}.query")
    on_server = _url(settings, section).get_backend_name() == "postgresql"
    return _ask(settings, section, CHECKSUM.format(query) if on_server else query, summed)


def fetch(settings: Files, section: str, scratch: Path) -> Sheet:
    """Stream the query's rows into a file in `scratch`."""
    name, path = f"{section}.query", scratch / "result.csv"

    def stored(headers: list[str], batches: Batches) -> Sheet:
        rows, numeric = 0, set[int]()
        with path.open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_ALL)
            for batch in batches:
                columns = [_as_cells(values, index, numeric) for index, values in enumerate(zip(*batch, strict=True))]
                writer.writerows(zip(*columns, strict=True))
                rows += len(batch)
                if file.tell() > limits.FILE_BYTES:
                    raise InputError(f"{name}: returns more than {limits.FILE_BYTES // 2**30} GB. Narrow it.")
        if not rows:
            raise InputError(f"cadre.yaml, {name}: returns no rows. Check it, and that the tables are loaded.")

        def carefully(_: Path) -> str:
            raise InputError(f"{name}: a row is too long to read. Select only the columns that are needed.")

        headers = checked_headers(name, headers)
        direct = Direct(f"FROM {read_csv_sql(path, text_columns(len(headers)), ',')}", 1, rows)
        return Sheet(name, headers, carefully, direct, numeric=frozenset(headers[index] for index in numeric))

    return _ask(settings, section, one_select(settings.query or "", name), stored)


def _as_cells(values: Sequence[Any], index: int, numeric: set[int]) -> Sequence[Any]:
    """One column of a batch, spelt as the Parquet reader would spell it. A fractional one is added to `numeric`."""
    kinds = set(map(type, values))
    if kinds & {float, Decimal}:
        numeric.add(index)
    return list(map(_as_cell, values)) if kinds & {float, Decimal, datetime, list} else values


def _as_cell(value: Any) -> Any:
    if isinstance(value, float | Decimal):
        whole, _, fraction = str(value).partition(".")
        return value if fraction.strip("0") else whole
    if isinstance(value, datetime) and value.tzinfo and 1 < value.year < 9999:
        return value.astimezone(UTC)
    return "; ".join(map(str, value)) if isinstance(value, list) else value


def _url(settings: Files, section: str) -> Any:
    from sqlalchemy import exc, make_url

    where = f"cadre.yaml, {section}.database: the environment variable {settings.database}"
    if not (text := os.environ.get(settings.database or "", "").strip()):
        raise InputError(f"{where} is not set. Set it to a SQLAlchemy URL, for the UI's process too.")
    try:
        url = make_url(text)
        url.get_dialect().import_dbapi()
    except (ImportError, exc.NoSuchModuleError):
        problem = "names a driver that is not installed. Install it; for PostgreSQL, pip install 'cadre[postgres]'."
    except (exc.ArgumentError, ValueError):
        problem = "does not hold a SQLAlchemy URL. Correct it, with any @ or / in the password percent-encoded."
    else:
        if "@" not in (url.host or ""):
            return url
        problem = "has an @ in its password. Write it as %40."
    raise InputError(f"{where} {problem}")


def _ask(settings: Files, section: str, query: str, use: Callable[[list[str], Batches], Value]) -> Value:
    """Run a query in a transaction that is never committed, and read-only where the database offers that."""
    from sqlalchemy import NullPool, create_engine

    url = _url(settings, section)

    def work(abandoned: Event) -> Value:
        guards = {
            "postgresql": f"SET TRANSACTION READ ONLY; SET LOCAL statement_timeout = {int(1000 * settings.timeout) + 1000}",
            "sqlite": "PRAGMA query_only = ON",
        }
        with create_engine(url, poolclass=NullPool).connect() as connection:
            if guard := guards.get(url.get_backend_name()):
                connection.exec_driver_sql(guard)
            result = connection.execution_options(stream_results=True, no_parameters=True).exec_driver_sql(query)

            def batches() -> Batches:
                while not abandoned.is_set() and (batch := result.fetchmany(BATCH)):
                    yield batch

            return use(list(result.keys()), batches())

    options = [value for values in url.normalized_query.values() for value in values if len(value) > 3]
    secrets = [url.password or "", quote(url.password or "", safe=""), url.username or "", *options]
    remedy = f"Check that the database is up, the URL in {settings.database} and {section}.query, then run again."
    return call(work, f"{section}.database", settings.timeout, remedy, secrets)
