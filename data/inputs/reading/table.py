"""Reading one input, of any number of files, into the temporary table `typed`.

`typed` has `file`, `row`, a column for each field and `problem`, which is NULL on the rows that can be used. Text fields
hold codes; `<field>_labels` gives their spelling.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from data.errors import InputError, listing, rows_of
from data.inputs.reading.cells import MOST_PLACEHOLDERS
from data.inputs.reading.columns import Field, Request, Source, load_text
from data.inputs.reading.date_columns import date_columns
from data.inputs.reading.error_cells import ERROR
from data.inputs.reading.issues import ALWAYS_TOLERATED, BLANKED, IGNORED, SET_ASIDE, Issues
from data.inputs.reading.sheets import file_list_sql, sql_literal
from data.inputs.reading.values import FieldSql, label_column, number_column

TOTAL = r"(?i)\s*((grand |sub-? ?)?(totals?|totaal|totale|sum|summe|gesamt\w*)\b.*|.* total:?|end of report.*)\s*"
VACANT = r"(?i)\s*(vacan(t|cy)\b.*|tb[adh]\b.*|open( position)?|unfilled|to be (hired|filled)|unbesetzt|n\.n\.)\s*"
UNKNOWN = r"(?i)\s*(n/a|null|none|unknown|-+|\?+)\s*"
IS_ERROR = "is a spreadsheet error"
SQL_TYPES = {"identifier": "INTEGER", "text": "INTEGER", "date": "DATE", "start date": "DATE"}
KINDS_IN_WORDS = {
    "date": "date",
    "start date": "date",
    "seconds": "length of time",
    "time of day": "time such as 09:30",
}
LAST_ROWS = 3  # A total without a label is looked for in this many rows at the end of a file.


@dataclass(frozen=True)
class Check:
    """A test for something that cannot be right. A row that meets the SQL `condition` is set aside."""

    condition: str
    reason: str
    blanks: str | None = None  # If this names a field, only that field's value is set aside.
    advice: str = ""  # This is the likely cure, which is shown when many rows fail.


def read_table(db: DuckDBPyConnection, request: Request, issues: Issues, checks: Sequence[Check] = ()) -> list[Source]:
    """Read, type and screen an input's rows into `typed`. Fields that are not wanted come out NULL."""
    sources = load_text(db, request, issues)
    date_fields = {name: request.fields[name] for name in request.wanted if request.fields[name].kind.endswith("date")}
    field_sql = _type_fields(db, request, date_fields, sources, issues)
    db.execute(f"CREATE OR REPLACE TEMP TABLE typed AS {_screening_sql(field_sql, request, sources, checks)}")
    _record_problems(db, request.wanted, request.fields, issues)

    advice = {check.reason: check.advice for check in checks if check.advice}
    advice |= _advice_on_placeholders(db, date_fields, field_sql, issues)
    advice[IS_ERROR] = "Mend the formulas in those cells, and export again."
    db.execute("DROP VIEW raw; DROP TABLE cells")
    issues.stop_if_many(request.settings.max_bad_share, advice)
    _warn_of_bad_rows(db, checks, issues)
    if not db.execute("FROM typed WHERE problem IS NULL LIMIT 1").fetchall():
        raise InputError(f"{listing(source.name for source in sources)}: no rows under the header. Export them again.")
    return sources


def _type_fields(
    db: DuckDBPyConnection, request: Request, date_fields: dict[str, Field], sources: list[Source], issues: Issues
) -> dict[str, FieldSql]:
    """Return the SQL that reads each wanted field from its text. Any other field gets an empty table of labels."""
    field_sql = date_columns(db, date_fields, sources, request, issues)
    for field, spec in request.fields.items():
        if field not in request.wanted:
            db.execute(f"CREATE OR REPLACE TEMP TABLE {field}_labels (code INTEGER, key VARCHAR, label VARCHAR)")
        elif spec.kind in ("identifier", "text"):
            field_sql[field] = label_column(db, field, spec)
            if spec.kind == "identifier":
                nobody = sql_literal("|".join(f"({words})" for words in (TOTAL, VACANT, UNKNOWN)))
                db.execute(f"DELETE FROM {field}_lookup WHERE regexp_full_match(text, {nobody})")
        elif field not in date_fields:
            field_sql[field] = number_column(db, field, spec, sources, request.settings, issues)
    return field_sql


def _warn_of_bad_rows(db: DuckDBPyConnection, checks: Sequence[Check], issues: Issues) -> None:
    """Warn of faults that have a known cure, where they were too few to stop the run."""
    for check in checks:
        if not check.advice:
            continue
        [(rows,)] = db.execute("SELECT count(*) FROM issues WHERE reason = ?", [check.reason]).fetchall()
        if rows > ALWAYS_TOLERATED:
            issues.warn(f"In {rows_of(rows)}, which are set aside, {check.reason}. {check.advice}", "rows_agree")
    [(errors,)] = db.execute("SELECT count(*) FROM issues WHERE contains(reason, ?)", [IS_ERROR]).fetchall()
    if errors:
        issues.warn(f"Spreadsheet errors such as #REF! were set aside in {rows_of(errors)}. Mend those formulas.")


def _advice_on_placeholders(
    db: DuckDBPyConnection, date_fields: Mapping[str, Field], field_sql: dict[str, FieldSql], issues: Issues
) -> dict[str, str]:
    """Return advice, by reason, where one or two values are all the unreadable dates of a column that may be empty."""
    if not db.execute("FROM issues WHERE contains(reason, 'is not a date') LIMIT 1").fetchall():
        return {}
    placeholders = []
    for field, spec in date_fields.items():
        if spec.required:
            continue
        unreadable = db.execute(f"""
            SELECT trim(raw."{field}"), count(*) FROM raw {field_sql[field].join} WHERE {field_sql[field].unreadable}
            GROUP BY 1 ORDER BY 1
        """).fetchall()
        if len(unreadable) <= MOST_PLACEHOLDERS and not spec.secret:
            placeholders += [text for text, rows in unreadable if rows > 1]
    advice = f"If that stands for no date, set {issues.section}.no_date to [{listing(placeholders)}]."
    return {f'"{text}" is not a date': advice for text in placeholders}


