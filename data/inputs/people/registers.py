"""Payroll registers, which list who was paid in each pay run rather than who was in post on a day."""

from duckdb import DuckDBPyConnection

from data.inputs.people.shapes import run_script
from data.inputs.reading.issues import IGNORED, MERGED, Issues
from data.settings.inputs import People

LONGEST_GAP = 100  # days between two payments, beyond which someone has left and come back
PART_PAY = 0.5  # of someone's usual pay, below which a last payment is for a period that they did not finish
FEWEST_SIGNS = 2


def as_snapshots(db: DuckDBPyConnection, issues: Issues) -> None:
    """Replace the view `meant` by one with a row for each person in post at each regular pay run, at their usual pay."""
    db.execute(f"SET VARIABLE longest_gap = {LONGEST_GAP}; SET VARIABLE part_pay = {PART_PAY}")
    run_script(db, "register.sql")
    [(rows, payments, last, missed)] = db.execute("""
        SELECT (SELECT count(*) FROM register), count(*), count(*) FILTER (is_final),
            (SELECT count(*) FROM meant) - count(*) FILTER (NOT is_final)
        FROM payments
    """).fetchall()
    issues.count(MERGED, "added to the same person's pay in the same run", rows - payments)
    issues.count(IGNORED, "a last payment to someone who had already left", last)
    if missed:
        issues.note(
            issues.label, f"people who missed {missed:,} pay runs between two payments count as in post throughout"
        )


def warn_of_register(db: DuckDBPyConnection, people: People, issues: Issues) -> None:
    """For snapshots. The sign is someone who is missing, comes back once for an odd amount, and is never seen again."""
    if people.payroll_register or not people.columns.salary:
        return
    [(longest,)] = db.execute("""
        SELECT max(gap)
        FROM (SELECT date - lag(date) OVER (ORDER BY date) AS gap FROM (SELECT DISTINCT date FROM private.people))
    """).fetchall()
    if not longest or longest > LONGEST_GAP / 2:
        return
    [(signs,)] = db.execute(f"""
        WITH steps AS (SELECT date, rank() OVER (ORDER BY date) AS step FROM (SELECT DISTINCT date FROM private.people)),
        broken AS (
            SELECT person FROM private.people JOIN steps USING (date) GROUP BY 1 HAVING count(*) <= max(step) - min(step)
        ), careers AS (
            SELECT list(step ORDER BY step DESC) AS steps, arg_max_null(salary, step) / median(salary) AS last_pay
            FROM private.people SEMI JOIN broken USING (person) JOIN steps USING (date) GROUP BY person
        )
        SELECT count(*) FROM careers WHERE steps[1] > steps[2] + 1 AND last_pay NOT BETWEEN {PART_PAY} AND 1 / {PART_PAY}
    """).fetchall()
    if signs >= FEWEST_SIGNS:
        issues.warn(
            f"{signs:,} of the people come back once after a gap, for an unusual amount, and each counts as a return and a "
            "second exit. If the files list who was paid, and those are last payments, set people.payroll_register to true.",
            "rows_agree",
        )
