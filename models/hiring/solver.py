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
from models.hiring.tuning import Trials, downhill

OUTLOOK = 12  # periods
QUICK_TO_EVALUATE = 20_000  # states


@threadpool_limits.wrap(limits=1)
def solve(parameters: Parameters) -> Result:
    return Choice(parameters).result()


class Choice:
    """The recommended policy. Finding it is much less work than costing it."""

    def __init__(self, parameters: Parameters) -> None:
        self.parameters, self.timeline, self.operating = problem = (
            parameters,
            Timeline.of(parameters),
            Operating(parameters),
        )
        self.trials, self.linear = Trials(*problem), LinearPolicies(*problem)
        self.myopic = myopic_levels(*problem) if parameters.method != "lp" else None
        self.exact = self.margin = None
        if parameters.method != "lp" and not self.myopic:
            self.exact = optimum(*problem, AFFORDABLE * (1000 if parameters.method == "exact" else 1))
            if not self.exact and parameters.method == "exact":
                raise SolverError("this problem is too large for method: exact; leave method out")
        if self.myopic:
            self.method, self.policy = "myopic", hire_up_to(self.myopic[0])
        elif self.exact:
            self.method, self.policy = self.exact.method, self.exact.policy
        else:
            self.margin = self.trials.best_margin(self.linear.with_margin)
            self.method, self.policy = "lp_margin", self.linear.with_margin(self.margin)

    def result(self) -> Result:
        """With its cost and bound, and the costs of the plain LP and headcount policies."""
        parameters, timeline, trials, exact = self.parameters, self.timeline, self.trials, self.exact
        plain = self._costs(self.linear.with_margin(0))
        if self.myopic:
            bound, sampled = (
                self.myopic[1],
                self._costs(self.policy),
            )  # sampling gives the split; the total is known exactly
            costs = replace(sampled, hiring=bound - sampled.total + sampled.hiring, error=0)
        elif exact:
            costs, bound = exact.costs, exact.lower_bound
        else:
            costs = self._costs(self.policy) if self.margin else plain
            bound = proven(lower_bound(parameters, timeline, self.operating), costs.total, 5 * costs.error)
        by_heads = partial(headcount_policy, parameters, timeline)
        small = exact and len(exact.process.chain.staff) < QUICK_TO_EVALUATE
        heads = downhill(by_heads, self._costs, trials.people) if small else trials.best_margin(by_heads)
        periods = parameters.horizon or max(OUTLOOK, timeline.phases)
        outlook = simulate(parameters, self.policy, periods, 500, parameters.seed, operating=self.operating).table()
        return Result(self.method, self.policy, self.margin, costs, bound, plain, self._costs(by_heads(heads)), outlook)

    def _costs(self, policy: Policy) -> Costs:
        if self.exact:
            costs, at_cap = self.exact.process.evaluate(policy)
            if at_cap.max() < 10 * OUT_OF_REACH:
                return costs
        return self.trials.costs(policy, final=True)
