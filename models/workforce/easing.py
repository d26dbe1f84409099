"""Where a target is missed on average: the least easing that would let all of them be met."""

from dataclasses import dataclass, field

import highspy
import numpy as np
from scipy import sparse

from models.base import Floats
from models.grades.result import Conflict
from models.highs import loaded
from models.workforce.moves import DISMISSALS
from models.workforce.ranked import Rows, split, stacked
from models.workforce.search import Found

MINOR = 0.05  # a target is not named if easing it would do less than this share of what easing the chief one does
KEPT = ("eligibility", "passes", "people", "shape", "pace")  # rows that easing a target leaves, beside the limits


@dataclass(frozen=True)
class Easing:
    shortfall: float | None = None  # the share by which every target must ease
    conflicts: list[Conflict] = field(default_factory=list)


def least_easing(found: Found) -> Easing:
    """minimise share, subject to each target's excess <= share * its scale.

    The rules and the shape stay as the plan has them, and no more people are dismissed than it dismisses.
    """
    organisation, targets = found.goals.organisation, found.goals.stated
    rows = [found.goals.within_the_plan(target) for target in targets]
    scales = [target.scale[each.periods] / each.unit for target, each in zip(targets, rows, strict=True)]
    together = _least_share(found, rows, scales)
    if together is None:
        return Easing()
    shortfall, prices = together
    blame = np.array([own @ scale for own, scale in zip(prices, scales, strict=True)])
    conflicts = []
    for index in sorted(np.flatnonzero(blame >= MINOR * blame.max()), key=lambda index: -blame[index]):
        target = targets[index]
        alone = _least_share(found, rows, [scale * (other == index) for other, scale in enumerate(scales)])
        # A fiscal year that starts after the horizon is shown under the last period.
        priced = rows[index].periods[prices[index] * scales[index] > 1e-7]
        for shown, period in {min(period, organisation.horizon - 1): period for period in priced.tolist()}.items():
            scale = float(target.scale[period])
            ease_alone = alone[0] * scale if alone else None
            conflicts.append(
                Conflict(target.name, shown + 1, float(target.goals[period]), shortfall * scale, ease_alone)
            )
    return Easing(shortfall, conflicts)


def _least_share(found: Found, rows: list[Rows], scales: list[Floats]) -> tuple[float, list[Floats]] | None:
    """The share, and the price of each of the rows. None where no share is enough."""
    held, start = found.reached[-1].after, found.reached[0].after.bounds
    most = start.most.copy()
    most[DISMISSALS] = np.maximum(held.moves[DISMISSALS], start.least[DISMISSALS])
    all_rows = stacked([*rows, *(each for each in held.rows if each.limit or each.name in KEPT)], most.size)
    eased = np.concatenate(scales)
    by_share = np.pad(eased, (0, len(all_rows.offset) - len(eased))) / held.size
    highs = loaded(
        np.append(np.zeros(most.size), 1),
        (np.append(start.least, 0), np.append(most, np.inf)),
        sparse.hstack([all_rows.slopes, sparse.csr_array(-by_share[:, None])]),
        (np.full(len(by_share), -np.inf), -all_rows.offset),
    )
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    solution = highs.getSolution()
    prices = -np.array(solution.row_dual[: len(eased)]) / held.size
    return solution.col_value[-1] / held.size, [own for _, own in split(prices, rows)]
