"""SQL that reads lengths of time and times of day."""

from data.inputs.reading.sheets import sql_literal

LENGTH = r"^\s*(?:(\d+):)?(\d+):([0-5]\d(?:\.\d+)?)\s*$"
TIME_OF_DAY = r"(?i)(?:^|[\sT])([01]?\d|2[0-3]):([0-5]\d)(?::\d\d(?:[.,]\d+)?)?\s*(?:([ap])\.?m)?"
HAS_A_ZONE = r"(?i)\d\d:\d\d[:\d.]* ?(z|utc|[+-]\d\d(:?\d\d)?)\s*$"


def seconds_sql(column: str) -> str:
    """Return SQL for the seconds in a length such as 0:03:12 or 3:12. It is NULL for any other text."""
    hours = _captured_number_sql(column, LENGTH, 1)
    minutes = _captured_number_sql(column, LENGTH, 2)
    seconds = _captured_number_sql(column, LENGTH, 3)
    return f"CASE WHEN contains({column}, ':') THEN 3600 * coalesce({hours}, 0) + 60 * {minutes} + {seconds} END"


def minute_of_day_sql(column: str, zone: str | None) -> str:
    """Return SQL for the minutes from midnight to the first time in a text. It is NULL where the text has no time.

    A time that states its own zone is converted to `zone`.
    """
    written_hour = _captured_number_sql(column, TIME_OF_DAY, 1)
    minute = _captured_number_sql(column, TIME_OF_DAY, 2)
    am_or_pm = f"lower(regexp_extract({column}, {sql_literal(TIME_OF_DAY)}, 3))"
    hour = f"CASE {am_or_pm} WHEN 'a' THEN {written_hour} % 12 WHEN 'p' THEN {written_hour} % 12 + 12 ELSE {written_hour} END"
    as_written = f"CASE WHEN contains({column}, ':') THEN 60 * {hour} + {minute} END"
    if zone is None:
        return as_written
    local = f"timezone({sql_literal(zone)}, TRY_CAST({column} AS TIMESTAMPTZ))"
    in_zone = (
        f"CASE WHEN regexp_matches({column}, {sql_literal(HAS_A_ZONE)}) THEN 60 * hour({local}) + minute({local}) END"
    )
    return f"coalesce({in_zone}, {as_written})"


def _captured_number_sql(column: str, pattern: str, group: int) -> str:
    return f"TRY_CAST(regexp_extract({column}, {sql_literal(pattern)}, {group}) AS DOUBLE)"
