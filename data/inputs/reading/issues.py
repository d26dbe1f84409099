"""The list of what was set aside or assumed while reading, which becomes `meta.data_issues`."""

from collections.abc import Mapping

import pandas as pd
from duckdb import DuckDBPyConnection

from data.errors import InputError

SET_ASIDE, BLANKED, IGNORED, NOTE, WARNING = "row set aside", "value set aside", "ignored", "note", "warning"
READ, FILTERED, MERGED, USED = "read", "filtered out", "merged", "used"  # only in the ledger
ALWAYS_TOLERATED = 2  # so that one slip does not stop a run on a small file
MOST_REPEATS = 20  # of a notice about rows that need no correction


class TooManyBadRows(InputError):
    """So much of an input cannot be right that it has probably been misread."""


class Issues:
    """Issues of one input, in the temporary table `issues`, and its counts for the ledger, in `tallies`."""

    def __init__(self, db: DuckDBPyConnection, section: str, label: str = "") -> None:
        self.db, self.section, self.label = db, section, label or section
        db.execute("""
            CREATE OR REPLACE TEMP TABLE issues (file TEXT, "row" BIGINT, action TEXT, reason TEXT, failed_check TEXT);
            CREATE OR REPLACE TEMP TABLE tallies (topic TEXT, item TEXT, reading TEXT, rows BIGINT)
        """)

    def note(self, file: str, reason: str, action: str = NOTE) -> None:
        self.db.execute("INSERT INTO issues VALUES (?, NULL, ?, ?, NULL)", [file, action, reason])

    def warn(self, reason: str, check: str | None = None) -> None:
        """About the input as a whole. `check` is the asset check that fails for it."""
        self.db.execute("INSERT INTO issues VALUES (?, NULL, ?, ?, ?)", [self.label, WARNING, reason, check])

    def add(self, rows: str, action: str, reason: str) -> None:
        """Record each row of a query that yields `file` (its number) and `row`; action and reason are SQL."""
        self.db.execute(
            f"INSERT INTO issues SELECT files.name, found.row, {action}, {reason}, NULL "
            f"FROM ({rows}) found JOIN files USING (file)"
        )

    def count(self, reading: str, item: str, rows: int, topic: str = "rows") -> None:
        """A line of the ledger that no issue gives."""
        if rows:
            self.db.execute("INSERT INTO tallies VALUES (?, ?, ?, ?)", [topic, item, reading, rows])

    def frame(self) -> pd.DataFrame:
        return self.db.execute(
            f"""
            WITH listed AS (
                SELECT * REPLACE (IF(action = '{MERGED}', '{IGNORED}', action) AS action),
                    action IN ('{IGNORED}', '{MERGED}')
                    AND row_number() OVER (PARTITION BY action, reason ORDER BY file, "row") > {MOST_REPEATS} AS repeat
                FROM issues
            )
            SELECT * EXCLUDE (repeat) FROM listed WHERE NOT repeat
            UNION ALL
            SELECT $label, NULL, action, format('and {{:,}} more rows: {{}}', count(*), reason), NULL
            FROM listed WHERE repeat GROUP BY action, reason ORDER BY ALL
            """,
            {"label": self.label},
        ).df()

    def stop_if_many(self, most: float, advice: Mapping[str, str] | None = None) -> None:
        """Refuse input of which too much cannot be right: the rest is then unlikely to be right either.

        `advice` gives the likely cure for rows whose reason holds certain words.
        """
        [(rows,)] = self.db.execute("SELECT count(*) FROM typed").fetchall()
        self.db.execute(
            "CREATE OR REPLACE TEMP VIEW bad_rows AS FROM issues WHERE action IN "
            f"('{SET_ASIDE}', '{BLANKED}') ORDER BY file, row"
        )
        [(bad,)] = self.db.execute("SELECT count(DISTINCT (file, row)) FROM bad_rows").fetchall()
        if bad > most * rows and (bad > ALWAYS_TOLERATED or bad >= rows / 2 or most == 0):
            examples = self.db.execute("SELECT file, row, reason FROM bad_rows LIMIT 3").fetchall()
            cures = [cure for words, cure in (advice or {}).items() if any(words in each[2] for each in examples)]
            usual = f"Correct them, check {self.section}.columns, or raise {self.section}.max_bad_share in cadre.yaml."
            raise TooManyBadRows(
                "".join(f"{file}, row {row}: {reason}.\n" for file, row, reason in examples)
                + f"{bad:,} of {rows:,} rows ({bad / rows:.0%}) cannot be right, more than the {most:.0%} allowed. "
                + " ".join([*dict.fromkeys(cures), usual])
            )
