"""Grouping job titles into families, by the people who move between them and by their wording."""

from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse

from data.inputs.people.title_wording import likeness, without_rank

NEIGHBOURS = 6  # Each title is tied to at most this many titles of like wording.
LEAST_LIKENESS = 0.3
WORDING_WEIGHT = 0.05  # Two titles that are worded alike count as this many moves for each person in them.
RESOLUTION = 1.5  # The resolution of the Louvain method. At 1, jobs that merely share a few people are merged.
MAIN_ROUTE_SHARE = 0.25  # A main route carries this share of all the moves within, into and out of a family.
LEAST_MOVES = 40  # A family with fewer moves is judged as if it had this many.
SMALLEST_FAMILY_SHARE = 0.004  # A family needs this share of today's people.
LEAST_PEOPLE = 5  # A family also needs this many people.


def group_titles(titles: pd.DataFrame, moves: sparse.csr_array) -> np.ndarray:
    """Return the number of each title's family, from 0 for the largest, as [title].

    `titles` has each one's `title`, its `people` today and its `mean_people` over the dates. `moves` is [from, to].
    The families start as the Louvain communities of a graph whose ties are the moves and the likeness of wording.
    """
    similarity = likeness(titles.title.tolist(), titles.title.tolist())
    ties = moves + moves.T + WORDING_WEIGHT * _wording_ties(similarity, titles.mean_people.to_numpy())
    communities = nx.community.louvain_communities(nx.from_scipy_sparse_array(ties), resolution=RESOLUTION, seed=0)
    family = np.zeros(len(titles), int)
    for number, members in enumerate(sorted(communities, key=min)):
        family[list(members)] = number
    family = _merge_along_main_routes(family, moves)
    # A trace of likeness lets a small family that has no other tie join the one that is nearest in wording.
    family = _merge_small_families(family, titles.people.to_numpy(), ties + 1e-6 * similarity)
    largest_first = np.argsort(-np.bincount(family, titles.people), kind="stable")
    rank_by_size = np.argsort(largest_first)
    return rank_by_size[family]


def _wording_ties(similarity: sparse.csr_array, sizes: np.ndarray) -> sparse.csr_array:
    """Return the ties between each title and the few that are nearest to it in wording, as [title, title].

    The tie between titles i and j is similarity[i, j] ** 2 * (1 + sqrt(sizes[i] * sizes[j])), where a size is a number
    of people.
    """
    rows = []
    columns = []
    weights = []
    for title in range(len(sizes)):
        stored_row = slice(similarity.indptr[title], similarity.indptr[title + 1])
        others = similarity.indices[stored_row]
        similarities = similarity.data[stored_row]

        is_near = (others != title) & (similarities >= LEAST_LIKENESS)
        others = others[is_near]
        similarities = similarities[is_near]

        # The most alike come first, and among equals the largest.
        nearest = np.lexsort([-sizes[others], -similarities.round(6)])[:NEIGHBOURS]
        others = others[nearest]
        similarities = similarities[nearest]

        rows += [title] * len(others)
        columns += others.tolist()
        weights += (similarities**2 * (1 + np.sqrt(sizes[title] * sizes[others]))).tolist()
    ties = sparse.csr_array((weights, (rows, columns)), similarity.shape)
    return ties.maximum(ties.T)


def _merge_along_main_routes(family: np.ndarray, moves: sparse.csr_array) -> np.ndarray:
    """Merge two families wherever a main route runs between them, and return each title's family.

    This is needed because the Louvain method cuts up a family that is a large part of the whole.
    """
    family = family.copy()
    move_list = moves.tocoo()
    while True:
        family_count = family.max() + 1
        flows = np.zeros((family_count, family_count))  # [from family, to family]
        np.add.at(flows, (family[move_list.row], family[move_list.col]), move_list.data)
        both_ways = flows + flows.T
        moves_of_family = both_ways.sum(axis=1) - flows.diagonal()  # A move within a family is counted once.
        np.fill_diagonal(both_ways, 0)
        route_shares = both_ways / np.maximum(moves_of_family, LEAST_MOVES)[:, None]
        source, target = np.unravel_index(route_shares.argmax(), route_shares.shape)
        if route_shares[source, target] < MAIN_ROUTE_SHARE:
            return family
        family[family == source] = target


def _merge_small_families(family: np.ndarray, people: np.ndarray, ties: sparse.csr_array) -> np.ndarray:
    """Merge each family that is too small to plan into the one that it is most tied to, and return each title's family.

    The small families that have no ties are pooled. The result is numbered from 0 with no gaps.
    """
    family = family.copy()
    least_people = max(SMALLEST_FAMILY_SHARE * people.sum(), LEAST_PEOPLE)
    pooled_family = family.max() + 1
    smallest_first = np.argsort(np.bincount(family, people), kind="stable")
    for number in smallest_first:
        is_member = family == number
        if people[is_member].sum() < least_people:
            ties_to_other_titles = np.where(is_member, 0, ties[is_member].sum(axis=0))
            ties_to_families = np.bincount(family, ties_to_other_titles)
            family[is_member] = ties_to_families.argmax() if ties_to_families.any() else pooled_family
    _, renumbered = np.unique(family, return_inverse=True)
    return renumbered


def family_name(titles: pd.DataFrame, taken: set[str]) -> str:
    """Name a family by the wording that most of its people share, or else by the two commonest wordings that differ.

    `taken` are the names that cannot be used, in lower case.
    """
    people_by_stem: Counter[str] = Counter()
    for title, people in zip(titles.title, titles.people + titles.mean_people / 100, strict=True):
        people_by_stem[without_rank(title)] += people
    commonest, *other_stems = [stem for stem, _ in people_by_stem.most_common()]
    different = [stem for stem in other_stems if stem[:5].casefold() != commonest[:5].casefold()]
    if people_by_stem[commonest] >= people_by_stem.total() / 2 or not different:
        name = commonest
    else:
        name = f"{commonest} / {different[0]}"

    candidate = name
    if candidate.casefold() in taken:
        candidate = f"{name} family"
    number = 2
    while candidate.casefold() in taken:
        candidate = f"{name} family {number}"
        number += 1
    return candidate
