"""Where a target is missed on average: the least easing that would let all of them be met."""

from dataclasses import dataclass, field

import highspy
import numpy as np
from scipy import sparse

from models.base import Floats
from models.grades.result import Conflict
from models.highs import load_programme
from models.workforce.moves import DISMISSALS
from models.workforce.ranked import Rows, split_by_set, stack_rows
from models.workforce.search import Solution

MINOR = 0.05  # a target is not named if easing it would do less than this share of what easing the chief one does
KEPT = ("eligibility", "passes", "people", "shape", "pace")  # rows that still hold, as the joint limits do


@dataclass(frozen=True)
class Easing:
    shortfall: float | None = None  # the share by which every target must ease
    conflicts: list[Conflict] = field(default_factory=list)


def least_easing(solution: Solution) -> Easing:
    """Minimise a share, subject to each target's excess <= that share of its scale, and name the targets to blame.

    The rules and the shape stay as the plan has them, and no more people are dismissed than it dismisses.
    """
    targets = solution.goals.stated
    last_period = solution.goals.organisation.horizon - 1
    target_rows = [solution.goals.rows_without_margin(target) for target in targets]
    scales = [target.scale[rows.periods] / rows.unit for target, rows in zip(targets, target_rows, strict=True)]
    together = _least_share(solution, target_rows, scales)
    if together is None:
        return Easing()
    shortfall, prices = together
    blame = np.array([price @ scale for price, scale in zip(prices, scales, strict=True)])
    conflicts = []
    for index in sorted(np.flatnonzero(blame >= MINOR * blame.max()), key=lambda index: -blame[index]):
        target = targets[index]
        only_this_target = [scale if other == index else np.zeros_like(scale) for other, scale in enumerate(scales)]
        alone = _least_share(solution, target_rows, only_this_target)
        binding_periods = target_rows[index].periods[prices[index] * scales[index] > 1e-7]
        # A fiscal year that starts after the horizon is shown under the last period.
        by_period_shown = {min(period, last_period): period for period in binding_periods.tolist()}
        for shown, period in by_period_shown.items():
            scale = float(target.scale[period])
            ease_alone = alone[0] * scale if alone else None
            goal = float(target.goals[period])
            conflicts.append(Conflict(target.name, shown + 1, goal, shortfall * scale, ease_alone))
    return Easing(shortfall, conflicts)


def _least_share(
    solution: Solution, target_rows: list[Rows], scales: list[Floats]
) -> tuple[float, list[Floats]] | None:
    """The least share of its scale by which each row must ease, and the rows' shadow prices. None if no share is enough.

    The variables are the moves, and then the share times the organisation's size.
    """
    region = solution.outcomes[-1].region
    bounds = solution.outcomes[0].region.bounds
    most = bounds.most.copy()
    most[DISMISSALS] = np.maximum(region.moves[DISMISSALS], bounds.least[DISMISSALS])
    kept_rows = [rows for rows in region.rows if rows.limit or rows.name in KEPT]
    all_rows = stack_rows([*target_rows, *kept_rows], most.size)
    all_scales = np.concatenate(scales)
    eased_per_unit = np.pad(all_scales, (0, len(all_rows.offset) - len(all_scales))) / region.size
    highs = load_programme(
        np.append(np.zeros(most.size), 1),
        (np.append(bounds.least, 0), np.append(most, np.inf)),
        sparse.hstack([all_rows.slopes, sparse.csr_array(-eased_per_unit[:, None])]),
        (np.full(len(eased_per_unit), -np.inf), -all_rows.offset),
    )
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    optimum = highs.getSolution()
    all_prices = -np.array(optimum.row_dual[: len(all_scales)]) / region.size
    return optimum.col_value[-1] / region.size, [prices for _, prices in split_by_set(all_prices, target_rows)]
