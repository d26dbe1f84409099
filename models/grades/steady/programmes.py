"""The steady plan's programmes: the least cost of its objective, and the least easing that makes its targets reachable."""

from dataclasses import dataclass, field

import cvxpy as cp
import numpy as np
from scipy import sparse

from models.base import Floats, SolverError
from models.grades.result import Conflict
from models.grades.steady.objective import Terms, excess, linear_totals, unmet_promotions
from models.grades.steady.organisation import HIRES, PROMOTIONS, Organisation
from models.grades.steady.projection import Projection

REACHABLE = 1e-6  # of a target's scale


@dataclass(frozen=True)
class Blame:
    """Why the targets cannot be met on average in any shape; empty where they can."""

    shortfall: float = 0  # the share by which every target must ease
    conflicts: list[Conflict] = field(default_factory=list)
    rules: list[str] = field(default_factory=list)  # the limits that hold the plan back


def least_cost(terms: Terms, least: Floats, most: Floats) -> tuple[Floats, Floats]:
    """The best moves from `least` to `most`, and [period, target] the prices of the risks.

    Each term's value is split into a part that is squared and two straight tails.
    """
    room, offset = (most - least).ravel(), terms.offset + terms.slopes @ least.ravel()
    free, moves, (periods, targets, _) = room > 0, np.zeros(most.size), terms.risks.shape
    free[0], unit = True, float(np.sqrt(most.max() + 1))  # there must be a variable, even if it can only be 0
    chosen, root = cp.Variable(int(free.sum())), np.sqrt(terms.weight)
    value, cost = sparse.csr_array(terms.slopes[:, free] * unit * root[:, None]) @ chosen + offset * root, 0
    for side, limit in ((1, terms.high), (-1, terms.low)):
        rows = np.flatnonzero(np.isfinite(limit))
        tail = cp.Variable(len(rows), nonneg=True)
        value = value - side * sparse.eye_array(len(limit), format="csc")[:, rows] @ tail
        cost = cost + side * (limit * root)[rows] @ tail
    squared, straight, risks = (
        cp.Variable(periods),
        cp.Variable(periods, nonneg=True),
        terms.risks.reshape(periods * targets, -1),
    )
    worst = sparse.csr_array(risks[:, :-1][:, free] * unit) @ chosen + risks @ np.append(least, 1) <= np.repeat(
        np.eye(periods), targets, axis=0
    ) @ (squared + straight)
    cost = cost + terms.worst_weight @ (cp.square(squared) / 2 + straight)
    problem = cp.Problem(
        cp.Minimize(cp.sum_squares(value) / 2 + cost), [worst, chosen >= 0, chosen <= room[free] / unit]
    )
    problem.solve(solver=cp.CLARABEL, tol_gap_abs=1e-10, tol_gap_rel=1e-10, tol_feas=1e-10)
    if chosen.value is None:
        raise SolverError(f"Clarabel ended with status {problem.status}")
    moves[free] = chosen.value * unit
    return np.clip(least + moves.reshape(most.shape), least, most), worst.dual_value.reshape(periods, targets)


def conflicts(organisation: Organisation, projection: Projection) -> Blame:
    """From the prices of the least easing."""
    horizon, names = organisation.parameters.horizon, organisation.parameters.names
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

    def least_easing(eased: Floats) -> tuple[float, Floats, Floats] | None:
        moves, ease = cp.Variable(rows.shape[1] - 1, nonneg=True), cp.Variable(nonneg=True)
        met = unit * (rows[:, :-1] @ moves + rows[:, -1]) <= ease * np.tile(eased, horizon)
        limited = moves <= organisation.most.ravel()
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
    for index in sorted(np.flatnonzero(prices.max(axis=0) > 1e-7), key=lambda index: -prices[:, index].sum()):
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
    # A pin is the planner's own choice, and is not named as a limit.
    pressing = (limit_prices.reshape(organisation.most.shape)[:2] * np.isnan(organisation.known.pins)).max(
        axis=1
    ) > 1e-6
    rules = [
        f"{rule}: {names[grade]}"
        for kind, rule in ((HIRES, "outside hires"), (PROMOTIONS, "promotions"))
        for grade in np.flatnonzero(pressing[kind])
    ]
    return Blame(shortfall, found, rules)
