"""Telling from a table's values what its columns are, where the headers leave it open."""

import re
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import pandas as pd

from data.inputs.reading.dates import read_date
from data.inputs.reading.names import plain
from data.inputs.reading.sheets import Sheet
from data.inputs.reading.timestamps import local_day

MOST_ROWS, SAMPLED_VALUES = 200_000, 200
LIKE_AN_IDENTIFIER = re.compile(r"(id|no|nr|num|number|code|key|#)\.?$")


class Cells:
    """A table's first rows as text, by header."""

    def __init__(self, sheet: Sheet) -> None:
        with duckdb.connect() as db, TemporaryDirectory() as scratch:
            try:
                rows = db.execute(f"FROM ({sheet.direct.query}) LIMIT {MOST_ROWS}").df() if sheet.direct else None
            except duckdb.Error:
                rows = None
            if rows is None:
                rows = db.execute(f"FROM ({sheet.carefully(Path(scratch) / 'rows.csv')}) LIMIT {MOST_ROWS}").df()
        columns = {header: rows[f"c{index}"].astype("string").str.strip() for index, header in enumerate(sheet.headers)}
        self.rows = pd.DataFrame({header: texts.mask(texts == "") for header, texts in columns.items() if header})

    def values(self, header: str) -> list[str]:
        return sorted(self.rows[header].dropna().unique())

    @cached_property
    def dates(self) -> list[str]:
        """The columns of full dates. Bare numbers are not among them, as they could be anything."""

        def all_dates(texts: list[str]) -> bool:
            readings = [read_date(local_day(text, None)) for text in texts if not re.fullmatch(r"[\d,]*\.?\d*", text)]
            return any(each.days for each in readings) and sum(
                bool(each.days) or each.blank for each in readings
            ) > 0.9 * len(texts)

        return [header for header in self.rows if all_dates(self.values(header)[:SAMPLED_VALUES])]

    def unique(self, *headers: str) -> bool:
        """Whether these columns together tell nearly all rows apart."""
        return bool(self.rows.duplicated(list(headers)).mean() < 0.05)

    def varies(self, header: str, person: str) -> bool:
        """Whether most people have several values of it."""
        return bool((self.rows.groupby(person)[header].nunique() > 1).mean() > 0.5)

    def identifier(self, free: list[str]) -> str | None:
        """A full column that is headed like one, and tells the rows apart alone or with a date."""
        full = [header for header in free if header not in self.dates and self.rows[header].notna().mean() > 0.95]
        headed = [header for header in full if LIKE_AN_IDENTIFIER.search(plain(header))]
        return next(
            (each for each in headed if any(self.unique(each, *day) for day in [[], *([each] for each in self.dates)])),
            None,
        )

    def steadiest(self, identifiers: list[str], date: str) -> str:
        """Of identifiers that each tell a date's rows apart, the one that changes least."""
        fitting = [each for each in identifiers if self.rows[each].notna().all() and self.unique(each, date)]
        return min(fitting, key=lambda each: self.rows[each].nunique()) if identifiers[0] in fitting else identifiers[0]
