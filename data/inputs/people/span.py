"""The dates on which a roster or history is sampled: the period ends in the span that it can be trusted for."""

import math
from collections import Counter
from datetime import date, timedelta
from statistics import median_low
from typing import cast

from duckdb import DuckDBPyConnection

from data import limits
from data.errors import InputError
from data.inputs.reading.issues import Issues
from data.periods import add_periods, month_end, period_end, period_ends
from data.settings import Settings

SIZEABLE = 20  # With fewer events than this, a rate is only roughly known.
MISSED = 7  # Seeing no events where this many are expected is a one in a thousand chance, since exp(-7) = 0.0009.
COMPARED = 4  # This many earlier periods show how busy the end of a period usually is.


def sample_dates(db: DuckDBPyConnection, settings: Settings, issues: Issues) -> list[date]:
    """Return the period ends from `people.since` to `people.until`. Either is inferred from `spells` if it is not set."""
    people = settings.people
    period = settings.period
    events = _events_by_day(db)
    since = people.since or _infer_since(db, settings, issues)
    until = people.until or _infer_until(events, settings)
    dates = period_ends(since, until, period, settings.year_starts)
    if not 0 < len(dates) <= limits.SNAPSHOTS:
        raise InputError(
            f"cadre.yaml, people.since: from {since} to {until} there are {len(dates):,} {period} ends, where 1 to "
            f"{limits.SNAPSHOTS:,} are needed. Set people.since and people.until to the span that the records cover."
        )
    stop_day = _early_stop(events, dates)
    if stop_day:
        problem = (
            f"Next to nothing is recorded after {stop_day}, so the {period} to {dates[-1]} seems only partly covered"
        )
        if people.until:
            issues.warn(f"{problem}, and attrition is understated. Set people.until to {dates[-2]}.", "span_is_covered")
        else:
            dropped = dates.pop()
            issues.warn(f"{problem}, and was left out. Set people.until to {dropped} if it is whole.")
    if people.until and people.until != dates[-1]:
        _remark_on_until(settings, people.until, dates[-1], issues)
    if not (people.since and people.until):
        remark = (
            f"taken to cover {dates[0]} to {dates[-1]}, the last {period} end, so any later changes are not used; "
            "set people.since and people.until if that is wrong"
        )
        issues.note(people.label, remark)
    return dates


def _events_by_day(db: DuckDBPyConnection) -> dict[date, int]:
    """Count the starts and ends of spells on each day up to today."""
    counts = db.execute("""
        SELECT day, count(*) FROM (SELECT unnest([first_day, last_day]) AS day FROM spells)
        WHERE day <= current_date GROUP BY 1
    """).fetchall()
    return dict(counts)


def _remark_on_until(settings: Settings, until: date, last: date, issues: Issues) -> None:
    """Say that `until` is not a period end. It is a warning if the span looks like whole fiscal years."""
    since = settings.people.since
    remark = f"people.until is not the end of a {settings.period}, so the records are read to {last}"
    whole_years = since and until.month in (since.month, (since - timedelta(1)).month)
    if whole_years and until == month_end(until.year, until.month):
        issues.warn(f"{remark}. If the fiscal year ends in {until:%B}, set year_starts to {until.month % 12 + 1}.")
    else:
        issues.note(issues.label, f"{remark}; set year_starts if the year does not start in January")


def _infer_since(db: DuckDBPyConnection, settings: Settings, issues: Issues) -> date:
    """Return the day from which the records can be trusted, which is usually the first day of the first spell.

    Exports often leave out early leavers. So if the time before the first exit should have had exits, the span starts with
    the period of that exit instead.
    """
    [(first_start, first_exit, last_exit, exits)] = db.execute("""
        SELECT (SELECT min(first_day) FROM spells), min(last_day), max(last_day), count(*)
        FROM (FROM spells WHERE last_day <= current_date) ending
        ANTI JOIN spells later ON later.person = ending.person AND later.first_day = ending.last_day + 1
    """).fetchall()
    if first_start is None:
        raise InputError(f"{settings.people.label}: nobody is ever in post. Check people.columns in cadre.yaml.")
    if not exits:
        return cast(date, first_start)
    quiet_days = _person_days(db, first_start, first_exit)
    eventful_days = _person_days(db, first_exit, last_exit)
    if exits >= SIZEABLE:
        lacks_leavers = quiet_days * exits > MISSED * eventful_days
    else:
        # With few exits the rate is uncertain, so the test is the chance that all of them fall in the later stretch.
        # The first and the last exit mark out that stretch, so they are no evidence.
        lacks_leavers = too_quiet(quiet_days, eventful_days, exits - 2)
    if not lacks_leavers:
        return cast(date, first_start)
    since = add_periods(period_end(first_exit, settings.period, settings.year_starts), -1, settings.period)
    if since > period_end(first_start, settings.period, settings.year_starts):
        issues.note(
            issues.label, f"has no exits from {first_start} to {since}, so it is taken to lack that time's leavers"
        )
    return since


def _person_days(db: DuckDBPyConnection, start: date, end: date) -> int:
    """Return the days that all spells together spend between two dates."""
    [(days,)] = db.execute(
        "SELECT coalesce(sum(greatest(least(last_day, $2) - greatest(first_day, $1), 0)), 0) FROM spells", [start, end]
    ).fetchall()
    return days


def too_quiet(quiet: float, eventful: float, exits: float) -> bool:
    """Return whether it is hard to believe that so many exits all missed a stretch of time.

    `quiet` is the time at risk within the stretch, and `eventful` the time at risk outside it. At a constant rate, the
    chance that every exit falls outside is (eventful / (quiet + eventful)) ** exits. The test is whether that is below
    exp(-MISSED), which is to say exits * ln(1 + quiet / eventful) > MISSED.
    """
    return eventful > 0 and exits * math.log1p(quiet / eventful) > MISSED


def _infer_until(events: dict[date, int], settings: Settings) -> date:
    """Return the end of the last period with a usual number of events, or today if that is earlier.

    A few stray events after the records really end are thus passed over.
    """
    today = date.today()
    events_by_period = Counter[date]()
    for day, count in events.items():
        events_by_period[period_end(day, settings.period, settings.year_starts)] += count
    recent_ends = sorted(events_by_period)[-8:]
    busiest = max((events_by_period[end] for end in recent_ends), default=0)
    busy_ends = [end for end, count in events_by_period.items() if busiest < SIZEABLE or count >= 0.1 * busiest]
    return min(max(busy_ends, default=today), today)


def _early_stop(events: dict[date, int], dates: list[date]) -> date | None:
    """Return the day on which the records stop, if the rest of the last period is all but empty.

    The rest of the period, or tail, is compared with tails of the same length in earlier periods.
    """
    if len(dates) < 3:
        return None
    start = dates[-2]
    end = dates[-1]
    earlier_ends = dates[1:-1][-COMPARED:]
    window_start = dates[max(len(dates) - COMPARED - 2, 0)]
    recent_events = {day: count for day, count in events.items() if day > window_start}

    def events_in_tail(tail: timedelta, close: date) -> int:
        return sum(count for day, count in recent_events.items() if close - tail < day <= close)

    event_days = sorted(day for day in recent_events if start < day <= end)
    for day in [start, *event_days]:
        tail = end - day
        if tail < (end - start) / 10:
            break
        usual = median_low(events_in_tail(tail, close) for close in earlier_ends)
        if usual >= MISSED and events_in_tail(tail, end) <= usual / 20:
            return day
    return None
