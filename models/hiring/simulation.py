"""Following a policy with whole people and random draws. It uses none of the exact solver's transition code."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from models.base import Floats, Ints
from models.hiring.means import opening_staff
from models.hiring.operating import OperatingCost
from models.hiring.parameters import Parameters, Proportion
from models.hiring.policies import Policy
from models.hiring.timeline import Timeline, shock_points

COST_KINDS = ("hiring", "wages", "overtime", "outsourcing")


@dataclass(frozen=True)
class Paths:
    """Simulated futures. Arrays are [period, run] unless they say otherwise, and staff are counted after hiring."""

    hires: Ints
    staff: Ints
    capacity: Floats
    demand: Floats
    costs: Floats  # The cost of each of the COST_KINDS, as [period, kind, run].
    by_level: Floats  # The staff at each level, as [period, run, level].

    def cost_of(self, kind: str) -> Floats:
        """The cost of one of the COST_KINDS, as [period, run]."""
        return self.costs[:, COST_KINDS.index(kind)]

    def table(self) -> pd.DataFrame:
        """Each period's averages, with 90% intervals."""
        table = {"demand": self.demand.mean(axis=1)}
        for kind in COST_KINDS:
            table[f"{kind}_cost"] = self.cost_of(kind).mean(axis=1)
        ranged = {"hires": self.hires, "staff": self.staff, "capacity": self.capacity, "cost": self.costs.sum(axis=1)}
        for name, values in ranged.items():
            low, high = np.quantile(values, [0.05, 0.95], axis=1, method="nearest")
            table[name] = values.mean(axis=1)
            table[f"{name}_low"] = low
            table[f"{name}_high"] = high
        return pd.DataFrame(table)


def simulate(
    parameters: Parameters,
    policy: Policy,
    periods: int,
    runs: int = 2000,
    seed: int = 0,
    *,
    start: tuple[int, Ints] | None = None,
    operating: OperatingCost | None = None,
    turnover_factors: Floats | None = None,
    earlier: tuple[Ints, Floats] | None = None,
    side_by_side: int = 0,
) -> Paths:
    """Follow a policy for so many periods, from today unless `start` gives another period and its staff.

    `turnover_factors[period, run]` replaces the model's own shocks to turnover.

    `earlier` gives the staff one period before the first hires, and each run's factor on their turnover until then.

    `side_by_side` repeats all the runs so many times with exactly the same luck, for a policy that differs from one repeat to
    the next. Each binomial count is then drawn from its normal approximation.
    """
    timeline = Timeline.of(parameters)
    operating = operating or OperatingCost(parameters)
    first_period, first_staff = start or (0, opening_staff(parameters, timeline))
    phases = [timeline.phase(period) for period in range(first_period, first_period + periods)]
    draws = _StaffDraws(parameters, runs, side_by_side, seed)

    demand, shocks = _demand_and_shocks(timeline, parameters.turnover_shock, phases, runs, seed)
    if turnover_factors is not None:
        shocks = turnover_factors[:periods]
    factors = np.tile(shocks * timeline.turnover[phases, None], draws.repeats)
    demand = np.tile(demand, draws.repeats)

    staff = np.tile(first_staff, (draws.all_runs, 1))
    if earlier:
        earlier_staff, earlier_factor = earlier
        staff[:] = earlier_staff
        draws.quit_and_learn(staff, earlier_factor)
    hires = []
    staff_after_hiring = []
    for phase, factor in zip(phases, factors, strict=True):
        hired = policy(phase, staff)
        staff[:, 0] += hired
        hires.append(hired)
        staff_after_hiring.append(staff.copy())
        draws.quit_and_learn(staff, factor)
    return _costed_paths(parameters, operating, np.array(hires), np.array(staff_after_hiring, float), demand)


