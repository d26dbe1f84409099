"""Finding the plan in fractions of people.

Who is promoted, and how wide the margins are, both depend a little on the plan. So they are first taken from a reference plan,
and the goals are optimised in order. That is repeated around each answer, for a fixed number of rounds.
"""

from dataclasses import dataclass

from models.base import Floats
from models.workforce.goals import Goals
from models.workforce.linear import Counts
from models.workforce.margins import Margins
from models.workforce.organisation import Organisation
from models.workforce.projection import Projection, project
from models.workforce.ranked import GoalOutcome, solve_in_order
from models.workforce.reference_plans import ReferencePlans

ROUNDS = 3
EARLY_RUNS = 1000  # futures behind the margins of the rounds before the last, which only have to come near


@dataclass(frozen=True)
class Solution:
    """The plan in fractions of people, with the goals and margins of the search's last round."""

    goals: Goals
    margins: Margins
    outcomes: list[GoalOutcome]  # one for each goal, in order of priority
    projection: Projection

    @property
    def moves(self) -> Floats:
        """The last programme's answer, as [kind, period, grade]. The projection may have too few people for all of it."""
        return self.outcomes[-1].region.moves

    def outcome(self, goal_name: str) -> GoalOutcome:
        return next(outcome for outcome in self.outcomes if outcome.name == goal_name)


def search(organisation: Organisation, factors: Floats, seed: int) -> Solution:
    """Find the plan. `factors[period, run, grade]` multiply the rates of leaving in the futures that size the margins."""
    reference = ReferencePlans.of(organisation)
    projection = reference.larger
    for round_number in range(1, ROUNDS + 1):
        is_last = round_number == ROUNDS
        goals = Goals(Counts(organisation, projection), reference)
        round_factors = factors if is_last else factors[:, :EARLY_RUNS]
        margins = Margins.around(organisation, projection.path, round_factors, seed)
        outcomes = solve_in_order(goals.by_priority(margins), goals.initial_region(organisation))
        projection = project(organisation, outcomes[-1].region.moves, with_effects=not is_last)
    return Solution(goals, margins, outcomes, projection)
