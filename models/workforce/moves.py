"""The three kinds of move that a plan decides, and the limits on them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.base import Flags, Floats

HIRES, PROMOTIONS, DISMISSALS = range(3)  # the first axis of a plan's moves[kind, period, grade]
MOVES = ("hires", "promotions", "dismissals")

Cell = tuple[int, int, int]  # kind of move, period and grade


@dataclass(frozen=True)
class Limits:
    """The most moves that the planner allows. Infinity stands for no limit."""

    by_grade: Floats  # [kind, period, grade]
    in_total: Floats  # [kind, period] over all grades
    frozen: Flags  # [period, grade] where only those who have already signed can start

    @classmethod
    def default(cls, periods: int, grades: int) -> Self:
        """Any hires, any promotions above the lowest grade, and no dismissals."""
        by_grade = np.full((len(MOVES), periods, grades), np.inf)
        by_grade[PROMOTIONS, :, 0] = 0
        by_grade[DISMISSALS] = 0
        return cls(by_grade, np.full((len(MOVES), periods), np.inf), np.zeros((periods, grades), bool))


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
