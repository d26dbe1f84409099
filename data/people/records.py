"""Reading the people files into `private.people`: one row for each person on each date."""

from pathlib import Path

import pandas as pd
from duckdb import DuckDBPyConnection

from data import limits
from data.errors import InputError, listing
from data.reading.columns import Field
from data.reading.issues import IGNORED, Issues
from data.reading.names import plain
from data.reading.table import Check, read_table
from data.settings import Settings

FIELDS = {
    "person": Field("identifier", required=True),
    "date": Field("date", required=True),
    "hired": Field("start date"),
    "left": Field("date", vital=True),
    "grade": Field("text", required=True),
    "salary": Field("money"),
    "output": Field("number"),
    "skills": Field("text"),
}
CHECKS = [
    Check('"left" < hired', "the exit is before the hire"),
    Check("salary < 0", "the pay is negative", blanks="salary"),
    Check("output < 0", "the output is negative", blanks="output"),
]


def load_records(db: DuckDBPyConnection, folder: Path, settings: Settings) -> pd.DataFrame:
    """Fill `private.people` and return the issues found."""
    issues = Issues(db, "people")
    wanted = settings.people.columns.given()
    if not settings.grades:
        wanted.pop("grade", None)
    titles = {
        plain(title): index for index, (name, merged) in enumerate(settings.grades.items()) for title in (name, *merged)
    }
    read_table(db, folder, settings.people, wanted, FIELDS, issues, CHECKS, tuple(titles))
    _rank_grades(db, titles)
    db.execute("""
        CREATE SCHEMA IF NOT EXISTS private;
        CREATE OR REPLACE TEMP TABLE ranked AS
        SELECT *, row_number() OVER (PARTITION BY person, date ORDER BY rank DESC, salary DESC, file, "row") AS place
        FROM typed LEFT JOIN grade_ranks USING (grade)
        WHERE problem IS NULL AND coalesce(hired <= date, true) AND coalesce("left" >= date, true);
        CREATE OR REPLACE TABLE private.people AS
        SELECT person, date, coalesce(rank, 0) AS grade, hired, nullif(salary, 0) AS salary, output, skills_labels.label AS skills
        FROM ranked LEFT JOIN skills_labels ON code = skills WHERE place = 1
    """)
    issues.add("FROM ranked WHERE place > 1", f"'{IGNORED}'", "'the person has another row on this date'")
    [(dates,)] = db.execute("SELECT count(DISTINCT date) FROM private.people").fetchall()
    if not 0 < dates <= limits.SNAPSHOTS:
        raise InputError(
            f"cadre.yaml, people.columns.date: the files hold {dates:,} snapshot dates. Is it the right column?"
        )
    db.execute("DROP TABLE typed; DROP TABLE ranked")
    return issues.frame()


def _rank_grades(db: DuckDBPyConnection, titles: dict[str, int]) -> None:
    """Make the table `grade_ranks`, and refuse a title that the settings do not list."""
    db.execute("CREATE OR REPLACE TEMP TABLE grade_ranks (grade INTEGER, rank INTEGER)")
    if not titles:
        return
    db.execute(
        "INSERT INTO grade_ranks SELECT code, rank FROM grade_labels "
        "JOIN (SELECT unnest(?) AS key, unnest(?) AS rank) USING (key)",
        [list(titles), list(titles.values())],
    )
    unknown = db.execute("""
        SELECT label, arg_min(name, (file, "row")), arg_min("row", (file, "row"))
        FROM typed ANTI JOIN grade_ranks USING (grade) JOIN grade_labels ON code = grade JOIN files USING (file)
        WHERE problem IS NULL GROUP BY label ORDER BY count(*) DESC, label
    """).fetchall()
    if unknown:
        label, file, row = unknown[0]
        others = f" Nor are {listing(label for label, *_ in unknown[1:])}." if unknown[1:] else ""
        raise InputError(
            f'{file}, row {row}: the grade "{label}" is not in the settings.{others}\n'
            f"Add it to grades in cadre.yaml, or merge it into a listed grade with {{Grade: [title, title]}}."
        )
