"""What may become of a plan, with shocks, drift and chance. Exits are drawn in whole people, grade by grade.

A future is followed as its departure from the expected course, which keeps this quick at any size. Within a grade, who
leaves matters only through a normal term.
"""

from dataclasses import dataclass, replace

import numpy as np

from models.arrays import ratio
from models.base import Flags, Floats, Ints
from models.workforce.moves import DISMISSALS, HIRES, PROMOTIONS, Bounds, JointLimit, Limits
from models.workforce.organisation import Organisation
from models.workforce.projection import Path
from models.workforce.targets import Tally, Target


@dataclass(frozen=True)
class Futures:
    people: Floats  # [period, run, grade]
    expected: Floats  # [target, period] on the plan's expected course
    counts: Floats  # [target, period, run]
    excess: Floats  # [target, period, run] positive where the target is missed

    @property
    def chances(self) -> Floats:
        """[target, period] of a miss."""
        return (self.excess > 1e-6).mean(axis=2)


@dataclass(frozen=True)
class Replanning:
    """Each period's hires and promotions are set afresh, to bring every grade back to its planned level."""

    bounds: Bounds
    joint_limits: list[JointLimit]
    inside: Floats  # [grade] the share of a gap that is closed by promotion
    time_to_hire: Floats  # [grade] periods before a change in hiring takes effect
    made_up_in: Ints  # [grade] the grade of the same family whose hires make up the family's total
    supervises: Flags  # [grade] where it has a span of control

    @classmethod
    def of(cls, organisation: Organisation) -> "Replanning":
        return cls(
            organisation.bounds,
            organisation.joint_limits,
            organisation.inside,
            organisation.settled.time_to_hire,
            np.flatnonzero(organisation.makes_up_the_total)[organisation.families.of_grade],
            np.array([grade.span is not None for grade in organisation.parameters.grades]),
        )

    @classmethod
    def of_department(cls, organisation: Organisation) -> "Replanning":
        """The whole organisation's fewest moves do not bind one department."""
        return replace(cls.of(organisation), bounds=Bounds(0 * organisation.bounds.least, organisation.bounds.most))

    @classmethod
    def unlimited(cls, organisation: Organisation) -> "Replanning":
        """Only the time to hire stands in the way of catching up."""
        limits = Limits.default(organisation.periods, organisation.families.is_lowest)
        bounds = Bounds(np.zeros(limits.by_grade.shape), limits.by_grade)
        return replace(cls.of(organisation), bounds=bounds, joint_limits=[])


def simulate(
    path: Path,
    targets: list[Target],
    factors: Floats,
    seed: int,
    trains_for: Flags,
    replanning: Replanning | None = None,
) -> Futures:
    """`factors[period, run, grade]` multiply the rates of leaving, and say how many periods to follow.

    `trains_for[grade entered, grade left]` marks the courses, whose passes go with the number who are still there.
    """
    periods, runs, grades = factors.shape
    above, scatter = np.zeros((runs, grades)), np.zeros(path.scatter.shape[1])  # people above the expected course
    surprises, people, counts, strays = list[Floats](), [], [], []
    weights = np.array([target.weights for target in targets])
    planned = np.repeat(path.moves[:, :periods, None], runs, axis=2)  # [kind, period, run, grade]
    for period in range(periods):
        # Each period has streams of its own, so a longer horizon or another target changes no earlier draw.
        random, noise, rounding = np.random.default_rng([seed, period]).spawn(3)
        unsure, chance = path.exits[period] - path.notices[period], path.leavers_chance[period]
        present = np.maximum(path.before[period] - path.notices[period] + above, 0)
        expected, moves = np.clip(unsure + above * chance, 0, present), planned[:, period]
        if replanning and period:
            foreseen = expected * _foreseen(factors[period], surprises)
            _restore(planned, unsure - foreseen + above, path, replanning, period, trains_for, rounding.random(runs))
        # One binomial with the mean and variance of people whose chances differ.
        exposed = np.minimum(np.ceil(ratio(expected, chance) - 1e-6), np.ceil(present - 1e-6))
        exits = random.binomial(
            exposed.astype(int), 1 - (1 - np.minimum(ratio(expected, exposed), 1)) ** factors[period]
        )
        surprises.append(ratio(exits.sum(axis=1), expected.sum(axis=1), 1) - 1)
        staying = np.maximum(present - exits, 0)
        if trains_for.any():
            passes = staying @ _pass_shares(path, period, trains_for).T
            moves[PROMOTIONS] = np.where(trains_for.any(axis=1), passes, moves[PROMOTIONS])
        now = _moved(path, period, staying, moves, random)
        above = now - path.people[period]
        scatter = scatter * (0 if replanning else (1 - chance.mean()) ** 2) + path.scatter[period]
        on_course = (weights * path.totals[period]).sum(axis=(1, 2))  # [target]
        each_one_above = (weights * path.leavers_value[period]).sum(axis=1)  # [target, grade]
        spread = np.sqrt(np.abs(weights).max(axis=2) @ (scatter + path.luck[period]))
        draws = noise.standard_normal(runs)
        counts.append(on_course[:, None] + each_one_above @ above.T + np.outer(spread, draws))
        strays.append(np.outer(np.sqrt(scatter + path.luck[period]), draws))
        people.append(now)
    found = np.stack(counts, axis=1)
    for position, target in enumerate(targets):
        if target.tally:
            found[position] = _tallied(target.tally, path, np.array(people), planned, np.array(strays))
    excess = np.array(
        [target.sign * (own - target.goals[:periods, None]) for target, own in zip(targets, found, strict=True)]
    )
    return Futures(np.array(people), np.array([path.expected(target) for target in targets]), found, excess)


