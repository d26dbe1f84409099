"""The hiring plan's futures when the level of demand drifts from its forecast, and the plan follows it."""

from dataclasses import replace

import numpy as np

from models.base import Floats
from models.hiring.simulation import Paths


def with_demand_drift(paths: Paths, variance: Floats, lasting: float, frozen_periods: int, seed: int) -> Paths:
    """The futures when each one's demand is scaled by a random walk with a mean of 1, whose log has `variance[period]`.

    The staff follow the demand up by hiring, and down only as people leave. `lasting` is the share of hires who are still
    there at the end of their period. Nobody is hired in the first `frozen_periods`.
    """
    noise = np.random.default_rng([seed, 3]).standard_normal(paths.staff.shape)
    steps = np.sqrt(np.diff(variance, prepend=0))[:, None] * noise
    demand_factors = np.exp(steps.cumsum(axis=0) - variance[:, None] / 2)
    staff_before_hiring = paths.staff - paths.hires * lasting

    # The staff factor is each run's staff as a multiple of those in `paths`.
    staff_factor = np.ones(paths.staff.shape[1])
    staff_factors = []
    hires = []
    for period, demand_factor in enumerate(demand_factors):
        original_staff = paths.staff[period]
        still_there = staff_factor * staff_before_hiring[period]
        hired = np.maximum(demand_factor * original_staff - still_there, 0)
        if period < frozen_periods:
            hired[:] = 0
        staff_factor = np.where(original_staff > 0, (still_there + hired) / np.maximum(original_staff, 1), 1)
        staff_factors.append(staff_factor)
        hires.append(hired / lasting)
    factors = np.array(staff_factors)
    return replace(
        paths,
        hires=np.round(hires).astype(int),
        staff=np.round(factors * paths.staff).astype(int),
        capacity=factors * paths.capacity,
        demand=demand_factors * paths.demand,
        costs=factors[:, None] * paths.costs,
    )
