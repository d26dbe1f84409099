"""People on long leave, who hold a post and give no work."""

import pandas as pd
from duckdb import DuckDBPyConnection

from data.inputs.people.meanings import meaning_sql
from data.inputs.people.statuses import Status
from data.settings.inputs import People


def keep_leave(db: DuckDBPyConnection, people: People, statuses: dict[str, Status]) -> None:
    """Fill `private.leave`. For everyone who is ever on leave, it says whether they are on leave from each of their dates."""
    on_leave = meaning_sql(db, "status", lambda word: word in statuses and statuses[word].on_leave, "BOOLEAN")
    if people.shape == "roster":  # A roster has only today's status.
        since = "DATE '0001-01-01'"
        status_applies = 'coalesce("left" > current_date, true)'
    else:
        since = "date"
        status_applies = "true"
    db.execute(f"""
        CREATE OR REPLACE TABLE private.leave AS
        SELECT person, {since} AS since, bool_and(coalesce({on_leave}, false)) AS on_leave FROM typed
        WHERE problem IS NULL AND {status_applies} AND person IN (SELECT person FROM typed WHERE {on_leave}) GROUP BY 1, 2
    """)


def leave_by_grade(db: DuckDBPyConnection, people: People) -> pd.DataFrame:
    """Return `work.leave`, counted over the dates of the last year, or for a roster on its last date alone."""
    span = "1 DAY" if people.shape == "roster" else "1 YEAR"
    return db.execute(f"""
        SELECT grade, count(*) AS records, count(*) FILTER (on_leave) AS on_leave,
            count(*) FILTER (on_leave AND output IS NULL) AS unmeasured
        FROM (FROM private.people WHERE date > (SELECT max(date) - INTERVAL {span} FROM private.people)) AS recent
        ASOF LEFT JOIN private.leave ON leave.person = recent.person AND date >= since
        GROUP BY grade ORDER BY grade
    """).df()
