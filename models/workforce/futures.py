"""Simulating what may become of a plan, with shocks, drift and chance. Exits are drawn in whole people, grade by grade.

Each future, or run, is followed as its surplus of people over the expected path, which keeps this quick at any size. Which of a
grade's people leave matters only through a normal term.
"""

from dataclasses import dataclass

import numpy as np

from models.arrays import ratio
from models.base import Flags, Floats, Ints
from models.workforce.moves import DISMISSALS, HIRES, PROMOTIONS
from models.workforce.projection import Path
from models.workforce.replanning import Replanning, replan
from models.workforce.targets import MultiPeriodCount, Target


@dataclass(frozen=True)
class Futures:
    """The simulated futures of one plan."""

    people: Floats  # [period, run, grade] at the period's end
    expected: Floats  # [target, period] the target's count on the plan's expected path
    counts: Floats  # [target, period, run]
    excess: Floats  # [target, period, run] positive where the target is missed

    @property
    def chances(self) -> Floats:
        """The chance of a miss, as [target, period]."""
        return (self.excess > 1e-6).mean(axis=2)


def simulate(
    path: Path,
    targets: list[Target],
    factors: Floats,
    seed: int,
    trains_for: Flags,
    replanning: Replanning | None = None,
) -> Futures:
    """Simulate a plan, which is followed without adjusting unless `replanning` is given.

    `factors[period, run, grade]` multiply the rates of leaving, and their shape says how many periods and runs to simulate.
    `trains_for[grade entered, grade left]` marks the courses, whose passes go with the number who are still on them.
    """
    periods, runs, grades = map(int, factors.shape)
    weights = np.array([target.weights for target in targets])  # [target, measure, grade]
    moves = np.repeat(path.moves[:, :periods, None], runs, axis=2)  # [kind, period, run, grade]
    surplus = np.zeros((runs, grades))
    leaver_variance = np.zeros(path.leaver_variance.shape[1])  # [measure], built up over the periods
    surprises: list[Floats] = []  # [period][run] the share by which all exits exceeded those expected
    people = []
    counts = []
    measure_noise = []
    for period in range(periods):
        # Each period has streams of its own, so a longer horizon or another target changes no earlier draw.
        random, noise_random, rounding_random = np.random.default_rng([seed, period]).spawn(3)

        # Known leavers are certain to go, so they are left out of both the people and the exits that are drawn.
        path_exits = path.exits[period] - path.notices[period]
        chance = path.leavers_chance[period]
        present = np.maximum(path.people_at_start[period] - path.notices[period] + surplus, 0)
        expected_exits = np.clip(path_exits + surplus * chance, 0, present)
        if replanning and period > 0:
            foreseen_exits = expected_exits * _forecast_factors(factors[period], surprises)
            foreseen_surplus = path_exits - foreseen_exits + surplus
            replan(moves, foreseen_surplus, path, replanning, period, trains_for, rounding_random.random(runs))
        exits = _draw_exits(expected_exits, chance, present, factors[period], random)
        surprises.append(ratio(exits.sum(axis=1), expected_exits.sum(axis=1), 1) - 1)
        staying = np.maximum(present - exits, 0)

        if trains_for.any():
            passes = staying @ path.pass_shares(period, trains_for).T
            moves[PROMOTIONS, period] = np.where(trains_for.any(axis=1), passes, moves[PROMOTIONS, period])
        people.append(_people_after_moves(path, period, staying, moves[:, period], random))
        surplus = people[-1] - path.people[period]

        share_carried_over = 0 if replanning else (1 - chance.mean()) ** 2
        leaver_variance = leaver_variance * share_carried_over + path.leaver_variance[period]
        variance = leaver_variance + path.output_variance[period]
        normal_draws = noise_random.standard_normal(runs)
        counts.append(_period_counts(weights, path, period, surplus, variance, normal_draws))
        measure_noise.append(np.outer(np.sqrt(variance), normal_draws))

    all_people = np.array(people)
    all_counts = np.stack(counts, axis=1)
    excess = []
    for index, target in enumerate(targets):
        if target.multi_period:
            all_counts[index] = _multi_period_counts(
                target.multi_period, path, all_people, moves, np.array(measure_noise)
            )
        excess.append(target.sign * (all_counts[index] - target.goals[:periods, None]))
    expected = np.array([path.expected(target) for target in targets])
    return Futures(all_people, expected, all_counts, np.array(excess))


def _draw_exits(
    expected: Floats, chance: Floats, present: Floats, factors: Floats, random: np.random.Generator
) -> Ints:
    """Draw the exits, as [run, grade], from one binomial with the mean and variance of people whose chances differ.

    It has n = expected / chance trials, rounded up and no more than the people present, where `chance[grade]` is the mean chance
    among those who leave. Each trial has the probability 1 - (1 - expected / n)^factor.
    """
    trials = np.minimum(np.ceil(ratio(expected, chance) - 1e-6), np.ceil(present - 1e-6))
    probability = 1 - (1 - np.minimum(ratio(expected, trials), 1)) ** factors
    return random.binomial(trials.astype(int), probability)


