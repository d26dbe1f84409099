"""Which statuses mean that someone has gone."""

import re
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from data.errors import listing, rows_of
from data.inputs.reading.issues import Issues
from data.inputs.reading.names import plain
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
YES, NO = {"yes", "y", "true", "1", "ja"}, {"no", "n", "false", "0", "nein"}
_FLAGS = {
    True: r"ina[ck]tiv|attrit|left|leaver|term|resign|exit|churn|quit|separat",
    False: r"a[ck]tiv|current|employed",
}


@dataclass(frozen=True)
class Status:
    gone: bool
    sure: bool = True
    on_leave: bool = False


def usual_status(word: str, header: str = "") -> Status:
    """What a word in its plain form usually means. What "yes" means depends on the header."""
    if word in YES | NO:
        flagged = next((gone for gone, words in _FLAGS.items() if re.search(words, plain(header))), None)
        return Status(False, sure=False) if flagged is None else Status(flagged == (word in YES))
    if _GONE.search(word):
        return Status(False, sure=False) if _NOT_YET.search(word) else Status(True)
    if _AWAY.search(word):
        return Status(False, on_leave=not _BACK.search(word))
    return Status(True, sure=False) if _PERHAPS_GONE.search(word) else Status(False, bool(_IN_POST.search(word)))


def usual_statuses(words: list[str], header: str) -> dict[str, Status]:
    """For all the words of one column. Among other codes, 0 and 1 are not no and yes."""
    is_a_flag = set(words) <= YES | NO
    return {word: usual_status(word, header if is_a_flag else "") for word in words}


def read_statuses(db: DuckDBPyConnection, people: People, issues: Issues) -> dict[str, Status]:
    """By plain form. The settings decide, then the usual words, then the exit dates on the same rows."""
    if not people.columns.status:
        return {}
    # A roster does not say when it was exported, but its last hire shows how far it goes.
    today = "date" if people.shape == "snapshots" else "(SELECT max(hired) FROM typed WHERE hired <= current_date)"
    found = db.execute(f"""
        SELECT key, label, count(*), count("left"), count(*) FILTER ("left" < {today}), count(*) FILTER ("left" <= current_date)
        FROM typed JOIN status_labels ON code = status WHERE problem IS NULL GROUP BY ALL ORDER BY 3 DESC, 1
    """).fetchall()
    stated = {
        plain(word): Status(kind == "gone", on_leave=kind == "on_leave")
        for kind, words in people.statuses
        for word in words
    }
    usual = usual_statuses([key for key, *_ in found], people.columns.status[0])
    read = {key: stated.get(key) or status for key, status in usual.items()}
    # Beside A, the letters R and T are retired and terminated. Without it they are regular and temporary.
    kinds_of_contract = "r" in read and not any(each.sure and not each.gone for each in read.values())
    others_have_gone = any(each[4] for each in found)
    for key, _, rows, dated, long_past, past in found:
        if read[key].sure:
            continue
        if people.shape == "roster" and dated and not long_past and past < rows and others_have_gone:
            read[key] = Status(False)  # as under a contract that is still running
        elif dated == rows and people.shape != "history":  # in a history, `left` may only end that row
            read[key] = Status(True, sure=read[key].gone or (people.shape == "roster" and past == rows))
        elif (kinds_of_contract and len(key) == 1) or (not dated and any(each[3] for each in found)):
            read[key] = Status(False, sure=False)
    for key, label, rows, *_ in found:
        issues.count("gone" if read[key].gone else "in post", label, rows, "status")
    if doubtful := [(key, label, rows) for key, label, rows, *_ in found if not read[key].sure]:
        readings = [
            f"{listing([label])} as {'gone' if read[key].gone else 'in post'} ({rows_of(n)})"
            for key, label, n in doubtful
        ]
        remedy = "Say which they are in people.statuses, as {in_post: [...], gone: [...]}."
        if people.shape == "roster" and not people.undated:
            remedy = (
                "List those that mean in post under people.statuses.in_post. In a roster it is the exit date that says "
                "when someone has gone, so any that means gone needs one on its rows."
            )
        said = f"Some statuses could mean either in post or gone. Cadre read {', '.join(readings[:12])}."
        issues.warn(f"{said} {remedy}", "words_are_clear")
    return read
