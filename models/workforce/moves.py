"""The three kinds of move that a plan decides, and the limits on them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.base import Flags, Floats
from models.estimation.loess import ratio

HIRES, PROMOTIONS, DISMISSALS = range(3)  # the first axis of a plan's moves[kind, period, grade]
MOVES = ("hires", "promotions", "dismissals")

Cell = tuple[int, int, int]  # kind of move, period and grade


@dataclass(frozen=True)
class JointLimit:
    """The most moves of one kind over several grades: `moves[kind] @ counted <= most`."""

    kind: int
    name: str  # of the family, or "all"
    counted: Floats  # [grade] what one move counts towards it, and 0 outside its grades
    most: Floats  # [period]

    def fitting(self, moves: Floats, least: Floats, period: int) -> Floats:
        """`moves[..., grade]` of its kind in one period, with those beyond `least[grade]` scaled down to keep within it."""
        chosen = np.maximum(moves - least, 0) * (self.counted > 0)
        room = self.most[period] - least @ self.counted
        if np.isinf(room):
            return moves
        return moves - chosen * (1 - np.clip(ratio(room, chosen @ self.counted, 1), 0, 1))[..., None]


@dataclass(frozen=True)
class Limits:
    """The most moves that the planner allows. Infinity stands for no limit."""

    by_grade: Floats  # [kind, period, grade]
    frozen: Flags  # [period, grade] where only those who have already signed can start
    joint: tuple[JointLimit, ...] = ()

    @classmethod
    def default(cls, periods: int, is_lowest: Flags) -> Self:
        """Any hires, any promotions but into a grade that `is_lowest[grade]` in its family, and no dismissals."""
        by_grade = np.full((len(MOVES), periods, len(is_lowest)), np.inf)
        by_grade[PROMOTIONS][:, is_lowest] = 0
        by_grade[DISMISSALS] = 0
        return cls(by_grade, np.zeros(by_grade.shape[1:], bool))


@dataclass(frozen=True)
class Bounds:
    """The fewest and the most moves of each kind, as [kind, period, grade]."""

    least: Floats
    most: Floats

    @property
    def fixed(self) -> Flags:
        return self.most <= self.least

    def clip(self, moves: Floats) -> Floats:
        return np.clip(moves, self.least, self.most)
