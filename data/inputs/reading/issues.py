"""The list of what was set aside or assumed while reading, which becomes `meta.data_issues`."""

import pandas as pd
from duckdb import DuckDBPyConnection

from data.errors import InputError

SET_ASIDE, BLANKED, IGNORED, NOTE, WARNING = "row set aside", "value set aside", "ignored", "note", "warning"
ALWAYS_TOLERATED = 2  # so that one slip does not stop a run on a small file


class Issues:
    """Issues of one input, in the temporary table `issues`."""

    def __init__(self, db: DuckDBPyConnection, section: str) -> None:
        self.db, self.section = db, section
        db.execute('CREATE OR REPLACE TEMP TABLE issues (file VARCHAR, "row" BIGINT, action VARCHAR, reason VARCHAR)')

    def note(self, file: str, reason: str, action: str = NOTE) -> None:
        self.db.execute("INSERT INTO issues VALUES (?, NULL, ?, ?)", [file, action, reason])

    def add(self, rows: str, action: str, reason: str) -> None:
        """Record each row of a query that yields `file` (its number) and `row`; action and reason are SQL."""
        self.db.execute(
            f"INSERT INTO issues SELECT files.name, found.row, {action}, {reason} FROM ({rows}) found JOIN files USING (file)"
        )

    def frame(self) -> pd.DataFrame:
        return self.db.execute("FROM issues ORDER BY ALL").df()

    def stop_if_many(self, most: float) -> None:
        """Refuse input of which too much cannot be right: the rest is then unlikely to be right either."""
        [(rows,)] = self.db.execute("SELECT count(*) FROM typed").fetchall()
        self.db.execute(
            "CREATE OR REPLACE TEMP VIEW bad_rows AS FROM issues WHERE action IN "
            f"('{SET_ASIDE}', '{BLANKED}') ORDER BY file, row"
        )
        [(bad,)] = self.db.execute("SELECT count(DISTINCT (file, row)) FROM bad_rows").fetchall()
        if bad > most * rows and (bad > ALWAYS_TOLERATED or bad >= rows / 2 or most == 0):
            examples = self.db.execute("SELECT file, row, reason FROM bad_rows LIMIT 3").fetchall()
            raise InputError(
                "".join(f"{file}, row {row}: {reason}.\n" for file, row, reason in examples)
                + f"{bad:,} of {rows:,} rows ({bad / rows:.0%}) cannot be right, more than the {most:.0%} allowed. "
                f"Correct them, check {self.section}.columns, or raise {self.section}.max_bad_share in cadre.yaml."
            )
