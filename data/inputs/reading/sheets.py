"""A file's table as text: where its header is, and SQL that yields its rows."""

import csv
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from duckdb import ConversionException, DuckDBPyConnection, InvalidInputException

from data import limits
from data.errors import InputError
from data.inputs.reading.dates import date_in_name, read_date
from data.inputs.reading.names import header_key, tidy

HEADER_SEARCH_ROWS = 60


@dataclass(frozen=True)
class Hints:
    """What the settings say about a file."""

    section: str
    headers: frozenset[str] = frozenset()  # as header keys
    words: tuple[str, ...] = ()  # text that should appear in it
    encoding: str | None = None
    sheets: tuple[str, ...] = ()  # names or patterns
    header: tuple[str, ...] = ()  # where the file has none


@dataclass(frozen=True)
class Direct:
    """A way for DuckDB to read a regular file itself. It yields text columns c0, c1, ..., one row for each line."""

    query: str
    first_row: int
    rows: int


@dataclass(frozen=True)
class Sheet:
    name: str
    headers: list[str]
    # Given a scratch file, returns a query that yields `row` (its number in the file), `flaw`, and c0, c1, ...
    carefully: Callable[[Path], str]
    direct: Direct | None = None
    delimiter: str | None = None
    numeric: frozenset[str] = frozenset()  # headers of columns that the file itself types as numbers
    unknown_types: dict[str, str] = field(default_factory=dict)  # by header, where a database's type has no text form
    notes: list[str] = field(default_factory=list)
    title: str | None = None  # the worksheet's, where several of a workbook are read; `name` then ends with it

    @property
    def file(self) -> str:
        return self.name.removesuffix(f" [{self.title}]")

    @property
    def date_in_name(self) -> str | None:
        path = Path(self.file)
        folders = f"{path.parent.parent.name} {path.parent.name}"  # as in 2025/06/staff.csv
        return next(filter(None, map(date_in_name, (self.title or "", path.stem, path.parent.name, folders))), None)

    @property
    def date_headers(self) -> list[str]:
        """A wide file has a column for each date."""
        return [header for header in self.headers if re.search(r"\d{4}|\d\D+\d", header) and read_date(header).days]

    @property
    def headless(self) -> bool:
        """Whether what was taken for the header looks like a row of values, with no word in its first cell."""
        numbers = [header for header in self.headers[1:] if re.fullmatch(r"[\d.,]+", header)]
        return bool(self.date_headers or numbers) and any(map(str.isdigit, self.headers[0]))

    def position(self, names: Iterable[str]) -> int | None:
        """Of the first of these headers that it has."""
        for name in names:
            exact = [index for index, header in enumerate(self.headers) if header == name]
            found = exact or [
                index for index, key in enumerate(map(header_key, self.headers)) if key == header_key(name)
            ]
            if len(found) > 1:
                raise InputError(
                    f'{self.name}: {len(found)} columns are headed "{name}". Rename all but the one to use.'
                )
            if found and (kind := self.unknown_types.get(self.headers[found[0]])):
                raise InputError(
                    f'{self.name}: the column "{name}" holds values of the type {kind}, which Cadre does not understand. '
                    "Cast it to text, a number or a date in the query."
                )
            if found:
                return found[0]
        return None


def quoted(text: str | Path) -> str:
    """Text as an SQL literal."""
    return "'" + str(text).replace("'", "''") + "'"


def named(text: str) -> str:
    """Text as an SQL identifier."""
    return '"' + text.replace('"', '""') + '"'


def quoted_path(path: Path) -> str:
    """A path as an SQL literal that DuckDB does not take for a pattern."""
    return quoted("".join(f"[{letter}]" if letter in "*?[" else letter for letter in str(path)))


def find_header(rows: Sequence[Sequence[str]], hints: Hints) -> tuple[tuple[int, int], int]:
    """How much the likeliest row looks like the header, and its index. Title rows have fewer cells than the header."""

    def likeness(index: int) -> tuple[int, int]:
        keys = {header_key(cell) for cell in rows[index][: limits.COLUMNS + 1]} - {""}
        return len(keys & hints.headers), sum(not key[0].isdigit() for key in keys)

    best = max(range(len(rows)), key=likeness, default=0)
    return (likeness(best) if rows else (0, 0)), best


def checked_headers(name: str, cells: Sequence[str]) -> list[str]:
    if len(cells) > limits.COLUMNS:
        raise InputError(f"{name}: more columns than the limit of {limits.COLUMNS:,}. Export only the ones needed.")
    if not any(map(tidy, cells)):
        raise InputError(f"{name}: the file is empty. Export it again, with a header row.")
    return [tidy(cell) for cell in cells]


def spool(rows: Iterable[tuple[int, list[str]]], headers: list[str], scratch: Path) -> str:
    """Write numbered rows to a regular file for DuckDB, without blank rows or repeated headers, and return its query."""
    width = len(headers)
    with scratch.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_ALL)
        for number, cells in rows:
            if not any(map(str.strip, cells)) or (cells[0].strip() == headers[0] and list(map(tidy, cells)) == headers):
                continue
            flaw = ""
            if len(cells) > width and any(map(str.strip, cells[width:])):
                flaw = f"has {len(cells)} cells but the header has {width}; a value may hold an unquoted separator"
            writer.writerow([number, flaw, *cells[:width], *[""] * (width - len(cells))])
    columns = {"row": "INTEGER", "flaw": "VARCHAR"} | text_columns(width)
    return f"FROM {read_csv_sql(scratch, columns, ',')}"


def insert_rows(db: DuckDBPyConnection, table: str, number: int, sheet: Sheet, chosen: str, scratch: Path) -> int:
    """Add a file's rows as its number, line, flaw and the `chosen` columns. Returns how many row numbers that used up."""
    if sheet.direct:
        db.begin()
        with suppress(InvalidInputException, ConversionException):
            [(rows,)] = db.execute(
                f"INSERT INTO {table} SELECT {number}, NULL, NULL, {chosen} FROM ({sheet.direct.query})"
            ).fetchall()
            if rows == sheet.direct.rows:  # otherwise there are blank or broken lines, and row numbers would be off
                db.commit()
                return int(rows)
        db.rollback()
    query = sheet.carefully(scratch / "rows.csv")
    return int(
        db.execute(f'INSERT INTO {table} SELECT {number}, "row", flaw, {chosen} FROM ({query})').fetchall()[0][0]
    )


def text_columns(width: int) -> dict[str, str]:
    return {f"c{index}": "VARCHAR" for index in range(width)}


def read_csv_sql(path: Path, columns: dict[str, str], delimiter: str, skip: int = 0) -> str:
    """DuckDB's reader with nothing left to its sniffer."""
    return (
        f"read_csv({quoted_path(path)}, auto_detect = false, header = false, skip = {skip}, columns = {columns}, "
        f"""delim = {quoted(delimiter)}, quote = '"', escape = '"', strict_mode = true, hive_partitioning = false, """
        "compression = 'none')"
    )
