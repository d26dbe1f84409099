"""Telling what each table of a file holds, and which column is which."""

import re
from dataclasses import dataclass
from pathlib import Path

from data.inputs.demand import CONTACT_IDS
from data.inputs.onboarding.cells import Cells
from data.inputs.people.fields import FIELDS, OCCASIONAL
from data.inputs.people.statuses import NO, YES
from data.inputs.reading.files import open_sheets
from data.inputs.reading.names import header_key, plain
from data.inputs.reading.sheets import Hints, Sheet

USUAL = {field: spec.usual for field, spec in (FIELDS | OCCASIONAL).items() if spec.usual}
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
# Words that give a column away when none of the usual headers is there.
KEYWORDS = {
    "person": ("employeeid", "employeen", "staffid", "empid"),
    "hired": ("hiredate",),
    "left": ("terminationdate",),
    "salary": ("salary", "basepay"),
}


@dataclass(frozen=True)
class Survey:
    path: Path
    kind: str  # people, demand or projects
    sheet: Sheet
    cells: Cells
    columns: dict[str, str]

    @property
    def headers(self) -> list[str]:
        return self.sheet.headers


def survey(path: Path) -> list[Survey]:
    """One for each worksheet that has columns which Cadre knows, or for the file."""
    known = frozenset(
        header_key(name) for kind in (USUAL, *OTHER_INPUTS.values()) for names in kind.values() for name in names
    )
    found = []
    for sheet in open_sheets(path, str(path), Hints("people", known, sheets=("*",))):
        cells = Cells(sheet)
        kind, columns = _classify(sheet, cells)
        found.append(Survey(path.resolve(), kind, sheet, cells, columns))
    return [each for each in found if "person" in each.columns or each.kind != "people"] or found[:1]


def _classify(sheet: Sheet, cells: Cells) -> tuple[str, dict[str, str]]:
    headers = list(cells.rows)
    people = _match(headers, USUAL)
    for kind, fields in OTHER_INPUTS.items():
        columns = _match(headers, fields)
        if len(columns) == len(fields) and not {"person", "grade"} <= set(people) and "salary" not in people:
            return kind, columns
    # A log has a row for each call or case. It may name the employee who took it, but nothing else about them.
    personal = {
        field for field in PERSONAL if field in people and people[field] not in ("Start Date", "End Date", "Title")
    }
    if (
        cells.dates
        and not personal
        and not sheet.headless
        and (find(headers, CONTACT_IDS) or not _lists_people(people, cells))
    ):
        return "demand", {"date": find(headers, OTHER_INPUTS["demand"]["date"]) or cells.dates[0]} | _match(
            headers, {"volume": OTHER_INPUTS["demand"]["volume"]}
        )
    return "people", people if sheet.headless else _by_values(people, cells)


def _lists_people(columns: dict[str, str], cells: Cells) -> bool:
    return "person" in columns or any(
        re.search("empl|staff|worker|person|mitarbeiter", plain(each)) for each in cells.rows
    )


def _by_values(columns: dict[str, str], cells: Cells) -> dict[str, str]:
    """Correct and complete what the headers suggest."""

    def free(headers: list[str]) -> list[str]:
        return [header for header in headers if header not in columns.values()]

    if "left" in columns and (flags := set(map(plain, cells.values(columns["left"])))) and flags <= YES | NO:
        columns["status"] = columns.pop("left")
    if columns.get("status") in cells.dates:  # as under "Terminated"
        columns.setdefault("left", columns.pop("status"))
    if "person" not in columns and (identifier := cells.identifier(free(list(cells.rows)))):
        columns["person"] = identifier
    if not (person := columns.get("person")):
        return columns
    for header in free(cells.dates):
        full = cells.rows[header].notna().all()
        if full and "date" not in columns and cells.varies(header, person) and cells.unique(person, header):
            columns["date"] = header
        elif full and not {"hired", "date"} & set(columns) and not cells.varies(header, person):
            columns["hired"] = header
        elif not full and "left" not in columns and re.search("term|end|exit|le[af]|separ|quit|austr", plain(header)):
            columns["left"] = header
    if "date" in columns:
        others = [found for name in USUAL["person"] if (found := find(free(list(cells.rows)), (name,)))]
        columns["person"] = cells.steadiest([person, *others], columns["date"])
    return columns


def find(headers: list[str], names: tuple[str, ...]) -> str | None:
    """The header that is the likeliest of the names, perhaps with a unit in brackets after it."""
    keys = {header_key(form): header for header in reversed(headers) for form in (header.partition("(")[0], header)}
    return next((keys[header_key(name)] for name in names if header_key(name) in keys), None)


def _match(headers: list[str], usual: dict[str, tuple[str, ...]]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for field, names in usual.items():
        free = [header for header in headers if header not in columns.values()]
        like = (header for header in free if any(word in header_key(header) for word in KEYWORDS.get(field, ())))
        if header := find(free, names) or next(like, None):
            columns[field] = header
    return columns
