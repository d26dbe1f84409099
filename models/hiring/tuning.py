"""Costing policies by simulation, and choosing a policy's margin that way."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.optimize import minimize_scalar

from models.hiring.means import staff_for, steady_staff
from models.hiring.operating import Operating
from models.hiring.parameters import Parameters
from models.hiring.policies import Policy
from models.hiring.result import Costs
from models.hiring.simulation import simulate
from models.hiring.timeline import Timeline

WARM_UP, MEASURED = 24, 36  # periods, each rounded up to whole cycles
CROWD = 300  # people, from which a margin is tuned on normal draws
FIRST_STEP, FINEST = 0.04, 0.0015
MARGINS = (-0.99, 3.0)


class Trials:
    """Simulations of one problem. Small workforces are noisier, so they get more runs."""

    def __init__(self, parameters: Parameters, timeline: Timeline, operating: Operating) -> None:
        self.parameters, self.timeline, self.operating = parameters, timeline, operating
        self.people = max(float(staff_for(parameters, timeline.demand.mean()).sum()), 1.0)
        self.runs = int(np.clip(60_000 / self.people, 200, 2000))

    def costs(self, policy: Policy, *, final: bool = False) -> Costs:
        """A final costing uses fresh draws, and more of them, so that it is not flattered by the tuning."""
        timeline, cycle = self.timeline, self.timeline.cycle
        periods, repeats, start = timeline.phases - len(cycle), 0, None
        if cycle:
            if self.parameters.averages:
                periods, start = 0, (cycle[0], steady_staff(self.parameters, timeline.demand[cycle[0] :].mean()))
            repeats = -(-MEASURED // len(cycle))
            periods += (-(-WARM_UP // len(cycle)) + repeats) * len(cycle)
        runs, seed = self.runs * (5 if final else 1), 2 * self.parameters.seed + final
        normal = not final and self.people >= CROWD
        costs = simulate(
            self.parameters, policy, periods, runs, seed, start=start, operating=self.operating, normal=normal
        ).costs
        if cycle:  # the last cycle stands for all later ones, so it is replaced by the average of the settled ones
            costs[-len(cycle) :] = costs[-repeats * len(cycle) :].reshape(repeats, len(cycle), -1, runs).mean(axis=0)
        by_run = np.tensordot(timeline.weights(periods), costs, 1)
        hiring, wages, overtime, outsourcing = by_run.mean(axis=1)
        return Costs(hiring, wages, overtime, outsourcing, error=float(by_run.sum(axis=0).std() / np.sqrt(runs)))


def best_margin(policy_with: Callable[[float], Policy], costs_of: Callable[[Policy], Costs], people: float) -> float:
    """Walk downhill in growing steps, then close in to a fraction of a person or of a percent."""

    @cache
    def cost(margin: float) -> float:
        return costs_of(policy_with(margin)).total if MARGINS[0] <= margin <= MARGINS[1] else np.inf

    step = max(FIRST_STEP, min(1 / people, 0.25))  # a smaller step could round to the same whole people
    best, step = 0.0, step * (1 if cost(round(step, 6)) < cost(0.0) else -1)
    while cost(round(best + step, 6)) < cost(best):
        best, step = round(best + step, 6), 2 * step
    around = sorted({best + step, best - (step / 2 if best else step)})
    if people >= CROWD and all(cost(best) < cost(round(each, 6)) < np.inf for each in around):
        # The cost is smooth, so parabolas close in faster than halving. Brent's tolerance is relative, hence the 1.
        bracket = 1 + np.array([around[0], best, around[1]])
        found = minimize_scalar(lambda factor: cost(round(factor - 1, 6)), bracket, tol=FINEST / 2)
        return round(float(found.x) - 1, 6)
    while abs(step) > max(0.1 / people, FINEST):
        step /= 2
        best = next((m for m in (round(best + step, 6), round(best - step, 6)) if cost(m) < cost(best)), best)
    return best
