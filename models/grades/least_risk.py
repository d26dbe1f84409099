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

GAP = 2e-4  # The search stops when the bounds are within this share of each other.
MOST_ROUNDS = 40
# In the first search, k follows the easing while the interior-point gap falls from the first of these to the second.
FOLLOW_FROM_GAP = 1.0
FOLLOW_UNTIL_GAP = 5 * GAP
MOST_USEFUL_EASE = 3  # An easing beyond this says little about the right level.
WARM_START_GAP = 0.3  # The next round starts from the last point whose gap was above this share of its easing.


@dataclass(frozen=True)
class LeastRisk:
    """The plan of least risk, with its bound and with what holds the risk up."""

    moves: Floats
    risk: float
    lower_bound: float
    risk_shares: Floats  # Each target's share in setting the risk, as [row].
    rule_prices: Floats  # The fall in log risk for each unit by which a rule is loosened, as [row].
    centre: Iterate | None  # A point well inside the plans of nearly least risk.


@dataclass(frozen=True)
class Round:
    """What a search at one fixed risk level found."""

    point: Iterate  # The best point, or the last one if none kept the rules.
    ease: float  # The easing that this point needs.
    ease_bound: float  # A proven lower bound on the easing that any plan needs.
    warm_start: Iterate | None  # Where the next round can start.


def least_risk(targets: Rows, rules: Rows, on_average: Easing) -> LeastRisk:
    """Minimise the risk index, from the plan that meets every target on average with the most room."""
    best_moves = on_average.moves
    level = _first_level(targets, on_average)
    upper = targets.risk_index(best_moves, near=level)
    lower = 0.0

    level, centre = _approach_least_risk(targets, rules, best_moves, level)
    moves = centre.moves if centre else best_moves
    warm_start = centre
    for round_number in range(MOST_ROUNDS):
        ease_weights = _ease_weights(targets, targets.expand(moves, level), level)
        latest = _least_ease_at_level(targets, rules, level, ease_weights, warm_start)
        moves = latest.point.moves
        warm_start = latest.warm_start
        if latest.ease_bound > 0:
            lower = max(lower, level)
        worth_measuring = abs(latest.ease) < 10 * GAP or not np.isfinite(upper) or round_number > 4
        if worth_measuring and rules.hold_on_average(moves):
            risk = targets.risk_index(moves, near=level)
            if risk < upper:
                best_moves = moves
                upper = risk
        if upper <= max(lower * (1 + GAP), 10 * LEAST_RISK):
            break
        level = _next_level(level, latest.ease, lower, upper)
    if not np.isfinite(upper):
        raise SolverError("the targets can be met on average, but no plan of finite risk was found")

    prices = latest.point.prices
    contributions = prices[: targets.count] * ease_weights
    return LeastRisk(
        moves=best_moves,
        risk=upper,
        lower_bound=min(lower, upper),
        risk_shares=contributions / contributions.sum(),
        rule_prices=prices[targets.count :],
        centre=centre or warm_start,
    )


def _first_level(targets: Rows, on_average: Easing) -> float:
    """A first guess at the least risk: the variance of the rows that bind, over the room that they have on average.

    With rows of mean + variance / 2k, those that bind use up the room at half this level. Other rows add to it.
    """
    variances = targets.standard_deviations(on_average.moves) ** 2
    # The rows that bind may have no variance yet.
    variance = max(on_average.target_prices @ variances, 0.01 * variances.max())
    return float(np.clip(variance / -on_average.ease, 1e-6, 1e3))


