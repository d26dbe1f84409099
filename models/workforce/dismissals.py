"""The goal of the fewest dismissals.

Counting heads would empty the best-paid grade to meet a budget, and counting pay would empty the worst-paid to meet a
headcount. So the number is found as if the same share of every grade had to go:

    minimise    sum over periods and grades of share[period] * people[period, grade]
    subject to  dismissals[period, grade] <= share[period] * people[period, grade], and the earlier goals.

That programme's prices say what a dismissal from each grade does for the ceilings that call for it. Each period's dismissals
are held in those units, so later goals may choose the grades, but may not dismiss more than the ceilings need.

Where departments are planned as parts, each has a share of its own. Half of the cost is then put on the period's largest share,
so that a ceiling on the whole does not fall on the best-paid department alone.
"""

from dataclasses import dataclass, replace

import highspy
import numpy as np
from scipy import sparse

from models.arrays import ratio
from models.base import Flags, Floats, SolverError
from models.highs import loaded
from models.workforce.linear import Counts, Linear
from models.workforce.moves import DISMISSALS, HIRES, PROMOTIONS, Bounds
from models.workforce.ranked import LEEWAY, Goal, Held, Reached, Rows, stacked

ROWS = "fewest dismissals"


@dataclass(frozen=True)
class FewestDismissals:
    counts: Counts
    name: str = "dismissals"

    def pursue(self, held: Held) -> Reached:
        if held.bounds.fixed[DISMISSALS].all():
            return Reached(self.name, (), held)
        moves, relief = self._across_the_board(held)
        least, in_part = held.bounds.least, self.counts.organisation.families.in_part
        dismissing = (moves - least)[DISMISSALS] @ in_part.T > LEEWAY * held.unit  # [period, part]
        may_change = (dismissing @ in_part) & (relief > 0)
        bounds = Bounds(least.copy(), held.bounds.most.copy())
        for bound in (bounds.least, bounds.most):
            bound[DISMISSALS] = np.where(may_change, bound[DISMISSALS], moves[DISMISSALS])

        most_relief = (relief[:, None] * in_part).max(axis=2) @ in_part
        rows = self._by_part(self.counts.moves(DISMISSALS) * ratio(relief * may_change, most_relief), dismissing)
        held = replace(held, bounds=bounds).with_rows([rows], moves)
        after = Goal(self.name, [self._nobody_taken_in(held, dismissing)]).pursue(held).after
        return Reached(self.name, [rows], after)

    def _nobody_taken_in(self, held: Held, dismissing: Flags) -> Rows:
        """hires + promotions <= those already settled, in a period with dismissals. A course's passes go on."""
        counts, least = self.counts, held.bounds.least
        by_choice = np.tile(~counts.organisation.follows_course, counts.periods)
        promotions = (counts.moves(PROMOTIONS) - least[PROMOTIONS]) * by_choice
        return self._by_part(counts.moves(HIRES) - least[HIRES] + promotions, dismissing)

    def _by_part(self, by_grade: Linear, chosen: Flags) -> Rows:
        """The sums of some rows by period and grade, for the `chosen[period, part]`."""
        return Rows(ROWS, by_grade.combined(self._adding_parts)[chosen.ravel()], np.nonzero(chosen)[0])

    @property
    def _adding_parts(self) -> sparse.csr_array:
        """[period and part, period and grade]"""
        in_part = sparse.csr_array(1.0 * self.counts.organisation.families.in_part)
        return sparse.kron(sparse.eye_array(self.counts.periods), in_part, format="csr")

    def _across_the_board(self, held: Held) -> tuple[Floats, Floats]:
        """The moves, and as [period, grade] what one more dismissal does for the earlier goals."""
        counts, least, most = self.counts, held.bounds.least, held.bounds.most
        people = counts.path.people + counts.path.moves[DISMISSALS]
        of_each_share = self._adding_parts.T * np.maximum(people / held.size, LEEWAY).reshape(-1, 1)
        sizes = of_each_share.sum(axis=0).reshape(counts.periods, -1)  # [period, part]
        largest_share = sparse.eye_array(counts.periods, format="csr")[np.indices(sizes.shape)[0].ravel()]
        even = counts.moves(DISMISSALS) - least[DISMISSALS]
        earlier: Linear = stacked(held.rows, least.size)
        matrix = sparse.block_array(
            [
                [earlier.slopes, None, None],
                [even.slopes, -of_each_share, None],
                [None, sparse.eye_array(sizes.size), -largest_share],
            ]
        )
        limits = -np.concatenate([earlier.offset, even.offset, np.zeros(sizes.size)]) / held.unit
        # Of equal answers, the one with the fewest moves is taken.
        costs = np.concatenate([np.full(least.size, LEEWAY), sizes.ravel() / 2, sizes.sum(axis=1) / 2])
        shares = (0, len(costs) - least.size)
        bounds = (np.pad(least.ravel(), shares), np.pad(most.ravel(), shares, constant_values=np.inf))
        highs = loaded(
            costs, (bounds[0] / held.unit, bounds[1] / held.unit), matrix, (np.full(len(limits), -np.inf), limits)
        )
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise SolverError(f"HiGHS ended with status {highs.modelStatusToString(highs.getModelStatus())}")
        solution = highs.getSolution()
        moves = held.unit * np.reshape(solution.col_value[: least.size], least.shape)
        relief = np.array(solution.row_dual[: len(earlier.offset)]) @ earlier.slopes
        return held.bounds.clip(moves), relief.reshape(least.shape)[DISMISSALS]
