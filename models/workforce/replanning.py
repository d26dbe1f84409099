"""How a planner adjusts one period's hires and promotions in every simulated future, to bring each grade back to the plan."""

from dataclasses import dataclass, replace

import numpy as np

from models.arrays import ratio
from models.base import Flags, Floats, Ints
from models.workforce.moves import DISMISSALS, HIRES, PROMOTIONS, Bounds, JointLimit, Limits
from models.workforce.organisation import Organisation
from models.workforce.projection import Path


@dataclass(frozen=True)
class Replanning:
    """The rules under which each period's hires and promotions are set afresh."""

    bounds: Bounds
    joint_limits: list[JointLimit]
    internal_fill_share: Floats  # [grade] the share of a gap that is closed by promotion
    time_to_hire: Floats  # [grade] periods before a change in hiring takes effect
    balancing_grade: Ints  # [grade] the grade of the same family whose hires make up the family's total

    @classmethod
    def of(cls, organisation: Organisation) -> "Replanning":
        """Replanning within all of the organisation's limits."""
        return cls(
            bounds=organisation.bounds,
            joint_limits=organisation.joint_limits,
            internal_fill_share=organisation.internal_fill_share,
            time_to_hire=organisation.settled.time_to_hire,
            balancing_grade=np.flatnonzero(organisation.is_balancing_grade)[organisation.families.of_grade],
        )

    @classmethod
    def of_department(cls, organisation: Organisation) -> "Replanning":
        """Replanning for one department, which the whole organisation's lower bounds on moves do not bind."""
        bounds = Bounds(np.zeros_like(organisation.bounds.least), organisation.bounds.most)
        return replace(cls.of(organisation), bounds=bounds)

    @classmethod
    def unlimited(cls, organisation: Organisation) -> "Replanning":
        """Replanning in which only the time to hire stands in the way of catching up."""
        limits = Limits.default(organisation.periods, organisation.families.is_lowest)
        bounds = Bounds(np.zeros(limits.by_grade.shape), limits.by_grade)
        return replace(cls.of(organisation), bounds=bounds, joint_limits=[])


def replan(
    moves: Floats,
    surplus: Floats,
    path: Path,
    replanning: Replanning,
    period: int,
    trains_for: Flags,
    fraction: Floats,
) -> None:
    """Change `moves[kind, period, run, grade]` in place, from the top grade down, to bring each grade back to the `path`.

    `surplus[run, grade]` is how many more people than planned are foreseen at the period's end if no move is changed.

    Moves are in whole people. Rounding each grade to the nearest would err in the same direction in nearly every run where
    grades are small, and those errors would add up in a budget. So each run starts with a random `fraction[run]` of a person,
    rounds down, and passes what is left to the next grade: every grade is right on average, and the total is within one.
    """
    adjustment = _Adjustment(moves, surplus, path, replanning, period, trains_for, fraction)
    for grade in reversed(range(surplus.shape[1])):
        adjustment.restore_grade(grade)
    if path.families.parts > 1:
        part_surplus = surplus @ path.families.in_part.T
        _keep_parts_to_their_totals(moves[HIRES, period], part_surplus, path, replanning, period)
    for limit in replanning.joint_limits:
        if limit.kind != DISMISSALS:
            moves[limit.kind, period] = limit.fit(moves[limit.kind, period], replanning.bounds, period)


