"""Replaying a plan person-flow by person-flow from the parameters. Shares no code with the solver."""

from collections import defaultdict

from models.base import SolverError
from models.valuation.parameters import Parameters
from models.valuation.planning import Plan

SLACK = 1e-5


def replay(parameters: Parameters, plan: Plan) -> list[float]:
    """Each period's cost, with exits discounted from its end. Raises if the plan uses absent people or misses demand."""
    on_hand: dict[int, float] = dict(enumerate(parameters.staff))
    costs, last = [], parameters.levels - 1
    for period, demand in enumerate(plan.demand):
        cost, served = 0.0, 0.0
        arriving: dict[int, float] = defaultdict(float)
        for level in range(parameters.levels):
            hired, trained, untrained, let_go = (
                flow[period, level] for flow in (plan.hired, plan.trained, plan.untrained, plan.let_go)
            )
            if abs(on_hand.get(level, 0) + hired - trained - untrained - let_go) > SLACK * (1 + hired + untrained):
                raise SolverError(f"the plan's people do not add up at level {level} in period {period + 1}")
            cost += hired * (parameters.hire_cost[level] or 0) + let_go * parameters.exit_cost[max(level - 1, 0)]
            failed = 0 if parameters.transitions else trained * (1 - parameters.train_success)
            cost += failed and failed * (parameters.train_cost[level] or 0)
            for people, training in ((untrained + failed, False), (trained - failed, True)):
                if not people:
                    continue
                worked = level + (training and not parameters.transitions)
                quitting = people * (parameters.attrition[worked] if parameters.attrition else 0)
                if given := parameters.transitions:
                    chances = dict(enumerate(((training and given.train) or given.keep)[level]))
                else:
                    chances = {min(worked + 1, last): 1.0} if worked < last or parameters.open_ended else {}
                for onward, chance in chances.items():
                    arriving[onward] += (people - quitting) * chance
                ending = (people - quitting) * (1 - sum(chances.values()))
                cost += people * (parameters.wage[worked] + ((parameters.train_cost[level] or 0) if training else 0))
                cost += parameters.discount * (
                    quitting * parameters.exit_cost[worked] + ending * parameters.exit_cost[last]
                )
                served += people * parameters.productivity[worked]
        if served < demand * (1 - SLACK):
            raise SolverError(f"the plan misses demand in period {period + 1}")
        costs.append(cost)
        on_hand = arriving
    return costs
