"""Local linear regression with a weight on each point.

statsmodels' lowess takes no weights and gives NaN on ties, so the smoother is written out. It is linear, which gives the
variance of the fit and its degrees of freedom exactly.
"""

import numpy as np

from models.base import Floats

SPANS = (0.15, 0.25, 0.4, 0.6, 0.8, 1.0)
FEWEST_NEIGHBOURS = 3


def smoother(x: Floats, weights: Floats, span: float) -> Floats:
    """The matrix that turns values at `x` into fitted values at `x`.

    Each fit uses the nearest `span` of the points that have weight, with tricube nearness. Beyond those points the fit is
    held level rather than extrapolated.
    """
    seen = weights > 0
    if not seen.any():
        return np.zeros((len(x), len(x)))
    offsets = x[None, :] - np.clip(x, x[seen].min(), x[seen].max())[:, None]
    neighbours = min(max(round(span * seen.sum()), FEWEST_NEIGHBOURS), seen.sum())
    reach = 1.25 * np.sort(np.abs(offsets[:, seen]), axis=1)[:, [neighbours - 1]] + 1e-12
    near = np.maximum(1 - np.abs(offsets / reach) ** 3, 0) ** 3 * weights
    near /= near.sum(axis=1, keepdims=True)
    centre = (near * offsets).sum(axis=1, keepdims=True)
    spread = (near * (offsets - centre) ** 2).sum(axis=1, keepdims=True)
    # A little ridge keeps the slope tame where nearly all the weight is on one point.
    return near * (1 - centre * (offsets - centre) / (spread + 1e-3 * reach**2))


def best_span(x: Floats, values: Floats, weights: Floats, unit_variance: float) -> float:
    """The span with the least Mallows' Cp, where a value of weight 1 has the given variance."""

    def score(span: float) -> float:
        matrix = smoother(x, weights, span)
        return float(weights @ (values - matrix @ values) ** 2 + 2 * unit_variance * np.trace(matrix))

    return min(SPANS, key=score)
