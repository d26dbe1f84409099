"""Grouping job titles into families, by the people who move between them and by their wording."""

from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse

from data.inputs.people.title_wording import likeness, without_rank

NEIGHBOURS = 6  # titles of like wording that each is joined to
LEAST_LIKENESS = 0.3
WORDING = 0.05  # moves that two titles worded alike count for, for each person in them
RESOLUTION = 1.5  # Louvain's; at 1, jobs that merely share a few people are merged
MAIN_ROUTE = 0.25  # of all the moves that a family's people make or that bring it people
LEAST_MOVES = 40  # a family with fewer is judged as if it had so many
SMALLEST_FAMILY = 0.004  # of today's people
LEAST_PEOPLE = 5  # in a family


def group_titles(titles: pd.DataFrame, moves: sparse.csr_array) -> np.ndarray:
    """[title] its family's number, from 0 for the largest.

    `titles` has each one's `title`, its `people` today and its `mean_people` over the dates. `moves` is [from, to].
    """
    alike = likeness(titles.title.tolist(), titles.title.tolist())
    sizes = titles.mean_people.to_numpy()
    ties = moves + moves.T + WORDING * _nearest(alike, sizes)
    communities = nx.community.louvain_communities(nx.from_scipy_sparse_array(ties), resolution=RESOLUTION, seed=0)
    family = np.zeros(len(titles), int)
    for number, members in enumerate(sorted(communities, key=min)):
        family[list(members)] = number
    family = _with_ladders_rejoined(family, moves)
    family = _without_small_ones(family, titles.people.to_numpy(), ties + 1e-6 * alike)
    by_size = np.argsort(-np.bincount(family, titles.people), kind="stable")
    return np.argsort(by_size)[family]


def _nearest(alike: sparse.csr_array, sizes: np.ndarray) -> sparse.csr_array:
    """[title, title] ties to each title's nearest few in wording, which grow with the people in both."""
    rows, columns, weights = [], [], []
    for title in range(len(sizes)):
        own = slice(alike.indptr[title], alike.indptr[title + 1])
        others, values = alike.indices[own], alike.data[own]
        is_near = (others != title) & (values >= LEAST_LIKENESS)
        nearest = np.lexsort([-sizes[others[is_near]], -values[is_near].round(6)])[:NEIGHBOURS]
        others, values = others[is_near][nearest], values[is_near][nearest]
        rows += [title] * len(others)
        columns += others.tolist()
        weights += (values**2 * (1 + np.sqrt(sizes[title] * sizes[others]))).tolist()
    ties = sparse.csr_array((weights, (rows, columns)), alike.shape)
    return ties.maximum(ties.T)


def _with_ladders_rejoined(family: np.ndarray, moves: sparse.csr_array) -> np.ndarray:
    """Louvain cuts a family that is a large part of the whole. Two are one where a main route runs between them."""
    family, listed = family.copy(), moves.tocoo()
    while True:
        flows = np.zeros((family.max() + 1,) * 2)
        np.add.at(flows, (family[listed.row], family[listed.col]), listed.data)
        between = flows + flows.T
        own_moves = between.sum(axis=1) - flows.diagonal()
        np.fill_diagonal(between, 0)
        shares = between / np.maximum(own_moves, LEAST_MOVES)[:, None]
        joining, joined = np.unravel_index(shares.argmax(), shares.shape)
        if shares[joining, joined] < MAIN_ROUTE:
            return family
        family[family == joining] = joined


def _without_small_ones(family: np.ndarray, people: np.ndarray, ties: sparse.csr_array) -> np.ndarray:
    """Each family that is too small to plan joins the one that it has most to do with. Those with no ties are pooled."""
    family, least = family.copy(), max(SMALLEST_FAMILY * people.sum(), LEAST_PEOPLE)
    pooled = family.max() + 1
    for number in np.argsort(np.bincount(family, people), kind="stable"):
        members = family == number
        if people[members].sum() < least:
            strengths = np.bincount(family, ties[members].sum(axis=0) * ~members)
            family[members] = strengths.argmax() if strengths.any() else pooled
    return np.unique(family, return_inverse=True)[1]


def family_name(titles: pd.DataFrame, taken: set[str]) -> str:
    """The wording that most of its people share, or else the commonest two that differ. `taken` are in lower case."""
    stems: Counter[str] = Counter()
    for title, people in zip(titles.title, titles.people + titles.mean_people / 100, strict=True):
        stems[without_rank(title)] += people
    (first, count), *rest = stems.most_common()
    others = [stem for stem, _ in rest if stem[:5].casefold() != first[:5].casefold()]
    name = first if count >= stems.total() / 2 or not others else f"{first} / {others[0]}"
    for candidate in (name, f"{name} family", *(f"{name} family {number}" for number in range(2, len(taken) + 3))):
        if candidate.casefold() not in taken:
            return candidate
    raise AssertionError("there are more candidates than names in use")
