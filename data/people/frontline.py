"""Summaries of the frontline, the grades that meet demand, by length of service and by output."""

import pandas as pd
from duckdb import DuckDBPyConnection

from data.settings import Settings

FOLDS = 5
OUTPUT_BANDS = 60
# Moving out of the frontline is turnover to it, whether by resignation or promotion.
COUNTS = """
    count_if(length IS NULL)::BIGINT AS today, count(length) AS followed, coalesce(sum(length), 0) AS periods,
    count_if(length IS NOT NULL AND NOT coalesce(next_grade IN $frontline, false))::BIGINT AS exits,
    count_if(length IS NULL AND salary IS NOT NULL)::BIGINT AS paid, coalesce(sum(IF(length IS NULL, salary, 0)), 0) AS pay,
    count(output) AS measured, coalesce(sum(output), 0) AS output
"""


def frontline_grades(db: DuckDBPyConnection, settings: Settings) -> list[int]:
    """Those that the settings name; else those whose output is recorded; else all."""
    if named := settings.estimation.frontline:
        return [settings.grade_names.index(name) for name in named]
    measured = db.execute("SELECT DISTINCT grade FROM private.panel WHERE output > 0 ORDER BY 1").fetchall()
    return [grade for (grade,) in measured] or list(range(len(settings.grade_names)))


def by_service(db: DuckDBPyConnection, frontline: list[int]) -> pd.DataFrame:
    return db.execute(
        f"""
        SELECT 'all' AS segment, grade, service, person % {FOLDS} AS fold, {COUNTS},
            count_if(next_grade > grade AND next_grade IN $frontline)::BIGINT AS promoted,
            coalesce(sum(output * output), 0) AS output_squares
        FROM private.panel WHERE grade IN $frontline GROUP BY ALL ORDER BY ALL
        """,
        {"frontline": frontline},
    ).df()


def by_output(db: DuckDBPyConnection, frontline: list[int]) -> pd.DataFrame:
    """Moves between narrow bands of output. The few highest outputs share the top band, so that one cannot stretch them."""
    return db.execute(
        f"""
        WITH scale AS (
            SELECT greatest(quantile_disc(output, 0.999), 1e-9) / {OUTPUT_BANDS} AS width
            FROM private.panel WHERE grade IN $frontline
        )
        SELECT 'all' AS segment,
            CASE WHEN output IS NOT NULL THEN least(floor(output / width), {OUTPUT_BANDS})::INTEGER END AS band,
            CASE WHEN next_output IS NOT NULL AND next_grade IN $frontline
                THEN least(floor(next_output / width), {OUTPUT_BANDS})::INTEGER END AS next_band,
            {COUNTS}
        FROM private.panel, scale WHERE grade IN $frontline AND width > 1e-9 GROUP BY ALL ORDER BY ALL
        """,
        {"frontline": frontline},
    ).df()


def by_skills(db: DuckDBPyConnection) -> pd.DataFrame:
    """Today's people by their skills as the records write them."""
    return db.execute("""
        SELECT 'all' AS segment, skills, count(*) AS people, count(salary) AS paid, coalesce(sum(salary), 0) AS pay
        FROM private.people WHERE date = (SELECT max(date) FROM private.people) AND skills IS NOT NULL GROUP BY ALL ORDER BY ALL
    """).df()
