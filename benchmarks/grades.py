"""The solver of the risk index beside SLSQP and IPOPT, each on one core.

Each rival is stopped at its first plan whose risk is as low as that of ours. Judging its plans is not timed, and it need prove
nothing. All are timed from the parameters to the plan. A rival's iterations are also shown alone, as one model can serve many.
"""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.general_solvers import Programme, Watch, ipopt, slsqp
from benchmarks.timing import reference_case, show, timed
from models.base import Floats
from models.grades import solve

PATIENCE = 90  # seconds
RIVALS: dict[str, Callable[[Programme], Callable[[Watch], None]]] = {
    "SLSQP": slsqp,
    "IPOPT": ipopt,
    "IPOPT, adaptive barrier": partial(ipopt, mu_strategy="adaptive"),
    "IPOPT, limited memory": partial(ipopt, hessian_approximation="limited-memory"),
}


def time_to(risk: float, programme: Programme, rival: Callable[[Watch], None]) -> tuple[float, int]:
    """Seconds, or infinity if it never gets there; and iterations."""
    spent, steps, reached, since = 0.0, 0, False, time.perf_counter()

    def watch(x: Floats) -> bool:
        nonlocal spent, steps, reached, since
        spent, steps = spent + time.perf_counter() - since, steps + 1
        reached = programme.is_within(x, risk)
        since = time.perf_counter()
        return reached or spent > PATIENCE

    rival(watch)
    return spent if reached else np.inf, steps


def compare(people: int, turns: int, target: str) -> None:
    parameters = reference_case(f"grades/staff_{people}")
    result, ratios = solve(parameters), []
    show(f"{people:,} people", f"risk {result.risk:.6g}, within {result.gap:.3%} of its bound")
    for name, build in RIVALS.items():
        times = []
        for _ in range(turns):
            preparing, programme = timed(partial(Programme, parameters))
            building, rival = timed(partial(build, programme))
            iterating, steps = time_to(result.risk or 0, programme, rival)
            times.append((preparing + building + iterating, iterating, timed(partial(solve, parameters), turns)[0]))
        whole, iterating, ours = np.median(times, axis=0)
        ratios.append((whole / ours, iterating / ours))
        found = f"{whole:.2f} s, with {iterating:.2f} s in" if whole < np.inf else f"not there after {PATIENCE} s and"
        show(f"  {name}", f"{found} {steps} iterations; ours {ours:.2f} s")
    in_all, alone = np.min(ratios, axis=0)
    show("  The fastest rival", f"{in_all:.1f} times our time; the fastest iterations alone, {alone:.1f} times", target)


if __name__ == "__main__":
    with threadpool_limits(1):
        compare(5000, 5, "10 times")
        compare(100_000, 1, "")
