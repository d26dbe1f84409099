"""The unit cost of service and the value of experience, by backward recursion over levels.

The paper's closed forms for lambda and mu are garbled. Lambda is the price of service at which the best new hire is worth
exactly nothing, and the values at that price are the duals of its linear programme.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.base import Flags, Floats, Ints, SolverError
from models.valuation.parameters import Parameters

# The two options for someone who works in a period.
KEEP, TRAIN = 0, 1
# A prospect is a pair of discounted totals over the rest of a career. These are their positions.
COST, OUTPUT = 0, 1
MOST_NEWTON_STEPS = 200


@dataclass(frozen=True)
class Options:
    """What can be done for a period with someone at each level.

    An axis called "level or end" has one more position after the last level, which stands for the end of the career.
    """

    # The period's cost, with the exit cost of those who quit, as [option, level]. It is infinite where the option is not open.
    cost: Floats
    output: Floats  # The period's output, as [option, level].
    next_level: Floats  # The chance of not quitting and of reaching each level, as [option, level, level or end].
    hire_cost: Floats  # The cost of a hire, which is infinite where nobody can be hired, as [level].
    leaving_cost: Floats  # The exit cost of someone who is ready to start a level, as [level or end].
    discount: float
    dismissals: bool

    @classmethod
    def of(cls, parameters: Parameters) -> "Options":
        exit_cost = np.array(parameters.exit_cost)
        attrition = np.array(parameters.attrition or [0] * parameters.levels, float)
        level_worked, moves = _levels_worked_and_moves(parameters)
        cost = (np.array(parameters.wage) + parameters.discount * attrition * exit_cost)[level_worked]
        output = np.array(parameters.productivity, float)[level_worked]
        next_level = moves * (1 - attrition[level_worked])[..., None]

        if not parameters.transitions:
            # Someone whose training fails fares like someone who was not trained.
            for by_option in (cost, output, next_level):
                by_option[TRAIN] += (1 - parameters.train_success) * (by_option[KEEP] - by_option[TRAIN])
        levels_without_course = parameters.levels - len(parameters.train_cost)
        cost[TRAIN] += _infinite_where_none([*parameters.train_cost, *[None] * levels_without_course])
        return cls(
            cost=cost,
            output=output,
            next_level=next_level,
            hire_cost=_infinite_where_none(list(parameters.hire_cost)),
            leaving_cost=np.array([exit_cost[0], *exit_cost]),
            discount=parameters.discount,
            dismissals=parameters.dismissals,
        )


def _levels_worked_and_moves(parameters: Parameters) -> tuple[Ints, Floats]:
    """The level at which someone works in the period, as [option, level], and where they go next if they do not quit.

    The second is chances, as [option, level, level or end].
    """
    levels = parameters.levels
    transitions = parameters.transitions
    if transitions:  # Training takes effect at the period's end, if at all.
        level_worked = np.tile(np.arange(levels), (2, 1))
        moves = np.array([transitions.keep, transitions.train or transitions.keep], float)
    else:  # Training makes someone work at the next level at once.
        level_worked = np.minimum([np.arange(levels), np.arange(levels) + 1], levels - 1)
        furthest = levels - 1 if parameters.open_ended else levels
        # The last row of this matrix is all zeros, because from there the career ends.
        moves = np.eye(levels + 1, levels)[np.minimum(level_worked + 1, furthest)]
    career_ends = np.maximum(1 - moves.sum(axis=2, keepdims=True), 0)
    return level_worked, np.concatenate([moves, career_ends], axis=2)


@dataclass(frozen=True)
class Careers:
    """The best decisions at every level, when a unit of service is worth `unit_cost`."""

    unit_cost: float
    on_hand: Floats  # The worth of having someone ready for a level, after their final exit cost, as [level or end].
    hire_level: int
    trains: Flags  # Whether training is the better option, as [level].
    keeps: Flags  # Whether keeping someone beats letting them go, as [level].


class PricedCareers(NamedTuple):
    """The best decisions at one price, with the discounted cost and output of the best hire's whole career."""

    careers: Careers
    cost: float
    output: float


