"""Summaries of the frontline, the grades that meet demand, by length of service and by output."""

import pandas as pd
from duckdb import DuckDBPyConnection

from data.inputs.people.meanings import DISMISSED
from data.inputs.people.panel import OUTPUT_SUMS, with_people_known, with_whole
from data.settings import Settings

FOLDS = 5  # People with a recorded output are dealt into this many groups, for cross-validation.
OUTPUT_BANDS = 60
# This gives each person's output on each date, scaled to today's terms, without the cost of joining the whole panel.
IN_TODAYS_TERMS = (
    "(SELECT person, step, grade, output * output_factor AS output FROM private.people JOIN private.dates USING (date))"
)
# Moving out of the frontline is turnover to it, whether by resignation or promotion. Dismissals are the plan's to decide.
COUNTS = f"""
    count(*) FILTER (length IS NULL) AS today, count(length) AS followed, coalesce(sum(length::DECIMAL(18, 9)), 0) AS periods,
    count(*) FILTER (length IS NOT NULL AND coalesce(next_grade NOT IN ($frontline), exit_kind <> {DISMISSED})) AS exits,
    count(salary) FILTER (length IS NULL) AS paid, coalesce(sum(IF(length IS NULL, salary, 0)::DECIMAL(18, 2)), 0) AS pay,
    {OUTPUT_SUMS}
"""


def frontline_grades(db: DuckDBPyConnection, settings: Settings) -> list[int]:
    """Return the frontline grades: those that the settings name, or else those whose output is recorded, or else all."""
    if settings.estimation.frontline:
        return [settings.grade_names.index(name) for name in settings.estimation.frontline]
    measured = db.execute("SELECT DISTINCT grade FROM private.people WHERE output > 0 ORDER BY 1").fetchall()
    return [grade for (grade,) in measured] or list(range(len(settings.grade_names)))


def frontline_of_family(db: DuckDBPyConnection, settings: Settings, family: str) -> list[int]:
    """Return a family's frontline: its grades that the settings name, or else those with recorded output, or else all."""
    grades = [settings.grade_names.index(name) for name in settings.families[family]]
    stated = [grade for grade in grades if settings.grade_names[grade] in settings.estimation.frontline]
    measured = db.execute(
        f"SELECT DISTINCT grade FROM private.people WHERE output > 0 AND grade IN ({_grade_list_sql(grades)})"
    )
    return stated or sorted(grade for (grade,) in measured.fetchall()) or grades


def by_service(db: DuckDBPyConnection, frontline: list[int]) -> pd.DataFrame:
    """Return the frontline's people, exits, promotions, pay and output, by grade and periods of service."""
    query = f"""
        SELECT segment, grade, service, IF(output IS NULL, 0, person % {FOLDS}) AS fold, {COUNTS},
            count(*) FILTER (next_grade > grade AND next_grade IN ($frontline)) AS promoted
        FROM private.panel WHERE grade IN ($frontline) GROUP BY ALL
    """
    grades = _grade_list_sql(frontline)
    summary = with_whole(db, query.replace("$frontline", grades), ["segment", "grade", "service", "fold"])
    summary = with_people_known(db, summary, "known_in_grade", "grade")
    return with_people_known(db, summary, "known_at_service", "service", where=f"grade IN ({grades})")


def by_output(db: DuckDBPyConnection, frontline: list[int]) -> pd.DataFrame:
    """Return the frontline counted by its narrow band of output on one date and on the next.

    The few highest outputs share the top band, so that one outlier cannot stretch the bands.
    """
    grades = _grade_list_sql(frontline)
    [(top,)] = db.execute(
        f"SELECT quantile_disc(output, 0.999) FROM {IN_TODAYS_TERMS} WHERE grade IN ({grades})"
    ).fetchall()
    if not top:
        return pd.DataFrame()
    band = f"CASE WHEN output IS NOT NULL THEN least(floor(output / {top / OUTPUT_BANDS}), {OUTPUT_BANDS})::INTEGER END"
    query = f"""
        SELECT segment, {band} AS band, next_band, {COUNTS}
        FROM private.panel LEFT JOIN (
            SELECT person, step - 1 AS step, {band} AS next_band
            FROM {IN_TODAYS_TERMS} WHERE grade IN ({grades})
        ) USING (person, step)
        WHERE grade IN ({grades}) GROUP BY ALL
    """
    summary = with_whole(db, query.replace("$frontline", grades), ["segment", "band", "next_band"])
    return with_people_known(db, summary, "known_in_band", "band", value=band, where=f"grade IN ({grades})")


def output_changes(db: DuckDBPyConnection, frontline: list[int], settings: Settings) -> pd.DataFrame:
    """Return the same people's output at one length of service and at their next. Only snapshots measure anyone twice."""
    if settings.people.shape != "snapshots" or not settings.people.columns.output:
        return pd.DataFrame()
    return db.execute(f"""
        WITH mean_outputs AS (
            SELECT person, service, avg(output::DECIMAL(18, 6))::DECIMAL(18, 6) AS output FROM private.panel
            WHERE grade IN ({_grade_list_sql(frontline)}) AND output IS NOT NULL AND service IS NOT NULL GROUP BY ALL
        ), pairs AS (
            SELECT service, output, lead(service) OVER career AS next_service, lead(output) OVER career AS next_output
            FROM mean_outputs WINDOW career AS (PARTITION BY person ORDER BY service)
        )
        SELECT 'all' AS segment, service, next_service, count(*) AS people, sum(output)::DOUBLE AS output,
            sum(next_output)::DOUBLE AS next_output
        FROM pairs WHERE next_service IS NOT NULL GROUP BY ALL ORDER BY ALL
    """).df()


def by_skills(db: DuckDBPyConnection, frontline: list[int]) -> pd.DataFrame:
    """Return today's frontline and its pay, by skills as the records write them."""
    return db.execute(f"""
        SELECT 'all' AS segment, label AS skills, count(*) AS people, sum(coalesce(fte, 1)::DECIMAL(9, 4))::DOUBLE AS fte,
            count(salary) AS paid, coalesce(sum(salary::DECIMAL(18, 2)), 0)::DOUBLE AS pay
        FROM private.people JOIN private.skills spellings ON code = people.skills
        WHERE date = (SELECT max(date) FROM private.people) AND grade IN ({_grade_list_sql(frontline)}) GROUP BY ALL ORDER BY ALL
    """).df()


def _grade_list_sql(grades: list[int]) -> str:
    return ", ".join(map(str, grades))
