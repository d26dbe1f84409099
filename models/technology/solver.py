"""Solving all three approaches within one time limit, and replaying each plan."""

import time

import numpy as np

from models.base import SolverError, proven
from models.technology.hierarchical import hierarchical
from models.technology.integrated import integrated
from models.technology.joint import joint
from models.technology.parameters import Parameters
from models.technology.replay import replay
from models.technology.result import Plan, Result

SHARE = 0.15  # of the time limit, for each of the two simpler approaches
PROVEN = 1e-3  # however loose the gap asked for, no plan further off than this is called optimal
LEAST_SECONDS = 1.0  # that the first of them gets, so that there is always a plan


def solve(parameters: Parameters, *, compared: bool = True) -> Result:
    """Unless they are to be `compared`, the simpler approaches are left out where they cannot help the integrated one.

    That is so under attrition, where people are fractions and its search makes no use of a known plan.
    """
    deadline, plans = time.monotonic() + parameters.time_limit, dict[str, Plan]()
    simpler = (("joint", joint, LEAST_SECONDS), ("hierarchical", hierarchical, 0))
    for name, approach, least in simpler if compared or not parameters.attrition else ():
        if (actions := approach(parameters, time.monotonic() + max(SHARE * parameters.time_limit, least))) is not None:
            plans[name] = replay(parameters, actions)
    candidates = list(plans.values())
    actions, cost, bound = integrated(parameters, deadline, min((plan.cost for plan in candidates), default=np.inf))
    if actions is not None:
        candidates.insert(0, replay(parameters, actions))
        if abs(candidates[0].cost - cost) > 1e-6 * (1 + cost):
            raise SolverError(
                f"the integrated plan replays to {candidates[0].cost:.2f}, not to its own cost of {cost:.2f}"
            )
    if not candidates and not compared:
        return solve(parameters)
    if not candidates:
        raise SolverError(f"no plan was found in {parameters.time_limit:g} s; raise time_limit")
    best = min(candidates, key=lambda plan: plan.cost)  # any plan is an integrated one
    bound = proven(max(bound, 0), best.cost)
    return Result(
        "optimal" if bound >= best.cost * (1 - np.clip(parameters.gap, 1e-6, PROVEN) - 1e-9) else "feasible",
        {"integrated": best} | plans,
        bound,
    )
