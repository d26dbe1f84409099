"""Following a policy with whole people and random draws. It uses none of the exact solver's transition code."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.base import Floats, Ints
from models.hiring.means import opening_staff
from models.hiring.operating import Operating
from models.hiring.parameters import Parameters, Proportion
from models.hiring.policies import Policy
from models.hiring.timeline import Timeline, shock_points

KINDS = ("hiring", "wages", "overtime", "outsourcing")


@dataclass(frozen=True)
class Paths:
    """Arrays are [period, run]."""

    hires: Ints
    staff: Ints
    capacity: Floats
    demand: Floats
    costs: Floats  # [period, kind, run]

    def table(self) -> pd.DataFrame:
        """Each period's averages, with 90% intervals."""
        ranged = {"hires": self.hires, "staff": self.staff, "capacity": self.capacity, "cost": self.costs.sum(axis=1)}
        table = {"demand": self.demand.mean(axis=1)} | {
            f"{kind}_cost": self.costs[:, i].mean(axis=1) for i, kind in enumerate(KINDS)
        }
        for name, values in ranged.items():
            low, high = np.quantile(values, [0.05, 0.95], axis=1, method="nearest")
            table |= {name: values.mean(axis=1), f"{name}_low": low, f"{name}_high": high}
        return pd.DataFrame(table)


def simulate(
    parameters: Parameters,
    policy: Policy,
    periods: int,
    runs: int = 2000,
    seed: int = 0,
    *,
    start: tuple[int, Ints] | None = None,
    operating: Operating | None = None,
    turnover_factors: Floats | None = None,
    earlier: tuple[Ints, Floats] | None = None,
) -> Paths:
    """Run from today, or from a given period and staff. `turnover_factors[period, run]` replaces the model's own shocks.

    `earlier` is the staff one period before the first hires, and [run] the factor on their turnover until then.
    """
    timeline, operating = Timeline.of(parameters), operating or Operating(parameters)
    first, today = start or (0, opening_staff(parameters, timeline))
    # Binomial draws use up a varying amount of randomness, so they have a stream of their own: the rest is then the same
    # under every policy, which makes comparisons sharp.
    common, counting = np.random.default_rng(seed).spawn(2)
    staff, wages, shocks, rows = (
        np.tile(today, (runs, 1)),
        parameters.column("wage"),
        shock_points(parameters.turnover_shock),
        [],
    )

    def spread_evenly(values: Floats, chances: Floats) -> Floats:
        positions = (common.permutation(runs) + common.random(runs)) / runs
        return values[np.minimum(np.searchsorted(chances.cumsum(), positions), len(values) - 1)]

    def draw(people: Ints, proportion: Proportion, factor: Floats) -> Ints:
        mean = np.minimum(proportion.mean * factor, 1)
        if proportion.variance is None:
            return counting.binomial(people, mean)
        share = common.beta(*proportion.beta_shape(mean)) if proportion.variance else mean
        return np.floor(people * share + 0.5).astype(int)

    def move_on(factor: Floats) -> None:
        arriving = np.zeros(runs, int)
        for index, level in enumerate(parameters.levels):
            staying = staff[:, index] - draw(staff[:, index], level.turnover, factor)
            learners = draw(staying, level.learning, np.ones(runs))
            staff[:, index], arriving = staying - learners + arriving, learners

    if earlier:
        staff[:] = earlier[0]
        move_on(earlier[1])
    for period in range(first, first + periods):
        phase = timeline.phase(period)
        hires = policy(phase, staff)
        staff[:, 0] += hires
        demand = spread_evenly(*timeline.demand_points(phase))
        costs = [parameters.hire_cost * hires, staff @ wages, *operating(staff, demand)]
        rows.append((hires, staff.sum(axis=1), staff @ operating.capacity, demand, costs))
        shock = spread_evenly(*shocks) if turnover_factors is None else turnover_factors[period - first]
        move_on(shock * timeline.turnover[phase])
    return Paths(*map(np.array, zip(*rows, strict=True)))
