"""What the words in a people file mean: grades, reasons for leaving and bases of pay."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from data.errors import InputError, listing, rows_of
from data.inputs.reading.issues import Issues
from data.inputs.reading.names import plain
from data.settings.inputs import People

RESIGNED, RETIRED, DISMISSED, TRANSFERRED = range(4)
_RETIRED = re.compile(r"retir|pension|rente|ruhestand|retraite")
_VOLUNTARY = re.compile(
    r"(?<!in)(?<!non-)(?<!non )voluntar|resign|eigenkündigung|durch (den )?arbeitnehmer|employee.quit"
)
_DISMISSED = re.compile(
    r"invol|non.?voluntar|dismiss|for cause|misconduct|lay.?off|laid.off|redundan|reduction in|\brif\b|\bfired|discharg|sacked"
    r"|performance|attendance|no.call|restructur|eliminat|violation|probation|by (the )?employer|arbeitgeber|entlass|licenci"
)
_TRANSFERRED = re.compile(r"(internal|inter.?company|intra.?company).*(transfer|move)|^transfer(red)?$|^versetzung")
# Reasons that are the employer's choice in one firm and the employee's in another, or may be no exit at all.
_EITHER = re.compile(r"mutual|agreement|contract|^terminat(ed|ion)$|^kündigung$|aufhebung")
_STILL_HERE = re.compile(r"still.?(employed|active|here|working)|^(active|current|employed)$")
KINDS = ("attrition", "retirement", "dismissal", "transfer")
FREE_TEXT, RARE = 40, 5  # among more reasons than the first, those on fewer rows than the second may tell of one person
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
    """Listed reasons decide; without a list, the usual words do."""
    if reason in map(plain, people.dismissal_reasons or ()):
        return DISMISSED
    transfers = people.transfer_reasons
    if _TRANSFERRED.search(reason) if transfers is None else reason in map(plain, transfers):
        return TRANSFERRED
    if _RETIRED.search(reason):
        return RETIRED
    return (
        DISMISSED
        if people.dismissal_reasons is None and _DISMISSED.search(reason) and not _VOLUNTARY.search(reason)
        else RESIGNED
    )


def reason_sql(db: DuckDBPyConnection, people: People, issues: Issues) -> str:
    """SQL over `typed` for the kind of exit. Each reason goes into the ledger, and a doubtful one into a warning."""
    found = db.execute("""
        SELECT key, label, count(*), count("left") FROM typed JOIN exit_reason_labels ON code = exit_reason
        WHERE problem IS NULL GROUP BY ALL ORDER BY 3 DESC, 1
    """).fetchall()
    counts, doubts = Counter[tuple[str, str]](), defaultdict(list)
    for key, label, rows, dated in found:
        kind = "no exit" if _STILL_HERE.search(key) and not dated else KINDS[exit_kind(key, people)]
        shown = len(found) <= FREE_TEXT or rows >= RARE
        counts[kind, label if shown else "(rare reasons)"] += rows
        if shown and (setting := _doubt(key, people)):
            doubts[setting].append(f'"{label}" as {kind} ({rows_of(rows)})')
    for (kind, label), rows in counts.items():
        issues.count(kind, label, rows, "exit reason")
    for setting, readings in doubts.items():
        issues.warn(
            f"Some exit reasons may or may not be {setting}s. Cadre read {', '.join(readings[:12])}. "
            f"List all that are in people.{setting}_reasons, which may be [].",
            "words_are_clear",
        )
    return interpret(db, "exit_reason", lambda reason: exit_kind(reason, people), "TINYINT")


def _doubt(reason: str, people: People) -> str | None:
    """The kind of exit that a reason might also be, where the settings do not say."""
    if exit_kind(reason, people) in (RETIRED, TRANSFERRED):
        return None
    if people.transfer_reasons is None and "transfer" in reason:
        return "transfer"
    dismissed, voluntary = _DISMISSED.search(reason), _VOLUNTARY.search(reason)
    unclear = (dismissed and voluntary) or (_EITHER.search(reason) and not (dismissed or voluntary))
    return "dismissal" if unclear and people.dismissal_reasons is None else None


def pay_basis(words: str) -> str | None:
    """One of `people.pay_basis`'s values, or the number in such words as "14 payments"."""
    if match := re.fullmatch(
        r"(?:x ?)?(1[2-6])(?: ?(?:x|payments|pagas|mensilità|gehälter|salaries|months)\b.*)?", words
    ):
        return match[1]
    return next((basis for basis, pattern in _PAID_PER.items() if re.search(pattern, words)), None)


def times_a_year(basis: str | None, people: People) -> float | None:
    if basis and basis.isdecimal():
        return int(basis)
    times = {"annual": 1, "monthly": 12, "semimonthly": 24, "biweekly": 26, "weekly": 52, "daily": 260}
    return (times | {"hourly": 52 * people.hours_a_week}).get(basis or "")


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
