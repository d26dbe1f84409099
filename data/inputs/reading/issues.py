"""The list of what was set aside or assumed while reading, which becomes `meta.data_issues`."""

from collections.abc import Mapping

import pandas as pd
from duckdb import DuckDBPyConnection

from data.errors import InputError

# An issue's action is one of these.
SET_ASIDE = "row set aside"
BLANKED = "value set aside"
IGNORED = "ignored"
NOTE = "note"
WARNING = "warning"

# These appear only in the ledger.
READ = "read"
FILTERED = "filtered out"
MERGED = "merged"
USED = "used"

ALWAYS_TOLERATED = 2  # This many bad rows are let through, so that one slip does not stop a run on a small file.
MOST_REPEATS = 20  # A notice about rows that need no correction is listed at most this many times.


class TooManyBadRows(InputError):
    """So much of an input cannot be right that it has probably been misread."""


class Issues:
    """Issues of one input, in the temporary table `issues`, and its counts for the ledger, in `tallies`."""

    def __init__(self, db: DuckDBPyConnection, section: str, label: str = "") -> None:
        self.db = db
        self.section = section
        self.label = label or section
        db.execute("""
            CREATE OR REPLACE TEMP TABLE issues (file TEXT, "row" BIGINT, action TEXT, reason TEXT, failed_check TEXT);
            CREATE OR REPLACE TEMP TABLE tallies (topic TEXT, item TEXT, reading TEXT, rows BIGINT)
        """)

    def note(self, file: str, reason: str, action: str = NOTE) -> None:
        """Record a remark about a whole file."""
        self.db.execute("INSERT INTO issues VALUES (?, NULL, ?, ?, NULL)", [file, action, reason])

    def warn(self, reason: str, check: str | None = None) -> None:
        """Record a warning about the input as a whole. `check` is the asset check that fails for it."""
        self.db.execute("INSERT INTO issues VALUES (?, NULL, ?, ?, ?)", [self.label, WARNING, reason, check])

    def add(self, rows: str, action: str, reason: str) -> None:
        """Record each row of a query that yields `file` (its number) and `row`; action and reason are SQL."""
        self.db.execute(
            f"INSERT INTO issues SELECT files.name, found.row, {action}, {reason}, NULL "
            f"FROM ({rows}) found JOIN files USING (file)"
        )

    def count(self, reading: str, item: str, rows: int, topic: str = "rows") -> None:
        """Add a line to the ledger for rows that are not listed as issues."""
        if rows:
            self.db.execute("INSERT INTO tallies VALUES (?, ?, ?, ?)", [topic, item, reading, rows])

    def frame(self) -> pd.DataFrame:
        """Return the issues, with long runs of one harmless notice cut short and counted."""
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

    def stop_if_many(self, max_bad_share: float, advice: Mapping[str, str] | None = None) -> None:
        """Refuse input of which too much cannot be right: the rest is then unlikely to be right either.

        `advice` gives the likely cure for rows whose reason holds certain words.
        """
        [(rows,)] = self.db.execute("SELECT count(*) FROM typed").fetchall()
        self.db.execute(
            "CREATE OR REPLACE TEMP VIEW bad_rows AS FROM issues WHERE action IN "
            f"('{SET_ASIDE}', '{BLANKED}') ORDER BY file, row"
        )
        [(bad,)] = self.db.execute("SELECT count(DISTINCT (file, row)) FROM bad_rows").fetchall()
        is_tolerated = bad <= ALWAYS_TOLERATED and bad < rows / 2 and max_bad_share != 0
        if bad > max_bad_share * rows and not is_tolerated:
            examples = self.db.execute("SELECT file, row, reason FROM bad_rows LIMIT 3").fetchall()
            reasons = [reason for _, _, reason in examples]
            cures = [cure for words, cure in (advice or {}).items() if any(words in reason for reason in reasons)]
            general_cure = (
                f"Correct them, check {self.section}.columns, or raise {self.section}.max_bad_share in cadre.yaml."
            )
            raise TooManyBadRows(
                "".join(f"{file}, row {row}: {reason}.\n" for file, row, reason in examples)
                + f"{bad:,} of {rows:,} rows ({bad / rows:.0%}) cannot be right, more than the {max_bad_share:.0%} allowed. "
                + " ".join([*dict.fromkeys(cures), general_cure])
            )
