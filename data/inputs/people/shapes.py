"""From rows in any of the three shapes (the view `meant`) to rows that each put a person in post on a date (`sampled`)."""

from duckdb import DuckDBPyConnection

from data.inputs.people.scripts import run_script
from data.inputs.people.span import sample_dates
from data.inputs.people.transfers import link_spells
from data.inputs.reading.issues import FILTERED, IGNORED, Issues
from data.settings import Settings

# This is SQL for whether a snapshot's row puts its person in post on its date. An exit date overrules the status.
IN_POST = 'coalesce(hired <= date, true) AND coalesce("left" >= date, NOT gone, true)'


def sample(db: DuckDBPyConnection, settings: Settings, issues: Issues) -> None:
    """Make the view `sampled`. A roster or history is first turned into `spells`, which are sampled at period ends."""
    people = settings.people
    if people.shape == "snapshots":
        _sample_snapshots(db, settings, issues)
        return
    if people.shape == "roster":
        db.execute(
            'CREATE OR REPLACE TEMP TABLE spells AS SELECT * EXCLUDE (date), hired AS first_day, "left" AS last_day FROM meant'
        )
        db.execute("SET VARIABLE shows_moves = false; SET VARIABLE loaded_on = NULL::DATE")
    else:
        reason_ends_spell = not (people.columns.left or people.columns.status)
        db.execute(f"SET VARIABLE reason_ends = {reason_ends_spell}")
        run_script(db, "history.sql")
        db.execute("SET VARIABLE shows_moves = true; SET VARIABLE loaded_on = (SELECT min(date) FROM meant)")
    link_spells(db, issues)
    if not people.undated:  # An undated roster already has `sample_dates`, from `rosters.date_by_service`.
        dates = sample_dates(db, settings, issues)
        db.execute("CREATE OR REPLACE TEMP TABLE sample_dates AS SELECT unnest(?::DATE[]) AS date", [dates])
    run_script(db, "sampling.sql")


def _sample_snapshots(db: DuckDBPyConnection, settings: Settings, issues: Issues) -> None:
    """Keep the rows of people who are in post on a date within the span.

    A snapshot may also list people who have yet to start or have already left. A leaver's later row can supply the reason
    for their exit.
    """
    people = settings.people
    bounds = []
    if people.since:
        bounds.append(f"date >= DATE '{people.since}'")
    if people.until:
        bounds.append(f"date <= DATE '{people.until}'")
    in_span = " AND ".join(bounds) or "true"
    source = "meant"
    reason = "reason"
    if people.columns.exit_reason:
        absent = f"SELECT person, date AS absent_on, max(reason) AS later_reason FROM meant WHERE NOT ({IN_POST}) GROUP BY ALL"
        source = f"meant ASOF LEFT JOIN ({absent}) later ON later.person = meant.person AND date < absent_on"
        reason = "coalesce(reason, later_reason)"
    db.execute(f"""
        CREATE OR REPLACE TEMP VIEW sampled AS
        SELECT file, "row", meant.person, date, grade, segment, hired, born, salary, fte, output, {reason} AS reason, skills,
            NULL::DATE AS in_grade_since
        FROM {source} WHERE {IN_POST} AND {in_span}
    """)
    _account_for_absent(db, in_span, issues)


def _account_for_absent(db: DuckDBPyConnection, in_span: str, issues: Issues) -> None:
    """Record the snapshots' rows that put nobody in post."""
    issues.add(f"FROM meant WHERE hired > date AND {in_span}", f"'{IGNORED}'", "'not yet hired on this date'")
    [(outside, gone)] = db.execute(f"""
        SELECT count(*) FILTER (NOT ({in_span})), count(*) FILTER ({in_span} AND NOT ({IN_POST}) AND (hired > date) IS NOT TRUE)
        FROM meant
    """).fetchall()
    issues.count(FILTERED, "dated outside since and until", outside)
    issues.count(IGNORED, "the person has gone by this date", gone)
