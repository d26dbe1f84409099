"""Starts and exits that the records date after their last date: signed offers, notices and the ends of contracts."""

import pandas as pd
from duckdb import DuckDBPyConnection

from data.inputs.people.panel import with_whole
from data.settings.inputs import People

NEVER = "DATE '9999-01-01'"
# Each gives `person`, `grade`, `segment`, `salary`, and the first and last day of a job that has not ended by the last date.
JOBS = {
    "snapshots": """SELECT person, grade, segment, salary, hired AS first_day, "left" AS last_day FROM meant
        WHERE date = $today AND coalesce("left" >= $today, NOT gone, true)""",
    "spells": """SELECT person, grade, segment, salary, first_day, last_day FROM spells
        WHERE coalesce(last_day >= $today, true)""",
}


def keep_known_moves(db: DuckDBPyConnection, people: People) -> None:
    """Fill `private.known_moves`. Someone has left once none of their jobs goes on."""
    [(today,)] = db.execute("SELECT max(date) FROM private.people").fetchall()
    contract_end = "contract_end" if people.columns.contract_end else "NULL::DATE"
    db.execute(
        f"""
        CREATE OR REPLACE TABLE private.known_moves AS
        WITH jobs AS MATERIALIZED ({JOBS["snapshots" if people.shape == "snapshots" else "spells"]}),
        in_post AS MATERIALIZED (SELECT person, grade, segment, salary FROM private.people WHERE date = $today),
        ends AS (
            SELECT person, last_day FROM jobs ending WHERE NOT EXISTS (
                FROM jobs WHERE person = ending.person AND coalesce(first_day <= ending.last_day + 1, true)
                    AND coalesce(last_day, {NEVER}) > ending.last_day
            )
            UNION ALL
            SELECT person, max(coalesce({contract_end}, {NEVER})) FROM (
                FROM typed WHERE {bool(people.columns.contract_end)} AND problem IS NULL
                    {"AND date = $today" if people.shape == "snapshots" else ""}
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
    return with_whole(
        db,
        """SELECT label AS segment, date, grade, count(*) FILTER (starts) AS starters, count(*) FILTER (NOT starts) AS leavers,
            count(salary) FILTER (starts) AS starters_paid, count(salary) FILTER (NOT starts) AS leavers_paid,
            coalesce(sum(salary::DECIMAL(18, 2)) FILTER (starts), 0) AS starters_pay,
            coalesce(sum(salary::DECIMAL(18, 2)) FILTER (NOT starts), 0) AS leavers_pay
        FROM private.known_moves JOIN private.segments ON code IS NOT DISTINCT FROM known_moves.segment GROUP BY ALL""",
        ["segment", "date", "grade"],
    )
