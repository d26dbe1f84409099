"""Reading the people files into `private.people`: one row for each person on each date."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import pandas as pd
from duckdb import DuckDBPyConnection

from data import limits
from data.errors import InputError, rows_of
from data.inputs.people import registers, rosters
from data.inputs.people.contradictions import warn_of_conflicts, warn_of_overlooked
from data.inputs.people.currencies import rate_sql
from data.inputs.people.fields import fields_for, watched_for
from data.inputs.people.grades import fill_grades
from data.inputs.people.identifiers import lasting_parts, warn_of_respelling, warn_of_sharing
from data.inputs.people.jobs import one_row_each
from data.inputs.people.known_moves import keep_known_moves
from data.inputs.people.leave import keep_leave
from data.inputs.people.meanings import interpret, reason_sql
from data.inputs.people.paid_time import keep_paid_time
from data.inputs.people.pay import fte_sql, salary_sql
from data.inputs.people.placing import grade_sql
from data.inputs.people.same_day import sequence_sql, warn_of_same_day_changes
from data.inputs.people.shapes import sample
from data.inputs.people.short_stays import count_short_stays
from data.inputs.people.statuses import read_statuses
from data.inputs.people.strays import define_believable_pay, output_by_period, set_strays_aside
from data.inputs.people.traits import store_groups, trait_fields
from data.inputs.people.transfers import link_snapshots
from data.inputs.reading.columns import Field, Request, Source
from data.inputs.reading.issues import SET_ASIDE, Issues
from data.inputs.reading.table import Check, read_table
from data.settings import Settings

CHECKS = {  # by the field that each needs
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
class Reading:
    sources: list[Source]
    issues: pd.DataFrame


def load_records(db: DuckDBPyConnection, folder: Path, settings: Settings) -> Reading:
    """Fill `private.people`, and the tables that spell out its codes."""
    people, issues = settings.people, Issues(db, "people", settings.people.label)
    request = _request(folder, settings, issues)
    sources = read_table(db, request, issues, [check for name, check in CHECKS.items() if name in request.wanted])
    db.execute(
        "CREATE SCHEMA IF NOT EXISTS private; CREATE OR REPLACE TABLE private.skills AS SELECT code, label FROM skills_labels"
    )
    if people.shape == "roster" and not people.undated:
        rosters.join_lists(db, sources, issues)
        cure = "Setting leavers aside hides their exits, so export them with their hire dates."
        issues.stop_if_many(people.max_bad_share, {rosters.UNMATCHED: cure})
    store_groups(db, settings)
    _interpret(db, settings, issues)
    warn_of_overlooked(db, issues)
    warn_of_conflicts(db, people, sources, issues)
    if people.shape == "history":
        warn_of_same_day_changes(db, sources, issues)
    if people.payroll_register:
        registers.as_snapshots(db, issues)
    sample(db, settings, issues)
    one_row_each(db, people, issues)
    _require_sensible_size(db)
    if people.shape == "snapshots" and people.columns.exit_reason:
        link_snapshots(db, issues)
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
    return Reading(sources, issues.frame())


def _request(folder: Path, settings: Settings, issues: Issues) -> Request:
    people, traits = settings.people, trait_fields(settings)
    wanted = people.columns.given() | ({"date": people.columns.date} if people.shape == "snapshots" else {})
    wanted |= {field: (header,) for field, header in traits.items()} | (
        {"pay_unit": ()} if people.columns.salary else {}
    )
    for field, reason in _unused_columns(settings).items():
        issues.note(
            people.label, f'column "{wanted[field][0]}", which people.columns.{field} names, is not used, as {reason}'
        )
        if field in ("grade", "service", "sequence"):
            del wanted[field]
    fields = fields_for(people, wanted) | dict.fromkeys(traits, Field("text"))
    fields["person"] = replace(fields["person"], respell=partial(lasting_parts, people=people, issues=issues))
    fields["segment"] = replace(fields["segment"], respell=settings.merged_departments)
    words = (*settings.grades, *(title for merged in settings.grades.values() for title in merged))
    return Request(folder, people, wanted, fields, words, watched=watched_for(people), year_starts=settings.year_starts)


def _unused_columns(settings: Settings) -> dict[str, str]:
    """Each column that the settings name to no effect, with the reason."""
    people, columns = settings.people, settings.people.columns
    reasons = {
        "grade": (not settings.grades, "no grades are listed; list them under grades, lowest first"),
        "service": (not people.undated, "only a roster with no hire dates needs it"),
        "sequence": (people.shape != "history", "only a history has changes to put in order"),
        "date": (people.shape == "roster", "a roster goes by hire and exit dates"),
        "hours": (bool(columns.fte), "the share of full time is named too"),
        "pay_basis": (not columns.salary, "no pay is named"),
        "currency": (not columns.salary, "no pay is named"),
    }
    return {field: reason for field, (is_unused, reason) in reasons.items() if is_unused and getattr(columns, field)}


def _interpret(db: DuckDBPyConnection, settings: Settings, issues: Issues) -> None:
    """Make the view `meant`: the usable rows, with grades by position, pay by the year and reasons by kind."""
    people = settings.people
    statuses = read_statuses(db, people, issues)
    keep_leave(db, people, statuses)
    gone = interpret(db, "status", {word: status.gone for word, status in statuses.items()}.get, "BOOLEAN")
    reason = reason_sql(db, people, issues)
    if settings.grades:
        fill_grades(db, people, gone, issues)
    grade = grade_sql(db, settings, issues)
    fte = fte_sql(db, people, issues)
    salary = salary_sql(db, people, fte, rate_sql(db, settings, issues), issues)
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
        undated = 'SELECT file, "row" FROM meant WHERE gone AND "left" IS NULL'
        issues.add(undated, f"'{SET_ASIDE}'", "'the status says gone but there is no exit date'")
        db.execute(f"""UPDATE typed SET problem = 'gone' WHERE (file, "row") IN ({undated})""")
        issues.stop_if_many(people.max_bad_share, {"says gone": "If they have not gone, say so in people.statuses."})
        [(count,)] = db.execute("SELECT count(*) FROM typed WHERE problem = 'gone'").fetchall()
        if count:
            issues.warn(
                f"A status says gone but there is no exit date in {rows_of(count)}, so those people are not counted at all. "
                "Give their exit dates, or list the status under people.statuses.in_post.",
                "rows_agree",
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
