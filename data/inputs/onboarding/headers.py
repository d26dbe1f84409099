"""What a header says about its column. It is one piece of evidence, beside what the column holds."""

import re

from data.inputs.people.fields import FIELDS, OCCASIONAL
from data.inputs.reading.names import header_key, plain

USUAL = {field: spec.usual for field, spec in (FIELDS | OCCASIONAL).items() if spec.usual}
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


def hints_at(header: str, meaning: str) -> bool:
    words = re.sub(r"[\W_]+(?<!#)", " ", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)))
    return bool(re.search(HINTS[meaning], words))


def find(headers: list[str], names: tuple[str, ...]) -> str | None:
    """The header that is the likeliest of the names, perhaps with a unit in brackets after it."""
    keys = {header_key(form): header for header in reversed(headers) for form in (header.partition("(")[0], header)}
    return next((keys[header_key(name)] for name in names if header_key(name) in keys), None)


def named_columns(headers: list[str], usual: dict[str, tuple[str, ...]]) -> dict[str, str]:
    """By field, the header that is one of its usual names."""
    columns: dict[str, str] = {}
    for field, names in usual.items():
        free = [header for header in headers if header not in columns.values()]
        like = (header for header in free if any(word in header_key(header) for word in KEYWORDS.get(field, ())))
        if header := find(free, names) or next(like, None):
            columns[field] = header
    return columns
