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
from models.workforce.outline import Outline
from models.workforce.ranked import Rows

POSTS, IN_STEP = "family posts", "families in step"


class FamilySizes:
    """`weights_for` gives the weights of rows from the amounts that they are about."""

    def __init__(self, counts: Counts, outline: Outline, weights_for: Callable[[Floats], Floats]) -> None:
        self.counts, self.weights_for = counts, weights_for
        self.organisation, self.families = counts.organisation, counts.organisation.families
        self.outline = outline

    def unfilled(self) -> Rows:
        """people = posts, in each family. Where one family is the whole frontline, the goal of demand stands for its own."""
        counted = self.organisation.counted_in_family
        posts = self.families.sums(self.organisation.establishment.posts * counted)
        follows_demand = self.organisation.family_follows_demand
        shares_the_frontline = follows_demand.sum() > 1
        chosen = np.broadcast_to(~follows_demand | shares_the_frontline, posts.shape)
        periods, families = np.nonzero(chosen)
        gaps = (self.counts.family_headcounts(counted) - posts)[chosen.ravel()]
        return Rows(POSTS, gaps, periods, self.weights_for(posts)[chosen], exact=True, families=families)

    def in_step(self, weight: float) -> list[Rows]:
        """people / the people within reach = the same for the largest family."""
        if not len(self._tied):
            return []
        return [Rows(IN_STEP, self._ahead_of_the_largest, self._periods, weight * self._weights, exact=True)]

    def within(self, tolerance: float) -> list[Rows]:
        """The same, to within a share of each family's people."""
        if not len(self._tied):
            return []
        allowed = tolerance * self.reachable[:, self._tied]
        return [
            Rows("shape", self._ahead_of_the_largest * side - allowed, self._periods, self._weights) for side in (1, -1)
        ]

    @cached_property
    def reachable(self) -> Floats:
        """[period, family] the outline's people, less any that it hires beyond a family's posts for the sake of its shape."""
        path, sums = self.outline.larger.path, self.families.sums
        hired_so_far = sums(path.moves[HIRES] - self.organisation.bounds.least[HIRES]).cumsum(axis=0)
        return sums(path.people) - np.clip(sums(path.people - self.outline.larger_posts), 0, hired_so_far)

    @cached_property
    def _leaders(self) -> Ints:
        """[family] the largest in its part, which it keeps in step with. One that follows demand is its own."""
        follows_demand, numbers = self.organisation.family_follows_demand, np.arange(len(self.families))
        sizes = np.where(follows_demand, -1, self.reachable.min(axis=0)).reshape(self.families.parts, -1)
        largest = numbers[:: sizes.shape[1]] + sizes.argmax(axis=1)
        return np.where(follows_demand, numbers, largest.repeat(sizes.shape[1]))

    @property
    def _tied(self) -> Ints:
        return np.flatnonzero(self._leaders != np.arange(len(self.families)))

    @property
    def _periods(self) -> Ints:
        return np.arange(self.counts.periods).repeat(len(self._tied))

    @property
    def _weights(self) -> Floats:
        return self.weights_for(self.reachable[:, self._tied]).ravel()

    @cached_property
    def _ahead_of_the_largest(self) -> Linear:
        """By period and tied family, in people."""
        counts, largest = self.counts, self._leaders[self._tied]
        people = counts.family_headcounts(np.ones(counts.grades))
        in_proportion = ratio(self.reachable[:, self._tied], self.reachable[:, largest])
        return counts.of_family(people, self._tied) - counts.of_family(people, largest) * in_proportion
