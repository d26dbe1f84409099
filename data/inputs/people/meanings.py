"""What the words in a people file mean: grades, reasons for leaving and bases of pay."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from data.errors import InputError, listing, rows_of
from data.inputs.reading.issues import Issues
from data.inputs.reading.names import comparison_key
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
# A column with more than FREE_TEXT reasons is free text, in which one on fewer than RARE rows may identify a person.
FREE_TEXT = 40
RARE = 5
_PAID_PER = {  # The first pattern that fits decides.
    "hourly": r"hour|^hr?$|stund|stünd",
    "biweekly": r"bi.?week|fortnight|two weeks|other week",
    "semimonthly": r"semi.?month|twice a month",
    "weekly": r"week|wöch",
    "monthly": r"month|^m$|monat",
    "daily": r"day|daily",
    "annual": r"ann|year|salar|^a$|^y$|^p\.?a\.?$|jahr|jähr",
}


def exit_kind(reason: str, people: People) -> int:
    """Return the kind of exit that a reason, in its plain form, stands for.

    The lists of dismissal and transfer reasons in the settings decide. Where a list is not given, the usual words do.
    """
    if reason in map(comparison_key, people.dismissal_reasons or ()):
        return DISMISSED
    if people.transfer_reasons is None:
        if _TRANSFERRED.search(reason):
            return TRANSFERRED
    elif reason in map(comparison_key, people.transfer_reasons):
        return TRANSFERRED
    if _RETIRED.search(reason):
        return RETIRED
    if people.dismissal_reasons is None and _DISMISSED.search(reason) and not _VOLUNTARY.search(reason):
        return DISMISSED
    return RESIGNED


def reason_sql(db: DuckDBPyConnection, people: People, issues: Issues) -> str:
    """Return SQL over `typed` for the kind of exit. Each reason goes into the ledger, and a doubtful one into a warning."""
    reasons = db.execute("""
        SELECT key, label, count(*), count("left") FROM typed JOIN exit_reason_labels ON code = exit_reason
        WHERE problem IS NULL GROUP BY ALL ORDER BY 3 DESC, 1
    """).fetchall()
    ledger_rows = Counter[tuple[str, str]]()
    doubtful_readings = defaultdict(list)
    for key, label, rows, rows_with_exit_date in reasons:
        kind = "no exit" if _STILL_HERE.search(key) and not rows_with_exit_date else KINDS[exit_kind(key, people)]
        if len(reasons) > FREE_TEXT and rows < RARE:
            ledger_rows[kind, "(rare reasons)"] += rows
            continue
        ledger_rows[kind, label] += rows
        doubtful_kind = _doubtful_kind(key, people)
        if doubtful_kind:
            doubtful_readings[doubtful_kind].append(f'"{label}" as {kind} ({rows_of(rows)})')
    for (kind, label), rows in ledger_rows.items():
        issues.count(kind, label, rows, "exit reason")
    for kind, readings in doubtful_readings.items():
        issues.warn(
            f"Some exit reasons may or may not be {kind}s. Cadre read {', '.join(readings[:12])}. "
            f"List all that are in people.{kind}_reasons, which may be [].",
            "words_are_clear",
        )
    return meaning_sql(db, "exit_reason", lambda reason: exit_kind(reason, people), "TINYINT")


def _doubtful_kind(reason: str, people: People) -> str | None:
    """Return "transfer" or "dismissal" if a reason may or may not be one, and the settings do not say."""
    if exit_kind(reason, people) in (RETIRED, TRANSFERRED):
        return None
    if people.transfer_reasons is None and "transfer" in reason:
        return "transfer"
    if people.dismissal_reasons is not None:
        return None
    sounds_dismissed = _DISMISSED.search(reason)
    sounds_voluntary = _VOLUNTARY.search(reason)
    if sounds_dismissed and sounds_voluntary:
        return "dismissal"
    if _EITHER.search(reason) and not (sounds_dismissed or sounds_voluntary):
        return "dismissal"
    return None


def pay_basis(words: str) -> str | None:
    """Return the value of `people.pay_basis` that some words mean, or the number in such words as "14 payments"."""
    payments = re.fullmatch(
        r"(?:x ?)?(1[2-6])(?: ?(?:x|payments|pagas|mensilità|gehälter|salaries|months)\b.*)?", words
    )
    if payments:
        return payments[1]
    return next((basis for basis, pattern in _PAID_PER.items() if re.search(pattern, words)), None)


def times_a_year(basis: str | None, people: People) -> float | None:
    """Return the factor that turns pay on a basis into a year's pay, or None if the basis is not known."""
    if not basis:
        return None
    if basis.isdecimal():
        return int(basis)
    if basis == "hourly":
        return 52 * people.hours_a_week
    return {"annual": 1, "monthly": 12, "semimonthly": 24, "biweekly": 26, "weekly": 52, "daily": 260}.get(basis)


def meaning_sql(db: DuckDBPyConnection, field: str, meaning: Callable[[str], Any], kind: str, remedy: str = "") -> str:
    """Return SQL over `typed` for what a text field means, as the SQL type `kind`.

    `meaning` is called on the plain form of each distinct value. Where it gives None the SQL gives NULL, unless there is a
    `remedy`: the value is then refused by name. A remedy's first line ends the complaint, and the rest is the advice.
    """
    labels = db.execute(f"FROM {field}_labels ORDER BY code").df()
    meanings = pd.Series([meaning(key) for key in labels.key], dtype=object)
    if remedy and meanings.isna().any():
        _refuse_if_used(db, field, dict(labels.label[meanings.isna()]), remedy)
    if labels.empty:
        return f"NULL::{kind}"
    meanings_by_code = ", ".join("NULL" if value is None else str(value) for value in meanings)
    return f"([{meanings_by_code}]::{kind}[])[{field} + 1]"


def _refuse_if_used(db: DuckDBPyConnection, field: str, labels: Mapping[int, str], remedy: str) -> None:
    """Refuse the input if a usable row has one of these values, which are given by code. The commonest is named first."""
    unknown = db.execute(
        f"""SELECT {field}, arg_min(name, (file, "row")), arg_min("row", (file, "row")) FROM typed JOIN files USING (file)
        WHERE problem IS NULL AND {field} IN ? GROUP BY 1 ORDER BY count(*) DESC, 1""",
        [list(map(int, labels))],
    ).fetchall()
    if not unknown:
        return
    code, file, row = unknown[0]
    other_labels = [labels[other_code] for other_code, _, _ in unknown[1:]]
    others = f" Nor are {listing(other_labels)}." if other_labels else ""
    problem, _, advice = remedy.partition("\n")
    raise InputError(f'{file}, row {row}: the {field.replace("_", " ")} "{labels[code]}" {problem}{others}\n{advice}')
