"""Whether a file of demand holds totals or lists each call, and which of its columns is the volume."""

import re
from itertools import combinations

import numpy as np
import pandas as pd

from data.inputs.reading.cells import Cells
from data.inputs.reading.names import header_key, plain

CONTACT_IDS = tuple(
    f"{noun} {tail}"
    for noun in ("call", "contact", "interaction", "conversation", "ticket", "case", "order", "chat")
    for tail in ("id", "number", "no")
)
ALL_THAT_CAME = re.compile(r"offer|receiv|present|incoming|inbound|arriv|opened|created|volume|demand|total")
NO_VOLUME = re.compile(r"%|rate|avg|average|mean|time|second|minute|duration|level|\baht\b|\basa\b|\b(id|code|hour)\b")
MOST_PARTS = 8  # columns among which a total is looked for


def has_contact_identifier(headers: list[str]) -> bool:
    return not set(map(header_key, CONTACT_IDS)).isdisjoint(map(header_key, headers))


def possible_volumes(cells: Cells, date: str, taken: tuple[str, ...] = ()) -> list[str]:
    """The columns of numbers, the likeliest volume first: one that is the sum of others, then by header, then by size."""
    numbers = {
        header: values
        for header, values in cells.numbers.items()
        if header not in (date, *taken) and values.min() >= 0 and not _only_labels_the_rows(cells, header, date)
    }

    def likelihood(header: str) -> tuple[bool, bool, bool, float]:
        words = plain(header)
        return (
            _is_a_total(header, numbers),
            not NO_VOLUME.search(words),
            bool(ALL_THAT_CAME.search(words)),
            numbers[header].sum(),
        )

    return sorted(numbers, key=likelihood, reverse=True)


def is_plainly_the_volume(cells: Cells, candidates: list[str]) -> bool:
    """Whether the first of the `possible_volumes` has no real rival."""
    first, *others = candidates
    rivals = [header for header in others if not NO_VOLUME.search(plain(header))]
    is_named = ALL_THAT_CAME.search(plain(first)) and not any(ALL_THAT_CAME.search(plain(each)) for each in rivals)
    return bool(not rivals or is_named or _is_a_total(first, {each: cells.numbers[each] for each in candidates}))


def _is_a_total(header: str, numbers: dict[str, pd.Series]) -> bool:
    others = [values for name, values in numbers.items() if name != header and values.any()][:MOST_PARTS]
    sums = (sum(parts) for count in (2, 3) for parts in combinations(others, count))
    return any(np.isclose(total, numbers[header]).mean() > 0.95 for total in sums)


def _only_labels_the_rows(cells: Cells, header: str, date: str) -> bool:
    """Such as a serial number, or the date's year or month."""
    values = cells.numbers[header]
    if len(values) > 20 and values.is_unique and values.max() - values.min() == len(values) - 1:
        return True
    if date not in cells.dates:
        return False
    days = cells.dates[date].days.dt
    parts = (days.year, days.quarter, days.month, days.day, days.isocalendar().week.astype(float))
    return any((values == part).mean() > 0.95 for part in parts)


def lists_each_contact(cells: Cells, date: str) -> bool:
    """Whether the rows are single calls or cases. Totals come at regular times, once for each queue."""
    if has_contact_identifier(list(cells.rows)):
        return True
    for header in cells.rows:
        clock = cells.rows[header].str.extract(r"(?:^|[T ])\d\d?:(\d\d)(?::(\d\d))?").dropna(how="all").astype(float)
        is_off_the_grid = (clock[0] % 5 > 0) | (clock[1] > 0)
        if header in cells.dates and len(clock) and is_off_the_grid.mean() > 0.5:
            return True
    labels = [header for header in cells.rows if header not in cells.numbers and header not in cells.dates]
    has_a_reference = any(cells.distinct(header) > max(0.9 * len(cells), 20) for header in labels)
    return bool(has_a_reference and cells.rows[date].duplicated().any())
