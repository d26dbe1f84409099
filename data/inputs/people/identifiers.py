"""The part of an identifier that stays with a person, and signs that it does not."""

import re

from duckdb import DuckDBPyConnection

from data.errors import InputError
from data.inputs.reading.issues import Issues
from data.settings.inputs import People

# As Workday writes a worker: "Name (On Leave) (700013)".
LABELLED = re.compile(r"\S.*\((\w*\d{3}\w*)\)\s*$")
# What is left of an identifier without words in brackets, a spreadsheet's ".0", punctuation and leading zeros.
BARE = (
    r"""regexp_replace(regexp_replace(key, '\([^)0-9]*\)|\.0+$|[^\pL0-9]', '', 'g'), '(^|\pL)0+([0-9])', '\1\2', 'g')"""
)
DIGITS = r"ltrim(regexp_replace(key, '\.0+$|[^0-9]', '', 'g'), '0')"


def lasting_parts(texts: list[str], people: People, issues: Issues) -> list[str]:
    """What `people.person_pattern` finds in each, or the number in brackets where nearly all end with their own."""
    pattern = re.compile(people.person_pattern) if people.person_pattern else LABELLED
    matches = [pattern.search(text) for text in texts]
    parts = [match[1] for match in matches if match and match[1]]
    if people.person_pattern and texts and not parts:
        raise InputError("cadre.yaml, people.person_pattern: it matches no identifier. Correct it, or leave it out.")
    if not people.person_pattern:
        if len(parts) <= 0.9 * len(texts) or len(set(parts)) < len(parts) / 2:
            return texts
        issues.note(
            people.label, "the number in brackets was taken as the identifier; set people.person_pattern if it is not"
        )
    return [(match and match[1]) or text for match, text in zip(matches, texts, strict=True)]


def warn_of_respelling(db: DuckDBPyConnection, issues: Issues) -> None:
    """Leavers who are followed at once by a hire whose identifier is the same but for a zero or a label."""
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
    """Identifiers with two dates of birth, or with full-time jobs at once that began on different days."""
    signs = []
    if people.columns.born:
        signs.append("SELECT person FROM meant GROUP BY 1 HAVING max(born) - min(born) > 366")
    if db.execute("FROM jobs LIMIT 1").fetchall():
        # A spell's hire date in `jobs` is that of the whole employment, so the row's own is looked up.
        signs.append("""
            SELECT jobs.person FROM jobs JOIN meant USING (file, "row")
            WHERE coalesce(jobs.fte, 1) > 0.9 AND "left" IS DISTINCT FROM jobs.date
            GROUP BY jobs.person, jobs.date
            HAVING count(DISTINCT meant.hired) > 1 OR (count(meant.hired) = 0 AND count(*) FILTER (NOT copy) > 2)
        """)
    if not signs:
        return
    [(shared,)] = db.execute(f"SELECT count(DISTINCT person) FROM ({' UNION ALL '.join(signs)})").fetchall()
    if shared:
        issues.warn(
            f"{shared:,} of the identifiers seem to stand for several people, who count as one: their rows have different "
            "dates of birth, or full-time jobs at the same time. List more columns in people.columns.person, such as "
            "[Company, Employee ID], or leave placeholders out with people.drop.",
            "rows_agree",
        )
