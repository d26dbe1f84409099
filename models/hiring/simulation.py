"""Following a policy with whole people and random draws. It uses none of the exact solver's transition code."""

from dataclasses import dataclass
from functools import lru_cache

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
    by_level: Floats  # [period, run, level] the staff

    def cost_of(self, kind: str) -> Floats:
        """[period, run] for one of the `KINDS`."""
        return self.costs[:, KINDS.index(kind)]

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
    side_by_side: int = 0,
) -> Paths:
    """Run from today, or from a given period and staff. `turnover_factors[period, run]` replaces the model's own shocks.

    `earlier` is the staff one period before the first hires, and [run] the factor on their turnover until then.
    `side_by_side` repeats all the runs so many times with exactly the same luck, for a policy that differs from one repeat to
    the next. Each binomial count is then drawn from its normal approximation.
    """
    timeline, operating = Timeline.of(parameters), operating or Operating(parameters)
    first, today = start or (0, opening_staff(parameters, timeline))
    # Binomial draws use up a varying amount of randomness, so they have a stream of their own: the rest is then the same
    # under every policy, which makes comparisons sharp.
    common, counting = np.random.default_rng(seed).spawn(2)
    phases = [timeline.phase(period) for period in range(first, first + periods)]
    demand, shocks = _luck(timeline, parameters.turnover_shock, phases, runs, seed)
    shocks = (shocks if turnover_factors is None else turnover_factors[:periods]) * timeline.turnover[phases, None]
    different, repeats = runs, max(side_by_side, 1)
    runs, demand, shocks = runs * repeats, np.tile(demand, repeats), np.tile(shocks, repeats)
    same_luck = np.arange(runs) % different
    staff, hires, after_hiring = np.tile(today, (runs, 1)), [], []

    def draw(people: Ints, proportion: Proportion, factor: Floats | float = 1) -> Ints:
        if not proportion.mean:
            return 0 * people
        mean = np.minimum(proportion.mean * factor, 1)
        if proportion.variance is not None:
            means = np.broadcast_to(mean, runs)[:different]
            share = common.beta(*proportion.beta_shape(means))[same_luck] if proportion.variance else mean
            return np.floor(people * share + 0.5).astype(int)
        if not side_by_side:
            return counting.binomial(people, mean)
        expected = people * mean
        count = expected + np.sqrt(expected * (1 - mean)) * common.standard_normal(different)[same_luck] + 0.5
        return np.minimum(np.maximum(count, 0).astype(int), people)

    def move_on(factor: Floats) -> None:
        arriving = np.zeros(runs, int)
        for index, level in enumerate(parameters.levels):
            staying = staff[:, index] - draw(staff[:, index], level.turnover, factor)
            learners = draw(staying, level.learning)
            staff[:, index], arriving = staying - learners + arriving, learners

    if earlier:
        staff[:] = earlier[0]
        move_on(earlier[1])
    for phase, shock in zip(phases, shocks, strict=True):
        hires.append(policy(phase, staff))
        staff[:, 0] += hires[-1]
        after_hiring.append(staff.copy())
        move_on(shock)
    hired, working = np.array(hires), np.array(after_hiring, float)  # [period, run], [period, run, level]
    running = operating(working.reshape(periods * runs, -1), demand.ravel()).reshape(-1, periods, runs)
    costs = np.stack([parameters.hire_cost * hired, working @ parameters.column("wage"), *running], axis=1)
    return Paths(hired, working.sum(axis=2).astype(int), working @ operating.capacity, demand, costs, working)


def _luck(timeline: Timeline, shock: float, phases: list[int], runs: int, seed: int) -> tuple[Floats, Floats]:
    """[period, run] the demand, and the shock to turnover."""

    def values_at(positions: Floats, values: Floats, chances: Floats) -> Floats:
        return values[np.minimum(np.searchsorted(chances.cumsum(), positions), len(values) - 1)]

    positions, points = (
        _spread_evenly(len(phases), runs, seed),
        {phase: timeline.demand_points(phase) for phase in set(phases)},
    )
    demand = [values_at(own, *points[phase]) for own, phase in zip(positions[:, 0], phases, strict=True)]
    return np.array(demand), values_at(positions[:, 1], *shock_points(shock))


@lru_cache(maxsize=2)
def _spread_evenly(periods: int, runs: int, seed: int) -> Floats:
    """[period, 2, run] from 0 to 1, with one run in each equal slice. A period's do not depend on how many follow it."""
    order, within = np.random.default_rng([seed, 2]).spawn(2)
    slices = np.tile(np.arange(runs), (periods, 2, 1))
    return (order.permuted(slices, axis=2) + within.random(slices.shape)) / runs
