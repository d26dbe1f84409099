"""What a plan leads to on average.

In each period people leave, those who stay gain a period in grade, and then some move and others are hired. So nobody is
promoted in place of leaving, and whoever is promoted brings along the service and age that make them likely to leave.
"""

from dataclasses import dataclass

import numpy as np

from models.base import Floats
from models.estimation.loess import ratio
from models.workforce.organisation import DISMISSALS, HIRES, PROMOTIONS, Organisation


@dataclass(frozen=True)
class Path:
    """A plan and its expected course, grade by grade. Arrays are [period, grade] unless they say otherwise."""

    opening: Floats  # [grade]
    moves: Floats  # [kind, period, grade] as far as there are people to move
    sources: Floats  # [period, grade entered, grade left] shares of the promotions
    demotions: Floats  # [period, grade entered, grade left]
    transfers: Floats  # [in and out, period, grade] for a department
    exits: Floats
    notices: Floats  # those of the exits that are certain
    leavers_chance: Floats  # the mean chance of leaving among the others who leave
    totals: Floats  # [period, measure, grade] at the period's end
    leavers_value: Floats  # [period, measure, grade] what each leaver would have added
    scatter: Floats  # [period, measure] variance from which of a grade's people leave
    luck: Floats  # [period, measure] variance from people's own ups and downs

    @property
    def people(self) -> Floats:
        return self.totals[:, 0]

    @property
    def before(self) -> Floats:
        """People at each period's start."""
        return np.vstack([self.opening, self.people[:-1]])


@dataclass(frozen=True)
class Projection:
    path: Path
    promoted: Floats  # [period, grade, time in grade at the period's start] the share promoted out
    room: Floats  # [period, grade] the most who could be promoted out
    effects: (
        Floats  # [period, measure, grade, kind of move, its period, its grade] of one more move; empty unless asked for
    )


def project(organisation: Organisation, wanted: Floats, *, with_effects: bool = False) -> Projection:
    careers, values = organisation.known_careers, organisation.values
    (periods, grades, kinds), times = careers.leaving.shape, np.arange(values.shape[2])
    aged = values[..., np.minimum(times + 1, times[-1])]
    stock, moves, rows = careers.stock.copy(), wanted.astype(float), list[dict[str, Floats]]()
    effects = np.zeros((periods, len(values), grades, *moves.shape) if with_effects else 0)
    for period, leaving in enumerate(careers.leaving):
        lateness = careers.lateness[period]
        unsure = leaving * (np.arange(kinds) >= careers.noticed)
        gone, gone_twice = (np.stack([unsure, unsure**2], axis=1) @ stock).swapaxes(0, 1)  # [grade, time]
        row = _leavers(gone, gone_twice, aged) | {"notices": ((leaving - unsure) * stock.sum(axis=2)).sum(axis=1)}
        row["exits"] += row["notices"]
        stock *= 1 - leaving[..., None]
        staying, ready = stock.sum(axis=1), lateness @ stock
        allowed, arrivals = values[-1].copy(), np.zeros((grades, kinds))
        row |= {"room": (allowed * ready).sum(axis=1), "sources": np.zeros((grades, grades))}
        for grade in range(grades - 1, 0, -1):
            share, next_one = _chosen(moves[PROMOTIONS, period, grade], careers.readiness[grade], ready, allowed)
            allowed -= share
            arrivals[grade] = lateness * np.einsum("gkt,gt->k", stock[:grade], share[:grade])
            moves[PROMOTIONS, period, grade] = arrivals[grade].sum()
            # With nobody promoted, the next one stands for the pattern.
            pattern = ratio(share, arrivals[grade].sum()) if arrivals[grade].sum() > 1e-6 else next_one
            row["sources"][grade] = (pattern * ready).sum(axis=1)
            if with_effects:
                taken = {
                    source: stock[source] * np.outer(lateness, pattern[source])
                    for source in np.flatnonzero(row["sources"][grade]).tolist()
                }
                effects[period:, :, :, PROMOTIONS, period, grade] = _effect(organisation, period, taken, grade)
        promoted = values[-1] - allowed
        row["promoted"] = ratio(promoted * ready, staying)
        stock *= 1 - lateness[:, None] * promoted[:, None]
        left = stock.sum(axis=2)
        row["demotions"] = organisation.usual.demotion_rates * left.sum(axis=1)
        arrivals += organisation.usual.demotion_rates @ left
        kept = 1 - organisation.usual.demotion_rates.sum(axis=0)
        moves[DISMISSALS, period] = np.minimum(moves[DISMISSALS, period], kept * left.sum(axis=1))
        for grade in range(grades) if with_effects else ():
            effects[period:, :, :, HIRES, period, grade] = _effect(organisation, period, {}, grade, hired=True)
            if organisation.most[DISMISSALS, period, grade]:
                effects[period:, :, :, DISMISSALS, period, grade] = _effect(
                    organisation, period, {grade: ratio(stock[grade], left[grade].sum())}
                )
        stock *= (kept - ratio(moves[DISMISSALS, period], left.sum(axis=1)))[:, None, None]
        stock[..., -2] += stock[..., -1]
        stock[..., 1:] = stock[..., :-1]
        arrivals[:, kinds - periods + period] += moves[HIRES, period]
        stock[..., 0] = arrivals
        cohorts = stock.sum(axis=1)
        row["totals"] = (values * cohorts).sum(axis=2)
        row["luck"] = (organisation.variation**2 * (values**2 * cohorts).sum(axis=2)).sum(axis=1)
        rows.append(row)
    arrays = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    promoted, room = arrays.pop("promoted"), arrays.pop("room")
    return Projection(
        Path(organisation.opening, moves, transfers=np.zeros((2, periods, grades)), **arrays), promoted, room, effects
    )


