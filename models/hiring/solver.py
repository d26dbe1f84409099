"""Choosing the method: a proven shortcut, else the exact policy if affordable, else the LP policy with a tuned margin."""

from dataclasses import replace
from functools import partial

from threadpoolctl import threadpool_limits

from models.base import SolverError, proven
from models.hiring.bound import lower_bound
from models.hiring.exact import AFFORDABLE, OUT_OF_REACH, optimum
from models.hiring.operating import Operating
from models.hiring.parameters import Parameters
from models.hiring.policies import LinearPolicies, Policy, headcount_policy, hire_up_to
from models.hiring.result import Costs, Result
from models.hiring.shortcuts import myopic_levels
from models.hiring.simulation import simulate
from models.hiring.timeline import Timeline
from models.hiring.tuning import Trials, best_margin

OUTLOOK = 12  # periods
QUICK_TO_EVALUATE = 20_000  # states


@threadpool_limits.wrap(limits=1)
def solve(parameters: Parameters) -> Result:
    """The recommended policy, its cost and bound, and the costs of the plain LP and headcount policies."""
    timeline, operating = Timeline.of(parameters), Operating(parameters)
    trials, linear = Trials(parameters, timeline, operating), LinearPolicies(parameters, timeline, operating)
    myopic = exact = margin = None
    if parameters.method != "lp" and not (myopic := myopic_levels(parameters, timeline, operating)):
        exact = optimum(parameters, timeline, operating, AFFORDABLE * (1000 if parameters.method == "exact" else 1))
        if not exact and parameters.method == "exact":
            raise SolverError("this problem is too large for method: exact; leave method out")

    def costs_of(policy: Policy) -> Costs:
        if exact:
            costs, at_cap = exact.process.evaluate(policy)
            if at_cap.max() < 10 * OUT_OF_REACH:
                return costs
        return trials.costs(policy, final=True)

    plain = costs_of(linear.with_margin(0))
    if myopic:
        method, policy, bound = "myopic", hire_up_to(myopic[0]), myopic[1]
        sampled = costs_of(policy)  # gives the split between kinds; the total is known exactly
        costs = replace(sampled, hiring=bound - sampled.total + sampled.hiring, error=0)
    elif exact:
        method, policy, costs, bound = exact.method, exact.policy, exact.costs, exact.lower_bound
    else:
        margin = best_margin(linear.with_margin, trials.costs, trials.people)
        method, policy = "lp_margin", linear.with_margin(margin)
        costs = costs_of(policy) if margin else plain
        bound = proven(lower_bound(parameters, timeline, operating), costs.total, 5 * costs.error)
    by_heads = partial(headcount_policy, parameters, timeline)
    small = exact and len(exact.process.chain.staff) < QUICK_TO_EVALUATE
    heads = best_margin(by_heads, costs_of if small else trials.costs, trials.people)
    periods = parameters.horizon or max(OUTLOOK, timeline.phases)
    outlook = simulate(parameters, policy, periods, 500, parameters.seed, operating=operating).table()
    return Result(method, policy, margin, costs, bound, plain, costs_of(by_heads(heads)), outlook)
