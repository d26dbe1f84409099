"""The 45 instances of Gans and Zhou's section 5, as they reproduce: see docs/hiring.md."""

from itertools import product
from typing import Any

from models import hiring
from models.hiring import Parameters
from models.hiring.exact import Optimum, optimum
from models.hiring.operating import OperatingCost
from models.hiring.policies import LinearPolicies
from models.hiring.timeline import Timeline
from models.hiring.tuning import PolicySimulator

CAPACITIES = {"speed-up 40%": (7400, 10360), "speed-up 80%": (5800, 10440), "lead time": (0, 10000)}
INSTANCES = list(product(CAPACITIES, (0.3, 0.2, 0.1), (1, 10, 20, 50, 100)))
WAGE_A_CALL, TRAINEE_WAGE = 0.55, 4500


def call_centre(learning: str, overtime: float, outsourcing: float, **changes: Any) -> Parameters:
    new, experienced = CAPACITIES[learning]
    levels = [
        {
            "capacity": new,
            "wage": WAGE_A_CALL * new or TRAINEE_WAGE,
            "turnover": {"mean": 0.15, "variance": 0.0519},
            "learning": 1,
        },
        {"capacity": experienced, "wage": WAGE_A_CALL * experienced, "turnover": {"mean": 0.1, "variance": 0.0041}},
    ]
    costs = {"hire_cost": 1000, "overtime": {"share": overtime, "unit_cost": 0.675}, "outsourcing_cost": outsourcing}
    return Parameters.model_validate({"levels": levels, "demand": 250_000} | costs | changes)


def exact(parameters: hiring.Parameters) -> Optimum:
    found = optimum(parameters, Timeline.of(parameters), OperatingCost(parameters))
    assert found
    return found


def excess_of_scalable(parameters: hiring.Parameters) -> float:
    """How much dearer the tuned LP policy is than the optimum, with both costed exactly."""
    best, parts = exact(parameters), (parameters, Timeline.of(parameters), OperatingCost(parameters))
    linear, trials = LinearPolicies(*parts), PolicySimulator(*parts)
    policy = linear.with_margin(trials.best_margin(linear.with_margin))
    return best.process.evaluate(policy)[0].total / best.costs.total - 1
