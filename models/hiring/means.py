"""The workforce when learning and turnover run at their means."""

import numpy as np

from models.base import Floats, Ints
from models.hiring.parameters import Parameters
from models.hiring.timeline import Timeline, shock_points

LEAST_TURNOVER = 1e-3  # This stands in for a turnover of 0 where a steady state is only a starting guess.


def mean_turnover(parameters: Parameters, factor: float | None = None) -> Floats:
    """The mean share who quit in a period, as [level]. `factor` is the period's turnover factor, by default the average."""
    if factor is None:
        factor = float(np.mean(parameters.turnover_factors))
    shocks, chances = shock_points(parameters.turnover_shock)
    return chances @ np.minimum(np.outer(shocks * factor, parameters.column("turnover")), 1)


def mean_transitions(parameters: Parameters, factor: float | None = None) -> Floats:
    """The mean share of each level who are at each level a period later, as [to level, from level].

    These are equations (3) to (5) at their means: some quit, and some of the rest move up one level.
    """
    retention = 1 - mean_turnover(parameters, factor)
    learning = parameters.column("learning")
    staying_at_level = retention * (1 - learning)
    moving_up = retention * learning
    return np.diag(staying_at_level) + np.diag(moving_up[:-1], -1)


def staff_for(parameters: Parameters, demand: float) -> Floats:
    """The staff after hiring in the steady state whose regular capacity meets a demand, as [level]."""
    identity = np.eye(len(parameters.levels))
    one_hire = identity[0]
    staff_per_hire = np.linalg.solve(identity - np.minimum(mean_transitions(parameters), 1 - LEAST_TURNOVER), one_hire)
    return staff_per_hire * demand / (staff_per_hire @ parameters.column("capacity"))


def steady_staff(parameters: Parameters, demand: float) -> Ints:
    """The whole people before hiring in the steady state whose regular capacity meets a demand, as [level]."""
    return np.rint(mean_transitions(parameters) @ staff_for(parameters, demand)).astype(int)


def opening_staff(parameters: Parameters, timeline: Timeline) -> Ints:
    """Today's staff before hiring, as [level]. Where the parameters give none, they are those of the steady state."""
    if parameters.levels[0].staff is None:
        return steady_staff(parameters, timeline.demand[0])
    return parameters.column("staff").astype(int)


def closing_value(parameters: Parameters) -> Floats:
    """What a person is worth when output is priced so that a new hire just breaks even, as [level].

    The worth is the price times the output still to come, less the wages still to come, both discounted. An amount a by
    level adds up over the rest of a career to (I - alpha F')^-1 a, where F is the `flow` and alpha is the discount.
    """
    career_matrix = np.eye(len(parameters.levels)) - parameters.discount * mean_transitions(parameters).T
    career_output = np.linalg.solve(career_matrix, parameters.column("capacity"))
    career_wages = np.linalg.solve(career_matrix, parameters.column("wage"))
    cost_of_new_hire = parameters.hire_cost + career_wages[0]
    return career_output * cost_of_new_hire / career_output[0] - career_wages
