"""Summaries of the panel for the forecast of exits."""

import pandas as pd
from duckdb import DuckDBPyConnection

from data.inputs.people.meanings import DISMISSED
from data.inputs.people.panel import AGE_BAND, SERVICE_BAND, with_whole


def exposure(db: DuckDBPyConnection) -> pd.DataFrame:
    """Return `work.exposure`: the people at risk of leaving and their exits, by date, grade, service and age.

    Dismissals are not counted among the exits.
    """
    query = f"""
        SELECT segment, date, grade, {SERVICE_BAND} AS service, {AGE_BAND} AS age, length * months / 12 AS years, next_grade,
            count(*) AS people, count(*) FILTER (exit_kind <> {DISMISSED}) AS exits
        FROM private.panel GROUP BY ALL
    """
    return with_whole(db, query, ["segment", "date", "grade", "service", "age", "years", "next_grade"])


def departures(db: DuckDBPyConnection, furthest_years: float) -> pd.DataFrame:
    """Return `work.departures`: for those in post on each `origin` date, the exits by each later date.

    Exits are followed up to `furthest_years` ahead, and dismissals are not counted. A stint is a person's unbroken time in
    post, whatever their grade.
    """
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
