"""Solving the model: the best career and its values, then a plan if there is demand."""

from dataclasses import replace

import numpy as np

from models.base import Floats
from models.valuation.careers import KEEP, Careers, Options, best_careers, levels_reached
from models.valuation.parameters import Parameters
from models.valuation.planning import Plan, Unserved, plan
from models.valuation.result import Result

DEFAULT_HORIZON = 10
SETTLING = 100  # periods of a plan from whose middle a settled cycle is read
FAINTEST = 1e-6  # discount factor beyond which HiGHS no longer tells plans apart


def solve(parameters: Parameters) -> Result:
    options = Options.of(parameters)
    careers = best_careers(options)
    reached = levels_reached(options, careers)
    trains = [level for level in reached if careers.trains[level]]
    result = Result(
        status="optimal",
        unit_cost=careers.unit_cost,
        hire_level=careers.hire_level,
        train_levels=trains,
        last_level=reached[-1] + int(reached[-1] in trains and not parameters.transitions),
        value=_values(parameters, options, careers),
        attrition_point=np.array(
            [careers.unit_cost - _with_less_attrition(parameters, level, careers) for level in range(parameters.levels)]
        ),
    )
    if not (parameters.demand or parameters.demand_cycle):
        return result
    length = len(parameters.demand_cycle)
    horizon = parameters.horizon or max(DEFAULT_HORIZON, len(parameters.demand), length)
    useful = int(np.log(FAINTEST) / np.log(parameters.discount))
    periods = max(horizon + min(2 * parameters.levels, 30, useful), min(SETTLING, useful) if length else 0, 3 * length)
    try:
        whole = plan(
            options, careers, np.array(parameters.staff or [0] * parameters.levels, float), parameters.demands(periods)
        )
    except Unserved:
        return replace(result, status="unreachable")
    return replace(result, plan=whole.first(horizon), cycle=_settled(whole, length) if length else None)


def _values(parameters: Parameters, options: Options, careers: Careers) -> Floats:
    """The paper's -mu: the surplus of keeping over letting go, averaged over the level reached next."""
    staying = Options.of(parameters.model_copy(update={"attrition": ()})).next_level[KEEP]
    return np.maximum(staying @ (careers.on_hand + options.leaving_cost), 0 if options.dismissals else -np.inf)


def _with_less_attrition(parameters: Parameters, level: int, careers: Careers) -> float:
    attrition = list(parameters.attrition or [0.0] * parameters.levels)
    attrition[level] = max(attrition[level] - parameters.attrition_point, 0)
    return best_careers(
        Options.of(parameters.model_copy(update={"attrition": tuple(attrition)})), careers.unit_cost
    ).unit_cost


def _settled(whole: Plan, length: int) -> dict[str, list[float]]:
    """One cycle from the middle of a long plan. Where both are at a level, new hires are trained before those on hand."""
    first = len(whole.demand) // 2 // length * length
    hired_trained = np.minimum(whole.hired, whole.trained)
    flows = {
        "hired_untrained": whole.hired - hired_trained,
        "hired_trained": hired_trained,
        "let_go": whole.let_go,
        "people": whole.trained + whole.untrained,
    }
    cycle = {name: values.sum(axis=1) for name, values in flows.items()} | {"price": whole.price}
    return {name: values[first : first + length].round(6).tolist() for name, values in cycle.items()}
