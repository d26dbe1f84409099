"""The moves of least cost, as a quadratic programme.

Clarabel is called directly: cvxpy took as long to compile each programme as it takes to solve.
"""

import clarabel
import numpy as np
from scipy import sparse

from models.base import Flags, Floats, SolverError
from models.workforce.terms import Prices, Terms

NEAR = 0.05  # how far below its bend a hinge is taken into the programme
ACCURACY = 1e-10


def least_cost(terms: Terms, least: Floats, most: Floats, near: Floats) -> tuple[Floats, Prices]:
    """The best moves from `least` to `most`, and the prices that prove them so.

    Most hinges cost nothing anywhere near the moves `near`. They are left out until an answer reaches them.
    """
    weighed = (terms.low < 0) | (terms.values(near) > -NEAR)
    while True:
        moves, prices = _solve(terms, weighed, least, most)
        if not (terms.values(moves)[~weighed] > 0).any():
            return moves, prices
        weighed |= terms.values(moves) > -NEAR


def _solve(terms: Terms, weighed: Flags, least: Floats, most: Floats) -> tuple[Floats, Prices]:
    """Each bent term, and each period's worst risk, is covered by a part that is squared and a straight tail on either side.

    The variables are the free moves, then the squared parts, then the tails.
    """
    room, (periods, targets, _) = (most - least).ravel(), terms.risks.shape
    free, unit, root = room > 0, float(np.sqrt(most.max() + 1)), np.sqrt(terms.weight)
    free[0] = True  # there must be a variable, even if it can only be 0
    slopes, offset = terms.slopes[:, free] * unit * root[:, None], terms.values(least) * root
    square = np.isinf(terms.low) & np.isinf(terms.high)
    bent, risks = np.flatnonzero(weighed & ~square), terms.risks.reshape(periods * targets, -1)
    two_sided = np.flatnonzero(terms.low[bent] < 0)
    # Each line says: rows @ moves + constant <= the squared part and the tail of its owner.
    owner = np.concatenate([np.arange(len(bent)), two_sided, len(bent) + np.arange(periods).repeat(targets)])
    rows = np.vstack([slopes[bent], -slopes[bent[two_sided]], risks[:, :-1][:, free] * unit])
    constant = np.concatenate([offset[bent], -offset[bent[two_sided]], risks @ np.append(least, 1)])
    tail_price = np.concatenate([(terms.high * root)[bent], -(terms.low * root)[bent[two_sided]], terms.worst_weight])
    tail = np.concatenate([np.arange(len(bent) + len(two_sided)), len(two_sided) + owner[-len(risks) :]])
    covers = sparse.eye_array(len(bent) + periods, format="csr")[owner]
    has_tail = np.isfinite(tail_price)
    tails = sparse.eye_array(len(tail_price), format="csr")[tail][:, has_tail]
    each_move, each_tail = sparse.eye_array(int(free.sum())), sparse.eye_array(int(has_tail.sum()))
    matrix = sparse.block_array(
        [
            [sparse.csr_array(rows), -covers, -tails],
            [-each_move, None, None],
            [each_move, None, None],
            [None, None, -each_tail],
        ],
        format="csc",
    )
    limit = np.concatenate([-constant, np.zeros(free.sum()), room[free] / unit, np.zeros(has_tail.sum())])
    curvature = np.concatenate([np.ones(len(bent)), terms.worst_weight, np.zeros(has_tail.sum())])
    hessian = sparse.block_diag(
        [sparse.csr_array(np.triu(slopes[square].T @ slopes[square])), sparse.diags_array(curvature)], "csc"
    )
    gradient = np.concatenate([offset[square] @ slopes[square], np.zeros(covers.shape[1]), tail_price[has_tail]])
    found = clarabel.DefaultSolver(
        hessian, gradient, matrix, limit, [clarabel.NonnegativeConeT(len(limit))], _settings()
    ).solve()
    if found.status not in (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved):
        raise SolverError(f"Clarabel ended with status {found.status}")
    moves = least.astype(float).ravel()
    moves[free] += unit * np.array(found.x[: free.sum()])
    moves = np.clip(moves.reshape(most.shape), least, most)
    # At a bend the multiplier is far more accurate than the slope at the answer.
    rising, falling, at_risk = np.split(np.array(found.z[: len(rows)]), [len(bent), len(bent) + len(two_sided)])
    rising[two_sided] -= falling
    by_row = terms.values(moves)
    by_row[bent] = rising / root[bent]
    return moves, Prices(by_row, at_risk.reshape(periods, targets))


def _settings() -> clarabel.DefaultSettings:
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = ACCURACY
    return settings
