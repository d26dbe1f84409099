"""How a table is defined. One definition gives its DuckDB types and comments, its checks and its page of the manual.

There is no constructor for a bare number. Each says what it measures, so a figure drawn from people's pay or output always
comes with the count that decides whether it is published.
"""

import re
from dataclasses import dataclass
from typing import Any

KNOWN = {"pay_known": "pay", "output_known": "output", "people_known": "pay or output"}
FAMILY_COLUMNS = {"grade": "family", "from_grade": "from_family", "to_grade": "to_family"}
PERSONAL = re.compile(r"\b(money|pay|payroll|wages?|salary|bonus|costs?|output|capacity|units)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    name: str
    type: str
    meaning: str
    count_column: str | None = None  # for pay or output, the column that counts the people behind it; see `privacy`


@dataclass(frozen=True)
class Table:
    name: str  # schema.table
    meaning: str
    columns: tuple[Column, ...]
    shared_by: str | None = None  # where several assets write the table, the column that says whose a row is
    members: str | None = None  # where a row describes a group, the column of its size: a small one shows no pay at all

    @property
    def published(self) -> bool:
        return not self.name.startswith("work.")

    @property
    def column_names(self) -> list[str]:
        return [column.name for column in self.columns]


def table(name: str, meaning: str, *columns: Column, **options: Any) -> Table:
    """The counts that the columns need are added, and so is the family of each grade."""
    needed = {column.count_column for column in columns} - {column.name for column in columns}
    counts = [
        whole(
            count, f"At least so many distinct people's known {what} is behind each of those figures; 0 if nobody's is"
        )
        for count, what in KNOWN.items()
        if count in needed and not name.startswith("work.")
    ]
    names = [column.name for column in columns if column.type == "VARCHAR"]
    families = [
        text(family, f"The job family of the {grade.replace('_', ' ')}; all where there is one ladder, or for a total")
        for grade, family in FAMILY_COLUMNS.items()
        if grade in names and family not in names and not name.startswith("work.")
    ]
    return Table(name, meaning, (*columns, *counts, *families), **options)


def heads(name: str, meaning: str) -> Column:
    """People, or their time."""
    return _impersonal(name, meaning)


def ratio(name: str, meaning: str) -> Column:
    """A chance, a share, or a statistic with no unit."""
    return _impersonal(name, meaning)


def external(name: str, meaning: str) -> Column:
    """An amount that comes from no person's record, such as demand or the price of a tool."""
    return Column(name, "DOUBLE", meaning)


def pay(name: str, meaning: str) -> Column:
    return Column(name, "DOUBLE", meaning, "pay_known")


def output(name: str, meaning: str) -> Column:
    return Column(name, "DOUBLE", meaning, "output_known")


def derived(name: str, meaning: str, kind: str = "DOUBLE") -> Column:
    """Anything else from which pay or output might be worked out."""
    return Column(name, kind, meaning, "people_known")


def _impersonal(name: str, meaning: str) -> Column:
    if PERSONAL.search(name.replace("_", " ")) or re.search(r"\b(money|units)\b", meaning, re.IGNORECASE):
        raise TypeError(f"{name} reads like pay or output. Declare it with pay, output, derived or external.")
    return Column(name, "DOUBLE", meaning)


def text(name: str, meaning: str) -> Column:
    return Column(name, "VARCHAR", meaning)


def whole(name: str, meaning: str) -> Column:
    return Column(name, "BIGINT", meaning)


def day(name: str, meaning: str) -> Column:
    return Column(name, "DATE", meaning)


def flag(name: str, meaning: str) -> Column:
    return Column(name, "BOOLEAN", meaning)


SCENARIO = text("scenario", "The scenario; base is the settings as they stand")
SEGMENT = text("segment", "The department; all is the whole organisation")
DEMAND_FAMILY = text("family", "The job family that does the work; all where there is one demand")
GRADE = text("grade", "The grade, as the settings name it")
TIME_IN_GRADE = whole("time_in_grade", "Whole periods spent in the grade; the highest value means that many or more")
PERIOD_END = day("date", "The last day of the planned period")
MODEL = text("model", "The model's name")
LEVEL = whole("level", "The level, from 0")
