"""Starts and exits that the records date after their last date: signed offers, notices and the ends of contracts."""

import pandas as pd
from duckdb import DuckDBPyConnection

from data.inputs.people.panel import with_whole
from data.settings.inputs import People

NEVER = "DATE '9999-01-01'"
# These two queries give the jobs that have not ended by the last date, for snapshots and for the other shapes.
SNAPSHOT_JOBS = """SELECT person, grade, segment, salary, hired AS first_day, "left" AS last_day FROM meant
    WHERE date = $today AND coalesce("left" >= $today, NOT gone, true)"""
SPELL_JOBS = """SELECT person, grade, segment, salary, first_day, last_day FROM spells
    WHERE coalesce(last_day >= $today, true)"""


def keep_known_moves(db: DuckDBPyConnection, people: People) -> None:
    """Fill `private.known_moves` with each person's settled start or exit.

    Someone leaves when none of their jobs goes on, or when their contract ends, whichever comes first.
    """
    [(today,)] = db.execute("SELECT max(date) FROM private.people").fetchall()
    has_contract_ends = bool(people.columns.contract_end)
    contract_end = "contract_end" if has_contract_ends else "NULL::DATE"
    open_jobs = SNAPSHOT_JOBS if people.shape == "snapshots" else SPELL_JOBS
    in_last_snapshot = "AND date = $today" if people.shape == "snapshots" else ""
    db.execute(
        f"""
        CREATE OR REPLACE TABLE private.known_moves AS
        WITH jobs AS MATERIALIZED ({open_jobs}),
        in_post AS MATERIALIZED (SELECT person, grade, segment, salary FROM private.people WHERE date = $today),
        ends AS (
            SELECT person, last_day FROM jobs ending WHERE NOT EXISTS (
                FROM jobs WHERE person = ending.person AND coalesce(first_day <= ending.last_day + 1, true)
                    AND coalesce(last_day, {NEVER}) > ending.last_day
            )
            UNION ALL
            SELECT person, max(coalesce({contract_end}, {NEVER})) FROM (
                FROM typed WHERE {has_contract_ends} AND problem IS NULL {in_last_snapshot}
                QUALIFY rank() OVER (PARTITION BY person ORDER BY date DESC, hired DESC) = 1
            ) GROUP BY person
        )
        SELECT person, grade, segment, salary, min(last_day) AS date, false AS starts FROM in_post JOIN ends USING (person)
        WHERE last_day >= $today AND last_day < {NEVER} GROUP BY ALL
        UNION ALL
        SELECT person, grade, segment, believable_pay(person, grade, salary), first_day, true
        FROM jobs ANTI JOIN in_post USING (person) WHERE first_day > $today
        QUALIFY row_number() OVER (PARTITION BY person ORDER BY first_day, grade DESC, salary DESC, segment) = 1
        """,
        {"today": today},
    )


def known_moves(db: DuckDBPyConnection) -> pd.DataFrame:
    """Return the settled starters and leavers with their pay, by segment, date and grade."""
    return with_whole(
        db,
        """SELECT label AS segment, date, grade, count(*) FILTER (starts) AS starters, count(*) FILTER (NOT starts) AS leavers,
            count(salary) FILTER (starts) AS starters_paid, count(salary) FILTER (NOT starts) AS leavers_paid,
            coalesce(sum(salary::DECIMAL(18, 2)) FILTER (starts), 0) AS starters_pay,
            coalesce(sum(salary::DECIMAL(18, 2)) FILTER (NOT starts), 0) AS leavers_pay
        FROM private.known_moves JOIN private.segments ON code IS NOT DISTINCT FROM known_moves.segment GROUP BY ALL""",
        ["segment", "date", "grade"],
    )
