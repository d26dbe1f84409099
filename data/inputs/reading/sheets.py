"""A file's table as text: where its header is, and SQL that yields its rows."""

import csv
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from data import limits
from data.errors import InputError
from data.inputs.reading.names import header_key, tidy

HEADER_SEARCH_ROWS = 60


@dataclass(frozen=True)
class Hints:
    """What the settings say about a file."""

    section: str
    headers: frozenset[str] = frozenset()  # as header keys
    words: tuple[str, ...] = ()  # text that should appear in it
    encoding: str | None = None
    sheet: str | None = None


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
    notes: list[str] = field(default_factory=list)


def quoted(text: str | Path) -> str:
    """Text as an SQL literal."""
    return "'" + str(text).replace("'", "''") + "'"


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


def text_columns(width: int) -> dict[str, str]:
    return {f"c{index}": "VARCHAR" for index in range(width)}


def read_csv_sql(path: Path, columns: dict[str, str], delimiter: str, skip: int = 0) -> str:
    """DuckDB's reader with nothing left to its sniffer."""
    return (
        f"read_csv({quoted_path(path)}, auto_detect = false, header = false, skip = {skip}, columns = {columns}, "
        f"""delim = {quoted(delimiter)}, quote = '"', escape = '"', strict_mode = true, hive_partitioning = false, """
        "compression = 'none')"
    )
