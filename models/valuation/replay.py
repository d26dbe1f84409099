"""Replaying a plan group by group from the parameters. It shares no code with the solver."""

from collections import defaultdict

from models.base import SolverError
from models.valuation.parameters import Parameters
from models.valuation.planning import Plan

TOLERANCE = 1e-5


def replay(parameters: Parameters, plan: Plan) -> list[float]:
    """Each period's cost, with exits discounted from its end.

    Raises SolverError if the plan uses people who are not there, or misses demand.
    """
    on_hand: dict[int, float] = dict(enumerate(parameters.staff))
    costs = []
    for period, demand in enumerate(plan.demand):
        tally = _PeriodTally(parameters)
        for level in range(parameters.levels):
            hired = plan.hired[period, level]
            trained = plan.trained[period, level]
            untrained = plan.untrained[period, level]
            let_go = plan.let_go[period, level]
            unaccounted = on_hand.get(level, 0) + hired - trained - untrained - let_go
            if abs(unaccounted) > TOLERANCE * (1 + hired + untrained):
                raise SolverError(f"the plan's people do not add up at level {level} in period {period + 1}")
            tally.cost += hired * (parameters.hire_cost[level] or 0) + let_go * parameters.exit_cost[max(level - 1, 0)]

            # Those whose training fails are paid for as trainees, and then work like the untrained.
            failed = 0 if parameters.transitions else trained * (1 - parameters.train_success)
            if failed:
                tally.cost += failed * (parameters.train_cost[level] or 0)
            tally.add_workers(untrained + failed, level, is_trained=False)
            tally.add_workers(trained - failed, level, is_trained=True)
        if tally.output < demand * (1 - TOLERANCE):
            raise SolverError(f"the plan misses demand in period {period + 1}")
        costs.append(tally.cost)
        on_hand = tally.next_on_hand
    return costs


class _PeriodTally:
    """One period's cost and output so far, and the people that it leaves on hand at each level."""

    def __init__(self, parameters: Parameters) -> None:
        self.parameters = parameters
        self.cost = 0.0
        self.output = 0.0
        self.next_on_hand: dict[int, float] = defaultdict(float)

    def add_workers(self, people: float, level: int, *, is_trained: bool) -> None:
        """Count the period's work, pay and exits of a group who start it ready for one level."""
        if not people:
            return
        parameters = self.parameters
        level_worked = level + 1 if is_trained and not parameters.transitions else level
        train_cost = (parameters.train_cost[level] or 0) if is_trained else 0
        self.cost += people * (parameters.wage[level_worked] + train_cost)
        self.output += people * parameters.productivity[level_worked]

        quitting = people * (parameters.attrition[level_worked] if parameters.attrition else 0)
        staying = people - quitting
        chances = self._next_level_chances(level_worked, is_trained)
        for next_level, chance in chances.items():
            self.next_on_hand[next_level] += staying * chance
        careers_ending = staying * (1 - sum(chances.values()))
        exit_costs = quitting * parameters.exit_cost[level_worked] + careers_ending * parameters.exit_cost[-1]
        self.cost += parameters.discount * exit_costs

    def _next_level_chances(self, level_worked: int, is_trained: bool) -> dict[int, float]:
        """The chance of each next level for someone who does not quit. What these lack of 1 ends the career."""
        transitions = self.parameters.transitions
        if transitions:
            matrix = transitions.train if is_trained and transitions.train else transitions.keep
            return dict(enumerate(matrix[level_worked]))
        last_level = self.parameters.levels - 1
        if level_worked < last_level or self.parameters.open_ended:
            return {min(level_worked + 1, last_level): 1.0}
        return {}