def _tallied(tally: Tally, path: Path, people: Floats, moves: Floats, strays: Floats) -> Floats:
    """[period, run] a count that is summed over periods, as its departure from the expected one.

    It takes `people[period, run, grade]`, `moves[kind, period, run, grade]`, and `strays[period, measure, run]`, which is
    how far each measure's total has strayed through who left rather than how many.
    """
    followed = slice(len(people))
    weights = tally.totals[followed, followed]
    each_one_above = (weights * path.leavers_value[followed]).sum(axis=2)  # [period, period summed, grade]
    of_people = np.tensordot(each_one_above, people - path.people[followed, None], ((1, 2), (0, 2)))
    other_moves = moves - path.moves[:, followed, None]
    of_moves = np.tensordot(tally.moves[followed, :, followed], other_moves, ((1, 2, 3), (0, 1, 3)))
    of_strays = np.tensordot(weights.mean(axis=3), strays, 2)
    return tally.counted(path.totals, path.moves)[followed, None] + of_people + of_moves + of_strays


def _moved(path: Path, period: int, staying: Floats, moves: Floats, random: np.random.Generator) -> Floats:
    """[run, grade] people at the period's end. Nobody is moved who is not there."""
    called_for = moves[PROMOTIONS] @ path.sources[period]
    able = np.minimum(ratio(staying, called_for, 1), 1)
    out = called_for * able
    now = staying - out + moves[PROMOTIONS] * (able @ path.sources[period].T) + moves[HIRES]
    now -= np.minimum(moves[DISMISSALS], staying - out)
    for entered, left in np.argwhere((path.demotions[period] > 0) & ~path.families.is_across):
        count = np.minimum(random.poisson(path.demotions[period, entered, left], len(now)), now[:, left])
        now[:, left] -= count
        now[:, entered] += count
    if path.transfers.any():
        coming, going = (_poisson(means, len(now), random) for means in path.transfers[:, period])
        now += coming - going
    if (across := path.family_moves[:, period]).any():
        coming, going = (_poisson(means, len(now), random) for means in across)
        # As many arrive as set out, so these moves leave the total alone.
        now += coming - going - np.outer((coming - going).sum(axis=1), across[0] / across[0].sum())
    return np.maximum(now, 0)


def _poisson(means: Floats, runs: int, random: np.random.Generator) -> Ints:
    """[run, grade] draws. For a mean under 1 it is quicker to draw all the runs' events, and then the run of each."""
    is_rare = means < 1
    grades = np.repeat(np.arange(len(means)), random.poisson(runs * means * is_rare))
    places = random.integers(runs, size=len(grades)) * len(means) + grades
    counts = np.bincount(places, minlength=runs * len(means)).reshape(runs, -1)
    counts[:, ~is_rare] = random.poisson(means[~is_rare], (runs, int((~is_rare).sum())))
    return counts


def _foreseen(factors: Floats, surprises: list[Floats]) -> Floats:
    """[run, grade] the factor that a fresh forecast would expect, by regression on the last surprise and on their mean."""
    seen = np.column_stack([np.ones(len(factors)), surprises[-1], np.mean(surprises, axis=0)])
    return np.maximum(seen @ np.linalg.lstsq(seen, factors, rcond=1e-8)[0], 0)


