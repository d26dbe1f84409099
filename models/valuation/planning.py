"""The paper's linear programme, from today's staff.

It is cut off at a horizon, where the closing staff are valued at their stationary worth. Without that the plan runs the
workforce down and the duals oscillate.
"""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np
import pandas as pd

from models.base import Floats, SolverError
from models.valuation.careers import KEEP, TRAIN, Careers, Options


@dataclass(frozen=True)
class Plan:
    """People at each period's start. Arrays are [period, level]."""

    demand: Floats  # [period]
    hired: Floats
    trained: Floats
    untrained: Floats
    let_go: Floats
    cost: Floats  # [period]
    price: Floats  # [period] of one more unit of service, in that period's money

    def first(self, periods: int) -> "Plan":
        return Plan(*(values[:periods] for values in vars(self).values()))

    def table(self) -> pd.DataFrame:
        totals = {
            "hires": self.hired,
            "trained": self.trained,
            "let_go": self.let_go,
            "people": self.trained + self.untrained,
        }
        return pd.DataFrame(
            {"demand": self.demand, "cost": self.cost, "price": self.price}
            | {k: v.sum(axis=1) for k, v in totals.items()}
        )


def plan(options: Options, careers: Careers, staff: Floats, demand: Floats) -> Plan:
    periods, size = len(demand), len(staff)

    def people(cost: Floats) -> cp.Variable:
        return cp.Variable((periods, size), bounds=[0, np.tile(np.where(np.isfinite(cost), np.inf, 0), (periods, 1))])

    hired, untrained, trained, let_go = (
        people(options.hire_cost),
        people(options.cost[KEEP]),
        people(options.cost[TRAIN]),
        people(np.full(size, 0 if options.dismissals else np.inf)),
    )
    cost, hire_cost = np.nan_to_num(options.cost, posinf=0), np.nan_to_num(options.hire_cost, posinf=0)
    after = untrained @ options.next_level[KEEP] + trained @ options.next_level[TRAIN]  # [period, level or n]
    on_hand = np.eye(periods, k=-1) @ after[:, :size] + np.outer(np.eye(1, periods), staff)
    unit = options.output.max()
    served = (untrained @ options.output[KEEP] + trained @ options.output[TRAIN]) / unit >= demand / unit
    spent = hired @ hire_cost + untrained @ cost[KEEP] + trained @ cost[TRAIN] + let_go @ options.leaving_cost[:size]
    spent += options.discount * options.leaving_cost[size] * after[:, size]
    weights = options.discount ** np.arange(periods)
    # Just under par, so that hiring someone who works only after the horizon is never a tie.
    closing = options.discount**periods * after[-1, :size] @ (careers.on_hand - 1e-9 * np.abs(careers.on_hand))[:size]
    problem = cp.Problem(
        cp.Minimize(weights @ spent - closing), [untrained + trained + let_go == on_hand + hired, served]
    )
    # Presolve multiplies chances along whole careers. By month they then fall to 1e-23, and HiGHS fails.
    problem.solve(
        solver=cp.HIGHS, canon_backend=cp.SCIPY_CANON_BACKEND, presolve="off", highs_options={"solver": "ipm"}
    )
    if problem.status == cp.INFEASIBLE:
        raise Unserved
    if problem.status != cp.OPTIMAL:
        raise SolverError(f"the valuation plan ended with status {problem.status}")
    flows = (np.maximum(np.asarray(each.value), 0) for each in (hired, trained, untrained, let_go))
    return Plan(demand, *flows, cost=np.asarray(spent.value), price=served.dual_value / unit / weights)  # type: ignore[misc]


class Unserved(Exception):
    """Early demand exceeds what today's staff can do, and nobody hired can be productive in time."""
