"""The Markov decision process, solved by value iteration, and any policy's exact cost."""

from dataclasses import dataclass

import numpy as np

from models.base import Floats, Ints, checked_lower_bound
from models.hiring.chain import Chain
from models.hiring.means import mean_turnover, opening_staff, staff_for
from models.hiring.operating import OperatingCost
from models.hiring.parameters import Parameters
from models.hiring.policies import Policy, hire_up_to
from models.hiring.result import Costs
from models.hiring.shortcuts import periodic_value
from models.hiring.timeline import Timeline, shock_points

ACCURACY = 1e-7
OUT_OF_REACH = 1e-7  # A cap does not matter if the chance of being at it is below this.
MOST_CYCLES = 3000
AFFORDABLE = 4e9  # This many array operations take a few seconds.
MOST_CELLS = 2e7  # The most numbers that may be held in memory.
UNDECIDED = -1  # This marks a state for which the policy has not yet been asked.


@dataclass(frozen=True)
class Optimum:
    """The optimal policy, its exact cost, and the process on which other policies can be costed."""

    policy: Policy
    costs: Costs
    lower_bound: float
    method: str
    process: "Process"


def optimum(
    parameters: Parameters, timeline: Timeline, operating: OperatingCost, budget: float = AFFORDABLE
) -> Optimum | None:
    """The optimal hire-up-to policy, or None where finding it would take more array operations than the budget.

    Any cap on a level's staff that the policy can reach is raised by half, and the process is solved again.
    """
    caps = _first_caps(parameters, timeline)
    while _operations_needed(parameters, timeline, caps) <= budget:
        process = Process(parameters, timeline, operating, caps)
        tables, bound, method = process.optimise()
        policy = hire_up_to(tables)
        costs, chance_at_cap = process.evaluate(policy)
        if chance_at_cap.max() < OUT_OF_REACH:
            return Optimum(policy, costs, checked_lower_bound(bound, costs.total), method, process)
        caps = np.where(chance_at_cap < OUT_OF_REACH, caps, 1.5 * caps).astype(int)
    return None


class Process:
    """The decision process over every workforce within the caps. A value has one axis for each level's staff."""

    def __init__(self, parameters: Parameters, timeline: Timeline, operating: OperatingCost, caps: Ints) -> None:
        self.parameters = parameters
        self.timeline = timeline
        self.chain = Chain(parameters, caps, timeline.turnover)
        self.start = tuple(opening_staff(parameters, timeline))
        staff = self.chain.staff
        self.first_level_staff = staff[:, 0].reshape(self.chain.shape)
        self.wages = staff @ parameters.column("wage")
        # For each phase, the expected cost of overtime and of outsourcing, as [kind, state].
        self.operating_costs = [
            operating.expected(staff, timeline.demand_points(phase)) for phase in range(timeline.phases)
        ]
        self.running_costs = [
            (self.wages + costs.sum(axis=0)).reshape(self.chain.shape) for costs in self.operating_costs
        ]

    def step_back(self, phase: int, value: Floats) -> tuple[Floats, Ints]:
        """The value one period earlier, and the table of numbers to hire up to (Appendix B).

            V(n) = min over y >= n of [h y + running cost(y) + alpha E V_next] - h n

        Here n and y are the first level's staff before and after hiring, h is the cost of a hire and alpha is the discount.
        The staff at the other levels are held fixed, and they index the table.
        """
        hiring_cost = self.parameters.hire_cost * self.first_level_staff
        later_cost = self.parameters.discount * self.chain.expected_next(value, phase)
        total = hiring_cost + self.running_costs[phase] + later_cost
        if phase < self.parameters.hiring_freeze:
            return total - hiring_cost, np.zeros(total.shape[1:], int)
        least_at_or_above = np.minimum.accumulate(total[::-1], axis=0)[::-1]
        return least_at_or_above - hiring_cost, total.argmin(axis=0)

    def optimise(self) -> tuple[list[Ints], float, str]:
        """Each phase's hire-up-to table, a lower bound on the cost a period, and the name of the method used."""
        timeline = self.timeline
        discount = self.parameters.discount
        value, method = self._first_value()
        tables: dict[int, Ints] = {}
        least_gain = 0.0
        if timeline.cycle:
            value, least_gain, tables = self._iterate_over_cycle(value)
            if not self.parameters.averages:
                value = value + least_gain / (1 - discount ** len(timeline.cycle))  # This is MacQueen's lower bound.
        for phase in reversed(range(timeline.phases - len(timeline.cycle))):
            value, tables[phase] = self.step_back(phase, value)

        if self.parameters.averages:
            bound = least_gain / len(timeline.cycle)
        elif timeline.cycle:
            bound = value[self.start] * (1 - discount)
        else:
            annuity = (discount ** np.arange(timeline.phases)).sum()
            bound = value[self.start] * (1 / annuity)
        return [tables[phase] for phase in range(timeline.phases)], float(bound), method

    def _first_value(self) -> tuple[Floats, str]:
        """The value to start iterating from, and the method's name. It is zero unless the periodic shortcut applies."""
        timeline = self.timeline
        turnover_is_constant = not np.ptp(timeline.turnover)
        if len(self.chain.shape) == 1 and len(timeline.cycle) > 1 and turnover_is_constant:
            closing_value = -self.parameters.hire_cost * self.first_level_staff.astype(float)
            value = periodic_value(self.step_back, timeline.cycle, closing_value)
            if value is not None:
                return value, "periodic"
        return np.zeros(self.chain.shape), "exact"

    def _iterate_over_cycle(self, value: Floats) -> tuple[Floats, float, dict[int, Ints]]:
        """Run relative value iteration over the cycle, until one more cycle adds nearly the same to every state.

        Returns the value at the cycle's start, the least that one more cycle adds to any state, and each phase's table.
        """
        cycle = self.timeline.cycle
        cycle_discount = self.parameters.discount ** len(cycle)
        tables = {}
        for _ in range(MOST_CYCLES):
            value = value - value.min()
            earlier_value = value
            for phase in reversed(cycle):
                earlier_value, tables[phase] = self.step_back(phase, earlier_value)
            gain = earlier_value - value
            least_gain = float(gain.min())
            if float(np.ptp(gain)) <= ACCURACY * abs(least_gain + (1 - cycle_discount) * value.max()):
                break
            value = value + 0.95 * gain  # The step is damped, so that a periodic chain still settles.
        return value, least_gain, tables

    def evaluate(self, policy: Policy) -> tuple[Costs, Floats]:
        """A policy's exact cost, and each level's highest chance in any period of being at its cap.

        It carries the workforce's distribution forwards, to the horizon or until it repeats from cycle to cycle.
        """
        timeline = self.timeline
        staff = self.chain.staff
        caps = np.array(self.chain.shape) - 1
        distribution: Floats = np.zeros(self.chain.shape)
        distribution[self.start] = 1
        one_cycle_ago = distribution
        states_per_hire = distribution.size // self.chain.shape[0]  # One hire raises a state's flat index by this.
        decisions = np.full((timeline.phases, distribution.size), UNDECIDED, np.int32)
        chance_at_cap = np.zeros(len(caps))
        costs_by_period = []
        for period in range(timeline.phases + MOST_CYCLES * len(timeline.cycle)):
            phase = timeline.phase(period)
            states = np.flatnonzero(distribution > 1e-15)
            chances = distribution.ravel()[states]
            new_states = states[decisions[phase, states] < 0]
            if len(new_states):
                room = caps[0] - staff[new_states, 0]
                decisions[phase, new_states] = np.minimum(policy(phase, staff[new_states]), room)
            hires = decisions[phase, states]
            after_hiring = states + hires * states_per_hire
            chance_at_cap = np.maximum(chance_at_cap, chances @ (staff[after_hiring] == caps))

            hiring = self.parameters.hire_cost * (chances @ hires)
            wages = chances @ self.wages[after_hiring]
            overtime, outsourcing = self.operating_costs[phase][:, after_hiring] @ chances
            costs_by_period.append([hiring, wages, overtime, outsourcing])

            distribution = np.bincount(after_hiring, chances, distribution.size).reshape(distribution.shape)
            distribution = self.chain.next_distribution(distribution, phase)
            if phase == timeline.phases - 1:
                if np.abs(distribution - one_cycle_ago).sum() < ACCURACY:
                    break
                one_cycle_ago = distribution
        costs = timeline.weights(len(costs_by_period)) @ np.array(costs_by_period)
        return Costs(*costs), chance_at_cap


