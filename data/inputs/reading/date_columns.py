"""Deciding what the text in each date column means."""

import re
from collections import defaultdict

import pandas as pd
from duckdb import DuckDBPyConnection

from data.errors import InputError
from data.inputs.reading.cells import OPEN_END
from data.inputs.reading.columns import Field, Request, Source
from data.inputs.reading.dates import BUDDHIST_YEARS, Reading, orders_that_fit, read_date
from data.inputs.reading.issues import Issues
from data.inputs.reading.names import header_key, plain
from data.inputs.reading.timestamps import eastern_midnight, local_day, times_in_utc
from data.inputs.reading.values import Typed, store
from data.periods import month_end

TELLING = 6  # distinct dates, from which their spread says something about the order of day and month


class AmbiguousDates(InputError):
    """A column's dates do not say whether the day or the month comes first."""

    def __init__(self, problem: str, remedy: str = "", patterns: tuple[str, ...] = ()) -> None:
        """`patterns` are the values of `date_format` that would settle it."""
        super().__init__(f"{problem}\n{remedy}" if remedy else problem)
        self.problem, self.patterns = problem, patterns


def date_columns(
    db: DuckDBPyConnection, fields: dict[str, Field], sources: list[Source], request: Request, issues: Issues
) -> dict[str, Typed]:
    """Read all date columns together, so that one which leaves the order of day and month open can follow the rest."""
    columns: dict[tuple[str, int], dict[str, Reading]] = defaultdict(dict)
    for field in fields:
        texts = db.execute(f'SELECT DISTINCT file, "{field}" FROM raw WHERE "{field}" IS NOT NULL').fetchall()
        known = _readings(db, field, {text for _, text in texts}, request, issues)
        for file, text in texts:
            columns[field, file][text] = known[text]
    fitting = {key: orders_that_fit(readings.values()) for key, readings in sorted(columns.items())}
    rows: dict[str, list[tuple[object, ...]]] = defaultdict(list)
    for (field, file), orders in fitting.items():
        readings = columns[field, file]
        if orders is not None and len(orders) != 1:
            header = sources[file].headers.get(field, field)
            borrowed = _order_elsewhere(file, columns, fitting)
            if borrowed not in orders:
                raise _ambiguous(db, field, file, f'{sources[file].name}, column "{header}"', readings, orders, issues)
            if _bunched(readings, borrowed):
                raise AmbiguousDates(
                    f'{sources[file].name}, column "{header}": read {borrowed}, like the other dates, these all fall in the '
                    "first days of a few months, so day and month may have been swapped.",
                    f'Set {issues.section}.date_format_of in cadre.yaml to {{{header}: "%m/%d/%Y"}} or {{{header}: "%d/%m/%Y"}}.',
                )
            issues.note(sources[file].name, f'column "{header}" was read {borrowed}, like the other dates')
            orders = [borrowed]
        order = orders[0] if orders else None
        rows[field] += [(file, text, reading.under(order), reading.blank) for text, reading in readings.items()]
    typed = {}
    for field in fields:
        frame = pd.DataFrame(rows[field], columns=["file", "text", "day", "blank"])
        table = f"{field}_lookup"
        store(
            db, table, frame, "file::SMALLINT AS file, text::TEXT AS text, day::TEXT::DATE AS day, blank::BOOL AS blank"
        )
        join = f'LEFT JOIN {table} ON {table}.file = raw.file AND {table}.text = raw."{field}"'
        typed[field] = Typed(f"{table}.day", f"({table}.day IS NULL AND NOT {table}.blank)", join)
    return typed


