"""The order of a history's changes on one day."""

import re

from duckdb import DuckDBPyConnection

from data.errors import counted
from data.inputs.reading.columns import Source
from data.inputs.reading.issues import Issues
from data.inputs.reading.names import comparison_key
from data.settings.inputs import People


def sequence_sql(db: DuckDBPyConnection, people: People) -> str:
    """Rank the values of `sequence` in `typed`, and return SQL for a row's place in its day.

    Numbers are ordered by size. Anything else, such as times or N and Y, is ordered as text.
    """
    if not (people.columns.sequence and people.shape == "history"):
        return "0"
    db.execute("""
        UPDATE typed SET sequence = place
        FROM (SELECT code, rank() OVER (ORDER BY TRY_CAST(key AS DOUBLE), key) AS place FROM sequence_labels)
        WHERE sequence = code
    """)
    return "coalesce(typed.sequence, 0)"


def warn_of_same_day_changes(db: DuckDBPyConnection, sources: list[Source], issues: Issues) -> None:
    """Warn of one person's changes on one day that disagree, where neither a sequence nor their end dates put them in order."""
    [(days,)] = db.execute("""
        SELECT count(*) FROM (
            SELECT person FROM (
                FROM meant SEMI JOIN (SELECT person, date FROM meant GROUP BY ALL HAVING count(*) > 1) USING (person, date)
                QUALIFY rank() OVER (PARTITION BY person, date ORDER BY sequence DESC, "left" DESC NULLS FIRST) = 1
            )
            GROUP BY person, date
            HAVING greatest(count(DISTINCT grade), count(DISTINCT segment), count(DISTINCT salary), count(DISTINCT gone)) > 1
        )
    """).fetchall()
    if days:
        likely_headers = [
            header for header in sources[0].unread if re.search("seq|latest|modif|updat|creat", comparison_key(header))
        ]
        ending = f', perhaps "{likely_headers[0]}".' if likely_headers else ", or export the last alone."
        issues.warn(
            f"On {counted(days, 'day')}, one person has changes that disagree, and nothing says which came last. An exit "
            "stands unless the person has later rows, and so do the highest grade and pay. Name the column that puts them in "
            f"order in people.columns.sequence{ending}",
            "rows_agree",
        )
