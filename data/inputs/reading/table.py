"""Reading one input, of any number of files, into the temporary table `typed`.

`typed` has `file`, `row`, a column for each field and `problem`, which is NULL on the rows that can be used. Text fields
hold codes; `<field>_labels` gives their spelling.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from data.errors import InputError, listing
from data.inputs.reading.columns import Field, Request, Source, load_text
from data.inputs.reading.issues import BLANKED, IGNORED, SET_ASIDE, Issues
from data.inputs.reading.sheets import quoted
from data.inputs.reading.values import Typed, date_columns, label_column, number_column

TOTAL = r"(?i)\s*((grand |sub-? ?)?(totals?|totaal|totale|sum|summe|gesamt\w*)\b.*|.* total:?|end of report.*)\s*"
SQL_TYPES = {"identifier": "INTEGER", "text": "INTEGER", "date": "DATE", "start date": "DATE"}
LAST_ROWS = 3  # where a total without a label is looked for


@dataclass(frozen=True)
class Check:
    """Something that cannot be right. It sets the row aside, or with `blanks` only that field's value."""

    condition: str
    reason: str
    blanks: str | None = None


def read_table(db: DuckDBPyConnection, request: Request, issues: Issues, checks: Sequence[Check] = ()) -> list[Source]:
    """Read, type and screen the rows. Fields that are not wanted come out NULL."""
    settings, wanted, fields = request.settings, request.wanted, request.fields
    sources = load_text(db, request, issues)
    dates = {field: fields[field] for field in wanted if fields[field].kind.endswith("date")}
    typed = date_columns(db, dates, sources, settings, issues)
    for field, spec in fields.items():
        if field not in wanted:
            db.execute(f"CREATE OR REPLACE TEMP TABLE {field}_labels (code INTEGER, key VARCHAR, label VARCHAR)")
        elif spec.kind in ("identifier", "text"):
            typed[field] = label_column(db, field)
            if spec.kind == "identifier":
                db.execute(f"DELETE FROM {field}_lookup WHERE regexp_full_match(text, {quoted(TOTAL)})")
        elif field not in dates:
            typed[field] = number_column(db, field, spec, sources, settings, issues)
    db.execute(f"CREATE OR REPLACE TEMP TABLE typed AS {_screened(typed, wanted, fields, checks)}")
    _record_problems(db, wanted, fields, issues)
    db.execute("DROP VIEW raw; DROP TABLE cells")
    issues.stop_if_many(settings.max_bad_share)
    if not db.execute("FROM typed WHERE problem IS NULL LIMIT 1").fetchall():
        raise InputError(f"{listing(source.name for source in sources)}: no rows under the header. Export them again.")
    return sources


def _screened(
    typed: dict[str, Typed], wanted: Mapping[str, tuple[str, ...]], fields: Mapping[str, Field], checks: Sequence[Check]
) -> str:
    values, problems, slips = [], ["WHEN flaw <> '' THEN flaw"], ["WHEN false THEN ''"]
    for field, spec in fields.items():
        if field not in typed:
            values.append(f'NULL::{SQL_TYPES.get(spec.kind, "DOUBLE")} AS "{field}"')
            continue
        header, kind = (wanted[field] or (field,))[0], "date" if spec.kind.endswith("date") else "number"
        shown = "'the value'" if spec.secret or spec.kind == "money" else f"""'"' || left(raw."{field}", 40) || '"'"""
        unread = f"{quoted(f'column {listing([header])}: ')} || {shown} || ' is not a {kind}'"
        values += [
            f'{typed[field].value} AS "{field}"',
            f"CASE WHEN {typed[field].unreadable} THEN {unread} END AS unread_{field}",
        ]
        (problems if spec.required or spec.vital else slips).append(
            f"WHEN unread_{field} IS NOT NULL THEN unread_{field}"
        )
        if spec.required:
            problems.append(f'WHEN "{field}" IS NULL THEN {quoted(f"column {listing([header])} is empty")}')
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
    """Blank rows go silently, totals with a remark, and all else as a problem."""

    def joined(names: list[str]) -> str:
        return "trim(concat(" + ", ".join(f'raw."{name}"' for name in names) + "))"

    if not db.execute("FROM typed WHERE problem IS NOT NULL OR slip IS NOT NULL LIMIT 1").fetchall():
        return
    keys = [field for field in wanted if fields[field].kind in SQL_TYPES]
    labelled = " OR ".join(f"""regexp_full_match(coalesce(raw."{field}", ''), {quoted(TOTAL)})""" for field in keys)
    db.execute(f"""
        CREATE OR REPLACE TEMP TABLE faulty AS
        SELECT file, "row", problem, {joined(list(wanted))} = '' AS blank,
            {labelled} OR ({joined(keys)} = '' AND "row" > last_row - {LAST_ROWS}) AS total
        FROM (SELECT file, "row", problem FROM typed WHERE problem IS NOT NULL)
        JOIN raw USING (file, "row") JOIN (SELECT file, max("row") AS last_row FROM raw GROUP BY file) USING (file)
    """)
    issues.add("FROM faulty WHERE total AND NOT blank", f"'{IGNORED}'", "'looks like a total'")
    issues.add("FROM faulty WHERE NOT total AND NOT blank", f"'{SET_ASIDE}'", "problem")
    issues.add("FROM typed WHERE problem IS NULL AND slip IS NOT NULL", f"'{BLANKED}'", "slip")
