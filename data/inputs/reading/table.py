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
from data.inputs.reading.sheets import quoted
from data.inputs.reading.values import Typed, label_column, number_column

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
LAST_ROWS = 3  # where a total without a label is looked for


@dataclass(frozen=True)
class Check:
    """Something that cannot be right. It sets the row aside, or with `blanks` only that field's value."""

    condition: str
    reason: str
    blanks: str | None = None
    advice: str = ""  # for when it stops the run


def read_table(db: DuckDBPyConnection, request: Request, issues: Issues, checks: Sequence[Check] = ()) -> list[Source]:
    """Read, type and screen the rows. Fields that are not wanted come out NULL."""
    settings, wanted, fields = request.settings, request.wanted, request.fields
    sources = load_text(db, request, issues)
    dates = {field: fields[field] for field in wanted if fields[field].kind.endswith("date")}
    typed = date_columns(db, dates, sources, request, issues)
    for field, spec in fields.items():
        if field not in wanted:
            db.execute(f"CREATE OR REPLACE TEMP TABLE {field}_labels (code INTEGER, key VARCHAR, label VARCHAR)")
        elif spec.kind in ("identifier", "text"):
            typed[field] = label_column(db, field, spec)
            if spec.kind == "identifier":
                nobody = quoted("|".join(f"({words})" for words in (TOTAL, VACANT, UNKNOWN)))
                db.execute(f"DELETE FROM {field}_lookup WHERE regexp_full_match(text, {nobody})")
        elif field not in dates:
            typed[field] = number_column(db, field, spec, sources, settings, issues)
    db.execute(f"CREATE OR REPLACE TEMP TABLE typed AS {_screened(typed, request, sources, checks)}")
    _record_problems(db, wanted, fields, issues)
    advice = {check.reason: check.advice for check in checks if check.advice} | _placeholders(db, dates, typed, issues)
    db.execute("DROP VIEW raw; DROP TABLE cells")
    issues.stop_if_many(
        settings.max_bad_share, advice | {IS_ERROR: "Mend the formulas in those cells, and export again."}
    )
    for reason, cure in ((check.reason, check.advice) for check in checks if check.advice):
        [(rows,)] = db.execute("SELECT count(*) FROM issues WHERE reason = ?", [reason]).fetchall()
        if rows > ALWAYS_TOLERATED:
            issues.warn(f"In {rows_of(rows)}, which are set aside, {reason}. {cure}", "rows_agree")
    [(errors,)] = db.execute("SELECT count(*) FROM issues WHERE contains(reason, ?)", [IS_ERROR]).fetchall()
    if errors:
        issues.warn(f"Spreadsheet errors such as #REF! were set aside in {rows_of(errors)}. Mend those formulas.")
    if not db.execute("FROM typed WHERE problem IS NULL LIMIT 1").fetchall():
        raise InputError(f"{listing(source.name for source in sources)}: no rows under the header. Export them again.")
    return sources


def _placeholders(
    db: DuckDBPyConnection, dates: Mapping[str, Field], typed: dict[str, Typed], issues: Issues
) -> dict[str, str]:
    """Advice for where one or two values account for every unreadable date of a column that may be empty."""
    if not db.execute("FROM issues WHERE contains(reason, 'is not a date') LIMIT 1").fetchall():
        return {}
    found = []
    for field in (field for field, spec in dates.items() if not spec.required):
        unread = db.execute(f"""
            SELECT trim(raw."{field}"), count(*) FROM raw {typed[field].join} WHERE {typed[field].unreadable}
            GROUP BY 1 ORDER BY 1
        """).fetchall()
        if len(unread) <= MOST_PLACEHOLDERS and not dates[field].secret:
            found += [text for text, rows in unread if rows > 1]
    advice = f"If that stands for no date, set {issues.section}.no_date to [{listing(found)}]."
    return {f'"{text}" is not a date': advice for text in found}


