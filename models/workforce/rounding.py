"""From a plan in fractions of people to one in whole people."""

import numpy as np

from models.arrays import ratio
from models.base import Flags, Floats
from models.workforce.moves import DISMISSALS, HIRES, PROMOTIONS, Bounds
from models.workforce.organisation import Organisation
from models.workforce.projection import Path, Projection

NO_MOVE = 0.01  # people; less than this is what a solver leaves of zero


def round_to_whole_people(organisation: Organisation, projection: Projection, dismissal_weights: Floats) -> Floats:
    """Round from the top grade down, carrying what is left over, so that each grade and the total stay within about a person.

    `dismissal_weights[period, grade]` is what one person adds to the total that dismissals are made for. Rounding adds no kind
    of move to a period and grade that had none, so it never hires while dismissing. Nor does it leave a place empty where all
    were filled.
    """
    rounding = _Rounding(organisation, projection)
    for period in range(organisation.periods):
        rounding.round_period(period, dismissal_weights[period])
    return rounding.moves


class _Rounding:
    """Rounds one period after another, and keeps account of how far the rounded plan has drifted from the fractional one."""

    def __init__(self, organisation: Organisation, projection: Projection) -> None:
        self.organisation = organisation
        self.projection = projection
        self.path = projection.path

        # Hires that are at their upper bound stay there, and any move that is at its lower bound stays there.
        most = organisation.bounds.most
        self.least = organisation.bounds.least.copy()
        self.least[HIRES] = np.where(self.path.moves > most - NO_MOVE, most, self.least)[HIRES]
        self.most = np.where(self.path.moves > self.least + NO_MOVE, most, self.least)

        grades = len(organisation.opening)
        self.moves = np.zeros(self.most.shape)  # [kind, period, grade] in whole people
        self.people_short = np.zeros(grades)  # how many fewer people the rounded plan has than the fractional one
        self.promotions_owed = np.zeros(grades)  # how many fewer it has promoted into each grade

    def round_period(self, period: int, dismissal_weights: Floats) -> None:
        path = self.path
        families = self.organisation.families
        bounds = Bounds(self.least[:, period], self.most[:, period])
        self.people_short *= 1 - ratio(path.exits[period], path.people_at_start[period])
        self._round_dismissals(period, bounds, dismissal_weights)
        self._round_intake(period, bounds)
        self._balance_families(period, bounds)
        if families.parts > 1:
            for in_part in families.in_part:
                self._balance_part(period, bounds, in_part)
        self._keep_joint_limits(period)

    def _round_dismissals(self, period: int, bounds: Bounds, weights: Floats) -> None:
        """Round each part's dismissals, taking no more from a grade than it has."""
        wanted = self.path.moves[DISMISSALS, period]
        rounded = self.moves[DISMISSALS, period]
        present = np.floor(_there_to_dismiss(self.path, period) - self.people_short + 1e-6)
        bounds.most[DISMISSALS] = np.clip(present, bounds.least[DISMISSALS], bounds.most[DISMISSALS])
        for in_part in self.organisation.families.in_part:
            rounded[in_part] = _whole_dismissals(wanted, self.people_short, weights * in_part, bounds)[in_part]
        self.people_short += rounded - wanted

    def _round_intake(self, period: int, bounds: Bounds) -> None:
        """From the top grade down, round hires and promotions together, and then split them."""
        eligible = self.projection.eligible[period].copy()
        for grade in reversed(range(len(eligible))):
            wanted_hires, wanted_promotions, _ = self.path.moves[:, period, grade]
            sources = self.path.sources[period, grade]
            fewest_hires = bounds.least[HIRES, grade]
            most_hires = bounds.most[HIRES, grade]
            most_promotions = min(bounds.most[PROMOTIONS, grade], np.floor(eligible[sources > 0].sum() + 1e-6))

            intake = max(np.floor(wanted_hires + wanted_promotions + self.people_short[grade] + 0.5), 0)
            promotions = np.floor(wanted_promotions + self.promotions_owed[grade] + 0.5)
            promotions = np.clip(promotions, intake - most_hires, intake - fewest_hires)
            promotions = max(min(promotions, most_promotions), bounds.least[PROMOTIONS, grade])
            hires = np.clip(intake - promotions, fewest_hires, most_hires)
            self.moves[HIRES, period, grade] = hires
            self.moves[PROMOTIONS, period, grade] = promotions

            self.people_short[grade] += wanted_hires + wanted_promotions - hires - promotions
            self.promotions_owed[grade] += wanted_promotions - promotions
            self.people_short += (promotions - wanted_promotions) * sources
            eligible = np.maximum(eligible - promotions * sources, 0)

    def _balance_families(self, period: int, bounds: Bounds) -> None:
        """In each family, let the grade that hires most by choice also make up the family's total."""
        hires = self.moves[HIRES, period]
        optional_hires = self.path.moves[HIRES, period] - bounds.least[HIRES]
        for ladder in self.organisation.families.ladders:
            grade = ladder.start + int(np.argmax(optional_hires[ladder]))
            balanced = hires[grade] + np.round(self.people_short[ladder].sum())
            balanced = np.clip(balanced, bounds.least[HIRES, grade], bounds.most[HIRES, grade])
            self.people_short[grade] -= balanced - hires[grade]
            hires[grade] = balanced

    def _balance_part(self, period: int, bounds: Bounds, in_part: Flags) -> None:
        """Change a part's hires, a person at a time, until its grades together are within half a person.

        A department may have a dozen families of a few people, whose rounding would add up to more than its margin.
        """
        hires = self.moves[HIRES, period]
        short = self.people_short
        while abs(short[in_part].sum()) > 0.5:
            step = np.sign(short[in_part].sum())
            may_change = in_part & (bounds.least[HIRES] <= hires + step) & (hires + step <= bounds.most[HIRES])
            if not may_change.any():
                return
            grade = np.argmax(np.where(may_change, step * short, -np.inf))
            hires[grade] += step
            short[grade] -= step

    def _keep_joint_limits(self, period: int) -> None:
        cut = _beyond_the_joint_limits(self.organisation, period, self.moves[:, period], self.path.moves[:, period])
        self.moves[:, period] -= cut
        not_promoted_out = cut[PROMOTIONS] @ self.path.sources[period]
        self.people_short += cut[HIRES] + cut[PROMOTIONS] - not_promoted_out - cut[DISMISSALS]


