"""A plan's counts as linear functions of its moves.

They are exact at one projection, and elsewhere hold as far as the pattern of who is promoted stays the same.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from models.arrays import ratio
from models.base import Flags, Floats, Ints
from models.workforce.moves import PROMOTIONS
from models.workforce.organisation import Organisation
from models.workforce.projection import Projection
from models.workforce.targets import Target


@dataclass(frozen=True)
class Linear:
    """A vector of linear functions of the moves, `slopes @ moves + offset`, with moves[kind, period, grade] flattened.

    Where the rows are by period and grade, row number `period * grades + grade` is that period's and grade's.
    """

    slopes: sparse.csr_array  # [row, move]
    offset: Floats  # [row]

    def at(self, moves: Floats) -> Floats:
        return self.slopes @ moves.ravel() + self.offset

    def __add__(self, other: "Linear | Floats") -> "Linear":
        if isinstance(other, Linear):
            return Linear(self.slopes + other.slopes, self.offset + other.offset)
        return Linear(self.slopes, self.offset + np.ravel(other))

    def __sub__(self, other: "Linear | Floats") -> "Linear":
        if isinstance(other, Linear):
            return Linear(self.slopes - other.slopes, self.offset - other.offset)
        return Linear(self.slopes, self.offset - np.ravel(other))

    def __mul__(self, factors: Floats | float) -> "Linear":
        """Multiply each row by its own factor, or all of them by one."""
        by_row = np.broadcast_to(np.ravel(factors), self.offset.shape)
        slopes = self.slopes
        scaled = slopes.data * np.repeat(by_row, np.diff(slopes.indptr))
        return Linear(sparse.csr_array((scaled, slopes.indices, slopes.indptr), slopes.shape), self.offset * by_row)

    def __getitem__(self, rows: Ints | Flags) -> "Linear":
        return Linear(self.slopes[rows], self.offset[rows])

    def combined(self, matrix: sparse.csr_array) -> "Linear":
        """The sums of rows `matrix @ self`."""
        return Linear(matrix @ self.slopes, matrix @ self.offset)


class Counts:
    """Writes counts of people, pay and output as `Linear` functions of the moves, around one projection.

    Rows are by period and grade unless a method says otherwise.
    """

    def __init__(self, organisation: Organisation, projection: Projection) -> None:
        assert projection.effects is not None
        self.organisation = organisation
        self.projection = projection
        self.effects = projection.effects
        self.path = projection.path
        self.periods, self.grades = self.path.exits.shape
        # The row of the effects that belongs to each total, as [period, measure, grade].
        self.effect_rows = np.arange(self.path.totals.size).reshape(self.path.totals.shape)

    def moves(self, kind: int) -> Linear:
        """The moves of one kind themselves."""
        cells = self.periods * self.grades
        return Linear(sparse.eye_array(cells, self.path.moves.size, k=kind * cells, format="csr"), np.zeros(cells))

    @cached_property
    def people(self) -> Linear:
        return self._measure(0)

    @cached_property
    def eligible(self) -> Linear:
        """Those who could be promoted out of each grade: the eligible at the last period's end, less its leavers."""
        today = np.zeros((self.periods, self.grades))
        today[0] = self.organisation.opening_totals[-1]
        at_start = self.a_period_earlier(self._measure(-1)) + today
        projected = at_start.at(self.path.moves)
        share_staying = np.where(
            projected > 1e-6, ratio(self.projection.eligible.ravel(), projected), 1 - self.path.leavers_chance.ravel()
        )
        return at_start * share_staying

    @cached_property
    def promoted_out(self) -> Linear:
        """Those promoted out of each grade, if promotions come from the same sources as in the projection."""
        period, entered, left = np.nonzero(self.path.sources)
        places = (period * self.grades + left, period * self.grades + entered)
        shares = sparse.csr_array((self.path.sources[period, entered, left], places), (self.path.exits.size,) * 2)
        return self.moves(PROMOTIONS).combined(shares)

    def a_period_earlier(self, rows: Linear) -> Linear:
        """Each grade's row of the period before, and 0 for the first."""
        return rows.combined(sparse.eye_array(self.path.exits.size, k=-self.grades, format="csr"))

    def cumulative(self, rows: Linear) -> Linear:
        """Each grade's rows, added up from the first period."""
        return rows.combined(sparse.kron(np.tri(self.periods), sparse.eye_array(self.grades), format="csr"))

    def summed(self, rows: Linear, weights: Floats | Flags) -> Linear:
        """By period, the sum over grades with `weights[grade]`."""
        return rows.combined(self._period_sums(weights))

    def by_family(self, rows: Linear, weights: Floats | Flags) -> Linear:
        """By period and family, the sum over its grades with `weights[grade]`."""
        one_period = sparse.csr_array(self.organisation.families.members * np.asarray(weights, float))
        return rows.combined(sparse.kron(sparse.eye_array(self.periods), one_period, format="csr"))

    def of_family(self, by_family: Linear, chosen: Ints) -> Linear:
        """From rows by period and family, those of the `chosen` families in each period."""
        return by_family[(len(self.organisation.families) * np.arange(self.periods)[:, None] + chosen).ravel()]

    def family_headcounts(self, weights: Floats) -> Linear:
        """By period and family, the people with `weights[grade]`. As in a total, promotion has only its direct effect."""
        slopes = self.effects.direct[self.effect_rows[:, 0].ravel()]
        return self.by_family(self._anchored(slopes, self.path.people), weights)

    def total(self, weights: Floats, *, no_saving_by_promotion: bool = False) -> Linear:
        """By period, the sum of all totals with `weights[measure, grade]`, on which promotions have only a direct effect."""
        return self._sums_of_totals(self._period_sums(weights), no_saving_by_promotion=no_saving_by_promotion)

    def _sums_of_totals(self, weights: sparse.csr_array, *, no_saving_by_promotion: bool) -> Linear:
        """Weighted sums of the totals, from `weights[sum, total]` with totals[period, measure, grade] flattened.

        With `no_saving_by_promotion`, a promotion that the plan chooses never lowers a sum.
        """
        slopes = weights @ self.effects.direct
        if no_saving_by_promotion:
            is_choice = np.zeros(self.path.moves.shape, bool)
            is_choice[PROMOTIONS] = ~self.organisation.follows_course
            slopes.data[is_choice.ravel()[slopes.indices] & (slopes.data < 0)] = 0
        return self._anchored(slopes, weights @ self.path.totals.ravel())

    def headcount(self, weights: Floats) -> Linear:
        """By period, the people with `weights[grade]`."""
        on_measures = np.zeros(self.path.totals.shape[1:])
        on_measures[0] = weights
        return self.total(on_measures)

    def excess(self, target: Target) -> Linear:
        """By period, how far a target is missed on average, in its own unit."""
        if target.kind == "span":
            count = self.summed(self.people, target.weights[0])
        elif target.multi_period:
            multi_period = target.multi_period
            on_totals = sparse.csr_array(multi_period.totals.reshape(self.periods, -1))
            of_moves = Linear(sparse.csr_array(multi_period.moves.reshape(self.periods, -1)), multi_period.fixed)
            count = self._sums_of_totals(on_totals, no_saving_by_promotion=True) + of_moves
        else:
            count = self.total(target.weights, no_saving_by_promotion=target.kind == "ceiling")
        return (count - target.goals) * target.sign

    def _measure(self, measure: int) -> Linear:
        """One measure's total in each period and grade."""
        slopes = self.effects.full[self.effect_rows[:, measure].ravel()]
        return self._anchored(slopes, self.path.totals[:, measure])

    def _anchored(self, slopes: sparse.csr_array, values: Floats) -> Linear:
        """The function with these slopes that has these values at the projection's own moves."""
        return Linear(slopes, values.ravel() - slopes @ self.path.moves.ravel())

    def _period_sums(self, weights: Floats | Flags) -> sparse.csr_array:
        """The matrix that adds up each period's rows with the same weights. It is block diagonal, with a row for each period."""
        size = weights.size
        nonzero = np.flatnonzero(weights)
        columns = (size * np.arange(self.periods)[:, None] + nonzero).ravel()
        entries = np.tile(weights.ravel()[nonzero].astype(float), self.periods)
        starts = len(nonzero) * np.arange(self.periods + 1)
        return sparse.csr_array((entries, columns, starts), (self.periods, self.periods * size))
