"""The goals' rows on the size of each job family. Where there is one ladder there are none.

A ceiling or a floor should change every family by the same share, and not just those that are dearest or do most. Each family
is tied to the largest one, as tying it to the total would make every row depend on every move. Where departments are
planned as parts, that is the largest in its own part, so that one department's ceiling does not shrink the others.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from models.arrays import ratio
from models.base import Floats, Ints
from models.workforce.linear import Counts, Linear
from models.workforce.moves import HIRES
from models.workforce.ranked import Rows
from models.workforce.reference_plans import ReferencePlans

POSTS, IN_STEP = "family posts", "families in step"


class FamilySizes:
    """Writes rows by period and family. `weights_for` gives the rows' weights from the amounts that they are about."""

    def __init__(self, counts: Counts, reference: ReferencePlans, weights_for: Callable[[Floats], Floats]) -> None:
        self.counts = counts
        self.reference = reference
        self.weights_for = weights_for
        self.organisation = counts.organisation
        self.families = counts.organisation.families

    def posts_filled(self) -> Rows:
        """people = posts, in each family. Where one family is the whole frontline, the goal of demand stands for its own."""
        counted = self.organisation.counted_in_family
        posts = self.families.sums(self.organisation.establishment.posts * counted)
        follows_demand = self.organisation.family_follows_demand
        shares_the_frontline = follows_demand.sum() > 1
        chosen = np.broadcast_to(~follows_demand | shares_the_frontline, posts.shape)
        periods, families = np.nonzero(chosen)
        gaps = (self.counts.family_headcounts(counted) - posts)[chosen.ravel()]
        return Rows(POSTS, gaps, periods, self.weights_for(posts)[chosen], is_equation=True, families=families)

    def in_step(self, weight: float) -> list[Rows]:
        """A family's people / its reachable people = the largest family's people / its reachable people."""
        if not len(self._tied):
            return []
        return [Rows(IN_STEP, self._ahead_of_the_largest, self._periods, weight * self._weights, is_equation=True)]

    def within(self, tolerance: float) -> list[Rows]:
        """Each family is in step with the largest to within a share `tolerance` of its reachable people."""
        if not len(self._tied):
            return []
        allowed = tolerance * self.reachable[:, self._tied]
        return [
            Rows("shape", self._ahead_of_the_largest * side - allowed, self._periods, self._weights) for side in (1, -1)
        ]

    @cached_property
    def reachable(self) -> Floats:
        """The people that each family can reach, as [period, family].

        They are the larger reference plan's, less any that it hires beyond the family's posts for the sake of its shape.
        """
        path = self.reference.larger.path
        sums = self.families.sums
        hired_so_far = sums(path.moves[HIRES] - self.organisation.bounds.least[HIRES]).cumsum(axis=0)
        return sums(path.people) - np.clip(sums(path.people - self.reference.larger_posts), 0, hired_so_far)

    @cached_property
    def _leaders(self) -> Ints:
        """The family that each one keeps in step with: the largest in its part, or itself if it follows demand."""
        follows_demand = self.organisation.family_follows_demand
        families = np.arange(len(self.families))
        sizes = np.where(follows_demand, -1, self.reachable.min(axis=0)).reshape(self.families.parts, -1)
        families_per_part = sizes.shape[1]
        largest = families[::families_per_part] + sizes.argmax(axis=1)  # [part]
        return np.where(follows_demand, families, largest.repeat(families_per_part))

    @property
    def _tied(self) -> Ints:
        """The families that keep in step with another."""
        return np.flatnonzero(self._leaders != np.arange(len(self.families)))

    @property
    def _periods(self) -> Ints:
        return np.arange(self.counts.periods).repeat(len(self._tied))

    @property
    def _weights(self) -> Floats:
        return self.weights_for(self.reachable[:, self._tied]).ravel()

    @cached_property
    def _ahead_of_the_largest(self) -> Linear:
        """The people that a family has beyond what would keep it in step, by period and tied family."""
        counts = self.counts
        largest = self._leaders[self._tied]
        people = counts.family_headcounts(np.ones(counts.grades))
        in_proportion = ratio(self.reachable[:, self._tied], self.reachable[:, largest])
        return counts.of_family(people, self._tied) - counts.of_family(people, largest) * in_proportion
