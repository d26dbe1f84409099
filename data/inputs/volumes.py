"""Whether a file of demand holds totals or lists each call, and which of its columns is the volume."""

import re
from itertools import combinations

import numpy as np
import pandas as pd

from data.inputs.reading.cells import Cells
from data.inputs.reading.names import comparison_key, header_key

CONTACT_IDS = tuple(
    f"{noun} {tail}"
    for noun in ("call", "contact", "interaction", "conversation", "ticket", "case", "order", "chat")
    for tail in ("id", "number", "no")
)
# Words in a header that suggest all the work that arrived, and words that suggest something other than a volume.
VOLUME_WORDS = re.compile(r"offer|receiv|present|incoming|inbound|arriv|opened|created|volume|demand|total")
NON_VOLUME_WORDS = re.compile(
    r"%|rate|avg|average|mean|time|second|minute|duration|level|\baht\b|\basa\b|\b(id|code|hour)\b"
)
MOST_PARTS = 8  # The parts of a total are looked for among at most this many columns.
MINUTES_AND_SECONDS = r"(?:^|[T ])\d\d?:(\d\d)(?::(\d\d))?"


def has_contact_identifier(headers: list[str]) -> bool:
    """Return whether any header is a usual one for the identifier of a call or case."""
    identifier_keys = set(map(header_key, CONTACT_IDS))
    return any(header_key(header) in identifier_keys for header in headers)


def possible_volumes(cells: Cells, date: str, taken: tuple[str, ...] = ()) -> list[str]:
    """Return the headers of the columns that could be the volume, the likeliest first.

    A column that is the sum of others comes first. After that the headers' wording decides, and then the columns'
    totals. The `date` column and those in `taken` are left out.
    """
    numbers = {
        header: values
        for header, values in cells.numbers.items()
        if header not in (date, *taken) and values.min() >= 0 and not _only_labels_the_rows(cells, header, date)
    }

    def likelihood(header: str) -> tuple[bool, bool, bool, float]:
        return (
            _is_a_total(header, numbers),
            not NON_VOLUME_WORDS.search(comparison_key(header)),
            _has_volume_words(header),
            numbers[header].sum(),
        )

    return sorted(numbers, key=likelihood, reverse=True)


def is_plainly_the_volume(cells: Cells, candidates: list[str]) -> bool:
    """Return whether the first of the `possible_volumes` has no real rival."""
    likeliest, *others = candidates
    rivals = [header for header in others if not NON_VOLUME_WORDS.search(comparison_key(header))]
    if not rivals:
        return True
    if _has_volume_words(likeliest) and not any(_has_volume_words(rival) for rival in rivals):
        return True
    return _is_a_total(likeliest, {header: cells.numbers[header] for header in candidates})


def _has_volume_words(header: str) -> bool:
    return bool(VOLUME_WORDS.search(comparison_key(header)))


def _is_a_total(header: str, numbers: dict[str, pd.Series]) -> bool:
    """Return whether the column is the sum of two or three of the others on nearly every row."""
    others = [values for name, values in numbers.items() if name != header and values.any()]
    for part_count in (2, 3):
        for parts in combinations(others[:MOST_PARTS], part_count):
            if np.isclose(sum(parts), numbers[header]).mean() > 0.95:
                return True
    return False


def _only_labels_the_rows(cells: Cells, header: str, date: str) -> bool:
    """Return whether a column of numbers is a serial number, or a part of the date such as its year or month."""
    values = cells.numbers[header]
    is_serial = len(values) > 20 and values.is_unique and values.max() - values.min() == len(values) - 1
    if is_serial:
        return True
    if date not in cells.dates:
        return False
    days = cells.dates[date].days.dt
    date_parts = (days.year, days.quarter, days.month, days.day, days.isocalendar().week.astype(float))
    return any((values == part).mean() > 0.95 for part in date_parts)


def lists_each_contact(cells: Cells, date: str) -> bool:
    """Return whether the rows are single calls or cases, and not totals.

    Totals come at regular times, once for each queue. Single contacts come at any time, or have a reference each.
    """
    if has_contact_identifier(list(cells.rows)):
        return True
    if any(_has_irregular_times(cells, header) for header in cells.dates):
        return True
    text_headers = [header for header in cells.rows if header not in cells.numbers and header not in cells.dates]
    has_a_reference = any(cells.distinct(header) > max(0.9 * len(cells), 20) for header in text_headers)
    return bool(has_a_reference and cells.rows[date].duplicated().any())


def _has_irregular_times(cells: Cells, header: str) -> bool:
    """Return whether most of the times of day in a column of dates are not on a multiple of five minutes."""
    times = cells.rows[header].str.extract(MINUTES_AND_SECONDS).dropna(how="all").astype(float)
    if times.empty:
        return False
    minutes = times[0]
    seconds = times[1]
    is_irregular = (minutes % 5 > 0) | (seconds > 0)
    return bool(is_irregular.mean() > 0.5)
