"""Constraints as functions of a plan: their mean, their worst case and their certainty equivalent.

The certainty equivalent of a random amount z at the risk level k is C_k[z] = k log E exp(z / k). By the paper's Theorem 1
it is found by passing each cohort's term backwards through the periods:

    term <- k d rho(term / (k d)),    where rho(y) = log(1 - q + q e^y)

Here rho is the paper's relay function, q is the period's retention and d is the cohort's size. The recursion runs over all
cohorts and constraints at once, with exact derivatives.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from models.base import Flags, Floats
from models.grades.cohorts import Cohorts
from models.grades.targets import Constraint

# A constraint counts as met when it is exceeded by less than this share of its scale.
TOLERANCE = 1e-8
LEAST_RISK = 1e-10
MOST_RISK = 1e6


@dataclass(frozen=True)
class Expansion:
    """The rows and their derivatives at one plan."""

    values: Floats  # The value of each row, as [row].
    slopes: Floats  # The derivatives by the moves, as [row, cohort, move].
    # Maps a weight for each row to the Hessian of the weighted sum, as [cohort, move, move].
    curvature: Callable[[Floats], Floats | float]
    fall: Floats | float = 0  # The fall in each value for a unit rise in log k, as [row].


@dataclass(frozen=True)
class Linear:
    """Rows that are linear in the plan: `slopes . moves + offset`."""

    slopes: Floats  # [row, cohort, move]
    offset: Floats  # [row]

    def values(self, moves: Floats) -> Floats:
        return self.slopes.reshape(len(self.offset), moves.size) @ moves.ravel() + self.offset

    def expand(self, moves: Floats) -> Expansion:
        return Expansion(self.values(moves), self.slopes, curvature=lambda _: 0.0)


class Layer(NamedTuple):
    """The derivatives of one period's step, `term <- k d rho(y)` with y = term / (k d). Arrays are [slot, cohort]."""

    period: int
    width: int  # The number of slots that the step works on.
    tilted_retention: Floats  # rho'(y), which is the derivative of the new term by the old one.
    direction: Floats  # k d times the derivative of y by d.
    slope: Floats  # The derivative of the new term by d.


