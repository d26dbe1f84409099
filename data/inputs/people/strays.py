"""Values that would bend a plan: stray cells, and output that is recorded for another length of time than a period."""

from duckdb import DuckDBPyConnection

from data.inputs.reading.issues import WARNING, Issues
from data.periods import MONTHS
from data.settings import Settings

SELDOM = (
    0.2  # A grade's output is a stray if its share of rows with output is below this part of the best grade's share.
)
FAR = 10  # A value is a stray if it is over this many times both what is usual for the grade and the person's other values.
ABSURD = 100  # Someone's only value is a stray if it is over this many times what is usual for the grade.
SPANS = {1: "month", 3: "quarter", 6: "half-year", 12: "year"}  # The keys are months.


def set_strays_aside(db: DuckDBPyConnection, settings: Settings, issues: Issues) -> None:
    """Blank stray values of pay and output in `private.people`, and say so."""
    columns = settings.people.columns
    if columns.output:
        _blank_seldom_measured_grades(db, settings, issues)
    for field, headers in (("salary", columns.salary), ("output", columns.output)):
        if not headers:
            continue
        count = _blank_spikes(db, field)
        if count:
            noun = "values" if count > 1 else "value"
            reason = f'{count:,} {noun} of "{headers[0]}" stood far above both the grade and the person\'s other rows'
            issues.note(
                settings.people.label, f"{reason}, and will not be used. Correct the export if they are real.", WARNING
            )


def _blank_seldom_measured_grades(db: DuckDBPyConnection, settings: Settings, issues: Issues) -> None:
    shares = db.execute(
        "SELECT grade, count(*) FILTER (output > 0) AS rows, rows / count(*) FROM private.people GROUP BY 1 ORDER BY 1"
    ).fetchall()
    best_share = max((share for _, _, share in shares), default=0)
    for grade, rows, share in shares:
        if 0 < share < SELDOM * best_share:
            db.execute("UPDATE private.people SET output = NULL WHERE grade = ?", [grade])
            issues.note(
                settings.people.label,
                f"{settings.grade_names[grade]} has output in only {rows:,} of its rows, so it is taken to have none",
            )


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
    """Convert output to the amount for one period of the plan.

    A snapshot's output is taken to be for the time since the snapshot before, unless the settings say otherwise.
    """
    people = settings.people
    months = MONTHS[settings.period]
    if people.output_per:
        covered = MONTHS[people.output_per]
    elif people.shape == "snapshots" and people.columns.output:
        covered = _months_between_snapshots(db) or months
        if covered != months:
            remark = f"output is taken to be for the {SPANS[covered]} between snapshots, and converted to a {settings.period}"
            issues.note(people.label, f"{remark}; set people.output_per if it is not")
    else:
        covered = months
    if covered != months:
        db.execute("UPDATE private.people SET output = output * ?", [months / covered])


def _months_between_snapshots(db: DuckDBPyConnection) -> int | None:
    """Return the one of `SPANS` that is nearest to the median gap between snapshots, or None if there is no gap."""
    [(days,)] = db.execute(
        "SELECT median(gap) FROM (SELECT date - lag(date) OVER (ORDER BY date) AS gap "
        "FROM (SELECT DISTINCT date FROM private.people))"
    ).fetchall()
    if not days:
        return None
    return min(SPANS, key=lambda span: abs(days / 30.4 / span - 1))


def _blank_spikes(db: DuckDBPyConnection, field: str) -> int:
    """Blank the values that stand far above the grade's geometric mean and the person's other rows. Return how many."""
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
