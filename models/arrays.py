"""Small operations on arrays that every part uses."""

import numpy as np
from numpy.typing import ArrayLike

from models.base import Floats


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: float = 0.0) -> Floats:
    """top / bottom wherever the bottom is above 0, and `otherwise` elsewhere."""
    top, bottom = np.asarray(top, float), np.asarray(bottom, float)
    return np.divide(top, bottom, out=np.full(np.broadcast(top, bottom).shape, otherwise, float), where=bottom > 0)


def extended(values: Floats | tuple[float, ...], size: int) -> Floats:
    """Cut to a length, or stretch to it by repeating the last value."""
    return np.asarray(values, float)[np.minimum(np.arange(size), len(values) - 1)]
