"""Payroll registers, which list who was paid in each pay run rather than who was in post on a day."""

from duckdb import DuckDBPyConnection

from data.inputs.people.scripts import run_script
from data.inputs.reading.issues import IGNORED, MERGED, Issues
from data.settings.inputs import People

LONGEST_GAP = 100  # With more days than this between two payments, someone has left and come back.
# These are shares of someone's usual pay.
PART_PAY = 0.5
NEARLY_FULL_PAY = 0.9
# Snapshots are taken for a register if last payments show in this many people, and in these shares of leavers and of everyone.
FEWEST_SIGNS = 2
SHARE_OF_LEAVERS = 0.4
SHARE_OF_EVERYONE = 0.005


def as_snapshots(db: DuckDBPyConnection, issues: Issues) -> None:
    """Replace the view `meant` by one with a row for each person in post at each regular pay run, at their usual pay."""
    db.execute(f"""
        SET VARIABLE longest_gap = {LONGEST_GAP};
        SET VARIABLE part_pay = {PART_PAY};
        SET VARIABLE nearly_full_pay = {NEARLY_FULL_PAY}
    """)
    run_script(db, "register.sql")
    [(rows, payments, final_payments, missed_runs)] = db.execute("""
        SELECT (SELECT count(*) FROM register), count(*), count(*) FILTER (is_final),
            (SELECT count(*) FROM meant) - count(*) FILTER (NOT is_final)
        FROM payments
    """).fetchall()
    issues.count(MERGED, "added to the same person's pay in the same run", rows - payments)
    issues.count(IGNORED, "a last payment to someone who had already left", final_payments)
    if missed_runs:
        issues.note(
            issues.label, f"people who missed {missed_runs:,} pay runs between two payments count as in post throughout"
        )


def warn_of_register(db: DuckDBPyConnection, people: People, issues: Issues) -> None:
    """Warn of snapshots that seem to be a payroll register.

    The sign is in people's last rows: they come after a gap, or their pay is for part of the period.
    """
    if people.payroll_register or not people.columns.salary:
        return
    [(everyone, leavers, after_a_gap, part_paid)] = db.execute(f"""
        WITH steps AS (SELECT date, rank() OVER (ORDER BY date) AS step FROM (SELECT DISTINCT date FROM private.people)),
        careers AS (
            SELECT max({{'step': step, 'pay': salary / coalesce(nullif(fte, 0), 1)}}, 2) AS last_two
            FROM private.people JOIN steps USING (date) GROUP BY person HAVING count(*) > 1
        ), endings AS (
            SELECT last_two[1].step < (SELECT max(step) FROM steps) AS has_left, last_two[1].step - last_two[2].step AS gap,
                last_two[1].pay / last_two[2].pay AS of_usual
            FROM careers
        )
        SELECT count(*), count(*) FILTER (has_left),
            count(*) FILTER (gap > 1 AND of_usual NOT BETWEEN {PART_PAY} AND 1 / {PART_PAY}),
            count(*) FILTER (has_left AND of_usual < {NEARLY_FULL_PAY})
        FROM endings
    """).fetchall()
    signs = max(after_a_gap, part_paid)
    if signs >= max(FEWEST_SIGNS, SHARE_OF_LEAVERS * leavers, SHARE_OF_EVERYONE * everyone):
        issues.warn(
            f"The last pay of {signs:,} of the people comes after a gap, or is for part of a period, and "
            "they count as in post on that date. If the files list who was paid, set people.payroll_register to true.",
            "rows_agree",
        )
