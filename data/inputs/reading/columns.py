"""Loading the wanted columns of an input's files as text, into the temporary tables `files` and `raw`."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

from duckdb import DuckDBPyConnection

from data.errors import InputError, listing, suggestion
from data.inputs.reading.cells import Cells, some_rows
from data.inputs.reading.filters import filters_of, passing_sql
from data.inputs.reading.issues import READ, Issues
from data.inputs.reading.names import header_key
from data.inputs.reading.numbers import unit_sql
from data.inputs.reading.origins import open_input
from data.inputs.reading.query import unpivot
from data.inputs.reading.sheets import Hints, Sheet, insert_rows, named, quoted
from data.periods import month_end
from data.settings.inputs import Files

FIRST_ROWS = 5000


@dataclass(frozen=True)
class Field:
    """One meaning that a column can have."""

    kind: Literal["identifier", "text", "date", "start date", "number", "count", "money", "seconds", "time of day"]
    required: bool = False  # a row without it is set aside
    vital: bool = False  # it may be empty, but a row in which it cannot be read is set aside
    usual: tuple[str, ...] = ()  # the headers that HR systems give it, likeliest first
    secret: bool = False  # a value that cannot be read is not quoted, because the list of issues is published
    in_name: bool = False  # whether the file's name can stand in for the column
    may_lack: bool = False  # whether some of the files may be without it, although it is required or vital
    open_ended: bool = False  # whether a date far ahead is written for "not yet"
    unit_of: str | None = None  # it has no column, and is the currency that is written in this field's cells
    respell: Callable[[list[str]], list[str]] | None = (
        None  # from a text column's distinct values to what they stand for
    )


@dataclass(frozen=True)
class Request:
    """What to read from an input's files."""

    folder: Path
    settings: Files
    wanted: Mapping[str, tuple[str, ...]]  # each field's headers; none for a date that the file names give
    fields: Mapping[str, Field]
    words: tuple[str, ...] = ()  # text that should appear, which helps to tell a code page
    optional: frozenset[str] = (
        frozenset()
    )  # fields whose headers the user did not state, so that no file need have them
    # Columns that the settings do not name but that may matter. Their values are counted in the table `watched`.
    watched: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    year_starts: int = 1
    with_first_rows: bool = False  # whether to keep those of the first file, with every column


@dataclass(frozen=True)
class Source:
    """One file, as it was understood."""

    name: str
    headers: dict[str, str]  # by field
    delimiter: str | None
    numeric: frozenset[str]  # fields that the file itself types as numbers
    unread: tuple[str, ...] = ()  # the other headers
    first_rows: Cells | None = None


def load_text(db: DuckDBPyConnection, request: Request, issues: Issues) -> list[Source]:
    """Fill the view `raw` with `file`, `row`, `flaw` and a text column for every field that is wanted."""
    with TemporaryDirectory(dir=db.execute("SELECT getvariable('scratch')").fetchall()[0][0]) as scratch:
        opened = open_input(request.folder, request.settings, _hints(request, issues.section), Path(scratch))
        db.execute(f"SET VARIABLE {named(f'files of {issues.section}')} = ?::VARCHAR[]", [opened.files])
        return _load(db, opened.sheets, request, issues, Path(scratch))


def files_read(db: DuckDBPyConnection, section: str) -> list[str] | None:
    """The names of the files that an input was last read from; None if it has not been."""
    return db.execute("SELECT getvariable(?)", [f"files of {section}"]).fetchall()[0][0]


def _hints(request: Request, section: str) -> Hints:
    headers, settings = [header for names in request.wanted.values() for header in names], request.settings
    known = [*headers, *(name for field in request.wanted for name in request.fields[field].usual)]
    words = (*headers, *request.words)
    return Hints(section, frozenset(map(header_key, known)), words, settings.encoding, settings.sheet, settings.header)


def _load(db: DuckDBPyConnection, sheets: list[Sheet], request: Request, issues: Issues, scratch: Path) -> list[Source]:
    units = {name: of for name in request.wanted if (of := request.fields[name].unit_of)}
    fields, filters = [name for name in request.wanted if name not in units], filters_of(request.settings)
    positions = [{name: sheet.position(request.wanted[name]) for name in fields} for sheet in sheets]
    for name in fields:
        _fill_gaps(name, sheets, positions, request, issues)
    joined = {name: _parts(name, sheets, request, issues) for name in fields}
    watched = _watched(sheets, request)
    extra = {name: rule.header for name, rule in filters.items()} | {f"watched_{k}": v for k, v in watched.items()}
    columns = ", ".join(f'"{name}" VARCHAR' for name in (*fields, *extra))
    db.execute(f"CREATE OR REPLACE TEMP TABLE cells (file SMALLINT, line INTEGER, flaw VARCHAR, {columns})")
    db.execute("CREATE OR REPLACE TEMP TABLE files (file SMALLINT, name VARCHAR)")
    sources, shifts, loaded = list[Source](), [], 0
    for number, (sheet, found) in enumerate(zip(sheets, positions, strict=True)):
        chosen = [
            _fallback(name, sheet, request, issues) if index is None else _cell(sheet, joined[name]) or f"c{index}"
            for name, index in found.items()
        ]
        chosen += [_cell(sheet, [header]) or "NULL" for header in extra.values()]
        shifts.append((sheet.direct.first_row if sheet.direct else 0) - loaded)
        loaded += insert_rows(db, "cells", number, sheet, ", ".join(chosen), scratch)
        db.execute("INSERT INTO files VALUES (?, ?)", [number, sheet.name])
        for note in sheet.notes:
            issues.note(sheet.name, note)
        headers = {name: sheet.headers[index] for name, index in found.items() if index is not None}
        numeric = frozenset(name for name in headers if headers[name] in sheet.numeric)
        unread = tuple(header for header in sheet.headers if header and header not in headers.values())
        keeps_rows = request.with_first_rows and unread and not sources
        first_rows = Cells(some_rows(sheet, f"LIMIT {FIRST_ROWS}", str(scratch))) if keeps_rows else None
        sources.append(Source(sheet.name, headers, sheet.delimiter, numeric, unread, first_rows))
    issues.count(READ, "", loaded)
    # Numbering rows as they are read would keep DuckDB to one thread; their place in the table gives the same number.
    shift = f"{shifts}[file + 1]" if len(shifts) > 1 else shifts[0]
    derived = "".join(f', {unit_sql(of)} AS "{name}"' for name, of in units.items())
    db.execute(f"""
        CREATE OR REPLACE TEMP VIEW raw AS SELECT *, coalesce(line, rowid + {shift})::INTEGER AS "row" {derived}
        FROM cells WHERE {passing_sql(db, filters, sheets, issues)};
        CREATE OR REPLACE TEMP TABLE watched (name VARCHAR, header VARCHAR, value VARCHAR, rows BIGINT)
    """)
    for name, header in watched.items():
        db.execute(
            f"INSERT INTO watched SELECT ?, ?, trim(watched_{name}) AS value, count(*) FROM raw WHERE value <> '' GROUP BY 3",
            [name, header],
        )
    return sources


