"""Reading the people files into `private.people`: one row for each person on each date."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd
from duckdb import DuckDBPyConnection

from data import limits
from data.errors import InputError
from data.inputs.people.fields import fields_for
from data.inputs.people.meanings import exit_kind, grade_titles, interpret, is_gone
from data.inputs.people.pay import fte_sql, salary_sql
from data.inputs.people.shapes import sample
from data.inputs.people.strays import output_by_period, set_strays_aside
from data.inputs.people.traits import store_groups, trait_fields
from data.inputs.reading.columns import Field, Request, Source
from data.inputs.reading.issues import BLANKED, IGNORED, SET_ASIDE, Issues
from data.inputs.reading.table import Check, read_table
from data.settings import Settings

CHECKS = [
    Check('"left" < hired', "the exit is before the hire"),
    Check("salary < 0 OR salary > 1e11", "the pay is negative or absurdly large", blanks="salary"),
    Check("output < 0 OR output > 1e11", "the output is negative or absurdly large", blanks="output"),
    Check("fte < 0 OR fte > 200", "the share of full time is negative or absurdly large", blanks="fte"),
]
UNKNOWN_GRADE = (
    "is not in the settings.\n"
    "Add it to grades in cadre.yaml, or merge it into a listed grade with {Grade: [title, title]}."
)
# Two-digit years are read as 1950 to 2049, which puts the births of the 1940s in the future.
BORN = "IF(born > current_date, (born - INTERVAL 100 YEAR)::DATE, born)"
ONE_PERSONS_TIME = 1.25  # rows whose shares of full time add up to more are versions of one job, not separate jobs


@dataclass(frozen=True)
class Reading:
    sources: list[Source]
    issues: pd.DataFrame


def load_records(db: DuckDBPyConnection, folder: Path, settings: Settings) -> Reading:
    """Fill `private.people`, and the tables that spell out its codes."""
    people, issues, titles = settings.people, Issues(db, "people"), grade_titles(settings)
    wanted = people.columns.given() | ({"date": people.columns.date} if people.shape == "snapshots" else {})
    if not titles:
        wanted.pop("grade", None)
    words = (*settings.grades, *(title for merged in settings.grades.values() for title in merged))
    traits = trait_fields(settings)
    wanted |= {field: (header,) for field, header in traits.items()}
    fields = fields_for(people.shape) | dict.fromkeys(traits, Field("text"))
    sources = read_table(db, Request(folder, people, wanted, fields, words), issues, CHECKS)
    db.execute(
        "CREATE SCHEMA IF NOT EXISTS private; CREATE OR REPLACE TABLE private.skills AS SELECT code, label FROM skills_labels"
    )
    store_groups(db, settings)
    _interpret(db, settings, titles, issues)
    if people.shape == "snapshots" and people.columns.hired:
        issues.add("FROM typed WHERE hired > date AND problem IS NULL", f"'{IGNORED}'", "'not yet hired on this date'")
    sample(db, settings, issues)
    _one_row_each(db, issues, people.shape == "snapshots")
    _require_sensible_size(db)
    set_strays_aside(db, settings, issues)
    output_by_period(db, settings, issues)
    db.execute("DROP TABLE typed")
    return Reading(sources, issues.frame())


def _interpret(db: DuckDBPyConnection, settings: Settings, titles: dict[str, int], issues: Issues) -> None:
    """Make the view `meant`: the usable rows, with grades by position, pay by the year and reasons by kind."""
    people = settings.people
    if titles and db.execute("FROM typed WHERE grade IS NULL AND problem IS NULL LIMIT 1").fetchall():
        _fill_grades(db, issues, carried=people.shape == "history")
        issues.stop_if_many(people.max_bad_share)
    fte = fte_sql(db, people, issues)
    db.execute(f"""
        CREATE OR REPLACE TEMP VIEW meant AS
        SELECT file, "row", person, date, hired, "left", {BORN} AS born, segment, output, skills, {fte} AS fte,
            {interpret(db, "grade", titles.get, "SMALLINT", UNKNOWN_GRADE) if titles else "0::SMALLINT"} AS grade,
            {salary_sql(db, people, fte, issues)} AS salary,
            {interpret(db, "exit_reason", partial(exit_kind, people=people), "TINYINT")} AS reason,
            {interpret(db, "status", is_gone, "BOOLEAN")} AS gone
        FROM typed WHERE problem IS NULL
    """)
    if people.shape == "roster":
        undated = 'SELECT file, "row" FROM meant WHERE gone AND "left" IS NULL'
        issues.add(undated, f"'{SET_ASIDE}'", "'the status says gone but there is no exit date'")
        db.execute(f"""UPDATE typed SET problem = 'gone' WHERE (file, "row") IN ({undated})""")
        issues.stop_if_many(people.max_bad_share)


def _fill_grades(db: DuckDBPyConnection, issues: Issues, *, carried: bool) -> None:
    """An empty grade takes the person's last one, or failing that their next: dropping the row would fake an exit."""
    db.execute("""
        CREATE OR REPLACE TEMP TABLE filled AS
        SELECT file, "row", coalesce(
            last_value(grade IGNORE NULLS) OVER (career ROWS UNBOUNDED PRECEDING),
            first_value(grade IGNORE NULLS) OVER (career ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING)) AS found
        FROM typed WHERE problem IS NULL AND person IN (SELECT person FROM typed WHERE grade IS NULL)
        WINDOW career AS (PARTITION BY person ORDER BY date, hired, file, "row") QUALIFY grade IS NULL;
        UPDATE typed SET grade = found, problem = IF(found IS NULL, 'no grade', NULL)
        FROM filled WHERE typed.file = filled.file AND typed.row = filled.row
    """)
    issues.add("FROM filled WHERE found IS NULL", f"'{SET_ASIDE}'", "'the grade is empty'")
    if not carried:
        issues.add(
            "FROM filled WHERE found IS NOT NULL",
            f"'{BLANKED}'",
            "'the grade is empty, so the nearest one of that person was used'",
        )


