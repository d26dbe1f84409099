"""Reading the people files into `private.people`: one row for each person on each date.

The rows pass through these temporary tables and views, which the other modules of this package query by name.

- `typed` has the files' rows with typed values. Its `problem` is NULL on the rows that can be used.
- `meant` has the usable rows, with grades as positions, pay by the year and exit reasons by kind.
- `spells` has, for a roster or a history, each job's first and last day.
- `sampled` has a row for each job that is held on each date. Keeping one for each person gives `private.people`.
"""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import pandas as pd
from duckdb import DuckDBPyConnection

from data import limits
from data.errors import InputError
from data.inputs.people import registers, rosters
from data.inputs.people.contradictions import warn_of_conflicts, warn_of_overlooked
from data.inputs.people.currencies import exchange_rate_sql
from data.inputs.people.fields import fields_for, watched_for
from data.inputs.people.grades import fill_grades
from data.inputs.people.identifiers import lasting_parts, warn_of_respelling, warn_of_sharing
from data.inputs.people.jobs import one_row_each
from data.inputs.people.known_moves import keep_known_moves
from data.inputs.people.leave import keep_leave
from data.inputs.people.meanings import meaning_sql, reason_sql
from data.inputs.people.paid_time import keep_paid_time
from data.inputs.people.pay import fte_sql, salary_sql
from data.inputs.people.placing import grade_sql
from data.inputs.people.same_day import sequence_sql, warn_of_same_day_changes
from data.inputs.people.shapes import sample
from data.inputs.people.short_stays import count_short_stays
from data.inputs.people.statuses import read_statuses
from data.inputs.people.strays import define_believable_pay, output_by_period, set_strays_aside
from data.inputs.people.traits import store_departments, trait_fields
from data.inputs.people.transfers import link_snapshots
from data.inputs.reading.columns import Field, Request, Source
from data.inputs.reading.issues import Issues
from data.inputs.reading.table import Check, read_table
from data.settings import Settings

CHECKS = {  # Each check is listed under the field that it needs.
    "left": Check(
        '"left" < hired',
        "the exit is before the hire",
        advice="If one early date stands for no exit, list it in people.no_date. If the hire date is that of a return, "
        "name it in people.columns.rehired and the first one in people.columns.hired.",
    ),
    "salary": Check("salary < 0 OR salary > 1e11", "the pay is negative or absurdly large", blanks="salary"),
    "output": Check("output < 0 OR output > 1e11", "the output is negative or absurdly large", blanks="output"),
    "fte": Check("fte < 0 OR fte > 200", "the share of full time is negative or absurdly large", blanks="fte"),
    "hours": Check("hours < 0 OR hours > 168", "the hours are negative or more than a week has", blanks="hours"),
    "service": Check("service < 0 OR service > 80", "the years of service are negative or over 80"),
}
# Two-digit years are read as 1950 to 2049, which puts the births of the 1940s in the future.
BORN = "IF(born > current_date, (born - INTERVAL 100 YEAR)::DATE, born)"


@dataclass(frozen=True)
class LoadedRecords:
    """How the people files were understood, and what was set aside or assumed."""

    sources: list[Source]
    issues: pd.DataFrame


def load_records(db: DuckDBPyConnection, folder: Path, settings: Settings) -> LoadedRecords:
    """Fill `private.people`, and the tables that spell out its codes."""
    people = settings.people
    issues = Issues(db, "people", people.label)
    sources = _read_rows(db, folder, settings, issues)
    store_departments(db, settings)
    _create_meant_view(db, settings, issues)

    warn_of_overlooked(db, issues)
    warn_of_conflicts(db, people, sources, issues)
    if people.shape == "history":
        warn_of_same_day_changes(db, sources, issues)

    _create_people(db, settings, issues)
    if people.shape == "snapshots":
        registers.warn_of_register(db, people, issues)
    warn_of_sharing(db, people, issues)
    warn_of_respelling(db, issues)

    count_short_stays(db, settings, issues)
    set_strays_aside(db, settings, issues)
    define_believable_pay(db)
    keep_known_moves(db, people)
    keep_paid_time(db, people)
    output_by_period(db, settings, issues)
    db.execute("DROP TABLE typed")
    return LoadedRecords(sources, issues.frame())


def _read_rows(db: DuckDBPyConnection, folder: Path, settings: Settings, issues: Issues) -> list[Source]:
    """Read the files into `typed`, and join the rows of a roster that is spread over several lists."""
    people = settings.people
    request = _request(folder, settings, issues)
    checks = [check for field, check in CHECKS.items() if field in request.wanted]
    sources = read_table(db, request, issues, checks)
    db.execute(
        "CREATE SCHEMA IF NOT EXISTS private; CREATE OR REPLACE TABLE private.skills AS SELECT code, label FROM skills_labels"
    )
    if people.shape == "roster" and not people.undated:
        rosters.join_lists(db, sources, issues)
        cure = "Setting leavers aside hides their exits, so export them with their hire dates."
        issues.stop_if_many(people.max_bad_share, {rosters.UNMATCHED: cure})
    return sources


