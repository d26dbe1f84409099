"""Solving all three approaches within one time limit, and replaying each plan."""

import time

import numpy as np

from models.base import SolverError, checked_lower_bound
from models.technology.hierarchical import hierarchical
from models.technology.integrated import integrated
from models.technology.joint import joint
from models.technology.parameters import Parameters
from models.technology.replay import replay
from models.technology.result import Plan, Result

SIMPLER_TIME_SHARE = 0.15  # Each of the two simpler approaches gets this share of the time limit.
LEAST_JOINT_SECONDS = 1.0  # The joint approach gets at least this long, so that there is always a plan.
OPTIMAL_GAP = 1e-3  # However loose the gap asked for, no plan further off than this is called optimal.


def solve(parameters: Parameters, *, compared: bool = True) -> Result:
    """The integrated plan with a lower bound, and the joint and hierarchical plans beside it.

    Unless they are to be `compared`, the simpler approaches are left out where they cannot help the integrated one. That is
    so under attrition, where people are fractions and its search makes no use of a plan already in hand.
    """
    deadline = time.monotonic() + parameters.time_limit
    simpler_plans = _simpler_plans(parameters) if compared or not parameters.attrition else {}
    candidates = list(simpler_plans.values())  # Any plan is also an integrated one.

    incumbent_cost = min((plan.cost for plan in candidates), default=np.inf)
    searched = integrated(parameters, deadline, incumbent_cost)
    if searched.actions is not None:
        replayed = replay(parameters, searched.actions)
        if abs(replayed.cost - searched.cost) > 1e-6 * (1 + searched.cost):
            raise SolverError(
                f"the integrated plan replays to {replayed.cost:.2f}, not to its own cost of {searched.cost:.2f}"
            )
        candidates.insert(0, replayed)
    if not candidates and not compared:
        return solve(parameters, compared=True)
    if not candidates:
        raise SolverError(f"no plan was found in {parameters.time_limit:g} s; raise time_limit")

    best = min(candidates, key=lambda plan: plan.cost)
    bound = checked_lower_bound(max(searched.lower_bound, 0), best.cost)
    is_optimal = bound >= best.cost * (1 - np.clip(parameters.gap, 1e-6, OPTIMAL_GAP) - 1e-9)
    return Result("optimal" if is_optimal else "feasible", {"integrated": best} | simpler_plans, bound)


def _simpler_plans(parameters: Parameters) -> dict[str, Plan]:
    """The joint and hierarchical plans, leaving out either that is not found in its time."""
    seconds = SIMPLER_TIME_SHARE * parameters.time_limit
    plans = {}
    actions = joint(parameters, deadline=time.monotonic() + max(seconds, LEAST_JOINT_SECONDS))
    if actions is not None:
        plans["joint"] = replay(parameters, actions)
    actions = hierarchical(parameters, deadline=time.monotonic() + seconds)
    if actions is not None:
        plans["hierarchical"] = replay(parameters, actions)
    return plans
