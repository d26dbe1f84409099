"""Some rows of a table as text, and what each column's values could be. It is for judging columns that nobody has named."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import numpy as np
import pandas as pd

from data.inputs.reading.dates import Reading, orders_that_fit, read_date
from data.inputs.reading.numbers import blank_sql, number_sql
from data.inputs.reading.sheets import Sheet
from data.inputs.reading.timestamps import local_day

FIRST_LOOK = 200  # distinct values, from which most columns are seen not to hold dates
MOSTLY = 0.9
MOST_PLACEHOLDERS = 2  # such as "Active" or "to date", in a column of dates
CLOCK = r"(?<=\d)[T ]\d\d?:\d\d.*"
PLAIN_NUMBER = re.compile(r"(?!(19|20)\d\d[01]\d[0-3]\d$|99991231$|0+$)[-+]?[\d,]*\.?\d*")  # 20210118 may be a date
OPEN_END = r"\s*(12\D31\D99|31\D12\D99|99\D12\D31|31\D?dec\D?99)(\s.*)?"  # 9999-12-31 with a two-digit year


def some_rows(sheet: Sheet, choice: str, scratch: str | None = None) -> pd.DataFrame:
    """By header, as text, with empty cells missing. `choice` is SQL over the columns c0, c1 and so on, such as a LIMIT."""
    with duckdb.connect() as db, TemporaryDirectory(dir=scratch) as folder:
        db.execute("SET enable_progress_bar = false")
        try:
            rows = db.execute(f"FROM ({sheet.direct.query}) {choice}").df() if sheet.direct else None
        except duckdb.Error:
            rows = None
        if rows is None:
            rows = db.execute(f"FROM ({sheet.carefully(Path(folder) / 'rows.csv')}) {choice}").df()
    columns = {header: rows[f"c{index}"].astype("string").str.strip() for index, header in enumerate(sheet.headers)}
    return pd.DataFrame({header: texts.mask(texts == "") for header, texts in columns.items() if header})


@dataclass(frozen=True)
class Dates:
    days: pd.Series  # missing where a cell is empty or stands for no date
    placeholders: list[str]  # words that are written for no date, and that Cadre does not know


class Cells:
    def __init__(self, rows: pd.DataFrame, expected_dates: tuple[str, ...] = ()) -> None:
        """In the columns of `expected_dates`, bare numbers count as dates too. Elsewhere they could be anything."""
        self.rows, self.expected_dates = rows.reset_index(drop=True), expected_dates

    def __len__(self) -> int:
        return len(self.rows)

    def values(self, header: str) -> list[str]:
        return sorted(self.rows[header].dropna().unique())

    @cached_property
    def codes(self) -> dict[str, np.ndarray]:
        """By header, a number for each distinct value, and -1 for none. Dates are alike if they are the same day."""
        days = {header: found.days for header, found in self.dates.items()}
        return {header: pd.factorize(days.get(header, texts), sort=True)[0] for header, texts in self.rows.items()}

    def distinct(self, header: str) -> int:
        return int(self.codes[header].max(initial=-1)) + 1

    def filled(self, header: str) -> float:
        """The share of the rows that have a value."""
        return float((self.codes[header] >= 0).mean()) if len(self) else 0

    @cached_property
    def dates(self) -> dict[str, Dates]:
        """The columns that hold dates. One that leaves the order of day and month open follows the others."""
        readings = {header: found for header in self.rows if (found := self._as_dates(header))}
        fitting = {header: orders_that_fit(found.values()) or [] for header, found in readings.items()}
        proven = [orders[0] for orders in fitting.values() if len(orders) == 1]
        columns = {}
        for header, found in readings.items():
            order = next((each for each in proven if each in fitting[header]), next(iter(fitting[header]), None))
            days = {text: reading.under(order) for text, reading in found.items()}
            usable = {text: day for text, day in days.items() if day and 1800 < day.year < 2200}
            unread = [text for text, reading in found.items() if not (reading.blank or reading.days)]
            words = [text for text in unread if not re.search(r"\d|^#", text)]
            columns[header] = Dates(
                pd.to_datetime(self._without_times(header).map(usable)),
                words if len(words) <= MOST_PLACEHOLDERS else [],
            )
        return columns

    def _without_times(self, header: str) -> pd.Series:
        return self.rows[header].str.replace(CLOCK, "", regex=True)

    def _as_dates(self, header: str) -> dict[str, Reading] | None:
        def read(texts: list[str]) -> dict[str, Reading]:
            found = {}
            for text in texts:
                is_number = header not in self.expected_dates and PLAIN_NUMBER.fullmatch(text)
                is_open = re.fullmatch(OPEN_END, text, re.IGNORECASE)
                found[text] = Reading(blank=bool(is_open)) if is_number or is_open else read_date(local_day(text, None))
            return found

        def holds_dates(found: dict[str, Reading]) -> bool:
            dated = sum(bool(reading.days) for reading in found.values())
            unread = [text for text, reading in found.items() if not (reading.blank or reading.days)]
            words = sum(not re.search(r"\d", text) for text in unread)
            return dated > 0 and dated >= MOSTLY * (dated + len(unread) - min(words, MOST_PLACEHOLDERS, dated - 1))

        if not holds_dates(read(list(self.rows[header].dropna().unique()[:FIRST_LOOK]))):
            return None
        found = read(list(self._without_times(header).dropna().unique()))
        return found if holds_dates(found) else None

    @cached_property
    def numbers(self) -> dict[str, pd.Series]:
        """The columns that hold numbers, other than dates."""
        columns = {}
        with duckdb.connect() as db:
            for header in self.rows.columns.difference(list(self.dates), sort=False):
                texts = self.rows[header].dropna().unique()
                if np.mean([0, *(bool(re.search(r"\d", text)) for text in texts[:FIRST_LOOK])]) < 0.3:
                    continue
                db.register("texts", pd.DataFrame({"text": texts.astype(object)}))
                found = db.execute(
                    f"SELECT text, coalesce({number_sql('text', '.')}, {number_sql('text', ',')}) AS value FROM texts "
                    f"WHERE NOT {blank_sql('text')}"
                ).df()
                if found.value.notna().mean() >= MOSTLY:
                    columns[header] = self.rows[header].map(found.set_index("text").value).astype(float)
        return columns
