"""Whether a short list of job titles is one ladder or several.

Titles belong together where one is the other's chief source, or where they differ only in words of rank. A group stands apart
only if the records show it filling its own posts from outside. Any other is taken to be fed by the title below it.
"""

import networkx as nx
import numpy as np
from duckdb import DuckDBPyConnection

from data.inputs.people.title_wording import RANK, without_rank

YEARS = 5  # of a roster or a history, from which its hires and leavers are counted
FEWEST_HIRES = 10  # from which a group can be seen to fill its own posts
STRAY_MOVES = 0.1  # of a title's starters; so few people change occupation without that being a ladder
REPLACED = 0.75  # a roster shows no moves, so there a group must hire at least this share of its leavers


def ladders_of(db: DuckDBPyConnection, shape: str, titles: dict[int, str], moves: np.ndarray) -> list[list[int]]:
    """Each ladder's codes, lowest first. `titles` are by code and in that order too, and `moves[from, to]` by position."""
    hires, leavers = _hires_and_leavers(db, shape, list(titles))
    stems = np.array([without_rank(title).casefold() for title in titles.values()])
    is_a_route = (moves == moves.max(axis=0)) & (moves > STRAY_MOVES * (hires + moves.sum(axis=0)))
    groups = [sorted(each) for each in nx.connected_components(nx.Graph(is_a_route | (stems[:, None] == stems)))]
    is_a_rank = np.array([not RANK.sub("", title).strip() for title in titles.values()])  # such as Manager

    def stands_apart(group: list[int]) -> bool:
        is_replaced = shape != "roster" or hires[group].sum() >= REPLACED * leavers[group].sum()
        return bool(hires[group].sum() >= FEWEST_HIRES and is_replaced and not is_a_rank[group].all())

    ladders = sorted(filter(stands_apart, groups))
    if len(ladders) < 2:
        return [list(titles)]
    for group in sorted(each for each in groups if not stands_apart(each)):
        below = [ladder for ladder in ladders if min(ladder) < group[0]] or ladders[:1]
        max(below, key=lambda ladder: max((place for place in ladder if place < group[0]), default=0)).extend(group)
    return [[list(titles)[place] for place in sorted(ladder)] for ladder in ladders]


def _hires_and_leavers(db: DuckDBPyConnection, shape: str, codes: list[int]) -> np.ndarray:
    """[hires and leavers, title] by each person's first title and last."""
    if shape == "snapshots":
        first_day, since = "min(date)", "min(first_day) OVER ()"
    else:
        first_day, since = "coalesce(min(hired), min(date))", f"max(first_day) OVER () - INTERVAL {YEARS} YEAR"
    people = db.execute(f"""
        WITH people AS (
            SELECT first(grade ORDER BY date, hired, grade) AS first_title, {first_day} AS first_day,
                last(grade ORDER BY date, hired, grade) AS last_title, max("left") AS last_day
            FROM typed WHERE problem IS NULL AND grade IS NOT NULL GROUP BY person
        )
        SELECT first_title, last_title, (first_day > {since}) IS TRUE AS is_hire, (last_day > {since}) IS TRUE AS is_leaver
        FROM people
    """).df()
    counts = (people.first_title[people.is_hire], people.last_title[people.is_leaver])
    return np.array([each.value_counts().reindex(codes, fill_value=0) for each in counts], float)