def _screening_sql(
    field_sql: dict[str, FieldSql], request: Request, sources: list[Source], checks: Sequence[Check]
) -> str:
    """Return the query for `typed`.

    Its column `problem` gives the first reason to set the row aside, and `slip` the first reason to set one value aside.
    """
    values = []
    problem_cases = ["WHEN flaw <> '' THEN flaw"]
    slip_cases = ["WHEN false THEN ''"]  # A CASE needs at least one branch.
    for field, spec in request.fields.items():
        if field not in field_sql:
            values.append(f'NULL::{SQL_TYPES.get(spec.kind, "DOUBLE")} AS "{field}"')
            continue
        headers = request.wanted[field] or (field,)
        column = f"column {listing([headers[0]])}"
        reason = _unreadable_reason_sql(field, spec, column)
        values.append(f'{field_sql[field].value} AS "{field}"')
        values.append(f"CASE WHEN {field_sql[field].unreadable} THEN {reason} END AS unread_{field}")
        unreadable_case = f"WHEN unread_{field} IS NOT NULL THEN unread_{field}"
        if spec.required or spec.vital:
            problem_cases.append(unreadable_case)
        else:
            slip_cases.append(unreadable_case)
        if spec.required:
            excused = [file for file, source in enumerate(sources) if spec.may_lack and field not in source.headers]
            is_empty = sql_literal(f"{column} is empty")
            problem_cases.append(f'WHEN "{field}" IS NULL AND file NOT IN {file_list_sql(excused)} THEN {is_empty}')

    outputs = {field: f'"{field}"' for field in request.fields}
    for check in checks:
        failing_case = f"WHEN {check.condition} THEN {sql_literal(check.reason)}"
        if check.blanks:
            slip_cases.append(failing_case)
            outputs[check.blanks] = f"IF({check.condition}, NULL, {outputs[check.blanks]})"
        else:
            problem_cases.append(failing_case)
    output_columns = ", ".join(f'{value} AS "{field}"' for field, value in outputs.items())
    joins = " ".join(sql.join for sql in field_sql.values())
    return f"""
        SELECT file, "row", {output_columns},
            CASE {" ".join(problem_cases)} END AS problem, CASE {" ".join(slip_cases)} END AS slip
        FROM (SELECT raw.file, raw."row", raw.flaw, {", ".join(values)} FROM raw {joins})
    """


def _unreadable_reason_sql(field: str, spec: Field, column: str) -> str:
    """Return SQL for a reason such as 'column "Start": "soon" is not a date'. Pay and secret values are not quoted."""
    kind = KINDS_IN_WORDS.get(spec.kind, "number")
    prefix = sql_literal(f"{column}: ")
    shown = "'the value'" if spec.secret or spec.kind == "money" else f"""'"' || left(raw."{field}", 40) || '"'"""
    fault = f"""IF(regexp_full_match(trim(raw."{field}"), '{ERROR}'), ' {IS_ERROR}', ' is not a {kind}')"""
    return f"{prefix} || {shown} || {fault}"


def _record_problems(
    db: DuckDBPyConnection, wanted: Mapping[str, tuple[str, ...]], fields: Mapping[str, Field], issues: Issues
) -> None:
    """List the faulty rows as issues.

    Blank rows are only counted, totals and vacant posts are ignored, and the rest are set aside.
    """

    def concatenated(names: list[str]) -> str:
        return "trim(concat(" + ", ".join(f'raw."{name}"' for name in names) + "))"

    if not db.execute("FROM typed WHERE problem IS NOT NULL OR slip IS NOT NULL LIMIT 1").fetchall():
        return
    keys = [field for field in wanted if fields[field].kind in SQL_TYPES]
    labelled_total = " OR ".join(
        f"""regexp_full_match(coalesce(raw."{field}", ''), {sql_literal(TOTAL)})""" for field in keys
    )
    identifiers = [field for field in wanted if fields[field].kind == "identifier"]
    vacant = f"regexp_full_match({concatenated(identifiers)}, {sql_literal(VACANT)})" if identifiers else "false"
    db.execute(f"""
        CREATE OR REPLACE TEMP TABLE faulty AS
        SELECT file, "row", problem, {concatenated(list(wanted))} = '' AS blank, {vacant} AS vacant,
            {labelled_total} OR ({concatenated(keys)} = '' AND "row" > last_row - {LAST_ROWS}) AS total
        FROM (SELECT file, "row", problem FROM typed WHERE problem IS NOT NULL)
        JOIN raw USING (file, "row") JOIN (SELECT file, max("row") AS last_row FROM raw GROUP BY file) USING (file)
    """)
    issues.add("FROM faulty WHERE total AND NOT blank", f"'{IGNORED}'", "'looks like a total'")
    issues.add("FROM faulty WHERE vacant AND NOT total", f"'{IGNORED}'", "'is a vacant post, not a person'")
    [(blank_rows,)] = db.execute("SELECT count(*) FROM faulty WHERE blank").fetchall()
    issues.count(IGNORED, "is blank", blank_rows)
    issues.add("FROM faulty WHERE NOT (total OR blank OR vacant)", f"'{SET_ASIDE}'", "problem")
    issues.add("FROM typed WHERE problem IS NULL AND slip IS NOT NULL", f"'{BLANKED}'", "slip")
