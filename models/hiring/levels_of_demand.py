"""The hiring plan's futures when the level of demand drifts from its forecast, and the plan follows it."""

from dataclasses import replace

import numpy as np

from models.base import Floats
from models.hiring.simulation import Paths


def at_other_levels(paths: Paths, variance: Floats, lasting: float, frozen_periods: int, seed: int) -> Paths:
    """Each future scaled by a random walk with a mean of 1, whose log has `variance[period]`.

    The staff follow it up by hiring, and down only as people leave. A share `lasting` of hires are there at their period's end.
    """
    steps = np.sqrt(np.diff(variance, prepend=0))[:, None] * np.random.default_rng([seed, 3]).standard_normal(
        paths.staff.shape
    )
    wanted = np.exp(steps.cumsum(axis=0) - variance[:, None] / 2)
    stayed = paths.staff - paths.hires * lasting
    sizes, hires, size = [], [], np.ones(paths.staff.shape[1])
    for period, level in enumerate(wanted):
        still_there = size * stayed[period]
        hired = np.maximum(level * paths.staff[period] - still_there, 0)
        if period < frozen_periods:
            hired[:] = 0
        size = np.where(paths.staff[period] > 0, (still_there + hired) / np.maximum(paths.staff[period], 1), 1)
        sizes.append(size)
        hires.append(hired / lasting)
    factors = np.array(sizes)
    return replace(
        paths,
        hires=np.round(hires).astype(int),
        staff=np.round(factors * paths.staff).astype(int),
        capacity=factors * paths.capacity,
        demand=wanted * paths.demand,
        costs=factors[:, None] * paths.costs,
    )
