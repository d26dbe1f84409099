"""Carrying the count of people behind a figure of pay or output into the figures that are worked out from it.

The privacy rule goes by these counts. A count is of distinct people with a known value, and is never overstated. It is 0 for a
figure that rests on nobody's record.
"""

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import ratio
from models.base import Floats

NOBODY = 0


def fewest_people_known(*counts: ArrayLike) -> int:
    """The people behind a figure from which any one of its parts might be worked out: the least of the counts above 0."""
    all_counts = np.concatenate([np.ravel(count) for count in counts])
    if not all_counts.any():
        return NOBODY
    return int(all_counts[all_counts > 0].min())


def people_behind_total(people: ArrayLike, people_known: ArrayLike) -> int:
    """The people behind a total over groups, where each group's `people` are taken at the mean of its `people_known`.

    It is one over the largest share of the total that rests on one person. So eight people who are all taken at one person's
    pay count as one.
    """
    # A group whose figure rests on nobody's record hides nobody, so it is left out.
    sizes = np.asarray(people, float) * (np.asarray(people_known) > 0)
    if not sizes.any():
        return fewest_people_known(people_known)
    most_on_one_person = ratio(sizes, people_known).max()
    return max(int(sizes.sum() / most_on_one_person + 1e-9), 1)


def banded_means(totals: Floats, people_known: Floats, min_group_size: int) -> tuple[Floats, int]:
    """Merge neighbouring cells into bands of at least `min_group_size` people.

    Returns the mean of each cell's band, as [cell], and the fewest people in any band.
    """
    band = np.zeros(len(people_known), int)
    people_in_band = 0.0
    for cell in range(1, len(people_known)):
        people_in_band += people_known[cell - 1]
        if people_in_band >= min_group_size and people_known[cell:].sum() >= min_group_size:
            band[cell] = band[cell - 1] + 1
            people_in_band = 0.0
        else:
            band[cell] = band[cell - 1]
    people_by_band = np.bincount(band, people_known)
    means = ratio(np.bincount(band, totals), people_by_band)
    return means[band], fewest_people_known(people_by_band)
