"""The plan in whole people, with its chances."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from threadpoolctl import threadpool_limits

from models.base import Floats, Status
from models.workforce.easing import Easing, least_easing
from models.workforce.futures import Futures, Replanning, simulate
from models.workforce.moves import DISMISSALS
from models.workforce.organisation import Organisation
from models.workforce.parts import divided
from models.workforce.projection import Path, Projection, project
from models.workforce.ranked import stacked
from models.workforce.reasons import Reason, breaks_a_ceiling_in_whole_people, misses_a_target, reasons
from models.workforce.rounding import whole_people
from models.workforce.search import Found, search
from models.workforce.summing import department_paths, whole_path

RUNS = 4000
PROVEN = 1e-3  # the widest gap between any goal's cost and its lower bound at which a plan is called optimal


@dataclass(frozen=True)
class Outlook:
    """A plan in whole people, and its futures if it is followed blindly."""

    projection: Projection
    futures: Futures

    @property
    def path(self) -> Path:
        return self.projection.path


@dataclass(frozen=True)
class Chance:
    """The shocks and draws that every plan of one solve meets, so that plans can be compared."""

    organisation: Organisation
    factors: Floats  # [period, run, grade] on the rates of leaving
    seed: int

    def outlook(self, moves: Floats) -> Outlook:
        projection = project(self.organisation, moves)
        if not np.allclose(projection.path.moves, moves, atol=1e-6):  # there were too few people to move
            projection = project(self.organisation, np.floor(projection.path.moves + 1e-6))
        return Outlook(projection, self.futures(projection.path))

    def futures(self, path: Path, replanning: Replanning | None = None) -> Futures:
        organisation = self.organisation
        return simulate(path, organisation.targets, self.factors, self.seed, organisation.trains_for, replanning)


@dataclass(frozen=True)
class Result:
    """The plan. What else can be said of it is worked out when it is asked for."""

    plan: Outlook
    found: Found
    chance: Chance

    @property
    def organisation(self) -> Organisation:
        """As it was solved, which is in parts where departments have ceilings. The plan's grades are this one's."""
        return self.chance.organisation

    def for_the_whole(self, outlook: Outlook) -> tuple[Path, Futures]:
        """A plan's path and futures by the grades that the planner knows."""
        people = self.organisation.summed(outlook.futures.people)
        return whole_path(self.organisation, outlook.path), replace(outlook.futures, people=people)

    @cached_property
    def departments(self) -> list[Path]:
        return department_paths(self.organisation, self.plan.path)

    @property
    def gap(self) -> float:
        return max(each.gap for each in self.found.reached)

    @cached_property
    def status(self) -> Status:
        if misses_a_target(self.found) or breaks_a_ceiling_in_whole_people(self.found, self.plan.path):
            return "unreachable"
        return "optimal" if self.gap <= PROVEN else "feasible"

    @cached_property
    def easing(self) -> Easing:
        return least_easing(self.found) if misses_a_target(self.found) else Easing()

    @cached_property
    def reasons(self) -> list[Reason]:
        return reasons(self.found, self.plan.path, self.replanned)

    @cached_property
    def replanned(self) -> Futures:
        return self.chance.futures(self.plan.path, Replanning.of(self.organisation))

    @cached_property
    def independent(self) -> Futures:
        """With no shocks and no error in the estimates."""
        return replace(self.chance, factors=np.ones_like(self.chance.factors)).futures(self.plan.path)

    @property
    def highest_chance(self) -> float | None:
        """Of a miss, if the plan is followed blindly."""
        return self.organisation.highest(self.plan.futures.chances)


@threadpool_limits.wrap(limits=1)
def solve(whole: Organisation, seed: int = 0, runs: int = RUNS) -> Result:
    organisation = divided(whole)
    factors = organisation.factors(runs, seed)
    found, chance = search(organisation, factors, seed), Chance(organisation, factors, seed)
    # Dismissals are rounded in the units in which they were held.
    held = stacked(found.goal("dismissals").rows, found.moves.size)
    worth = held.slopes.sum(axis=0).reshape(found.moves.shape)[DISMISSALS]
    return Result(chance.outlook(whole_people(organisation, found.projection, worth)), found, chance)
