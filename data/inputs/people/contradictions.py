"""Rows that contradict each other, and columns that the settings overlook although they would change the counts."""

import re
from collections.abc import Callable

from duckdb import DuckDBPyConnection

from data.errors import listing, rows_of
from data.inputs.people.statuses import usual_status
from data.inputs.reading.columns import Source
from data.inputs.reading.issues import Issues
from data.inputs.reading.names import plain
from data.settings.inputs import People

OUTSIDER = re.compile(r"contingent|contractor|agency|extern|freelanc|consultant|vendor|non.?employee|^cwr?$|leiharbeit")
SIDE_JOB = re.compile(r"^(n|no|false|0|s|secondary|additional|nein)$")


def warn_of_conflicts(db: DuckDBPyConnection, people: People, sources: list[Source], issues: Issues) -> None:
    if people.shape == "roster" and not people.undated:
        _repeated_spells(db, sources, issues)
    if people.columns.status and people.columns.left and people.shape != "history":
        # A roster does not say when it was exported. Its last hire shows that an earlier exit had already come.
        today = "date" if people.shape == "snapshots" else "(SELECT max(hired) FROM meant WHERE hired <= current_date)"
        latest = "true" if people.shape == "snapshots" else "hired = max(hired) OVER (PARTITION BY person)"
        long_after = "date + 366" if people.shape == "snapshots" else "current_date + 366"  # longer than any notice
        [(count, still_here)] = db.execute(f"""
            SELECT count(DISTINCT person) FILTER (NOT gone AND "left" < {today}),
                count(DISTINCT person) FILTER (gone AND "left" > {long_after})
            FROM (SELECT *, {latest} AS latest FROM meant) WHERE latest
        """).fetchall()
        if still_here:
            issues.warn(
                f"{still_here:,} of the people have a status that means gone but an exit date over a year ahead, and count as "
                "in post. Correct the date, or list that status under people.statuses.in_post.",
                "rows_agree",
            )
        if count:
            issues.warn(
                f"{count:,} of the people have a status that means in post but an exit date in the past, and count as gone. "
                "If they were rehired, name the rehire date in people.columns.rehired; if not, list that status under "
                "people.statuses.gone.",
                "rows_agree",
            )


def _repeated_spells(db: DuckDBPyConnection, sources: list[Source], issues: Issues) -> None:
    [(spells, repeated, conflicts)] = db.execute("""
        SELECT count(*), count(*) FILTER (rows > 1), count(*) FILTER (closed BETWEEN 1 AND rows - 1)
        FROM (SELECT count(*) AS rows, count("left") AS closed FROM meant GROUP BY person, hired)
    """).fetchall()
    if repeated > spells / 2:
        dated = [
            header for header in sources[0].unread if re.search("date|day|year|month|period|as.?of", plain(header))
        ]
        perhaps = f", perhaps {listing(dated[:1])}" if dated else ""
        issues.warn(
            "Most people have several rows with one hire date, as snapshots do, and a roster counts those once. If so, set "
            f"people.shape to snapshots and people.columns.date to their date{perhaps}.",
            "rows_agree",
        )
    elif conflicts:
        issues.warn(
            f"{conflicts:,} of the people have two rows in conflict: the same hire date, one with an exit and one without. "
            "They count as in post throughout, so those exits are lost. If they were rehired, give the day of their return "
            "as that row's hire date or in people.columns.rehired.",
            "rows_agree",
        )


def warn_of_overlooked(db: DuckDBPyConnection, issues: Issues) -> None:
    """Each of the columns in `fields.watched_for` whose values show that it matters."""
    for name, header, values, counts in db.execute(
        "SELECT name, header, list(value ORDER BY value), list(rows ORDER BY value) FROM watched GROUP BY ALL ORDER BY 1"
    ).fetchall():
        if advice := _advice(name, header, dict(zip(values, counts, strict=True))):
            issues.warn(f'The column "{header}" is not read, but {advice}.', "columns_are_read")


def _advice(name: str, header: str, rows: dict[str, int]) -> str | None:
    def some(test: Callable[[str], object]) -> list[str]:
        found = [value for value in rows if test(plain(value))]
        return found if len(found) < len(rows) else []

    if name in ("worker_type", "primary") and (found := some((OUTSIDER if name == "worker_type" else SIDE_JOB).search)):
        what = "people who may not be employees" if name == "worker_type" else "second jobs, whose end ends the person"
        return (
            f"marks {rows_of(sum(rows[value] for value in found))} as {what}. To leave them out, set people.drop to "
            f"{{{header}: [{listing(found)}]}}; to count them, list every value under people.keep"
        )
    if name == "currency" and len(set(map(plain, rows))) > 1:
        return (
            f"holds {listing(rows)}. Unless pay is already in one currency, name it in people.columns.currency, and set "
            "currency and exchange_rates"
        )
    if name == "rehired" and any(re.search(r"[1-8]", value) and len(value) > 4 for value in rows):
        return "has dates, so people who came back may count as gone. Name it in people.columns.rehired"
    if name == "status" and (found := some(lambda word: usual_status(word, header).gone)):
        return f"holds {listing(found)}, so leavers may count as in post. Name it in people.columns.status"
    return None
