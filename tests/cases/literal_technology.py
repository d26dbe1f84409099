"""The paper's integrated model (16) to (21), written out literally in cvxpy. It shares no code with Cadre's solver."""

import cvxpy as cp
import numpy as np

from models.technology import Parameters


def literal_cost(parameters: Parameters, time_limit: float = 600) -> tuple[float, bool]:
    """The least discounted cash, and whether it was proven in time. Training may lead from a type to any superset."""
    tools, workers, courses = parameters.technologies, parameters.types, {c.skill: c for c in parameters.courses}
    periods, count = len(parameters.demand), len(workers)
    pairs = [
        (i, j)
        for i, tool in enumerate(tools)
        for j, worker in enumerate(workers)
        if set(tool.skills) <= set(worker.skills)
    ]
    moves = [
        (j, k, sum(courses[s].periods for s in new), sum(courses[s].cost for s in new))
        for j, first in enumerate(workers)
        for k, second in enumerate(workers)
        if set(first.skills) < set(second.skills) and (new := set(second.skills) - set(first.skills)) <= set(courses)
    ]
    origin, target, length, fee = (np.array(part) for part in zip(*moves, strict=True))
    tool_of, worker_of = (np.array(part) for part in zip(*pairs, strict=True))
    sizes = (len(tools), len(tools), count, count, len(moves), len(pairs))
    x, v, y, w, u, z = (cp.Variable((periods, size), integer=True, nonneg=True) for size in sizes)
    so_far, each_worker, of = np.tri(periods), np.eye(count), parameters.of_workers
    arrived = sum(np.eye(periods, k=-lag) @ u @ (each_worker[target] * (length == lag)[:, None]) for lag in set(length))
    stock = so_far @ (x - v) + np.tile(parameters.of_tools("owned"), (periods, 1))
    staff = so_far @ (y + arrived - u @ each_worker[origin] - w) + np.tile(of("employed"), (periods, 1))
    constraints = [
        z @ parameters.of_tools("capacity")[tool_of] >= np.array(parameters.demand),
        z @ np.eye(len(tools))[tool_of] <= stock,
        z @ each_worker[worker_of] <= staff,
        cp.multiply(np.arange(periods)[:, None] + length >= periods, u) == 0,
    ]
    now = parameters.discount ** np.arange(periods)
    once = x @ parameters.of_tools("purchase_cost") + v @ parameters.of_tools("discard_cost") + y @ of("hire_cost")
    once += w @ of("exit_cost") + u @ fee + z @ of("assignment_cost")[worker_of]
    recurring = (
        (x - v) @ parameters.of_tools("upkeep") + (y - w) @ of("wage") + u @ (of("wage")[target] - of("wage")[origin])
    )
    opening = parameters.of_tools("owned") @ parameters.of_tools("upkeep") + of("employed") @ of("wage")
    problem = cp.Problem(cp.Minimize(now @ once + (now @ so_far) @ recurring), constraints)
    problem.solve(cp.HIGHS, mip_rel_gap=1e-5, time_limit=time_limit, canon_backend=cp.SCIPY_CANON_BACKEND)
    return float(problem.value + opening * now.sum()), problem.status == cp.OPTIMAL
