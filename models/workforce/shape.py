"""How far a plan is from the mix of grades, and from the frontline that demand needs."""

import numpy as np

from models.arrays import ratio
from models.base import Floats
from models.workforce.organisation import Organisation
from models.workforce.projection import Path


def people_at_the_mix(organisation: Organisation, path: Path) -> Floats:
    """Each family's people, shared out as the mix would have them, as [period, grade]. A course keeps its own."""
    posts = organisation.establishment.posts * organisation.has_share
    people = path.people * organisation.has_share
    shared = organisation.families.shares(posts) * organisation.families.family_totals(people)
    return np.where(organisation.has_share, shared, path.people)


def share_misplaced(organisation: Organisation, path: Path) -> Floats:
    """The share of people who are in another grade than the mix would put them in, for each period of the horizon."""
    moved = np.abs(path.people - people_at_the_mix(organisation, path)).sum(axis=1) / 2
    return ratio(moved, path.people.sum(axis=1))[: organisation.horizon]


def off_need(organisation: Organisation, path: Path) -> float | None:
    """How many more or fewer people are on the frontline than demand calls for, on average over the horizon."""
    establishment = organisation.establishment
    if not establishment.follows_demand:
        return None
    if establishment.has_several_demands:
        by_family = organisation.families.sums((path.people - establishment.posts) * establishment.counted)
        gaps = np.abs(by_family).sum(axis=1)
    else:
        gaps = np.abs(path.people @ establishment.counted - establishment.totals)
    return float(gaps[: organisation.horizon].mean())
