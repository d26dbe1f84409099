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

    A cohort appears in few of the rows, so its terms are packed into slots: most arrays here are [cohort, slot].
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
        # Slots are sorted by how many periods of attrition they pass through, so each period works on a prefix.
        depth = np.arange(self.count) % self.horizon + (taken_out == 0)
        self._row = np.argsort(np.where(used, -depth, 1), axis=1, kind="stable")[:, : used.sum(axis=1).max()]
        self._cohort = np.arange(count)[:, None]
        packed = (self._cohort, self._row)
        self._weight = (in_post + taken_out)[packed]
        self._spread = spread(lambda f: f.variation)[packed] ** 2
        period, moved = self._row % self.horizon, taken_out[packed] != 0
        # A term counts a cohort's size at the period's end, or its move, which comes before that period's attrition.
        slopes = np.where(moved[..., None], np.eye(self.horizon)[period], cohorts.effect[self._cohort, period])
        self._unit_slopes = slopes.transpose(0, 2, 1).copy()  # [cohort, move, slot]
        self._unit_offset = np.where(moved, 0, cohorts.opening[:, None])
        exposed = (np.arange(self.horizon)[:, None, None] <= period - moved) & used[packed]
        self._width = exposed.sum(axis=2).max(axis=1)  # [period]
        self._retention = np.where(exposed, cohorts.retention.T[:, :, None], 1.0)  # [period, cohort, slot]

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
        term = self._adjusted_weight(risk) * self._amounts(moves)
        reach = self._reach(moves, risk)
        for period, width in reversed(list(enumerate(self._width))):
            exponent = term[:, :width] / reach[period]
            term[:, :width] = reach[period] * _relay(exponent, self._retention[period, :, :width])[0]
        return self._total(term) + self.offset

    def expand(self, moves: Floats, risk: float) -> Expansion:
        """Certainty equivalents with their first and second derivatives."""
        weight = self._adjusted_weight(risk)
        term, slopes = weight * self._amounts(moves), weight[:, None] * self._unit_slopes
        reach = self._reach(moves, risk)
        layers = []
        for period, width in reversed(list(enumerate(self._width))):
            exponent = term[:, :width] / reach[period]
            relay, tilted = _relay(exponent, self._retention[period, :, :width])
            size_slopes = risk * self.cohorts.effect[:, period, :, None]
            direction = slopes[..., :width] - exponent[:, None] * size_slopes
            layers.append((width, tilted, tilted * (1 - tilted) / reach[period], direction))
            term[:, :width] = reach[period] * relay
            slopes[..., :width] = tilted[:, None] * direction + relay[:, None] * size_slopes

        def curvature(weights: Floats) -> Floats:
            """Each layer is a perspective function, whose Hessian has rank one."""
            carried, total = weights[self._row], np.zeros(self.cohorts.effect.shape)
            for width, tilted, bend, direction in reversed(layers):
                total += (direction * (carried[:, :width] * bend)[:, None]) @ direction.transpose(0, 2, 1)
                carried[:, :width] *= tilted
            return total

        return Expansion(self._total(term) + self.offset, self._unpacked(slopes), curvature)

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

    def _amounts(self, moves: Floats) -> Floats:
        return np.maximum((moves[:, None] @ self._unit_slopes)[:, 0] + self._unit_offset, 0)

    def _reach(self, moves: Floats, risk: float) -> Floats:
        """[period, cohort, 1] k d, kept off zero: an empty cohort's term is zero whatever divides it."""
        sizes = np.where(self.cohorts.present, np.maximum(self.cohorts.sizes(moves), 1e-30), 1.0)
        return risk * sizes.T[..., None]

    def _linear(self, weight: Floats) -> Linear:
        slopes = self._unpacked(weight[:, None] * self._unit_slopes)
        return Linear(slopes, self._total(weight * self._unit_offset) + self.offset)

    def _total(self, terms: Floats) -> Floats:
        return np.bincount(self._row.ravel(), terms.ravel(), minlength=self.count).astype(float)

    def _unpacked(self, slopes: Floats) -> Floats:
        full = np.zeros((self.count, *self.cohorts.cap.shape))
        full[self._row, self._cohort] = slopes.transpose(0, 2, 1)
        return full


def _relay(exponent: Floats, retention: Floats) -> tuple[Floats, Floats]:
    """The relay function (13) and its derivative, without overflow and exactly at retentions of 0 and 1."""
    rising = (retention == 1) | ((exponent > 0) & (retention > 0))
    other = np.abs(rising - retention)
    change = other * np.expm1(-np.abs(exponent))
    return np.log1p(change) + rising * exponent, np.abs(rising - (other + change) / (1 + change))
