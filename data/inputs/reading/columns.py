"""Loading the wanted columns of an input's files as text, into the temporary tables `files` and `raw`."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

from duckdb import ConversionException, DuckDBPyConnection, InvalidInputException

from data.errors import InputError, suggestion
from data.inputs.reading.dates import date_in_name
from data.inputs.reading.files import display_name, find_files, open_sheet
from data.inputs.reading.issues import Issues
from data.inputs.reading.names import header_key
from data.inputs.reading.sheets import Hints, Sheet, quoted
from data.settings.inputs import Files


@dataclass(frozen=True)
class Field:
    """One meaning that a column can have."""

    kind: Literal["identifier", "text", "date", "start date", "number", "count", "money"]
    required: bool = False  # a row without it is set aside
    vital: bool = False  # it may be empty, but a row in which it cannot be read is set aside
    usual: tuple[str, ...] = ()  # the headers that HR systems give it, likeliest first
    secret: bool = False  # a value that cannot be read is not quoted, because the list of issues is published
    in_name: bool = False  # whether the file's name can stand in for the column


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


@dataclass(frozen=True)
class Source:
    """One file, as it was understood."""

    name: str
    headers: dict[str, str]  # by field
    delimiter: str | None
    numeric: frozenset[str]  # fields that the file itself types as numbers


def load_text(db: DuckDBPyConnection, request: Request, issues: Issues) -> list[Source]:
    """Fill the view `raw` with `file`, `row`, `flaw` and a text column for every field that is wanted."""
    sheets = _open(request, issues.section)
    positions = [{field: _position(sheet, names) for field, names in request.wanted.items()} for sheet in sheets]
    for field in request.wanted:
        _fill_gaps(field, sheets, positions, request, issues)
    columns = ", ".join(f'"{field}" VARCHAR' for field in request.wanted)
    db.execute(f"CREATE OR REPLACE TEMP TABLE cells (file SMALLINT, line INTEGER, flaw VARCHAR, {columns})")
    db.execute("CREATE OR REPLACE TEMP TABLE files (file SMALLINT, name VARCHAR)")
    sources, shifts, loaded = [], [], 0
    for number, (sheet, found) in enumerate(zip(sheets, positions, strict=True)):
        chosen = [_fallback(field, sheet, request) if index is None else f"c{index}" for field, index in found.items()]
        shifts.append((sheet.direct.first_row if sheet.direct else 0) - loaded)
        loaded += _insert(db, number, sheet, ", ".join(chosen))
        db.execute("INSERT INTO files VALUES (?, ?)", [number, sheet.name])
        for note in sheet.notes:
            issues.note(sheet.name, note)
        named = {field: sheet.headers[index] for field, index in found.items() if index is not None}
        sources.append(
            Source(sheet.name, named, sheet.delimiter, frozenset(f for f in named if named[f] in sheet.numeric))
        )
    # Numbering rows as they are read would keep DuckDB to one thread; their place in the table gives the same number.
    shift = f"{shifts}[file + 1]" if len(shifts) > 1 else shifts[0]
    db.execute(
        f'CREATE OR REPLACE TEMP VIEW raw AS SELECT *, coalesce(line, rowid + {shift})::INTEGER AS "row" FROM cells'
    )
    return sources


def _open(request: Request, section: str) -> list[Sheet]:
    headers, settings = [header for names in request.wanted.values() for header in names], request.settings
    known = [*headers, *(name for field in request.wanted for name in request.fields[field].usual)]
    hints = Hints(
        section, frozenset(map(header_key, known)), (*headers, *request.words), settings.encoding, settings.sheet
    )
    return [
        open_sheet(path, display_name(request.folder, path), hints)
        for path in find_files(request.folder, settings.files, section)
    ]


def _insert(db: DuckDBPyConnection, number: int, sheet: Sheet, chosen: str) -> int:
    """Add a file's rows and return how many row numbers that used up."""
    if sheet.direct:
        db.begin()
        with suppress(InvalidInputException, ConversionException):
            [(rows,)] = db.execute(
                f"INSERT INTO cells SELECT {number}, NULL, NULL, {chosen} FROM ({sheet.direct.query})"
            ).fetchall()
            if rows == sheet.direct.rows:  # otherwise there are blank or broken lines, and row numbers would be off
                db.commit()
                return int(rows)
        db.rollback()
    with TemporaryDirectory(dir=db.execute("SELECT getvariable('scratch')").fetchall()[0][0]) as scratch:
        query = sheet.carefully(Path(scratch) / "rows.csv")
        return int(
            db.execute(f'INSERT INTO cells SELECT {number}, "row", flaw, {chosen} FROM ({query})').fetchall()[0][0]
        )


def _fill_gaps(
    field: str, sheets: list[Sheet], positions: list[dict[str, int | None]], request: Request, issues: Issues
) -> None:
    """Where a header has drifted in some files, look for the field's usual names; where no file has it, refuse."""
    spec, names = request.fields[field], request.wanted[field]
    somewhere = any(found[field] is not None for found in positions)
    for sheet, found in zip(sheets, positions, strict=True):
        if found[field] is not None or not names or field in request.optional:
            continue
        if somewhere and (index := _position(sheet, spec.usual)) is not None and index not in found.values():
            found[field] = index
            issues.note(sheet.name, f'has no column "{names[0]}", so "{sheet.headers[index]}" was read instead')
        elif somewhere and not (spec.required or spec.vital):
            issues.note(sheet.name, f'has no column "{names[0]}", so it was taken as empty')
        elif not (somewhere and spec.in_name and date_in_name(sheet.name)):
            raise InputError(
                f'{sheet.name}: there is no column "{names[0]}", which {issues.section}.columns.{field} names. '
                f"{suggestion(names[0], filter(None, sheet.headers))}"
                + (" If its header differs between files, list each spelling there." if somewhere else "")
            )


def _fallback(field: str, sheet: Sheet, request: Request) -> str:
    """SQL for a field that a file has no column for."""
    if not request.fields[field].in_name:
        return "NULL"
    path = Path(sheet.name)
    if (found := date_in_name(path.stem) or date_in_name(path.parent.name)) is None:
        raise InputError(
            f"{sheet.name}: there is no date in the file's name. Rename it like people-2025-06-30{path.suffix}, "
            "or name the column that holds the date in people.columns.date."
        )
    return quoted(found)


def _position(sheet: Sheet, names: tuple[str, ...]) -> int | None:
    for name in names:
        exact = [index for index, header in enumerate(sheet.headers) if header == name]
        found = exact or [index for index, header in enumerate(sheet.headers) if header_key(header) == header_key(name)]
        if len(found) > 1:
            raise InputError(f'{sheet.name}: {len(found)} columns are headed "{name}". Rename all but the one to use.')
        if found:
            return found[0]
    return None
