"""Carrying the count of people behind a figure of pay or output into the figures that are worked out from it.

A count is of distinct people with a known value, and is never overstated. It is 0 for a figure that rests on nobody's record.
"""

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import ratio
from models.base import Floats

NOBODY = 0


def fewest(*counts: ArrayLike) -> int:
    """For a figure from which any one of its parts might be worked out."""
    found = np.concatenate([np.ravel(each) for each in counts])
    return int(found[found > 0].min()) if found.any() else NOBODY


def behind_total(people: ArrayLike, known: ArrayLike) -> int:
    """For a total over groups, each at the mean of its `known` people: one over the largest share that rests on one person.

    So eight people who are all taken at one person's pay count as one.
    """
    sizes = np.asarray(people, float) * (np.asarray(known) > 0)
    if not sizes.any():
        return fewest(known)
    return max(int(sizes.sum() / ratio(sizes, known).max() + 1e-9), 1)


def banded(totals: Floats, known: Floats, least: int) -> tuple[Floats, int]:
    """Means of neighbouring cells, merged until each band has `least` people, and the fewest in any band."""
    band, held = np.zeros(len(known), int), 0.0
    for cell in range(1, len(known)):
        held += known[cell - 1]
        starts = held >= least and known[cell:].sum() >= least
        band[cell], held = band[cell - 1] + starts, 0.0 if starts else held
    counts = np.bincount(band, known)
    return ratio(np.bincount(band, totals), counts)[band], fewest(counts)
