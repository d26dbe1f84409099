"""Guessing which sheets and rows of the files to read, and whether they must first be reshaped."""

from collections.abc import Iterator

from data.errors import listing
from data.inputs.onboarding.guess import Choice
from data.inputs.onboarding.headers import find
from data.inputs.onboarding.surveys import Survey
from data.inputs.people.contradictions import OUTSIDER, SIDE_JOB
from data.inputs.people.fields import PRIMARY, WORKER_TYPE
from data.inputs.reading.names import plain
from data.inputs.reading.query import unpivot


def sheets(surveys: list[Survey]) -> Iterator[Choice]:
    """Every sheet with the columns, but for one that only lists the same people again."""
    if not any(each.sheet.title for each in surveys):
        return
    titles, seen = [], set()
    for each in surveys:
        keys = [each.columns[field] for field in ("person", "date") if field in each.columns] or each.headers[:1]
        content = (
            each.path,
            each.sheet.date_in_name,
            frozenset(each.cells.rows[keys].fillna("").itertuples(index=False, name=None)),
        )
        titles += [each.sheet.title] if each.sheet.title and content not in seen else []
        seen.add(content)
    yield (
        "sheet",
        list(dict.fromkeys(titles)),
        f"Sheets: {listing(dict.fromkeys(titles))}, where a workbook has several.",
    )


def dropped(surveys: list[Survey], shape: str) -> Iterator[Choice]:
    """People who are not employees, and in a history the rows of second jobs."""
    rules: dict[str, set[str]] = {}
    for usual, unwanted in [(WORKER_TYPE, OUTSIDER), *([(PRIMARY, SIDE_JOB)] if shape == "history" else [])]:
        for each in surveys:
            values = each.cells.values(header) if (header := find(each.headers, usual)) else []
            if header and 0 < len(found := [value for value in values if unwanted.search(plain(value))]) < len(values):
                rules.setdefault(header, set()).update(found)
    if rules:
        which = " or ".join(f'"{header}" is {listing(sorted(values))}' for header, values in rules.items())
        said = f"Rows are left out where {which}. To count them, remove people.drop."
        yield "drop", {header: sorted(values) for header, values in rules.items()}, said


def widened(survey: Survey) -> tuple[str, str] | None:
    """For a file with a column for each date: the field that its cells hold, and the query that gives it rows."""
    if len(dates := survey.sheet.date_headers) < 2 or "date" in survey.columns:
        return None
    values = [value.replace(",", "").replace(".", "") for header in dates for value in survey.cells.values(header)]
    held = "salary" if all(value.isdecimal() and len(value) > 3 for value in values) else "grade"
    held = "value" if held in survey.columns else held
    return held, unpivot(survey.sheet, held)