def _first_caps(parameters: Parameters, timeline: Timeline) -> Ints:
    """Caps with room for the busiest steady state, and for a very bad period or for catching up with demand, as [level]."""
    busiest = staff_for(parameters, max(timeline.demand * (1 + 2 * timeline.variation)))
    today = opening_staff(parameters, timeline)
    turnover = mean_turnover(parameters, timeline.turnover.max())

    variance_of_quits = 0.0
    for level, people, rate in zip(parameters.levels, busiest, turnover, strict=True):
        if level.turnover.variance is None:
            variance_of_quits += people * rate * (1 - rate)
        else:
            variance_of_quits += people * people * level.turnover.variance
    variance_from_shock = (parameters.turnover_shock * busiest @ turnover) ** 2
    quits_in_bad_period = 7 * np.sqrt(variance_of_quits + variance_from_shock)

    lost_in_freeze = busiest.sum() * (1 - (1 - turnover.max()) ** parameters.hiring_freeze)
    fewest_staff = min(today.sum(), staff_for(parameters, timeline.demand.min()).sum())
    hires_to_catch_up = lost_in_freeze + busiest.sum() - fewest_staff

    caps = np.maximum(1.2 * busiest + 1.3 * max(quits_in_bad_period, hires_to_catch_up) + 8, today + 4)
    return np.ceil(caps).astype(int)


def _operations_needed(parameters: Parameters, timeline: Timeline, caps: Ints) -> float:
    """Roughly the array operations that solving takes, or infinity where its arrays would be too large to hold."""
    sizes = caps + 1.0
    states = float(np.prod(sizes))
    shocks, _ = shock_points(parameters.turnover_shock)
    cells_by_state = states * (timeline.phases + len(caps))
    cells_in_matrices = len(shocks) * len(set(timeline.turnover)) * sizes.max() ** 2
    if max(cells_by_state, cells_in_matrices) > MOST_CELLS:
        return np.inf

    # With several levels quitting is a product of matrices, which is counted at its greater speed.
    speed_of_products = 1 if len(caps) == 1 else 15
    for_quitting = len(shocks) * sizes.sum() / speed_of_products
    learning = parameters.column("learning")
    for_learning = 2 * sizes[(learning > 0) & (learning < 1)].sum()
    for_one_step = states * (15 + for_quitting + for_learning)
    steps_to_settle = 15 / max(mean_turnover(parameters)[-1], 1e-3) if timeline.cycle else 0

    demand_points = sum(len(timeline.demand_points(phase)[0]) for phase in range(timeline.phases))
    for_costing_a_state = demand_points * (500 if parameters.shifts else 10)
    return float(for_one_step * (timeline.phases + steps_to_settle) + states * for_costing_a_state)
