"""The least easing that makes the steady plan's targets reachable."""

from dataclasses import dataclass, field

import cvxpy as cp
import numpy as np

from models.base import Flags, Floats
from models.grades.result import Conflict
from models.workforce.objective import excess, linear_totals, unmet_promotions
from models.workforce.organisation import HIRES, PROMOTIONS, Organisation
from models.workforce.projection import Projection

REACHABLE = 1e-6  # of a target's scale
MINOR = 0.05  # a target is not named if easing it would do less than this share of what easing the chief one does
MATTERS = 0.5  # limits are not named if, without them, more than this share of the shortfall would remain


@dataclass(frozen=True)
class Blame:
    """Why the targets cannot be met on average in any shape; empty where they can."""

    shortfall: float | None = None  # the share by which every target must ease
    conflicts: list[Conflict] = field(default_factory=list)
    rules: list[str] = field(default_factory=list)  # the limits that hold the plan back


def conflicts(organisation: Organisation, projection: Projection) -> Blame:
    """From the prices of the least easing."""
    horizon = organisation.parameters.horizon
    chosen = [index for index, target in enumerate(organisation.targets) if target.importance]
    targets = [organisation.targets[index] for index in chosen]
    scales = np.array([target.scale[:horizon] for target in targets]).T
    rows = (excess(organisation, linear_totals(projection))[:horizon, chosen] / scales[..., None]).reshape(
        scales.size, -1
    )
    unmet, unit = (
        unmet_promotions(organisation, projection).reshape(-1, rows.shape[1]),
        max(organisation.opening.sum(), 1),
    )

    def least_easing(eased: Floats, most: Floats = organisation.most) -> tuple[float, Floats, Floats] | None:
        moves, ease = cp.Variable(rows.shape[1] - 1, nonneg=True), cp.Variable(nonneg=True)
        met = unit * (rows[:, :-1] @ moves + rows[:, -1]) <= ease * np.tile(eased, horizon)
        limited = moves <= most.ravel()
        possible = [moves >= organisation.bounds[0].ravel(), unmet[:, :-1] @ moves + unmet[:, -1] <= 1]
        cp.Problem(cp.Minimize(ease), [met, limited, *possible]).solve(solver=cp.HIGHS)
        return (
            None
            if ease.value is None
            else (float(ease.value) / unit, met.dual_value.reshape(scales.shape), limited.dual_value)
        )

    if (together := least_easing(np.ones(len(targets)))) is None or together[0] < REACHABLE:
        return Blame()
    shortfall, prices, limit_prices = together
    found = []
    blame = prices.sum(axis=0) / prices.sum()
    for index in sorted(np.flatnonzero(blame >= MINOR * blame.max()), key=lambda index: -blame[index]):
        alone, target = least_easing(np.eye(len(targets))[index]), targets[index]
        for period in np.flatnonzero(prices[:, index] > 1e-7):
            scale = float(scales[period, index])
            found.append(
                Conflict(
                    target.name,
                    int(period) + 1,
                    float(target.goals[period]),
                    shortfall * scale,
                    alone[0] * scale if alone else None,
                )
            )
    pressing, lifted = _pressing(organisation, limit_prices.reshape(organisation.most.shape)), organisation.most.copy()
    lifted[:2] += pressing.any(axis=1, keepdims=True) * _is_standing(organisation) * unit
    without = least_easing(np.ones(len(targets)), lifted) if pressing.any() else None
    return Blame(
        shortfall, found, _rules(organisation, pressing) if without and without[0] < MATTERS * shortfall else []
    )


def _is_standing(organisation: Organisation) -> Flags:
    """[hires and promotions, period, grade] where the limit is not that of a pin, a freeze or a wait."""
    return (organisation.most[:2] >= organisation.standing_limits[:2, None]) & np.isnan(organisation.known.pins)


def _pressing(organisation: Organisation, prices: Floats) -> Flags:
    """The standing limits that have a price. Closed grades count only if nothing else does."""
    priced = prices[:2] > 1e-6
    pressing, by_freeze = (
        priced & _is_standing(organisation),
        priced[HIRES, : organisation.parameters.hiring_freeze].any(),
    )
    among_open = pressing & (organisation.limits[:2] > 0)
    return among_open if among_open.any() or by_freeze else pressing


def _rules(organisation: Organisation, pressing: Flags) -> list[str]:
    return [
        f"{rule}: {organisation.parameters.names[grade]}"
        for kind, rule in ((HIRES, "outside hires"), (PROMOTIONS, "promotions"))
        for grade in np.flatnonzero(pressing[kind].any(axis=0))
    ]
