"""Some rows of a table as text, and whether each column holds dates or numbers.

This is for judging columns that the settings do not name.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import numpy as np
import pandas as pd

from data.inputs.reading.dates import DateReading, orders_that_fit, read_date
from data.inputs.reading.numbers import blank_sql, number_sql
from data.inputs.reading.sheets import Sheet
from data.inputs.reading.timestamps import local_day

FIRST_LOOK = 200  # This many distinct values are enough to rule out most columns as dates or numbers.
MOSTLY = 0.9  # A column is of a type if this share of its distinct values can be read as that type.
MOST_PLACEHOLDERS = 2  # A column of dates may hold this many words for no date, such as "Active" or "to date".
CLOCK = r"(?<=\d)[T ]\d\d?:\d\d.*"
PLAIN_NUMBER = re.compile(r"(?!(19|20)\d\d[01]\d[0-3]\d$|99991231$|0+$)[-+]?[\d,]*\.?\d*")  # 20210118 may be a date
OPEN_END = r"\s*(12\D31\D99|31\D12\D99|99\D12\D31|31\D?dec\D?99)(\s.*)?"  # 9999-12-31 with a two-digit year


def sample_rows(sheet: Sheet, choice: str, scratch: str | None = None) -> pd.DataFrame:
    """Return some of a sheet's rows as text, under their headers, with empty cells as missing values.

    `choice` is the SQL clause that picks the rows, such as a LIMIT. It calls the columns c0, c1 and so on.
    """
    with duckdb.connect() as db, TemporaryDirectory(dir=scratch) as folder:
        db.execute("SET enable_progress_bar = false")
        rows = None
        if sheet.direct:
            with suppress(duckdb.Error):  # An irregular file is left to the careful reader.
                rows = db.execute(f"FROM ({sheet.direct.query}) {choice}").df()
        if rows is None:
            query = sheet.carefully(Path(folder) / "rows.csv")
            rows = db.execute(f"FROM ({query}) {choice}").df()
    columns = {}
    for index, header in enumerate(sheet.headers):
        if header:
            texts = rows[f"c{index}"].astype("string").str.strip()
            columns[header] = texts.mask(texts == "")
    return pd.DataFrame(columns)


@dataclass(frozen=True)
class Dates:
    """A column read as dates."""

    days: pd.Series  # A day is missing where the cell is empty or stands for no date.
    placeholders: list[str]  # These words are written for no date, and Cadre does not know them.


class Cells:
    """Some rows of a table as text, with the readings of its columns worked out on demand."""

    def __init__(self, rows: pd.DataFrame, expected_dates: tuple[str, ...] = ()) -> None:
        """Bare numbers count as dates only under the headers in `expected_dates`. Elsewhere they could be anything."""
        self.rows = rows.reset_index(drop=True)
        self.expected_dates = expected_dates

    def __len__(self) -> int:
        return len(self.rows)

    def values(self, header: str) -> list[str]:
        """Return a column's distinct values, sorted."""
        return sorted(self.rows[header].dropna().unique())

    @cached_property
    def codes(self) -> dict[str, np.ndarray]:
        """Each column's values as codes, by header. An empty cell is -1, and dates on the same day share a code."""
        days = {header: column.days for header, column in self.dates.items()}
        codes = {}
        for header, texts in self.rows.items():
            codes[header], _ = pd.factorize(days.get(header, texts), sort=True)
        return codes

    def distinct(self, header: str) -> int:
        """Return the number of distinct values in a column."""
        return int(self.codes[header].max(initial=-1)) + 1

    def filled(self, header: str) -> float:
        """Return the share of the rows that have a value in a column."""
        return float((self.codes[header] >= 0).mean()) if len(self) else 0

    @cached_property
    def dates(self) -> dict[str, Dates]:
        """The columns that hold dates, by header. One that fits several orders of day and month follows the others."""
        readings_by_header = {}
        for header in self.rows:
            readings = self._date_readings(header)
            if readings:
                readings_by_header[header] = readings
        fitting_orders = {
            header: orders_that_fit(readings.values()) or [] for header, readings in readings_by_header.items()
        }
        proven_orders = [orders[0] for orders in fitting_orders.values() if len(orders) == 1]
        columns = {}
        for header, readings in readings_by_header.items():
            orders = fitting_orders[header]
            preferred = [order for order in proven_orders if order in orders] or orders
            columns[header] = self._as_dates(header, readings, preferred[0] if preferred else None)
        return columns

    def _as_dates(self, header: str, readings: dict[str, DateReading], order: str | None) -> Dates:
        """Read a column as dates under one order of day and month."""
        days = {text: reading.in_order(order) for text, reading in readings.items()}
        plausible_days = {text: day for text, day in days.items() if day and 1800 < day.year < 2200}
        words = [text for text in _unreadable(readings) if not re.search(r"\d|^#", text)]
        return Dates(
            days=pd.to_datetime(self._without_times(header).map(plausible_days)),
            placeholders=words if len(words) <= MOST_PLACEHOLDERS else [],
        )

    def _without_times(self, header: str) -> pd.Series:
        return self.rows[header].str.replace(CLOCK, "", regex=True)

    def _date_readings(self, header: str) -> dict[str, DateReading] | None:
        """Return what each distinct text of a column can mean, or None if the column does not hold dates."""
        numbers_are_dates = header in self.expected_dates
        first_texts = self.rows[header].dropna().unique()[:FIRST_LOOK]
        if not _holds_dates(_read_dates(first_texts, numbers_are_dates)):
            return None
        readings = _read_dates(self._without_times(header).dropna().unique(), numbers_are_dates)
        return readings if _holds_dates(readings) else None

    @cached_property
    def numbers(self) -> dict[str, pd.Series]:
        """The columns that hold numbers other than dates, by header."""
        columns = {}
        with duckdb.connect() as db:
            for header in self.rows.columns.difference(list(self.dates), sort=False):
                texts = self.rows[header].dropna().unique()
                has_digit = [bool(re.search(r"\d", text)) for text in texts[:FIRST_LOOK]]
                if np.mean([0, *has_digit]) < 0.3:  # The leading 0 gives an empty column a mean.
                    continue
                db.register("texts", pd.DataFrame({"text": texts.astype(object)}))
                parsed = db.execute(
                    f"SELECT text, coalesce({number_sql('text', '.')}, {number_sql('text', ',')}) AS value FROM texts "
                    f"WHERE NOT {blank_sql('text')}"
                ).df()
                if parsed.value.notna().mean() >= MOSTLY:
                    columns[header] = self.rows[header].map(parsed.set_index("text").value).astype(float)
        return columns


def _read_dates(texts: Iterable[str], numbers_are_dates: bool) -> dict[str, DateReading]:
    readings = {}
    for text in texts:
        if re.fullmatch(OPEN_END, text, re.IGNORECASE):
            readings[text] = DateReading(blank=True)
        elif not numbers_are_dates and PLAIN_NUMBER.fullmatch(text):
            readings[text] = DateReading()
        else:
            readings[text] = read_date(local_day(text, None))
    return readings


def _unreadable(readings: dict[str, DateReading]) -> list[str]:
    """Return the texts that are neither a date nor a known way of writing no date."""
    return [text for text, reading in readings.items() if not (reading.blank or reading.days)]


def _holds_dates(readings: dict[str, DateReading]) -> bool:
    """Return whether nearly all the texts are dates, leaving aside a few words that may stand for no date."""
    dates = sum(bool(reading.days) for reading in readings.values())
    unreadable = _unreadable(readings)
    words = sum(not re.search(r"\d", text) for text in unreadable)
    placeholders = min(words, MOST_PLACEHOLDERS, dates - 1)
    return dates > 0 and dates >= MOSTLY * (dates + len(unreadable) - placeholders)
