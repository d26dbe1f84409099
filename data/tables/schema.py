"""How a table is defined. One definition gives its DuckDB types and comments, its checks and its page of the manual.

There is no constructor for a bare number. Each says what it measures, so a figure drawn from people's pay or output always
comes with the count that decides whether it is published.
"""

import re
from dataclasses import dataclass
from typing import Any

# The columns that count the people behind a figure, for the privacy rule, and what each one counts people as having.
COUNT_COLUMNS = {"pay_known": "pay", "output_known": "output", "people_known": "pay or output"}
# For each column that names a grade, the column that is added for its job family.
FAMILY_COLUMNS = {"grade": "family", "from_grade": "from_family", "to_grade": "to_family"}
# This matches the name of a column that seems to hold pay or output.
PERSONAL = re.compile(r"\b(money|pay|payroll|wages?|salary|bonus|costs?|output|capacity|units)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    name: str
    type: str  # a DuckDB type
    meaning: str
    count_column: str | None = None  # for pay or output, the column that counts the people behind it; see `privacy`


@dataclass(frozen=True)
class Table:
    name: str  # schema.table
    meaning: str
    columns: tuple[Column, ...]
    # Where several assets write the table, this is the column that says which of them wrote a row.
    shared_by: str | None = None
    # Where each row describes a group, this is the column with the group's size. A small group shows no pay at all.
    members: str | None = None

    @property
    def published(self) -> bool:
        """Whether the table is published. Those in the schema `work` stay in the warehouse."""
        return not self.name.startswith("work.")

    @property
    def column_names(self) -> list[str]:
        return [column.name for column in self.columns]


def table(name: str, meaning: str, *columns: Column, **options: Any) -> Table:
    """Define a table. A published one gains the counts of people that its columns need, and the family of each grade."""
    if name.startswith("work."):
        return Table(name, meaning, columns, **options)
    return Table(
        name, meaning, (*columns, *_missing_count_columns(columns), *_missing_family_columns(columns)), **options
    )


def _missing_count_columns(columns: tuple[Column, ...]) -> list[Column]:
    missing = {column.count_column for column in columns} - {column.name for column in columns}
    return [
        whole(
            name, f"At least so many distinct people's known {figure} is behind each of those figures; 0 if nobody's is"
        )
        for name, figure in COUNT_COLUMNS.items()
        if name in missing
    ]


def _missing_family_columns(columns: tuple[Column, ...]) -> list[Column]:
    text_columns = {column.name for column in columns if column.type == "VARCHAR"}
    missing = []
    for grade_column, family_column in FAMILY_COLUMNS.items():
        if grade_column in text_columns and family_column not in text_columns:
            grade = grade_column.replace("_", " ")
            meaning = f"The job family of the {grade}; all where there is one ladder, or for a total"
            missing.append(text(family_column, meaning))
    return missing


def heads(name: str, meaning: str) -> Column:
    """A column of people, or of their time."""
    return _impersonal(name, meaning)


def ratio(name: str, meaning: str) -> Column:
    """A column of chances, shares, or a statistic with no unit."""
    return _impersonal(name, meaning)


def external(name: str, meaning: str) -> Column:
    """A column of amounts that come from no person's record, such as demand or the price of a tool."""
    return Column(name, "DOUBLE", meaning)


def pay(name: str, meaning: str) -> Column:
    """A column drawn from people's pay, which is withheld where `pay_known` counts too few of them."""
    return Column(name, "DOUBLE", meaning, "pay_known")


def output(name: str, meaning: str) -> Column:
    """A column drawn from people's output, which is withheld where `output_known` counts too few of them."""
    return Column(name, "DOUBLE", meaning, "output_known")


def derived(name: str, meaning: str, kind: str = "DOUBLE") -> Column:
    """Any other column from which pay or output might be worked out. It is withheld where `people_known` is too small."""
    return Column(name, kind, meaning, "people_known")


def _impersonal(name: str, meaning: str) -> Column:
    """A column of numbers that are never withheld. It is refused if its name or meaning suggests pay or output."""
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


# These columns are shared by many tables.
SCENARIO = text("scenario", "The scenario; base is the settings as they stand")
SEGMENT = text("segment", "The department; all is the whole organisation")
DEMAND_FAMILY = text("family", "The job family that does the work; all where there is one demand")
GRADE = text("grade", "The grade, as the settings name it")
TIME_IN_GRADE = whole("time_in_grade", "Whole periods spent in the grade; the highest value means that many or more")
PERIOD_END = day("date", "The last day of the planned period")
MODEL = text("model", "The model's name")
LEVEL = whole("level", "The level, from 0")