def _readings(
    db: DuckDBPyConnection, field: str, texts: set[str], request: Request, issues: Issues
) -> dict[str, Reading]:
    """What each distinct text of one field can mean, with a remark on anything that was assumed."""
    spec, settings, headers = request.fields[field], request.settings, request.wanted[field] or (field,)
    own = [
        patterns for name, patterns in settings.date_format_of.items() if header_key(name) in map(header_key, headers)
    ]
    patterns, where = own[0] if own else settings.date_format, f'column "{headers[0]}"'
    known = {text: read_date(local_day(text, settings.timezone), patterns, spec.kind == "date") for text in texts}
    if none := set(map(plain, settings.no_date)):
        known |= {text: Reading(blank=True) for text in texts if plain(text) in none}
    if spec.in_name and request.year_starts > 1:
        years = {text: match[1] for text in texts if (match := re.fullmatch(r"(?:fy ?)?(\d{4})", plain(text)))}
        known |= {
            text: Reading(month_end(int(year), request.year_starts - 1))
            for text, year in years.items()
            if known[text].days
        }
    if spec.open_ended and (ends := [text for text in texts if re.fullmatch(OPEN_END, text, re.IGNORECASE)]):
        [(share,)] = db.execute(f"SELECT avg((coalesce(\"{field}\", '') IN ?)::INT) FROM raw", [ends]).fetchall()
        if share > 0.1:  # far too many for real exits on that one day
            known |= dict.fromkeys(ends, Reading(blank=True))
            issues.note(issues.label, f'{where}: "{min(ends)}" was read as no date, rather than the end of 1999')
    stated = ((text, int(year)) for text in texts for year in re.findall(r"\b2[45]\d\d\b", text))
    if any(year in BUDDHIST_YEARS and any(day.year != year for day in known[text].days) for text, year in stated):
        issues.note(issues.label, f"{where}: years some 500 ahead were read as Buddhist years, by subtracting 543")
    if not settings.timezone:
        _remark_on_zone(texts, where, issues)
    return known


def _remark_on_zone(texts: set[str], where: str, issues: Issues) -> None:
    times, remedy = times_in_utc(texts), f"{issues.section}.timezone"
    if midnight := eastern_midnight(times):
        issues.warn(
            f"The times in {where} are nearly all {midnight:%H:%M} UTC, which looks like midnight somewhere else, so the "
            f"dates may be a day early. Set {remedy} to where they were recorded, such as Australia/Sydney, or to UTC."
        )
    elif any(at.hour for at in times):
        issues.note(issues.label, f"{where}: times were given their day in UTC; set {remedy} for another zone")


def _bunched(readings: dict[str, Reading], order: str) -> bool:
    """Whether an order leaves the days varying more than the months, although no day is past the twelfth."""
    days = {day for reading in readings.values() if reading.by_order and (day := reading.under(order))}
    months, within = {day.month for day in days}, {day.day for day in days}
    return len(days) >= TELLING and max(within) <= 12 and 2 * len(months) <= len(within)


def _order_elsewhere(
    file: int, columns: dict[tuple[str, int], dict[str, Reading]], fitting: dict[tuple[str, int], list[str] | None]
) -> str | None:
    """The one order that the file's other columns prove, or failing that the other files."""
    proven = {
        key: orders[0]
        for key, orders in fitting.items()
        if orders and len(orders) == 1 and any(map(_day_over_twelve, columns[key].values()))
    }
    orders = {order for (_, other), order in proven.items() if other == file} or set(proven.values())
    return orders.pop() if len(orders) == 1 else None


def _day_over_twelve(reading: Reading) -> bool:
    return bool(reading.by_order) and reading.by_order[0][1].day > 12


def _ambiguous(
    db: DuckDBPyConnection,
    field: str,
    file: int,
    where: str,
    readings: dict[str, Reading],
    orders: list[str],
    issues: Issues,
) -> InputError:
    differing = [text for text, reading in readings.items() if len({day for _, day in reading.by_order}) > 1]
    examples = differing or [text for text, reading in readings.items() if reading.by_order]
    [(row, text)] = db.execute(
        f'SELECT "row", "{field}" FROM raw WHERE file = ? AND "{field}" IN ? ORDER BY 1 LIMIT 1', [file, examples]
    ).fetchall()
    separator = next((letter for letter in text if letter in "/.-"), "/")
    year = "%Y" if re.search(r"\d{4}", text) else "%y"
    patterns = {"day-first": ("%d", "%m", year), "month-first": ("%m", "%d", year), "year-first": (year, "%m", "%d")}
    choices = tuple(separator.join(patterns[order]) for order in orders or list(patterns)[:2])
    problem = (
        f"every date reads both {' and '.join(orders)}" if orders else "some dates are day-first and some month-first"
    )
    in_quotes = " or ".join(f'"{choice}"' for choice in choices)
    remedy = f"Set {issues.section}.date_format in cadre.yaml to {in_quotes}."
    return AmbiguousDates(f"{where}: {problem} (row {row}: {text}).", remedy, choices)
