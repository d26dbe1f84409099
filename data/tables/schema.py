"""How a table is defined. One definition gives its DuckDB types and comments, its checks and its page of the manual."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Column:
    name: str
    type: str
    meaning: str


@dataclass(frozen=True)
class Private:
    """Columns that are withheld for a small group, and SQL for the size of the group behind a row of the table `t`."""

    columns: tuple[str, ...]
    group_size: str = "people"


_TODAY = "SELECT sum(people) FROM hr.headcount h WHERE h.segment = t.segment AND h.date = (SELECT max(date) FROM hr.headcount)"
IN_SEGMENT, IN_GRADE = f"({_TODAY})", f"({_TODAY} AND h.grade = t.grade)"


@dataclass(frozen=True)
class Table:
    name: str  # schema.table
    meaning: str
    columns: tuple[Column, ...]
    shared_by: str | None = None  # where several assets write the table, the column that says whose a row is
    private: Private | None = None

    @property
    def published(self) -> bool:
        return not self.name.startswith("work.")

    @property
    def column_names(self) -> list[str]:
        return [column.name for column in self.columns]


def table(name: str, meaning: str, *columns: Column, **options: Any) -> Table:
    return Table(name, meaning, columns, **options)


def text(name: str, meaning: str) -> Column:
    return Column(name, "VARCHAR", meaning)


def whole(name: str, meaning: str) -> Column:
    return Column(name, "BIGINT", meaning)


def number(name: str, meaning: str) -> Column:
    return Column(name, "DOUBLE", meaning)


def day(name: str, meaning: str) -> Column:
    return Column(name, "DATE", meaning)


def flag(name: str, meaning: str) -> Column:
    return Column(name, "BOOLEAN", meaning)


SCENARIO = text("scenario", "The scenario; base is the settings as they stand")
SEGMENT = text("segment", "The department; all is the whole organisation")
GRADE = text("grade", "The grade, as the settings name it")
TIME_IN_GRADE = whole("time_in_grade", "Whole periods spent in the grade; the highest value means that many or more")
PERIOD_END = day("date", "The last day of the planned period")
MODEL = text("model", "The model's name")
LEVEL = whole("level", "The level, from 0")
