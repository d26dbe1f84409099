"""Whether a short list of job titles is one ladder or several.

Titles belong together where one is the other's chief source, or where they differ only in words of rank. A group stands apart
only if the records show it filling its own posts from outside. Any other is taken to be fed by the title below it.
"""

import networkx as nx
import numpy as np
from duckdb import DuckDBPyConnection

from data.inputs.people.title_wording import RANK, without_rank

YEARS = 5  # In a roster or a history, hires and leavers are counted over this many years.
FEWEST_HIRES = 10  # With fewer hires, a group cannot be seen to fill its own posts.
STRAY_MOVES = 0.1  # Up to this share of a title's entrants may have changed occupation without that being a ladder.
LEAST_REPLACED = 0.75  # A roster shows no moves, so there a group must hire at least this share of its leavers.


def ladders_of(db: DuckDBPyConnection, shape: str, titles: dict[int, str], moves: np.ndarray) -> list[list[int]]:
    """Return the codes of each ladder's titles, lowest first.

    `titles` has each title by its code, lowest first. `moves` is [from, to], by position in that order.
    """
    codes = list(titles)
    hires, leavers = _hires_and_leavers(db, shape, codes)
    groups = _related_titles(list(titles.values()), moves, hires)
    is_only_a_rank = np.array([not RANK.sub("", title).strip() for title in titles.values()])  # An example is Manager.

    def stands_apart(group: list[int]) -> bool:
        replaces_leavers = shape != "roster" or hires[group].sum() >= LEAST_REPLACED * leavers[group].sum()
        return bool(hires[group].sum() >= FEWEST_HIRES and replaces_leavers and not is_only_a_rank[group].all())

    ladders = sorted(group for group in groups if stands_apart(group))
    if len(ladders) < 2:
        return [codes]
    fed_groups = sorted(group for group in groups if not stands_apart(group))
    for group in fed_groups:
        _ladder_below(ladders, group[0]).extend(group)
    return [[codes[position] for position in sorted(ladder)] for ladder in ladders]


def _related_titles(titles: list[str], moves: np.ndarray, hires: np.ndarray) -> list[list[int]]:
    """Return the positions of the titles in each group that is joined by chief sources, or by wording apart from rank."""
    stems = np.array([without_rank(title).casefold() for title in titles])
    has_same_stem = stems[:, None] == stems
    entrants = hires + moves.sum(axis=0)
    is_chief_source = (moves == moves.max(axis=0)) & (moves > STRAY_MOVES * entrants)
    graph = nx.Graph(is_chief_source | has_same_stem)
    return [sorted(component) for component in nx.connected_components(graph)]


def _ladder_below(ladders: list[list[int]], position: int) -> list[int]:
    """Return the ladder that has the nearest title below a position, or the first ladder if there is no such title."""
    starting_below = [ladder for ladder in ladders if min(ladder) < position]
    if not starting_below:
        return ladders[0]
    return max(starting_below, key=lambda ladder: max(other for other in ladder if other < position))


def _hires_and_leavers(db: DuckDBPyConnection, shape: str, codes: list[int]) -> tuple[np.ndarray, np.ndarray]:
    """Return the hires by each person's first title, and the leavers by their last. Both are [title]."""
    if shape == "snapshots":
        first_day = "min(date)"
        since = "min(first_day) OVER ()"
    else:
        first_day = "coalesce(min(hired), min(date))"
        since = f"max(first_day) OVER () - INTERVAL {YEARS} YEAR"
    people = db.execute(f"""
        WITH people AS (
            SELECT first(grade ORDER BY date, hired, grade) AS first_title, {first_day} AS first_day,
                last(grade ORDER BY date, hired, grade) AS last_title, max("left") AS last_day
            FROM typed WHERE problem IS NULL AND grade IS NOT NULL GROUP BY person
        )
        SELECT first_title, last_title, (first_day > {since}) IS TRUE AS is_hire, (last_day > {since}) IS TRUE AS is_leaver
        FROM people
    """).df()
    hires = people.first_title[people.is_hire].value_counts().reindex(codes, fill_value=0)
    leavers = people.last_title[people.is_leaver].value_counts().reindex(codes, fill_value=0)
    return hires.to_numpy(float), leavers.to_numpy(float)