def _create_people(db: DuckDBPyConnection, settings: Settings, issues: Issues) -> None:
    """Make `private.people` from `meant`."""
    people = settings.people
    if people.payroll_register:
        registers.as_snapshots(db, issues)
    sample(db, settings, issues)
    one_row_each(db, people, issues)
    _require_sensible_size(db)
    if people.shape == "snapshots" and people.columns.exit_reason:
        link_snapshots(db, issues)


def _request(folder: Path, settings: Settings, issues: Issues) -> Request:
    """Return what to read from the people files, and note any column that the settings name to no effect."""
    people = settings.people
    traits = trait_fields(settings)
    wanted = dict(people.columns.given())
    if people.shape == "snapshots":
        wanted["date"] = people.columns.date  # With no header, the date comes from each file's name.
    for field, header in traits.items():
        wanted[field] = (header,)
    if people.columns.salary:
        wanted["pay_unit"] = ()
    for field, reason in _unused_columns(settings).items():
        issues.note(
            people.label, f'column "{wanted[field][0]}", which people.columns.{field} names, is not used, as {reason}'
        )
        if field in ("grade", "service", "sequence"):
            del wanted[field]
    fields = fields_for(people, wanted) | dict.fromkeys(traits, Field("text"))
    fields["person"] = replace(fields["person"], respell=partial(lasting_parts, people=people, issues=issues))
    fields["segment"] = replace(fields["segment"], respell=settings.merged_departments)
    titles = [title for grade_titles in settings.grades.values() for title in grade_titles]
    words = (*settings.grades, *titles)
    return Request(folder, people, wanted, fields, words, watched=watched_for(people), year_starts=settings.year_starts)


def _unused_columns(settings: Settings) -> dict[str, str]:
    """Return each field whose column the settings name to no effect, with the reason."""
    people = settings.people
    columns = people.columns
    reasons = {}
    if columns.grade and not settings.grades:
        reasons["grade"] = "no grades are listed; list them under grades, lowest first"
    if columns.service and not people.undated:
        reasons["service"] = "only a roster with no hire dates needs it"
    if columns.sequence and people.shape != "history":
        reasons["sequence"] = "only a history has changes to put in order"
    if columns.date and people.shape == "roster":
        reasons["date"] = "a roster goes by hire and exit dates"
    if columns.hours and columns.fte:
        reasons["hours"] = "the share of full time is named too"
    if columns.pay_basis and not columns.salary:
        reasons["pay_basis"] = "no pay is named"
    if columns.currency and not columns.salary:
        reasons["currency"] = "no pay is named"
    return reasons


def _create_meant_view(db: DuckDBPyConnection, settings: Settings, issues: Issues) -> None:
    """Make the view `meant`: the usable rows, with grades by position, pay by the year and reasons by kind."""
    people = settings.people
    statuses = read_statuses(db, people, issues)
    keep_leave(db, people, statuses)
    means_gone = {word: status.gone for word, status in statuses.items()}
    gone = meaning_sql(db, "status", means_gone.get, "BOOLEAN")
    reason = reason_sql(db, people, issues)
    if settings.grades:
        fill_grades(db, people, gone, issues)
    grade = grade_sql(db, settings, issues)
    fte = fte_sql(db, people, issues)
    exchange_rate = exchange_rate_sql(db, settings, issues)
    salary = salary_sql(db, people, fte, exchange_rate, issues)
    sequence = sequence_sql(db, people)
    if people.undated:
        rosters.date_by_service(db, settings, gone, issues)
    elif people.columns.rehired:
        rosters.apply_rehires(db, people.shape, gone, issues)
    db.execute(f"""
        CREATE OR REPLACE TEMP VIEW meant AS
        SELECT file, "row", person, date, hired, "left", {BORN} AS born, segment, output, skills, {fte} AS fte,
            {grade} AS grade, {salary} AS salary, {reason} AS reason, {gone} AS gone, {sequence} AS sequence
        FROM typed WHERE problem IS NULL
    """)
    if people.shape == "roster":
        rosters.set_undated_leavers_aside(db, people, issues)


def _require_sensible_size(db: DuckDBPyConnection) -> None:
    [(dates,)] = db.execute("SELECT count(DISTINCT date) FROM private.people").fetchall()
    if not dates:
        raise InputError("cadre.yaml, people: nobody is in post on any date. Check people.columns, since and until.")
    if dates > limits.SNAPSHOTS:
        raise InputError(
            f"cadre.yaml, people.columns.date: the files hold {dates:,} snapshot dates, more than the limit of "
            f"{limits.SNAPSHOTS:,}. If they are effective dates, set people.shape to history."
        )
    [(departments,)] = db.execute("SELECT count(DISTINCT label) FROM private.departments").fetchall()
    if departments > limits.SEGMENTS:
        raise InputError(
            f"cadre.yaml, people.columns.segment: more values than the limit of {limits.SEGMENTS:,}. Choose a broader column."
        )
