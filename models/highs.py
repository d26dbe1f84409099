"""HiGHS without cvxpy, for programmes that would take longer to compile than to solve."""

from typing import Any

import highspy
import numpy as np
from scipy import sparse

from models.base import Floats


def load_programme(
    cost: Floats,
    limits: tuple[Floats, Floats],
    matrix: sparse.sparray,
    row_limits: tuple[Floats, Floats],
    **options: Any,
) -> Any:
    """A silent solver, ready to minimise `cost @ x` with x within `limits` and `matrix @ x` within `row_limits`.

    Each pair of limits is the lower and then the upper. The `options` are those of HiGHS.
    """
    highs: Any = highspy.Highs()
    highs.silent()
    for name, value in options.items():
        highs.setOptionValue(name, value)
    rows = sparse.csr_array(matrix)
    highs.addVars(len(cost), *limits)
    highs.changeColsCost(len(cost), np.arange(len(cost)), cost)
    highs.addRows(rows.shape[0], *row_limits, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
    return highs
