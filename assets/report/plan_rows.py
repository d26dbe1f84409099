"""Selecting and summing the rows of a plan, as every part of the report does."""

import pandas as pd

from assets.report.source import Source
from data import words


def first_period(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with the earliest date."""
    return rows[rows.date == rows.date.min()]


def last_period(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with the latest date."""
    return rows[rows.date == rows.date.max()]


def rounded_total(rows: pd.DataFrame, column: str) -> int:
    """The sum of a column after each row is rounded to whole people, so that it agrees with the tables shown."""
    return sum(map(words.whole, rows[column]))


def total_of_grades(source: Source, by_grade: pd.Series) -> int:
    """A total in whole people. Where the brief shows each grade, each is rounded first, so that its table adds up."""
    if source.goes_by_family:
        return words.whole(by_grade.sum())
    return sum(map(words.whole, by_grade))
