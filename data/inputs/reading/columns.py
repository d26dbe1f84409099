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
from data.inputs.reading.cells import Cells, sample_rows
from data.inputs.reading.filters import filters_of, passing_sql
from data.inputs.reading.issues import READ, Issues
from data.inputs.reading.names import header_key
from data.inputs.reading.numbers import unit_sql
from data.inputs.reading.origins import open_input
from data.inputs.reading.query import unpivot
from data.inputs.reading.sheets import Hints, Sheet, insert_rows, sql_identifier, sql_literal
from data.periods import month_end
from data.settings.inputs import Files

FIRST_ROWS = 5000

# Where each field's column is in one sheet. It is None where the sheet has no column for the field.
Positions = dict[str, int | None]


@dataclass(frozen=True)
class Field:
    """One meaning that a column can have, such as the hire date, with the rules for reading it."""

    kind: Literal["identifier", "text", "date", "start date", "number", "count", "money", "seconds", "time of day"]
    required: bool = False  # A row without a value is set aside.
    vital: bool = False  # The value may be empty, but a row in which it cannot be read is set aside.
    usual: tuple[str, ...] = ()  # HR systems give the column these headers, likeliest first.
    secret: bool = False  # A value that cannot be read is not quoted, because the list of issues is published.
    in_name: bool = False  # A date in the file's name can stand in for the column.
    may_lack: bool = False  # Some of the files may be without the column, although it is required or vital.
    open_ended: bool = False  # A date far ahead is written for "not yet".
    unit_of: str | None = (
        None  # The field has no column. It is the currency written in the cells of the field named here.
    )
    # This maps a text column's distinct values to what they stand for.
    respell: Callable[[list[str]], list[str]] | None = None


@dataclass(frozen=True)
class Request:
    """What to read from an input's files."""

    folder: Path
    settings: Files
    wanted: Mapping[str, tuple[str, ...]]  # These are each field's headers. A date that the file names give has none.
    fields: Mapping[str, Field]
    words: tuple[str, ...] = ()  # This text should appear in the files, which helps to tell their code page.
    # The user did not state the headers of these fields, so no file need have them.
    optional: frozenset[str] = frozenset()
    # The settings do not name these columns, but they may matter. Their values are counted in the table `watched`.
    watched: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    year_starts: int = 1
    with_first_rows: bool = False  # If true, the first rows of the first file are kept, with every column.


@dataclass(frozen=True)
class Source:
    """One file, as it was understood."""

    name: str
    headers: dict[str, str]  # Each field was read from the column with this header.
    delimiter: str | None
    numeric: frozenset[str]  # The file itself types these fields as numbers.
    unread: tuple[str, ...] = ()  # No field was read from the columns with these headers.
    first_rows: Cells | None = None


def load_text(db: DuckDBPyConnection, request: Request, issues: Issues) -> list[Source]:
    """Make the view `raw`, with `file`, `row`, `flaw` and a text column for every field that is wanted."""
    [(scratch_root,)] = db.execute("SELECT getvariable('scratch')").fetchall()
    with TemporaryDirectory(dir=scratch_root) as scratch:
        opened = open_input(request.folder, request.settings, _hints(request, issues.section), Path(scratch))
        db.execute(f"SET VARIABLE {sql_identifier(f'files of {issues.section}')} = ?::VARCHAR[]", [opened.files])
        return _load_sheets(db, opened.sheets, request, issues, Path(scratch))


def files_read(db: DuckDBPyConnection, section: str) -> list[str] | None:
    """Return the names of the files that an input was last read from, or None if it has not been read."""
    return db.execute("SELECT getvariable(?)", [f"files of {section}"]).fetchall()[0][0]


def _hints(request: Request, section: str) -> Hints:
    stated_headers = [header for headers in request.wanted.values() for header in headers]
    usual_headers = [header for name in request.wanted for header in request.fields[name].usual]
    return Hints(
        section,
        headers=frozenset(map(header_key, [*stated_headers, *usual_headers])),
        words=(*stated_headers, *request.words),
        encoding=request.settings.encoding,
        sheets=request.settings.sheet,
        header=request.settings.header,
    )


