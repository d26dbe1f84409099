"""The part of an identifier that stays with a person, and signs that identifiers change or are shared."""

import re

from duckdb import DuckDBPyConnection

from data.errors import InputError
from data.inputs.reading.issues import Issues
from data.settings.inputs import People

# This finds the number in a worker as Workday writes one: "Name (On Leave) (700013)".
LABELLED = re.compile(r"\S.*\((\w*\d{3}\w*)\)\s*$")
# This is SQL for an identifier without words in brackets, a spreadsheet's ".0", punctuation and leading zeros.
BARE = (
    r"""regexp_replace(regexp_replace(key, '\([^)0-9]*\)|\.0+$|[^\pL0-9]', '', 'g'), '(^|\pL)0+([0-9])', '\1\2', 'g')"""
)
# This is SQL for an identifier's digits alone, without leading zeros.
DIGITS = r"ltrim(regexp_replace(key, '\.0+$|[^0-9]', '', 'g'), '0')"


def lasting_parts(texts: list[str], people: People, issues: Issues) -> list[str]:
    """Return the part of each identifier that stays with the person.

    It is what `people.person_pattern` captures. Without a pattern it is the number in brackets, provided that nearly all
    identifiers end with one and that those numbers mostly differ. Any other identifier is kept whole.
    """
    pattern = re.compile(people.person_pattern) if people.person_pattern else LABELLED
    matches = [pattern.search(text) for text in texts]
    captures = [match[1] if match else None for match in matches]
    parts = [capture for capture in captures if capture]
    if people.person_pattern:
        if texts and not parts:
            raise InputError(
                "cadre.yaml, people.person_pattern: it matches no identifier. Correct it, or leave it out."
            )
    else:
        nearly_all_match = len(parts) > 0.9 * len(texts)
        mostly_differ = len(set(parts)) >= len(parts) / 2
        if not (nearly_all_match and mostly_differ):
            return texts
        issues.note(
            people.label, "the number in brackets was taken as the identifier; set people.person_pattern if it is not"
        )
    return [capture or text for capture, text in zip(captures, texts, strict=True)]


def warn_of_respelling(db: DuckDBPyConnection, issues: Issues) -> None:
    """Warn of leavers who are followed at once by a hire whose identifier is the same but for a zero or a label."""
    db.execute(f"""
        CREATE OR REPLACE TEMP TABLE alike AS
        SELECT code AS person, {BARE} AS bare, coalesce(nullif({DIGITS}, ''), bare) AS core FROM person_labels
        QUALIFY count(*) OVER (PARTITION BY core) BETWEEN 2 AND 10
    """)
    if not db.execute("FROM alike LIMIT 1").fetchall():
        return
    [(pairs, first)] = db.execute("""
        WITH steps AS (SELECT date, rank() OVER (ORDER BY date) AS step FROM (SELECT DISTINCT date FROM private.people)),
        seen AS (
            SELECT person, bare, core, min(step) AS first, max(step) AS last, min(date) AS since, min(hired) AS hired
            FROM private.people JOIN alike USING (person) JOIN steps USING (date) GROUP BY ALL
        )
        SELECT count(*), min(hire.since) FROM seen leaver JOIN seen hire ON hire.core = leaver.core
        WHERE hire.first = leaver.last + 1 AND (hire.bare = leaver.bare OR hire.hired = leaver.hired)
    """).fetchall()
    if pairs:
        issues.warn(
            f"{pairs:,} of the leavers, first on {first}, are followed by a hire whose identifier differs only by a zero or a "
            "label. If they are the same people, set people.person_pattern to the part that stays, such as '0*(\\d+)'.",
            "identifiers_persist",
        )


def warn_of_sharing(db: DuckDBPyConnection, people: People, issues: Issues) -> None:
    """Warn of identifiers with two dates of birth, or with full-time jobs at once that began on different days."""
    suspect_queries = []
    if people.columns.born:
        suspect_queries.append("SELECT person FROM meant GROUP BY 1 HAVING max(born) - min(born) > 366")
    if db.execute("FROM jobs LIMIT 1").fetchall():
        # A spell's hire date in `jobs` is that of the whole employment, so the row's own is looked up.
        suspect_queries.append("""
            SELECT jobs.person FROM jobs JOIN meant USING (file, "row")
            WHERE coalesce(jobs.fte, 1) > 0.9 AND "left" IS DISTINCT FROM jobs.date
            GROUP BY jobs.person, jobs.date
            HAVING count(DISTINCT meant.hired) > 1 OR (count(meant.hired) = 0 AND count(*) FILTER (NOT copy) > 2)
        """)
    if not suspect_queries:
        return
    [(shared,)] = db.execute(f"SELECT count(DISTINCT person) FROM ({' UNION ALL '.join(suspect_queries)})").fetchall()
    if shared:
        issues.warn(
            f"{shared:,} of the identifiers seem to stand for several people, who count as one: their rows have different "
            "dates of birth, or full-time jobs at the same time. List more columns in people.columns.person, such as "
            "[Company, Employee ID], or leave placeholders out with people.drop.",
            "rows_agree",
        )
