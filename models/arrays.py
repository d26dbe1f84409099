"""Small operations on arrays that every part uses."""

import numpy as np
from numpy.typing import ArrayLike

from models.base import Floats


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: float = 0.0) -> Floats:
    """top / bottom wherever the bottom is above 0, and `otherwise` elsewhere."""
    top = np.asarray(top, float)
    bottom = np.asarray(bottom, float)
    is_positive = bottom > 0
    if is_positive.all():  # a division with no mask is several times as fast
        return np.asarray(top / bottom)
    result = np.full(np.broadcast(top, bottom).shape, otherwise, float)
    return np.divide(top, bottom, out=result, where=is_positive)


def extended(values: Floats | tuple[float, ...], size: int) -> Floats:
    """The values cut to `size`, or stretched to it by repeating the last one."""
    positions = np.minimum(np.arange(size), len(values) - 1)
    return np.asarray(values, float)[positions]
