"""The departments of an organisation: how each differs from the whole, and the goals that it has of its own."""

from dataclasses import dataclass, field

import numpy as np

from models.arrays import ratio
from models.base import Flags, Floats
from models.workforce.targets import Target


@dataclass(frozen=True)
class DepartmentPosts:
    """An establishment by department. Arrays are [department, period, grade], in people."""

    asked: Floats
    is_stated: Flags  # elsewhere a department has its share of the grade's other posts
    levels: Floats  # the posts, or the people who are still there if those are more


@dataclass(frozen=True)
class Departments:
    """Arrays are [department, grade] unless they say otherwise."""

    names: tuple[str, ...]
    people: Floats  # today
    leaving: Floats  # the chance in a period; only its ratio between departments matters
    sending: Floats  # the chance of a transfer out in a period
    receiving: Floats  # transfers in, in any unit
    values: Floats  # [department, measure, grade] what one person adds today; here too only the ratio matters
    starters: Floats  # [department, period, grade] signed starters who are already in the records
    notices: Floats  # [department, period, grade] known leavers who are already in the records
    own_shocks: Floats  # [department, period, period] covariance of the log of its own factor on the rates of leaving
    beyond_typical: Floats | None = None  # [department, period, measure, grade] see `Organisation`
    pins: Floats | None = None  # [department, kind of move, period, grade], NaN where the sharing decides
    posts: DepartmentPosts | None = None  # by default each keeps its share of every grade
    ceilings: dict[str, tuple[Target, ...]] = field(default_factory=dict)  # by name, for those that have any

    @property
    def shares(self) -> Floats:
        """The share of each grade's people that the plan aims to have in each department, as [department, period, grade]."""
        overall = self.people.sum(axis=1, keepdims=True) / max(self.people.sum(), 1)
        today = np.where(self.people.sum(axis=0) > 0, shares_of(self.people), overall)[:, None]
        if self.posts is None:
            return np.broadcast_to(today, self.starters.shape)
        return np.where(self.posts.levels.sum(axis=0) > 0, shares_of(self.posts.levels), today)

    def only(self, chosen: Flags) -> "Departments":
        """Only the departments that are `chosen[department]`, without their ceilings."""
        posts = self.posts
        if posts is not None:
            posts = DepartmentPosts(posts.asked[chosen], posts.is_stated[chosen], posts.levels[chosen])
        return Departments(
            names=tuple(name for name, is_chosen in zip(self.names, chosen, strict=True) if is_chosen),
            people=self.people[chosen],
            leaving=self.leaving[chosen],
            sending=self.sending[chosen],
            receiving=self.receiving[chosen],
            values=self.values[chosen],
            starters=self.starters[chosen],
            notices=self.notices[chosen],
            own_shocks=self.own_shocks[chosen],
            beyond_typical=None if self.beyond_typical is None else self.beyond_typical[chosen],
            pins=None if self.pins is None else self.pins[chosen],
            posts=posts,
        )


def shares_of(amounts: Floats) -> Floats:
    """Each amount's share of the sum along the first axis, and 0 where there is nothing to share."""
    return ratio(amounts, amounts.sum(axis=0))


def relative(figures: Floats, people: Floats) -> Floats:
    """Divide `figures[group, ...]` by their mean over the groups, weighted by `people[group, ...]`. A mean of 0 gives 1."""
    weights = people + 1e-9
    return ratio(figures * weights.sum(axis=0), (figures * weights).sum(axis=0), 1)
