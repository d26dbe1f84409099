"""The workforce when learning and turnover run at their means."""

import numpy as np

from models.base import Floats, Ints
from models.hiring.parameters import Parameters
from models.hiring.timeline import Timeline, shock_points

LEAST_LEAK = 1e-3  # stands in for a turnover of 0 where a steady state is only a starting guess


def mean_turnover(parameters: Parameters, factor: float | None = None) -> Floats:
    """[level] under one period's factor, or else the average one."""
    factor = float(np.mean(parameters.turnover_factors)) if factor is None else factor
    factors, chances = shock_points(parameters.turnover_shock)
    return chances @ np.minimum(np.outer(factors * factor, parameters.column("turnover")), 1)


def flow(parameters: Parameters, factor: float | None = None) -> Floats:
    """[to level, from level] equations (3) to (5) at their means."""
    stay, learning = 1 - mean_turnover(parameters, factor), parameters.column("learning")
    return np.diag(stay * (1 - learning)) + np.diag((stay * learning)[:-1], -1)


def staff_for(parameters: Parameters, demand: float) -> Floats:
    """[level] the steady state, after hiring, whose regular capacity meets a demand."""
    levels = np.eye(len(parameters.levels))
    mix = np.linalg.solve(levels - np.minimum(flow(parameters), 1 - LEAST_LEAK), levels[0])
    return mix * demand / (mix @ parameters.column("capacity"))


def steady_staff(parameters: Parameters, demand: float) -> Ints:
    """[level] the same before hiring, in whole people."""
    return np.rint(flow(parameters) @ staff_for(parameters, demand)).astype(int)


def opening_staff(parameters: Parameters, timeline: Timeline) -> Ints:
    """[level] today's staff; where none are given, those of the steady state."""
    if parameters.levels[0].staff is None:
        return steady_staff(parameters, timeline.demand[0])
    return parameters.column("staff").astype(int)


def closing_value(parameters: Parameters) -> Floats:
    """[level] what a person is worth when output is priced so that a new hire just breaks even."""
    carried = np.eye(len(parameters.levels)) - parameters.discount * flow(parameters).T
    output, wages = (np.linalg.solve(carried, parameters.column(name)) for name in ("capacity", "wage"))
    return output * (parameters.hire_cost + wages[0]) / output[0] - wages
