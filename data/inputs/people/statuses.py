"""Which statuses mean that someone has gone."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from data.errors import listing, rows_of
from data.inputs.reading.issues import Issues
from data.inputs.reading.names import comparison_key
from data.settings.inputs import People

# Tried in this order, so that "Terminated on leave" is gone and "Inactive - On Leave" is in post.
_GONE = re.compile(
    r"terminat|former|retired|^retirement|resign|separat|dismiss|deceased|^death|withdrawn|^left|^exit|^leaver|^quit|^fired"
    r"|laid.off|redundan|discharged|^ended|ex-employee|ausgetreten|^austritt|ausgeschieden|^sorti|uit dienst"
)
_NOT_YET = re.compile(r"pending|notice|^active\b|^not ")
_AWAY = re.compile(r"\bleave\b|\bloa\b|furlough|sabbat|suspen|[mp]aternity|parental|elternzeit|ruhend|second(ed|ment)")
_BACK = re.compile(r"return|back from|end of|annual")
_PERHAPS_GONE = re.compile(r"^(ina[ck]ti[vf]|not active|archiv|disabled|deactivated|[tri]$)")
_IN_POST = re.compile(
    r"^(a[ck]ti[vf]|a$|current|employ|in post|working|regular|permanent|temporary|fixed.term|(full|part).?time|probation"
    r"|contract|casual|seasonal|intern|future|onboarding|(new |re-?)?hire|promot|demot|transfer|return|stayed|eintritt)"
    r"|change|notice"
)
YES = {"yes", "y", "true", "1", "ja"}
NO = {"no", "n", "false", "0", "nein"}
# These match the headers of yes-or-no columns, such as Attrition and Is Active.
_YES_MEANS_GONE = re.compile(r"ina[ck]tiv|attrit|left|leaver|term|resign|exit|churn|quit|separat")
_YES_MEANS_IN_POST = re.compile(r"a[ck]tiv|current|employed")


@dataclass(frozen=True)
class Status:
    """What a status means. One that is not `sure` is a guess."""

    gone: bool
    sure: bool = True
    on_leave: bool = False


class StatusCounts(NamedTuple):
    """One status in the records, with counts of its rows."""

    key: str
    label: str
    rows: int
    with_exit_date: int
    left_before_export: int
    left_by_today: int


def usual_status(word: str, header: str = "") -> Status:
    """Return what a word in its plain form usually means. What "yes" means depends on the header."""
    if word in YES | NO:
        if _YES_MEANS_GONE.search(comparison_key(header)):
            return Status(gone=word in YES)
        if _YES_MEANS_IN_POST.search(comparison_key(header)):
            return Status(gone=word in NO)
        return Status(gone=False, sure=False)
    if _GONE.search(word):
        return Status(gone=False, sure=False) if _NOT_YET.search(word) else Status(gone=True)
    if _AWAY.search(word):
        return Status(gone=False, on_leave=not _BACK.search(word))
    if _PERHAPS_GONE.search(word):
        return Status(gone=True, sure=False)
    return Status(gone=False, sure=bool(_IN_POST.search(word)))


def usual_statuses(words: list[str], header: str) -> dict[str, Status]:
    """Return what each of the words of one column usually means. Among other codes, 0 and 1 are not no and yes."""
    is_a_flag = set(words) <= YES | NO
    return {word: usual_status(word, header if is_a_flag else "") for word in words}


def read_statuses(db: DuckDBPyConnection, people: People, issues: Issues) -> dict[str, Status]:
    """Return what each status in the records means, by its plain form, and put each into the ledger.

    The settings decide, then the usual words, and then the exit dates on the same rows.
    """
    if not people.columns.status:
        return {}
    counts = _count_statuses(db, people)
    statuses = usual_statuses([status.key for status in counts], people.columns.status[0])
    for kind, words in people.statuses:
        for key in map(comparison_key, words):
            if key in statuses:
                statuses[key] = Status(gone=kind == "gone", on_leave=kind == "on_leave")
    statuses |= _judge_by_exit_dates(counts, statuses, people)
    for status in counts:
        issues.count(_in_words(statuses[status.key]), status.label, status.rows, "status")
    _warn_of_doubtful(counts, statuses, people, issues)
    return statuses


def _count_statuses(db: DuckDBPyConnection, people: People) -> list[StatusCounts]:
    """Return the statuses in the records, commonest first."""
    # A roster does not say when it was exported, but its last hire shows how far it goes.
    exported_on = (
        "date" if people.shape == "snapshots" else "(SELECT max(hired) FROM typed WHERE hired <= current_date)"
    )
    rows = db.execute(f"""
        SELECT key, label, count(*), count("left"), count(*) FILTER ("left" < {exported_on}),
            count(*) FILTER ("left" <= current_date)
        FROM typed JOIN status_labels ON code = status WHERE problem IS NULL GROUP BY ALL ORDER BY 3 DESC, 1
    """).fetchall()
    return [StatusCounts(*row) for row in rows]


def _judge_by_exit_dates(counts: list[StatusCounts], statuses: dict[str, Status], people: People) -> dict[str, Status]:
    """Return better readings of the statuses that are not sure, where the rest of the records suggest one."""
    is_roster = people.shape == "roster"
    # Beside A, the letters R and T are retired and terminated. Without it they are regular and temporary.
    has_sure_in_post = any(status.sure and not status.gone for status in statuses.values())
    letters_are_contracts = "r" in statuses and not has_sure_in_post
    has_past_exits = any(status.left_before_export for status in counts)
    has_exit_dates = any(status.with_exit_date for status in counts)
    revised = {}
    for status in counts:
        guess = statuses[status.key]
        if guess.sure:
            continue
        all_have_left = status.left_by_today == status.rows
        exits_lie_ahead = status.with_exit_date and not status.left_before_export and not all_have_left
        is_contract_letter = letters_are_contracts and len(status.key) == 1
        if is_roster and exits_lie_ahead and has_past_exits:
            revised[status.key] = Status(gone=False)  # The dates may be the ends of contracts that are still running.
        elif status.with_exit_date == status.rows and people.shape != "history":  # There, `left` may only end the row.
            revised[status.key] = Status(gone=True, sure=guess.gone or (is_roster and all_have_left))
        elif is_contract_letter or (has_exit_dates and not status.with_exit_date):
            revised[status.key] = Status(gone=False, sure=False)
    return revised


def _warn_of_doubtful(counts: list[StatusCounts], statuses: dict[str, Status], people: People, issues: Issues) -> None:
    readings = [
        f"{listing([status.label])} as {_in_words(statuses[status.key])} ({rows_of(status.rows)})"
        for status in counts
        if not statuses[status.key].sure
    ]
    if not readings:
        return
    remedy = "Say which they are in people.statuses, as {in_post: [...], gone: [...]}."
    if people.shape == "roster" and not people.undated:
        remedy = (
            "List those that mean in post under people.statuses.in_post. In a roster it is the exit date that says "
            "when someone has gone, so any that means gone needs one on its rows."
        )
    problem = f"Some statuses could mean either in post or gone. Cadre read {', '.join(readings[:12])}."
    issues.warn(f"{problem} {remedy}", "words_are_clear")


def _in_words(status: Status) -> str:
    return "gone" if status.gone else "in post"