def _approach_least_risk(targets: Rows, rules: Rows, moves: Floats, first_level: float) -> tuple[float, Iterate | None]:
    """A level close to the least risk and a point near its plan, from one search in which k follows the easing.

    If the search does not settle, this returns the first level and no point.
    """
    level = first_level
    ease_weights = _ease_weights(targets, targets.expand(moves, level), level)
    search = Search(partial(targets.expand, risk=first_level), rules, Objective(ease_weights), start=None)
    for _ in range(MOST_STEPS // 2):
        if not search.step() or abs(search.ease) > MOST_USEFUL_EASE + search.gap:
            break
        is_following = search.gap < FOLLOW_FROM_GAP
        absorbed = 0.0
        if is_following:
            # The least easing lies within the gap below the present one, so k takes up all but half of the gap.
            absorbed = float(np.clip(search.ease - search.gap / 2, -1, 0.5))
            level /= 1 - absorbed
        expansion = targets.expand(search.moves, level)
        search.update_rows(expansion)
        if is_following:
            search.absorb_ease(absorbed, _ease_weights(targets, expansion, level))
        if max(search.gap, abs(absorbed)) < FOLLOW_UNTIL_GAP:
            return level, search.iterate()
    return first_level, None


def _ease_weights(targets: Rows, expansion: Expansion, level: float) -> Floats:
    """The fall in each certainty equivalent for a unit rise in log k, kept off zero on random rows, as [row]."""
    least_weight = max(1e-3 * np.max(expansion.fall), 1e-3 * min(level, 1e-3))
    return np.where(targets.is_random, np.maximum(expansion.fall, least_weight), 0.0)


def _least_ease_at_level(
    targets: Rows, rules: Rows, level: float, ease_weights: Floats, warm_start: Iterate | None
) -> Round:
    """Find the plan that must ease the targets least at one risk level. A warm start that fails is retried from cold."""
    best_point = None
    best_ease = np.inf
    ease_bound = -np.inf
    next_start = None
    is_random = targets.is_random
    is_equation = np.concatenate([targets.is_equation, rules.is_equation])
    for point in iterates(partial(targets.expand, risk=level), rules, Objective(ease_weights), warm_start):
        values = point.values[: targets.count]
        ease = float((values[is_random] / ease_weights[is_random]).max())
        if point.gap > WARM_START_GAP * abs(ease) and abs(ease) < MOST_USEFUL_EASE:
            next_start = point
        if ease < best_ease and rules.hold_on_average(point.moves) and (values[~is_random] <= TOLERANCE).all():
            best_point = point
            best_ease = ease
        close_enough = max(0.3 * abs(best_ease), GAP / 10)
        if best_point and point.gap <= close_enough:
            prices = np.where(is_equation, point.prices, np.maximum(point.prices, 0))
            bound = priced_rows_bound(targets.cohorts, point.moves, point.values, point.slopes, prices)
            price_of_ease = max(float(prices[: targets.count] @ ease_weights), 1e-300)
            ease_bound = max(ease_bound, bound / price_of_ease)
            if best_ease - ease_bound <= close_enough:
                return Round(best_point, best_ease, ease_bound, next_start)
        if point.gap < 1e-10:
            break
    if warm_start:
        return _least_ease_at_level(targets, rules, level, ease_weights, warm_start=None)
    if best_point:
        return Round(best_point, best_ease, ease_bound, warm_start=None)
    return Round(point, ease, ease_bound, warm_start=None)


def priced_rows_bound(cohorts: Cohorts, moves: Floats, values: Floats, slopes: Floats, prices: Floats) -> float:
    """A lower bound on `prices . rows` under every plan. If it is positive, no plan meets all the rows.

    `values` and `slopes` are those of the rows at `moves`. The priced sum is convex, so it lies above its tangent there.
    The tangent's least value is found cohort by cohort, backwards: take out the most allowed whenever that is cheaper than
    keeping. This holds for any point and any prices.
    """
    gradient = np.tensordot(prices, slopes, 1)
    # The least that one person in each cohort can add to the tangent through later moves.
    per_person = np.zeros(len(cohorts.grade))
    from_newcomers = 0.0
    for period in reversed(range(gradient.shape[1])):
        arrives = cohorts.arrives[:, period]
        from_newcomers += cohorts.most_newcomers * np.minimum(gradient[arrives, period] + per_person[arrives], 0).sum()
        per_person += cohorts.cap[:, period] * np.minimum(gradient[:, period] - per_person, 0)
    with_no_moves = prices @ values - (gradient * moves).sum()
    return float(with_no_moves + from_newcomers + per_person @ cohorts.opening)


def _next_level(level: float, ease: float, lower: float, upper: float) -> float:
    """Newton's estimate, shaded towards whichever bound is further off, or bisection where it leaves the bracket."""
    # Rows behave like mean + variance / 2k, for which this step is exact.
    estimate = level / (1 - ease) if ease < 0.9 else 10 * level
    estimate = min(estimate, upper)
    needs_lower_bound = lower * (1 + GAP / 2) < estimate
    shading = 1 - GAP / 2.5 if needs_lower_bound else 1 + GAP / 2.5
    proposed = estimate * shading
    if lower < proposed < upper and abs(proposed / level - 1) > GAP / 10:
        return float(np.clip(proposed, LEAST_RISK, MOST_RISK))
    if not np.isfinite(upper):
        return 2 * level
    return float(np.sqrt(max(lower, upper / 4) * upper))
