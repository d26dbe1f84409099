"""For `cadre check`: each job family's ladder, and the main flows between the families."""

import math
from collections.abc import Iterator, Sequence

import pandas as pd
from duckdb import DuckDBPyConnection

from data import words
from data.settings import Settings

MAX_FLOWS = 12
LONGEST_BAR = 24  # characters


def moves_between_families(db: DuckDBPyConnection, settings: Settings) -> pd.DataFrame:
    """The number of people who moved between each pair of families over all dates, the largest flow first."""
    return db.execute(
        """SELECT $families[grade + 1] AS from_family, $families[next_grade + 1] AS to_family, count(*) AS people
        FROM private.runs WHERE from_family <> to_family GROUP BY ALL ORDER BY people DESC, from_family, to_family""",
        {"families": list(settings.family_of.values())},
    ).df()


def ladder_lines(headcount: pd.DataFrame, moves: pd.DataFrame, settings: Settings) -> Iterator[str]:
    """Lines of text that draw each ladder and list the moves. `headcount` is the whole organisation's `hr.headcount`."""
    people_today = headcount[headcount.date == headcount.date.max()].set_index("grade").people
    flows = headcount.groupby("grade")[["hires", "promotions", "exits"]].sum()
    yield "The job families, each from its highest grade down, with people now and the moves over all dates:"
    for family, grades in settings.families.items():
        yield ""
        yield f"{family}: {words.people(people_today[list(grades)].sum())}"
        yield from _grade_lines(grades, people_today, flows)
    yield ""
    if moves.empty:
        yield "Nobody has moved from one family to another."
        return
    yield f"Moves from one family to another, {words.count(moves.people.sum())} in all. The main ones:"
    for row in moves.head(MAX_FLOWS).itertuples():
        yield f"  {row.people:>6,}  {row.from_family} -> {row.to_family}"


def _grade_lines(grades: Sequence[str], people_today: pd.Series, flows: pd.DataFrame) -> Iterator[str]:
    """A line for each grade of one family, the highest first, with a bar for its size."""
    largest_grade = int(max(people_today[list(grades)].max(), 1))
    name_width = max(map(len, grades))
    for grade in reversed(grades):
        bar = "#" * math.ceil(LONGEST_BAR * int(people_today[grade]) / largest_grade)
        grade_flows = flows.loc[grade]
        moves = [f"{words.count(grade_flows.hires)} hired"]
        if grade != grades[0]:
            moves.append(f"{words.count(grade_flows.promotions)} promoted into it")
        moves.append(f"{words.count(grade_flows.exits)} left")
        yield f"  {grade:<{name_width}} {bar:<{LONGEST_BAR}} {people_today[grade]:>6,}  {', '.join(moves)}"
