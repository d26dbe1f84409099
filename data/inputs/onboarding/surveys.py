"""A first look at each table of the files."""

from dataclasses import dataclass, replace
from pathlib import Path

from data.inputs.onboarding.headers import DATE_FIELDS, USUAL, find, named_columns
from data.inputs.people.statuses import NO, YES
from data.inputs.reading.cells import Cells, some_rows
from data.inputs.reading.files import open_sheets
from data.inputs.reading.names import header_key, plain
from data.inputs.reading.sheets import Hints, Sheet
from data.inputs.volumes import has_contact_identifier

MOST_ROWS = 60_000  # that are judged; a larger export is judged by some of its people
PERSONAL = {"hired", "left", "born", "grade", "salary", "exit_reason", "service", "fte"}  # no list of calls has these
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
KNOWN_HEADERS = frozenset(
    header_key(name) for kind in (USUAL, *OTHER_INPUTS.values()) for names in kind.values() for name in names
)


@dataclass(frozen=True)
class Survey:
    path: Path
    kind: str | None  # people, demand or projects; None where the headers do not tell
    sheet: Sheet
    cells: Cells  # its first rows
    columns: dict[str, str]  # by field, as far as the headers tell

    @property
    def headers(self) -> list[str]:
        return self.sheet.headers

    @property
    def row_count(self) -> int:
        """Roughly, as a file that DuckDB cannot read itself is not counted to its end."""
        return self.sheet.direct.rows if self.sheet.direct else len(self.cells) * (1 + (len(self.cells) == MOST_ROWS))

    def as_demand(self) -> "Survey":
        headers = list(self.cells.rows)
        named = named_columns(headers, OTHER_INPUTS["demand"])
        date = find(headers, OTHER_INPUTS["demand"]["date"]) or next(iter(self.cells.dates))
        return replace(self, kind="demand", columns=named | {"date": date})


def survey(path: Path) -> list[Survey]:
    """One for each worksheet that may hold records, or for the file."""
    sheets = open_sheets(path, str(path), Hints("people", KNOWN_HEADERS, sheets=("*",)))
    found = [survey_of(path.resolve(), sheet) for sheet in sheets]
    telling = [each for each in found if "person" in each.columns or each.kind in OTHER_INPUTS]
    return telling or [each for each in found if len(each.cells) > 1] or found[:1]


def survey_of(path: Path, sheet: Sheet, scratch: str | None = None) -> Survey:
    rows = some_rows(sheet, f"LIMIT {MOST_ROWS}", scratch)
    headers = list(rows)
    people = named_columns(headers, USUAL)
    cells = Cells(rows, tuple(people[field] for field in DATE_FIELDS if field in people))
    for kind, fields in OTHER_INPUTS.items():
        columns = named_columns(headers, fields)
        if len(columns) == len(fields) and not {"person", "grade"} <= set(people) and "salary" not in people:
            return Survey(path, kind, sheet, cells, columns)
    # A log has a row for each call or case. It may name the employee who took it, but nothing else about them.
    is_personal = any(people[field] not in ("Start Date", "End Date", "Title") for field in PERSONAL & set(people))
    if has_contact_identifier(headers) and not is_personal and cells.dates:
        return Survey(path, None, sheet, cells, {}).as_demand()
    is_people = is_personal or sheet.headless or (("person" in people) and plain(people["person"]) != "id")
    return Survey(path, "people" if is_people else None, sheet, cells, _corrected(people, cells))


def _corrected(columns: dict[str, str], cells: Cells) -> dict[str, str]:
    """A column headed Left may hold Yes and No, and one headed Terminated may hold dates."""
    if "left" in columns and (flags := set(map(plain, cells.values(columns["left"])))) and flags <= YES | NO:
        columns["status"] = columns.pop("left")
    if "status" in columns and Cells(cells.rows[[columns["status"]]]).dates:
        columns.setdefault("left", columns.pop("status"))
    return columns