def _pass_shares(path: Path, period: int, trains_for: Flags) -> Floats:
    """[grade entered, grade left] the share of those who stay on a course who pass in this period."""
    passes = path.moves[PROMOTIONS, period, :, None] * path.sources[period] * trains_for
    return ratio(passes, path.before[period] - path.exits[period])


def _restore(
    moves: Floats, above: Floats, path: Path, replanning: Replanning, period: int, trains_for: Flags, fraction: Floats
) -> None:
    """Change `moves[kind, period, run, grade]` from the top grade down, to close the foreseen gaps `above[run, grade]`.

    Moves are in whole people. Rounding each grade to the nearest would err in the same direction in nearly every run where
    grades are small, and those errors would add up in a budget. So each run starts with a random `fraction[run]` of a person,
    rounds down, and passes what is left to the next grade: every grade is right on average, and the total is within one.
    Managers are rounded to the nearest, as the plan itself rounds them, because a span turns on their exact number.

    A grade that is above its level with no hires to cancel stays above it, and its family's lowest grade hires that many fewer.
    """
    above_in_parts = above @ path.families.in_part.T
    above = np.array(above, order="F")  # a copy, with each grade's runs next to each other
    more_passes = above @ _pass_shares(path, period, trains_for).T
    for grade in reversed(range(above.shape[1])):
        own, least, most = moves[..., grade], replanning.bounds.least[..., grade], replanning.bounds.most[..., grade]
        arrival, planned = period + int(replanning.time_to_hire[grade]), own[PROMOTIONS, period].copy()
        on_their_way = own[HIRES, period:arrival] - path.moves[HIRES, : own.shape[1], grade, None][period:arrival]
        gap = above[:, grade] + on_their_way.sum(axis=0)
        can_hire = arrival < own.shape[1]
        needed = planned
        if can_hire:
            wanted = own[HIRES, arrival] + planned - gap
            aim = np.maximum(wanted, 0)
            if replanning.supervises[grade]:
                aim = needed = np.round(aim)
            else:
                needed, fraction = np.divmod(aim + fraction, 1)
            if arrival == period and replanning.made_up_in[grade] < grade:
                above[:, replanning.made_up_in[grade]] += aim - wanted
        if trains_for[grade].any():
            promoted = planned + more_passes[:, grade]
        else:
            promoted = np.round(planned - replanning.inside[grade] * gap)
            if can_hire:
                promoted = np.clip(promoted, needed - most[HIRES, arrival], needed - least[HIRES, arrival])
            promoted = np.clip(promoted, least[PROMOTIONS, period], most[PROMOTIONS, period])
        own[PROMOTIONS, period] = promoted
        if can_hire:
            own[HIRES, arrival] = np.clip(needed - promoted, least[HIRES, arrival], most[HIRES, arrival])
            if trains_for[grade].any():  # what cannot be hired directly is made up by more starters on the course
                unfilled = np.maximum(needed - promoted - own[HIRES, arrival], 0)
                above[:, trains_for[grade]] -= unfilled[:, None] / trains_for[grade].sum()
        for source in np.flatnonzero(path.sources[period, grade]):
            above[:, source] -= (promoted - planned) * path.sources[period, grade, source]
    if path.families.parts > 1:
        _keep_parts_to_their_totals(moves[HIRES, period], above_in_parts, path, replanning, period)
    for limit in (each for each in replanning.joint_limits if each.kind != DISMISSALS):
        moves[limit.kind, period] = limit.fitting(moves[limit.kind, period], replanning.bounds, period)


def _keep_parts_to_their_totals(hires: Floats, above: Floats, path: Path, replanning: Replanning, period: int) -> None:
    """Scale `hires[run, grade]` down where a part, which starts `above[run, part]` its planned total, would end above it.

    A department has many grades of a few people. Filling each that is short, whatever the others hold, would break its ceiling.
    """
    in_part = path.families.in_part
    too_many = above + (hires - path.moves[HIRES, period]) @ in_part.T
    by_choice = np.maximum(hires - replanning.bounds.least[HIRES, period], 0) * (replanning.time_to_hire == 0)
    hires -= by_choice * (np.clip(ratio(too_many, by_choice @ in_part.T), 0, 1) @ in_part)
