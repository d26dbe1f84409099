"""Moments that state their time zone. The day on which one falls depends on where the organisation is."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

_ODATA = re.compile(r"\\?/date\((-?\d{1,15})([+-]\d+)?\)\\?/", re.IGNORECASE)
_ZONED = re.compile(r"(\d{4}-\d\d-\d\d[ t]\d\d:\d\d[:\d.]*) ?(z|utc|gmt|[+-]\d\d(?::?\d\d)?)", re.IGNORECASE)
EARLIEST_MIDNIGHT = time(10)  # The day starts at this time in UTC in the zone that is furthest ahead of it.


def parse_moment(text: str) -> datetime | None:
    """Read an ISO timestamp with a zone, or OData's milliseconds since 1970. Any other text gives None."""
    text = text.strip()
    try:
        odata = _ODATA.fullmatch(text)
        if odata:
            return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(milliseconds=int(odata[1]))
        zoned = _ZONED.fullmatch(text)
        if zoned:
            timestamp, zone = zoned.groups()
            return datetime.fromisoformat(timestamp + ("Z" if zone.isalpha() else zone))
    except (ValueError, OverflowError):
        pass
    return None


def local_day(text: str, zone: str | None) -> str:
    """Return a moment's day in a zone, or with no zone the day as it is written. Any other text comes back as it is."""
    moment = parse_moment(text)
    if moment is None:
        return text
    if zone and not _stands_for_no_date(moment):
        moment = moment.astimezone(ZoneInfo(zone))
    return moment.date().isoformat()


def _stands_for_no_date(moment: datetime) -> bool:
    return not 1900 < moment.year < 2999


def times_in_utc(texts: Iterable[str]) -> Counter[time]:
    """Count how often each time of day occurs among the moments that are given in UTC."""
    moments = filter(None, map(parse_moment, texts))
    return Counter(moment.time() for moment in moments if not moment.utcoffset() and not _stands_for_no_date(moment))


def eastern_midnight(times: Counter[time]) -> time | None:
    """Return the commonest time that looks like midnight east of Greenwich, if nearly all the times do.

    The two commonest times are counted together, because summer time gives a place two midnights in UTC.
    """
    midnights = []
    for time_of_day, _ in times.most_common(2):
        on_quarter_hour = time_of_day.minute % 15 == 0 and time_of_day.second == 0
        if on_quarter_hour and time_of_day >= EARLIEST_MIDNIGHT:
            midnights.append(time_of_day)
    if sum(times[midnight] for midnight in midnights) > 0.9 * times.total():
        return midnights[0]
    return None
