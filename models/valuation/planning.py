"""The paper's linear programme, from today's staff.

It is cut off at a horizon, where the closing staff are valued at their stationary worth. Without that the plan runs the
workforce down and the duals oscillate.
"""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np
import pandas as pd

from models.base import Flags, Floats, SolverError
from models.valuation.careers import KEEP, TRAIN, Careers, Options


class DemandUnreachable(Exception):
    """Early demand exceeds what today's staff can do, and nobody hired can be productive in time."""


@dataclass(frozen=True)
class Plan:
    """What is done with people at each period's start. Arrays are [period, level] unless they say otherwise."""

    demand: Floats  # [period]
    hired: Floats
    trained: Floats  # Those who work in the period and are trained, including new hires.
    untrained: Floats  # Those who work in the period without training, including new hires.
    let_go: Floats
    cost: Floats  # [period]
    price: Floats  # The cost of one more unit of service, in that period's money, as [period].

    def first(self, periods: int) -> "Plan":
        """The plan cut to its first so many periods."""
        return Plan(*(values[:periods] for values in vars(self).values()))

    def table(self) -> pd.DataFrame:
        """One row for each period, with the people added up over the levels."""
        return pd.DataFrame(
            {
                "demand": self.demand,
                "cost": self.cost,
                "price": self.price,
                "hires": self.hired.sum(axis=1),
                "trained": self.trained.sum(axis=1),
                "let_go": self.let_go.sum(axis=1),
                "people": (self.trained + self.untrained).sum(axis=1),
            }
        )


def cheapest_plan(options: Options, careers: Careers, staff: Floats, demand: Floats) -> Plan:
    """The plan of least discounted cost that meets `demand[period]`, starting from `staff[level]`.

    Raises DemandUnreachable if no plan meets it.
    """
    periods = len(demand)
    levels = len(staff)
    hired = _people_variable(periods, allowed=np.isfinite(options.hire_cost))
    untrained = _people_variable(periods, allowed=np.isfinite(options.cost[KEEP]))
    trained = _people_variable(periods, allowed=np.isfinite(options.cost[TRAIN]))
    let_go = _people_variable(periods, allowed=np.full(levels, options.dismissals))

    # Everyone on hand or hired either works or is let go.
    at_period_end = untrained @ options.next_level[KEEP] + trained @ options.next_level[TRAIN]  # [period, level or end]
    on_hand = np.eye(periods, k=-1) @ at_period_end[:, :levels] + np.outer(np.eye(1, periods), staff)
    people_add_up = untrained + trained + let_go == on_hand + hired

    # Those who work meet the demand, counted in units of the highest output of one person.
    output_unit = options.output.max()
    output = untrained @ options.output[KEEP] + trained @ options.output[TRAIN]
    meets_demand = output / output_unit >= demand / output_unit

    # An option that is not open is held at zero, so its infinite cost can be dropped.
    option_cost = np.nan_to_num(options.cost, posinf=0)
    hire_cost = np.nan_to_num(options.hire_cost, posinf=0)
    cost = (
        hired @ hire_cost
        + untrained @ option_cost[KEEP]
        + trained @ option_cost[TRAIN]
        + let_go @ options.leaving_cost[:levels]
        + options.discount * options.leaving_cost[levels] * at_period_end[:, levels]
    )
    discount_factors = options.discount ** np.arange(periods)
    # The closing staff are valued just under their worth, so that hiring for after the horizon is never a tie.
    just_under_worth = (careers.on_hand - 1e-9 * np.abs(careers.on_hand))[:levels]
    closing_value = options.discount**periods * at_period_end[-1, :levels] @ just_under_worth

    _solve(cp.Problem(cp.Minimize(discount_factors @ cost - closing_value), [people_add_up, meets_demand]))
    return Plan(
        demand=demand,
        hired=_solved_people(hired),
        trained=_solved_people(trained),
        untrained=_solved_people(untrained),
        let_go=_solved_people(let_go),
        cost=np.asarray(cost.value),
        price=meets_demand.dual_value / output_unit / discount_factors,
    )


def _people_variable(periods: int, allowed: Flags) -> cp.Variable:
    """A number of people as [period, level], held at zero except where `allowed[level]`."""
    most = np.tile(np.where(allowed, np.inf, 0), (periods, 1))
    return cp.Variable((periods, len(allowed)), bounds=[0, most])


def _solve(problem: cp.Problem) -> None:
    # Presolve multiplies chances along whole careers. By month they then fall to 1e-23, and HiGHS fails.
    problem.solve(
        solver=cp.HIGHS, canon_backend=cp.SCIPY_CANON_BACKEND, presolve="off", highs_options={"solver": "ipm"}
    )
    if problem.status == cp.INFEASIBLE:
        raise DemandUnreachable
    if problem.status != cp.OPTIMAL:
        raise SolverError(f"the valuation plan ended with status {problem.status}")


def _solved_people(people: cp.Variable) -> Floats:
    """A variable's solution, without the tiny negative values that the solver's tolerance allows."""
    return np.maximum(np.asarray(people.value), 0)