def _costed_paths(
    parameters: Parameters, operating: OperatingCost, hires: Ints, by_level: Floats, demand: Floats
) -> Paths:
    """The paths with their costs, from the hires and demand as [period, run] and the staff as [period, run, level]."""
    periods, runs, _ = by_level.shape
    operating_costs = operating(by_level.reshape(periods * runs, -1), demand.ravel())
    overtime, outsourcing = operating_costs.reshape(-1, periods, runs)
    wages = by_level @ parameters.column("wage")
    return Paths(
        hires=hires,
        staff=by_level.sum(axis=2).astype(int),
        capacity=by_level @ operating.capacity,
        demand=demand,
        costs=np.stack([parameters.hire_cost * hires, wages, overtime, outsourcing], axis=1),
        by_level=by_level,
    )


class _StaffDraws:
    """Draws who quits and who moves up. Runs that are repeated side by side get the same draws."""

    def __init__(self, parameters: Parameters, runs: int, side_by_side: int, seed: int) -> None:
        self.levels = parameters.levels
        self.approximates = bool(side_by_side)
        self.repeats = max(side_by_side, 1)
        self.distinct_runs = runs
        self.all_runs = runs * self.repeats
        self.original_run = np.arange(self.all_runs) % runs
        # Binomial draws use up a varying amount of randomness, so they have a stream of their own: the rest is then the same
        # under every policy, which makes comparisons sharp.
        self.common_stream, self.binomial_stream = np.random.default_rng(seed).spawn(2)

    def quit_and_learn(self, staff: Ints, turnover_factor: Floats) -> None:
        """Move `staff[run, level]` on by one period, in place."""
        from_level_below = np.zeros(self.all_runs, int)
        for index, level in enumerate(self.levels):
            staying = staff[:, index] - self._count(staff[:, index], level.turnover, turnover_factor)
            learners = self._count(staying, level.learning)
            staff[:, index] = staying - learners + from_level_below
            from_level_below = learners

    def _count(self, people: Ints, proportion: Proportion, factor: Floats | float = 1) -> Ints:
        """How many of each run's people a proportion picks, when its mean is multiplied by a factor, as [run]."""
        if not proportion.mean:
            return np.zeros_like(people)
        mean = np.minimum(proportion.mean * factor, 1)
        if proportion.variance is not None:
            share = mean
            if proportion.variance:
                means = np.broadcast_to(mean, self.all_runs)[: self.distinct_runs]
                share = self.common_stream.beta(*proportion.beta_shape(means))[self.original_run]
            return np.floor(people * share + 0.5).astype(int)
        if not self.approximates:
            return self.binomial_stream.binomial(people, mean)
        expected = people * mean
        noise = self.common_stream.standard_normal(self.distinct_runs)[self.original_run]
        count = expected + np.sqrt(expected * (1 - mean)) * noise + 0.5
        return np.minimum(np.maximum(count, 0).astype(int), people)


def _demand_and_shocks(
    timeline: Timeline, turnover_shock: float, phases: list[int], runs: int, seed: int
) -> tuple[Floats, Floats]:
    """Draws of the demand and of the shock to turnover, each as [period, run]."""
    uniforms = _stratified_uniforms(len(phases), runs, seed)
    points = {phase: timeline.demand_points(phase) for phase in set(phases)}
    demand = [_quantiles(uniforms[period, 0], *points[phase]) for period, phase in enumerate(phases)]
    shocks = _quantiles(uniforms[:, 1], *shock_points(turnover_shock))
    return np.array(demand), shocks


def _quantiles(probabilities: Floats, values: Floats, chances: Floats) -> Floats:
    """The quantiles of the discrete distribution that takes these values with these chances."""
    positions = np.searchsorted(chances.cumsum(), probabilities)
    return values[np.minimum(positions, len(values) - 1)]


@lru_cache(maxsize=2)
def _stratified_uniforms(periods: int, runs: int, seed: int) -> Floats:
    """Two sets of draws from 0 to 1 for each period, each with one run in every equal slice, as [period, 2, run].

    A period's draws do not depend on how many periods follow it.
    """
    order_stream, offset_stream = np.random.default_rng([seed, 2]).spawn(2)
    slices = np.tile(np.arange(runs), (periods, 2, 1))
    return (order_stream.permuted(slices, axis=2) + offset_stream.random(slices.shape)) / runs
