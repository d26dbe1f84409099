"""Rows that contradict each other, and columns that the settings overlook although they would change the counts."""

import re
from collections.abc import Callable

from duckdb import DuckDBPyConnection

from data.errors import listing, rows_of
from data.inputs.people.statuses import usual_status
from data.inputs.reading.columns import Source
from data.inputs.reading.issues import Issues
from data.inputs.reading.names import comparison_key
from data.settings.inputs import People

OUTSIDER = re.compile(r"contingent|contractor|agency|extern|freelanc|consultant|vendor|non.?employee|^cwr?$|leiharbeit")
SIDE_JOB = re.compile(r"^(n|no|false|0|s|secondary|additional|nein)$")
# For each watched column, this gives the values that mark rows which may not belong, and what those rows are.
ROWS_TO_DROP = {
    "worker_type": (OUTSIDER, "people who may not be employees"),
    "primary": (SIDE_JOB, "second jobs, whose end ends the person"),
}


def warn_of_conflicts(db: DuckDBPyConnection, people: People, sources: list[Source], issues: Issues) -> None:
    """Warn of rows in `meant` that disagree about whether someone has left."""
    if people.shape == "roster" and not people.undated:
        _warn_of_repeated_spells(db, sources, issues)
    if people.columns.status and people.columns.left and people.shape != "history":
        _warn_of_status_against_exit_date(db, people, issues)


def _warn_of_status_against_exit_date(db: DuckDBPyConnection, people: People, issues: Issues) -> None:
    """Warn of people who are in post with a past exit date, or gone with one further ahead than any notice period."""
    if people.shape == "snapshots":
        exported_on = "date"
        a_year_later = "date + 366"
        is_latest_spell = "true"
    else:
        # A roster does not say when it was exported. Its last hire shows that an earlier exit had already come.
        exported_on = "(SELECT max(hired) FROM meant WHERE hired <= current_date)"
        a_year_later = "current_date + 366"
        is_latest_spell = "hired = max(hired) OVER (PARTITION BY person)"
    [(in_post_with_past_exit, gone_with_distant_exit)] = db.execute(f"""
        SELECT count(DISTINCT person) FILTER (NOT gone AND "left" < {exported_on}),
            count(DISTINCT person) FILTER (gone AND "left" > {a_year_later})
        FROM (SELECT *, {is_latest_spell} AS latest FROM meant) WHERE latest
    """).fetchall()
    if gone_with_distant_exit:
        issues.warn(
            f"{gone_with_distant_exit:,} of the people have a status that means gone but an exit date over a year ahead, "
            "and count as in post. Correct the date, or list that status under people.statuses.in_post.",
            "rows_agree",
        )
    if in_post_with_past_exit:
        issues.warn(
            f"{in_post_with_past_exit:,} of the people have a status that means in post but an exit date in the past, "
            "and count as gone. If they were rehired, name the rehire date in people.columns.rehired; if not, list that "
            "status under people.statuses.gone.",
            "rows_agree",
        )


def _warn_of_repeated_spells(db: DuckDBPyConnection, sources: list[Source], issues: Issues) -> None:
    """Warn of a roster that has several rows with one person and one hire date."""
    [(spells, repeated, conflicts)] = db.execute("""
        SELECT count(*), count(*) FILTER (rows > 1), count(*) FILTER (closed BETWEEN 1 AND rows - 1)
        FROM (SELECT count(*) AS rows, count("left") AS closed FROM meant GROUP BY person, hired)
    """).fetchall()
    if repeated > spells / 2:
        date_headers = [
            header
            for header in sources[0].unread
            if re.search("date|day|year|month|period|as.?of", comparison_key(header))
        ]
        perhaps = f", perhaps {listing(date_headers[:1])}" if date_headers else ""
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
    """Warn of each unread column from `fields.watched_for` whose values show that it matters."""
    columns = db.execute(
        "SELECT name, header, list(value ORDER BY value), list(rows ORDER BY value) FROM watched GROUP BY ALL ORDER BY 1"
    ).fetchall()
    for name, header, values, counts in columns:
        advice = _advice_on_column(name, header, dict(zip(values, counts, strict=True)))
        if advice:
            issues.warn(f'The column "{header}" is not read, but {advice}.', "columns_are_read")


def _advice_on_column(name: str, header: str, rows_by_value: dict[str, int]) -> str | None:
    """Return why an unread column matters and what to set, or None if its values give no cause for concern."""
    values = list(rows_by_value)
    if name in ROWS_TO_DROP:
        pattern, description = ROWS_TO_DROP[name]
        suspect_values = _some_but_not_all(values, pattern.search)
        if suspect_values:
            rows = sum(rows_by_value[value] for value in suspect_values)
            return (
                f"marks {rows_of(rows)} as {description}. To leave them out, set people.drop to "
                f"{{{header}: [{listing(suspect_values)}]}}; to count them, list every value under people.keep"
            )
    if name == "currency" and len(set(map(comparison_key, values))) > 1:
        return (
            f"holds {listing(values)}. Unless pay is already in one currency, name it in people.columns.currency, and set "
            "currency and exchange_rates"
        )
    # Flags are short, and placeholders such as 0000-00-00 have no digit from 1 to 8.
    if name == "rehired" and any(re.search(r"[1-8]", value) and len(value) > 4 for value in values):
        return "has dates, so people who came back may count as gone. Name it in people.columns.rehired"
    if name == "status":
        gone_values = _some_but_not_all(values, lambda word: usual_status(word, header).gone)
        if gone_values:
            return f"holds {listing(gone_values)}, so leavers may count as in post. Name it in people.columns.status"
    return None


def _some_but_not_all(values: list[str], test: Callable[[str], object]) -> list[str]:
    """Return the values whose plain form passes a test, or nothing if they all do."""
    passing = [value for value in values if test(comparison_key(value))]
    return passing if len(passing) < len(values) else []
