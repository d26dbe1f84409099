"""Who was paid from which day to which, as far as the records tell."""

import pandas as pd
from duckdb import DuckDBPyConnection

from data.inputs.people.jobs import ONE_PERSONS_TIME
from data.inputs.people.meanings import DISMISSED
from data.inputs.people.scripts import run_script
from data.settings import ALL
from data.settings.inputs import People

# Each row of a snapshot stands for the time on either side of its date: up to the next date, and back to the one before.
AROUND_SNAPSHOTS = f"""
    SELECT segment, grade, salary, date AS recorded_on, date AS after, last_day AS until,
        next_grade = grade AND next_segment = segment AS same_job,
        false AS hired, next_grade IS NULL AS leaves, exit_kind = {DISMISSED} AS dismissed
    FROM private.panel LEFT JOIN private.last_days USING (person, date) WHERE length IS NOT NULL
    UNION ALL
    SELECT segment, grade, salary, date, IF(previous_grade IS NULL AND hired > previous_date, hired - 1, NULL), date,
        previous_grade = grade AND previous_segment = segment, previous_grade IS NULL, false, false
    FROM private.panel JOIN private.dates USING (date) WHERE previous_date IS NOT NULL
"""
# These are the stretches whose first and last days are both known.
DATED = """
    SELECT label AS segment, grade, salary, recorded_on, after, until, false AS same_job, hired, leaves, dismissed
    FROM private.paid_spells JOIN private.segments ON code IS NOT DISTINCT FROM paid_spells.segment
"""


def keep_paid_time(db: DuckDBPyConnection, people: People) -> None:
    """Fill `private.paid_spells` with the stretches whose first and last days are both known.

    For snapshots, also fill `private.last_days` with the day on which each leaver went.
    """
    db.execute(f"""
        SET VARIABLE dismissed = {DISMISSED};
        SET VARIABLE one_persons_time = {ONE_PERSONS_TIME};
        SET VARIABLE holds_latest_pay = {people.shape == "roster"};
        SET VARIABLE today = (SELECT max(date) FROM private.people)
    """)
    run_script(db, "paid_snapshots.sql" if people.shape == "snapshots" else "paid_spells.sql")


def paid_time(db: DuckDBPyConnection, people: People) -> pd.DataFrame:
    """People counted by segment, grade and stretch of time, with their pay a year. The whole organisation is a segment too.

    A stretch runs from the end of the day `after` to the end of the day `until`. In snapshots one of the two may be
    missing, as a change came on an unknown day between two dates; `same_job` says that only the pay can have changed.
    The pay is as it stood on `recorded_on`, or throughout where that is missing.
    """
    stretches = f"{AROUND_SNAPSHOTS} UNION ALL {DATED}" if people.shape == "snapshots" else DATED
    return db.execute(f"""
        WITH counted AS MATERIALIZED (
            SELECT segment, grade, recorded_on, after, until, coalesce(same_job, false) AS same_job,
                count(*) AS people, count(salary) AS paid, coalesce(sum(salary::DECIMAL(18, 2)), 0) AS pay,
                count(*) FILTER (hired) AS hires, count(*) FILTER (leaves) AS exits,
                count(*) FILTER (leaves AND dismissed) AS dismissals
            FROM ({stretches}) GROUP BY ALL
        )
        SELECT segment, grade, recorded_on, after, until, same_job,
            sum(COLUMNS('^(people|paid|pay|hires|exits|dismissals)$'))::DOUBLE AS '\\1'
        FROM (SELECT * REPLACE ('{ALL}' AS segment) FROM counted UNION ALL FROM counted WHERE segment <> '{ALL}')
        GROUP BY ALL ORDER BY ALL
    """).df()
