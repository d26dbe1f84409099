"""What one more hire, promotion or dismissal does to every later total.

A move changes only its own grade and those that it draws from, so the effects are kept sparse.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from models.arrays import ratio
from models.base import Floats, Ints
from models.workforce.moves import DISMISSALS, HIRES, MOVES, PROMOTIONS
from models.workforce.organisation import Organisation


@dataclass(frozen=True)
class Effects:
    """Each is [period, measure and grade, kind of move, its period and its grade], flattened to two axes."""

    full: sparse.csr_array
    # The same, if those promoted would have left their old grade at their new grade's rate. A promotion then changes a
    # total only by what the person is paid or does, and is no way to make people stay or go.
    direct: sparse.csr_array


class EffectRecorder:
    """Follows one more move of each kind, period by period, as a projection goes along."""

    def __init__(self, organisation: Organisation) -> None:
        self.values, self.leaving = organisation.values, organisation.known_careers.leaving
        self.follows_course = organisation.follows_course
        self.periods, self.grades, self.kinds = self.leaving.shape
        self.total_numbers = np.arange(self.periods * len(self.values) * self.grades).reshape(
            self.periods, -1, self.grades
        )
        self.entries: list[tuple[Ints, Ints, Floats, Floats]] = []  # rows, columns, full effects and direct ones
        self.start_period(0)

    def start_period(self, period: int) -> None:
        self.period = period
        staying = np.concatenate([np.ones((1, self.grades, self.kinds)), 1 - self.leaving[period + 1 :]])
        self.surviving = staying.cumprod(axis=0)  # [period from this one on, grade, kind]
        later, last = np.arange(len(staying)), self.values.shape[2] - 1
        self.newcomers_time = np.minimum(later, last)
        self.others_time = np.minimum(np.arange(last + 1) + 1 + later[:, None], last)  # [period, time in grade now]

    def hire(self, grade: int) -> None:
        kind = self.kinds - self.periods + self.period
        self._add(HIRES, grade, grade, self._of_newcomers(grade, self.surviving[:, grade, kind]))

    def promote(self, grade: int, taken: dict[int, Floats]) -> None:
        """`taken[source][kind, time in grade]` adds up to one person."""
        arriving = np.zeros(len(self.surviving))
        for source, people in taken.items():
            in_new_grade = self.surviving[:, grade] @ people.sum(axis=1)
            arriving += in_new_grade
            lost = self._of_people(source, people)
            same_stay = 1 if self.follows_course[grade] else ratio(in_new_grade, lost[:, 0])[:, None]
            self._add(PROMOTIONS, grade, source, -lost, direct=-lost * same_stay)
        self._add(PROMOTIONS, grade, grade, self._of_newcomers(grade, arriving))

    def dismiss(self, grade: int, people: Floats) -> None:
        """`people[kind, time in grade]` adds up to one person."""
        self._add(DISMISSALS, grade, grade, -self._of_people(grade, people))

    def effects(self) -> Effects:
        rows, columns, full, direct = map(np.concatenate, zip(*self.entries, strict=True))
        shape = (self.total_numbers.size, len(MOVES) * self.periods * self.grades)
        return Effects(*(sparse.csr_array((each, (rows, columns)), shape) for each in (full, direct)))

    def _of_newcomers(self, grade: int, still_there: Floats) -> Floats:
        """[period from this one on, measure] what those who enter a grade now add to it."""
        return still_there[:, None] * self.values[:, grade, self.newcomers_time].T

    def _of_people(self, grade: int, people: Floats) -> Floats:
        """[period from this one on, measure] what `people[kind, time in grade]` add to their grade if they stay in it."""
        return np.einsum("pt,mpt->pm", self.surviving[:, grade] @ people, self.values[:, grade, self.others_time])

    def _add(self, kind: int, grade: int, affected: int, full: Floats, direct: Floats | None = None) -> None:
        rows = self.total_numbers[self.period :, :, affected].ravel()
        column = (kind * self.periods + self.period) * self.grades + grade
        direct = full if direct is None else direct
        self.entries.append((rows, np.full(len(rows), column), full.ravel(), direct.ravel()))
