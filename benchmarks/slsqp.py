"""The grades model as a plain nonlinear programme for SciPy's SLSQP, with exact gradients.

The variables are the kept shares, the newcomers and log k. It covers the paper's model without Cadre's additions.
"""

import numpy as np
from scipy.optimize import minimize

from models.base import Floats
from models.grades import Parameters
from models.grades.cohorts import build_cohorts
from models.grades.targets import targets


class Programme:
    def __init__(self, parameters: Parameters) -> None:
        self.cohorts = cohorts = build_cohorts(parameters)
        families, horizon = targets(parameters, cohorts), parameters.horizon
        # [period, row, cohort]: a row's coefficients stand in its own period only.
        own = np.tile(np.eye(horizon), len(families))[..., None]
        self.in_post = own * np.vstack([(f.sign * f.in_post / f.scale).T for f in families])
        self.taken_out = own * np.vstack([(f.sign * f.taken_out / f.scale * (cohorts.cap > 0)).T for f in families])
        self.offset = np.concatenate([-f.sign * f.goal / f.scale for f in families])
        self.chosen, self.arriving = cohorts.cap > 0, cohorts.arrives.any(axis=1)
        self.unit = cohorts.opening.sum() / 10

    def rows(self, x: Floats) -> tuple[Floats, Floats]:
        """Certainty equivalents and their Jacobian, by the recursion y <- p rho(y) and its adjoint."""
        shares, risk = self.chosen.sum(), np.exp(x[-1])
        kept, size = np.ones(self.chosen.shape), self.cohorts.opening.copy()
        kept[self.chosen], size[self.arriving] = x[:shares], self.unit * x[shares:-1]
        y, by_log_risk, layers = np.zeros(self.in_post.shape[1:]), np.zeros(self.in_post.shape[1:]), []
        for period in reversed(range(len(self.in_post))):
            p, q, out = kept[:, period], self.cohorts.retention[:, period], self.taken_out[period] / risk
            inner = y + self.in_post[period] / risk
            relay = np.log1p(q * np.expm1(inner))
            slope = p * q * np.exp(inner - relay)
            by_log_risk = slope * (by_log_risk - self.in_post[period] / risk) - (1 - p) * out
            y = p * relay + (1 - p) * out
            layers.append((relay - out, slope))
        carried, by_share = risk * size, []
        for direct, slope in reversed(layers):
            by_share.append(carried * direct)
            carried = carried * slope
        parts = [np.stack(by_share, axis=2)[:, self.chosen], risk * self.unit * y[:, self.arriving]]
        return risk * y @ size + self.offset, np.column_stack([*parts, risk * (y + by_log_risk) @ size])


def least_risk(parameters: Parameters) -> tuple[float, int]:
    """The risk index and the iterations taken."""
    programme = Programme(parameters)
    caps, arrivals = programme.cohorts.cap[programme.chosen], programme.arriving.sum()
    start = np.concatenate([1 - 0.1 * caps, np.full(arrivals, 0.3), [np.log(0.01)]])
    gradient = np.eye(len(start))[-1]
    constraint = {
        "type": "ineq",
        "fun": lambda x: -100 * programme.rows(x)[0],
        "jac": lambda x: -100 * programme.rows(x)[1],
    }
    result = minimize(
        lambda x: (x[-1], gradient),
        start,
        jac=True,
        method="SLSQP",
        bounds=[*((1 - cap, 1) for cap in caps), *[(0, None)] * arrivals, (np.log(2e-4), 2)],
        constraints=constraint,
        options={"maxiter": 2000, "ftol": 1e-7},
    )
    return float(np.exp(result.x[-1])), result.nit
