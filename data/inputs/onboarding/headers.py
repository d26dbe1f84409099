"""What a header says about its column. It is one piece of evidence, beside what the column holds."""

import re

from data.inputs.people.fields import FIELDS, OCCASIONAL
from data.inputs.reading.names import comparison_key, header_key

USUAL_HEADERS = {field: spec.usual for field, spec in (FIELDS | OCCASIONAL).items() if spec.usual}
DATE_FIELDS = ("date", "hired", "left", "born", "rehired")
# Words that give a column away when none of the usual headers is there.
KEYWORDS = {
    "person": ("employeeid", "employeeno", "employeenum", "staffid", "empid"),
    "hired": ("hiredate",),
    "left": ("terminationdate",),
    "salary": ("salary", "basepay"),
}
# Words that only make a meaning likelier, and count for nothing unless the values bear it out.
HINTS = {
    "person": r"empl|staff|worker|person|mitarbeiter|\b(id|no|nr|num|number|code|key|name)\b|#",
    "date": r"effect|\bas\b|period|snapshot|posting|\bpay",
    "hired": r"hir|join|start|begin|commenc|\bfrom\b|eintritt",
    "left": r"term|\bend|exit|le[af]v?|separ|quit|\bto\b|until|austr",
    "status": r"stat",
    "grade": r"grade|level|band|rank|position|title|\bjob|role",
    "salary": r"pay|salar|wage|gross|earning|compens|remun|amount|\brate",
    "segment": r"depart|\bdept|division|directorate",
    "any date": r"date|datum|fecha",
    "another event": r"promot|review|apprais|probat|modif|updat|creat|increas|training|birth|visa|licen|login",
    "pay run": r"\bpay|posting|che(ck|que)",
    "extra pay": r"overtime|bonus|\bnet\b|deduct|\btax",
}
HINT_POINTS = 1.0  # These are for a header that only hints at a meaning.


def hints_at(header: str, meaning: str) -> bool:
    """Return whether a header has a word that suggests the `meaning`, which is a key of HINTS."""
    camel_case_split = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)
    words = re.sub(
        r"[\W_]+(?<!#)", " ", comparison_key(camel_case_split)
    )  # A # is kept, because it stands for "number".
    return bool(re.search(HINTS[meaning], words))


def hint_points(header: str, meaning: str) -> float:
    """Return the points that a reading earns if the header hints at the `meaning`."""
    return HINT_POINTS if hints_at(header, meaning) else 0


def find_header(headers: list[str], names: tuple[str, ...]) -> str | None:
    """Return the header that matches the earliest of the `names`. It may have a unit in brackets after the name."""
    headers_by_key: dict[str, str] = {}
    for header in headers:
        without_unit = header.partition("(")[0]
        headers_by_key.setdefault(header_key(without_unit), header)
        headers_by_key.setdefault(header_key(header), header)
    for name in names:
        if header_key(name) in headers_by_key:
            return headers_by_key[header_key(name)]
    return None


def match_usual_headers(headers: list[str], usual_headers: dict[str, tuple[str, ...]]) -> dict[str, str]:
    """Return for each field the header that is one of its usual names, or else has one of its KEYWORDS.

    A header goes to the first field that it matches.
    """
    columns: dict[str, str] = {}
    for field, names in usual_headers.items():
        unmatched = [header for header in headers if header not in columns.values()]
        header = find_header(unmatched, names) or _header_with_keyword(unmatched, field)
        if header:
            columns[field] = header
    return columns


def _header_with_keyword(headers: list[str], field: str) -> str | None:
    for header in headers:
        if any(word in header_key(header) for word in KEYWORDS.get(field, ())):
            return header
    return None
