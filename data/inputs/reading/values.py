"""Deciding what each column's text means. Distinct values are read once, so the work on rows stays in DuckDB."""

import re
from collections import defaultdict
from dataclasses import dataclass

import pandas as pd
from duckdb import DuckDBPyConnection

from data.errors import InputError
from data.inputs.reading.columns import Field, Source
from data.inputs.reading.dates import Reading, orders_that_fit, read_date
from data.inputs.reading.issues import Issues
from data.inputs.reading.names import plain, tidy
from data.inputs.reading.numbers import bare_sql, blank_sql, decimal_marks, number_sql
from data.settings.inputs import Files


class AmbiguousDates(InputError):
    """A column's dates do not say whether the day or the month comes first."""


@dataclass(frozen=True)
class Typed:
    """SQL over `raw` for one field."""

    value: str
    unreadable: str
    join: str = ""


def label_column(db: DuckDBPyConnection, field: str) -> Typed:
    """Number a column's values, alike but for case and spacing, and list them in the table `<field>_labels`."""
    texts = db.execute(f'SELECT "{field}" AS text, count(*) AS uses FROM raw WHERE "{field}" <> \'\' GROUP BY 1').df()
    texts["key"] = texts.text.map(plain)
    texts = texts[texts.key != ""].sort_values(["key", "uses", "text"], ascending=[True, False, True])
    texts["code"] = pd.factorize(texts.key)[0]
    labels = texts.drop_duplicates("code")
    _store(
        db,
        f"{field}_labels",
        labels.assign(label=labels.text.map(tidy)),
        "code::INTEGER AS code, key::TEXT AS key, label::TEXT AS label",
    )
    _store(db, f"{field}_lookup", texts, "text::TEXT AS text, code::INTEGER AS code")
    return Typed(f"{field}_lookup.code", "false", f'LEFT JOIN {field}_lookup ON {field}_lookup.text = raw."{field}"')


def date_columns(
    db: DuckDBPyConnection, fields: dict[str, Field], sources: list[Source], settings: Files, issues: Issues
) -> dict[str, Typed]:
    """Read all date columns together, so that one which leaves the order of day and month open can follow the rest."""
    columns: dict[tuple[str, int], dict[str, Reading]] = defaultdict(dict)
    for field, spec in fields.items():
        known: dict[str, Reading] = {}
        for file, text in db.execute(
            f'SELECT DISTINCT file, "{field}" FROM raw WHERE "{field}" IS NOT NULL'
        ).fetchall():
            if text not in known:
                known[text] = read_date(text, settings.date_format, at_end=spec.kind == "date")
            columns[field, file][text] = known[text]
    fitting = {key: orders_that_fit(readings.values()) for key, readings in sorted(columns.items())}
    rows: dict[str, list[tuple[object, ...]]] = defaultdict(list)
    for (field, file), orders in fitting.items():
        readings = columns[field, file]
        if orders is not None and len(orders) != 1:
            header = sources[file].headers.get(field, field)
            borrowed = _order_elsewhere(file, columns, fitting)
            if borrowed not in orders:
                raise _ambiguous(db, field, file, f'{sources[file].name}, column "{header}"', readings, orders, issues)
            issues.note(sources[file].name, f'column "{header}" was read {borrowed}, like the other dates')
            orders = [borrowed]
        order = orders[0] if orders else None
        rows[field] += [(file, text, reading.under(order), reading.blank) for text, reading in readings.items()]
    typed = {}
    for field in fields:
        frame = pd.DataFrame(rows[field], columns=["file", "text", "day", "blank"])
        table = f"{field}_lookup"
        _store(
            db, table, frame, "file::SMALLINT AS file, text::TEXT AS text, day::TEXT::DATE AS day, blank::BOOL AS blank"
        )
        join = f'LEFT JOIN {table} ON {table}.file = raw.file AND {table}.text = raw."{field}"'
        typed[field] = Typed(f"{table}.day", f"({table}.day IS NULL AND NOT {table}.blank)", join)
    return typed


def number_column(
    db: DuckDBPyConnection, field: str, spec: Field, sources: list[Source], settings: Files, issues: Issues
) -> Typed:
    column = f'raw."{field}"'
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


def _order_elsewhere(
    file: int, columns: dict[tuple[str, int], dict[str, Reading]], fitting: dict[tuple[str, int], list[str] | None]
) -> str | None:
    """The one order that the file's other columns prove, or failing that the other files."""
    proven = {
        key: orders[0]
        for key, orders in fitting.items()
        if orders and len(orders) == 1 and any(map(_day_over_twelve, columns[key].values()))
    }
    orders = {order for (_, other), order in proven.items() if other == file} or set(proven.values())
    return orders.pop() if len(orders) == 1 else None


def _day_over_twelve(reading: Reading) -> bool:
    return bool(reading.by_order) and reading.by_order[0][1].day > 12


def _ambiguous(
    db: DuckDBPyConnection,
    field: str,
    file: int,
    where: str,
    readings: dict[str, Reading],
    orders: list[str],
    issues: Issues,
) -> InputError:
    differing = [text for text, reading in readings.items() if len({day for _, day in reading.by_order}) > 1]
    examples = differing or [text for text, reading in readings.items() if reading.by_order]
    [(row, text)] = db.execute(
        f'SELECT "row", "{field}" FROM raw WHERE file = ? AND "{field}" IN ? ORDER BY 1 LIMIT 1', [file, examples]
    ).fetchall()
    separator = next((letter for letter in text if letter in "/.-"), "/")
    year = "%Y" if re.search(r"\d{4}", text) else "%y"
    patterns = {"day-first": ("%d", "%m", year), "month-first": ("%m", "%d", year), "year-first": (year, "%m", "%d")}
    choices = " or ".join(f'"{separator.join(patterns[order])}"' for order in orders or list(patterns)[:2])
    problem = (
        f"every date reads both {' and '.join(orders)}" if orders else "some dates are day-first and some month-first"
    )
    return AmbiguousDates(
        f"{where}: {problem} (row {row}: {text}).\nSet {issues.section}.date_format in cadre.yaml to {choices}."
    )


def _store(db: DuckDBPyConnection, table: str, frame: pd.DataFrame, columns: str) -> None:
    db.register("frame", frame)
    db.execute(f"CREATE OR REPLACE TEMP TABLE {table} AS SELECT {columns} FROM frame")
    db.unregister("frame")
