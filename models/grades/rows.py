"""Constraints as functions of a plan: their mean, their worst case and their certainty equivalent.

The certainty equivalent is C_k[z] = k log E exp(z / k). By the paper's Theorem 1 it is found by passing each cohort's
term backwards through the periods: `term <- k d rho(term / (k d))`, where rho(y) = log(1 - q + q e^y), q is the period's
retention and d the cohort's size. Here that runs over all cohorts and constraints at once, with exact derivatives.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.base import Flags, Floats
from models.grades.cohorts import Cohorts
from models.grades.targets import Family

# A constraint counts as met when it is exceeded by less than this share of its scale.
TOLERANCE = 1e-8
LEAST_RISK, MOST_RISK = 1e-10, 1e6


@dataclass(frozen=True)
class Expansion:
    """Constraints around one plan."""

    values: Floats  # [row]
    slopes: Floats  # [row, cohort, move]
    curvature: Callable[[Floats], Floats | float]  # weights[row] -> their sum's Hessian [cohort, move, move]
    fall: Floats | float = 0  # [row] for a unit rise in log k


@dataclass(frozen=True)
class Linear:
    """Constraints that are linear in the plan."""

    slopes: Floats  # [row, cohort, move]
    offset: Floats  # [row]

    def values(self, moves: Floats) -> Floats:
        return self.slopes.reshape(len(self.offset), moves.size) @ moves.ravel() + self.offset

    def __call__(self, moves: Floats) -> Expansion:
        return Expansion(self.values(moves), self.slopes, lambda _: 0.0)


class Rows:
    """Families of constraints, one row for each period of each, in shares of their scale.

    A cohort appears in few of the rows, so its terms are packed into slots: arrays here are [slot, cohort] or
    [period, slot, cohort].
    """

    def __init__(self, families: list[Family], cohorts: Cohorts) -> None:
        self.families, self.cohorts = families, cohorts
        count, self.horizon = cohorts.cap.shape
        self.count = len(families) * self.horizon
        self.offset = np.array([np.where(f.active, -f.sign * f.goal / f.scale, -1) for f in families]).ravel()
        self.exact: Flags = np.ravel([np.broadcast_to(f.exact, self.horizon) for f in families]).astype(bool)

        def spread(part: Callable[[Family], Floats | float]) -> Floats:
            columns = [np.broadcast_to(part(family), cohorts.cap.shape) for family in families]
            return np.hstack([np.zeros((count, 0)), *columns])

        in_post = spread(lambda f: f.active * f.sign * f.in_post / f.scale)
        taken_out = spread(lambda f: f.active * f.sign * f.taken_out / f.scale)
        used = (in_post != 0) | (taken_out != 0)
        # Slots are sorted from the last period to the first, so each period works on a prefix of them.
        order = np.argsort(np.where(used, -(np.arange(self.count) % self.horizon), 1), axis=1, kind="stable")
        self._row = order[:, : used.sum(axis=1).max()].T.copy()
        packed = (np.arange(count), self._row)
        self._weight = (in_post + taken_out)[packed]
        self._spread = spread(lambda f: f.variation)[packed] ** 2
        period, moved, periods = (
            self._row % self.horizon,
            taken_out[packed] != 0,
            np.arange(self.horizon)[:, None, None],
        )
        self._width = ((periods <= period) & used[packed]).sum(axis=1).max(axis=1)  # [period]
        # A term counts a cohort's size at the period's end, or its move, which comes before that period's attrition.
        self._counted = np.ravel_multi_index((moved, np.arange(count), period), (2, count, self.horizon))
        self._by_size = np.where(moved, 1.0 * (periods == period - 1) - (periods == period), periods == period)
        self._opening = np.where(moved, 0, cohorts.opening)
        self._retention = np.where(periods <= period - moved, cohorts.retention.T[:, None], 1.0)
        self._rising = 1.0 * ((self._retention == 1) | ((self._weight > 0) & (self._retention > 0)))
        self._other = np.abs(self._rising - self._retention)
        self._place = (np.arange(cohorts.cap.size).reshape(count, -1, 1) * self.count + self._row.T[:, None]).ravel()

    def family(self, row: int) -> Family:
        return self.families[row // self.horizon]

    @cached_property
    def mean(self) -> Linear:
        """The rows on average: the limit as k grows."""
        return self._linear(self._weight * self._retention.prod(axis=0))

    @cached_property
    def worst(self) -> Linear:
        """The rows if the worst happens, when everyone costly stays and everyone useful leaves: the limit k = 0."""
        may_stay = (self._retention > 0).all(axis=0)
        must_stay = (self._retention == 1).all(axis=0) & (self._spread == 0)
        return self._linear(self._weight * np.where(self._weight > 0, may_stay, must_stay))

    @cached_property
    def random(self) -> Flags:
        """[row] whether chance can affect the row under some plan."""
        differs = (self.mean.slopes != self.worst.slopes).any(axis=(1, 2))
        return differs | (self.mean.offset != self.worst.offset)

    def values(self, moves: Floats, risk: float) -> Floats:
        """[row] certainty equivalents at a risk level."""
        amounts, reach = self._amounts(moves, risk)
        term = self._adjusted_weight(risk) * amounts
        for period, width in reversed(list(enumerate(self._width))):
            term[:width] = reach[period] * self._relay(term[:width] / reach[period], period)[0]
        return self._total(term) + self.offset

    def expand(self, moves: Floats, risk: float) -> Expansion:
        """Certainty equivalents with their derivatives, taken by the cohorts' sizes and then turned to their moves."""
        weight, (amounts, reach) = self._adjusted_weight(risk), self._amounts(moves, risk)
        term, layers = weight * amounts, []
        for period, width in reversed(list(enumerate(self._width))):
            exponent = term[:width] / reach[period]
            relay, change = self._relay(exponent, period)
            tilted = np.abs(self._rising[period, :width] - (self._other[period, :width] + change) / (1 + change))
            direction = weight[:width] * self._by_size[period, :width] - risk * exponent
            layers.append((period, width, tilted, direction, risk * relay + tilted * direction))
            term[:width] = reach[period] * relay
        layers.reverse()
        carried, slopes = np.ones(term.shape), np.zeros(self._by_size.shape)
        for period, width, tilted, _, slope in layers:
            slopes[period, :width] = carried[:width] * slope
            carried[:width] *= tilted
        by_cohort = slopes.transpose(2, 0, 1).copy()

        def curvature(weights: Floats) -> Floats:
            """Each layer is a perspective function, whose Hessian has rank one and follows the later sizes' slopes.

            So an entry above the diagonal is a factor of the earlier period times the slope of the later one.
            """
            priced, bent, factors = weights[self._row], np.zeros(term.shape), np.zeros(slopes.shape)
            carried, own = np.ones(term.shape), np.zeros(self.cohorts.cap.shape)
            for period, width, tilted, direction, slope in layers:
                bend = priced[:width] * (1 - tilted) / reach[period]
                passed, turned = bent[:width] * slope, bend * direction
                factors[period, :width] = passed + turned
                own[:, period] = (carried[:width] * (passed * slope + turned * tilted * direction)).sum(axis=0)
                bent[:width] = bent[:width] * tilted + bend
                carried[:width] *= tilted
            upper = np.triu(factors.transpose(2, 0, 1).copy() @ by_cohort.transpose(0, 2, 1), 1)
            whole = upper + upper.transpose(0, 2, 1)
            np.einsum("ctt->ct", whole)[:] = own
            return self.cohorts.effect.transpose(0, 2, 1) @ whole @ self.cohorts.effect

        # Scaling k and the weights together scales a term, so its slope in log k is what the weights' slope leaves.
        fall = carried * amounts * self._weight / (1 + np.abs(self._weight) * self._spread / risk) - term
        return Expansion(self._total(term) + self.offset, self._unpacked(by_cohort), curvature, self._total(fall))

    def deviations(self, moves: Floats) -> Floats:
        """[row] standard deviations, from C_k = mean + variance / 2k at large k."""
        large = 100.0
        return np.sqrt(np.maximum(2 * large * (self.values(moves, large) - self.mean.values(moves)), 0))

    def risk(self, moves: Floats, near: float = 0.01) -> float:
        """A plan's risk index (8): the least k at which every certainty equivalent is at most zero.

        Each row is nearly linear in the aversion 1 / k, so a secant on every row finds the first to reach zero quickly.
        """
        if self.worst.values(moves).max() <= TOLERANCE:
            return 0.0
        before, earlier = self.mean.values(moves) - TOLERANCE, 0.0
        if before.max() >= 0:
            return np.inf
        safe, unsafe, aversion = 1 / MOST_RISK, 1 / LEAST_RISK, 1 / near
        for attempt in range(100):
            excess = self.values(moves, 1 / aversion) - TOLERANCE
            safe, unsafe = (aversion, unsafe) if excess.max() <= 0 else (safe, aversion)
            slope = (excess - before) / (aversion - earlier)
            rising = self.random & (slope > 0)
            guess = aversion - (excess[rising] / slope[rising]).max(initial=-np.inf)
            if unsafe < safe * (1 + 1e-6) or (aversion == safe and 0 <= guess - safe < 1e-6 * safe):
                break
            before, earlier, aversion = excess, aversion, guess * (1 - 1e-7)
            if attempt > 12 or not safe < aversion < unsafe:
                aversion = np.sqrt(safe * unsafe)
        return float(1 / safe) if safe > 1 / MOST_RISK else np.inf

    def _adjusted_weight(self, risk: float) -> Floats:
        """Proposition 5, with its sign corrected, for gamma-distributed individual output."""
        varies = self._spread > 0
        if not varies.any():
            return self._weight
        spread = np.where(varies, self._spread, 1)
        return np.where(varies, -risk / spread * np.log1p(np.abs(self._weight) * spread / risk), self._weight)

    def _amounts(self, moves: Floats, risk: float) -> tuple[Floats, Floats]:
        """The people whom each term counts; and [period, cohort] k d, kept off zero, as an empty cohort's term is zero anyway."""
        sizes = self.cohorts.sizes(moves)
        reach = risk * np.where(self.cohorts.present, np.maximum(sizes, 1e-30), 1.0)
        return np.concatenate([sizes, np.maximum(moves, 0)]).take(self._counted), reach.T.copy()

    def _relay(self, exponent: Floats, period: int) -> tuple[Floats, Floats]:
        """The relay function (13), without overflow and exactly at retentions of 0 and 1; and its argument less one."""
        change = self._other[period, : len(exponent)] * np.expm1(-np.abs(exponent))
        return np.log1p(change) + self._rising[period, : len(exponent)] * exponent, change

    def _linear(self, weight: Floats) -> Linear:
        slopes = self._unpacked((weight * self._by_size).transpose(2, 0, 1))
        return Linear(slopes, self._total(weight * self._opening) + self.offset)

    def _total(self, terms: Floats) -> Floats:
        return np.bincount(self._row.ravel(), terms.ravel(), minlength=self.count).astype(float)

    def _unpacked(self, by_size: Floats) -> Floats:
        """[row, cohort, move] from slopes by [cohort, period, slot]. In memory the rows come last, as the search uses them."""
        full = np.zeros((*self.cohorts.cap.shape, self.count))
        full.ravel()[self._place] = (self.cohorts.effect.transpose(0, 2, 1) @ by_size).ravel()
        return full.transpose(2, 0, 1)
