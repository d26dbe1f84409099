"""A file's table as text: where its header is, and SQL that yields its rows."""

import csv
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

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
    headers: frozenset[str] = frozenset()  # These headers are expected, and are given as `header_key` writes them.
    words: tuple[str, ...] = ()  # This text should appear in the file.
    encoding: str | None = None
    sheets: tuple[str, ...] = ()  # These are the names or patterns of the worksheets to read.
    header: tuple[str, ...] = ()  # These are the columns' names, for a file that has no header row.


@dataclass(frozen=True)
class DirectRead:
    """A way for DuckDB to read a regular file itself. It yields text columns c0, c1, ..., one row for each line."""

    query: str
    first_row: int
    rows: int


@dataclass(frozen=True)
class Sheet:
    """One table of text: a delimited file, a worksheet, a Parquet file or the result of a query.

    Its rows can be read in two ways. `direct` is fast and needs a regular file. `carefully` is the fallback: given a
    scratch file, it returns a query that yields `row` (the row's number in the file), `flaw`, and c0, c1 and so on.
    """

    name: str
    headers: list[str]
    carefully: Callable[[Path], str]
    direct: DirectRead | None = None
    delimiter: str | None = None
    numeric: frozenset[str] = frozenset()  # The file itself types the columns with these headers as numbers.
    unknown_types: dict[str, str] = field(default_factory=dict)  # These database types, by header, have no text form.
    notes: list[str] = field(default_factory=list)
    title: str | None = (
        None  # Where several of a workbook's sheets are read, this is the sheet's, and `name` ends with it.
    )

    @property
    def file(self) -> str:
        """The file's name, without the worksheet's title."""
        return self.name.removesuffix(f" [{self.title}]")

    @property
    def date_in_name(self) -> str | None:
        """The date in the worksheet's title, or else in the name of the file or its folders."""
        path = Path(self.file)
        two_folders = f"{path.parent.parent.name} {path.parent.name}"  # as in 2025/06/staff.csv
        for name in (self.title or "", path.stem, path.parent.name, two_folders):
            date_text = date_in_name(name)
            if date_text:
                return date_text
        return None

    @property
    def date_headers(self) -> list[str]:
        """The headers that are dates, as in a wide file with a column for each date."""
        return [header for header in self.headers if re.search(r"\d{4}|\d\D+\d", header) and read_date(header).days]

    @property
    def headless(self) -> bool:
        """Whether what was taken for the header looks like a row of values, with a digit in its first cell."""
        numbers = [header for header in self.headers[1:] if re.fullmatch(r"[\d.,]+", header)]
        return bool(self.date_headers or numbers) and any(map(str.isdigit, self.headers[0]))

    def position(self, names: Iterable[str]) -> int | None:
        """Return the index of the column headed by the first of these names that the sheet has, or None."""
        for name in names:
            matches = [index for index, header in enumerate(self.headers) if header == name]
            if not matches:
                key = header_key(name)
                matches = [index for index, header in enumerate(self.headers) if header_key(header) == key]
            if not matches:
                continue
            if len(matches) > 1:
                raise InputError(
                    f'{self.name}: {len(matches)} columns are headed "{name}". Rename all but the one to use.'
                )
            unknown_type = self.unknown_types.get(self.headers[matches[0]])
            if unknown_type:
                raise InputError(
                    f'{self.name}: the column "{name}" holds values of the type {unknown_type}, which Cadre does not understand. '
                    "Cast it to text, a number or a date in the query."
                )
            return matches[0]
        return None


class HeaderScore(NamedTuple):
    """How much a row looks like the header. Scores are compared field by field."""

    expected_headers: int
    worded_cells: int  # A title row has fewer cells than the header, and a row of values has fewer that are words.


class HeaderMatch(NamedTuple):
    score: HeaderScore
    row_index: int


def sql_literal(text: str | Path) -> str:
    """Text as an SQL literal."""
    return "'" + str(text).replace("'", "''") + "'"


def sql_identifier(text: str) -> str:
    """Text as an SQL identifier."""
    return '"' + text.replace('"', '""') + '"'


def quoted_path(path: Path) -> str:
    """A path as an SQL literal that DuckDB does not take for a pattern."""
    return sql_literal("".join(f"[{letter}]" if letter in "*?[" else letter for letter in str(path)))


def file_list_sql(files: Iterable[int]) -> str:
    """File numbers as an SQL list. It starts with -1, which is no file's number, so that it is never empty."""
    return str([-1, *files])


def find_header(rows: Sequence[Sequence[str]], hints: Hints) -> HeaderMatch:
    """Return the first of the rows that look most like the header."""
    matches = []
    for index, row in enumerate(rows):
        keys = {header_key(cell) for cell in row[: limits.COLUMNS + 1]} - {""}
        score = HeaderScore(len(keys & hints.headers), sum(not key[0].isdigit() for key in keys))
        matches.append(HeaderMatch(score, index))
    return max(matches, key=lambda match: match.score, default=HeaderMatch(HeaderScore(0, 0), 0))


def checked_headers(name: str, cells: Sequence[str]) -> list[str]:
    """Return a header row's cells, tidied. A row that is empty or too wide is refused."""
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
            if not any(map(str.strip, cells)):
                continue
            repeats_header = cells[0].strip() == headers[0] and list(map(tidy, cells)) == headers
            if repeats_header:
                continue
            flaw = ""
            if len(cells) > width and any(map(str.strip, cells[width:])):
                flaw = f"has {len(cells)} cells but the header has {width}; a value may hold an unquoted separator"
            padding = [""] * (width - len(cells))
            writer.writerow([number, flaw, *cells[:width], *padding])
    columns = {"row": "INTEGER", "flaw": "VARCHAR"} | text_columns(width)
    return f"FROM {read_csv_sql(scratch, columns, ',')}"


def insert_rows(db: DuckDBPyConnection, table: str, number: int, sheet: Sheet, chosen: str, scratch: Path) -> int:
    """Add a sheet's rows to a table, and return how many were added.

    Each row gets the file's `number`, its line, its flaw and the columns that the SQL in `chosen` selects.
    """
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
    [(rows,)] = db.execute(f'INSERT INTO {table} SELECT {number}, "row", flaw, {chosen} FROM ({query})').fetchall()
    return int(rows)


def text_columns(width: int) -> dict[str, str]:
    return {f"c{index}": "VARCHAR" for index in range(width)}


def read_csv_sql(path: Path, columns: dict[str, str], delimiter: str, skip: int = 0) -> str:
    """DuckDB's reader with nothing left to its sniffer."""
    return (
        f"read_csv({quoted_path(path)}, auto_detect = false, header = false, skip = {skip}, columns = {columns}, "
        f"""delim = {sql_literal(delimiter)}, quote = '"', escape = '"', strict_mode = true, hive_partitioning = false, """
        "compression = 'none')"
    )
