"""Deciding what each column's text means. Distinct values are read once, so the work on rows stays in DuckDB."""

import re
from dataclasses import dataclass

import pandas as pd
from duckdb import DuckDBPyConnection

from data.errors import InputError
from data.inputs.reading.clock import minute_of_day_sql, seconds_sql
from data.inputs.reading.columns import Field, Source
from data.inputs.reading.error_cells import ERROR
from data.inputs.reading.issues import Issues
from data.inputs.reading.names import comparison_key, tidy
from data.inputs.reading.numbers import bare_sql, blank_sql, decimal_marks, number_sql
from data.inputs.reading.sheets import sql_literal
from data.settings.inputs import Files


@dataclass(frozen=True)
class FieldSql:
    """The pieces of SQL over `raw` that read one field."""

    value: str  # This gives the typed value.
    unreadable: str  # This is true where the cell holds something that cannot be read.
    join: str = ""  # This joins any lookup table that the other two need.


def label_column(db: DuckDBPyConnection, field: str, spec: Field) -> FieldSql:
    """Give each value of a text column a code. Values that differ only in case and spacing share one.

    The table `<field>_labels` gets each code's plain form as `key`, and its commonest spelling as `label`.
    """
    texts = db.execute(f'SELECT "{field}" AS text, count(*) AS uses FROM raw WHERE "{field}" <> \'\' GROUP BY 1').df()
    hash_marked = [text for text in texts.text if text.lstrip().startswith("#")]
    errors = [text for text in hash_marked if re.fullmatch(ERROR, text.strip())]
    not_available = [text for text in hash_marked if comparison_key(text) == "#n/a"]
    texts = texts[~texts.text.isin([*errors, *not_available])]
    texts = texts.assign(meant=spec.respell(texts.text.tolist()) if spec.respell else texts.text)
    texts["key"] = texts.meant.map(comparison_key)
    texts = texts[texts.key != ""].sort_values(["key", "uses", "text"], ascending=[True, False, True])
    texts["code"] = pd.factorize(texts.key)[0]

    labels = texts.drop_duplicates("code")
    labels = labels.assign(label=labels.meant.map(tidy))
    store_frame(db, f"{field}_labels", labels, "code::INTEGER AS code, key::TEXT AS key, label::TEXT AS label")
    store_frame(db, f"{field}_lookup", texts, "text::TEXT AS text, code::INTEGER AS code")
    unreadable = f'raw."{field}" IN ({", ".join(map(sql_literal, errors))})' if errors else "false"
    if texts.empty:
        return FieldSql("NULL::INTEGER", unreadable)
    join = f'LEFT JOIN {field}_lookup ON {field}_lookup.text = raw."{field}"'
    return FieldSql(f"{field}_lookup.code", unreadable, join)


def number_column(
    db: DuckDBPyConnection, field: str, spec: Field, sources: list[Source], settings: Files, issues: Issues
) -> FieldSql:
    """Return the SQL that reads a number, a length of time or a time of day. Each file has its own decimal mark."""
    column = f'raw."{field}"'
    if spec.kind == "time of day":
        minute = minute_of_day_sql(column, settings.timezone)
        unreadable = f"{minute} IS NULL AND NOT {blank_sql(column)}" if spec.required else "false"
        return FieldSql(minute, unreadable)
    files_with_comma = []
    for file, shapes in _number_shapes(db, column):
        if field in sources[file].numeric:
            continue
        mark = settings.decimal or _decimal_mark(shapes, sources[file], field, spec, issues)
        if mark == ",":
            files_with_comma.append(file)
    value = number_sql(column, ".")
    if files_with_comma:
        value = f"CASE WHEN raw.file IN {files_with_comma} THEN {number_sql(column, ',')} ELSE {value} END"
    if spec.kind == "seconds":
        value = f"coalesce({seconds_sql(column)}, {value})"
    return FieldSql(value, f"CASE WHEN {value} IS NULL THEN NOT {blank_sql(column)} END")


def _number_shapes(db: DuckDBPyConnection, column: str) -> list[tuple[int, list[str]]]:
    """Return each file's number with the shapes of its values that hold a point or a comma, such as 1,111.11.

    Only a value's shape tells its decimal mark, and shapes are few.
    """
    return db.execute(f"""
        SELECT file, list(DISTINCT IF(bare LIKE '0%', '0', '') || regexp_replace(ltrim(bare, '0'), '[0-9]', '1', 'g'))
        FROM (
            SELECT file, ltrim({bare_sql("text")}, '+-') AS bare
            FROM (SELECT DISTINCT file, {column} AS text FROM raw WHERE contains({column}, '.') OR contains({column}, ','))
        )
        GROUP BY file ORDER BY file
    """).fetchall()


def _decimal_mark(shapes: list[str], source: Source, field: str, spec: Field, issues: Issues) -> str:
    """Return the decimal mark of one file's column, or refuse the column if that cannot be told."""
    proven, ambiguous = decimal_marks(shapes)
    where = f'column "{source.headers[field]}"'
    remedy = f'Set {issues.section}.decimal in cadre.yaml to "." or ",".'
    if len(proven) == 2:
        raise InputError(
            f"{source.name}, {where}: some numbers have a decimal point and some a decimal comma.\n{remedy}"
        )
    if proven:
        return proven.pop()
    if not ambiguous:
        return "."
    if spec.kind in ("money", "count"):  # These hardly ever have three decimal places.
        thousands = "." if "." in ambiguous else ","
        issues.note(source.name, f'{where}: "{thousands}" was read as separating thousands')
        return "," if thousands == "." else "."
    if source.delimiter == "," or (source.delimiter is None and "," in ambiguous):
        return "."
    raise InputError(
        f"{source.name}, {where}: numbers such as {ambiguous} read both as thousands and as decimals.\n{remedy}"
    )


def store_frame(db: DuckDBPyConnection, table: str, frame: pd.DataFrame, columns: str) -> None:
    """Make a temporary table from a data frame. `columns` is the SQL that selects and types its columns."""
    db.register("frame", frame)
    db.execute(f"CREATE OR REPLACE TEMP TABLE {table} AS SELECT {columns} FROM frame")
    db.unregister("frame")
