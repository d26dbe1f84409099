"""Cohorts (the paper's pipelines) and the moves that a plan makes on them.

A cohort is everyone who entered one grade in one period. A plan is an array `moves[cohort, period]`: in the period in
which a cohort arrives it holds the number of newcomers, and afterwards the number taken out of the grade. Both count
people as if nobody resigned, so a cohort's size is the paper's d (Proposition 2), in which the model is convex.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.base import Flags, Floats, Ints
from models.grades.parameters import Parameters

# Newcomers are bounded at this multiple of the organisation, far above any plan, so that the lower bound is finite.
ROOM = 100
# A cohort of transfers-in is real people. One of transfers-out only counts them, and is never in post.
ORDINARY, TRANSFERS_IN, TRANSFERS_OUT = range(3)


@dataclass(frozen=True)
class Cohorts:
    grade: Ints  # [cohort]
    role: Ints  # [cohort]
    opening: Floats  # [cohort] people today
    time_in_grade: Ints  # [cohort, period] at the period's end
    arrives: Flags  # [cohort, period]
    present: Flags  # [cohort, period] arrived and not retired
    retention: Floats  # [cohort, period] chance of staying through the period; 1 where there is nothing to survive
    cap: Floats  # [cohort, period] largest share that may be taken out
    most_newcomers: float

    @cached_property
    def free(self) -> Flags:
        """[cohort, period] where there is a decision to make."""
        return self.arrives | (self.cap > 0)

    @cached_property
    def effect(self) -> Floats:
        """[cohort, period, move] how each move changes the cohort's size at each period's end."""
        sign = np.where(self.arrives, 1.0, -1.0) * self.free
        return np.tri(sign.shape[1]) * sign[:, None, :]

    @cached_property
    def survival(self) -> Floats:
        """[cohort, period] chance of not having resigned by the period's end."""
        return np.cumprod(self.retention, axis=1)

    @cached_property
    def people_moved(self) -> Floats:
        """[cohort, period] the expected number of real people behind one unit of a move."""
        return earlier(self.survival, 1.0) * self.free

    @cached_property
    def ceilings(self) -> tuple[Floats, Floats]:
        """The upper limits on moves, as `matrix[cohort] @ moves[cohort] <= limit[cohort]`."""
        before = earlier(self.effect, 0.0)
        matrix = (np.eye(self.cap.shape[1]) - self.cap[:, :, None] * before) * self.free[:, :, None]
        limit = np.where(self.arrives, self.most_newcomers, self.cap * self.opening[:, None])
        return matrix, np.where(self.free, limit, 1.0)

    def sizes(self, moves: Floats) -> Floats:
        """[cohort, period] people left in the grade if nobody resigns."""
        return np.maximum(self.opening[:, None] + np.einsum("ctm,cm->ct", self.effect, moves), 0)

    def arriving(self, grade: int | None, role: int = ORDINARY) -> Floats:
        """[cohort, period] 1 where a move counts those who come into a grade, or for TRANSFERS_OUT those it sends."""
        return 1.0 * (self.arrives & ((self.grade == grade) & (self.role == role))[:, None])

    def leaving(self, grade: int | None) -> Floats:
        """[cohort, period] 1 where a move takes people out of a grade."""
        return 1.0 * ((self.cap > 0) & (self.grade == grade)[:, None])

    def look_up(self, table: list[tuple[float, ...] | None]) -> Floats:
        """[cohort, period] each cohort's value in a table by grade and time in grade; 0 where it is absent."""
        values = np.zeros(self.cap.shape)
        for grade, row in enumerate(table):
            if row is not None:
                where = self.present & (self.grade == grade)[:, None]
                values[where] = np.asarray(row)[self.time_in_grade[where]]
        return values

    def interior_plan(self) -> Floats:
        """A plausible plan strictly inside every limit on moves, to start from."""
        moves = np.zeros(self.cap.shape)
        size = self.opening.copy()
        intake = np.where(self.role == ORDINARY, 0.15, 0.01) * np.bincount(self.grade, self.opening)[self.grade] + 0.5
        for period in range(self.cap.shape[1]):
            arrives = self.arrives[:, period]
            moves[:, period] = np.where(arrives, intake, 0.1 * self.cap[:, period] * size)
            size += np.where(arrives, 1, -1) * moves[:, period]
        return moves


def earlier(by_period: Floats, first: Floats | float) -> Floats:
    """Shift an array by one period along its second axis, with `first` standing for today."""
    shifted = np.roll(by_period, 1, axis=1)
    shifted[:, 0] = first
    return shifted


def build_cohorts(parameters: Parameters) -> Cohorts:
    """Every cohort that is in post today or can arrive within the horizon."""
    horizon = parameters.horizon
    members = []  # grade, role, time in grade today (negative for future arrivals), people today
    for index, grade in enumerate(parameters.grades):
        members += [(index, ORDINARY, time, people) for time, people in enumerate(grade.stock[:-1]) if people > 0]
        receives = any(index in peers for peers in parameters.rungs)
        for role in (ORDINARY, *[TRANSFERS_IN] * receives, *[TRANSFERS_OUT] * parameters.sends(index)):
            members += [(index, role, -period, 0.0) for period in range(1, horizon + 1)]
    grades, roles, today, opening = (np.array(column) for column in zip(*members, strict=True))
    times = today[:, None] + np.arange(1, horizon + 1)
    present, retention, cap = np.zeros(times.shape, bool), np.ones(times.shape), np.zeros(times.shape)
    for index, grade in enumerate(parameters.grades):
        own = ((grades == index) & (roles != TRANSFERS_OUT))[:, None] & (times >= 0) & (times <= len(grade.retention))
        present |= own
        cohort, period = np.nonzero(own & (times > 0))
        retention[cohort, period] = np.array([*map(grade.staying, range(horizon))])[period, times[cohort, period] - 1]
        cap[own & (times > grade.min_time_in_grade)] = parameters.removable_share(index)
    size = max(sum(sum(grade.stock) for grade in parameters.grades), *(parameters.targets.headcount or ()), 100)
    return Cohorts(grades, roles, opening, times, times == 0, present, retention, cap, ROOM * size)
