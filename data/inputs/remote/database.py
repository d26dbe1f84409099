"""Reading the rows of a query on a database, through SQLAlchemy."""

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
from data.inputs.reading.sheets import DirectRead, Sheet, checked_headers, read_csv_sql, text_columns
from data.inputs.reading.statements import one_select
from data.inputs.remote.calls import call_with_deadline
from data.settings.inputs import Files

Value = TypeVar("Value")
Batches: TypeAlias = Iterator[Sequence[Any]]
BATCH = 20_000  # The number of rows that are fetched at a time.
BINARY_TYPES = (bytes, bytearray, memoryview)
VERBATIM_TYPES = {str, int, bool, date, time, UUID, type(None)}  # These need no conversion to be written as CSV.
SUPPORTED_TYPES = (*VERBATIM_TYPES, *BINARY_TYPES, float, Decimal, datetime, list)
# PostgreSQL can sum the rows' hashes itself, so that a check for changes transfers one row instead of all.
CHECKSUM = "SELECT count(*), sum(hashtextextended(cadre_row::text, 0)) FROM (\n{}\n) AS cadre_row"


def version(settings: Files, section: str) -> str:
    """Return a hash of the rows of the input's `watch` query, or else of the rows of its main query."""
    if settings.watch:
        query = one_select(settings.watch, f"{section}.watch")
    else:
        query = one_select(settings.query or "", f"{section}.query")
        if _input_url(settings, section).get_backend_name() == "postgresql":
            query = CHECKSUM.format(query)
    return _run_query(settings, section, query, _hash_of_rows)


def _hash_of_rows(headers: list[str], batches: Batches) -> str:
    """Return a hash of a query's result. The rows' hashes are summed, so that their order does not matter."""
    total = 0
    for batch in batches:
        for row in batch:
            cells = list(map(_as_cell, row))
            total += int.from_bytes(hashlib.sha256(repr(cells).encode()).digest())
    return hashlib.sha256(f"{headers} {total}".encode()).hexdigest()


def fetch(settings: Files, section: str, scratch: Path) -> Sheet:
    """Stream the query's rows into a file in `scratch`, and return that file as a sheet."""
    name = f"{section}.query"
    path = scratch / "result.csv"

    def save(headers: list[str], batches: Batches) -> Sheet:
        row_count, column_types = _write_csv(path, name, len(headers), batches)
        if not row_count:
            raise InputError(f"cadre.yaml, {name}: returns no rows. Check it, and that the tables are loaded.")
        return _as_sheet(path, name, headers, row_count, column_types)

    return _run_query(settings, section, one_select(settings.query or "", name), save)


def _write_csv(path: Path, name: str, column_count: int, batches: Batches) -> tuple[int, list[set[type]]]:
    """Write the rows with no header. Return their number, and the types of the values in each column."""
    row_count = 0
    column_types: list[set[type]] = [set() for _ in range(column_count)]
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_ALL)
        for batch in batches:
            columns = zip(*batch, strict=True)
            converted_columns = list(map(_as_cells, columns, column_types))
            writer.writerows(zip(*converted_columns, strict=True))
            row_count += len(batch)
            if file.tell() > limits.FILE_BYTES:
                raise InputError(f"{name}: returns more than {limits.FILE_BYTES // 2**30} GB. Narrow it.")
    return row_count, column_types


def _as_sheet(path: Path, name: str, headers: list[str], row_count: int, column_types: list[set[type]]) -> Sheet:
    """Describe the CSV file that `_write_csv` wrote, for the reader of tables."""

    def refuse_careful_reading(_: Path) -> str:
        # The file is well formed, so DuckDB fails to read it directly only where a line is too long.
        raise InputError(f"{name}: a row is too long to read. Select only the columns that are needed.")

    headers = checked_headers(name, headers)
    direct = DirectRead(f"FROM {read_csv_sql(path, text_columns(len(headers)), ',')}", first_row=1, rows=row_count)
    types_by_header = dict(zip(headers, column_types, strict=True))
    numeric = frozenset(header for header, types in types_by_header.items() if types & {float, Decimal})
    unknown_types = {}
    for header, types in types_by_header.items():
        for value_type in types:
            if not issubclass(value_type, SUPPORTED_TYPES):
                unknown_types[header] = value_type.__name__
    return Sheet(name, headers, refuse_careful_reading, direct, numeric=numeric, unknown_types=unknown_types)


