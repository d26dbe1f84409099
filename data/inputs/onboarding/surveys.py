"""A first look at each table of the files."""

from dataclasses import dataclass, replace
from pathlib import Path

from data.inputs.onboarding.headers import DATE_FIELDS, USUAL_HEADERS, find_header, match_usual_headers
from data.inputs.people.statuses import NO, YES
from data.inputs.reading.cells import Cells, sample_rows
from data.inputs.reading.files import open_sheets
from data.inputs.reading.names import comparison_key, header_key
from data.inputs.reading.sheets import Hints, Sheet
from data.inputs.volumes import has_contact_identifier

MOST_ROWS = 60_000  # At most this many rows are judged. A larger export is judged by some of its people.
# No list of calls has these fields, unless it is under one of the generic headers.
PERSONAL_FIELDS = {"hired", "left", "born", "grade", "salary", "exit_reason", "service", "fte"}
GENERIC_HEADERS = ("Start Date", "End Date", "Title")
# The usual headers of the inputs other than people, by input and field.
OTHER_INPUTS = {
    "projects": {
        "start": ("start date", "start", "started", "kickoff"),
        "team_size": ("team size", "team", "people needed"),
    },
    "demand": {
        "date": ("date", "datetime", "day", "timestamp", "week", "month", "period"),
        "volume": ("volume", "calls", "demand", "cases", "cases opened", "tickets", "orders", "contacts", "units"),
    },
}
USUAL_HEADER_KEYS = frozenset(
    header_key(name)
    for headers_by_field in (USUAL_HEADERS, *OTHER_INPUTS.values())
    for names in headers_by_field.values()
    for name in names
)


@dataclass(frozen=True)
class Survey:
    """What the headers and the first rows of one table show."""

    path: Path
    kind: str | None  # This is people, demand or projects, or None where the headers do not tell.
    sheet: Sheet
    cells: Cells  # The table's first rows.
    columns: dict[str, str]  # Each field's header, as far as the headers tell.

    @property
    def headers(self) -> list[str]:
        return self.sheet.headers

    @property
    def row_count(self) -> int:
        """The rough number of rows. A file that DuckDB cannot read itself is not counted to its end."""
        if self.sheet.direct:
            return self.sheet.direct.rows
        if len(self.cells) == MOST_ROWS:  # The reading stopped at the limit, so there may be many more.
            return 2 * MOST_ROWS
        return len(self.cells)

    def as_demand(self) -> "Survey":
        """Return this table as demand. Its date is the one with a usual header, or else its first column of dates."""
        headers = list(self.cells.rows)
        columns = match_usual_headers(headers, OTHER_INPUTS["demand"])
        date = find_header(headers, OTHER_INPUTS["demand"]["date"]) or next(iter(self.cells.dates))
        return replace(self, kind="demand", columns=columns | {"date": date})


def survey_file(path: Path) -> list[Survey]:
    """Return a survey of each worksheet that may hold records, or one of the file if it is no workbook."""
    sheets = open_sheets(path, str(path), Hints("people", USUAL_HEADER_KEYS, sheets=("*",)))
    surveys = [survey_sheet(path.resolve(), sheet) for sheet in sheets]
    recognised = [survey for survey in surveys if "person" in survey.columns or survey.kind in OTHER_INPUTS]
    with_rows = [survey for survey in surveys if len(survey.cells) > 1]
    return recognised or with_rows or surveys[:1]


def survey_sheet(path: Path, sheet: Sheet, scratch: str | None = None) -> Survey:
    """Read the first rows of a table, and tell its kind and its columns as far as the headers allow."""
    rows = sample_rows(sheet, f"LIMIT {MOST_ROWS}", scratch)
    headers = list(rows)
    people_columns = match_usual_headers(headers, USUAL_HEADERS)
    cells = Cells(rows, tuple(people_columns[field] for field in DATE_FIELDS if field in people_columns))

    is_plainly_people = {"person", "grade"} <= set(people_columns) or "salary" in people_columns
    if not is_plainly_people:
        for kind, usual_headers in OTHER_INPUTS.items():
            columns = match_usual_headers(headers, usual_headers)
            if len(columns) == len(usual_headers):
                return Survey(path, kind, sheet, cells, columns)

    # A log has a row for each call or case. It may name the employee who took it, but nothing else about them.
    is_personal = any(
        field in PERSONAL_FIELDS and header not in GENERIC_HEADERS for field, header in people_columns.items()
    )
    if has_contact_identifier(headers) and not is_personal and cells.dates:
        return Survey(path, None, sheet, cells, {}).as_demand()

    has_person_header = "person" in people_columns and comparison_key(people_columns["person"]) != "id"
    is_people = is_personal or sheet.headless or has_person_header
    _tell_status_from_exit_date(people_columns, cells)
    return Survey(path, "people" if is_people else None, sheet, cells, people_columns)


def _tell_status_from_exit_date(columns: dict[str, str], cells: Cells) -> None:
    """Correct `columns` by the values. A column headed Left may hold Yes and No, and one headed Terminated, dates."""
    if "left" in columns:
        words = set(map(comparison_key, cells.values(columns["left"])))
        if words and words <= YES | NO:
            columns["status"] = columns.pop("left")
    if "status" in columns:
        status_cells = Cells(cells.rows[[columns["status"]]])
        if status_cells.dates:
            header = columns.pop("status")
            columns.setdefault("left", header)
