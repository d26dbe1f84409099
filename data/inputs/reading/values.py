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
from data.inputs.reading.names import plain, tidy
from data.inputs.reading.numbers import bare_sql, blank_sql, decimal_marks, number_sql
from data.inputs.reading.sheets import quoted
from data.settings.inputs import Files


@dataclass(frozen=True)
class Typed:
    """SQL over `raw` for one field."""

    value: str
    unreadable: str
    join: str = ""


def label_column(db: DuckDBPyConnection, field: str, spec: Field) -> Typed:
    """Number a column's values, alike but for case and spacing, and list them in the table `<field>_labels`."""
    texts = db.execute(f'SELECT "{field}" AS text, count(*) AS uses FROM raw WHERE "{field}" <> \'\' GROUP BY 1').df()
    marked = [text for text in texts.text if text.lstrip().startswith("#")]
    errors = [text for text in marked if re.fullmatch(ERROR, text.strip())]
    texts = texts[~texts.text.isin([*errors, *(text for text in marked if plain(text) == "#n/a")])]
    texts = texts.assign(meant=spec.respell(texts.text.tolist()) if spec.respell else texts.text)
    texts["key"] = texts.meant.map(plain)
    texts = texts[texts.key != ""].sort_values(["key", "uses", "text"], ascending=[True, False, True])
    texts["code"] = pd.factorize(texts.key)[0]
    labels = texts.drop_duplicates("code")
    store(
        db,
        f"{field}_labels",
        labels.assign(label=labels.meant.map(tidy)),
        "code::INTEGER AS code, key::TEXT AS key, label::TEXT AS label",
    )
    store(db, f"{field}_lookup", texts, "text::TEXT AS text, code::INTEGER AS code")
    unreadable = f'raw."{field}" IN ({", ".join(map(quoted, errors))})' if errors else "false"
    if texts.empty:
        return Typed("NULL::INTEGER", unreadable)
    return Typed(f"{field}_lookup.code", unreadable, f'LEFT JOIN {field}_lookup ON {field}_lookup.text = raw."{field}"')


def number_column(
    db: DuckDBPyConnection, field: str, spec: Field, sources: list[Source], settings: Files, issues: Issues
) -> Typed:
    column = f'raw."{field}"'
    if spec.kind == "time of day":
        minute = minute_of_day_sql(column, settings.timezone)
        return Typed(minute, f"{minute} IS NULL AND NOT {blank_sql(column)}" if spec.required else "false")
    # Only a value's shape tells its decimal mark, and shapes are few.
    shapes = db.execute(f"""
        SELECT file, list(DISTINCT IF(bare LIKE '0%', '0', '') || regexp_replace(ltrim(bare, '0'), '[0-9]', '1', 'g'))
        FROM (
            SELECT file, ltrim({bare_sql("text")}, '+-') AS bare
            FROM (SELECT DISTINCT file, {column} AS text FROM raw WHERE contains({column}, '.') OR contains({column}, ','))
        )
        GROUP BY file ORDER BY file
    """).fetchall()
    marks = {
        file: settings.decimal or _decimal_mark(values, sources[file], field, spec, issues)
        for file, values in shapes
        if field not in sources[file].numeric
    }
    with_comma = [file for file, mark in marks.items() if mark == ","]
    value = number_sql(column, ".")
    if with_comma:
        value = f"CASE WHEN raw.file IN {with_comma} THEN {number_sql(column, ',')} ELSE {value} END"
    if spec.kind == "seconds":
        value = f"coalesce({seconds_sql(column)}, {value})"
    return Typed(value, f"CASE WHEN {value} IS NULL THEN NOT {blank_sql(column)} END")


def _decimal_mark(shapes: list[str], source: Source, field: str, spec: Field, issues: Issues) -> str:
    proven, doubtful = decimal_marks(shapes)
    where = f'column "{source.headers[field]}"'
    remedy = f'Set {issues.section}.decimal in cadre.yaml to "." or ",".'
    if len(proven) == 2:
        raise InputError(
            f"{source.name}, {where}: some numbers have a decimal point and some a decimal comma.\n{remedy}"
        )
    if proven or not doubtful:
        return min(proven, default=".")
    as_thousands = "," if "." in doubtful else "."
    if spec.kind in ("money", "count"):
        issues.note(source.name, f'{where}: "{"." if "." in doubtful else ","}" was read as separating thousands')
        return as_thousands
    if source.delimiter == "," or (source.delimiter is None and "," in doubtful):
        return "."
    raise InputError(
        f"{source.name}, {where}: numbers such as {doubtful} read both as thousands and as decimals.\n{remedy}"
    )


def store(db: DuckDBPyConnection, table: str, frame: pd.DataFrame, columns: str) -> None:
    db.register("frame", frame)
    db.execute(f"CREATE OR REPLACE TEMP TABLE {table} AS SELECT {columns} FROM frame")
    db.unregister("frame")
