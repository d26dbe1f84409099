"""From rows in any of the three shapes (the view `meant`) to rows that each put a person in post on a date (`sampled`)."""

from importlib.resources import files

from duckdb import DuckDBPyConnection

from data.inputs.people.span import sample_dates
from data.inputs.people.transfers import link_spells
from data.inputs.reading.issues import FILTERED, IGNORED, Issues
from data.settings import Settings


def run_script(db: DuckDBPyConnection, name: str) -> None:
    db.execute(files(__package__).joinpath(name).read_text(encoding="utf-8"))


def sample(db: DuckDBPyConnection, settings: Settings, issues: Issues) -> None:
    people = settings.people
    if people.shape == "snapshots":
        _snapshots(db, settings, issues)
        return
    if people.shape == "roster":
        db.execute(
            'CREATE OR REPLACE TEMP TABLE spells AS SELECT * EXCLUDE (date), hired AS first_day, "left" AS last_day FROM meant'
        )
        db.execute("SET VARIABLE shows_moves = false; SET VARIABLE loaded_on = NULL::DATE")
    else:
        db.execute(f"SET VARIABLE reason_ends = {not (people.columns.left or people.columns.status)}")
        run_script(db, "history.sql")
        db.execute("SET VARIABLE shows_moves = true; SET VARIABLE loaded_on = (SELECT min(date) FROM meant)")
    link_spells(db, issues)
    if not people.undated:  # whose dates came with its spells
        dates = sample_dates(db, settings, issues)
        db.execute("CREATE OR REPLACE TEMP TABLE sample_dates AS SELECT unnest(?::DATE[]) AS date", [dates])
    run_script(db, "sampling.sql")


def _snapshots(db: DuckDBPyConnection, settings: Settings, issues: Issues) -> None:
    """A snapshot may list people who have yet to start or have already left; the latter can say why they did."""
    people = settings.people
    bounds = [f"date {side} DATE '{day}'" for side, day in ((">=", people.since), ("<=", people.until)) if day]
    in_span = " AND ".join(bounds) or "true"
    here = 'coalesce(hired <= date, true) AND coalesce("left" >= date, NOT gone, true)'
    source, reason = "meant", "reason"
    if people.columns.exit_reason:
        told = f"SELECT person, date AS told_on, max(reason) AS told FROM meant WHERE NOT ({here}) GROUP BY ALL"
        source, reason = (
            f"meant ASOF LEFT JOIN ({told}) later ON later.person = meant.person AND date < told_on",
            "coalesce(reason, told)",
        )
    db.execute(f"""
        CREATE OR REPLACE TEMP VIEW sampled AS
        SELECT file, "row", meant.person, date, grade, segment, hired, born, salary, fte, output, {reason} AS reason, skills,
            NULL::DATE AS in_grade_since
        FROM {source} WHERE {here} AND {in_span}
    """)
    _account_for_absent(db, in_span, here, issues)


def _account_for_absent(db: DuckDBPyConnection, in_span: str, here: str, issues: Issues) -> None:
    """A snapshot's rows that put nobody in post."""
    issues.add(f"FROM meant WHERE hired > date AND {in_span}", f"'{IGNORED}'", "'not yet hired on this date'")
    [(outside, gone)] = db.execute(f"""
        SELECT count(*) FILTER (NOT ({in_span})), count(*) FILTER ({in_span} AND NOT ({here}) AND (hired > date) IS NOT TRUE)
        FROM meant
    """).fetchall()
    issues.count(FILTERED, "dated outside since and until", outside)
    issues.count(IGNORED, "the person has gone by this date", gone)
