"""The steady plan in whole people, with its chances and what it is compared with."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from threadpoolctl import threadpool_limits

from models.base import Floats, Status
from models.workforce.easing import Blame
from models.workforce.futures import Futures, Replanning, simulate
from models.workforce.objective import LEEWAY, Stance, objective
from models.workforce.organisation import DISMISSALS, HIRES, PROMOTIONS, Organisation, apart
from models.workforce.projection import Path, Projection, project
from models.workforce.search import PROVEN, optimise, search

RUNS = 4000
SPREAD_RUNS = 1500
MISPLACED = 0.02  # of all people, beyond which the plan has departed from the shape
STRICT = 1000  # times the weight on shape, for the plan that keeps it


@dataclass(frozen=True)
class Course:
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
    factors: Floats  # [period, run, grade] as far as the horizon
    seed: int

    def course(self, moves: Floats) -> Course:
        projection = project(self.organisation, moves)
        if not np.allclose(projection.path.moves, moves, atol=1e-6):  # there were too few people to move
            projection = project(self.organisation, np.floor(projection.path.moves + 1e-6))
        return Course(projection, self.futures(projection.path))

    def futures(self, path: Path, replanning: Replanning | None = None) -> Futures:
        return simulate(path, self.organisation.targets, self.factors, self.seed, replanning)


@dataclass(frozen=True)
class Result:
    """The plan. What it is compared with is worked out when it is asked for."""

    status: Status
    plan: Course
    cost: float  # of the objective, before rounding to whole people
    lower_bound: float
    blame: Blame
    stance: Stance
    unrounded: Projection
    pressed: bool  # whether a target is near enough to a miss to shape the plan
    chance: Chance

    @property
    def gap(self) -> float:
        return (self.cost - self.lower_bound) / (1 + self.cost)

    @property
    def highest_chance(self) -> float | None:
        return self.chance.organisation.highest(self.plan.futures.chances)

    @property
    def whole_cost(self) -> float:
        """After rounding."""
        return objective(self.chance.organisation, self.unrounded, self.stance).cost(self.plan.path.moves)

    @cached_property
    def replanned(self) -> Futures:
        return self.chance.futures(self.plan.path, Replanning.of(self.chance.organisation))

    @cached_property
    def independent(self) -> Futures:
        """With no shocks and no error in the estimates."""
        return replace(self.chance, factors=np.ones_like(self.chance.factors)).futures(self.plan.path)

    @cached_property
    def usual(self) -> Course:
        """Carrying on at the recent pace."""
        organisation = self.chance.organisation
        lately = np.array([organisation.usual.hires, organisation.usual.promotions, 0 * organisation.opening])[:, None]
        moves = np.diff(np.round(np.minimum(lately, organisation.limits).cumsum(axis=1)), axis=1, prepend=0)
        moves[HIRES] = np.maximum(moves[HIRES], organisation.known.starters)
        return self.chance.course(moves)

    @cached_property
    def same_shape(self) -> Course | None:
        """Only where the targets made the plan depart from the shape."""
        organisation, path = self.chance.organisation, self.plan.path
        if not self.pressed or organisation.known.pinned or not departs(organisation, path):
            return None
        never = np.full(len(organisation.targets), -np.inf)
        strict = replace(
            self.stance, insisted=never, strictness=STRICT, larger=False, smaller=False, size=path.people.sum(axis=1)
        )
        best = optimise(organisation, self.unrounded, strict)[0]
        kept = self.chance.course(whole_people(best, *strict.bounds(organisation)))
        return kept if misplaced(organisation, kept.path).max() < 0.75 * misplaced(organisation, path).max() else None


@threadpool_limits.wrap(limits=1)
def solve(organisation: Organisation, seed: int = 0, runs: int = RUNS) -> Result:
    horizon, targets = organisation.parameters.horizon, organisation.targets
    factors = organisation.uncertainty.factors(runs, organisation.periods, np.random.default_rng([seed, 1]))
    start = project(organisation, np.clip(organisation.holding, *organisation.bounds), with_effects=True)
    futures = simulate(start.path, targets, factors[:, :SPREAD_RUNS], seed)
    found = search(organisation, start, futures)
    chance = Chance(organisation, factors[:horizon], seed)
    plan = chance.course(whole_people(found.best, *found.stance.bounds(organisation)))
    status: Status = "optimal" if found.cost - found.bound <= PROVEN * (1 + found.cost) else "feasible"
    status = "unreachable" if found.blame.conflicts else status
    return Result(status, plan, found.cost, found.bound, found.blame, found.stance, found.best, found.pressed, chance)


def whole_people(projection: Projection, least: Floats, most: Floats) -> Floats:
    """Round from the top grade down, carrying what is left over, so that no grade's level strays by more than half a person."""
    path, (_, periods, grades) = projection.path, most.shape
    moves, short, owed = np.zeros(most.shape), np.zeros(grades), np.zeros(grades)
    moves[DISMISSALS] = np.diff(np.round(path.moves[DISMISSALS].cumsum(axis=0)), axis=0, prepend=0)
    for period in range(periods):
        short += moves[DISMISSALS, period] - path.moves[DISMISSALS, period]
        room = projection.room[period].copy()
        for grade in reversed(range(grades)):
            (hires, promotions, _), sources = path.moves[:, period, grade], path.sources[period, grade]
            able = min(most[PROMOTIONS, period, grade], np.floor(room[sources > 0].sum() + 1e-6))
            needed = max(np.floor(hires + promotions + short[grade] + 0.5), 0)
            fewest_hires, most_hires = least[HIRES, period, grade], most[HIRES, period, grade]
            promoted = np.clip(np.floor(promotions + owed[grade] + 0.5), needed - most_hires, needed - fewest_hires)
            promoted = max(min(promoted, able), least[PROMOTIONS, period, grade])
            hired = np.clip(needed - promoted, fewest_hires, most_hires)
            moves[[HIRES, PROMOTIONS], period, grade] = hired, promoted
            short[grade] += hires + promotions - hired - promoted
            owed[grade] += promotions - promoted
            short += (promoted - promotions) * sources
            room = np.maximum(room - promoted * sources, 0)
    return moves


def misplaced(organisation: Organisation, path: Path) -> Floats:
    """[period] the share of people in another grade than the mix would put them."""
    return apart(path.people, organisation.mix[: len(path.people)])[: organisation.parameters.horizon]


def off_need(organisation: Organisation, path: Path) -> float | None:
    """People more or fewer on the frontline than demand calls for, on average over the periods."""
    if (need := organisation.need) is None:
        return None
    return float(np.abs(path.people @ need.frontline - need.people)[: organisation.parameters.horizon].mean())


def departs(organisation: Organisation, path: Path) -> bool:
    """By more than rounding to whole people explains."""
    people = path.people[: organisation.parameters.horizon]
    wanted = organisation.mix[: len(people)] * people.sum(axis=1, keepdims=True)
    off = np.maximum(np.abs(people - wanted) - 1, 0)
    return bool((off > 1.5 * LEEWAY * wanted).any() or (off.sum(axis=1) / 2 > MISPLACED * people.sum(axis=1)).any())
