"""The hiring and valuation solvers, and a generic MDP solver beside the exact one. Needs the `benchmarks` extra."""

from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.stats import binom

from benchmarks.timing import peak_gigabytes, show, timed
from models import hiring, valuation
from tests.cases.gans_zhou import INSTANCES, call_centre, exact, excess_of_scalable


def seasonal_centre() -> hiring.Parameters:
    stages = zip((0, 5000, 7500, 9000, 10_000), (0.06, 0.06, 0.045, 0.035, 0.025), (1, 0.4, 0.25, 0.12, 0), strict=True)
    levels = [{"capacity": c, "wage": 3000 + 0.25 * c, "turnover": q, "learning": up} for c, q, up in stages]
    demand = 21.5e6 * (1 + 0.15 * np.sin(np.arange(12) * np.pi / 6))
    return call_centre("lead time", 0.1, 5, levels=levels, demand=demand.tolist(), demand_variation=0.04)


def long_career() -> valuation.Parameters:
    years = np.arange(40)
    by_level = {
        "wage": 40_000 * 1.02**years,
        "productivity": 1000 * (2 - np.exp(-years / 4)),
        "hire_cost": 6000 + 9000 * years,
        "exit_cost": 3000 + 300 * years,
        "train_cost": np.full(39, 5000),
        "attrition": 0.05 + 0.15 * 0.7**years,
        "staff": 100 * 0.9**years,
    }
    return valuation.Parameters.model_validate(
        {k: v.tolist() for k, v in by_level.items()} | {"discount": 0.93, "demand": 1.7e6}
    )


def binomial_centre(staff: int) -> hiring.Parameters:
    levels = [
        {"capacity": 0, "wage": 4500, "turnover": 0.15, "learning": 1},
        {"capacity": 10_000, "wage": 5500, "turnover": 0.1},
    ]
    return call_centre("lead time", 0.1, 100, levels=levels, demand=10_000 * staff, discount=0.99)


def generic(parameters: hiring.Parameters, shape: tuple[int, ...]) -> Any:
    """quantecon's policy iteration on the same states and actions, with the transition matrix written out."""
    from quantecon.markov import DiscreteDP

    hires, staff = np.arange(shape[0]), np.arange(shape[1])
    trained, stayed = binom.pmf(hires, hires[:, None], 0.85), binom.pmf(staff, staff[:, None], 0.9)
    rows = np.array([np.convolve(stayed[n], trained[x]) for n in staff for x in hires])
    rows[:, shape[1] - 1] = rows[:, shape[1] - 1 :].sum(axis=1)
    state, action = np.divmod(np.arange(len(rows)), shape[0])
    short = np.maximum(parameters.demand[0] - 10_000 * state, 0)
    overtime = np.minimum(short, 1000 * state)
    cost = 5500 * action + 5500 * state + 0.675 * overtime + 100 * (short - overtime)
    moves = sparse.csr_matrix(np.where(rows > 1e-16, rows, 0)[:, : shape[1]])
    return DiscreteDP(-cost, moves, parameters.discount, state, action).solve("policy_iteration")


def main() -> None:
    seconds, result = timed(lambda: hiring.solve(seasonal_centre()), repeats=3)
    measured = f"{seconds:.1f} s, {peak_gigabytes():.2f} GB, {result.gap:.2%} above the bound"
    show(f"{result.outlook.staff.mean():,.0f} staff, 5 levels, 12 seasons", measured, "5 s, 1 GB")
    instances = [call_centre(*instance) for instance in INSTANCES]
    show("45 exact optima", f"{timed(lambda: list(map(exact, instances)), repeats=3)[0]:.2f} s", "1 s")
    show("Scalable policy above the optimum, worst of 45", f"{max(map(excess_of_scalable, instances)):.2%}", "0.5%")
    show(
        "Valuation with 40 levels and a plan",
        f"{timed(lambda: valuation.solve(long_career()), repeats=3)[0]:.2f} s",
        "1 s",
    )
    for staff in (25, 250):
        parameters = binomial_centre(staff)
        ours, found = timed(partial(exact, parameters), repeats=3)
        theirs, solved = timed(partial(generic, parameters, found.process.chain.shape), repeats=3)
        cost = -solved.v[found.process.start[1]] * (1 - parameters.discount)
        show(
            f"{staff} staff",
            f"ours {ours:.3f} s for {found.costs.total:,.0f}; quantecon {theirs:.3f} s for {cost:,.0f}",
        )


if __name__ == "__main__":
    main()
