"""The dates on which a roster or history is sampled: the period ends in the span that it can be trusted for."""

import math
from datetime import date, timedelta
from statistics import median_low
from typing import cast

from duckdb import DuckDBPyConnection

from data import limits
from data.errors import InputError
from data.inputs.reading.issues import Issues
from data.periods import add_periods, month_end, period_end, period_ends
from data.settings import Settings

SIZEABLE = 20  # events, below which a rate is only roughly known
MISSED = 7  # so many events expected and none seen is a one in a thousand chance
COMPARED = 4  # earlier periods, which show how busy the end of one usually is


def sample_dates(db: DuckDBPyConnection, settings: Settings, issues: Issues) -> list[date]:
    people, period = settings.people, settings.period
    events = dict(
        db.execute("""
            SELECT day, count(*) FROM (SELECT unnest([first_day, last_day]) AS day FROM spells)
            WHERE day <= current_date GROUP BY 1
        """).fetchall()
    )
    since, until = people.since or _since(db, settings, issues), people.until or _until(events, settings)
    dates = period_ends(since, until, period, settings.year_starts)
    if not 0 < len(dates) <= limits.SNAPSHOTS:
        raise InputError(
            f"cadre.yaml, people.since: from {since} to {until} there are {len(dates):,} {period} ends, where 1 to "
            f"{limits.SNAPSHOTS:,} are needed. Set people.since and people.until to the span that the records cover."
        )
    if last := _stops_early(events, dates):
        problem = f"Next to nothing is recorded after {last}, so the {period} to {dates[-1]} seems only partly covered"
        if people.until:
            issues.warn(f"{problem}, and attrition is understated. Set people.until to {dates[-2]}.", "span_is_covered")
        else:
            issues.warn(f"{problem}, and was left out. Set people.until to {dates.pop()} if it is whole.")
    if people.until and people.until != dates[-1]:
        _remark_on_until(settings, people.until, dates[-1], issues)
    if not (people.since and people.until):
        remark = (
            f"taken to cover {dates[0]} to {dates[-1]}, the last {period} end, so any later changes are not used; "
            "set people.since and people.until if that is wrong"
        )
        issues.note(people.label, remark)
    return dates


def _remark_on_until(settings: Settings, until: date, last: date, issues: Issues) -> None:
    since, remark = (
        settings.people.since,
        f"people.until is not the end of a {settings.period}, so the records are read to {last}",
    )
    whole_years = since and until.month in (since.month, (since - timedelta(1)).month)
    if whole_years and until == month_end(until.year, until.month):
        issues.warn(f"{remark}. If the fiscal year ends in {until:%B}, set year_starts to {until.month % 12 + 1}.")
    else:
        issues.note(issues.label, f"{remark}; set year_starts if the year does not start in January")


def _since(db: DuckDBPyConnection, settings: Settings, issues: Issues) -> date:
    """The first event. But exports often leave out early leavers, so a stretch that should have had exits is not believed."""
    [(first, first_exit, last_exit, exits)] = db.execute("""
        SELECT (SELECT min(first_day) FROM spells), min(last_day), max(last_day), count(*)
        FROM (FROM spells WHERE last_day <= current_date) ending
        ANTI JOIN spells later ON later.person = ending.person AND later.first_day = ending.last_day + 1
    """).fetchall()
    if first is None:
        raise InputError(f"{settings.people.label}: nobody is ever in post. Check people.columns in cadre.yaml.")
    if not exits:
        return cast(date, first)
    days = "SELECT coalesce(sum(greatest(least(last_day, $2) - greatest(first_day, $1), 0)), 0) FROM spells"
    quiet, eventful = (
        db.execute(days, span).fetchall()[0][0] for span in ([first, first_exit], [first_exit, last_exit])
    )
    # With few exits the rate is uncertain, so the test is the chance that all of them fall in the later stretch.
    if not (quiet * exits > MISSED * eventful if exits >= SIZEABLE else too_quiet(quiet, eventful, exits - 2)):
        return cast(date, first)
    since = add_periods(period_end(first_exit, settings.period, settings.year_starts), -1, settings.period)
    if since > period_end(first, settings.period, settings.year_starts):
        issues.note(issues.label, f"has no exits from {first} to {since}, so it is taken to lack that time's leavers")
    return since


def too_quiet(quiet: float, eventful: float, exits: float) -> bool:
    """Whether it is hard to believe that so many exits all missed a stretch, given the time at risk in and outside it."""
    return eventful > 0 and exits * math.log1p(quiet / eventful) > MISSED


def _until(events: dict[date, int], settings: Settings) -> date:
    """The end of the last period with the usual number of events in it, so that a few future-dated ones are passed over."""
    today, counts = date.today(), dict[date, int]()
    for day, count in events.items():
        end = period_end(day, settings.period, settings.year_starts)
        counts[end] = counts.get(end, 0) + count
    usual = max((counts[end] for end in sorted(counts)[-8:]), default=0)
    busy = [end for end, count in counts.items() if usual < SIZEABLE or count >= 0.1 * usual]
    return min(max(busy, default=today), today)


def _stops_early(events: dict[date, int], dates: list[date]) -> date | None:
    """The day on which the records stop, if the rest of the last period is all but empty where earlier ones were busy."""
    if len(dates) < 3:
        return None
    end, length = dates[-1], dates[-1] - dates[-2]
    events = {day: count for day, count in events.items() if day > dates[-COMPARED - 2 :][0]}

    def within(tail: timedelta, close: date) -> int:
        return sum(count for day, count in events.items() if close - tail < day <= close)

    for day in sorted({day for day in events if end - length < day <= end} | {dates[-2]}):
        if (tail := end - day) < length / 10:
            break
        usual = median_low(within(tail, close) for close in dates[1:-1][-COMPARED:])
        if usual >= MISSED and within(tail, end) <= usual / 20:
            return day
    return None