def _load_sheets(
    db: DuckDBPyConnection, sheets: list[Sheet], request: Request, issues: Issues, scratch: Path
) -> list[Source]:
    """Copy the sheets into the table `cells`, and make `files`, `raw` and `watched`."""
    fields = [name for name in request.wanted if not request.fields[name].unit_of]
    filters = filters_of(request.settings)
    positions_by_sheet = [{name: sheet.position(request.wanted[name]) for name in fields} for sheet in sheets]
    for name in fields:
        _resolve_missing_column(name, sheets, positions_by_sheet, request, issues)
    identifier_parts = {name: _identifier_parts(name, sheets, request, issues) for name in fields}
    watched = _watched_headers(sheets, request)
    extra_headers = {column: rule.header for column, rule in filters.items()}
    extra_headers |= {f"watched_{name}": header for name, header in watched.items()}

    columns = ", ".join(f'"{name}" VARCHAR' for name in (*fields, *extra_headers))
    db.execute(f"CREATE OR REPLACE TEMP TABLE cells (file SMALLINT, line INTEGER, flaw VARCHAR, {columns})")
    db.execute("CREATE OR REPLACE TEMP TABLE files (file SMALLINT, name VARCHAR)")
    sources = []
    row_offsets = []
    rows_loaded = 0
    for number, (sheet, positions) in enumerate(zip(sheets, positions_by_sheet, strict=True)):
        selected = []
        for name, index in positions.items():
            if index is None:
                selected.append(_missing_column_sql(name, sheet, request, issues))
            else:
                selected.append(_joined_cells_sql(sheet, identifier_parts[name]) or f"c{index}")
        selected += [_joined_cells_sql(sheet, [header]) or "NULL" for header in extra_headers.values()]
        first_row = sheet.direct.first_row if sheet.direct else 0
        row_offsets.append(first_row - rows_loaded)
        rows_loaded += insert_rows(db, "cells", number, sheet, ", ".join(selected), scratch)
        db.execute("INSERT INTO files VALUES (?, ?)", [number, sheet.name])
        for note in sheet.notes:
            issues.note(sheet.name, note)
        sources.append(_describe_source(sheet, positions, request.with_first_rows and number == 0, scratch))
    issues.count(READ, "", rows_loaded)

    _create_raw_view(db, request, row_offsets, passing_sql(db, filters, sheets, issues))
    _count_watched_values(db, watched)
    return sources


def _describe_source(sheet: Sheet, positions: Positions, with_first_rows: bool, scratch: Path) -> Source:
    headers = {name: sheet.headers[index] for name, index in positions.items() if index is not None}
    numeric = frozenset(name for name, header in headers.items() if header in sheet.numeric)
    unread = tuple(header for header in sheet.headers if header and header not in headers.values())
    first_rows = None
    if with_first_rows and unread:
        first_rows = Cells(sample_rows(sheet, f"LIMIT {FIRST_ROWS}", str(scratch)))
    return Source(sheet.name, headers, sheet.delimiter, numeric, unread, first_rows)


def _create_raw_view(db: DuckDBPyConnection, request: Request, row_offsets: list[int], passes_filters: str) -> None:
    """Make `raw` from the rows of `cells` that pass the filters.

    Numbering rows as they are read would keep DuckDB to one thread. A row's place in the table, plus its file's entry in
    `row_offsets`, gives the same number.
    """
    offset = f"{row_offsets}[file + 1]" if len(row_offsets) > 1 else row_offsets[0]
    unit_columns = ""
    for name in request.wanted:
        amount_field = request.fields[name].unit_of
        if amount_field:
            unit_columns += f', {unit_sql(amount_field)} AS "{name}"'
    db.execute(f"""
        CREATE OR REPLACE TEMP VIEW raw AS SELECT *, coalesce(line, rowid + {offset})::INTEGER AS "row" {unit_columns}
        FROM cells WHERE {passes_filters}
    """)


def _count_watched_values(db: DuckDBPyConnection, watched: dict[str, str]) -> None:
    db.execute("CREATE OR REPLACE TEMP TABLE watched (name VARCHAR, header VARCHAR, value VARCHAR, rows BIGINT)")
    for name, header in watched.items():
        db.execute(
            f"INSERT INTO watched SELECT ?, ?, trim(watched_{name}) AS value, count(*) FROM raw WHERE value <> '' GROUP BY 3",
            [name, header],
        )


def _joined_cells_sql(sheet: Sheet, headers: list[str]) -> str | None:
    """Return SQL for the cells under these headers as one text, or None if the sheet has none of them."""
    indices = [sheet.position([header]) for header in headers]
    cells = [f"trim(c{index})" for index in indices if index is not None]
    return f"concat_ws(' / ', {', '.join(cells)})" if cells else None


