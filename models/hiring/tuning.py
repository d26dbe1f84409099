"""Costing policies by simulation, and choosing a policy's margin that way."""

from collections.abc import Callable
from functools import cache

import numpy as np

from models.arrays import ratio
from models.base import Floats
from models.hiring.means import staff_for, steady_staff
from models.hiring.operating import Operating
from models.hiring.parameters import Parameters
from models.hiring.policies import Margin, Policy
from models.hiring.result import Costs
from models.hiring.simulation import simulate
from models.hiring.timeline import Timeline

WARM_UP, MEASURED = 24, 36  # periods, each rounded up to whole cycles
CROWD = 300  # people, from which a margin is tuned on normal draws
FIRST_STEP, FINEST = 0.04, 0.0015
MARGINS = (-0.99, 3.0)
GRID = np.arange(-2, 3)  # the margins that are tried side by side, in steps from a centre


class Trials:
    """Simulations of one problem. Small workforces are noisier, so they get more runs."""

    def __init__(self, parameters: Parameters, timeline: Timeline, operating: Operating) -> None:
        self.parameters, self.timeline, self.operating = parameters, timeline, operating
        self.people = max(float(staff_for(parameters, timeline.demand.mean()).sum()), 1.0)
        self.runs = int(np.clip(60_000 / self.people, 200, 2000))

    def costs(self, policy: Policy, *, final: bool = False) -> Costs:
        """A final costing uses fresh draws, and more of them, so that it is not flattered by the tuning."""
        by_run = self._by_run(policy, self.runs * (5 if final else 1), 2 * self.parameters.seed + final)
        hiring, wages, overtime, outsourcing = by_run.mean(axis=1)
        error = by_run.sum(axis=0).std() / np.sqrt(by_run.shape[1])
        return Costs(hiring, wages, overtime, outsourcing, error=float(error))

    def best_margin(self, policy_with: Callable[[Margin], Policy]) -> float:
        """A crowd's cost is smooth in the margin, so a coarse grid, a fine one and a parabola find its lowest point."""
        if self.people < CROWD:
            return downhill(policy_with, self.costs, self.people)

        def lowest_around(centre: float, step: float) -> float:
            while True:
                margins = np.clip(centre + step * GRID, *MARGINS)
                policy = policy_with(margins.repeat(self.runs))
                by_run = self._by_run(policy, self.runs, 2 * self.parameters.seed, side_by_side=len(GRID))
                costs = by_run.sum(axis=0).reshape(len(GRID), -1).mean(axis=1)
                best = int(np.lexsort([np.abs(GRID), costs])[0])
                if margins[best] in MARGINS:
                    return float(margins[best])
                if 0 < best < len(GRID) - 1:
                    before, lowest, after = costs[best - 1 : best + 2]
                    return float(margins[best] + step * ratio(before - after, 2 * (before + after - 2 * lowest)))
                centre, step = margins[best] + step * np.sign(GRID[best]), 1.5 * step

        return round(lowest_around(lowest_around(0, FIRST_STEP), FIRST_STEP / 6), 6)

    def _by_run(self, policy: Policy, runs: int, seed: int, side_by_side: int = 0) -> Floats:
        """[kind of cost, run] a period's."""
        timeline, cycle = self.timeline, self.timeline.cycle
        periods, repeats, start = timeline.phases - len(cycle), 0, None
        if cycle:
            if self.parameters.averages:
                periods, start = 0, (cycle[0], steady_staff(self.parameters, timeline.demand[cycle[0] :].mean()))
            repeats = -(-MEASURED // len(cycle))
            periods += (-(-WARM_UP // len(cycle)) + repeats) * len(cycle)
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
        if cycle:  # the last cycle stands for all later ones, so it is replaced by the average of the settled ones
            settled = costs[-repeats * len(cycle) :]
            costs[-len(cycle) :] = settled.reshape(repeats, len(cycle), *costs.shape[1:]).mean(axis=0)
        return np.tensordot(timeline.weights(periods), costs, 1)


def downhill(policy_with: Callable[[float], Policy], costs_of: Callable[[Policy], Costs], people: float) -> float:
    """The best margin. Walk downhill in growing steps, then close in to a fraction of a person or of a percent."""

    @cache
    def cost(margin: float) -> float:
        return costs_of(policy_with(margin)).total if MARGINS[0] <= margin <= MARGINS[1] else np.inf

    step = max(FIRST_STEP, min(1 / people, 0.25))  # a smaller step could round to the same whole people
    best, step = 0.0, step * (1 if cost(round(step, 6)) < cost(0.0) else -1)
    while cost(round(best + step, 6)) < cost(best):
        best, step = round(best + step, 6), 2 * step
    while abs(step) > max(0.1 / people, FINEST):
        step /= 2
        best = next((m for m in (round(best + step, 6), round(best - step, 6)) if cost(m) < cost(best)), best)
    return best
