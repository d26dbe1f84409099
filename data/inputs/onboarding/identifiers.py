"""Finding the columns that could identify people, and scoring each by its header and the form of its values."""

import math

import numpy as np

from data.inputs.onboarding.careers import Careers
from data.inputs.onboarding.headers import HINT_POINTS, USUAL_HEADERS, find_header, hint_points
from data.inputs.onboarding.readings import Reading, finding
from data.inputs.onboarding.samples import FILE_DATE, Sample
from data.inputs.reading.cells import Cells
from data.inputs.reading.names import comparison_key

NAMED_PERSON_POINTS = 5  # These are for an identifier that has a usual header.
NEARLY_ALL = 0.95
MOST_CANDIDATES = 12


def identifier_candidates(sample: Sample) -> list[str]:
    """Return the headers that could be the identifier. A usual header comes first, and columns with few values last."""
    cells = sample.cells
    candidates = [header for header in sample.unnamed_headers if _could_be_identifier(cells, header)]
    candidates.sort(key=lambda header: -identifier_finding(sample, header).score)
    candidates.sort(key=lambda header: cells.distinct(header) < math.sqrt(len(cells)))
    candidates = candidates[:MOST_CANDIDATES]
    if "person" in sample.named_columns:
        candidates.insert(0, sample.named_columns["person"])
    return candidates


def _could_be_identifier(cells: Cells, header: str) -> bool:
    has_fractions = header in cells.numbers and (cells.numbers[header].dropna() % 1 > 0).mean() > 0.2
    is_full_and_varied = cells.filled(header) > NEARLY_ALL and cells.distinct(header) > 2
    return is_full_and_varied and not has_fractions and header not in cells.dates and header != FILE_DATE


def identifier_finding(sample: Sample, header: str) -> Reading:
    """Take a column as the identifier, and score it. An identifier is often of one length, or a serial with few gaps."""
    cells = sample.cells
    values = cells.rows[header].dropna().drop_duplicates()
    final_numbers = values.str.extract(r"(\d{1,15})\D*$")[0].dropna().astype(float)
    is_serial = len(final_numbers) > 1 and np.ptp(final_numbers) < 3 * final_numbers.nunique()

    is_named = header == sample.named_columns.get("person")
    if is_named or find_header([header], USUAL_HEADERS["person"]):
        points: float = NAMED_PERSON_POINTS
        if comparison_key(header) == "id":  # A bare "id" could identify anything.
            points = 2 * HINT_POINTS
        elif is_named:
            points += 0.1
        if is_serial:
            points += 1
        return finding(points, person=header)

    is_one_length = values.str.len().nunique() == 1
    is_a_code = len(final_numbers) == len(values) and is_one_length and header not in cells.numbers
    points = hint_points(header, "person")
    if is_serial:
        points += 1
    elif is_a_code:
        points += 0.5
    reason = f'"{header}" is taken as the identifier.'
    if values.str.fullmatch(r"\D+").all():
        reason += " It holds names, so namesakes count as one, and a new name as a hire."
    return finding(points, reason, person=header)


def is_pay(sample: Sample, header: str, all_careers: list[Careers]) -> bool:
    """Return whether a candidate for the identifier behaves like pay under one of the other candidates.

    Pay can be as personal as an identifier. But under the true identifier it often stays the same, and otherwise rises.
    """
    if header not in sample.cells.numbers or identifier_finding(sample, header).score >= 1:
        return False
    values = sample.cells.numbers[header].to_numpy()
    for careers in all_careers:
        if careers.person == header:
            continue
        before = values[careers.earlier]
        after = values[careers.later]
        has_changed = before != after
        changes_at_times = 4 < has_changed.sum() < 0.8 * len(has_changed)
        if changes_at_times and (after > 1.01 * before)[has_changed].mean() > 0.85:
            return True
    return False