def _identifier_parts(name: str, sheets: list[Sheet], request: Request, issues: Issues) -> list[str]:
    """Return the headers of an identifier that is spread over several columns, and nothing for any other field.

    Unless every file has all of an identifier's headers, they are taken as other spellings of one header.
    """
    headers_by_key = {header_key(header): header for header in request.wanted[name]}
    headers = list(headers_by_key.values())
    if request.fields[name].kind != "identifier" or len(headers) < 2:
        return []
    if all(sheet.position([header]) is not None for sheet in sheets for header in headers):
        issues.note(issues.label, f"the columns {listing(headers)} were joined to make the identifier")
        return headers
    for sheet in sheets:
        present = [header for header in headers if sheet.position([header]) is not None]
        if len(present) > 1:
            issues.note(
                sheet.name,
                f'has {listing(present)}, but not every file does, so "{present[0]}" alone is the identifier',
            )
    return []


def _watched_headers(sheets: list[Sheet], request: Request) -> dict[str, str]:
    """Return the header of each watched column that some file has, no file repeats and the settings do not mention."""
    mentioned = [header for headers in request.wanted.values() for header in headers]
    mentioned += [*request.settings.keep, *request.settings.drop]
    headers_by_key = {header_key(header): header for sheet in sheets for header in sheet.headers}
    available_keys = set(headers_by_key) - set(map(header_key, mentioned))
    for sheet in sheets:
        key_counts = Counter(map(header_key, sheet.headers))
        available_keys -= {key for key, count in key_counts.items() if count > 1}
    watched = {}
    for name, usual_headers in request.watched.items():
        keys = [key for key in map(header_key, usual_headers) if key in available_keys]
        if keys:
            watched[name] = headers_by_key[keys[0]]
    return watched


def _resolve_missing_column(
    field: str, sheets: list[Sheet], positions_by_sheet: list[Positions], request: Request, issues: Issues
) -> None:
    """Deal with the sheets that lack a field's column, and update `positions_by_sheet`.

    If other sheets have the column, its header has probably drifted, so the field's usual headers are tried. If no sheet
    has it, the input is refused.
    """
    spec = request.fields[field]
    headers = request.wanted[field]
    if not headers or field in request.optional:
        return
    in_some_sheet = any(positions[field] is not None for positions in positions_by_sheet)
    may_be_empty = spec.may_lack or not (spec.required or spec.vital)
    for sheet, positions in zip(sheets, positions_by_sheet, strict=True):
        if positions[field] is not None:
            continue
        substitute = sheet.position(spec.usual) if in_some_sheet else None
        if substitute is not None and substitute not in positions.values():
            positions[field] = substitute
            issues.note(sheet.name, f'has no column "{headers[0]}", so "{sheet.headers[substitute]}" was read instead')
        elif in_some_sheet and may_be_empty:
            issues.note(sheet.name, f'has no column "{headers[0]}", so it was taken as empty')
        elif sheet.headless and all(index is None for index in positions.values()):
            raise InputError(
                f"{sheet.name}: seems to have no header row. Add one, or name its {len(sheet.headers)} columns in order "
                f"in {issues.section}.header, and use those names in {issues.section}.columns."
            )
        elif not (in_some_sheet and spec.in_name and sheet.date_in_name):
            message = (
                f'{sheet.name}: there is no column "{headers[0]}", which {issues.section}.columns.{field} names. '
                f"{suggestion(headers[0], filter(None, sheet.headers))}"
            )
            if in_some_sheet:
                message += " If its header differs between files, list each spelling there."
            raise InputError(message)


def _missing_column_sql(field: str, sheet: Sheet, request: Request, issues: Issues) -> str:
    """Return SQL for a field that a file has no column for: the date in the file's name if that may stand in, or NULL."""
    if not request.fields[field].in_name:
        return "NULL"
    path = Path(sheet.file)
    date_text = sheet.date_in_name
    if date_text is None and len(sheet.date_headers) > 1:
        raise InputError(
            f"{sheet.name}: has a column for each date. Turn those into rows with this as people.query, and set "
            f"people.columns.date to date:\n{unpivot(sheet, 'value')}"
        )
    if date_text is None:
        raise InputError(
            f"{sheet.name}: there is no date in the file's name. Rename it like people-2025-06-30{path.suffix}, "
            "or name the column that holds the date in people.columns.date."
        )
    is_bare_year = len(date_text) == 4
    rest_of_name = (sheet.title or path.stem).lower().replace(date_text, "")
    if is_bare_year and re.search(r"\d|fy|fiscal", rest_of_name):
        last_month = 12 if request.year_starts == 1 else request.year_starts - 1
        year_end = month_end(int(date_text), last_month)
        remedy = "set year_starts for a fiscal year, or put a date such as 2025-06-30 in the name"
        issues.note(sheet.name, f"only the year in its name was understood, so it is dated {year_end:%d %B}; {remedy}")
    return sql_literal(date_text)
