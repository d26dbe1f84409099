"""Finding the steady plan.

Who is promoted depends a little on earlier moves. So the programme is solved with that pattern held fixed, the pattern is
taken again from the answer, and so on until the plan is the best under its own pattern.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np
from threadpoolctl import threadpool_limits

from models.base import Flags, Floats, Status, proven
from models.grades.steady.easing import Blame, conflicts
from models.grades.steady.futures import Futures, Replanning, simulate
from models.grades.steady.least_cost import least_cost
from models.grades.steady.objective import LEEWAY, Stance, linear_totals, objective, risks
from models.grades.steady.organisation import DISMISSALS, HIRES, PROMOTIONS, Organisation
from models.grades.steady.projection import Path, Projection, project

RUNS = 4000
SPREAD_RUNS = 1500
MOST_ROUNDS = 8
PROVEN = 1e-3  # a tenth of a point of chance
MISPLACED = 0.02  # of all people, beyond which the plan has departed from the shape
SPAN_MARGIN = 1.3  # standard deviations, or one chance in ten
SHORT, PRESSING = 0.01, 0.1  # of the need, and the risk from which a year's budget is taken to be the cause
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
        kept = self.chance.course(whole_people(optimise(organisation, self.unrounded, strict)[0], *organisation.bounds))
        return kept if misplaced(organisation, kept.path).max() < 0.75 * misplaced(organisation, path).max() else None


@threadpool_limits.wrap(limits=1)
def solve(organisation: Organisation, seed: int = 0, runs: int = RUNS) -> Result:
    horizon, targets = organisation.parameters.horizon, organisation.targets
    factors = organisation.uncertainty.factors(runs, organisation.periods, np.random.default_rng([seed, 1]))
    start = project(organisation, np.clip(organisation.holding, *organisation.bounds), with_effects=True)
    futures = simulate(start.path, targets, factors[:, :SPREAD_RUNS], seed)
    spreads = _spreads(organisation, futures)
    need = np.maximum((futures.people @ organisation.need.frontline).std(axis=1), 0.5) if organisation.need else None
    importance, is_span = np.array([(target.importance, target.name.startswith("span: ")) for target in targets]).T
    # The totals settle the size first, and then the spans have their say.
    stance = Stance(
        spreads,
        importance * (1 - is_span),
        np.full(len(targets), -np.inf),
        need,
        most_frontline=_most_frontline(organisation),
    )
    best, cost, bound = optimise(organisation, start, stance)
    squeezed, (larger, smaller) = _squeezed(organisation, best, stance), _intake(organisation, best.path)
    if squeezed.any() or larger.any() or smaller.any():
        stance = replace(stance, squeezed=squeezed if squeezed.any() else None, larger=larger, smaller=smaller)
        best, cost, bound = optimise(organisation, best, stance)
    each = _risks(organisation, best, spreads)
    missed = (each[:horizon] > 1).any(axis=0)
    blame = conflicts(organisation, best) if missed.any() else Blame()
    insisted = np.where(_hopeless(organisation, blame), -np.inf, is_span * SPAN_MARGIN)
    if (missed * (1 - is_span) * np.isfinite(insisted)).any():
        stance = replace(stance, insisted=insisted)
        best, cost, bound = optimise(organisation, best, stance)
    spans_press = (_risks(organisation, best, spreads) * is_span > 0).any()
    if missed.any() or spans_press:
        size, (more, fewer) = best.path.people.sum(axis=1) if spans_press else None, _intake(organisation, best.path)
        stance = replace(stance, importance=importance, insisted=insisted, size=size)
        stance = replace(stance, larger=larger | more, smaller=smaller | fewer)
        best, cost, bound = optimise(organisation, best, stance)
    chance = Chance(organisation, factors[:horizon], seed)
    plan = chance.course(whole_people(best, *organisation.bounds))
    status: Status = "optimal" if cost - bound <= PROVEN * (1 + cost) else "feasible"
    return Result(
        "unreachable" if blame.conflicts else status,
        plan,
        cost,
        bound,
        blame,
        stance,
        best,
        bool((each > 0).any()),
        chance,
    )


def _hopeless(organisation: Organisation, blame: Blame) -> list[bool]:
    """[target] those that the shape does not give way to, as that would gain nothing.

    Ceilings that are out of reach by themselves are not among them: hiring to keep the shape would only break them further.
    """
    names = {conflict.target for conflict in blame.conflicts}
    only_ceilings = all(
        each.sign > 0 and each.weights.min() >= 0 for each in organisation.targets if each.name in names
    )
    return [each.name in names and not only_ceilings for each in organisation.targets]


def _most_frontline(organisation: Organisation) -> Floats | None:
    """[period] the need, or those who are there anyway. None where intake is capped, as it must then run ahead of a peak."""
    need, grades = organisation.need, organisation.parameters.grades
    if not need or any(grade.outside_hires for grade in compress(grades, need.frontline)):
        return None
    moves = organisation.holding.copy()
    moves[HIRES] *= 1 - need.frontline
    anyway = project(organisation, np.clip(moves, *organisation.bounds)).path.people @ need.frontline
    return np.maximum(need.people, anyway) + 1


def _intake(organisation: Organisation, path: Path) -> tuple[Flags, Flags]:
    """[grade] the training grades that feed one whose outside hires are at their limit; and at none. Freezes apart."""
    after = slice(organisation.parameters.hiring_freeze, None)
    hires, most = path.moves[HIRES, after], organisation.limits[HIRES, after]
    trains_for = organisation.usual.trains_for
    return (most - hires < 0.5).any(axis=0) @ trains_for, (hires < 0.5).any(axis=0) @ trains_for


def _risks(organisation: Organisation, projection: Projection, spreads: Floats) -> Floats:
    """[period, target] over 0 where a stated target is not safe, and over 1 where it is missed on average."""
    stated = [target.importance > 0 for target in organisation.targets]
    return risks(organisation, linear_totals(projection), spreads) @ np.append(projection.path.moves, 1) * stated


def _squeezed(organisation: Organisation, projection: Projection, stance: Stance) -> Floats:
    """[period, period] 1 where both lie in a year whose budget holds the frontline under the need."""
    together, each = np.zeros((organisation.periods,) * 2), _risks(organisation, projection, stance.spreads)
    if need := organisation.need:
        short = projection.path.people @ need.frontline < (1 - SHORT) * need.people
        for target, risk in zip(organisation.targets, each.T, strict=True):
            if target.tally is not None:
                alike = (target.tally.over[:, None] == target.tally.over).all(axis=2) & (risk > PRESSING)
                together += alike & (alike @ short)[:, None]
    return together


def optimise(organisation: Organisation, start: Projection, stance: Stance) -> tuple[Projection, float, float]:
    """The best plan in fractions of people, its cost, and a lower bound on that of any plan with its pattern of promotion."""
    projection = start
    for round_ in range(MOST_ROUNDS + 1):
        terms = objective(organisation, projection, stance)
        moves, prices = least_cost(terms, *organisation.bounds, near=projection.path.moves)
        cost = terms.cost(projection.path.moves)
        if round_ == MOST_ROUNDS or (round_ and cost - terms.cost(moves) < PROVEN / 10 * (1 + cost)):
            break
        projection = project(organisation, moves, with_effects=True)
    return projection, cost, proven(max(terms.floor(prices, *organisation.bounds), 0), cost)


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
    people = path.people[: organisation.parameters.horizon]
    return (
        np.abs(people / np.maximum(people.sum(axis=1, keepdims=True), 1e-9) - organisation.mix[: len(people)]).sum(
            axis=1
        )
        / 2
    )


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


def _spreads(organisation: Organisation, futures: Futures) -> Floats:
    """[target, period] standard deviations, never under half of what one person adds."""
    each = [
        np.abs((target.weights[..., None] * organisation.values).sum(axis=0)).mean() for target in organisation.targets
    ]
    return np.maximum(futures.counts.std(axis=2), np.array(each)[:, None] / 2 + 1e-9)
