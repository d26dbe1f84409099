"""Cohorts (the paper's pipelines) and the moves that a plan makes on them.

A cohort is everyone who entered one grade in one period. A plan is an array `moves[cohort, period]`: in the period in
which a cohort arrives it holds the number of newcomers, and afterwards the number taken out of the grade. Both count
people as if nobody resigned, so a cohort's size is the paper's d (Proposition 2), in which the model is convex.

An axis called "move" also runs over periods: it is the period in which the move is made.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from models.base import Flags, Floats, Ints
from models.grades.parameters import Parameters

# Newcomers are bounded at this multiple of the organisation, far above any plan, so that the lower bound is finite.
MOST_NEWCOMERS_MULTIPLE = 100
# A cohort's role. A cohort of transfers-in is real people. One of transfers-out only counts them, and is never in post.
ORDINARY, TRANSFERS_IN, TRANSFERS_OUT = range(3)


@dataclass(frozen=True)
class Cohorts:
    """Every cohort of an organisation, and the limits on the moves that can be made on it."""

    grade: Ints  # The position of the cohort's grade, as [cohort].
    role: Ints  # ORDINARY, TRANSFERS_IN or TRANSFERS_OUT, as [cohort].
    opening: Floats  # The people today, as [cohort].
    time_in_grade: Ints  # The time in grade at the period's end, as [cohort, period].
    arrives: Flags  # Whether the cohort arrives in the period, as [cohort, period].
    present: Flags  # Whether it has arrived and not retired, as [cohort, period].
    retention: Floats  # The chance of staying through the period, or 1 where it is not in post, as [cohort, period].
    cap: Floats  # The largest share that may be taken out, as [cohort, period].
    most_newcomers: float

    @cached_property
    def is_decision(self) -> Flags:
        """Whether the plan has a move to decide, as [cohort, period]."""
        return self.arrives | (self.cap > 0)

    @cached_property
    def size_per_move(self) -> Floats:
        """How one unit of each move changes the cohort's size at each period's end, as [cohort, period, move]."""
        sign = np.where(self.arrives, 1.0, -1.0) * self.is_decision
        move_is_made_by_then = np.tri(sign.shape[1])
        return move_is_made_by_then * sign[:, None, :]

    @cached_property
    def survival(self) -> Floats:
        """The chance of not having resigned by the period's end, as [cohort, period]."""
        return np.cumprod(self.retention, axis=1)

    @cached_property
    def people_moved(self) -> Floats:
        """The expected number of real people behind one unit of a move, as [cohort, period]."""
        return np.where(self.is_decision, previous_period(self.survival, today=1.0), 0.0)

    @cached_property
    def ceilings(self) -> tuple[Floats, Floats]:
        """The upper limits on moves, as the two sides of `matrix[cohort] @ moves[cohort] <= limit[cohort]`.

        Newcomers are at most `most_newcomers`. Those taken out are at most `cap` times the size at the period's start.
        """
        periods = self.cap.shape[1]
        starting_size_per_move = previous_period(self.size_per_move, today=0.0)
        matrix = (np.eye(periods) - self.cap[:, :, None] * starting_size_per_move) * self.is_decision[:, :, None]
        limit = np.where(self.arrives, self.most_newcomers, self.cap * self.opening[:, None])
        return matrix, np.where(self.is_decision, limit, 1.0)

    def sizes(self, moves: Floats) -> Floats:
        """The people left in the grade at each period's end if nobody resigns, as [cohort, period]."""
        return np.maximum(self.opening[:, None] + np.einsum("ctm,cm->ct", self.size_per_move, moves), 0)

    def arriving(self, grade: int | None, role: int = ORDINARY) -> Floats:
        """An indicator of the moves that count a grade's arrivals, as [cohort, period].

        With the role TRANSFERS_OUT, they count the people whom the grade sends to other departments.
        """
        selected = (self.grade == grade) & (self.role == role)
        return (self.arrives & selected[:, None]).astype(float)

    def leaving(self, grade: int | None) -> Floats:
        """An indicator of the moves that take people out of a grade, as [cohort, period]."""
        return ((self.cap > 0) & (self.grade == grade)[:, None]).astype(float)

    def look_up(self, table: list[tuple[float, ...] | None]) -> Floats:
        """Each cohort's value in `table[grade][time in grade]`, or 0 where it is not in post, as [cohort, period]."""
        values = np.zeros(self.cap.shape)
        for grade, by_time_in_grade in enumerate(table):
            if by_time_in_grade is not None:
                in_post = self.present & (self.grade == grade)[:, None]
                values[in_post] = np.asarray(by_time_in_grade)[self.time_in_grade[in_post]]
        return values

    def interior_plan(self) -> Floats:
        """A plausible plan strictly inside every limit on moves, for the interior-point method to start from."""
        people_in_grade = np.bincount(self.grade, self.opening)[self.grade]
        newcomers = np.where(self.role == ORDINARY, 0.15, 0.01) * people_in_grade + 0.5
        moves = np.zeros(self.cap.shape)
        size = self.opening.copy()
        for period in range(self.cap.shape[1]):
            arrives = self.arrives[:, period]
            moves[:, period] = np.where(arrives, newcomers, 0.1 * self.cap[:, period] * size)
            size += np.where(arrives, 1, -1) * moves[:, period]
        return moves


