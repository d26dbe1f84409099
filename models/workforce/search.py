"""Finding the plan in fractions of people.

Who is promoted, and how wide the margins are, both depend a little on the plan. So they are taken from the outline, the goals
are met in order, and that is done again around the answer, the same number of times whatever the answer is.
"""

from dataclasses import dataclass

from models.base import Floats
from models.workforce.goals import Goals
from models.workforce.linear import Counts
from models.workforce.margins import Margins
from models.workforce.organisation import Organisation
from models.workforce.outline import Outline
from models.workforce.projection import Projection, project
from models.workforce.ranked import Reached, in_order

ROUNDS = 3
EARLY_RUNS = 1000  # futures behind the margins of the rounds before the last, which only have to come near


@dataclass(frozen=True)
class Found:
    """The last round."""

    goals: Goals
    margins: Margins
    reached: list[Reached]  # by goal, in order
    projection: Projection

    @property
    def moves(self) -> Floats:
        """As the programmes have them."""
        return self.reached[-1].after.moves

    def goal(self, name: str) -> Reached:
        return next(each for each in self.reached if each.name == name)


def search(organisation: Organisation, factors: Floats, seed: int) -> Found:
    """`factors[period, run, grade]` on the rates of leaving are those of the futures that size the margins."""
    outline = Outline.of(organisation)
    projection = outline.larger
    for rounds_left in reversed(range(ROUNDS)):
        goals = Goals(Counts(organisation, projection), outline)
        draws = factors[:, :EARLY_RUNS] if rounds_left else factors
        margins = Margins.around(organisation, projection.path, draws, seed)
        reached = in_order(goals.in_order(margins), goals.start(organisation))
        projection = project(organisation, reached[-1].after.moves, with_effects=rounds_left > 0)
    return Found(goals, margins, reached, projection)
