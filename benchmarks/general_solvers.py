"""The grades model as a plain nonlinear programme for SciPy's SLSQP and for IPOPT, with exact derivatives.

The variables are the kept shares, the newcomers and log k. It covers the paper's model without Cadre's additions.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import casadi
import numpy as np
from scipy.optimize import minimize

from models.base import Floats
from models.grades import Parameters
from models.grades.cohorts import build_cohorts
from models.grades.targets import targets

Watch = Callable[[Floats], bool]  # is shown each iterate, and says whether to stop
ROW_SCALE, SLACK = 100, 1e-6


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
        caps, arrivals = cohorts.cap[self.chosen], self.arriving.sum()
        self.start = np.concatenate([1 - 0.1 * caps, np.full(arrivals, 0.3), [np.log(0.01)]])
        self.low = np.concatenate([1 - caps, np.zeros(arrivals), [np.log(1e-5)]])
        self.high = np.concatenate([np.ones(len(caps)), np.full(arrivals, np.inf), [2]])

    def is_within(self, x: Floats, risk: float) -> bool:
        """Whether this plan's own risk index is at most that, whatever the solver takes it to be."""
        plan = np.clip(x, self.low, self.high)[:-1]
        with np.errstate(all="ignore"):
            return bool((self.rows(np.append(plan, np.log(risk)))[0] <= SLACK).all())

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


def slsqp(programme: Programme) -> Callable[[Watch], None]:
    last: dict[bytes, tuple[Floats, Floats]] = {}

    def rows(x: Floats) -> tuple[Floats, Floats]:
        if (key := x.tobytes()) not in last:
            last.clear()
            last[key] = programme.rows(x)
        return last[key]

    def solve(watch: Watch) -> None:
        def after_each(x: Floats) -> None:
            if watch(x):
                raise StopIteration

        gradient = np.eye(1, len(programme.start), len(programme.start) - 1)[0]
        limits = {"type": "ineq", "fun": lambda x: -ROW_SCALE * rows(x)[0], "jac": lambda x: -ROW_SCALE * rows(x)[1]}
        with suppress(StopIteration):
            minimize(
                lambda x: (x[-1], gradient),
                programme.start,
                jac=True,
                method="SLSQP",
                bounds=np.column_stack([programme.low, programme.high]),
                constraints=limits,
                callback=after_each,
                options={"maxiter": 5000, "ftol": 1e-10},
            )

    return solve


def ipopt(programme: Programme, **options: Any) -> Callable[[Watch], None]:
    """The expressions and their derivatives are built here, before the solve."""
    x = casadi.SX.sym("x", len(programme.start))
    stopper = _Stopper(len(programme.start))
    settings: dict[str, Any] = {"print_level": 0, "sb": "yes", "tol": 1e-10, "max_iter": 5000} | options
    solver = casadi.nlpsol(
        "grades",
        "ipopt",
        {"x": x, "f": x[-1], "g": ROW_SCALE * _expressions(programme, x)},
        {"ipopt": settings, "print_time": False, "show_eval_warnings": False, "iteration_callback": stopper},
    )

    def solve(watch: Watch) -> None:
        stopper.watch = watch
        solver(x0=programme.start, lbx=programme.low, ubx=programme.high, ubg=0)

    return solve


def _expressions(programme: Programme, x: Any) -> Any:
    """The recursion of `Programme.rows`, for just the cohorts that each row counts."""
    shares, risk, rows, cohorts = programme.chosen.sum(), casadi.exp(x[-1]), [], programme.cohorts
    kept: Any
    size: Any
    kept, size = casadi.SX.ones(programme.chosen.size), casadi.SX(cohorts.opening)
    kept[np.flatnonzero(programme.chosen).tolist()] = x[:shares]
    size[np.flatnonzero(programme.arriving).tolist()] = programme.unit * x[shares:-1]
    for row, offset in enumerate(programme.offset):
        in_post, taken_out = programme.in_post[:, row], programme.taken_out[:, row]
        counted, y = np.flatnonzero((in_post != 0).any(axis=0) | (taken_out != 0).any(axis=0)), casadi.SX(0)
        for period in reversed(range(row % len(in_post) + 1)):
            p, q = kept[(counted * len(in_post) + period).tolist()], casadi.DM(cohorts.retention[counted, period])
            relay = casadi.log1p(q * casadi.expm1(y + casadi.DM(in_post[period, counted]) / risk))
            y = p * relay + (1 - p) * casadi.DM(taken_out[period, counted]) / risk
        rows.append(offset + (risk * casadi.dot(y, size[counted.tolist()]) if len(counted) else 0))
    return casadi.vertcat(*rows)


class _Stopper(casadi.Callback):
    def __init__(self, size: int) -> None:
        super().__init__()
        self.size = size
        self.watch: Watch = lambda x: False
        self.construct("stopper", {})

    def get_n_in(self) -> int:
        return int(casadi.nlpsol_n_out())

    def get_sparsity_in(self, index: int) -> Any:
        return casadi.Sparsity.dense(self.size) if casadi.nlpsol_out(index) == "x" else casadi.Sparsity(0, 0)

    def eval(self, arguments: Any) -> list[int]:
        return [int(self.watch(np.array(arguments[0]).ravel()))]
