"""Moments that state their time zone. The day on which one falls depends on where the organisation is."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

_ODATA = re.compile(r"\\?/date\((-?\d{1,15})([+-]\d+)?\)\\?/", re.IGNORECASE)
_ZONED = re.compile(r"(\d{4}-\d\d-\d\d[ t]\d\d:\d\d[:\d.]*) ?(z|utc|gmt|[+-]\d\d(?::?\d\d)?)", re.IGNORECASE)
EARLIEST_MIDNIGHT = time(10)  # in UTC, of the zones whose day starts before UTC's


def moment(text: str) -> datetime | None:
    """An ISO timestamp with a zone, or OData's milliseconds since 1970."""
    try:
        if match := _ODATA.fullmatch(text.strip()):
            return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(milliseconds=int(match[1]))
        if match := _ZONED.fullmatch(text.strip()):
            return datetime.fromisoformat(match[1] + ("Z" if match[2].isalpha() else match[2]))
    except (ValueError, OverflowError):
        pass
    return None


def local_day(text: str, zone: str | None) -> str:
    """A moment's day in a zone, or with none the day as it is written. Any other text comes back as it is."""
    if (found := moment(text)) is None:
        return text
    placeholder = not 1900 < found.year < 2999
    return (found.astimezone(ZoneInfo(zone)) if zone and not placeholder else found).date().isoformat()


def times_in_utc(texts: Iterable[str]) -> Counter[time]:
    """How often each time of day occurs among the moments that are given in UTC."""
    moments = filter(None, map(moment, texts))
    return Counter(each.time() for each in moments if not each.utcoffset() and 1900 < each.year < 2999)


def eastern_midnight(times: Counter[time]) -> time | None:
    """The usual time, if it looks like midnight east of Greenwich. Summer time makes two of them."""
    usual = [(at, n) for at, n in times.most_common(2) if at >= EARLIEST_MIDNIGHT and not (at.minute % 15 or at.second)]
    return usual[0][0] if sum(n for _, n in usual) > 0.9 * times.total() else None