class _Adjustment:
    """One period's replanning, for all runs at once. Restoring a grade changes the surplus of the grades below it."""

    def __init__(
        self,
        moves: Floats,
        surplus: Floats,
        path: Path,
        replanning: Replanning,
        period: int,
        trains_for: Flags,
        fraction: Floats,
    ) -> None:
        self.moves = moves
        self.surplus = np.array(surplus, order="F")  # a copy, with each grade's runs next to each other
        self.path = path
        self.replanning = replanning
        self.period = period
        self.trains_for = trains_for
        self.fraction = fraction
        self.extra_passes = self.surplus @ path.pass_shares(period, trains_for).T  # [run, grade entered]

    def restore_grade(self, grade: int) -> None:
        """Set this period's promotions into a grade, and the hires of the first period in which new ones can arrive."""
        arrival = self.period + int(self.replanning.time_to_hire[grade])
        planned_promotions = self.moves[PROMOTIONS, self.period, :, grade].copy()
        surplus = self._surplus_with_hires_under_way(grade, arrival)
        if arrival < self.moves.shape[1]:
            intake = self._whole_intake(grade, arrival, planned_promotions, surplus)
            promotions = self._promotions(grade, arrival, planned_promotions, surplus, intake)
            self._hire(grade, arrival, intake - promotions)
        else:  # no new hire could arrive within the simulated periods
            promotions = self._promotions(grade, arrival, planned_promotions, surplus, intake=None)
        self.moves[PROMOTIONS, self.period, :, grade] = promotions
        sources = self.path.sources[self.period, grade]
        for source in np.flatnonzero(sources):
            self.surplus[:, source] -= (promotions - planned_promotions) * sources[source]

    def _surplus_with_hires_under_way(self, grade: int, arrival: int) -> Floats:
        """The grade's surplus in each run, counting the changes to its hires that earlier periods have already made."""
        waiting = slice(self.period, min(arrival, self.moves.shape[1]))
        extra_hires = self.moves[HIRES, waiting, :, grade] - self.path.moves[HIRES, waiting, grade, None]
        return self.surplus[:, grade] + extra_hires.sum(axis=0)

    def _whole_intake(self, grade: int, arrival: int, planned_promotions: Floats, surplus: Floats) -> Floats:
        """The hires and promotions together that would cancel the surplus in each run, in whole people.

        A grade with a surplus and no intake left to cancel keeps it, and its family's balancing grade hires that many fewer.
        """
        wanted = self.moves[HIRES, arrival, :, grade] + planned_promotions - surplus
        possible = np.maximum(wanted, 0)
        intake, self.fraction = np.divmod(possible + self.fraction, 1)
        balancing_grade = self.replanning.balancing_grade[grade]
        if arrival == self.period and balancing_grade < grade:
            self.surplus[:, balancing_grade] += possible - wanted
        return intake

    def _promotions(self, grade: int, arrival: int, planned: Floats, surplus: Floats, intake: Floats | None) -> Floats:
        """The promotions into a grade in each run: a course's passes, or else the usual share of the change.

        They also make up whatever part of the `intake` the bounds on hires do not allow.
        """
        if self.trains_for[grade].any():
            return planned + self.extra_passes[:, grade]
        least = self.replanning.bounds.least[..., grade]
        most = self.replanning.bounds.most[..., grade]
        promotions = np.round(planned - self.replanning.internal_fill_share[grade] * surplus)
        if intake is not None:
            promotions = np.clip(promotions, intake - most[HIRES, arrival], intake - least[HIRES, arrival])
        return np.clip(promotions, least[PROMOTIONS, self.period], most[PROMOTIONS, self.period])

    def _hire(self, grade: int, arrival: int, wanted: Floats) -> None:
        """Hire as near to `wanted[run]` as the bounds allow. A course for the grade takes more starters to make up the rest."""
        bounds = self.replanning.bounds
        hires = np.clip(wanted, bounds.least[HIRES, arrival, grade], bounds.most[HIRES, arrival, grade])
        self.moves[HIRES, arrival, :, grade] = hires
        courses = self.trains_for[grade]
        if courses.any():
            unfilled = np.maximum(wanted - hires, 0)
            self.surplus[:, courses] -= unfilled[:, None] / courses.sum()


def _keep_parts_to_their_totals(
    hires: Floats, part_surplus: Floats, path: Path, replanning: Replanning, period: int
) -> None:
    """Scale `hires[run, grade]` down in place wherever a part would end above its planned total.

    `part_surplus[run, part]` is each part's surplus before replanning. A department has many grades of a few people, and filling
    each that is short, whatever the others hold, would break its ceiling.
    """
    in_part = path.families.in_part
    too_many = part_surplus + (hires - path.moves[HIRES, period]) @ in_part.T
    optional_hires = np.maximum(hires - replanning.bounds.least[HIRES, period], 0) * (replanning.time_to_hire == 0)
    share_cancelled = np.clip(ratio(too_many, optional_hires @ in_part.T), 0, 1)
    hires -= optional_hires * (share_cancelled @ in_part)