def previous_period(by_period: Floats, today: Floats | float) -> Floats:
    """Each period's value in the period before, for an array whose second axis is the period. The first gets `today`."""
    shifted = np.roll(by_period, 1, axis=1)
    shifted[:, 0] = today
    return shifted


def build_cohorts(parameters: Parameters) -> Cohorts:
    """Every cohort that is in post today or can arrive within the horizon."""
    horizon = parameters.horizon
    origins = _origins(parameters)
    grades = np.array([origin.grade for origin in origins])
    roles = np.array([origin.role for origin in origins])
    time_today = np.array([origin.time_in_grade for origin in origins])
    time_in_grade = time_today[:, None] + np.arange(1, horizon + 1)

    present = np.zeros(time_in_grade.shape, bool)
    retention = np.ones(time_in_grade.shape)
    cap = np.zeros(time_in_grade.shape)
    for index, grade in enumerate(parameters.grades):
        in_grade = (grades == index) & (roles != TRANSFERS_OUT)
        in_post = in_grade[:, None] & (time_in_grade >= 0) & (time_in_grade <= len(grade.retention))
        present |= in_post
        retention_by_period = np.array([grade.staying(period) for period in range(horizon)])
        cohorts, periods = np.nonzero(in_post & (time_in_grade > 0))
        retention[cohorts, periods] = retention_by_period[periods, time_in_grade[cohorts, periods] - 1]
        cap[in_post & (time_in_grade > grade.min_time_in_grade)] = parameters.removable_share(index)

    people_today = sum(sum(grade.stock) for grade in parameters.grades)
    largest_headcount = max(people_today, *(parameters.targets.headcount or ()), 100)
    return Cohorts(
        grade=grades,
        role=roles,
        opening=np.array([origin.people for origin in origins]),
        time_in_grade=time_in_grade,
        arrives=time_in_grade == 0,
        present=present,
        retention=retention,
        cap=cap,
        most_newcomers=MOST_NEWCOMERS_MULTIPLE * largest_headcount,
    )


class _Origin(NamedTuple):
    """A cohort as it stands today. One that has yet to arrive has no people and a negative time in grade."""

    grade: int
    role: int
    time_in_grade: int
    people: float


def _origins(parameters: Parameters) -> list[_Origin]:
    """Grade by grade, the cohorts in post today and then those that can arrive in each period."""
    origins = []
    for index, grade in enumerate(parameters.grades):
        for time_in_grade, people in enumerate(grade.stock[:-1]):
            if people > 0:
                origins.append(_Origin(index, ORDINARY, time_in_grade, people))
        roles = [ORDINARY]
        if any(index in peers for peers in parameters.rungs):
            roles.append(TRANSFERS_IN)
        if parameters.sends_transfers(index):
            roles.append(TRANSFERS_OUT)
        for role in roles:
            origins += [_Origin(index, role, -period, 0.0) for period in range(1, parameters.horizon + 1)]
    return origins
