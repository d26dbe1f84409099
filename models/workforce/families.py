"""Job families. Each is a ladder, whose grades stand next to each other with the lowest first."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from models.arrays import ratio
from models.base import Flags, Floats, Ints


@dataclass(frozen=True)
class Families:
    names: tuple[str, ...]
    sizes: tuple[int, ...]  # in grades
    parts: int = 1  # where departments are planned as parts, the same ladders follow each other once for each

    @classmethod
    def one(cls, grades: int) -> Self:
        return cls(("all",), (grades,))

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def ladders(self) -> list[slice]:
        """The grades of each family."""
        return [slice(end - size, end) for size, end in zip(self.sizes, np.cumsum(self.sizes).tolist(), strict=True)]

    @cached_property
    def of_grade(self) -> Ints:
        """The family of each grade."""
        return np.arange(len(self)).repeat(self.sizes)

    @cached_property
    def in_part(self) -> Flags:
        """Whether a grade is in a part, as [part, grade]."""
        return np.eye(self.parts, dtype=bool).repeat(len(self.of_grade) // self.parts, axis=1)

    @cached_property
    def members(self) -> Flags:
        """Whether a grade is in a family, as [family, grade]."""
        return np.arange(len(self))[:, None] == self.of_grade

    @cached_property
    def is_lowest(self) -> Flags:
        """Whether each grade is its family's lowest, into which nobody can be promoted."""
        return np.diff(self.of_grade, prepend=-1) > 0

    @cached_property
    def is_across(self) -> Flags:
        """Whether a move is from one family to another, as [grade entered, grade left]."""
        return self.of_grade[:, None] != self.of_grade

    @cached_property
    def is_promotion(self) -> Flags:
        """Whether a move is up a ladder, as [grade entered, grade left]."""
        return np.tri(len(self.of_grade), k=-1, dtype=bool) & ~self.is_across

    def sums(self, values: Floats) -> Floats:
        """Add up `values[..., grade]` by family, to give [..., family]."""
        return np.add.reduceat(values, [ladder.start for ladder in self.ladders], axis=-1)

    def family_totals(self, values: Floats) -> Floats:
        """For each grade, the sum of `values[..., grade]` over its own family."""
        return self.sums(values)[..., self.of_grade]

    def shares(self, values: Floats) -> Floats:
        """Each grade's share of its own family's `values[..., grade]`."""
        return ratio(values, self.family_totals(values))