class Rows:
    """Constraints as rows, one for each period of each, in shares of their scale. A row is met when it is at most zero.

    A row is an offset plus one term for each cohort that it counts. A cohort appears in few of the rows, so its terms are
    packed into slots, and the private arrays are [slot, cohort] or [period, slot, cohort].
    """

    def __init__(self, constraints: list[Constraint], cohorts: Cohorts) -> None:
        self.constraints = constraints
        self.cohorts = cohorts
        self.horizon = cohorts.cap.shape[1]
        self.count = len(constraints) * self.horizon
        # In a period in which a constraint is not active, its row is the constant -1, which is always met.
        self.offset = np.array([np.where(c.active, -c.sign * c.goal / c.scale, -1) for c in constraints]).ravel()
        equations = [np.broadcast_to(c.is_equation, self.horizon) for c in constraints]
        self.is_equation: Flags = np.ravel(equations).astype(bool)
        self._pack_terms()

    def _pack_terms(self) -> None:
        """Give each cohort's terms their slots, and tabulate everything about them that does not depend on the plan."""
        cohorts = self.cohorts
        cohort_count = len(cohorts.grade)
        every_cohort = np.arange(cohort_count)
        in_post = self._by_cohort_and_row([c.active * c.sign * c.in_post / c.scale for c in self.constraints])
        taken_out = self._by_cohort_and_row([c.active * c.sign * c.taken_out / c.scale for c in self.constraints])
        variation = self._by_cohort_and_row([c.variation for c in self.constraints])
        has_term = (in_post != 0) | (taken_out != 0)

        # Slots are sorted from the last period to the first, so each period works on a prefix of them.
        row_period = np.arange(self.count) % self.horizon
        order = np.argsort(np.where(has_term, -row_period, 1), axis=1, kind="stable")
        self._row = order[:, : has_term.sum(axis=1).max()].T.copy()
        slots = (every_cohort, self._row)
        self._weight = (in_post + taken_out)[slots]
        self._variation_squared = variation[slots] ** 2
        term_period = self._row % self.horizon
        periods = np.arange(self.horizon)[:, None, None]
        # The length of that prefix, as [period].
        self._width = ((periods <= term_period) & has_term[slots]).sum(axis=1).max(axis=1)

        # A term counts a cohort's size at the period's end, or its move, which comes before that period's attrition.
        counts_move = taken_out[slots] != 0
        # Where a term's count is, in the sizes and the moves stacked one on the other.
        self._count_index = np.ravel_multi_index(
            (counts_move, every_cohort, term_period), (2, cohort_count, self.horizon)
        )
        # The derivative of a term's count by the size in each period. A move is the size before it less the size after it.
        at_end = periods == term_period
        at_start = periods == term_period - 1
        self._count_by_size = np.where(counts_move, at_start.astype(float) - at_end, at_end)
        self._opening_count = np.where(counts_move, 0, cohorts.opening)
        last_period_of_attrition = np.where(counts_move, term_period - 1, term_period)
        self._retention = np.where(periods <= last_period_of_attrition, cohorts.retention.T[:, None], 1.0)

        # Whether a person stays in the worst case that can happen (1 or 0), and the chance of the other outcome.
        self._stays_at_worst = ((self._retention == 1) | ((self._weight > 0) & (self._retention > 0))).astype(float)
        self._chance_of_better = np.abs(self._stays_at_worst - self._retention)

        # Where each [cohort, move, slot] belongs in a flattened array of [cohort, move, row].
        move_index = np.arange(cohorts.cap.size).reshape(cohort_count, -1, 1)
        self._slope_index = (move_index * self.count + self._row.T[:, None]).ravel()

    def _by_cohort_and_row(self, by_constraint: list[Floats | float]) -> Floats:
        """Lay the constraints' [cohort, period] arrays side by side, as [cohort, row]. There may be no constraints."""
        shape = self.cohorts.cap.shape
        no_rows = np.zeros((shape[0], 0))
        return np.hstack([no_rows, *(np.broadcast_to(values, shape) for values in by_constraint)])

    def constraint_of(self, row: int) -> Constraint:
        return self.constraints[row // self.horizon]

    @cached_property
    def mean(self) -> Linear:
        """The rows on average, which is their limit as k grows."""
        return self._linear(self._weight * self._retention.prod(axis=0))

    @cached_property
    def worst(self) -> Linear:
        """The rows when everyone costly stays and everyone useful leaves, which is their limit at k = 0."""
        may_stay = (self._retention > 0).all(axis=0)
        surely_delivers = (self._retention == 1).all(axis=0) & (self._variation_squared == 0)
        is_counted = np.where(self._weight > 0, may_stay, surely_delivers)
        return self._linear(self._weight * is_counted)

    @cached_property
    def is_random(self) -> Flags:
        """Whether chance can affect the row under some plan, as [row]."""
        slopes_differ = (self.mean.slopes != self.worst.slopes).any(axis=(1, 2))
        return slopes_differ | (self.mean.offset != self.worst.offset)

    def hold_on_average(self, moves: Floats) -> bool:
        """Whether a plan meets every row in expectation, with equality where the row is an equation."""
        values = self.mean.values(moves)
        violations = np.where(self.is_equation, np.abs(values), values)
        return bool((violations <= TOLERANCE).all())

    def values(self, moves: Floats, risk: float) -> Floats:
        """The certainty equivalents at a risk level, as [row]."""
        counts, risk_times_size = self._counts_and_scaled_sizes(moves, risk)
        term = self._risk_adjusted_weight(risk) * counts
        for period, width in reversed(list(enumerate(self._width))):
            relay, _ = self._relay(term[:width] / risk_times_size[period], period)
            term[:width] = risk_times_size[period] * relay
        return self._sum_by_row(term) + self.offset

    def expand(self, moves: Floats, risk: float) -> Expansion:
        """The certainty equivalents with their derivatives, which are taken by the sizes and then turned to the moves."""
        weight = self._risk_adjusted_weight(risk)
        counts, risk_times_size = self._counts_and_scaled_sizes(moves, risk)

        # Backwards through the periods: the recursion itself, keeping each step's derivatives.
        term = weight * counts
        layers = []
        for period, width in reversed(list(enumerate(self._width))):
            exponent = term[:width] / risk_times_size[period]
            relay, log1p_argument = self._relay(exponent, period)
            tilted_better = (self._chance_of_better[period, :width] + log1p_argument) / (1 + log1p_argument)
            tilted_retention = np.abs(self._stays_at_worst[period, :width] - tilted_better)
            direction = weight[:width] * self._count_by_size[period, :width] - risk * exponent
            slope = risk * relay + tilted_retention * direction
            layers.append(Layer(period, width, tilted_retention, direction, slope))
            term[:width] = risk_times_size[period] * relay
        layers.reverse()

        # Forwards: by the chain rule, a period's slope is multiplied by the tilted retention of every earlier period.
        tilted_survival = np.ones(term.shape)
        slopes = np.zeros(self._count_by_size.shape)
        for layer in layers:
            slopes[layer.period, : layer.width] = tilted_survival[: layer.width] * layer.slope
            tilted_survival[: layer.width] *= layer.tilted_retention
        slopes_by_size = slopes.transpose(2, 0, 1).copy()

        # Scaling k and the weights together scales a term, so its slope in log k is what the weights' slope leaves.
        damping = 1 + np.abs(self._weight) * self._variation_squared / risk
        fall = tilted_survival * counts * self._weight / damping - term
        return Expansion(
            values=self._sum_by_row(term) + self.offset,
            slopes=self._slopes_by_move(slopes_by_size),
            curvature=partial(self._curvature, layers, risk_times_size, slopes_by_size),
            fall=self._sum_by_row(fall),
        )

    def _curvature(
        self, layers: list[Layer], risk_times_size: Floats, slopes_by_size: Floats, prices: Floats
    ) -> Floats:
        """The Hessian of `prices . rows` by the moves, as [cohort, move, move].

        Each layer is a perspective function, whose Hessian has rank one and follows the slopes of the later sizes. So by
        the sizes, an entry above the diagonal is a factor of the earlier period times the slope of the later one.
        """
        price = prices[self._row]
        earlier_bend = np.zeros(self._row.shape)
        tilted_survival = np.ones(self._row.shape)
        factors = np.zeros(self._count_by_size.shape)
        diagonal = np.zeros(self.cohorts.cap.shape)
        for period, width, tilted_retention, direction, slope in layers:
            # The second derivative of a step by the old term is rho' (1 - rho') / (k d). The bend leaves out the first rho'.
            bend = price[:width] * (1 - tilted_retention) / risk_times_size[period]
            from_earlier_layers = earlier_bend[:width] * slope
            from_this_layer = bend * direction
            factors[period, :width] = from_earlier_layers + from_this_layer
            second_derivative = from_earlier_layers * slope + from_this_layer * tilted_retention * direction
            diagonal[:, period] = (tilted_survival[:width] * second_derivative).sum(axis=0)
            earlier_bend[:width] = earlier_bend[:width] * tilted_retention + bend
            tilted_survival[:width] *= tilted_retention

        above_diagonal = np.triu(factors.transpose(2, 0, 1).copy() @ slopes_by_size.transpose(0, 2, 1), 1)
        by_size = above_diagonal + above_diagonal.transpose(0, 2, 1)
        np.einsum("ctt->ct", by_size)[:] = diagonal
        size_per_move = self.cohorts.size_per_move
        return size_per_move.transpose(0, 2, 1) @ by_size @ size_per_move

    def standard_deviations(self, moves: Floats) -> Floats:
        """Each row's standard deviation, from C_k = mean + variance / 2k at a large k, as [row]."""
        large_risk = 100.0
        variances = 2 * large_risk * (self.values(moves, large_risk) - self.mean.values(moves))
        return np.sqrt(np.maximum(variances, 0))

    def risk_index(self, moves: Floats, near: float = 0.01) -> float:
        """A plan's risk index (8): the least k at which every certainty equivalent is at most zero. `near` is a guess.

        Each row is nearly linear in the aversion 1 / k, so a secant on every row finds the first to reach zero quickly.
        """
        if self.worst.values(moves).max() <= TOLERANCE:
            return 0.0
        previous_aversion = 0.0
        previous_excess = self.mean.values(moves) - TOLERANCE
        if previous_excess.max() >= 0:
            return np.inf

        # Every row is met at the aversion `safe`, and some row is missed at `unsafe`.
        safe = 1 / MOST_RISK
        unsafe = 1 / LEAST_RISK
        aversion = 1 / near
        for attempt in range(100):
            excess = self.values(moves, 1 / aversion) - TOLERANCE
            if excess.max() <= 0:
                safe = aversion
            else:
                unsafe = aversion
            slope = (excess - previous_excess) / (aversion - previous_aversion)
            rising = self.is_random & (slope > 0)
            guess = aversion - (excess[rising] / slope[rising]).max(initial=-np.inf)
            bracket_is_closed = unsafe < safe * (1 + 1e-6)
            if bracket_is_closed or (aversion == safe and 0 <= guess - safe < 1e-6 * safe):
                break
            previous_excess = excess
            previous_aversion = aversion
            aversion = guess * (1 - 1e-7)
            if attempt > 12 or not safe < aversion < unsafe:
                aversion = np.sqrt(safe * unsafe)
        return float(1 / safe) if safe > 1 / MOST_RISK else np.inf

    def _risk_adjusted_weight(self, risk: float) -> Floats:
        """Each term's weight w, adjusted for individual output that is gamma-distributed, as [slot, cohort].

        This is Proposition 5 with its sign corrected: -(k / v) log(1 + |w| v / k), where v is the squared coefficient of
        variation.
        """
        varies = self._variation_squared > 0
        if not varies.any():
            return self._weight
        variation_squared = np.where(varies, self._variation_squared, 1)
        adjusted = -risk / variation_squared * np.log1p(np.abs(self._weight) * variation_squared / risk)
        return np.where(varies, adjusted, self._weight)

    def _counts_and_scaled_sizes(self, moves: Floats, risk: float) -> tuple[Floats, Floats]:
        """The people whom each term counts, as [slot, cohort], and k d, as [period, cohort].

        The sizes are kept off zero, which is harmless because an empty cohort's term is zero anyway.
        """
        sizes = self.cohorts.sizes(moves)
        counts = np.concatenate([sizes, np.maximum(moves, 0)]).take(self._count_index)
        risk_times_size = risk * np.where(self.cohorts.present, np.maximum(sizes, 1e-30), 1.0)
        return counts, risk_times_size.T.copy()

    def _relay(self, exponent: Floats, period: int) -> tuple[Floats, Floats]:
        """The relay function (13) at y = `exponent`, and the argument x in the form that is used to compute it:

            rho(y) = log(1 + x) + s y,    where x = p (e^-|y| - 1)

        Here s is 1 if the worst outcome is that a person stays and 0 otherwise, and p is the chance of the other outcome.
        This form cannot overflow, and it is exact at retentions of 0 and 1.
        """
        width = len(exponent)
        log1p_argument = self._chance_of_better[period, :width] * np.expm1(-np.abs(exponent))
        return np.log1p(log1p_argument) + self._stays_at_worst[period, :width] * exponent, log1p_argument

    def _linear(self, weight: Floats) -> Linear:
        """The rows when each term is simply its count times `weight[slot, cohort]`."""
        slopes = self._slopes_by_move((weight * self._count_by_size).transpose(2, 0, 1))
        return Linear(slopes, self._sum_by_row(weight * self._opening_count) + self.offset)

    def _sum_by_row(self, terms: Floats) -> Floats:
        return np.bincount(self._row.ravel(), terms.ravel(), minlength=self.count).astype(float)

    def _slopes_by_move(self, slopes_by_size: Floats) -> Floats:
        """Turn derivatives by the sizes, as [cohort, period, slot], into derivatives by the moves, as [row, cohort, move].

        In memory the rows come last, which is the order in which the search uses them.
        """
        slopes = np.zeros((*self.cohorts.cap.shape, self.count))
        slopes.ravel()[self._slope_index] = (self.cohorts.size_per_move.transpose(0, 2, 1) @ slopes_by_size).ravel()
        return slopes.transpose(2, 0, 1)
