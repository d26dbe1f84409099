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
    """The derivatives of totals[period, measure, grade] with respect to moves[kind, period, grade], both flattened."""

    full: sparse.csr_array
    # These are the effects if those promoted would have left their old grade at their new grade's rate. A promotion then
    # changes a total only by what the person is paid or does, and is no way to make people stay or go.
    direct: sparse.csr_array


class EffectRecorder:
    """Follows one more move of each kind, period by period, as a projection goes along."""

    def __init__(self, organisation: Organisation) -> None:
        self.values = organisation.values
        self.careers = organisation.known_careers
        self.follows_course = organisation.follows_course
        self.periods, self.grades, self.profiles = self.careers.leaving.shape
        total_count = self.periods * len(self.values) * self.grades
        self.row_of_total = np.arange(total_count).reshape(self.periods, -1, self.grades)
        self.entries: list[tuple[Ints, Ints, Floats, Floats]] = []  # rows, columns, full effects and direct ones
        self.start_period(0)

    def start_period(self, period: int) -> None:
        """Work out who survives from this period's end to each later one's, and their times in grade by then."""
        self.period = period
        staying = np.concatenate([np.ones((1, self.grades, self.profiles)), 1 - self.careers.leaving[period + 1 :]])
        self.surviving = staying.cumprod(axis=0)  # [period from this one on, grade, profile]
        periods_later = np.arange(len(staying))
        last_time = self.values.shape[2] - 1
        self.newcomers_time = np.minimum(periods_later, last_time)  # [period from this one on]
        # The time in grade of those who are already in one, as [period from this one on, time in grade now].
        self.others_time = np.minimum(np.arange(last_time + 1) + 1 + periods_later[:, None], last_time)

    def hire(self, grade: int) -> None:
        """Record one more hire."""
        profile = self.careers.profile_of_hires(self.period)
        self._add(HIRES, grade, grade, self._of_newcomers(grade, self.surviving[:, grade, profile]))

    def promote(self, grade: int, taken: dict[int, Floats]) -> None:
        """Record one more promotion, of a person who is made up of the shares `taken[source][profile, time in grade]`."""
        arriving = np.zeros(len(self.surviving))
        for source, people in taken.items():
            in_new_grade = self.surviving[:, grade] @ people.sum(axis=1)
            arriving += in_new_grade
            lost = self._of_people(source, people)
            same_stay = 1 if self.follows_course[grade] else ratio(in_new_grade, lost[:, 0])[:, None]
            self._add(PROMOTIONS, grade, source, -lost, direct=-lost * same_stay)
        self._add(PROMOTIONS, grade, grade, self._of_newcomers(grade, arriving))

    def dismiss(self, grade: int, people: Floats) -> None:
        """Record one more dismissal, of a person who is made up of the shares `people[profile, time in grade]`."""
        self._add(DISMISSALS, grade, grade, -self._of_people(grade, people))

    def effects(self) -> Effects:
        rows, columns, full, direct = map(np.concatenate, zip(*self.entries, strict=True))
        shape = (self.row_of_total.size, len(MOVES) * self.periods * self.grades)
        return Effects(
            full=sparse.csr_array((full, (rows, columns)), shape),
            direct=sparse.csr_array((direct, (rows, columns)), shape),
        )

    def _of_newcomers(self, grade: int, still_there: Floats) -> Floats:
        """What those who enter a grade now add to it, as [period from this one on, measure]."""
        return still_there[:, None] * self.values[:, grade, self.newcomers_time].T

    def _of_people(self, grade: int, people: Floats) -> Floats:
        """What `people[profile, time in grade]` add to their grade if they stay in it, as [period from this one on, measure]."""
        return np.einsum("pt,mpt->pm", self.surviving[:, grade] @ people, self.values[:, grade, self.others_time])

    def _add(self, kind: int, grade: int, affected: int, full: Floats, direct: Floats | None = None) -> None:
        """Record what this period's move of one kind and grade does to the totals of the `affected` grade."""
        rows = self.row_of_total[self.period :, :, affected].ravel()
        column = (kind * self.periods + self.period) * self.grades + grade
        direct = full if direct is None else direct
        self.entries.append((rows, np.full(len(rows), column), full.ravel(), direct.ravel()))
