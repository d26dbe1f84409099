"""The search for the least risk index, closed in from both sides.

At a fixed risk level k the targets are convex. A search finds the plan that must ease them least, with each row's easing
in proportion to how fast it falls as log k rises. The easing is then Newton's step in log k. A first search takes those
steps as it goes, which is quick but proves nothing. Rounds at fixed levels follow, usually one or two. Each plan's own
risk is an upper bound, and where the easing is provably positive, k is a lower bound.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from models.base import Floats, SolverError
from models.grades.cohorts import Cohorts
from models.grades.interior import MOST_STEPS, Iterate, Objective, Search, iterates
from models.grades.linear import Easing
from models.grades.rows import LEAST_RISK, MOST_RISK, TOLERANCE, Expansion, Rows

GAP = 2e-4  # relative distance between the bounds at which the search stops
MOST_ROUNDS = 40
FOLLOW, NEAR = 1.0, 5 * GAP  # k follows the easing while the search's gap falls from the first to the second
FAR = 3  # an easing beyond this says little of the right level
WARM = 0.3  # the next round starts from the last point whose gap was this large beside the easing


@dataclass(frozen=True)
class LeastRisk:
    moves: Floats
    risk: float
    lower_bound: float
    pressure: Floats  # [row] each target's share in setting the risk
    rule_prices: Floats  # [row] the fall in log risk for each unit by which a rule is loosened
    centre: Iterate | None  # well inside the plans of nearly least risk


def least_risk(targets: Rows, rules: Rows, on_average: Easing) -> LeastRisk:
    """Minimise the risk index, from the plan that meets every target on average with the most room."""
    best = moves = on_average.moves
    # With rows of mean + variance / 2k, the rows that bind use up the room at half this; other rows add to it.
    variances = targets.deviations(moves) ** 2
    variance = max(on_average.target_prices @ variances, 0.01 * variances.max())  # those that bind may have none yet
    risk = float(np.clip(variance / -on_average.ease, 1e-6, 1e3))
    upper, lower = targets.risk(moves, risk), 0.0
    risk, centre = _approach(targets, rules, moves, risk)
    moves, warm = centre.moves if centre else moves, centre
    for round_number in range(MOST_ROUNDS):
        give = _give(targets, targets.expand(moves, risk), risk)
        point, ease, proof, warm = _ease_least(targets, rules, risk, give, warm)
        moves = point.moves
        if proof > 0:
            lower = max(lower, risk)
        worth_measuring = abs(ease) < 10 * GAP or not np.isfinite(upper) or round_number > 4
        if worth_measuring and meets(rules, point) and (reached := targets.risk(moves, risk)) < upper:
            best, upper = moves, reached
        if upper <= max(lower * (1 + GAP), 10 * LEAST_RISK):
            break
        risk = _next_level(risk, ease, lower, upper)
    if not np.isfinite(upper):
        raise SolverError("the targets can be met on average, but no plan of finite risk was found")
    pressure = point.prices[: targets.count] * give
    return LeastRisk(
        best, upper, min(lower, upper), pressure / pressure.sum(), point.prices[targets.count :], centre or warm
    )


def _approach(targets: Rows, rules: Rows, moves: Floats, risk: float) -> tuple[float, Iterate | None]:
    """A level close to the least risk and a point near its plan, from one search in which k follows the easing."""
    level, give = risk, _give(targets, targets.expand(moves, risk), risk)
    search = Search(partial(targets.expand, risk=risk), rules, Objective(give), None)
    for _ in range(MOST_STEPS // 2):
        if not search.step() or abs(search.ease) > FAR + search.gap:
            break
        # The least easing lies within the gap below the present one, so k takes up all but half of the gap.
        follows = search.gap < FOLLOW
        shift = float(np.clip(search.ease - search.gap / 2, -1, 0.5)) * follows
        level /= 1 - shift
        search.look(here := targets.expand(search.moves, level))
        if follows:
            search.absorb(shift, _give(targets, here, level))
        if max(search.gap, abs(shift)) < NEAR:
            return level, search.iterate()
    return risk, None


def meets(rules: Rows, point: Iterate) -> bool:
    values = rules.mean.values(point.moves)
    return bool((np.where(rules.exact, np.abs(values), values) <= TOLERANCE).all())


def _give(targets: Rows, here: Expansion, risk: float) -> Floats:
    """[row] the fall in each certainty equivalent for a unit rise in log k, kept off zero on random rows."""
    return targets.random * np.maximum(here.fall, max(1e-3 * np.max(here.fall), 1e-3 * min(risk, 1e-3)))


def _ease_least(
    targets: Rows, rules: Rows, risk: float, give: Floats, warm: Iterate | None
) -> tuple[Iterate, float, float, Iterate | None]:
    """At one risk level: the best point, the easing it needs, a proven floor under any plan's, and the next start."""
    best, least, proof, next_start = None, np.inf, -np.inf, None
    exact = np.concatenate([targets.exact, rules.exact])
    for point in iterates(partial(targets.expand, risk=risk), rules, Objective(give), warm):
        values = point.values[: targets.count]
        ease = float((values[targets.random] / give[targets.random]).max())
        if point.gap > WARM * abs(ease) and abs(ease) < FAR:
            next_start = point
        if ease < least and meets(rules, point) and (values[~targets.random] <= TOLERANCE).all():
            best, least = point, ease
        enough = max(0.3 * abs(least), GAP / 10)
        if best and point.gap <= enough:
            prices = np.where(exact, point.prices, np.maximum(point.prices, 0))
            priced = floor(targets.cohorts, point.moves, point.values, point.slopes, prices)
            proof = max(proof, priced / max(float(prices[: targets.count] @ give), 1e-300))
            if least - proof <= enough:
                return best, least, proof, next_start
        if point.gap < 1e-10:
            break
    if warm:
        return _ease_least(targets, rules, risk, give, None)
    return (best, least, proof, None) if best else (point, ease, proof, None)


def floor(cohorts: Cohorts, moves: Floats, values: Floats, slopes: Floats, prices: Floats) -> float:
    """A value that the priced sum of the rows exceeds under every plan; if positive, no plan meets them all.

    The sum is convex, so it lies above its tangent. The tangent's least value is found cohort by cohort, backwards:
    take out the most allowed whenever that is cheaper than keeping. This holds for any point and any prices.
    """
    slopes = np.tensordot(prices, slopes, 1)
    worth, least = np.zeros(len(cohorts.grade)), 0.0
    for period in reversed(range(slopes.shape[1])):
        arrives = cohorts.arrives[:, period]
        least += cohorts.most_newcomers * np.minimum(slopes[arrives, period] + worth[arrives], 0).sum()
        worth += cohorts.cap[:, period] * np.minimum(slopes[:, period] - worth, 0)
    return float(prices @ values - (slopes * moves).sum() + least + worth @ cohorts.opening)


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
