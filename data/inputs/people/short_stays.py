"""People who join and leave between two dates, and so are in post on neither."""

from duckdb import DuckDBPyConnection

from data.inputs.reading.issues import Issues
from data.settings import Settings

# Spells that touch or overlap are one employment, as in sampling.sql.
FROM_SPELLS = """
    SELECT min(first_day) AS first_day, max(ends) AS last_day, arg_min(grade, (first_day, grade)) AS grade,
        arg_min_null(segment, (first_day, segment)) AS segment
    FROM (
        SELECT *, sum(joins::INT) OVER (PARTITION BY person ORDER BY first_day) AS employment
        FROM (
            SELECT *, coalesce(last_day, DATE '9999-01-01') AS ends,
                coalesce(first_day > max(ends) OVER before + 1, true) AS joins
            FROM spells
            WINDOW before AS (PARTITION BY person ORDER BY first_day, last_day
                ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
        )
    )
    GROUP BY person, employment
"""
FROM_SNAPSHOTS = """
    SELECT hired AS first_day, max("left") AS last_day, max(grade) AS grade, max(segment) AS segment
    FROM meant WHERE "left" < date GROUP BY person, hired
"""


def count_short_stays(db: DuckDBPyConnection, settings: Settings, issues: Issues) -> None:
    """Fill `private.short_stays`, by the date after they left. Snapshots show them only if they list past leavers."""
    people = settings.people
    db.execute(
        "CREATE OR REPLACE TABLE private.short_stays (date DATE, grade SMALLINT, segment INTEGER, people BIGINT)"
    )
    if people.shape == "snapshots" and not (people.columns.hired and people.columns.left):
        return
    employments = FROM_SNAPSHOTS if people.shape == "snapshots" else FROM_SPELLS
    db.execute(f"""
        INSERT INTO private.short_stays
        SELECT date, grade, segment, count(*) FROM ({employments})
        JOIN (SELECT date, lag(date) OVER (ORDER BY date) AS before FROM (SELECT DISTINCT date FROM private.people))
            ON before < first_day AND last_day < date
        GROUP BY ALL
    """)
    [(count,)] = db.execute("SELECT sum(people) FROM private.short_stays").fetchall()
    if count:
        note = (
            f"{count:,} of the people joined and left between two dates. They are counted as short stays, beside the hires "
            "and exits, and the plan's hires allow for them"
        )
        if settings.period != "month":
            note += "; a shorter period would show more of them"
        issues.note(people.label, note)
