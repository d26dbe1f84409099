"""What may become of a plan, with shocks, drift and chance. Exits are drawn in whole people, grade by grade.

A future is followed as its departure from the expected course, which keeps this quick at any size. Within a grade, who
leaves matters only through a normal term.
"""

from dataclasses import dataclass

import numpy as np

from models.base import Floats
from models.estimation.loess import ratio
from models.workforce.organisation import DISMISSALS, HIRES, PROMOTIONS, Organisation, Target
from models.workforce.projection import Path


@dataclass(frozen=True)
class Futures:
    people: Floats  # [period, run, grade]
    counts: Floats  # [target, period, run]
    excess: Floats  # [target, period, run] positive where the target is missed

    @property
    def chances(self) -> Floats:
        """[target, period] of a miss."""
        return (self.excess > 1e-6).mean(axis=2)


@dataclass(frozen=True)
class Replanning:
    """Each period's hires and promotions are set afresh, to bring every grade back to its planned level."""

    least: Floats  # [kind, period, grade]
    most: Floats
    inside: Floats  # [grade]
    time_to_hire: Floats  # [grade] periods before a change in hiring takes effect

    @classmethod
    def of(cls, organisation: Organisation, *, whole: bool = True) -> "Replanning":
        """The whole organisation's fewest moves do not bind one department."""
        least, most = organisation.bounds
        return cls(least * whole, most, organisation.usual.inside, organisation.known.time_to_hire)


def simulate(
    path: Path, targets: list[Target], factors: Floats, seed: int, replanning: Replanning | None = None
) -> Futures:
    """`factors[period, run, grade]` multiply the rates of leaving, and say how many periods to follow."""
    periods, runs, grades = factors.shape
    above, scatter = np.zeros((runs, grades)), np.zeros(path.scatter.shape[1])  # people above the expected course
    surprises, people, counts = list[Floats](), [], []
    weights = np.array([target.weights for target in targets])
    planned = np.repeat(path.moves[:, :periods, None], runs, axis=2)  # [kind, period, run, grade]
    for period in range(periods):
        # Each period has streams of its own, so a longer horizon or another target changes no earlier draw.
        random, noise = np.random.default_rng([seed, period]).spawn(2)
        unsure, chance = path.exits[period] - path.notices[period], path.leavers_chance[period]
        present = np.maximum(path.before[period] - path.notices[period] + above, 0)
        expected, moves = np.clip(unsure + above * chance, 0, present), planned[:, period]
        if replanning and period:
            foreseen = expected * _foreseen(factors[period], surprises)
            _restore(planned, unsure - foreseen + above, path, replanning, period)
        # One binomial with the mean and variance of people whose chances differ.
        exposed = np.minimum(np.ceil(ratio(expected, chance) - 1e-6), np.ceil(present - 1e-6))
        exits = random.binomial(
            exposed.astype(int), 1 - (1 - np.minimum(ratio(expected, exposed), 1)) ** factors[period]
        )
        surprises.append(ratio(exits.sum(axis=1), expected.sum(axis=1), 1) - 1)
        now = _moved(path, period, np.maximum(present - exits, 0), moves, random)
        above = now - path.people[period]
        scatter = scatter * (0 if replanning else (1 - chance.mean()) ** 2) + path.scatter[period]
        totals = path.totals[period] + above[:, None] * path.leavers_value[period]  # [run, measure, grade]
        spread = np.sqrt(np.abs(weights).max(axis=2) @ (scatter + path.luck[period]))
        counts.append(np.tensordot(weights, totals, ((1, 2), (1, 2))) + np.outer(spread, noise.standard_normal(runs)))
        people.append(now)
    hires, one = planned[HIRES].swapaxes(1, 2), np.ones(runs)
    found = np.array(
        [each.counted(own, hires, one) for each, own in zip(targets, np.stack(counts, axis=1), strict=True)]
    )
    excess = np.array(
        [target.sign * (own - target.goals[:periods, None]) for target, own in zip(targets, found, strict=True)]
    )
    return Futures(np.array(people), found, excess)


def _moved(path: Path, period: int, staying: Floats, moves: Floats, random: np.random.Generator) -> Floats:
    """[run, grade] people at the period's end. Nobody is moved who is not there."""
    able = np.minimum(ratio(staying, moves[PROMOTIONS] @ path.sources[period], 1), 1)
    out = moves[PROMOTIONS] @ path.sources[period] * able
    now = staying - out + moves[PROMOTIONS] * (able @ path.sources[period].T) + moves[HIRES]
    now -= np.minimum(moves[DISMISSALS], staying - out)
    for entered, left in np.argwhere(path.demotions[period] > 0):
        count = np.minimum(random.poisson(path.demotions[period, entered, left], len(now)), now[:, left])
        now[:, left] -= count
        now[:, entered] += count
    if path.transfers.any():
        coming, going = random.poisson(path.transfers[:, period, None], (2, *now.shape))
        now += coming - going
    return np.maximum(now, 0)


def _foreseen(factors: Floats, surprises: list[Floats]) -> Floats:
    """[run, grade] the factor that a fresh forecast would expect, by regression on the last surprise and on their mean."""
    seen = np.column_stack([np.ones(len(factors)), surprises[-1], np.mean(surprises, axis=0)])
    return np.maximum(seen @ np.linalg.lstsq(seen, factors, rcond=1e-8)[0], 0)


def _restore(moves: Floats, above: Floats, path: Path, replanning: Replanning, period: int) -> None:
    """Change `moves[kind, period, run, grade]` from the top grade down, to close the foreseen gaps `above[run, grade]`."""
    for grade in reversed(range(above.shape[1])):
        own, least, most = moves[..., grade], replanning.least[..., grade], replanning.most[..., grade]
        arrival, planned = period + int(replanning.time_to_hire[grade]), own[PROMOTIONS, period].copy()
        on_their_way = own[HIRES, period:arrival] - path.moves[HIRES, : own.shape[1], grade, None][period:arrival]
        gap = above[:, grade] + on_their_way.sum(axis=0)
        promoted = np.round(planned - replanning.inside[grade] * gap)
        if arrival < own.shape[1]:
            needed = np.maximum(np.round(own[HIRES, arrival] + planned - gap), 0)
            promoted = np.clip(promoted, needed - most[HIRES, arrival], needed - least[HIRES, arrival])
        own[PROMOTIONS, period] = promoted = np.clip(promoted, least[PROMOTIONS, period], most[PROMOTIONS, period])
        if arrival < own.shape[1]:
            own[HIRES, arrival] = np.clip(needed - promoted, least[HIRES, arrival], most[HIRES, arrival])
        above = above - np.outer(promoted - planned, path.sources[period, grade])
