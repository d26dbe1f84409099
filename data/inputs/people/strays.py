"""Values that would bend a plan: stray cells, and output that is recorded for another length of time than a period."""

from duckdb import DuckDBPyConnection

from data.inputs.reading.issues import WARNING, Issues
from data.periods import MONTHS
from data.settings import Settings

SELDOM = 0.2  # of the best-measured grade's share of rows with output, below which a grade's output is a stray
FAR, ABSURD = 10, 100  # times what is usual for the grade, and for the person; or for the grade, in someone's only row
SPANS = {1: "month", 3: "quarter", 6: "half-year", 12: "year"}


def set_strays_aside(db: DuckDBPyConnection, settings: Settings, issues: Issues) -> None:
    """Blank them in `private.people`, with a warning."""
    columns, files = settings.people.columns, settings.people.label
    if columns.output:
        shares = db.execute(
            "SELECT grade, count(*) FILTER (output > 0) AS rows, rows / count(*) FROM private.people GROUP BY 1 ORDER BY 1"
        ).fetchall()
        for grade, rows, share in shares:
            if 0 < share < SELDOM * max(each[2] for each in shares):
                db.execute("UPDATE private.people SET output = NULL WHERE grade = ?", [grade])
                issues.note(
                    files,
                    f"{settings.grade_names[grade]} has output in only {rows:,} of its rows, so it is taken to have none",
                )
    for field in ("salary", "output"):
        if (headers := getattr(columns, field)) and (count := _blank_spikes(db, field)):
            values = f'{count:,} value{"s" if count > 1 else ""} of "{headers[0]}"'
            reason = f"{values} stood far above both the grade and the person's other rows"
            issues.note(files, f"{reason}, and will not be used. Correct the export if they are real.", WARNING)


def define_believable_pay(db: DuckDBPyConnection) -> None:
    """Define `believable_pay(person, grade, salary)` for rows that may not be in the panel. It is NULL for a stray."""
    db.execute(f"""
        SET VARIABLE far_above = (
            SELECT map(list(grade), list({FAR} * usual))
            FROM (SELECT grade, exp(avg(ln(salary))) AS usual FROM private.people WHERE salary > 0 GROUP BY 1)
        );
        CREATE OR REPLACE TEMP TABLE kept_high_pay AS
        SELECT DISTINCT person FROM private.people WHERE salary > getvariable('far_above')[grade];
        CREATE OR REPLACE TEMP MACRO believable_pay(who, rank, amount) AS
            IF(amount > getvariable('far_above')[rank] AND who NOT IN (FROM kept_high_pay), NULL, amount)
    """)


def output_by_period(db: DuckDBPyConnection, settings: Settings, issues: Issues) -> None:
    """A snapshot's output is for the time since the snapshot before, unless the settings say otherwise."""
    people, months = settings.people, MONTHS[settings.period]
    if people.output_per:
        covered = MONTHS[people.output_per]
    elif people.shape == "snapshots" and people.columns.output:
        [(days,)] = db.execute(
            "SELECT median(gap) FROM (SELECT date - lag(date) OVER (ORDER BY date) AS gap "
            "FROM (SELECT DISTINCT date FROM private.people))"
        ).fetchall()
        covered = min(SPANS, key=lambda span: abs(days / 30.4 / span - 1)) if days else months
        if covered != months:
            remark = f"output is taken to be for the {SPANS[covered]} between snapshots, and converted to a {settings.period}"
            issues.note(people.label, f"{remark}; set people.output_per if it is not")
    else:
        covered = months
    if covered != months:
        db.execute("UPDATE private.people SET output = output * ?", [months / covered])


def _blank_spikes(db: DuckDBPyConnection, field: str) -> int:
    db.execute(f"""
        CREATE OR REPLACE TEMP TABLE high AS
        SELECT person, date, {field} AS value, usual FROM private.people
        JOIN (SELECT grade, exp(avg(ln({field}))) AS usual FROM private.people WHERE {field} > 0 GROUP BY 1) USING (grade)
        WHERE {field} > {FAR} * usual
    """)
    if not db.execute("FROM high LIMIT 1").fetchall():
        return 0
    [(count,)] = db.execute(f"""
        UPDATE private.people SET {field} = NULL FROM (
            SELECT high.person, high.date FROM high
            LEFT JOIN private.people other ON other.person = high.person AND other.date <> high.date
            GROUP BY high.person, high.date, value, usual
            HAVING coalesce(value > {FAR} * max(other.{field}), value > {ABSURD} * usual)
        ) spikes WHERE people.person = spikes.person AND people.date = spikes.date
    """).fetchall()
    return int(count)