def _leavers(gone: Floats, gone_twice: Floats, values: Floats) -> dict[str, Floats]:
    """From [grade, time in grade] the sums of each person's chance of leaving, and of its square."""
    exits, variance = gone.sum(axis=1), gone - gone_twice
    weights = variance + 1e-12 * (np.arange(gone.shape[1]) == 0)
    mean = (values * weights).sum(axis=2) / weights.sum(axis=1)
    scatter = ((values - mean[..., None]) ** 2 * variance).sum(axis=(1, 2))
    return {
        "exits": exits,
        "leavers_chance": ratio(gone_twice.sum(axis=1), exits),
        "leavers_value": mean,
        "scatter": scatter,
    }


def _chosen(count: float, readiness: Floats, people: Floats, allowed: Floats) -> tuple[Floats, Floats]:
    """[grade, time in grade] the shares to promote, in proportion to readiness up to each cohort's limit; and one person's."""
    readiness = readiness * (allowed > 1e-12) * (people > 0)
    able = readiness > 0
    full = np.sort(allowed[able] / readiness[able])  # the multiples of readiness at which cohorts reach their limit
    reached = np.minimum(np.outer(full, readiness[able]), allowed[able]) @ people[able]
    share = np.minimum(np.interp(count, [0, *reached], [0, *full]) * readiness, allowed) * able
    return share, ratio(readiness, (readiness * people).sum())


def _effect(
    organisation: Organisation, period: int, taken: dict[int, Floats], into: int | None = None, *, hired: bool = False
) -> Floats:
    """[period from this one on, measure, grade] the change from moving one person, made up of `taken[grade][kind, time]`."""
    leaving, values = organisation.known_careers.leaving, organisation.values
    later, last = np.arange(len(leaving) - period), values.shape[2] - 1
    effect = np.zeros((len(later), *values.shape[:2]))

    def surviving(grade: int) -> Floats:
        return np.cumprod(np.vstack([np.ones(leaving.shape[2]), 1 - leaving[period + 1 :, grade]]), axis=0)

    arriving = 1.0 * (np.arange(leaving.shape[2]) == leaving.shape[2] - len(later)) * hired
    for grade, people in taken.items():
        then = values[:, grade][:, np.minimum(np.arange(last + 1) + 1 + later[:, None], last)]
        effect[:, :, grade] -= np.einsum("pt,mpt->pm", surviving(grade) @ people, then)
        arriving += people.sum(axis=1)
    if into is not None:
        effect[:, :, into] += (surviving(into) @ arriving)[:, None] * values[:, into, np.minimum(later, last)].T
    return effect