def _cell(sheet: Sheet, headers: list[str]) -> str | None:
    """SQL for the cells under these headers, as one text."""
    cells = [f"c{index}" for header in headers if (index := sheet.position([header])) is not None]
    return f"concat_ws(' / ', {', '.join(f'trim({cell})' for cell in cells)})" if cells else None


def _parts(name: str, sheets: list[Sheet], request: Request, issues: Issues) -> list[str]:
    """The headers of an identifier that is spread over several columns. Otherwise a list gives other spellings."""
    headers = list({header_key(header): header for header in request.wanted[name]}.values())
    if request.fields[name].kind != "identifier" or len(headers) < 2:
        return []
    if any(sheet.position([header]) is None for sheet in sheets for header in headers):
        for sheet in sheets:
            if len(held := [header for header in headers if sheet.position([header]) is not None]) > 1:
                issues.note(
                    sheet.name, f'has {listing(held)}, but not every file does, so "{held[0]}" alone is the identifier'
                )
        return []
    issues.note(issues.label, f"the columns {listing(headers)} were joined to make the identifier")
    return headers


def _watched(sheets: list[Sheet], request: Request) -> dict[str, str]:
    """The header of each watched column that some file has, once, and that the settings do not mention."""
    settings = request.settings
    used = [*(name for names in request.wanted.values() for name in names), *settings.keep, *settings.drop]
    present = {header_key(header): header for sheet in sheets for header in sheet.headers}
    doubled = {key for sheet in sheets for key, n in Counter(map(header_key, sheet.headers)).items() if n > 1}
    free = set(present) - doubled - set(map(header_key, used))
    found = {name: [key for key in map(header_key, usual) if key in free] for name, usual in request.watched.items()}
    return {name: present[keys[0]] for name, keys in found.items() if keys}


def _fill_gaps(
    field: str, sheets: list[Sheet], positions: list[dict[str, int | None]], request: Request, issues: Issues
) -> None:
    """Where a header has drifted in some files, look for the field's usual names; where no file has it, refuse."""
    spec, names = request.fields[field], request.wanted[field]
    somewhere = any(found[field] is not None for found in positions)
    for sheet, found in zip(sheets, positions, strict=True):
        if found[field] is not None or not names or field in request.optional:
            continue
        if somewhere and (index := sheet.position(spec.usual)) is not None and index not in found.values():
            found[field] = index
            issues.note(sheet.name, f'has no column "{names[0]}", so "{sheet.headers[index]}" was read instead')
        elif somewhere and (spec.may_lack or not (spec.required or spec.vital)):
            issues.note(sheet.name, f'has no column "{names[0]}", so it was taken as empty')
        elif sheet.headless and all(index is None for index in found.values()):
            raise InputError(
                f"{sheet.name}: seems to have no header row. Add one, or name its {len(sheet.headers)} columns in order "
                f"in {issues.section}.header, and use those names in {issues.section}.columns."
            )
        elif not (somewhere and spec.in_name and sheet.date_in_name):
            raise InputError(
                f'{sheet.name}: there is no column "{names[0]}", which {issues.section}.columns.{field} names. '
                f"{suggestion(names[0], filter(None, sheet.headers))}"
                + (" If its header differs between files, list each spelling there." if somewhere else "")
            )


def _fallback(field: str, sheet: Sheet, request: Request, issues: Issues) -> str:
    """SQL for a field that a file has no column for."""
    if not request.fields[field].in_name:
        return "NULL"
    path, found = Path(sheet.file), sheet.date_in_name
    if found is None and len(sheet.date_headers) > 1:
        raise InputError(
            f"{sheet.name}: has a column for each date. Turn those into rows with this as people.query, and set "
            f"people.columns.date to date:\n{unpivot(sheet, 'value')}"
        )
    if found is None:
        raise InputError(
            f"{sheet.name}: there is no date in the file's name. Rename it like people-2025-06-30{path.suffix}, "
            "or name the column that holds the date in people.columns.date."
        )
    if len(found) == 4 and re.search(r"\d|fy|fiscal", (sheet.title or path.stem).lower().replace(found, "")):
        end = month_end(int(found), request.year_starts - 1 or 12)
        remedy = "set year_starts for a fiscal year, or put a date such as 2025-06-30 in the name"
        issues.note(sheet.name, f"only the year in its name was understood, so it is dated {end:%d %B}; {remedy}")
    return quoted(found)
