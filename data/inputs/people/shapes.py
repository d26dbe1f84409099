"""From rows in any of the three shapes (the view `meant`) to rows that each put a person in post on a date (`sampled`)."""

from datetime import date
from importlib.resources import files
from typing import cast

from duckdb import DuckDBPyConnection

from data import limits
from data.errors import InputError
from data.inputs.reading.issues import Issues
from data.periods import add_periods, period_end, period_ends
from data.settings import Settings

SIZEABLE = 20  # events, below which a quiet spell proves nothing
EXITS_MISSED = 7  # so many expected and none seen is a one in a thousand chance


def run_script(db: DuckDBPyConnection, name: str) -> None:
    db.execute(files(__package__).joinpath(name).read_text())


def sample(db: DuckDBPyConnection, settings: Settings, issues: Issues) -> None:
    people = settings.people
    if people.shape == "snapshots":
        _snapshots(db, settings)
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
    dates = _sample_dates(db, settings, issues)
    db.execute("CREATE OR REPLACE TEMP TABLE sample_dates AS SELECT unnest(?::DATE[]) AS date", [dates])
    run_script(db, "sampling.sql")


def _snapshots(db: DuckDBPyConnection, settings: Settings) -> None:
    """A snapshot may list people who have yet to start or have already left; the latter can say why they did."""
    people = settings.people
    span = [f"AND date {side} DATE '{day}'" for side, day in ((">=", people.since), ("<=", people.until)) if day]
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
        FROM {source} WHERE {here} {" ".join(span)}
    """)


def _sample_dates(db: DuckDBPyConnection, settings: Settings, issues: Issues) -> list[date]:
    people, period = settings.people, settings.period
    since, until = people.since or _since(db, settings), people.until or _until(db, settings)
    dates = period_ends(since, until, period)
    if not 0 < len(dates) <= limits.SNAPSHOTS:
        raise InputError(
            f"cadre.yaml, people.since: from {since} to {until} there are {len(dates):,} {period} ends, where 1 to "
            f"{limits.SNAPSHOTS:,} are needed. Set people.since and people.until to the span that the records cover."
        )
    if not (people.since and people.until):
        remark = (
            f"taken to cover {dates[0]} to {dates[-1]}, the last {period} end, so any later changes are not used; "
            "set people.since and people.until if that is wrong"
        )
        issues.note(", ".join(people.files), remark)
    return dates


def _since(db: DuckDBPyConnection, settings: Settings) -> date:
    """The first event. But exports often leave out early leavers, so a stretch that should have had exits is not believed."""
    [(first, first_exit, last_exit, exits)] = db.execute("""
        SELECT (SELECT min(first_day) FROM spells), min(last_day), max(last_day), count(*)
        FROM (FROM spells WHERE last_day <= current_date) ending
        ANTI JOIN spells later ON later.person = ending.person AND later.first_day = ending.last_day + 1
    """).fetchall()
    if first is None:
        raise InputError(
            f"{', '.join(settings.people.files)}: nobody is ever in post. Check people.columns in cadre.yaml."
        )
    if not exits:
        return cast(date, first)
    days = "SELECT coalesce(sum(greatest(least(last_day, $2) - greatest(first_day, $1), 0)), 0) FROM spells"
    quiet, eventful = (
        db.execute(days, span).fetchall()[0][0] for span in ([first, first_exit], [first_exit, last_exit])
    )
    if exits >= SIZEABLE and quiet * exits > EXITS_MISSED * eventful:
        return add_periods(period_end(first_exit, settings.period), -1, settings.period)
    return cast(date, first)


def _until(db: DuckDBPyConnection, settings: Settings) -> date:
    """The end of the last period with the usual number of events in it, so that a few future-dated ones are passed over."""
    today, counts = date.today(), dict[date, int]()
    events = (
        "SELECT day, count(*) FROM (SELECT unnest([first_day, last_day]) AS day FROM spells) WHERE day <= ? GROUP BY 1"
    )
    for day, count in db.execute(events, [today]).fetchall():
        counts[period_end(day, settings.period)] = counts.get(period_end(day, settings.period), 0) + count
    usual = max((counts[end] for end in sorted(counts)[-8:]), default=0)
    busy = [end for end, count in counts.items() if usual < SIZEABLE or count >= 0.1 * usual]
    return min(max(busy, default=today), today)
