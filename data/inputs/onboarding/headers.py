"""Telling from its headers what a file holds, and which column is which."""

from dataclasses import dataclass
from pathlib import Path

from data.errors import InputError, listing
from data.inputs.people.fields import FIELDS
from data.inputs.reading.files import open_sheet
from data.inputs.reading.names import header_key
from data.inputs.reading.sheets import Hints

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
    "salary": ("salary",),
}


@dataclass(frozen=True)
class Survey:
    path: Path
    kind: str  # people, demand or projects
    headers: list[str]
    columns: dict[str, str]


def survey(path: Path) -> Survey:
    if not path.is_file():
        raise InputError(f"{path}: not found. Check the path.")
    usual = {field: spec.usual for field, spec in FIELDS.items()}
    known = frozenset(
        header_key(name) for kind in (usual, *OTHER_INPUTS.values()) for names in kind.values() for name in names
    )
    headers = open_sheet(path, str(path), Hints("people", known)).headers
    people = _match(headers, usual)
    for kind, fields in OTHER_INPUTS.items():
        if (
            len(columns := _match(headers, fields)) == len(fields)
            and not {"person", "grade"} <= set(people)
            and "salary" not in people
        ):
            return Survey(path.resolve(), kind, headers, columns)
    if "person" not in people:
        raise InputError(
            f"{path}: no column looks like an employee identifier among {listing(filter(None, headers))}.\n"
            'Head that column "Employee ID", or write cadre.yaml by hand as docs/inputs.md shows.'
        )
    return Survey(path.resolve(), "people", headers, people)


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
