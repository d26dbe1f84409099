"""Cutting a family's job titles into levels, by their pay and by the people who move up between them."""

import numpy as np

MOST_LEVELS = 5
LEAST_PEOPLE = 10  # A level needs this many people.
PROMOTION_STEP = 0.15  # A move is expected to raise log pay by this much.
WORTH_A_LEVEL = 0.0015  # Another level must explain this much variance of log pay, for each person in the family.
HIDDEN_PROMOTION = (
    0.05  # A promotion within one level costs as much as this squared difference in one person's log pay.
)


def levels_of(people: np.ndarray, log_pay: np.ndarray, moves: np.ndarray) -> np.ndarray:
    """Return each title's level, from 1, as [title].

    `people` and `log_pay` are [title], and `log_pay` is NaN for a title with no pay. `moves` counts the moves within
    the family, as [from, to]. The titles are put in order of rank, and then cut so as to minimise

        the squared differences of log pay from each level's mean, summed over people
        + HIDDEN_PROMOTION * the net moves up within levels
        + WORTH_A_LEVEL * the family's people * the number of levels.
    """
    ranks = _ranks(people, log_pay, moves)
    order = np.argsort(ranks, kind="stable")
    ordered_people = people[order]
    ordered_pay = np.where(np.isnan(log_pay), ranks, log_pay)[order]
    ordered_moves = moves[np.ix_(order, order)]

    net_moves_up = np.triu(ordered_moves - ordered_moves.T).clip(min=0)
    # A move for next to no more pay is a step within a grade, so it counts for less or for nothing.
    pay_gain = ordered_pay - ordered_pay[:, None]  # [from, to]
    net_moves_up *= np.interp(pay_gain, [PROMOTION_STEP / 3, PROMOTION_STEP], [0, 1])
    costs = _costs_of_levels(ordered_people, ordered_pay, net_moves_up) + WORTH_A_LEVEL * ordered_people.sum()

    levels = np.ones(len(people), int)
    for cut in _cheapest_cuts(costs):
        levels[order[cut:]] += 1
    return levels


def _cheapest_cuts(costs: np.ndarray) -> list[int]:
    """Return the position of the first title of each level above the lowest, by dynamic programming.

    `costs[start, end]` is the cost of one level with the titles from `start` up to `end`.
    """
    # cheapest[end] is the least cost of cutting the first `end` titles into the current number of levels.
    cheapest = costs[0]
    # A single level is allowed as a last resort, even with too few people.
    cost_by_cut_count = [cheapest[-1] if np.isfinite(cheapest[-1]) else np.finfo(float).max]
    top_level_starts = []  # For each number of cuts from 1, this has where the top level starts, as [end].
    for _ in range(MOST_LEVELS - 1):
        with_one_more_level = cheapest[:, None] + costs
        top_level_starts.append(with_one_more_level.argmin(axis=0))
        cheapest = with_one_more_level.min(axis=0)
        cost_by_cut_count.append(cheapest[-1])

    cut_count = int(np.argmin(cost_by_cut_count))
    cuts = []
    end = len(costs) - 1
    for starts in reversed(top_level_starts[:cut_count]):
        end = starts[end]
        cuts.append(end)
    return cuts


def _ranks(people: np.ndarray, log_pay: np.ndarray, moves: np.ndarray) -> np.ndarray:
    """Return each title's rank on the scale of log pay, as [title].

    The ranks r solve the normal equations that minimise

        sum over i of w[i] * (r[i] - p[i]) ** 2 + sum over i, j of moves[i, j] * (r[j] - r[i] - PROMOTION_STEP) ** 2,

    where p is a title's log pay and w is its people. A title with no pay has the median as p and 0 as w. Every w is
    raised a little, so that the solution is unique.
    """
    has_pay = ~np.isnan(log_pay)
    weights = np.where(has_pay, people, 0) + 1e-3
    median_log_pay = np.median(log_pay[has_pay]) if has_pay.any() else 0
    both_ways = moves + moves.T
    net_moves_in = moves.sum(axis=0) - moves.sum(axis=1)
    matrix = np.diag(weights + both_ways.sum(axis=1)) - both_ways
    right_side = weights * np.where(has_pay, log_pay, median_log_pay) + PROMOTION_STEP * net_moves_in
    return np.linalg.solve(matrix, right_side).round(9)


def _costs_of_levels(people: np.ndarray, log_pay: np.ndarray, net_moves_up: np.ndarray) -> np.ndarray:
    """Return the cost of one level with the titles from `start` up to but not including `end`, as [start, end].

    It is the level's sum of squares of log pay about its mean, plus HIDDEN_PROMOTION for each net move up within it.
    It is infinite where the level has too few people.
    """
    deviation = log_pay - log_pay.mean()
    headcount = _sums_of_ranges(people)
    total = _sums_of_ranges(people * deviation)
    squares = _sums_of_ranges(people * deviation**2)
    squares_about_mean = squares - total**2 / np.maximum(headcount, 1e-9)

    # A move up is within a level if it is from `start` or above, and to a title before `end`.
    from_start_or_above = net_moves_up[::-1].cumsum(axis=0)[::-1]
    hidden_promotions = np.zeros(headcount.shape)
    hidden_promotions[:-1, 1:] = from_start_or_above.cumsum(axis=1)
    return np.where(headcount >= LEAST_PEOPLE, squares_about_mean + HIDDEN_PROMOTION * hidden_promotions, np.inf)


def _sums_of_ranges(values: np.ndarray) -> np.ndarray:
    """Return the sum of `values[start:end]`, as [start, end]. Where `end` precedes `start`, the sign is reversed."""
    running_total = np.append(0, values.cumsum())
    return running_total - running_total[:, None]
