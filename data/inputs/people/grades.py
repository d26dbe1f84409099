"""Rows whose grade is empty."""

from duckdb import DuckDBPyConnection

from data.inputs.reading.issues import BLANKED, SET_ASIDE, Issues
from data.settings.inputs import People

EMPTY = "the grade is empty"


def fill_grades(db: DuckDBPyConnection, people: People, gone: str, issues: Issues) -> None:
    """An empty grade takes the person's last one, or failing that their next: dropping the row would fake an exit."""
    if not db.execute("FROM typed WHERE grade IS NULL AND problem IS NULL LIMIT 1").fetchall():
        return
    db.execute(f"""
        CREATE OR REPLACE TEMP TABLE filled AS
        SELECT file, "row", "left" IS NOT NULL OR {gone} IS TRUE AS leaver, coalesce(
            last_value(grade IGNORE NULLS) OVER (career ROWS UNBOUNDED PRECEDING),
            first_value(grade IGNORE NULLS) OVER (career ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING)) AS found
        FROM typed WHERE problem IS NULL AND person IN (SELECT person FROM typed WHERE grade IS NULL)
        WINDOW career AS (PARTITION BY person ORDER BY date, hired, grade, "left") QUALIFY grade IS NULL;
        UPDATE typed SET grade = found, problem = IF(found IS NULL, 'no grade', NULL)
        FROM filled WHERE typed.file = filled.file AND typed.row = filled.row
    """)
    issues.add("FROM filled WHERE found IS NULL", f"'{SET_ASIDE}'", f"'{EMPTY}'")
    if people.shape != "history":  # where a change may leave it blank
        issues.add(
            "FROM filled WHERE found IS NOT NULL",
            f"'{BLANKED}'",
            f"'{EMPTY}, so the nearest one of that person was used'",
        )
    [(lost, leavers)] = db.execute(
        "SELECT count(*), count(*) FILTER (leaver) FROM filled WHERE found IS NULL"
    ).fetchall()
    advice = (
        f"All {lost:,} rows without a grade are leavers, so setting them aside hides their exits. Export their last grade, or "
        "leave out grades and people.columns.grade to plan everyone as one grade."
    )
    if 0 < lost == leavers:
        issues.warn(advice, "rows_agree")
    issues.stop_if_many(people.max_bad_share, {EMPTY: advice} if 0 < lost == leavers else {})
