"""The person-period panel, and the summaries of it that leave the private schema."""

from importlib.resources import files
from itertools import accumulate, pairwise

import pandas as pd
from duckdb import DuckDBPyConnection

from data.periods import MONTHS, periods_between
from data.settings import Settings


def build_panel(db: DuckDBPyConnection, settings: Settings) -> None:
    """Fill `private.panel` from `private.people`."""
    dates = [date for (date,) in db.execute("SELECT DISTINCT date FROM private.people ORDER BY 1").fetchall()]
    lengths = [periods_between(first, second, settings.period) for first, second in pairwise(dates)]
    db.execute(
        """
        CREATE OR REPLACE TABLE private.dates AS
        SELECT *, lag(date) OVER (ORDER BY step) AS previous_date, lag(length) OVER (ORDER BY step) AS since
        FROM (SELECT unnest(?) AS date, unnest(?) AS step, unnest(?::DOUBLE[]) AS clock, unnest(?::DOUBLE[]) AS length)
        """,
        [dates, list(range(len(dates))), [0, *accumulate(lengths)], [*lengths, None]],
    )
    db.execute(f"SET VARIABLE period_months = {MONTHS[settings.period]}")
    db.execute(files(__package__).joinpath("panel.sql").read_text())


def headcount(db: DuckDBPyConnection, settings: Settings) -> pd.DataFrame:
    """People and flows on every date, for every grade."""
    return db.execute(
        """
        WITH arrivals AS (
            SELECT step, grade, count(*) AS people, count_if(previous_grade IS NULL) AS hires,
                count_if(previous_grade < grade) AS promotions, count_if(previous_grade > grade) AS demotions,
                count_if(returned) AS returns
            FROM private.panel GROUP BY ALL
        ), departures AS (
            SELECT step + 1 AS step, grade, count_if(next_grade IS NULL) AS exits, count_if(next_grade <> grade) AS moves_out
            FROM private.panel GROUP BY ALL
        )
        SELECT 'all' AS segment, date, $names[grade + 1] AS grade, coalesce(people, 0) AS people,
            IF(step > 0, coalesce(COLUMNS('^(hires|promotions|exits|returns|demotions|moves_out)$'), 0), NULL)::BIGINT AS '\\1'
        FROM private.dates CROSS JOIN range(len($names)) grades(grade)
        LEFT JOIN arrivals USING (step, grade) LEFT JOIN departures USING (step, grade)
        ORDER BY date, grades.grade
        """,
        {"names": settings.grade_names},
    ).df()


def cohorts(db: DuckDBPyConnection) -> pd.DataFrame:
    """The panel counted by everything that the estimates distinguish."""
    return db.execute("""
        SELECT 'all' AS segment, date, grade, time_in_grade, censored, entered,
            CASE WHEN censored OR entered THEN service_at_start END AS service, length, next_grade,
            count(*) AS people, count_if(next_grade IS NULL AND length IS NOT NULL)::BIGINT AS exits,
            count(salary) AS paid, coalesce(sum(salary), 0) AS pay,
            count(output) AS measured, coalesce(sum(output), 0) AS output, coalesce(sum(output * output), 0) AS output_squares
        FROM private.panel GROUP BY ALL ORDER BY ALL
    """).df()