def _whole_dismissals(wanted: Floats, people_short: Floats, weights: Floats, bounds: Bounds) -> Floats:
    """Round `wanted[grade]` dismissals, from the grade of most weight down, each making up for the rounding before it."""
    rounded = np.zeros(len(wanted))
    left_over = -people_short @ weights
    for grade in np.argsort(-weights, kind="stable"):
        nearest = np.floor(wanted[grade] + ratio(left_over, weights[grade]) + 0.5)
        rounded[grade] = np.clip(nearest, bounds.least[DISMISSALS, grade], bounds.most[DISMISSALS, grade])
        left_over += (wanted[grade] - rounded[grade]) * weights[grade]
    # What a grade of one or two could not give falls on those that dismiss most.
    while True:
        may_take_more = (rounded < bounds.most[DISMISSALS]) & (weights > 0) & (weights < 2 * left_over)
        if not may_take_more.any():
            return rounded
        grade = np.argmax(np.where(may_take_more, wanted / (rounded + 1), -1))
        rounded[grade] += 1
        left_over -= weights[grade]


def _there_to_dismiss(path: Path, period: int) -> Floats:
    """The people in each grade on average, once the period's leavers and movers have gone."""
    promoted_out = path.moves[PROMOTIONS, period] @ path.sources[period]
    return path.people_at_start[period] - path.exits[period] - promoted_out - path.demotions[period].sum(axis=0)


def _beyond_the_joint_limits(organisation: Organisation, period: int, rounded: Floats, wanted: Floats) -> Floats:
    """The moves to take back where rounding has passed a joint limit, as [kind, grade]. Those rounded up furthest go first.

    They are negative where rounding has fallen short of a pinned total.
    """
    kept = rounded.copy()
    for limit in organisation.joint_limits:
        kind = limit.kind
        most = np.ceil(limit.most[period] - 1e-6)
        while np.round(kept[kind] * limit.counted).sum() > most:
            may_fall = (kept[kind] > organisation.bounds.least[kind, period]) & (limit.counted > 0)
            if not may_fall.any():
                break
            kept[kind, np.argmax(np.where(may_fall, kept[kind] - wanted[kind], -np.inf))] -= 1
        may_rise = ~organisation.bounds.fixed[kind, period] & (limit.counted > 0)
        while limit.least is not None and kept[kind] @ limit.counted < limit.least[period]:
            kept[kind, np.argmin(np.where(may_rise, kept[kind] - wanted[kind], np.inf))] += 1
    return rounded - kept
