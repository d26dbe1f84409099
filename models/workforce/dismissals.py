"""The goal of the fewest dismissals.

Counting heads would empty the best-paid grade to meet a budget, and counting pay would empty the worst-paid to meet a
headcount. So the number is found as if the same share of every grade had to go:

    minimise    sum over periods and grades of share[period] * people[period, grade]
    subject to  dismissals[period, grade] <= share[period] * people[period, grade], and the earlier goals.

That programme's prices say what a dismissal from each grade does for the ceilings that call for it. Each period's dismissals
are held in those units, so later goals may choose the grades, but may not dismiss more than the ceilings need.
"""

from dataclasses import dataclass, replace

import highspy
import numpy as np
from scipy import sparse

from models.base import Flags, Floats, SolverError
from models.estimation.loess import ratio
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
        least = held.bounds.least
        dismissing = (moves - least)[DISMISSALS].sum(axis=1) > LEEWAY * held.unit  # [period]
        may_change = dismissing[:, None] & (relief > 0)
        bounds = Bounds(least.copy(), held.bounds.most.copy())
        for bound in (bounds.least, bounds.most):
            bound[DISMISSALS] = np.where(may_change, bound[DISMISSALS], moves[DISMISSALS])

        each = ratio(relief * may_change, relief.max(axis=1, keepdims=True))
        counted = self.counts.summed(self.counts.moves(DISMISSALS) * each, np.ones(self.counts.grades))
        rows = Rows(ROWS, counted[dismissing], np.flatnonzero(dismissing))
        held = replace(held, bounds=bounds).with_rows([rows], moves)
        after = Goal(self.name, [self._nobody_taken_in(held, dismissing)]).pursue(held).after
        return Reached(self.name, [rows], after)

    def _nobody_taken_in(self, held: Held, dismissing: Flags) -> Rows:
        """hires + promotions <= those already settled, in a period with dismissals. A course's passes go on."""
        counts, least = self.counts, held.bounds.least
        hires = counts.summed(counts.moves(HIRES) - least[HIRES], np.ones(counts.grades))
        promotions = counts.summed(counts.moves(PROMOTIONS) - least[PROMOTIONS], ~counts.organisation.follows_course)
        return Rows(ROWS, (hires + promotions)[dismissing], np.flatnonzero(dismissing))

    def _across_the_board(self, held: Held) -> tuple[Floats, Floats]:
        """The moves, and as [period, grade] what one more dismissal does for the earlier goals."""
        counts, least, most = self.counts, held.bounds.least, held.bounds.most
        people = counts.path.people + counts.path.moves[DISMISSALS]
        shares = np.maximum(people / held.size, LEEWAY)
        each_period = sparse.eye_array(counts.periods, format="csr")[np.arange(counts.periods).repeat(counts.grades)]
        even = counts.moves(DISMISSALS) - least[DISMISSALS]
        earlier: Linear = stacked(held.rows, least.size)
        matrix = sparse.block_array([[even.slopes, -each_period * shares.reshape(-1, 1)], [earlier.slopes, None]])
        limits = -np.append(even.offset, earlier.offset) / held.unit
        highs = loaded(
            np.append(
                np.full(least.size, LEEWAY), shares.sum(axis=1)
            ),  # of equal answers, the one with the fewest moves
            (
                np.append(least / held.unit, np.zeros(counts.periods)),
                np.append(most / held.unit, np.full(counts.periods, np.inf)),
            ),
            matrix,
            (np.full(len(limits), -np.inf), limits),
        )
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise SolverError(f"HiGHS ended with status {highs.modelStatusToString(highs.getModelStatus())}")
        solution = highs.getSolution()
        moves = held.unit * np.reshape(solution.col_value[: least.size], least.shape)
        relief = np.array(solution.row_dual[people.size :]) @ earlier.slopes
        return held.bounds.clip(moves), relief.reshape(least.shape)[DISMISSALS]