def _one_row_each(db: DuckDBPyConnection, issues: Issues, by_date: bool) -> None:
    """A person counts once, in their main job. Duplicates are dropped, and the pay of concurrent part-time jobs is added."""
    db.execute("""
        CREATE OR REPLACE TABLE private.people AS SELECT * EXCLUDE (file, "row") FROM sampled;
        CREATE OR REPLACE TEMP TABLE doubled AS SELECT person, date FROM private.people GROUP BY ALL HAVING count(*) > 1
    """)
    if not db.execute("FROM doubled LIMIT 1").fetchall():
        return
    db.execute(f"""
        CREATE OR REPLACE TEMP TABLE jobs AS
        SELECT *, row_number() OVER (PARTITION BY person, date ORDER BY fte DESC, grade DESC, salary DESC, file, "row") AS place,
            row_number() OVER (PARTITION BY person, date, grade, segment, hired, salary, fte, output
                ORDER BY file, "row") > 1 AS copy
        FROM sampled SEMI JOIN doubled USING (person, date);
        DELETE FROM private.people USING doubled WHERE people.person = doubled.person AND people.date = doubled.date;
        INSERT INTO private.people BY NAME
        SELECT * EXCLUDE (file, "row", place, copy, apart) REPLACE (
            IF(apart, sum(salary) OVER everything, salary) AS salary, IF(apart, sum(fte) OVER everything, fte) AS fte,
            IF(apart, sum(output) OVER everything, output) AS output, min(hired) OVER everything AS hired)
        FROM (
            SELECT *, sum(coalesce(fte, 1)) OVER (PARTITION BY person, date) <= {ONE_PERSONS_TIME} AS apart
            FROM jobs WHERE NOT copy
        )
        WINDOW everything AS (PARTITION BY person, date) QUALIFY place = 1
    """)
    again = "the person has another row on this date" if by_date else "the person holds another job at the same time"
    reason = f"IF(copy, 'a duplicate row', '{again}, and counts once')"
    issues.add(
        'SELECT file, "row", bool_and(copy) AS copy FROM jobs WHERE place > 1 GROUP BY ALL', f"'{IGNORED}'", reason
    )


def _require_sensible_size(db: DuckDBPyConnection) -> None:
    [(dates,)] = db.execute("SELECT count(DISTINCT date) FROM private.people").fetchall()
    if not dates:
        raise InputError("cadre.yaml, people: nobody is in post on any date. Check people.columns, since and until.")
    if dates > limits.SNAPSHOTS:
        raise InputError(
            f"cadre.yaml, people.columns.date: the files hold {dates:,} snapshot dates, more than the limit of "
            f"{limits.SNAPSHOTS:,}. If they are effective dates, set people.shape to history."
        )
    if db.execute("SELECT count(DISTINCT label) FROM private.departments").fetchall()[0][0] > limits.SEGMENTS:
        raise InputError(
            f"cadre.yaml, people.columns.segment: more values than the limit of {limits.SEGMENTS:,}. Choose a broader column."
        )
