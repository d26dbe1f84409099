"""The Markov decision process, solved by value iteration, and any policy's exact cost."""

from dataclasses import dataclass

import numpy as np

from models.base import Floats, Ints, proven
from models.hiring.chain import Chain
from models.hiring.means import mean_turnover, opening_staff, staff_for
from models.hiring.operating import Operating
from models.hiring.parameters import Parameters
from models.hiring.policies import Policy, hire_up_to
from models.hiring.result import Costs
from models.hiring.shortcuts import periodic_levels
from models.hiring.timeline import Timeline, shock_points

ACCURACY = 1e-7
OUT_OF_REACH = 1e-7  # the chance of being at a cap, below which the cap does not matter
MOST_CYCLES = 3000
AFFORDABLE = 4e9  # in array operations; a few seconds
MOST_CELLS = 2e7


@dataclass(frozen=True)
class Optimum:
    policy: Policy
    costs: Costs
    lower_bound: float
    method: str
    process: "Process"


def optimum(
    parameters: Parameters, timeline: Timeline, operating: Operating, budget: float = AFFORDABLE
) -> Optimum | None:
    """The optimal hire-up-to policy, or None where finding it would cost more than the budget."""
    caps = _first_caps(parameters, timeline)
    while _effort(parameters, timeline, caps) <= budget:
        process = Process(parameters, timeline, operating, caps)
        levels, bound, method = process.optimise()
        costs, at_cap = process.evaluate(policy := hire_up_to(levels))
        if at_cap.max() < OUT_OF_REACH:
            return Optimum(policy, costs, proven(bound, costs.total), method, process)
        caps = np.where(at_cap < OUT_OF_REACH, caps, 1.5 * caps).astype(int)
    return None


class Process:
    def __init__(self, parameters: Parameters, timeline: Timeline, operating: Operating, caps: Ints) -> None:
        self.parameters, self.timeline, self.chain = parameters, timeline, Chain(parameters, caps, timeline.turnover)
        staff = self.chain.staff
        self.start = tuple(opening_staff(parameters, timeline))
        self.wages, self.starters = staff @ parameters.column("wage"), staff[:, 0].reshape(self.chain.shape)
        self.operating = [operating.expected(staff, timeline.demand_points(phase)) for phase in range(timeline.phases)]
        self.running = [(self.wages + each.sum(axis=0)).reshape(self.chain.shape) for each in self.operating]

    def step_back(self, phase: int, value: Floats) -> tuple[Floats, Ints]:
        """Appendix B: the value one period earlier, and the level to hire up to."""
        hiring = self.parameters.hire_cost * self.starters
        total = hiring + self.running[phase] + self.parameters.discount * self.chain.expect(value, phase)
        if phase < self.parameters.hiring_freeze:
            return total - hiring, np.zeros(total.shape[1:], int)
        return np.minimum.accumulate(total[::-1], axis=0)[::-1] - hiring, total.argmin(axis=0)

    def optimise(self) -> tuple[list[Ints], float, str]:
        """Hire-up-to levels by phase, a lower bound on the cost a period, and how they were found."""
        timeline, discount = self.timeline, self.parameters.discount
        levels: dict[int, Ints] = {}
        value, method, rate, carry = np.zeros(self.chain.shape), "exact", 0.0, discount ** len(timeline.cycle)
        if len(self.chain.shape) == 1 and len(timeline.cycle) > 1 and not np.ptp(timeline.turnover):
            closing = -self.parameters.hire_cost * self.starters * 1.0
            if (found := periodic_levels(self.step_back, timeline.cycle, closing)) is not None:
                value, method = found, "periodic"
        for _ in range(MOST_CYCLES if timeline.cycle else 0):
            earlier = value = value - value.min()
            for phase in reversed(timeline.cycle):
                earlier, levels[phase] = self.step_back(phase, earlier)
            change = earlier - value
            rate, spread = float(change.min()), float(np.ptp(change))
            if spread <= ACCURACY * abs(rate + (1 - carry) * value.max()):
                break
            value = value + 0.95 * change  # damped, so that a chain which cycles still settles
        if self.parameters.averages:
            bound = rate / len(timeline.cycle)
        elif timeline.cycle:
            value = value + rate / (1 - carry)  # MacQueen's bound
        for phase in reversed(range(timeline.phases - len(timeline.cycle))):
            value, levels[phase] = self.step_back(phase, value)
        if not self.parameters.averages:
            bound = value[self.start] * (
                (1 - discount) if timeline.cycle else 1 / (discount ** np.arange(timeline.phases)).sum()
            )
        return [levels[phase] for phase in range(timeline.phases)], float(bound), method

    def evaluate(self, policy: Policy) -> tuple[Costs, Floats]:
        """A policy's cost, by carrying the workforce's distribution forwards, and each level's chance of being at its cap."""
        timeline, staff, caps = self.timeline, self.chain.staff, np.array(self.chain.shape) - 1
        mass, at_cap, rows = np.zeros(self.chain.shape), np.zeros(len(caps)), []
        mass[self.start] = 1
        decided = np.full((timeline.phases, mass.size), -1, np.int32)
        previous, stride = mass, mass.size // self.chain.shape[0]
        for period in range(timeline.phases + MOST_CYCLES * len(timeline.cycle)):
            phase, states = timeline.phase(period), np.flatnonzero(mass > 1e-15)
            if len(new := states[decided[phase, states] < 0]):
                decided[phase, new] = np.minimum(policy(phase, staff[new]), caps[0] - staff[new, 0])
            chances, hires = mass.ravel()[states], decided[phase, states]
            states = states + hires * stride
            at_cap = np.maximum(at_cap, chances @ (staff[states] == caps))
            hiring, wages = self.parameters.hire_cost * (chances @ hires), chances @ self.wages[states]
            rows.append([hiring, wages, *(self.operating[phase][:, states] @ chances)])
            mass = self.chain.advance(np.bincount(states, chances, mass.size).reshape(mass.shape), phase)
            if phase == timeline.phases - 1:
                if np.abs(mass - previous).sum() < ACCURACY:
                    break
                previous = mass
        return Costs(*(timeline.weights(len(rows)) @ np.array(rows))), at_cap


