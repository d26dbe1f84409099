"""How far a plan is from the mix of grades, and from the frontline that demand needs."""

import numpy as np

from models.arrays import ratio
from models.base import Floats
from models.workforce.organisation import Organisation
from models.workforce.projection import Path


def in_the_mix(organisation: Organisation, path: Path) -> Floats:
    """[period, grade] each family's people, shared out as the mix would have them. A course keeps its own."""
    posts, people = organisation.establishment.posts * organisation.has_share, path.people * organisation.has_share
    shared = organisation.families.shares(posts) * organisation.families.own_sums(people)
    return np.where(organisation.has_share, shared, path.people)


def misplaced(organisation: Organisation, path: Path) -> Floats:
    """[period] the share of people in another grade than the mix would put them, within the horizon."""
    moved = np.abs(path.people - in_the_mix(organisation, path)).sum(axis=1) / 2
    return ratio(moved, path.people.sum(axis=1))[: organisation.horizon]


def off_need(organisation: Organisation, path: Path) -> float | None:
    """People more or fewer on the frontline than demand calls for, on average over the periods."""
    establishment = organisation.establishment
    if not establishment.follows_demand:
        return None
    if establishment.has_several_demands:
        gaps = np.abs(organisation.families.sums((path.people - establishment.posts) * establishment.counted)).sum(
            axis=1
        )
    else:
        gaps = np.abs(path.people @ establishment.counted - establishment.totals)
    return float(gaps[: organisation.horizon].mean())
