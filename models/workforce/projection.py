"""What a plan leads to on average.

In each period people leave, those who stay gain a period in grade, and then some move and others are hired. So nobody is
promoted in place of leaving, and whoever is promoted brings along the service and age that make them likely to leave.

People are counted in a stock[grade, profile, time in grade]. `Careers` explains profiles.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.arrays import ratio
from models.base import Flags, Floats
from models.workforce.effects import EffectRecorder, Effects
from models.workforce.families import Families
from models.workforce.moves import DISMISSALS, HIRES, MOVES, PROMOTIONS
from models.workforce.organisation import Organisation
from models.workforce.targets import Target


@dataclass(frozen=True)
class Path:
    """A plan and what it is expected to lead to, grade by grade. Arrays are [period, grade] unless they say otherwise."""

    families: Families
    opening: Floats  # [grade] people today
    moves: Floats  # [kind, period, grade] as far as there are people to move
    sources: Floats  # [period, grade entered, grade left] shares of the promotions
    demotions: Floats  # [period, grade entered, grade left] with the moves to other families or parts
    transfers: Floats  # [in and out, period, grade] for a department
    exits: Floats
    notices: Floats  # those of the exits that are certain
    leavers_chance: Floats  # the mean chance of leaving among the others who leave
    totals: Floats  # [period, measure, grade] at the period's end
    leavers_value: Floats  # [period, measure, grade] what each leaver would have added
    leaver_variance: Floats  # [period, measure] of the total, from which of a grade's people leave
    output_variance: Floats  # [period, measure] of the total, from the ups and downs in each person's output

    @property
    def people(self) -> Floats:
        """The people at each period's end."""
        return self.totals[:, 0]

    @cached_property
    def family_moves(self) -> Floats:
        """The moves from and to other families, as [in and out, period, grade]."""
        across = self.demotions * self.families.is_across
        return np.array([across.sum(axis=2), across.sum(axis=1)])

    @property
    def people_at_start(self) -> Floats:
        """The people at each period's start."""
        return np.vstack([self.opening, self.people[:-1]])

    def pass_shares(self, period: int, trains_for: Flags) -> Floats:
        """Of those who stay on each course, the share who pass in a period, as [grade entered, grade left]."""
        passes = self.moves[PROMOTIONS, period, :, None] * self.sources[period] * trains_for
        return ratio(passes, self.people_at_start[period] - self.exits[period])

    def _carried_forward(self, beyond_typical: Floats) -> Floats:
        """What is left in each period of all the known moves' `beyond_typical[period, measure, grade]` so far.

        A starter who is paid 30,000 more than the typical one raises the payroll by that much, and by less and less as the
        grade's people are replaced.
        """
        arrivals = self.moves[HIRES] + self.moves[PROMOTIONS] + self.demotions.sum(axis=2) + self.transfers[0]
        share_staying = np.clip(ratio(self.people - arrivals, self.people_at_start - self.notices), 0, 1)
        carried = beyond_typical.copy()
        for period in range(1, len(carried)):
            carried[period] += carried[period - 1] * share_staying[period]
        return carried * (self.people[:, None] > 1e-6)

    def with_known_people(self, beyond_typical: Floats) -> "Path":
        """This path with signed starters and known leavers counted at their own figures, rather than typical ones."""
        return replace(self, totals=np.maximum(self.totals + self._carried_forward(beyond_typical), 0))

    def expected(self, target: Target) -> Floats:
        """A target's expected count, as [period]."""
        if target.multi_period:
            return target.multi_period.counted(self.totals, self.moves)
        return np.einsum("mg,pmg->p", target.weights, self.totals)

    def excess(self, target: Target) -> Floats:
        """By how much a target is missed on average, as [period]. It is negative where the target is met."""
        return target.sign * (self.expected(target) - target.goals)


@dataclass(frozen=True)
class Projection:
    """A path, with the details of its promotions and, if they were asked for, the effects of changing its moves."""

    path: Path
    promoted: Floats  # [period, grade, time in grade at the period's start] the share promoted out
    eligible: Floats  # [period, grade] the most who could be promoted out
    effects: Effects | None


@dataclass(frozen=True)
class PeriodState:
    """How things stand in a period once its leavers have gone. Arrays are [grade]."""

    period: int
    exits: Floats
    staying: Floats
    eligible: Floats  # the most who could be promoted out
    sources: Floats  # [grade entered, grade left] where the next promotion would come from


Rule = Callable[[PeriodState], Floats]  # gives a period's moves as [kind, grade]