def _as_cells(values: Sequence[Any], types_seen: set[type]) -> Sequence[Any]:
    """Convert one column of a batch with `_as_cell`, and add the types of its values and list items to `types_seen`."""
    types = set(map(type, values))
    types_seen |= types
    if list in types:
        for value in values:
            if value:
                types_seen.update(map(type, value))
    if types <= VERBATIM_TYPES:
        return values
    return list(map(_as_cell, values))


def _as_cell(value: Any) -> Any:
    """Convert a value so that it is written as the Parquet reader would spell it."""
    if isinstance(value, float | Decimal):
        whole, _, fraction = str(value).partition(".")
        return value if fraction.strip("0") else whole
    # A time in the first or last possible year could overflow on conversion.
    if isinstance(value, datetime) and value.tzinfo and 1 < value.year < 9999:
        return value.astimezone(UTC)
    if isinstance(value, BINARY_TYPES):
        return bytes(value).hex()
    if isinstance(value, list):
        return "; ".join(str(_as_cell(item)) for item in value)
    return value


def url_from_environment(variable: str, key: str) -> Any:
    """Return the SQLAlchemy URL in an environment variable. `key` is the setting that names the variable."""
    from sqlalchemy import exc, make_url

    where = f"cadre.yaml, {key}: the environment variable {variable}"
    text = os.environ.get(variable, "").strip()
    if not text:
        raise InputError(f"{where} is not set. Set it to a SQLAlchemy URL, for the UI's process too.")
    try:
        url = make_url(re.sub(r"^postgres(?=[:+])", "postgresql", text))  # Hosting services write postgres://.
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
    """Return the parts of a SQLAlchemy URL that must not appear in a message."""
    options = [value for values in url.normalized_query.values() for value in values if len(value) > 3]
    return [url.password or "", quote(url.password or "", safe=""), url.username or "", *options]


def _input_url(settings: Files, section: str) -> Any:
    """Return the URL of an input's database. A missing database file is refused, because connecting would create it."""
    url = url_from_environment(settings.database or "", f"{section}.database")
    path = (url.database or "").removeprefix("file:")
    if url.get_backend_name() in ("sqlite", "duckdb") and not Path(path).is_file():
        raise InputError(
            f"cadre.yaml, {section}.database: the environment variable {settings.database} names the file {path}, "
            "which is not there. Correct the path."
        )
    return url


def _run_query(settings: Files, section: str, query: str, consume: Callable[[list[str], Batches], Value]) -> Value:
    """Run a query, and return what `consume` makes of its headers and its batches of rows.

    The transaction is never committed, and is read-only where the database offers that.
    """
    from sqlalchemy import NullPool, create_engine

    url = _input_url(settings, section)

    def work(abandoned: Event) -> Value:
        timeout_ms = int(1000 * settings.timeout) + 1000
        read_only_statements = {
            "postgresql": f"SET TRANSACTION READ ONLY; SET LOCAL statement_timeout = {timeout_ms}",
            "sqlite": "PRAGMA query_only = ON",
        }
        with create_engine(url, poolclass=NullPool).connect() as connection:
            read_only = read_only_statements.get(url.get_backend_name())
            if read_only:
                connection.exec_driver_sql(read_only)
            result = connection.execution_options(stream_results=True, no_parameters=True).exec_driver_sql(query)

            def batches() -> Batches:
                while not abandoned.is_set():
                    batch = result.fetchmany(BATCH)
                    if not batch:
                        return
                    yield batch

            return consume(list(result.keys()), batches())

    remedy = f"Check that the database is up, the URL in {settings.database} and {section}.query, then run again."
    return call_with_deadline(work, f"{section}.database", settings.timeout, remedy, secrets_of(url))
