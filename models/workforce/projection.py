"""What a plan leads to on average.

In each period people leave, those who stay gain a period in grade, and then some move and others are hired. So nobody is
promoted in place of leaving, and whoever is promoted brings along the service and age that make them likely to leave.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.arrays import ratio
from models.base import Floats
from models.workforce.effects import EffectRecorder, Effects
from models.workforce.families import Families
from models.workforce.moves import DISMISSALS, HIRES, MOVES, PROMOTIONS
from models.workforce.organisation import Organisation
from models.workforce.targets import Target


@dataclass(frozen=True)
class Path:
    """A plan and its expected course, grade by grade. Arrays are [period, grade] unless they say otherwise."""

    families: Families
    opening: Floats  # [grade]
    moves: Floats  # [kind, period, grade] as far as there are people to move
    sources: Floats  # [period, grade entered, grade left] shares of the promotions
    demotions: Floats  # [period, grade entered, grade left] with the moves to other families or parts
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

    @cached_property
    def family_moves(self) -> Floats:
        """[in and out, period, grade] from and to other families."""
        across = self.demotions * self.families.is_across
        return np.array([across.sum(axis=2), across.sum(axis=1)])

    @property
    def before(self) -> Floats:
        """People at each period's start."""
        return np.vstack([self.opening, self.people[:-1]])

    def carried(self, beyond_typical: Floats) -> Floats:
        """[period, measure, grade] what is left of all the known moves' `beyond_typical[period, measure, grade]` so far.

        A starter who is paid 30,000 more than the typical one raises the payroll by that much, and by less and less as the
        grade's people are replaced.
        """
        arrivals = self.moves[HIRES] + self.moves[PROMOTIONS] + self.demotions.sum(axis=2) + self.transfers[0]
        staying = np.clip(ratio(self.people - arrivals, self.before - self.notices), 0, 1)
        left = beyond_typical.copy()
        for period in range(1, len(left)):
            left[period] += left[period - 1] * staying[period]
        return left * (self.people[:, None] > 1e-6)

    def with_known_people(self, beyond_typical: Floats) -> "Path":
        """With signed starters and known leavers at their own figures."""
        return replace(self, totals=np.maximum(self.totals + self.carried(beyond_typical), 0))

    def expected(self, target: Target) -> Floats:
        """[period] a target's count."""
        if target.tally:
            return target.tally.counted(self.totals, self.moves)
        return np.einsum("mg,pmg->p", target.weights, self.totals)

    def excess(self, target: Target) -> Floats:
        """[period] by how much a target is missed on average; negative where it is met."""
        return target.sign * (self.expected(target) - target.goals)


@dataclass(frozen=True)
class Projection:
    path: Path
    promoted: Floats  # [period, grade, time in grade at the period's start] the share promoted out
    room: Floats  # [period, grade] the most who could be promoted out
    effects: Effects | None  # only where they are asked for


@dataclass(frozen=True)
class Position:
    """How things stand in a period once its leavers have gone. Arrays are [grade]."""

    period: int
    exits: Floats
    staying: Floats
    room: Floats  # the most who could be promoted out
    sources: Floats  # [grade entered, grade left] where the next promotion would come from


Rule = Callable[[Position], Floats]  # gives a period's moves as [kind, grade]


