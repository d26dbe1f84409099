"""Local linear regression with a weight on each point.

statsmodels' lowess takes no weights and gives NaN on ties, so the smoother is written out. It is linear, which gives the
variance of the fit and its degrees of freedom exactly.
"""

import numpy as np

from models.base import Floats

SPANS = (0.15, 0.25, 0.4, 0.6, 0.8, 1.0)  # the shares of the points that a local fit may use
FEWEST_NEIGHBOURS = 3


def smoother(x: Floats, weights: Floats, span: float) -> Floats:
    """The matrix that turns values at `x` into fitted values at `x`, as [fitted point, data point].

    Each fit uses the nearest `span` of the points that have weight. Outside the range of those points the fit is held level
    rather than extrapolated. The entry for a data point at an offset d from the fitted point is

        k * (1 - m * (d - m) / (v + ridge))

    where k is the point's weight times the tricube kernel, scaled to add up to 1, and m and v are the mean and the variance of
    the offsets under k.
    """
    has_weight = weights > 0
    if not has_weight.any():
        return np.zeros((len(x), len(x)))
    fitted_at = np.clip(x, x[has_weight].min(), x[has_weight].max())
    offsets = x[None, :] - fitted_at[:, None]

    points = has_weight.sum()
    neighbours = min(max(round(span * points), FEWEST_NEIGHBOURS), points)
    furthest_neighbour = np.sort(np.abs(offsets[:, has_weight]), axis=1)[:, [neighbours - 1]]
    bandwidth = 1.25 * furthest_neighbour + 1e-12
    kernel = np.maximum(1 - np.abs(offsets / bandwidth) ** 3, 0) ** 3 * weights
    kernel /= kernel.sum(axis=1, keepdims=True)

    mean_offset = (kernel * offsets).sum(axis=1, keepdims=True)
    variance = (kernel * (offsets - mean_offset) ** 2).sum(axis=1, keepdims=True)
    # A little ridge keeps the slope tame where nearly all the weight is on one point.
    ridge = 1e-3 * bandwidth**2
    return kernel * (1 - mean_offset * (offsets - mean_offset) / (variance + ridge))


def best_span(x: Floats, values: Floats, weights: Floats, unit_variance: float) -> float:
    """The span with the least Mallows' Cp, where a value of weight 1 has the variance `unit_variance`.

    Cp is the weighted sum of squared residuals, plus 2 * unit_variance * the trace of the smoother.
    """

    def mallows_cp(span: float) -> float:
        matrix = smoother(x, weights, span)
        residuals = values - matrix @ values
        return float(weights @ residuals**2 + 2 * unit_variance * np.trace(matrix))

    return min(SPANS, key=mallows_cp)
