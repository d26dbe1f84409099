"""What the words in a people file mean: grades, reasons for leaving, employment status and bases of pay."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from data.errors import InputError, listing
from data.inputs.reading.names import plain
from data.settings import Settings
from data.settings.inputs import People

RESIGNED, RETIRED, DISMISSED = range(3)
_RETIRED = re.compile(r"retir|pension|rente|ruhestand|retraite")
_VOLUNTARY = re.compile(
    r"(?<!in)(?<!non-)(?<!non )voluntar|resign|eigenkündigung|durch (den )?arbeitnehmer|employee.quit"
)
_DISMISSED = re.compile(
    r"invol|non.?voluntar|dismiss|for cause|misconduct|lay.?off|laid.off|redundan|reduction in|\brif\b|\bfired|discharg|sacked"
    r"|performance|attendance|no.call|restructur|eliminat|violation|probation|by (the )?employer|arbeitgeber|entlass|licenci"
)
_GONE = re.compile(
    r"terminat|^inactive|^inaktiv|former|retired|resigned|separated|dismissed|deceased|withdrawn|^left|^exit|^[tri]$|^leaver"
)
_PAID_PER = {  # the first that fits
    "hourly": r"hour|^hr?$|stund|stünd",
    "biweekly": r"bi.?week|fortnight|two weeks|other week",
    "semimonthly": r"semi.?month|twice a month",
    "weekly": r"week|wöch",
    "monthly": r"month|^m$|monat",
    "daily": r"day|daily",
    "annual": r"ann|year|salar|^a$|^y$|^p\.?a\.?$|jahr|jähr",
}


def exit_kind(reason: str, people: People) -> int:
    """Listed reasons decide; without a list of dismissals, the usual words do."""
    if reason in map(plain, people.dismissal_reasons or ()):
        return DISMISSED
    if _RETIRED.search(reason):
        return RETIRED
    return (
        DISMISSED
        if people.dismissal_reasons is None and _DISMISSED.search(reason) and not _VOLUNTARY.search(reason)
        else RESIGNED
    )


def is_gone(status: str) -> bool:
    return bool(_GONE.search(status))


def pay_basis(words: str) -> str | None:
    return next((basis for basis, pattern in _PAID_PER.items() if re.search(pattern, words)), None)


def times_a_year(basis: str | None, people: People) -> float | None:
    times = {"annual": 1, "monthly": 12, "semimonthly": 24, "biweekly": 26, "weekly": 52, "daily": 260}
    return (times | {"hourly": 52 * people.hours_a_week}).get(basis or "")


def grade_titles(settings: Settings) -> dict[str, int]:
    """Each title's grade, by position. A grade's own name counts as a title unless another grade claims it."""
    names = {plain(name): index for index, name in enumerate(settings.grades)}
    return names | {plain(title): index for index, titles in enumerate(settings.grades.values()) for title in titles}


def interpret(db: DuckDBPyConnection, field: str, meaning: Callable[[str], Any], kind: str, remedy: str = "") -> str:
    """SQL over `typed` for what a text field means. With a remedy, a value that has no meaning is refused by name."""
    labels = db.execute(f"FROM {field}_labels ORDER BY code").df()
    meanings = pd.Series([meaning(key) for key in labels.key], dtype=object)
    if remedy and meanings.isna().any():
        _refuse(db, field, dict(labels.label[meanings.isna()]), remedy)
    if labels.empty:
        return f"NULL::{kind}"
    return f"([{', '.join('NULL' if value is None else str(value) for value in meanings)}]::{kind}[])[{field} + 1]"


def _refuse(db: DuckDBPyConnection, field: str, labels: Mapping[int, str], remedy: str) -> None:
    unknown = db.execute(
        f"""SELECT {field}, arg_min(name, (file, "row")), arg_min("row", (file, "row")) FROM typed JOIN files USING (file)
        WHERE problem IS NULL AND {field} IN ? GROUP BY 1 ORDER BY count(*) DESC, 1""",
        [list(map(int, labels))],
    ).fetchall()
    if unknown:
        code, file, row = unknown[0]
        others = f" Nor are {listing(labels[code] for code, *_ in unknown[1:])}." if unknown[1:] else ""
        problem, _, advice = remedy.partition("\n")
        raise InputError(
            f'{file}, row {row}: the {field.replace("_", " ")} "{labels[code]}" {problem}{others}\n{advice}'
        )
