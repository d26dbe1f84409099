"""Solving for the plan in whole people, and the result that holds it and its chances."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from threadpoolctl import threadpool_limits

from models.base import Floats, Status
from models.workforce.easing import Easing, least_easing
from models.workforce.futures import Futures, simulate
from models.workforce.moves import DISMISSALS
from models.workforce.organisation import Organisation
from models.workforce.parts import divided
from models.workforce.projection import Path, Projection, project
from models.workforce.ranked import stack_rows
from models.workforce.reasons import Reason, breaks_a_ceiling_in_whole_people, find_reasons, misses_a_target
from models.workforce.replanning import Replanning
from models.workforce.rounding import round_to_whole_people
from models.workforce.search import Solution, search
from models.workforce.summing import department_paths, whole_path

RUNS = 4000
PROVEN = 1e-3  # the widest gap between any goal's cost and its lower bound at which a plan is called optimal


@dataclass(frozen=True)
class SimulatedPlan:
    """A plan in whole people, with its expected path and its simulated futures if it is followed without adjusting."""

    projection: Projection
    futures: Futures

    @property
    def path(self) -> Path:
        return self.projection.path


@dataclass(frozen=True)
class Simulator:
    """Simulates any plan of one organisation with the same shocks and random draws, so that plans can be compared."""

    organisation: Organisation
    factors: Floats  # [period, run, grade] on the rates of leaving
    seed: int

    def simulate_plan(self, moves: Floats) -> SimulatedPlan:
        projection = project(self.organisation, moves)
        if not np.allclose(projection.path.moves, moves, atol=1e-6):  # there were too few people to move
            projection = project(self.organisation, np.floor(projection.path.moves + 1e-6))
        return SimulatedPlan(projection, self.futures(projection.path))

    def futures(self, path: Path, replanning: Replanning | None = None) -> Futures:
        organisation = self.organisation
        return simulate(path, organisation.targets, self.factors, self.seed, organisation.trains_for, replanning)


@dataclass(frozen=True)
class Result:
    """The plan. Its status, its reasons and its other simulations are worked out when they are first asked for."""

    plan: SimulatedPlan  # in whole people
    solution: Solution  # before rounding
    simulator: Simulator

    @property
    def organisation(self) -> Organisation:
        """The organisation as it was solved, which is in parts if departments have ceilings. The plan has its grades."""
        return self.simulator.organisation

    def for_the_whole(self, plan: SimulatedPlan) -> tuple[Path, Futures]:
        """A plan's path and futures, summed over any parts to the grades that the planner knows."""
        people = self.organisation.sum_over_parts(plan.futures.people)
        return whole_path(self.organisation, plan.path), replace(plan.futures, people=people)

    @cached_property
    def departments(self) -> list[Path]:
        """Each department's expected path."""
        return department_paths(self.organisation, self.plan.path)

    @property
    def gap(self) -> float:
        """The widest gap between any goal's cost and its lower bound."""
        return max(outcome.gap for outcome in self.solution.outcomes)

    @cached_property
    def status(self) -> Status:
        if misses_a_target(self.solution) or breaks_a_ceiling_in_whole_people(self.solution, self.plan.path):
            return "unreachable"
        return "optimal" if self.gap <= PROVEN else "feasible"

    @cached_property
    def easing(self) -> Easing:
        return least_easing(self.solution) if misses_a_target(self.solution) else Easing()

    @cached_property
    def reasons(self) -> list[Reason]:
        return find_reasons(self.solution, self.plan.path, self.replanned)

    @cached_property
    def replanned(self) -> Futures:
        """The plan's futures if its hires and promotions are adjusted in every period."""
        return self.simulator.futures(self.plan.path, Replanning.of(self.organisation))

    @cached_property
    def independent(self) -> Futures:
        """The plan's futures if people leave independently, with no shocks and no error in the estimates."""
        without_shocks = replace(self.simulator, factors=np.ones_like(self.simulator.factors))
        return without_shocks.futures(self.plan.path)

    @property
    def highest_chance(self) -> float | None:
        """The highest chance of missing a target, if the plan is followed without adjusting."""
        return self.organisation.highest_miss_chance(self.plan.futures.chances)


@threadpool_limits.wrap(limits=1)
def solve(whole: Organisation, seed: int = 0, runs: int = RUNS) -> Result:
    """Find the plan, round it to whole people, and simulate `runs` futures of it."""
    organisation = divided(whole)
    factors = organisation.draw_exit_factors(runs, seed)
    solution = search(organisation, factors, seed)
    moves = round_to_whole_people(organisation, solution.projection, _dismissal_weights(solution))
    simulator = Simulator(organisation, factors, seed)
    return Result(simulator.simulate_plan(moves), solution, simulator)


def _dismissal_weights(solution: Solution) -> Floats:
    """What one dismissal counts for in the rows that hold dismissals down, as [period, grade]. Rounding uses the same units."""
    rows = stack_rows(solution.outcome("dismissals").rows, solution.moves.size)
    return rows.slopes.sum(axis=0).reshape(solution.moves.shape)[DISMISSALS]