def project(organisation: Organisation, wanted: Floats | Rule, *, with_effects: bool = False) -> Projection:
    """From `wanted[kind, period, grade]` moves, or from a rule that decides them one period at a time."""
    careers, values = organisation.known_careers, organisation.values
    (periods, grades, kinds), times = careers.leaving.shape, np.arange(values.shape[2])
    aged = values[..., np.minimum(times + 1, times[-1])]
    stock, moves = careers.stock.copy(), np.zeros((len(MOVES), periods, grades))
    recorder = EffectRecorder(organisation) if with_effects else None
    rows: list[dict[str, Floats]] = []
    for period, leaving in enumerate(careers.leaving):
        if recorder:
            recorder.start_period(period)

        # People leave.
        unsure = leaving * (np.arange(kinds) >= careers.noticed)
        gone, gone_twice = (np.stack([unsure, unsure**2], axis=1) @ stock).swapaxes(0, 1)  # [grade, time]
        row = _leavers(gone, gone_twice, aged) | {"notices": ((leaving - unsure) * stock.sum(axis=2)).sum(axis=1)}
        row["exits"] += row["notices"]
        stock *= 1 - leaving[..., None]

        # A long career makes a promotion less likely, but not a pass.
        lateness = np.where(organisation.is_course[:, None], 1, careers.lateness[period])  # [grade, kind]
        staying, ready = stock.sum(axis=1), np.einsum("gk,gkt->gt", lateness, stock)
        allowed = values[-1].copy()
        row["room"] = (allowed * ready).sum(axis=1)
        if callable(wanted):
            likely = np.einsum("gft,ft->gf", organisation.readiness, ready * (allowed > 0))
            sources = ratio(likely, likely.sum(axis=1, keepdims=True))
            moves[:, period] = wanted(Position(period, row["exits"], staying.sum(axis=1), row["room"], sources))
        else:
            moves[:, period] = wanted[:, period]

        # Some are promoted, from the top grade down.
        arrivals, row["sources"] = np.zeros((grades, kinds)), np.zeros((grades, grades))
        moves[PROMOTIONS, period, organisation.families.is_lowest] = 0
        for grade in np.flatnonzero(~organisation.families.is_lowest)[::-1].tolist():
            below = slice(organisation.families.ladders[organisation.families.of_grade[grade]].start, grade)
            readiness = organisation.readiness[grade, below]
            share, next_one = _chosen(moves[PROMOTIONS, period, grade], readiness, ready[below], allowed[below])
            allowed[below] -= share
            arrivals[grade] = (lateness[below] * np.einsum("gkt,gt->gk", stock[below], share)).sum(axis=0)
            moves[PROMOTIONS, period, grade] = arrivals[grade].sum()
            # With nobody promoted, the next one stands for the pattern.
            pattern = ratio(share, arrivals[grade].sum()) if arrivals[grade].sum() > 1e-6 else next_one
            row["sources"][grade, below] = (pattern * ready[below]).sum(axis=1)
            if recorder:
                taken = {
                    source: stock[source] * np.outer(lateness[source], pattern[source - below.start])
                    for source in np.flatnonzero(row["sources"][grade]).tolist()
                }
                recorder.promote(grade, taken)
        promoted = values[-1] - allowed
        row["promoted"] = ratio(promoted * ready, staying)
        stock *= 1 - lateness[..., None] * promoted[:, None]

        # Some move down, to another family or to another department, and some are dismissed.
        left = stock.sum(axis=2)
        row["demotions"] = organisation.usual.demotion_rates * left.sum(axis=1)
        arrivals += organisation.usual.demotion_rates @ left
        stock *= (1 - organisation.usual.demotion_rates.sum(axis=0))[:, None, None]
        if (rates := organisation.usual.transfer_rates) is not None:  # these keep their time in grade
            row["demotions"] += rates * stock.sum(axis=(1, 2))
            stock += np.tensordot(rates - np.diag(rates.sum(axis=0)), stock, 1)
        without_notice = stock[:, careers.noticed :]  # a view: nobody is dismissed whose day of leaving is known
        present = without_notice.sum(axis=(1, 2))
        moves[DISMISSALS, period] = np.minimum(moves[DISMISSALS, period], present)
        if recorder:
            typical = stock * (np.arange(kinds) >= careers.noticed)[:, None] / np.maximum(present, 1e-9)[:, None, None]
            for grade in range(grades):
                recorder.hire(grade)
                recorder.dismiss(grade, typical[grade])
        without_notice *= 1 - ratio(moves[DISMISSALS, period], present)[:, None, None]

        # The rest gain a period in grade, and the newcomers join.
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
    path = Path(organisation.families, organisation.opening, moves, transfers=np.zeros((2, periods, grades)), **arrays)
    if organisation.beyond_typical is not None:
        path = path.with_known_people(organisation.beyond_typical)
    return Projection(path, promoted, room, recorder.effects() if recorder else None)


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
