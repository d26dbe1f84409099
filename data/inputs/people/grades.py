"""Rows whose grade is empty."""

from duckdb import DuckDBPyConnection

from data.inputs.reading.issues import BLANKED, SET_ASIDE, Issues
from data.settings.inputs import People

EMPTY = "the grade is empty"


def fill_grades(db: DuckDBPyConnection, people: People, gone: str, issues: Issues) -> None:
    """Give a row with an empty grade the person's last one, or failing that their next, as dropping it would fake an exit.

    `gone` is SQL over `typed` for whether a row's status means that the person has left.
    """
    if not db.execute("FROM typed WHERE grade IS NULL AND problem IS NULL LIMIT 1").fetchall():
        return
    db.execute(f"""
        CREATE OR REPLACE TEMP TABLE filled AS
        SELECT file, "row", "left" IS NOT NULL OR {gone} IS TRUE AS leaver, coalesce(
            last_value(grade IGNORE NULLS) OVER (career ROWS UNBOUNDED PRECEDING),
            first_value(grade IGNORE NULLS) OVER (career ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING)) AS nearest_grade
        FROM typed WHERE problem IS NULL AND person IN (SELECT person FROM typed WHERE grade IS NULL)
        WINDOW career AS (PARTITION BY person ORDER BY date, hired, grade, "left") QUALIFY grade IS NULL;
        UPDATE typed SET grade = nearest_grade, problem = IF(nearest_grade IS NULL, 'no grade', NULL)
        FROM filled WHERE typed.file = filled.file AND typed.row = filled.row
    """)
    issues.add("FROM filled WHERE nearest_grade IS NULL", f"'{SET_ASIDE}'", f"'{EMPTY}'")
    if people.shape != "history":  # In a history, a change may leave the grade blank.
        issues.add(
            "FROM filled WHERE nearest_grade IS NOT NULL",
            f"'{BLANKED}'",
            f"'{EMPTY}, so the nearest one of that person was used'",
        )
    [(ungraded, leavers)] = db.execute(
        "SELECT count(*), count(*) FILTER (leaver) FROM filled WHERE nearest_grade IS NULL"
    ).fetchall()
    advice = {}
    if ungraded and ungraded == leavers:
        advice[EMPTY] = (
            f"All {ungraded:,} rows without a grade are leavers, so setting them aside hides their exits. Export their last "
            "grade, or leave out grades and people.columns.grade to plan everyone as one grade."
        )
        issues.warn(advice[EMPTY], "rows_agree")
    issues.stop_if_many(people.max_bad_share, advice)
