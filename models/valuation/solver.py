"""Solving the model: the best career and its values, then a plan if there is demand."""

from dataclasses import replace

import numpy as np

from models.base import Floats
from models.valuation.careers import KEEP, Careers, Options, best_careers, levels_reached
from models.valuation.parameters import Parameters
from models.valuation.planning import DemandUnreachable, Plan, cheapest_plan
from models.valuation.result import Result

DEFAULT_HORIZON = 10
SETTLING_PERIODS = 100  # A settled cycle is read from the middle of a plan this long.
LEAST_DISCOUNT_FACTOR = 1e-6  # HiGHS cannot tell plans apart in periods that are discounted further than this.


def solve(parameters: Parameters) -> Result:
    """The best career and the value of each level, with a plan from today's staff if the parameters give a demand."""
    options = Options.of(parameters)
    careers = best_careers(options)
    result = _result_without_plan(parameters, options, careers)
    if not (parameters.demand or parameters.demand_cycle):
        return result

    cycle_length = len(parameters.demand_cycle)
    horizon = parameters.horizon or max(DEFAULT_HORIZON, len(parameters.demand), cycle_length)
    staff = np.array(parameters.staff or [0] * parameters.levels, float)
    demand = parameters.demands(_periods_to_plan(parameters, horizon))
    try:
        long_plan = cheapest_plan(options, careers, staff, demand)
    except DemandUnreachable:
        return replace(result, status="unreachable")
    cycle = _settled_cycle(long_plan, cycle_length) if cycle_length else None
    return replace(result, plan=long_plan.first(horizon), cycle=cycle)


def _result_without_plan(parameters: Parameters, options: Options, careers: Careers) -> Result:
    reached = levels_reached(options, careers)
    train_levels = [level for level in reached if careers.trains[level]]
    last_level = reached[-1]
    if last_level in train_levels and not parameters.transitions:
        last_level += 1  # Someone who is trained works at the next level in the same period.
    return Result(
        status="optimal",
        unit_cost=careers.unit_cost,
        hire_level=careers.hire_level,
        train_levels=train_levels,
        last_level=last_level,
        value=_values(parameters, options, careers),
        attrition_point=np.array(
            [_saving_from_less_attrition(parameters, careers, level) for level in range(parameters.levels)]
        ),
    )


def _values(parameters: Parameters, options: Options, careers: Careers) -> Floats:
    """The paper's -mu, as [level]: the surplus of keeping over letting go, averaged over the level reached next."""
    without_attrition = Options.of(parameters.model_copy(update={"attrition": ()}))
    surplus = without_attrition.next_level[KEEP] @ (careers.on_hand + options.leaving_cost)
    return np.maximum(surplus, 0) if options.dismissals else surplus


def _saving_from_less_attrition(parameters: Parameters, careers: Careers, level: int) -> float:
    """The fall in the unit cost if one level's attrition were lower by `attrition_point`."""
    attrition = list(parameters.attrition or [0.0] * parameters.levels)
    attrition[level] = max(attrition[level] - parameters.attrition_point, 0)
    options = Options.of(parameters.model_copy(update={"attrition": tuple(attrition)}))
    return careers.unit_cost - best_careers(options, near=careers.unit_cost).unit_cost


def _periods_to_plan(parameters: Parameters, horizon: int) -> int:
    """How far to plan: well beyond the horizon that is reported, and long enough for any cycle to settle."""
    distinguishable = int(np.log(LEAST_DISCOUNT_FACTOR) / np.log(parameters.discount))
    periods = horizon + min(2 * parameters.levels, 30, distinguishable)
    if parameters.demand_cycle:
        periods = max(periods, min(SETTLING_PERIODS, distinguishable), 3 * len(parameters.demand_cycle))
    return periods


def _settled_cycle(plan: Plan, cycle_length: int) -> dict[str, list[float]]:
    """One cycle from the middle of a long plan. Where both are at a level, new hires are trained before those on hand."""
    cycles_before = len(plan.demand) // 2 // cycle_length
    cycle = slice(cycles_before * cycle_length, (cycles_before + 1) * cycle_length)
    hired_trained = np.minimum(plan.hired, plan.trained)
    by_period = {
        "hired_untrained": (plan.hired - hired_trained).sum(axis=1),
        "hired_trained": hired_trained.sum(axis=1),
        "let_go": plan.let_go.sum(axis=1),
        "people": (plan.trained + plan.untrained).sum(axis=1),
        "price": plan.price,
    }
    return {name: values[cycle].round(6).tolist() for name, values in by_period.items()}