def project(organisation: Organisation, wanted: Floats | Rule, *, with_effects: bool = False) -> Projection:
    """Project the moves `wanted[kind, period, grade]`, or those of a rule that decides them one period at a time."""
    recorder = EffectRecorder(organisation) if with_effects else None
    projector = _Projector(organisation, recorder)
    for period in range(organisation.periods):
        if recorder:
            recorder.start_period(period)
        projector.remove_leavers(period)
        projector.promote(period, wanted)
        projector.make_unplanned_moves(period)
        projector.dismiss(period)
        projector.close_period(period)
    path = projector.path
    if organisation.beyond_typical is not None:
        path = path.with_known_people(organisation.beyond_typical)
    return Projection(path, projector.promoted, projector.eligible, recorder.effects() if recorder else None)


class _Projector:
    """Carries the stock of people through the steps of each period, and fills in a path as it goes."""

    def __init__(self, organisation: Organisation, recorder: EffectRecorder | None) -> None:
        self.organisation = organisation
        self.recorder = recorder
        self.careers = organisation.known_careers
        periods, grades, profiles = self.careers.leaving.shape
        measures, _, times = organisation.values.shape
        self.values_a_period_on = organisation.values[..., np.minimum(np.arange(times) + 1, times - 1)]
        self.has_no_notice = np.arange(profiles) >= self.careers.notice_profiles
        self.stock = self.careers.stock.copy()
        self.arrivals = np.zeros((grades, profiles))  # those who enter each grade at the end of the current period
        self.promoted = np.zeros((periods, grades, times))
        self.eligible = np.zeros((periods, grades))
        self.path = Path(
            families=organisation.families,
            opening=organisation.opening,
            moves=np.zeros((len(MOVES), periods, grades)),
            sources=np.zeros((periods, grades, grades)),
            demotions=np.zeros((periods, grades, grades)),
            transfers=np.zeros((2, periods, grades)),
            exits=np.zeros((periods, grades)),
            notices=np.zeros((periods, grades)),
            leavers_chance=np.zeros((periods, grades)),
            totals=np.zeros((periods, measures, grades)),
            leavers_value=np.zeros((periods, measures, grades)),
            leaver_variance=np.zeros((periods, measures)),
            output_variance=np.zeros((periods, measures)),
        )

    def remove_leavers(self, period: int) -> None:
        """Take out the expected leavers, and record what the simulation needs to know of those who have given no notice.

        Someone who leaves with the chance p adds p * (1 - p) to the variance of the exits. A leaver's value is the mean of
        people's values with those weights, and `leaver_variance` is the weighted sum of the squared distances from it.
        """
        path = self.path
        leaving = self.careers.leaving[period]
        chances = leaving * self.has_no_notice
        # The sums over people of p and of p^2, each as [grade, time in grade].
        sum_of_chances, sum_of_squares = (np.stack([chances, chances**2], axis=1) @ self.stock).swapaxes(0, 1)
        uncertain_exits = sum_of_chances.sum(axis=1)
        variance = sum_of_chances - sum_of_squares
        weights = variance + 1e-12 * (np.arange(variance.shape[1]) == 0)  # an empty grade takes a newcomer's value
        mean_value = (self.values_a_period_on * weights).sum(axis=2) / weights.sum(axis=1)
        distances = self.values_a_period_on - mean_value[..., None]

        path.notices[period] = ((leaving - chances) * self.stock.sum(axis=2)).sum(axis=1)
        path.exits[period] = uncertain_exits + path.notices[period]
        path.leavers_chance[period] = ratio(sum_of_squares.sum(axis=1), uncertain_exits)
        path.leavers_value[period] = mean_value
        path.leaver_variance[period] = (distances**2 * variance).sum(axis=(1, 2))
        self.stock *= 1 - leaving[..., None]

    def promote(self, period: int, wanted: Floats | Rule) -> None:
        """Take the period's moves from `wanted`, and make its promotions from the top grade down."""
        organisation = self.organisation
        is_lowest = organisation.families.is_lowest
        # A long career makes a promotion less likely, but not a pass.
        lateness = np.where(organisation.is_course[:, None], 1, self.careers.lateness[period])  # [grade, profile]
        staying = self.stock.sum(axis=1)
        candidates = np.einsum("gk,gkt->gt", lateness, self.stock)  # [grade, time in grade]
        allowed = organisation.values[-1].copy()  # the share of those that may still be promoted
        self.eligible[period] = (allowed * candidates).sum(axis=1)

        if callable(wanted):
            likelihood = np.einsum("gft,ft->gf", organisation.readiness, candidates * (allowed > 0))
            sources = ratio(likelihood, likelihood.sum(axis=1, keepdims=True))
            state = PeriodState(period, self.path.exits[period], staying.sum(axis=1), self.eligible[period], sources)
            self.path.moves[:, period] = wanted(state)
        else:
            self.path.moves[:, period] = wanted[:, period]
        self.path.moves[PROMOTIONS, period, is_lowest] = 0

        self.arrivals = np.zeros(self.arrivals.shape)
        for grade in np.flatnonzero(~is_lowest)[::-1].tolist():
            self._promote_into(grade, period, lateness, candidates, allowed)
        promoted = organisation.values[-1] - allowed
        self.promoted[period] = ratio(promoted * candidates, staying)
        self.stock *= 1 - lateness[..., None] * promoted[:, None]

    def _promote_into(self, grade: int, period: int, lateness: Floats, candidates: Floats, allowed: Floats) -> None:
        """Fill one grade's promotions from the grades below it, as far as they can. This uses up `allowed` in place."""
        path = self.path
        families = self.organisation.families
        below = slice(families.ladders[families.of_grade[grade]].start, grade)
        readiness = self.organisation.readiness[grade, below]
        wanted = path.moves[PROMOTIONS, period, grade]
        shares, next_person = _promotion_shares(wanted, readiness, candidates[below], allowed[below])
        allowed[below] -= shares
        self.arrivals[grade] = (lateness[below] * np.einsum("gkt,gt->gk", self.stock[below], shares)).sum(axis=0)
        promotions = self.arrivals[grade].sum()
        path.moves[PROMOTIONS, period, grade] = promotions

        # With nobody promoted, the next person who would be stands for the pattern.
        pattern = ratio(shares, promotions) if promotions > 1e-6 else next_person
        path.sources[period, grade, below] = (pattern * candidates[below]).sum(axis=1)
        if self.recorder:
            taken = {
                source: self.stock[source] * np.outer(lateness[source], pattern[source - below.start])
                for source in np.flatnonzero(path.sources[period, grade]).tolist()
            }
            self.recorder.promote(grade, taken)

    def make_unplanned_moves(self, period: int) -> None:
        """Move people down, to another family or to another department, at the recorded rates."""
        demotion_rates = self.organisation.usual.demotion_rates
        by_profile = self.stock.sum(axis=2)
        self.path.demotions[period] = demotion_rates * by_profile.sum(axis=1)
        self.arrivals += demotion_rates @ by_profile
        self.stock *= (1 - demotion_rates.sum(axis=0))[:, None, None]

        transfer_rates = self.organisation.usual.transfer_rates
        if transfer_rates is not None:  # those who transfer keep their time in grade
            self.path.demotions[period] += transfer_rates * self.stock.sum(axis=(1, 2))
            self.stock += np.tensordot(transfer_rates - np.diag(transfer_rates.sum(axis=0)), self.stock, 1)

    def dismiss(self, period: int) -> None:
        """Dismiss typical people of each grade, but nobody whose day of leaving is known."""
        moves = self.path.moves
        without_notice = self.stock[:, self.careers.notice_profiles :]  # a view of the stock
        present = without_notice.sum(axis=(1, 2))
        moves[DISMISSALS, period] = np.minimum(moves[DISMISSALS, period], present)
        if self.recorder:
            typical = self.stock * self.has_no_notice[:, None] / np.maximum(present, 1e-9)[:, None, None]
            for grade in range(len(present)):
                self.recorder.hire(grade)
                self.recorder.dismiss(grade, typical[grade])
        without_notice *= 1 - ratio(moves[DISMISSALS, period], present)[:, None, None]

    def close_period(self, period: int) -> None:
        """Give everyone another period in grade, add the hires and other arrivals, and record the totals."""
        stock = self.stock
        stock[..., -2] += stock[..., -1]  # the last time in grade is open-ended
        stock[..., 1:] = stock[..., :-1]
        self.arrivals[:, self.careers.profile_of_hires(period)] += self.path.moves[HIRES, period]
        stock[..., 0] = self.arrivals

        values = self.organisation.values
        cohorts = stock.sum(axis=1)
        self.path.totals[period] = (values * cohorts).sum(axis=2)
        sum_of_squares = (values**2 * cohorts).sum(axis=2)
        self.path.output_variance[period] = (self.organisation.variation**2 * sum_of_squares).sum(axis=1)


def _promotion_shares(count: float, readiness: Floats, people: Floats, allowed: Floats) -> tuple[Floats, Floats]:
    """The share of each cohort to promote for `count` promotions, and the shares that make up a first promotion.

    Arrays are [grade, time in grade]. A cohort's share is min(multiple * readiness, allowed), with the one multiple that gives
    `count` people in all, or as many as there can be.
    """
    readiness = readiness * (allowed > 1e-12) * (people > 0)
    is_ready = readiness > 0
    breakpoints = np.sort(allowed[is_ready] / readiness[is_ready])  # the multiples at which cohorts reach their limit
    counts = np.minimum(np.outer(breakpoints, readiness[is_ready]), allowed[is_ready]) @ people[is_ready]
    multiple = np.interp(count, np.append(0, counts), np.append(0, breakpoints))
    shares = np.minimum(multiple * readiness, allowed) * is_ready
    return shares, ratio(readiness, (readiness * people).sum())
