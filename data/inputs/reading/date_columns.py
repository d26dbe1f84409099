"""Deciding what the text in each date column means."""

import re
from collections import defaultdict
from collections.abc import Iterable

import pandas as pd
from duckdb import DuckDBPyConnection

from data.errors import InputError
from data.inputs.reading.cells import OPEN_END
from data.inputs.reading.columns import Field, Request, Source
from data.inputs.reading.dates import (
    BUDDHIST_YEARS,
    DAY_FIRST,
    MONTH_FIRST,
    YEAR_FIRST,
    DateReading,
    orders_that_fit,
    read_date,
)
from data.inputs.reading.issues import Issues
from data.inputs.reading.names import comparison_key, header_key
from data.inputs.reading.timestamps import eastern_midnight, local_day, times_in_utc
from data.inputs.reading.values import FieldSql, store_frame
from data.periods import month_end
from data.settings.inputs import Files

FEWEST_TO_JUDGE_SPREAD = (
    6  # With this many distinct dates, their spread says something about the order of day and month.
)

Column = tuple[str, int]  # A column is a field in one file, which is given by its number.
Readings = dict[str, DateReading]  # These are the possible meanings of each distinct text.


class AmbiguousDates(InputError):
    """A column's dates do not say whether the day or the month comes first."""

    def __init__(self, problem: str, remedy: str = "", patterns: tuple[str, ...] = ()) -> None:
        """`patterns` are the values of `date_format` that would settle it."""
        super().__init__(f"{problem}\n{remedy}" if remedy else problem)
        self.problem = problem
        self.patterns = patterns


def date_columns(
    db: DuckDBPyConnection, fields: dict[str, Field], sources: list[Source], request: Request, issues: Issues
) -> dict[str, FieldSql]:
    """Return the SQL that reads each date field.

    All date columns are read together, so that one which fits several orders of day and month can follow the rest.
    """
    columns: dict[Column, Readings] = defaultdict(dict)
    for field in fields:
        texts = db.execute(f'SELECT DISTINCT file, "{field}" FROM raw WHERE "{field}" IS NOT NULL').fetchall()
        readings = _read_texts(db, field, {text for _, text in texts}, request, issues)
        for file, text in texts:
            columns[field, file][text] = readings[text]
    fitting_orders = {column: orders_that_fit(readings.values()) for column, readings in sorted(columns.items())}

    lookup_rows: dict[str, list[tuple[object, ...]]] = defaultdict(list)
    for (field, file), orders in fitting_orders.items():
        readings = columns[field, file]
        if orders is None:
            order = None
        elif len(orders) == 1:
            order = orders[0]
        else:
            file_name = sources[file].name
            header = sources[file].headers.get(field, field)
            where = f'{file_name}, column "{header}"'
            order = _order_elsewhere(file, columns, fitting_orders)
            if order is None or order not in orders:
                raise _ambiguity_error(db, field, file, where, readings, orders, issues)
            if _looks_swapped(readings, order):
                raise AmbiguousDates(
                    f"{where}: read {order}, like the other dates, these all fall in the "
                    "first days of a few months, so day and month may have been swapped.",
                    f'Set {issues.section}.date_format_of in cadre.yaml to {{{header}: "%m/%d/%Y"}} or {{{header}: "%d/%m/%Y"}}.',
                )
            issues.note(file_name, f'column "{header}" was read {order}, like the other dates')
        lookup_rows[field] += [
            (file, text, reading.in_order(order), reading.blank) for text, reading in readings.items()
        ]
    return {field: _store_lookup(db, field, lookup_rows[field]) for field in fields}


def _store_lookup(db: DuckDBPyConnection, field: str, rows: list[tuple[object, ...]]) -> FieldSql:
    """Store the day that each text means in each file, and return the SQL that looks it up."""
    frame = pd.DataFrame(rows, columns=["file", "text", "day", "blank"])
    table = f"{field}_lookup"
    store_frame(
        db, table, frame, "file::SMALLINT AS file, text::TEXT AS text, day::TEXT::DATE AS day, blank::BOOL AS blank"
    )
    return FieldSql(
        value=f"{table}.day",
        unreadable=f"({table}.day IS NULL AND NOT {table}.blank)",
        join=f'LEFT JOIN {table} ON {table}.file = raw.file AND {table}.text = raw."{field}"',
    )


def _read_texts(db: DuckDBPyConnection, field: str, texts: set[str], request: Request, issues: Issues) -> Readings:
    """Return what each distinct text of one field can mean, and note anything that was assumed."""
    spec = request.fields[field]
    settings = request.settings
    headers = request.wanted[field] or (field,)
    where = f'column "{headers[0]}"'
    patterns = _stated_patterns(settings, headers)
    at_end = spec.kind == "date"
    readings = {text: read_date(local_day(text, settings.timezone), patterns, at_end) for text in texts}
    no_date_words = set(map(comparison_key, settings.no_date))
    if no_date_words:
        readings |= {text: DateReading(blank=True) for text in texts if comparison_key(text) in no_date_words}
    if spec.in_name and request.year_starts > 1:
        readings |= _fiscal_year_ends(readings, request.year_starts)
    if spec.open_ended:
        readings |= _open_ends(db, field, texts, where, issues)
    if _has_buddhist_years(readings):
        issues.note(issues.label, f"{where}: years some 500 ahead were read as Buddhist years, by subtracting 543")
    if not settings.timezone:
        _remark_on_zone(texts, where, issues)
    return readings