def best_careers(options: Options, near: float | None = None) -> Careers:
    """The careers of least unit cost, by Newton's method on the price (Dinkelbach's method).

    Each step prices service at the unit cost of the best career so far. `near` is the unit cost of a similar job, which
    saves most of the steps.
    """
    price = _price_above_any_unit_cost(options)
    if near is not None:
        best = _best_at_price(options, near)
        if best.output:
            price = best.cost / best.output
    for _ in range(MOST_NEWTON_STEPS):
        best = _best_at_price(options, price)
        if not best.output:
            raise SolverError("no hire ever reaches a productive level; check attrition and transitions")
        unit_cost = best.cost / best.output
        if unit_cost >= price * (1 - 1e-13):
            return best.careers
        price = unit_cost
    raise SolverError("the unit cost did not settle")


def _price_above_any_unit_cost(options: Options) -> float:
    all_costs = (
        options.cost[np.isfinite(options.cost)].sum()
        + options.leaving_cost.sum()
        + options.hire_cost[np.isfinite(options.hire_cost)].sum()
    )
    least_output = options.output[options.output > 0].min()
    return 1e6 * (all_costs + 1) / least_output


def _best_at_price(options: Options, price: float) -> PricedCareers:
    """The best decisions when a unit of service is worth a price, found from the last level down.

        V(i) = max over options of [price * output - cost + alpha * sum over j of P(i, j) V(j)]

    V(i) is the worth of someone ready for level i, P is the option's `next_level` and alpha is the discount. Where dismissals
    are allowed, letting the person go at their leaving cost is one more option. Each worth is carried as a prospect, so
    that the best career's cost and output come out separately.
    """
    levels = len(options.hire_cost)
    to_worth = np.array([-1, price])  # A prospect times this is its worth.
    # The prospects of someone on hand, which start as those of letting them go, and of someone who works in the period.
    on_hand = np.column_stack([options.leaving_cost, np.zeros(levels + 1)])
    if_working = np.zeros((levels, 2))
    trains = np.zeros(levels, bool)
    keeps = np.zeros(levels, bool)
    for level in reversed(range(levels)):
        discounted_chances = options.discount * options.next_level[:, level]
        this_period = np.column_stack([options.cost[:, level], options.output[:, level]])
        unless_staying = this_period + discounted_chances[:, level + 1 :] @ on_hand[level + 1 :]
        # Taking the same option for as long as the person stays at the level is a geometric series.
        if_repeated = unless_staying / (1 - discounted_chances[:, level, None])
        if_kept = if_repeated[np.argmax(if_repeated @ to_worth)]
        keeps[level] = not options.dismissals or if_kept @ to_worth >= on_hand[level] @ to_worth
        if keeps[level]:
            on_hand[level] = if_kept

        by_option = unless_staying + np.outer(discounted_chances[:, level], on_hand[level])
        trains[level] = by_option[TRAIN] @ to_worth > by_option[KEEP] @ to_worth
        if_working[level] = by_option[TRAIN if trains[level] else KEEP]

    if_hired = if_working.copy()
    if_hired[:, COST] += options.hire_cost
    # A hire who would produce nothing cannot set the price of service.
    hire_level = int(np.argmax(np.where(if_hired[:, OUTPUT] > 0, if_hired @ to_worth, -np.inf)))
    careers = Careers(price, on_hand @ to_worth, hire_level, trains, keeps)
    return PricedCareers(careers, cost=if_hired[hire_level, COST], output=if_hired[hire_level, OUTPUT])


def levels_reached(options: Options, careers: Careers) -> list[int]:
    """The levels at which someone on the best career can start a period of work."""
    reached = {careers.hire_level}
    for level in range(careers.hire_level, len(careers.keeps)):
        if level in reached:
            option = TRAIN if careers.trains[level] else KEEP
            chances = options.next_level[option, level, :-1]
            reached |= set(np.flatnonzero((chances > 0) & careers.keeps).tolist())
    return sorted(reached)


def _infinite_where_none(costs: list[float | None]) -> Floats:
    return np.array([np.inf if cost is None else cost for cost in costs])
