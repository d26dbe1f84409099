"""Guessing which sheets and rows of the files to read, and whether they must first be reshaped."""

from typing import NamedTuple

from data.errors import listing
from data.inputs.onboarding.guess import Choice
from data.inputs.onboarding.headers import find_header
from data.inputs.onboarding.surveys import Survey
from data.inputs.people.contradictions import OUTSIDER, SIDE_JOB
from data.inputs.people.fields import PRIMARY, WORKER_TYPE
from data.inputs.reading.names import comparison_key
from data.inputs.reading.query import unpivot


class Unpivoting(NamedTuple):
    """How to reshape a file that has a column for each date."""

    field: str  # The field that the cells under the dates hold.
    query: str  # The query that turns those cells into rows.


def choose_sheets(surveys: list[Survey]) -> list[Choice]:
    """Choose every surveyed worksheet, except one that only lists the same people and dates as an earlier one."""
    if not any(survey.sheet.title for survey in surveys):
        return []
    titles = []
    contents_seen = set()
    for survey in surveys:
        key_headers = [survey.columns[field] for field in ("person", "date") if field in survey.columns]
        key_columns = survey.cells.rows[key_headers or survey.headers[:1]]
        keys = frozenset(key_columns.fillna("").itertuples(index=False, name=None))
        content = (survey.path, survey.sheet.date_in_name, keys)
        if survey.sheet.title and content not in contents_seen:
            titles.append(survey.sheet.title)
        contents_seen.add(content)
    titles = list(dict.fromkeys(titles))
    return [Choice("sheet", titles, f"Sheets: {listing(titles)}, where a workbook has several.")]


def choose_rows_to_drop(surveys: list[Survey], shape: str) -> list[Choice]:
    """Choose to leave out people who are not employees, and in a history the rows of second jobs."""
    filters = [(WORKER_TYPE, OUTSIDER)]
    if shape == "history":
        filters.append((PRIMARY, SIDE_JOB))

    unwanted_by_header: dict[str, set[str]] = {}
    for usual_headers, unwanted_words in filters:
        for survey in surveys:
            header = find_header(survey.headers, usual_headers)
            if not header:
                continue
            values = survey.cells.values(header)
            unwanted = [value for value in values if unwanted_words.search(comparison_key(value))]
            if 0 < len(unwanted) < len(values):
                unwanted_by_header.setdefault(header, set()).update(unwanted)
    if not unwanted_by_header:
        return []

    drop = {header: sorted(values) for header, values in unwanted_by_header.items()}
    conditions = " or ".join(f'"{header}" is {listing(values)}' for header, values in drop.items())
    return [Choice("drop", drop, f"Rows are left out where {conditions}. To count them, remove people.drop.")]


def unpivoting_of(survey: Survey) -> Unpivoting | None:
    """Return how to reshape a file that has a column for each date, or None for any other file."""
    date_headers = survey.sheet.date_headers
    if len(date_headers) < 2 or "date" in survey.columns:
        return None
    values = [value for header in date_headers for value in survey.cells.values(header)]
    field = "salary" if all(map(_looks_like_pay, values)) else "grade"
    if field in survey.columns:
        field = "value"
    return Unpivoting(field, unpivot(survey.sheet, field))


def _looks_like_pay(text: str) -> bool:
    """Return whether the text is a number of four digits or more."""
    digits = text.replace(",", "").replace(".", "")
    return digits.isdecimal() and len(digits) > 3