def _first_caps(parameters: Parameters, timeline: Timeline) -> Ints:
    """Room at each level for its busiest steady state, a very bad period, and catching up with demand."""
    steady = staff_for(parameters, max(timeline.demand * (1 + 2 * timeline.variation)))
    today, turnover = opening_staff(parameters, timeline), mean_turnover(parameters, timeline.turnover.max())
    spreads = [level.turnover.variance for level in parameters.levels]
    variance = sum(
        n * q * (1 - q) if v is None else n * n * v for n, q, v in zip(steady, turnover, spreads, strict=True)
    )
    bad_period = 7 * np.sqrt(variance + (parameters.turnover_shock * steady @ turnover) ** 2)
    behind = (
        steady.sum() * (1 - (1 - turnover.max()) ** parameters.hiring_freeze)
        + steady.sum()
        - min(today.sum(), staff_for(parameters, timeline.demand.min()).sum())
    )
    caps = np.maximum(1.2 * steady + 1.3 * max(bad_period, behind) + 8, today + 4)
    return np.ceil(caps).astype(int)


def _effort(parameters: Parameters, timeline: Timeline, caps: Ints) -> float:
    """Roughly the array operations needed, with matrix products counted at their greater speed."""
    sizes, shocks = caps + 1.0, len(shock_points(parameters.turnover_shock)[0])
    states, learning = float(np.prod(sizes)), parameters.column("learning")
    if (
        max(states * (timeline.phases + len(caps)), shocks * len(set(timeline.turnover)) * sizes.max() ** 2)
        > MOST_CELLS
    ):
        return np.inf
    step = states * (
        15 + shocks * sizes.sum() / (1 if len(caps) == 1 else 15) + 2 * sizes @ ((learning > 0) & (learning < 1))
    )
    settling = 15 / max(mean_turnover(parameters)[-1], 1e-3) if timeline.cycle else 0
    costing = sum(len(timeline.demand_points(phase)[0]) for phase in range(timeline.phases)) * (
        500 if parameters.shifts else 10
    )
    return float(step * (timeline.phases + settling) + states * costing)
