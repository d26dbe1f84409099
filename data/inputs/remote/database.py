"""A query on a database, through SQLAlchemy."""

import csv
import hashlib
import os
import re
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, date, datetime, time
from decimal import Decimal
from pathlib import Path
from threading import Event
from typing import Any, TypeAlias, TypeVar
from urllib.parse import quote
from uuid import UUID

from data import limits
from data.errors import InputError
from data.inputs.reading.sheets import Direct, Sheet, checked_headers, read_csv_sql, text_columns
from data.inputs.reading.statements import one_select
from data.inputs.remote.calls import call
from data.settings.inputs import Files

Value = TypeVar("Value")
Batches: TypeAlias = Iterator[Sequence[Any]]
BATCH = 20_000  # rows
BINARY = (bytes, bytearray, memoryview)
SPELT_AS_THEY_ARE = {str, int, bool, date, time, UUID, type(None)}
UNDERSTOOD = (*SPELT_AS_THEY_ARE, *BINARY, float, Decimal, datetime, list)
# PostgreSQL can sum the rows' hashes itself, so that a look sends one row instead of all.
CHECKSUM = "SELECT count(*), sum(hashtextextended(cadre_row::text, 0)) FROM (\n{}\n) AS cadre_row"


def version(settings: Files, section: str) -> str:
    """A hash of what `watch` returns, or else of the query's rows in any order."""

    def summed(headers: list[str], batches: Batches) -> str:
        hashes = (
            hashlib.sha256(repr(list(map(_as_cell, row))).encode()).digest() for batch in batches for row in batch
        )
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
        rows, kinds = 0, [set[type]() for _ in headers]
        with path.open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_ALL)
            for batch in batches:
                columns = list(map(_as_cells, zip(*batch, strict=True), kinds))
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
        by_header = dict(zip(headers, kinds, strict=True))
        numeric = frozenset(header for header, own in by_header.items() if own & {float, Decimal})
        unknown = {
            header: kind.__name__
            for header, own in by_header.items()
            for kind in own
            if not issubclass(kind, UNDERSTOOD)
        }
        return Sheet(name, headers, carefully, direct, numeric=numeric, unknown_types=unknown)

    return _ask(settings, section, one_select(settings.query or "", name), stored)


def _as_cells(values: Sequence[Any], kinds: set[type]) -> Sequence[Any]:
    """One column of a batch, spelt as the Parquet reader would spell it. Its values' types are added to `kinds`."""
    own = set(map(type, values))
    kinds |= own | {type(item) for value in values if list in own and value for item in value}
    return values if own <= SPELT_AS_THEY_ARE else list(map(_as_cell, values))


def _as_cell(value: Any) -> Any:
    if isinstance(value, float | Decimal):
        whole, _, fraction = str(value).partition(".")
        return value if fraction.strip("0") else whole
    if isinstance(value, datetime) and value.tzinfo and 1 < value.year < 9999:
        return value.astimezone(UTC)
    if isinstance(value, BINARY):
        return bytes(value).hex()
    return "; ".join(str(_as_cell(item)) for item in value) if isinstance(value, list) else value


def url_in(variable: str, key: str) -> Any:
    """SQLAlchemy's URL from the environment variable that a setting names."""
    from sqlalchemy import exc, make_url

    where = f"cadre.yaml, {key}: the environment variable {variable}"
    if not (text := os.environ.get(variable, "").strip()):
        raise InputError(f"{where} is not set. Set it to a SQLAlchemy URL, for the UI's process too.")
    try:
        url = make_url(re.sub(r"^postgres(?=[:+])", "postgresql", text))  # as hosting services spell it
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


def secrets_of(url: Any) -> list[str]:
    options = [value for values in url.normalized_query.values() for value in values if len(value) > 3]
    return [url.password or "", quote(url.password or "", safe=""), url.username or "", *options]


def _url(settings: Files, section: str) -> Any:
    url = url_in(settings.database or "", f"{section}.database")
    path = (url.database or "").removeprefix("file:")
    if url.get_backend_name() in ("sqlite", "duckdb") and not Path(path).is_file():  # connecting would create it
        raise InputError(
            f"cadre.yaml, {section}.database: the environment variable {settings.database} names the file {path}, "
            "which is not there. Correct the path."
        )
    return url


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

    remedy = f"Check that the database is up, the URL in {settings.database} and {section}.query, then run again."
    return call(work, f"{section}.database", settings.timeout, remedy, secrets_of(url))