def _screened(typed: dict[str, Typed], request: Request, sources: list[Source], checks: Sequence[Check]) -> str:
    wanted, fields = request.wanted, request.fields
    values, problems, slips = [], ["WHEN flaw <> '' THEN flaw"], ["WHEN false THEN ''"]
    for field, spec in fields.items():
        if field not in typed:
            values.append(f'NULL::{SQL_TYPES.get(spec.kind, "DOUBLE")} AS "{field}"')
            continue
        header = (wanted[field] or (field,))[0]
        kind = KINDS_IN_WORDS.get(spec.kind, "number")
        shown = "'the value'" if spec.secret or spec.kind == "money" else f"""'"' || left(raw."{field}", 40) || '"'"""
        fault = f"""IF(regexp_full_match(trim(raw."{field}"), '{ERROR}'), ' {IS_ERROR}', ' is not a {kind}')"""
        unread = f"{quoted(f'column {listing([header])}: ')} || {shown} || {fault}"
        values += [
            f'{typed[field].value} AS "{field}"',
            f"CASE WHEN {typed[field].unreadable} THEN {unread} END AS unread_{field}",
        ]
        (problems if spec.required or spec.vital else slips).append(
            f"WHEN unread_{field} IS NOT NULL THEN unread_{field}"
        )
        if spec.required:
            excused = [-1, *(n for n, source in enumerate(sources) if spec.may_lack and field not in source.headers)]
            problems.append(
                f'WHEN "{field}" IS NULL AND file NOT IN {excused} THEN {quoted(f"column {listing([header])} is empty")}'
            )
    outputs = {field: f'"{field}"' for field in fields}
    for check in checks:
        (slips if check.blanks else problems).append(f"WHEN {check.condition} THEN {quoted(check.reason)}")
        if check.blanks:
            outputs[check.blanks] = f"IF({check.condition}, NULL, {outputs[check.blanks]})"
    return f"""
        SELECT file, "row", {", ".join(f'{value} AS "{field}"' for field, value in outputs.items())},
            CASE {" ".join(problems)} END AS problem, CASE {" ".join(slips)} END AS slip
        FROM (SELECT raw.file, raw."row", raw.flaw, {", ".join(values)} FROM raw {" ".join(t.join for t in typed.values())})
    """


def _record_problems(
    db: DuckDBPyConnection, wanted: Mapping[str, tuple[str, ...]], fields: Mapping[str, Field], issues: Issues
) -> None:
    """Blank rows are only counted, totals and vacant posts get a remark, and all else is a problem."""

    def joined(names: list[str]) -> str:
        return "trim(concat(" + ", ".join(f'raw."{name}"' for name in names) + "))"

    if not db.execute("FROM typed WHERE problem IS NOT NULL OR slip IS NOT NULL LIMIT 1").fetchall():
        return
    keys = [field for field in wanted if fields[field].kind in SQL_TYPES]
    labelled = " OR ".join(f"""regexp_full_match(coalesce(raw."{field}", ''), {quoted(TOTAL)})""" for field in keys)
    identifiers = [field for field in wanted if fields[field].kind == "identifier"]
    vacant = f"regexp_full_match({joined(identifiers)}, {quoted(VACANT)})" if identifiers else "false"
    db.execute(f"""
        CREATE OR REPLACE TEMP TABLE faulty AS
        SELECT file, "row", problem, {joined(list(wanted))} = '' AS blank, {vacant} AS vacant,
            {labelled} OR ({joined(keys)} = '' AND "row" > last_row - {LAST_ROWS}) AS total
        FROM (SELECT file, "row", problem FROM typed WHERE problem IS NOT NULL)
        JOIN raw USING (file, "row") JOIN (SELECT file, max("row") AS last_row FROM raw GROUP BY file) USING (file)
    """)
    issues.add("FROM faulty WHERE total AND NOT blank", f"'{IGNORED}'", "'looks like a total'")
    issues.add("FROM faulty WHERE vacant AND NOT total", f"'{IGNORED}'", "'is a vacant post, not a person'")
    issues.count(IGNORED, "is blank", db.execute("SELECT count(*) FROM faulty WHERE blank").fetchall()[0][0])
    issues.add("FROM faulty WHERE NOT (total OR blank OR vacant)", f"'{SET_ASIDE}'", "problem")
    issues.add("FROM typed WHERE problem IS NULL AND slip IS NOT NULL", f"'{BLANKED}'", "slip")
