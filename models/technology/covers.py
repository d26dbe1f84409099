"""What makes the relaxation tight when a few tools meet demand.

A fraction of the best tool always looks cheapest. So each period chooses among the minimal sets of whole tools that meet
its demand, and the tools, skills and people that a set needs must have been acquired by then, unit by unit.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from models.base import Floats, Ints
from models.technology.programme import Programme

MOST_COVERS = 20_000  # in a period
MOST_UNITS = 12  # of the largest tool, beyond which rounding matters too little to be worth the covers


def minimal_covers(capacity: Floats, demand: float) -> Ints | None:
    """[cover, tool] every set that meets demand and has no tool to spare; None where there are too many."""
    order = np.argsort(-capacity)

    def extend(position: int, left: float, counts: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        # Tools come largest first, so the one that completes a set is its smallest, and none can be spared.
        enough = int(np.ceil(left / capacity[order[position]] - 1e-9))
        yield (*counts, enough, *[0] * (len(order) - position - 1))
        for count in range(enough if position + 1 < len(order) else 0):
            yield from extend(position + 1, left - count * capacity[order[position]], (*counts, count))

    if demand > MOST_UNITS * capacity.max():
        return None
    found = list(islice(extend(0, demand, ()), MOST_COVERS + 1))
    return None if len(found) > MOST_COVERS else np.array(found)[:, np.argsort(order)]


def require_acquired(programme: Programme, choices: list[Ints], needs: list[Ints], opening: int) -> Ints:
    """Choosing a cover that needs k of something means that the k-th has been acquired, then and ever after.

    `needs[period][cover]` go with the columns `choices`. Returns rows[period] to which each period's acquisitions are to be
    added. It is stronger than comparing averages, because units acquired for one cover cannot also serve a larger one.
    """
    periods, ranks = len(needs), np.arange(opening, max(int(need.max()) for need in needs)) + 1
    acquired = programme.columns(np.zeros((periods, len(ranks))), 1)
    covered, kept = programme.rows(np.zeros(acquired.shape)), programme.rows(np.zeros((periods - 1, len(ranks))))
    programme.put(covered, acquired)
    programme.put(kept, acquired[1:])
    programme.put(kept, acquired[:-1], -1)
    for period, (choice, need) in enumerate(zip(choices, needs, strict=True)):
        programme.put(covered[period][:, None], choice, -1 * (need >= ranks[:, None]))
    total, supplied, enough = (
        programme.columns(np.zeros(periods), whole=False),
        *(programme.rows(np.zeros(periods)) for _ in range(2)),
    )
    programme.put(supplied, total, -1)
    programme.put(supplied[1:], total[:-1])
    programme.put(enough, total)
    programme.put(enough[:, None], acquired, -1)
    return supplied
