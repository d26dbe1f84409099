"""Cutting a family's job titles into levels, by their pay and by the people who move up between them."""

import numpy as np

MOST_LEVELS = 5
LEAST_PEOPLE = 10  # in a level
STEP = 0.15  # of log pay, by which a move is expected to go up
WORTH_A_LEVEL = 0.0015  # the variance of log pay that another level must explain, for each person in the family
HIDDEN_PROMOTION = 0.05  # what a promotion within one level costs, in the same unit for one person


def levels_of(people: np.ndarray, log_pay: np.ndarray, moves: np.ndarray) -> np.ndarray:
    """[title] its level, from 1. `moves[from, to]` are the family's own, and `log_pay` is NaN where none is known.

    The titles are put in order of rank, and then cut so as to minimise

        the squared differences in pay within levels + HIDDEN_PROMOTION * net moves up within levels + a cost for each level.
    """
    order = np.argsort(rank := _ranks(people, log_pay, moves), kind="stable")
    weights, pay = people[order], np.where(np.isnan(log_pay), rank, log_pay)[order]
    net_up = np.triu(moves[np.ix_(order, order)] - moves[np.ix_(order, order)].T).clip(min=0)
    # A move for next to no more pay is a step within a grade.
    net_up *= np.interp(pay - pay[:, None], [STEP / 3, STEP], [0, 1])
    costs = _costs_of_levels(weights, pay, net_up) + WORTH_A_LEVEL * weights.sum()
    # best[end] is the cheapest way to cut the first `end` titles into as many levels as have been tried.
    best, starts_by_level = costs[0].copy(), []
    whole_costs = [best[-1] if np.isfinite(best[-1]) else np.finfo(float).max]
    for _ in range(MOST_LEVELS - 1):
        with_one_more = best[:, None] + costs
        starts_by_level.append(with_one_more.argmin(axis=0))
        best = with_one_more.min(axis=0)
        whole_costs.append(best[-1])
    levels, end = np.ones(len(people), int), len(people)
    for starts in reversed(starts_by_level[: int(np.argmin(whole_costs))]):
        end = starts[end]
        levels[order[end:]] += 1
    return levels


def _ranks(people: np.ndarray, log_pay: np.ndarray, moves: np.ndarray) -> np.ndarray:
    """[title] by least squares: near to its log pay for each of its people, and a STEP higher for each move into it."""
    is_paid = ~np.isnan(log_pay)
    trust, typical = np.where(is_paid, people, 0) + 1e-3, np.median(log_pay[is_paid]) if is_paid.any() else 0
    both_ways = moves + moves.T
    matrix = np.diag(trust + both_ways.sum(axis=1)) - both_ways
    pull = trust * np.where(is_paid, log_pay, typical) + STEP * (moves.sum(axis=0) - moves.sum(axis=1))
    return np.linalg.solve(matrix, pull).round(9)


def _costs_of_levels(people: np.ndarray, pay: np.ndarray, net_up: np.ndarray) -> np.ndarray:
    """[start, end] the cost of one level with the titles from `start` up to `end`; infinite where it has too few people."""

    def between(values: np.ndarray) -> np.ndarray:
        so_far = np.append(0, values.cumsum())
        return so_far - so_far[:, None]

    count, total, squares = (between(people * (pay - pay.mean()) ** power) for power in (0, 1, 2))
    hidden = np.zeros(count.shape)
    hidden[:-1, 1:] = net_up[::-1].cumsum(axis=0)[::-1].cumsum(axis=1)
    spread = squares - total**2 / np.maximum(count, 1e-9)
    return np.where(count >= LEAST_PEOPLE, spread + HIDDEN_PROMOTION * hidden, np.inf)
