"""The form of the steady plan's objective, and a lower bound on it.

With the pattern of who is promoted held fixed, every count is linear in the moves. Each term is then a convex function of a
linear one, r, whose slope is r held between two limits: a square, a hinge, or either with a straight tail.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from models.base import Floats


@dataclass(frozen=True)
class Prices:
    rows: Floats  # [row] for each unit of its weight
    risks: Floats  # [period, target]


@dataclass(frozen=True)
class Terms:
    """The sum over rows of `weight * f(slopes @ moves + offset)`, where f(0) = 0 and f'(r) = clip(r, low, high).

    To that is added, for each period, `worst_weight` times f of the largest of its `risks`, with limits 0 and 1.
    """

    slopes: Floats  # [row, move]
    offset: Floats
    weight: Floats
    low: Floats
    high: Floats
    risks: Floats  # [period, target, move and 1]
    worst_weight: Floats  # [period]

    def values(self, moves: Floats) -> Floats:
        """[row] what f is applied to."""
        return self.slopes @ moves.ravel() + self.offset

    def cost(self, moves: Floats) -> float:
        worst = (self.risks @ np.append(moves, 1)).max(axis=1)
        return float(
            self.weight @ _bent(self.values(moves), self.low, self.high) + self.worst_weight @ _bent(worst, 0, 1)
        )

    def along(self, moves: Floats, cell: tuple[int, ...]) -> Callable[[float], float]:
        """The cost as a function of one of the moves."""
        index, value = np.ravel_multi_index(cell, moves.shape), self.values(moves)
        risks = self.risks @ np.append(moves, 1)

        def cost(count: float) -> float:
            more = count - moves[cell]
            rows = self.weight @ _bent(value + more * self.slopes[:, index], self.low, self.high)
            return float(rows + self.worst_weight @ _bent((risks + more * self.risks[..., index]).max(axis=1), 0, 1))

        return cost

    def floor(self, prices: Prices, least: Floats, most: Floats) -> float:
        """A lower bound on the cost of any moves from `least` to `most`, from any prices.

        It is the least of a plane that lies under the cost, as f(r) is at least s r - s^2 / 2 for any s within its limits.
        """
        rows, risks = np.clip(prices.rows, self.low, self.high), np.maximum(prices.risks, 0)
        risks /= np.maximum(risks.sum(axis=1) / self.worst_weight, 1)[:, None]
        priced = np.tensordot(risks, self.risks, 2)
        at_zero = self.weight @ (rows * (self.offset - rows / 2)) + priced[-1]
        at_zero -= (risks.sum(axis=1) ** 2 / self.worst_weight).sum() / 2
        slope = (self.weight * rows) @ self.slopes + priced[:-1]
        return float(at_zero + slope @ np.where(slope < 0, most.ravel(), least.ravel()))


def _bent(value: Floats, low: Floats | float, high: Floats | float) -> Floats:
    slope = np.clip(value, low, high)
    return slope * (value - slope / 2)
