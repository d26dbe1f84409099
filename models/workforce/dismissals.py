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
from models.highs import load_programme
from models.workforce.linear import Counts, Linear
from models.workforce.moves import DISMISSALS, HIRES, PROMOTIONS, Bounds
from models.workforce.ranked import LEEWAY, FeasibleRegion, Goal, GoalOutcome, Rows, stack_rows

ROWS = "fewest dismissals"  # the name of this goal's rows


@dataclass(frozen=True)
class FewestDismissals:
    """A ranked goal that is solved as a linear programme."""

    counts: Counts
    name: str = "dismissals"

    def optimise(self, region: FeasibleRegion) -> GoalOutcome:
        if region.bounds.fixed[DISMISSALS].all():
            return GoalOutcome(self.name, (), region)
        moves, relief = self._solve_for_equal_shares(region)
        in_part = self.counts.organisation.families.in_part
        chosen_dismissals = (moves - region.bounds.least)[DISMISSALS]
        is_dismissing = chosen_dismissals @ in_part.T > LEEWAY * region.unit  # [period, part]

        # Later goals may move dismissals only among the grades where they help, in the periods and parts that have any.
        may_change = (is_dismissing @ in_part) & (relief > 0)
        bounds = Bounds(region.bounds.least.copy(), region.bounds.most.copy())
        for bound in (bounds.least, bounds.most):
            bound[DISMISSALS] = np.where(may_change, bound[DISMISSALS], moves[DISMISSALS])

        most_relief_in_part = (relief[:, None] * in_part).max(axis=2) @ in_part
        weighted_dismissals = self.counts.moves(DISMISSALS) * ratio(relief * may_change, most_relief_in_part)
        rows = self._rows_by_part(weighted_dismissals, is_dismissing)
        region = replace(region, bounds=bounds).holding([rows], moves)
        no_intake = Goal(self.name, [self._nobody_taken_in(region, is_dismissing)])
        return GoalOutcome(self.name, [rows], no_intake.optimise(region).region)

    def _nobody_taken_in(self, region: FeasibleRegion, is_dismissing: Flags) -> Rows:
        """hires + promotions <= those already settled, in a period with dismissals. A course's passes go on."""
        counts = self.counts
        least = region.bounds.least
        is_by_choice = np.tile(~counts.organisation.follows_course, counts.periods)
        promotions = (counts.moves(PROMOTIONS) - least[PROMOTIONS]) * is_by_choice
        return self._rows_by_part(counts.moves(HIRES) - least[HIRES] + promotions, is_dismissing)

    def _rows_by_part(self, by_grade: Linear, chosen: Flags) -> Rows:
        """The sums of some rows by period and grade, for the `chosen[period, part]`."""
        return Rows(ROWS, by_grade.combined(self._part_sums)[chosen.ravel()], np.nonzero(chosen)[0])

    @property
    def _part_sums(self) -> sparse.csr_array:
        """The matrix that adds up rows by period and grade into rows by period and part."""
        in_part = sparse.csr_array(self.counts.organisation.families.in_part.astype(float))
        return sparse.kron(sparse.eye_array(self.counts.periods), in_part, format="csr")

    def _solve_for_equal_shares(self, region: FeasibleRegion) -> tuple[Floats, Floats]:
        """The programme's moves, and as [period, grade] what one more dismissal does for the earlier goals.

        Its variables are the moves, then the share dismissed in each period and part, and then each period's largest share.
        """
        counts = self.counts
        least, most = region.bounds.least, region.bounds.most
        people = counts.path.people + counts.path.moves[DISMISSALS]
        dismissed_per_share = self._part_sums.T * np.maximum(people / region.size, LEEWAY).reshape(-1, 1)
        part_sizes = dismissed_per_share.sum(axis=0).reshape(counts.periods, -1)  # [period, part]
        period_of_share = np.indices(part_sizes.shape)[0].ravel()
        largest_share = sparse.eye_array(counts.periods, format="csr")[period_of_share]
        chosen_dismissals = counts.moves(DISMISSALS) - least[DISMISSALS]
        earlier_goals = stack_rows(region.rows, least.size)

        matrix = sparse.block_array(
            [
                [earlier_goals.slopes, None, None],
                [chosen_dismissals.slopes, -dismissed_per_share, None],  # dismissals <= share * people
                [None, sparse.eye_array(part_sizes.size), -largest_share],  # share <= the period's largest
            ]
        )
        offsets = np.concatenate([earlier_goals.offset, chosen_dismissals.offset, np.zeros(part_sizes.size)])
        limits = -offsets / region.unit
        # Of equal answers, the one with the fewest moves is taken.
        costs = np.concatenate([np.full(least.size, LEEWAY), part_sizes.ravel() / 2, part_sizes.sum(axis=1) / 2])
        share_count = len(costs) - least.size
        lower = np.pad(least.ravel(), (0, share_count)) / region.unit
        upper = np.pad(most.ravel(), (0, share_count), constant_values=np.inf) / region.unit

        highs = load_programme(costs, (lower, upper), matrix, (np.full(len(limits), -np.inf), limits))
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise SolverError(f"HiGHS ended with status {highs.modelStatusToString(highs.getModelStatus())}")
        solution = highs.getSolution()
        moves = region.unit * np.reshape(solution.col_value[: least.size], least.shape)
        relief = np.array(solution.row_dual[: len(earlier_goals.offset)]) @ earlier_goals.slopes
        return region.bounds.clip(moves), relief.reshape(least.shape)[DISMISSALS]