def _stated_patterns(settings: Files, headers: tuple[str, ...]) -> Iterable[str]:
    """Return the date patterns that the settings give for this column, or else those for the whole input."""
    keys = set(map(header_key, headers))
    for header, patterns in settings.date_format_of.items():
        if header_key(header) in keys:
            return patterns
    return settings.date_format


def _fiscal_year_ends(readings: Readings, year_starts: int) -> Readings:
    """Read texts such as 2024 and FY2024 as the end of the fiscal year that ends in 2024."""
    year_ends = {}
    for text, reading in readings.items():
        match = re.fullmatch(r"(?:fy ?)?(\d{4})", comparison_key(text))
        if match and reading.days:
            year_ends[text] = DateReading(month_end(int(match[1]), year_starts - 1))
    return year_ends


def _open_ends(db: DuckDBPyConnection, field: str, texts: set[str], where: str, issues: Issues) -> Readings:
    """Read texts such as 12/31/99 as no date, if far too many rows have them for real exits on that one day."""
    open_ends = [text for text in texts if re.fullmatch(OPEN_END, text, re.IGNORECASE)]
    if not open_ends:
        return {}
    [(share,)] = db.execute(f"SELECT avg((coalesce(\"{field}\", '') IN ?)::INT) FROM raw", [open_ends]).fetchall()
    if share <= 0.1:
        return {}
    issues.note(issues.label, f'{where}: "{min(open_ends)}" was read as no date, rather than the end of 1999')
    return dict.fromkeys(open_ends, DateReading(blank=True))


def _has_buddhist_years(readings: Readings) -> bool:
    """Return whether some text states a Buddhist year that was converted when it was read."""
    for text, reading in readings.items():
        for year in map(int, re.findall(r"\b2[45]\d\d\b", text)):
            if year in BUDDHIST_YEARS and any(day.year != year for day in reading.days):
                return True
    return False


def _remark_on_zone(texts: set[str], where: str, issues: Issues) -> None:
    """Say so where timestamps in UTC may have fallen on another day in the place where they were recorded."""
    times = times_in_utc(texts)
    setting = f"{issues.section}.timezone"
    midnight = eastern_midnight(times)
    if midnight:
        issues.warn(
            f"The times in {where} are nearly all {midnight:%H:%M} UTC, which looks like midnight somewhere else, so the "
            f"dates may be a day early. Set {setting} to where they were recorded, such as Australia/Sydney, or to UTC."
        )
    elif any(time_of_day.hour for time_of_day in times):
        issues.note(issues.label, f"{where}: times were given their day in UTC; set {setting} for another zone")


def _looks_swapped(readings: Readings, order: str) -> bool:
    """Return whether an order leaves the days varying more than the months, although no day is past the twelfth."""
    candidates = (reading.in_order(order) for reading in readings.values() if reading.by_order)
    dates = {day for day in candidates if day}
    if len(dates) < FEWEST_TO_JUDGE_SPREAD:
        return False
    months = {day.month for day in dates}
    days_of_month = {day.day for day in dates}
    return max(days_of_month) <= 12 and 2 * len(months) <= len(days_of_month)


def _order_elsewhere(
    file: int, columns: dict[Column, Readings], fitting_orders: dict[Column, list[str] | None]
) -> str | None:
    """Return the one order that the file's other columns prove, or failing that the one that the other files prove."""
    proven_in_file = set()
    proven_anywhere = set()
    for (field, other_file), orders in fitting_orders.items():
        if orders and len(orders) == 1 and any(map(_has_day_over_twelve, columns[field, other_file].values())):
            proven_anywhere.add(orders[0])
            if other_file == file:
                proven_in_file.add(orders[0])
    proven = proven_in_file or proven_anywhere
    return proven.pop() if len(proven) == 1 else None


def _has_day_over_twelve(reading: DateReading) -> bool:
    if not reading.by_order:
        return False
    _, first_date = reading.by_order[0]
    return first_date.day > 12


def _ambiguity_error(
    db: DuckDBPyConnection, field: str, file: int, where: str, readings: Readings, orders: list[str], issues: Issues
) -> InputError:
    """Return the error for a column that fits several `orders` or none, with an example and patterns to choose from."""
    differing = [text for text, reading in readings.items() if len({day for _, day in reading.by_order}) > 1]
    examples = differing or [text for text, reading in readings.items() if reading.by_order]
    [(row, text)] = db.execute(
        f'SELECT "row", "{field}" FROM raw WHERE file = ? AND "{field}" IN ? ORDER BY 1 LIMIT 1', [file, examples]
    ).fetchall()
    separator = next((letter for letter in text if letter in "/.-"), "/")
    year = "%Y" if re.search(r"\d{4}", text) else "%y"
    parts = {DAY_FIRST: ("%d", "%m", year), MONTH_FIRST: ("%m", "%d", year), YEAR_FIRST: (year, "%m", "%d")}
    if orders:
        problem = f"every date reads both {' and '.join(orders)}"
    else:
        problem = "some dates are day-first and some month-first"
        orders = [DAY_FIRST, MONTH_FIRST]
    patterns = tuple(separator.join(parts[order]) for order in orders)
    choices = " or ".join(f'"{pattern}"' for pattern in patterns)
    remedy = f"Set {issues.section}.date_format in cadre.yaml to {choices}."
    return AmbiguousDates(f"{where}: {problem} (row {row}: {text}).", remedy, patterns)
