"""Choosing the method: a proven shortcut, else the exact policy if affordable, else the LP policy with a tuned margin."""

from dataclasses import replace
from functools import partial

from threadpoolctl import threadpool_limits

from models.base import SolverError, checked_lower_bound
from models.hiring.bound import lower_bound
from models.hiring.exact import AFFORDABLE, OUT_OF_REACH, Optimum, optimum
from models.hiring.operating import OperatingCost
from models.hiring.parameters import Parameters
from models.hiring.policies import LinearPolicies, Policy, headcount_policy, hire_up_to
from models.hiring.result import Costs, Result
from models.hiring.shortcuts import MyopicOptimum, myopic_optimum
from models.hiring.simulation import simulate
from models.hiring.timeline import Timeline
from models.hiring.tuning import PolicySimulator, margin_by_descent

OUTLOOK_PERIODS = 12
OUTLOOK_RUNS = 500
QUICK_TO_EVALUATE = 20_000  # With fewer states than this, a margin is tuned on exact costs.


@threadpool_limits.wrap(limits=1)
def solve(parameters: Parameters) -> Result:
    """The recommended policy, with its cost, a lower bound and the costs of two simpler policies."""
    return PolicyChoice(parameters).result()


class PolicyChoice:
    """The recommended `policy` and the `method` that found it. Finding it is much less work than costing it."""

    def __init__(self, parameters: Parameters) -> None:
        self.parameters = parameters
        self.timeline = Timeline.of(parameters)
        self.operating = OperatingCost(parameters)
        self.trials = PolicySimulator(parameters, self.timeline, self.operating)
        self.linear = LinearPolicies(parameters, self.timeline, self.operating)

        # Exactly one of these three is set below.
        self.myopic: MyopicOptimum | None = None
        self.exact: Optimum | None = None
        self.margin: float | None = None
        if parameters.method != "lp":
            self.myopic = myopic_optimum(parameters, self.timeline, self.operating)
            if not self.myopic:
                self.exact = self._exact_optimum()

        if self.myopic:
            self.method = "myopic"
            self.policy = hire_up_to(self.myopic.staff)
        elif self.exact:
            self.method = self.exact.method
            self.policy = self.exact.policy
        else:
            self.method = "lp_margin"
            self.margin = self.trials.best_margin(self.linear.with_margin)
            self.policy = self.linear.with_margin(self.margin)

    def _exact_optimum(self) -> Optimum | None:
        """The exact optimum, or None if it is not affordable. Asking for the exact method makes far more affordable."""
        is_required = self.parameters.method == "exact"
        budget = AFFORDABLE * 1000 if is_required else AFFORDABLE
        exact = optimum(self.parameters, self.timeline, self.operating, budget)
        if is_required and not exact:
            raise SolverError("this problem is too large for method: exact; leave method out")
        return exact

    def result(self) -> Result:
        """The policy with its cost and bound, and the costs of the plain LP policy and of the best headcount policy."""
        parameters = self.parameters
        lp_costs = self._costs(self.linear.with_margin(0))
        costs, bound = self._costs_and_bound(lp_costs)
        by_headcount = self._best_headcount_policy()
        periods = parameters.horizon or max(OUTLOOK_PERIODS, self.timeline.phases)
        paths = simulate(parameters, self.policy, periods, OUTLOOK_RUNS, parameters.seed, operating=self.operating)
        return Result(
            method=self.method,
            policy=self.policy,
            margin=self.margin,
            costs=costs,
            lower_bound=bound,
            lp_costs=lp_costs,
            headcount_costs=self._costs(by_headcount),
            outlook=paths.table(),
        )

    def _costs_and_bound(self, lp_costs: Costs) -> tuple[Costs, float]:
        """The recommended policy's costs, and a lower bound on the total cost of any policy."""
        if self.myopic:
            # The total is exact. Simulation gives its split by kind, and the cost of hiring takes up the difference.
            total = self.myopic.cost
            sampled = self._costs(self.policy)
            return replace(sampled, hiring=total - sampled.total + sampled.hiring, error=0), total
        if self.exact:
            return self.exact.costs, self.exact.lower_bound
        costs = self._costs(self.policy) if self.margin else lp_costs
        bound = lower_bound(self.parameters, self.timeline, self.operating)
        return costs, checked_lower_bound(bound, costs.total, 5 * costs.error)

    def _best_headcount_policy(self) -> Policy:
        policy_with = partial(headcount_policy, self.parameters, self.timeline)
        if self.exact and len(self.exact.process.chain.staff) < QUICK_TO_EVALUATE:
            margin = margin_by_descent(policy_with, self._costs, self.trials.people)
        else:
            margin = self.trials.best_margin(policy_with)
        return policy_with(margin)

    def _costs(self, policy: Policy) -> Costs:
        """A policy's costs: exact where the exact method ran and the policy stays within its caps, or else simulated."""
        if self.exact:
            costs, chance_at_cap = self.exact.process.evaluate(policy)
            if chance_at_cap.max() < 10 * OUT_OF_REACH:
                return costs
        return self.trials.costs(policy, final=True)
