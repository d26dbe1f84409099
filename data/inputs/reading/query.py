"""Running an input's `query` over its files, in a database of its own that can reach nothing else."""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from data.errors import InputError, listing
from data.inputs.reading.parquet import open_parquet
from data.inputs.reading.sheets import Sheet, insert_rows, sql_identifier, sql_literal
from data.inputs.reading.statements import one_select
from data.settings.inputs import Files

EVERY_FILE = "all_files"
# A column gets the first type that all its values plainly have. 007 and 1.234 stay text, for the readers to judge.
_DAY = r"\d{4}-\d\d-\d\d"
_CLOCK = r"[ T]\d\d:\d\d(:\d\d(\.\d+)?)?"
TYPES = {
    "BIGINT": r"0|-?[1-9]\d{0,17}",
    "DOUBLE": r"-?(0(\.\d+)?|[1-9]\d{0,2}(\.(\d\d?|\d{4,}))?|[1-9]\d{3,11}(\.\d+)?)",
    "DATE": _DAY,
    "TIMESTAMP": f"{_DAY}({_CLOCK})?",
    "TIMESTAMPTZ": rf"{_DAY}{_CLOCK}(Z|[+-]00(:00)?)",
}


def table_name(sheet: Sheet) -> str:
    """Return what a query calls a file: its name without the ending, and then its sheet's where several are read."""
    name = " ".join(filter(None, [Path(sheet.file).stem, sheet.title]))
    return re.sub(r"\W+", "_", name).strip("_").lower() or "file"


def unpivot(sheet: Sheet, cell: str) -> str:
    """The query that gives a wide file a row for each filled cell under a date."""
    others = ", ".join(
        sql_identifier(header) for header in sheet.headers if header and header not in sheet.date_headers
    )
    return f"UNPIVOT {sql_identifier(table_name(sheet))} ON COLUMNS(* EXCLUDE ({others}))::TEXT INTO NAME date VALUE {cell}"


def run_query(sheets: list[Sheet], settings: Files, section: str, scratch: Path) -> Sheet:
    """Run the input's query over its sheets, and return the result as a sheet."""
    key = f"{section}.query"
    store = scratch / "files.duckdb"
    result = scratch / "result.parquet"
    query = one_select(settings.query or "", key)
    with duckdb.connect(store) as db:
        tables = _create_views(db, sheets, settings, scratch)
    with duckdb.connect(store, read_only=True) as db:
        db.execute(f"""
            SET TimeZone = {sql_literal(settings.timezone or "UTC")}; SET enable_progress_bar = false;
            SET allowed_paths = [{sql_literal(result)}]; SET enable_external_access = false; SET lock_configuration = true
        """)
        try:
            db.sql(query).write_parquet(str(result), use_tmp_file=False)
        except duckdb.Error as error:
            problem = str(error).partition("\n\nLINE")[0].strip()
            raise InputError(
                f"cadre.yaml, {key}: {problem}\nCorrect it. It can read only the tables {listing(tables)}, and write nothing."
            ) from None
    notes = [f"{sheet.name} {note}" for sheet in sheets for note in sheet.notes]
    return replace(open_parquet(result, key), notes=notes)


def _create_views(db: DuckDBPyConnection, sheets: list[Sheet], settings: Files, scratch: Path) -> list[str]:
    """Make a view for each file name and one of all the files together, and return the views' names."""
    db.execute("SET enable_progress_bar = false; CREATE SCHEMA loaded")
    sheets_by_view = defaultdict(list)
    for number, sheet in enumerate(sheets):
        select = _load_sheet(db, number, sheet, settings, scratch)
        sheets_by_view[table_name(sheet)].append((sheet, select))
    every_file = []
    selects_by_view = {}
    for name, members in sheets_by_view.items():
        selects_by_view[name] = [select for _, select in members]
        for sheet, select in members:
            file_date = f"nullif({sql_literal(sheet.date_in_name or '')}, '')"
            every_file.append(
                f"SELECT *, {sql_literal(sheet.name)} AS file_name, {file_date} AS file_date FROM ({select})"
            )
    views = {EVERY_FILE: every_file} | selects_by_view
    for name, selects in views.items():
        db.execute(f"CREATE VIEW {sql_identifier(name)} AS {' UNION ALL BY NAME '.join(selects)}")
    return list(views)


def _load_sheet(db: DuckDBPyConnection, number: int, sheet: Sheet, settings: Files, scratch: Path) -> str:
    """Copy a sheet into a table as text, and return the SELECT that gives its columns their headers and types."""
    table = f"loaded.t{number}"
    cells = [f"c{index}" for index in range(len(sheet.headers))]
    definitions = ", ".join(f"{cell} TEXT" for cell in cells)
    db.execute(f"CREATE TABLE {table} (file INT, line INT, flaw TEXT, {definitions})")
    insert_rows(db, table, number, sheet, ", ".join(f"nullif(trim({cell}), '')" for cell in cells), scratch)
    flawed = db.execute(f"SELECT line, flaw FROM {table} WHERE flaw <> '' LIMIT 1").fetchall()
    if flawed:
        [(line, flaw)] = flawed
        raise InputError(f"{sheet.name}, row {line}: {flaw}. Correct the row.")
    columns = []
    for cell, header in zip(cells, sheet.headers, strict=True):
        if header:
            kind = "DOUBLE" if header in sheet.numeric else _column_type(db, table, cell, settings)
            columns.append(f"{cell}::{kind} AS {sql_identifier(header)}")
    return f"SELECT {', '.join(columns)} FROM {table}"


def _column_type(db: DuckDBPyConnection, table: str, cell: str, settings: Files) -> str:
    """Return the first of `TYPES` that all a column's values have, or TEXT."""
    tests = [
        f"bool_and(regexp_full_match(v, '{shape}') AND TRY_CAST(v AS {kind}) IS NOT NULL)"
        for kind, shape in TYPES.items()
    ]
    [(*fits, distinct_as_numbers)] = db.execute(
        f"SELECT {', '.join(tests)}, count(DISTINCT TRY_CAST(v AS DOUBLE)) = count(*) "
        f"FROM (SELECT DISTINCT {cell} AS v FROM {table} WHERE {cell} IS NOT NULL)"
    ).fetchall()
    kind = next((kind for kind, fit in zip(TYPES, fits, strict=True) if fit), "TEXT")
    if kind == "DOUBLE" and not distinct_as_numbers:  # 1.1 and 1.10 may be two codes.
        return "TEXT"
    if kind == "DATE" and settings.date_format:  # A stated pattern may read 2021-04-03 as the fourth of March.
        return "TEXT"
    return kind
