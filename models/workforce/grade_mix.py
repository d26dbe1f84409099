"""The goals' rows on each grade's share of its job family. Only the grades that have a share to keep are counted."""

from functools import cached_property

import numpy as np

from models.base import Floats
from models.workforce.linear import Counts, Linear
from models.workforce.ranked import Rows, rows_by_grade
from models.workforce.reference_plans import ReferencePlans


class GradeMix:
    """Writes rows by period and grade. Shares are [period, grade], and `everyone` is the people in the grade's family."""

    def __init__(self, counts: Counts, reference: ReferencePlans) -> None:
        self.counts = counts
        self.reference = reference
        self.organisation = counts.organisation

    def at_least(self, name: str, shares: Floats, weights: Floats) -> Rows:
        """people >= share * everyone."""
        return rows_by_grade(self.counts, name, self._above(shares) * -1, self.organisation.has_share, weights)

    def at_most(self, name: str, shares: Floats, weights: Floats) -> Rows:
        """people <= share * everyone."""
        return rows_by_grade(self.counts, name, self._above(shares), self.organisation.has_share, weights)

    def not_below_share(self, weights: Floats) -> Rows:
        """people >= the lowest reachable share * everyone."""
        lowest, _ = self.reachable_shares
        return self.at_least("mix", lowest, weights)

    def exactly(self, weights: Floats) -> Rows:
        """people = the grade's share of the posts * everyone."""
        excess = self._above(self._shares(self.organisation.establishment.posts))
        return rows_by_grade(self.counts, "mix", excess, self.organisation.has_share, weights, is_equation=True)

    @cached_property
    def reachable_shares(self) -> tuple[Floats, Floats]:
        """The lowest and the highest of each grade's share of the posts and its shares in the two reference plans."""
        shares = [
            self._shares(self.organisation.establishment.posts),
            self._shares(self.reference.smaller.path.people),
            self._shares(self.reference.larger.path.people),
        ]
        return np.min(shares, axis=0), np.max(shares, axis=0)

    def _shares(self, people: Floats) -> Floats:
        return self.organisation.families.shares(people * self.organisation.has_share)

    def _above(self, shares: Floats) -> Linear:
        """people - share * everyone."""
        return self.counts.people - self._everyone * shares

    @cached_property
    def _everyone(self) -> Linear:
        by_family = self.counts.by_family(self.counts.people, self.organisation.has_share)
        return self.counts.of_family(by_family, self.organisation.families.of_grade)
