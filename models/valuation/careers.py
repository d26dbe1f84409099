"""The unit cost of service and the value of experience, by backward recursion over levels.

The paper's closed forms for lambda and mu are garbled. Lambda is the price of service at which the best new hire is worth
exactly nothing, and the values at that price are the duals of its linear programme.
"""

from dataclasses import dataclass

import numpy as np

from models.base import Flags, Floats, SolverError
from models.valuation.parameters import Parameters

KEEP, TRAIN = 0, 1


@dataclass(frozen=True)
class Options:
    """What can be done for a period with someone at each level. Arrays are [option, level]; level n is the career's end."""

    cost: Floats  # infinite where the option is not open; includes the exit cost of those who quit
    output: Floats
    next_level: Floats  # [option, level, level or n] chances, for those who do not quit
    hire_cost: Floats  # [level]
    leaving_cost: Floats  # [level or n]
    discount: float
    dismissals: bool

    @classmethod
    def of(cls, parameters: Parameters) -> "Options":
        size, exit_cost = parameters.levels, np.array(parameters.exit_cost)
        attrition = np.array(parameters.attrition or [0] * size, float)
        if given := parameters.transitions:  # training takes effect at the period's end, if at all
            moves = np.array([given.keep, given.train or given.keep], float)
            worked = np.tile(np.arange(size), (2, 1))
        else:  # training makes someone work at the next level at once
            worked = np.minimum(np.arange(size) + np.array([[KEEP], [TRAIN]]), size - 1)
            moves = np.eye(size + 1, size)[np.minimum(worked + 1, size - parameters.open_ended)]
        moves = np.concatenate([moves, np.maximum(1 - moves.sum(axis=2, keepdims=True), 0)], axis=2)
        cost = (np.array(parameters.wage) + parameters.discount * attrition * exit_cost)[worked]
        output, next_level = (
            np.array(parameters.productivity, float)[worked],
            moves * (1 - attrition[worked])[..., None],
        )
        for values in () if given else (cost, output, next_level):
            values[TRAIN] += (1 - parameters.train_success) * (values[KEEP] - values[TRAIN])
        cost[TRAIN] += _or_never([*parameters.train_cost, *[None] * size][:size])
        return cls(
            cost=cost,
            output=output,
            next_level=next_level,
            hire_cost=_or_never(list(parameters.hire_cost)),
            leaving_cost=np.array([exit_cost[0], *exit_cost]),
            discount=parameters.discount,
            dismissals=parameters.dismissals,
        )


@dataclass(frozen=True)
class Careers:
    unit_cost: float
    on_hand: Floats  # [level or n] the worth of having someone ready for that level, the final exit cost included
    hire_level: int
    trains: Flags  # [level] whether training is the better option there
    keeps: Flags  # [level] whether keeping beats letting go


def best_careers(options: Options, near: float | None = None) -> Careers:
    """Newton's method on the price (Dinkelbach's): each step prices the best career so far at its own unit cost.

    `near` is the unit cost of a similar job, which saves most of the steps.
    """
    affordable = (
        options.cost[np.isfinite(options.cost)].sum()
        + options.leaving_cost.sum()
        + options.hire_cost[np.isfinite(options.hire_cost)].sum()
    )
    price = 1e6 * (affordable + 1) / options.output[options.output > 0].min()
    if near is not None:
        _, cost, output = _at_price(options, near)
        price = cost / output if output else price
    for _ in range(200):
        careers, cost, output = _at_price(options, price)
        if not output:
            raise SolverError("no hire ever reaches a productive level; check attrition and transitions")
        if cost / output >= price * (1 - 1e-13):
            return careers
        price = cost / output
    raise SolverError("the unit cost did not settle")


def _at_price(options: Options, price: float) -> tuple[Careers, float, float]:
    """The best decisions when service is worth a price, with the best hire's discounted cost and output."""
    size = len(options.hire_cost)
    held = np.column_stack([options.leaving_cost, np.zeros(size + 1)])  # [level, (cost, output)] of someone on hand
    working, trains, keeps, worth = (
        np.zeros((size, 2)),
        np.zeros(size, bool),
        np.zeros(size, bool),
        np.array([-1, price]),
    )
    for level in reversed(range(size)):
        onward = options.discount * options.next_level[:, level]
        once = (
            np.column_stack([options.cost[:, level], options.output[:, level]])
            + onward[:, level + 1 :] @ held[level + 1 :]
        )
        repeated = once / (1 - onward[:, level, None])  # staying at the level is a geometric series
        best = repeated[np.argmax(repeated @ worth)]
        keeps[level] = not options.dismissals or best @ worth >= held[level] @ worth
        held[level] = best if keeps[level] else held[level]
        choices = once + np.outer(onward[:, level], held[level])
        trains[level] = choices[TRAIN] @ worth > choices[KEEP] @ worth
        working[level] = choices[int(trains[level])]
    working[:, 0] += options.hire_cost
    # A hire who would produce nothing cannot set the price of service.
    hire_level = int(np.argmax(np.where(working[:, 1] > 0, working @ worth, -np.inf)))
    return Careers(price, held @ worth, hire_level, trains, keeps), working[hire_level, 0], working[hire_level, 1]


def levels_reached(options: Options, careers: Careers) -> list[int]:
    """The levels at which someone on the best career can start a period of work."""
    reached = {careers.hire_level}
    for level in range(careers.hire_level, len(careers.keeps)):
        if level in reached:
            chances = options.next_level[int(careers.trains[level]), level, :-1]
            reached |= set(np.flatnonzero((chances > 0) & careers.keeps).tolist())
    return sorted(reached)


def _or_never(costs: list[float | None]) -> Floats:
    return np.array([np.inf if cost is None else cost for cost in costs])