def _period_counts(
    weights: Floats, path: Path, period: int, surplus: Floats, variance: Floats, normal_draws: Floats
) -> Floats:
    """Each target's count in one period, as [target, run].

    It is the expected count, plus the surplus people at a leaver's value each, plus normal noise of `variance[measure]`.
    """
    expected = (weights * path.totals[period]).sum(axis=(1, 2))  # [target]
    per_surplus_person = (weights * path.leavers_value[period]).sum(axis=1)  # [target, grade]
    deviation = np.sqrt(np.abs(weights).max(axis=2) @ variance)  # [target]
    return expected[:, None] + per_surplus_person @ surplus.T + np.outer(deviation, normal_draws)


def _multi_period_counts(
    multi_period: MultiPeriodCount, path: Path, people: Floats, moves: Floats, measure_noise: Floats
) -> Floats:
    """A count that is summed over periods, as [period, run]: its expected value plus each run's departures from the path.

    It takes `people[period, run, grade]`, `moves[kind, period, run, grade]`, and `measure_noise[period, measure, run]`, which
    is how far each measure's total has strayed through who left rather than how many.
    """
    simulated = slice(len(people))
    weights = multi_period.totals[simulated, simulated]
    per_surplus_person = (weights * path.leavers_value[simulated]).sum(axis=2)  # [period, period summed, grade]
    surplus = people - path.people[simulated, None]
    from_people = np.tensordot(per_surplus_person, surplus, ((1, 2), (0, 2)))
    extra_moves = moves - path.moves[:, simulated, None]
    from_moves = np.tensordot(multi_period.moves[simulated, :, simulated], extra_moves, ((1, 2, 3), (0, 1, 3)))
    from_noise = np.tensordot(weights.mean(axis=3), measure_noise, 2)
    return multi_period.counted(path.totals, path.moves)[simulated, None] + from_people + from_moves + from_noise


def _people_after_moves(path: Path, period: int, staying: Floats, moves: Floats, random: np.random.Generator) -> Floats:
    """The people at the period's end, as [run, grade], after `moves[kind, run, grade]`. Nobody is moved who is not there."""
    runs = len(staying)
    called_for = moves[PROMOTIONS] @ path.sources[period]
    share_available = np.minimum(ratio(staying, called_for, 1), 1)
    not_promoted = staying - called_for * share_available
    promoted_in = moves[PROMOTIONS] * (share_available @ path.sources[period].T)
    people = not_promoted + promoted_in + moves[HIRES]
    people -= np.minimum(moves[DISMISSALS], not_promoted)
    for entered, left in np.argwhere((path.demotions[period] > 0) & ~path.families.is_across):
        demoted = np.minimum(random.poisson(path.demotions[period, entered, left], runs), people[:, left])
        people[:, left] -= demoted
        people[:, entered] += demoted
    if path.transfers.any():
        mean_in, mean_out = path.transfers[:, period]
        people += _poisson(mean_in, runs, random) - _poisson(mean_out, runs, random)
    if path.family_moves[:, period].any():
        mean_in, mean_out = path.family_moves[:, period]
        net_in = _poisson(mean_in, runs, random) - _poisson(mean_out, runs, random)
        # As many arrive as set out, so these moves leave the total alone.
        people += net_in - np.outer(net_in.sum(axis=1), mean_in / mean_in.sum())
    return np.maximum(people, 0)


def _poisson(means: Floats, runs: int, random: np.random.Generator) -> Ints:
    """Poisson draws, as [run, grade].

    For a mean under 1 it is quicker to draw the number of events in all the runs together, and then the run of each event.
    """
    is_rare = means < 1
    grades = np.repeat(np.arange(len(means)), random.poisson(runs * means * is_rare))
    places = random.integers(runs, size=len(grades)) * len(means) + grades
    counts = np.bincount(places, minlength=runs * len(means)).reshape(runs, -1)
    counts[:, ~is_rare] = random.poisson(means[~is_rare], (runs, int((~is_rare).sum())))
    return counts


def _forecast_factors(factors: Floats, surprises: list[Floats]) -> Floats:
    """The factors on the rates of leaving that a fresh forecast would expect, as [run, grade].

    They are the fitted values of a regression, over the runs, of the true factors on the last surprise and the mean surprise.
    """
    predictors = np.column_stack([np.ones(len(factors)), surprises[-1], np.mean(surprises, axis=0)])
    coefficients = np.linalg.lstsq(predictors, factors, rcond=1e-8)[0]
    return np.maximum(predictors @ coefficients, 0)
