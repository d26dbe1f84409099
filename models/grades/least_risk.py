"""The search for the least risk index, closed in from both sides.

At a fixed risk level k the targets are convex. Each round finds the plan that must ease them least, with each row's
easing in proportion to how fast it falls as log k rises. That plan's own risk is an upper bound. Where the easing is
provably positive, k is a lower bound. The easing itself is Newton's step in log k.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from models.base import Floats, SolverError
from models.grades.cohorts import Cohorts
from models.grades.interior import Iterate, Objective, iterates
from models.grades.rows import LEAST_RISK, MOST_RISK, TOLERANCE, Rows

GAP = 2e-4  # relative distance between the bounds at which the search stops
MOST_ROUNDS = 40


@dataclass(frozen=True)
class LeastRisk:
    moves: Floats
    risk: float
    lower_bound: float
    pressure: Floats  # [row] each target's share in setting the risk
    rule_prices: Floats  # [row] the fall in log risk for each unit by which a rule is loosened


def least_risk(targets: Rows, rules: Rows, start: Floats) -> LeastRisk:
    """Minimise the risk index, from a plan that meets every target on average."""
    best, upper, lower = start, targets.risk(start), 0.0
    moves, risk = start, min(upper, 1.0) / 2
    for _ in range(MOST_ROUNDS):
        give = _give(targets, moves, risk)
        point, ease, proof = _ease_least(targets, rules, risk, give)
        moves = point.moves
        if proof > 0:
            lower = max(lower, risk)
        if meets(rules, point) and (reached := targets.risk(moves)) < upper:
            best, upper = moves, reached
        if upper <= max(lower * (1 + GAP), 10 * LEAST_RISK):
            break
        risk = _next_level(risk, ease, lower, upper)
    if not np.isfinite(upper):
        raise SolverError("the targets can be met on average, but no plan of finite risk was found")
    pressure = point.prices[: targets.count] * give
    return LeastRisk(best, upper, min(lower, upper), pressure / pressure.sum(), point.prices[targets.count :])


def meets(rules: Rows, point: Iterate) -> bool:
    values = rules.mean.values(point.moves)
    return bool((np.where(rules.exact, np.abs(values), values) <= TOLERANCE).all())


def _give(targets: Rows, moves: Floats, risk: float) -> Floats:
    """[row] the fall in each certainty equivalent for a unit rise in log k, kept off zero on random rows."""
    fall = (targets.values(moves, risk) - targets.values(moves, risk * 1.01)) / np.log(1.01)
    return targets.random * np.maximum(fall, max(1e-3 * fall.max(), 1e-3 * min(risk, 1e-3)))


def _ease_least(targets: Rows, rules: Rows, risk: float, give: Floats) -> tuple[Iterate, float, float]:
    """The best point found at a risk level, the easing it needs, and a proven floor under the easing any plan needs."""
    best, least, proof = None, np.inf, -np.inf
    exact = np.concatenate([targets.exact, rules.exact])
    for point in iterates(partial(targets.expand, risk=risk), rules, Objective(give)):
        values = point.values[: targets.count]
        ease = float((values[targets.random] / give[targets.random]).max())
        prices = np.where(exact, point.prices, np.maximum(point.prices, 0))
        proof = max(proof, _floor(targets.cohorts, point, prices) / max(float(prices[: targets.count] @ give), 1e-300))
        if ease < least and meets(rules, point) and (values[~targets.random] <= TOLERANCE).all():
            best, least = point, ease
        if best and (least - proof <= max(0.02 * abs(least), GAP / 20) or point.gap < 1e-10):
            break
    return (best, least, proof) if best else (point, ease, proof)


def _floor(cohorts: Cohorts, point: Iterate, prices: Floats) -> float:
    """A value that the priced sum of the rows exceeds under every plan; if positive, no plan meets them all.

    The sum is convex, so it lies above its tangent. The tangent's least value is found cohort by cohort, backwards:
    take out the most allowed whenever that is cheaper than keeping. This holds for any point and any prices.
    """
    slopes = np.tensordot(prices, point.slopes, 1)
    worth, least = np.zeros(len(cohorts.grade)), 0.0
    for period in reversed(range(slopes.shape[1])):
        arrives = cohorts.arrives[:, period]
        least += cohorts.most_newcomers * np.minimum(slopes[arrives, period] + worth[arrives], 0).sum()
        worth += cohorts.cap[:, period] * np.minimum(slopes[:, period] - worth, 0)
    return float(prices @ point.values - (slopes * point.moves).sum() + least + worth @ cohorts.opening)


def _next_level(risk: float, ease: float, lower: float, upper: float) -> float:
    """Newton's estimate, shaded towards whichever bound is further off, or bisection where it leaves the bracket."""
    # Rows behave like mean + variance / 2k, for which this step is exact.
    estimate = risk / (1 - ease) if ease < 0.9 else 10 * risk
    estimate = min(estimate, upper)
    needs_lower = lower * (1 + GAP / 2) < estimate
    level = estimate * (1 - GAP / 2.5 if needs_lower else 1 + GAP / 2.5)
    if lower < level < upper and abs(level / risk - 1) > GAP / 10:
        return float(np.clip(level, LEAST_RISK, MOST_RISK))
    return float(np.sqrt(max(lower, upper / 4) * upper)) if np.isfinite(upper) else 2 * risk
