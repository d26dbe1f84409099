"""Summaries of the panel for the forecast of exits. Age leaves the private schema only here, and only as counts."""

import pandas as pd
from duckdb import DuckDBPyConnection

from data.inputs.people.meanings import DISMISSED
from data.inputs.people.panel import with_whole

# The middle of a band, in years: quarters at first, when the chance of leaving changes fastest, and then whole years.
SERVICE = "IF(years_served < 2, floor(4 * years_served) / 4 + 0.125, floor(years_served) + 0.5)"
AGE = "floor(years_old) + 0.5"


def exposure(db: DuckDBPyConnection) -> pd.DataFrame:
    """`work.exposure`."""
    query = f"""
        SELECT segment, date, grade, {SERVICE} AS service, {AGE} AS age, length * months / 12 AS years, next_grade,
            count(*) AS people, count(*) FILTER (exit_kind <> {DISMISSED}) AS exits
        FROM private.panel GROUP BY ALL
    """
    return with_whole(db, query, ["segment", "date", "grade", "service", "age", "years", "next_grade"])


def departures(db: DuckDBPyConnection, furthest_years: float) -> pd.DataFrame:
    """`work.departures`. A stint is a person's unbroken time in post, whatever their grade."""
    query = f"""
        WITH leaving AS (
            SELECT person, step, clock FROM private.panel JOIN private.dates USING (step) WHERE exit_kind <> {DISMISSED}
        ), stints AS (
            SELECT person, first, last, grade, segment,
                min(last) FILTER (next_grade IS NULL) OVER (PARTITION BY person ORDER BY first DESC) AS ends
            FROM private.runs
        )
        SELECT segment, origin.date AS origin, gone.date, grade, count(*) AS exits
        FROM stints JOIN leaving ON leaving.person = stints.person AND leaving.step = ends
        JOIN private.dates origin ON origin.step BETWEEN first AND last JOIN private.dates gone ON gone.step = ends + 1
        WHERE (leaving.clock - origin.clock) * origin.months / 12 < {furthest_years} GROUP BY ALL
    """
    return with_whole(db, query, ["segment", "origin", "date", "grade"])
