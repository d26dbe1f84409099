"""The three kinds of move that a plan decides, and the limits on them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.arrays import ratio
from models.base import Flags, Floats

HIRES, PROMOTIONS, DISMISSALS = range(3)  # the first axis of a plan's moves[kind, period, grade]
MOVES = ("hires", "promotions", "dismissals")
LIMITS = ("outside hires", "promotions", "dismissals")  # by kind of move, as the settings call them

Cell = tuple[int, int, int]  # kind of move, period and grade


@dataclass(frozen=True)
class Bounds:
    """The fewest and the most moves of each kind, as [kind, period, grade]."""

    least: Floats
    most: Floats

    @property
    def fixed(self) -> Flags:
        """Where the bounds leave no choice."""
        return self.most <= self.least

    def clip(self, moves: Floats) -> Floats:
        return np.clip(moves, self.least, self.most)


@dataclass(frozen=True)
class JointLimit:
    """A limit on the moves of one kind over several grades: `least <= moves[kind] @ counted <= most`."""

    kind: int
    name: str  # as a reason gives it, such as "outside hires: Nursing"
    counted: Floats  # [grade] what one move counts towards it, and 0 outside its grades
    most: Floats  # [period]
    least: Floats | None = None  # [period], only for a figure that is pinned

    def fit(self, moves: Floats, bounds: Bounds, period: int) -> Floats:
        """Scale one period's `moves[..., grade]` of this kind to keep within the limit.

        Only the moves above their lower bounds are scaled, down for `most` or up for `least`.
        """
        if np.isinf(self.most[period]):
            return moves
        optional = np.maximum(moves - bounds.least[self.kind, period], 0) * (self.counted > 0)
        room = self.most[period] - (moves - optional) @ self.counted
        share_kept = np.clip(ratio(room, optional @ self.counted, 1), 0, 1)
        moves = moves - optional * (1 - share_kept)[..., None]
        if self.least is None:
            return moves
        is_free = ~bounds.fixed[self.kind, period] & (self.counted > 0)
        weights = optional + 1e-9 * is_free
        lacking = np.maximum(self.least[period] - moves @ self.counted, 0)
        return moves + weights * ratio(lacking, weights @ self.counted)[..., None]


@dataclass(frozen=True)
class Limits:
    """The most moves that the planner allows. Infinity stands for no limit."""

    by_grade: Floats  # [kind, period, grade]
    frozen: Flags  # [period, grade] where only those who have already signed can start
    joint: tuple[JointLimit, ...] = ()

    @classmethod
    def default(cls, periods: int, is_lowest: Flags) -> Self:
        """Allow any hires, any promotions except into a grade that `is_lowest[grade]` in its family, and no dismissals."""
        by_grade = np.full((len(MOVES), periods, len(is_lowest)), np.inf)
        by_grade[PROMOTIONS][:, is_lowest] = 0
        by_grade[DISMISSALS] = 0
        return cls(by_grade, np.zeros(by_grade.shape[1:], bool))
