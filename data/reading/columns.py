"""Loading the wanted columns of an input's files as text, into the temporary tables `files` and `raw`."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

from duckdb import DuckDBPyConnection

from data.errors import InputError, suggestion
from data.reading.files import display_name, find_files, open_sheet
from data.reading.issues import Issues
from data.reading.names import header_key
from data.reading.sheets import Hints, Sheet
from data.settings.inputs import Files


@dataclass(frozen=True)
class Field:
    """One meaning that a column can have."""

    kind: Literal["identifier", "text", "date", "start date", "number", "count", "money"]
    required: bool = False  # a row without it is set aside
    vital: bool = False  # it may be empty, but a row in which it cannot be read is set aside


@dataclass(frozen=True)
class Source:
    """One file, as it was understood."""

    name: str
    headers: dict[str, str]  # by field
    delimiter: str | None


def load_text(
    db: DuckDBPyConnection,
    folder: Path,
    settings: Files,
    wanted: Mapping[str, tuple[str, ...]],
    fields: Mapping[str, Field],
    issues: Issues,
    words: tuple[str, ...] = (),
) -> list[Source]:
    """Fill `raw` with `file`, `row`, `flaw` and a text column for every field that is wanted."""
    headers = [header for names in wanted.values() for header in names]
    hints = Hints(
        issues.section, frozenset(map(header_key, headers)), (*headers, *words), settings.encoding, settings.sheet
    )
    columns = ", ".join(f'"{field}" VARCHAR' for field in wanted)
    db.execute(f'CREATE OR REPLACE TEMP TABLE raw (file SMALLINT, "row" INTEGER, flaw VARCHAR, {columns})')
    db.execute("CREATE OR REPLACE TEMP TABLE files (file SMALLINT, name VARCHAR)")
    sources: list[Source] = []
    for number, path in enumerate(find_files(folder, settings.files, issues.section)):
        with TemporaryDirectory() as scratch:
            sheet = open_sheet(path, display_name(folder, path), hints, Path(scratch) / "rows.csv")
            found = {field: _position(sheet, names) for field, names in wanted.items()}
            for field, position in found.items():
                if position is None:
                    raise InputError(
                        f'{sheet.name}: there is no column "{wanted[field][0]}", which {issues.section}.columns.{field} '
                        f"names. {suggestion(wanted[field][0], filter(None, sheet.headers))}"
                    )
            chosen = ", ".join("NULL" if position is None else f"c{position}" for position in found.values())
            db.execute(f'INSERT INTO raw SELECT {number}, "row", flaw, {chosen} FROM ({sheet.query})')
        db.execute("INSERT INTO files VALUES (?, ?)", [number, sheet.name])
        for note in sheet.notes:
            issues.note(sheet.name, note)
        named = {field: sheet.headers[position] for field, position in found.items() if position is not None}
        sources.append(Source(sheet.name, named, sheet.delimiter))
    return sources


def _position(sheet: Sheet, names: tuple[str, ...]) -> int | None:
    for name in names:
        exact = [index for index, header in enumerate(sheet.headers) if header == name]
        found = exact or [index for index, header in enumerate(sheet.headers) if header_key(header) == header_key(name)]
        if len(found) > 1:
            raise InputError(f'{sheet.name}: {len(found)} columns are headed "{name}". Rename all but the one to use.')
        if found:
            return found[0]
    return None
