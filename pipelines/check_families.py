"""For `cadre check`: each job family's ladder, and the main flows between the families."""

from collections.abc import Iterator

import pandas as pd
from duckdb import DuckDBPyConnection

from data import words
from data.settings import Settings

MOST_FLOWS = 12
LONGEST_BAR = 24


def moves_between_families(db: DuckDBPyConnection, settings: Settings) -> pd.DataFrame:
    """The people who went `from_family` `to_family` over all dates, the largest flow first."""
    return db.execute(
        """SELECT $families[grade + 1] AS from_family, $families[next_grade + 1] AS to_family, count(*) AS people
        FROM private.runs WHERE from_family <> to_family GROUP BY ALL ORDER BY people DESC, from_family, to_family""",
        {"families": list(settings.family_of.values())},
    ).df()


def ladders_drawn(counts: pd.DataFrame, moves: pd.DataFrame, settings: Settings) -> Iterator[str]:
    """Lines of text. `counts` are the whole organisation's rows of `hr.headcount`."""
    today = counts[counts.date == counts.date.max()].set_index("grade").people
    flows = counts.groupby("grade")[["hires", "promotions", "exits"]].sum()
    yield "The job families, each from its highest grade down, with people now and the moves over all dates:"
    for family, grades in settings.families.items():
        yield ""
        yield f"{family}: {words.people(today[list(grades)].sum())}"
        widest, longest = max(today[list(grades)].max(), 1), max(map(len, grades))
        for grade in reversed(grades):
            own, bar = flows.loc[grade], "#" * -(-LONGEST_BAR * int(today[grade]) // int(widest))
            promoted = "" if grade == grades[0] else f", {words.count(own.promotions)} promoted into it"
            moved = f"{words.count(own.hires)} hired{promoted}, {words.count(own.exits)} left"
            yield f"  {grade:<{longest}} {bar:<{LONGEST_BAR}} {today[grade]:>6,}  {moved}"
    yield ""
    if moves.empty:
        yield "Nobody has moved from one family to another."
        return
    yield f"Moves from one family to another, {words.count(moves.people.sum())} in all. The main ones:"
    for row in moves.head(MOST_FLOWS).itertuples():
        yield f"  {row.people:>6,}  {row.from_family} -> {row.to_family}"
