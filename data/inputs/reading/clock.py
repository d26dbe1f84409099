"""SQL that reads lengths of time and times of day."""

from data.inputs.reading.sheets import quoted

LENGTH = r"^\s*(?:(\d+):)?(\d+):([0-5]\d(?:\.\d+)?)\s*$"
TIME_OF_DAY = r"(?i)(?:^|[\sT])([01]?\d|2[0-3]):([0-5]\d)(?::\d\d(?:[.,]\d+)?)?\s*(?:([ap])\.?m)?"
HAS_A_ZONE = r"(?i)\d\d:\d\d[:\d.]* ?(z|utc|[+-]\d\d(:?\d\d)?)\s*$"


def seconds_sql(column: str) -> str:
    """The seconds in a length such as 0:03:12 or 3:12, and NULL for any other text."""
    hours, minutes, seconds = (_group(column, LENGTH, number) for number in (1, 2, 3))
    return f"CASE WHEN contains({column}, ':') THEN 3600 * coalesce({hours}, 0) + 60 * {minutes} + {seconds} END"


def minute_of_day_sql(column: str, zone: str | None) -> str:
    """The minutes from midnight to the first time in a text, and NULL where it has none. A stated zone is changed to `zone`."""
    hour, minute = (_group(column, TIME_OF_DAY, number) for number in (1, 2))
    half_of_day = f"lower(regexp_extract({column}, {quoted(TIME_OF_DAY)}, 3))"
    hour = f"CASE {half_of_day} WHEN 'a' THEN {hour} % 12 WHEN 'p' THEN {hour} % 12 + 12 ELSE {hour} END"
    as_written = f"CASE WHEN contains({column}, ':') THEN 60 * {hour} + {minute} END"
    if zone is None:
        return as_written
    local = f"timezone({quoted(zone)}, TRY_CAST({column} AS TIMESTAMPTZ))"
    in_zone = f"CASE WHEN regexp_matches({column}, {quoted(HAS_A_ZONE)}) THEN 60 * hour({local}) + minute({local}) END"
    return f"coalesce({in_zone}, {as_written})"


def _group(column: str, pattern: str, number: int) -> str:
    return f"TRY_CAST(regexp_extract({column}, {quoted(pattern)}, {number}) AS DOUBLE)"
