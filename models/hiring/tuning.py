"""Costing policies by simulation, and choosing a policy's margin that way."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from models.arrays import ratio
from models.base import Floats
from models.hiring.means import staff_for, steady_staff
from models.hiring.operating import OperatingCost
from models.hiring.parameters import Parameters
from models.hiring.policies import Margin, Policy
from models.hiring.result import Costs
from models.hiring.simulation import simulate
from models.hiring.timeline import Timeline

# Each of these two is rounded up to whole cycles.
WARM_UP_PERIODS = 24
MEASURED_PERIODS = 36
LARGE_WORKFORCE = 300  # From this many people, a margin is tuned on normal approximations to the counts.
FIRST_STEP = 0.04
FINEST_STEP = 0.0015
LEAST_MARGIN = -0.99
MOST_MARGIN = 3.0
GRID = np.arange(-2, 3)  # The margins that are tried side by side, in steps from a centre.


class PolicySimulator:
    """Simulations of one problem. Small workforces are noisier, so they get more runs."""

    def __init__(self, parameters: Parameters, timeline: Timeline, operating: OperatingCost) -> None:
        self.parameters = parameters
        self.timeline = timeline
        self.operating = operating
        self.people = max(float(staff_for(parameters, timeline.demand.mean()).sum()), 1.0)
        self.runs = int(np.clip(60_000 / self.people, 200, 2000))
        self.tuning_seed = 2 * parameters.seed

    def costs(self, policy: Policy, *, final: bool = False) -> Costs:
        """A policy's simulated costs. A final costing uses more draws and fresh ones, so that tuning cannot flatter it."""
        if final:
            by_run = self._costs_by_run(policy, 5 * self.runs, self.tuning_seed + 1)
        else:
            by_run = self._costs_by_run(policy, self.runs, self.tuning_seed)
        hiring, wages, overtime, outsourcing = by_run.mean(axis=1)
        error = by_run.sum(axis=0).std() / np.sqrt(by_run.shape[1])
        return Costs(hiring, wages, overtime, outsourcing, error=float(error))

    def best_margin(self, policy_with: Callable[[Margin], Policy]) -> float:
        """The margin of least simulated cost.

        A large workforce's cost is smooth in the margin, so a coarse grid and then a fine one find its lowest point.
        """
        if self.people < LARGE_WORKFORCE:
            return margin_by_descent(policy_with, self.costs, self.people)
        coarse = self._margin_by_grid(policy_with, centre=0, step=FIRST_STEP)
        fine = self._margin_by_grid(policy_with, centre=coarse, step=FIRST_STEP / 6)
        return round(fine, 6)

    def _margin_by_grid(self, policy_with: Callable[[Margin], Policy], centre: float, step: float) -> float:
        """Move and widen a grid of margins until its cheapest is inside it, and fit a parabola around that one."""
        while True:
            margins = np.clip(centre + step * GRID, LEAST_MARGIN, MOST_MARGIN)
            policy = policy_with(margins.repeat(self.runs))
            by_run = self._costs_by_run(policy, self.runs, self.tuning_seed, side_by_side=len(GRID))
            costs = by_run.sum(axis=0).reshape(len(GRID), -1).mean(axis=1)
            best = int(np.lexsort([np.abs(GRID), costs])[0])  # Of equal costs, this takes the nearest to the centre.
            if margins[best] in (LEAST_MARGIN, MOST_MARGIN):
                return float(margins[best])
            if 0 < best < len(GRID) - 1:
                before, lowest, after = costs[best - 1 : best + 2]
                steps_to_vertex = ratio(before - after, 2 * (before + after - 2 * lowest))
                return float(margins[best] + step * steps_to_vertex)
            centre = margins[best] + step * np.sign(GRID[best])
            step = 1.5 * step

    def _costs_by_run(self, policy: Policy, runs: int, seed: int, side_by_side: int = 0) -> Floats:
        """The cost a period in each run, as [kind of cost, run]."""
        timeline = self.timeline
        cycle = timeline.cycle
        periods = timeline.phases - len(cycle)
        start = None
        measured_cycles = 0
        if cycle:
            if self.parameters.averages:  # Nothing before the cycle counts, so the runs start in it, in a steady state.
                periods = 0
                start = (cycle[0], steady_staff(self.parameters, timeline.demand[cycle[0] :].mean()))
            warm_up_cycles = math.ceil(WARM_UP_PERIODS / len(cycle))
            measured_cycles = math.ceil(MEASURED_PERIODS / len(cycle))
            periods += (warm_up_cycles + measured_cycles) * len(cycle)
        costs = simulate(
            self.parameters,
            policy,
            periods,
            runs,
            seed,
            start=start,
            operating=self.operating,
            side_by_side=side_by_side,
        ).costs
        if cycle:  # The last cycle stands for all later ones, so it is replaced by the average of the measured ones.
            measured = costs[-measured_cycles * len(cycle) :]
            costs[-len(cycle) :] = measured.reshape(measured_cycles, len(cycle), *costs.shape[1:]).mean(axis=0)
        return np.tensordot(timeline.weights(periods), costs, 1)


def margin_by_descent(
    policy_with: Callable[[float], Policy], costs_of: Callable[[Policy], Costs], people: float
) -> float:
    """The margin of least cost. It walks downhill in growing steps, then closes in to a fraction of a person or percent."""

    @cache
    def cost(margin: float) -> float:
        if LEAST_MARGIN <= margin <= MOST_MARGIN:
            return costs_of(policy_with(margin)).total
        return np.inf

    best = 0.0
    step = max(FIRST_STEP, min(1 / people, 0.25))  # A smaller step could round to the same whole people.
    higher_is_cheaper = cost(round(step, 6)) < cost(best)
    if not higher_is_cheaper:
        step = -step
    while cost(round(best + step, 6)) < cost(best):
        best = round(best + step, 6)
        step = 2 * step
    while abs(step) > max(0.1 / people, FINEST_STEP):
        step /= 2
        for margin in (round(best + step, 6), round(best - step, 6)):
            if cost(margin) < cost(best):
                best = margin
                break
    return best
