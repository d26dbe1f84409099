"""What makes one plan better than another, in points of chance: 0.01 is one point of missing one target each period."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from models.base import Flags, Floats
from models.estimation.loess import ratio
from models.workforce.organisation import DISMISSALS, HIRES, PROMOTIONS, Organisation
from models.workforce.projection import Projection
from models.workforce.terms import Terms

# Half of (1 - z / SAFE) squared stands for the chance of a miss at z standard deviations: 50% at 0, 20% at 1, 4% at 2.
SAFE = 2.75
EACH = 0.2  # the weight on each target's chance; the rest is on the period's highest, which makes them even
INSISTENCE = 30  # on a target that the shape must give way to
LATER = 0.85  # the weight of a period against the one before, as later ones will be planned again
# On the chi-square distance from the mix: moving 1% of people between two grades of a third costs 4.8 points.
SHAPE = 80
LEEWAY, BEYOND_LEEWAY = 0.1, 200  # a grade's relative departure beyond which it costs much more
# Half a point for each 1% off the size, so it is held exactly unless a target needs otherwise.
SIZE, SIZE_BEND = 0.5, 5e-4
NEED, NEED_BEND = 0.5, 0.02  # demand is followed until a ceiling has about one chance in twelve of a miss
SURPLUS, SURPLUS_BEND = 2000, 0.01  # on a frontline beyond the need: more than the shape, less than a target
EVENNESS = 40  # on a period's relative shortage beyond its fiscal year's
SETTLED_SIZE = 200  # or shrinking would pass for a way to meet a span
MOST_FOR_SIZE = 100  # points for each 1% short: more than the shape, and too little to promote so that fewer leave
# On relative departures from the usual share promoted, the usual rate, and last period's promotions.
SOURCE, PACE, STEADINESS = 0.1, 0.01, 0.05
PACE_LEEWAY, BEYOND_PACE_LEEWAY = 0.25, 10  # the same as for shape
TRAINING_PACE = 1.0  # the weight on the usual rate out of a training grade
INTAKE = 0.01  # of the weights on shape and source, for a training grade that sets the intake
GROWTH_CHANGE = 0.01
DISMISSAL = 10  # for dismissing everyone
NOT_FOR_MARGIN = 0.75  # of what one person fewer is worth at a headcount ceiling that is just met
OUT_OF_REACH = 1  # on the square of each promotion for which nobody is eligible


# A linear function as [period, ..., move and 1], a weight, low and high.
Term = tuple[Floats, Floats | float, float, float]


def linear_totals(projection: Projection) -> Floats:
    """[period, measure, grade, move and 1] each total as a linear function of the moves, exact at the projection's own."""
    slopes = projection.effects.reshape(*projection.path.totals.shape, -1)
    return np.concatenate(
        [slopes, (projection.path.totals - slopes @ projection.path.moves.ravel())[..., None]], axis=3
    )


def excess(organisation: Organisation, totals: Floats) -> Floats:
    """[period, target, move and 1] by how much each target is missed on average."""
    one = np.arange(totals.shape[3]) == totals.shape[3] - 1
    hires = np.eye(organisation.most[HIRES].size, len(one)).reshape(*organisation.most[HIRES].shape, -1)
    rows = [
        each.sign
        * (each.counted(np.einsum("mg,pmgx->px", each.weights, totals), hires, one) - np.outer(each.goals, one))
        for each in organisation.targets
    ]
    return np.stack(rows, axis=1)


@dataclass(frozen=True)
class Stance:
    """What one solve weighs. Arrays are [target] unless they say otherwise."""

    spreads: Floats  # [target, period] standard deviations, or less where a narrower margin must do
    importance: Floats
    insisted: Floats  # the distance from a miss, in standard deviations, inside which the shape gives way; -inf if it never does
    need_spreads: Floats | None = None  # [period] of the frontline's people
    strictness: float = 1  # multiplies the weight on shape
    size: Floats | None = None  # [period] a headcount to stay near, once the totals have settled it
    firmness: float = 1  # multiplies the weight on that
    mix: Floats | None = None  # [period, grade] the nearest shares within reach, where the organisation's own are not
    most_frontline: Floats | None = None  # [period] people, beyond whom none is hired for the sake of the shape
    squeezed: Floats | None = None  # [period, period] 1 where both lie in a year whose budget falls short of the need
    larger: Flags | bool = False  # [grade] training grades that may outgrow the mix, as there is no other way in
    smaller: Flags | bool = False  # and those that may fall below it, as there is no other hiring to stop
    closed: Flags | bool = False  # [kind, period, grade] moves that are held at their fewest

    def bounds(self, organisation: Organisation) -> tuple[Floats, Floats]:
        least, most = organisation.bounds
        return least, np.where(self.closed, least, most)


def risks(organisation: Organisation, totals: Floats, spreads: Floats) -> Floats:
    """[period, target, move and 1] 1 - z / SAFE, which is under 0 where a target is safe."""
    rows = excess(organisation, totals) / (SAFE * spreads.T[..., None])
    rows[..., -1] += 1
    return rows


def period_weights(periods: int) -> Floats:
    weights = np.maximum(LATER ** np.arange(periods), 0.05)
    return weights / weights.sum()


def objective(organisation: Organisation, projection: Projection, stance: Stance) -> Terms:
    """Around a projection."""
    forms, columns = _Forms(organisation, projection), []
    by_period = period_weights(organisation.periods)
    each = risks(organisation, forms.totals, stance.spreads)
    for rows, weight, low, high in (
        *forms.targets(each, stance),
        *forms.shape(stance),
        *forms.pace(stance),
        *forms.rules(stance),
    ):
        rows = rows.reshape(len(rows), -1, rows.shape[-1])
        weights = np.broadcast_to(weight * by_period[-len(rows) :, None], rows.shape[:2])
        used = weights > 0
        columns.append(
            (rows[used][:, :-1], rows[used][:, -1], weights[used], np.full(used.sum(), low), np.full(used.sum(), high))
        )
    slopes, offset, weight, lows, highs = map(np.concatenate, zip(*columns, strict=True))
    return Terms(
        slopes, offset, weight, lows, highs, each * np.sqrt(stance.importance)[:, None], (1 - EACH) * by_period
    )


class _Forms:
    """The plan's counts as linear functions of its moves. A weight of 2w on a square makes it w times r squared."""

    def __init__(self, organisation: Organisation, projection: Projection) -> None:
        self.organisation, self.projection, self.path = organisation, projection, projection.path
        self.totals = linear_totals(projection)
        each = np.eye(self.totals.shape[3])
        self.one, self.moves = each[-1], each[:-1].reshape(*self.path.moves.shape, -1)
        today = (organisation.values * organisation.careers.stock.sum(axis=1)).sum(axis=2)
        self.before = np.concatenate([today[None, ..., None] * self.one, self.totals[:-1]])
        self.everyone = max(organisation.opening.sum(), 1)
        # [period, grade] a training grade whose intake is stopped runs empty: nobody is kept in training to fill it.
        usual = organisation.usual
        self.emptying = usual.trains_for.any(axis=0) & (organisation.most[HIRES] < usual.hires / 2)

    def targets(self, each: Floats, stance: Stance) -> Iterator[Term]:
        yield each, EACH * stance.importance, 0, 1
        if (need := self.organisation.need) and stance.need_spreads is not None:
            short = np.outer(need.people, self.one) - np.tensordot(self.totals[:, 0], need.frontline, (1, 0))
            worth = 1 / (SAFE * stance.need_spreads)
            if (year := stance.squeezed) is not None:
                # One budget pays for them all, so an early period must not outbid the later ones, and the shortage is shared.
                weights = period_weights(len(year))
                alike = ratio(year @ weights, SAFE * year @ stance.need_spreads)
                worth = np.where(year.any(axis=1), alike / weights, worth)
                share = short / (need.people[:, None] + 1)
                uneven = share - ratio(year, year.sum(axis=1, keepdims=True)) @ share
                yield uneven * year.max(axis=1, keepdims=True), 2 * EVENNESS, -np.inf, np.inf
            yield short * worth[:, None], NEED / NEED_BEND, -NEED_BEND, NEED_BEND
        if need and stance.most_frontline is not None:
            surplus = np.tensordot(self.totals[:, 0], need.frontline, (1, 0)) - np.outer(
                stance.most_frontline, self.one
            )
            yield surplus / self.everyone, 2 * SURPLUS, 0, SURPLUS_BEND
        insists = np.isfinite(stance.insisted)
        starts = 1 - np.where(insists, stance.insisted, 0) / SAFE
        yield each - np.outer(starts, self.one), INSISTENCE * stance.importance * insists, 0, 1

    def shape(self, stance: Stance) -> Iterator[Term]:
        mix, people = self.organisation.mix if stance.mix is None else stance.mix, self.totals[:, 0]
        everyone = people.sum(axis=1)
        wanted = mix * self.everyone + 1
        larger, smaller = self.emptying | stance.larger, self.emptying | stance.smaller
        held = ~(larger | smaller)
        # The size at which the mix would give the grades that are held to it the people that they have.
        implied = ratio((people * held[..., None]).sum(axis=1), (mix * held).sum(axis=1, keepdims=True))
        relative = (people - mix[..., None] * implied[:, None]) / wanted[..., None]
        weight = 2 * ~self.emptying * wanted / self.everyone
        yield relative, stance.strictness * SHAPE * weight * np.where(held, 1, INTAKE), -np.inf, np.inf
        for side, free in ((1, larger), (-1, smaller)):
            yield side * relative, SHAPE * weight * ~(held | free), 0, np.inf
            yield side * relative - LEEWAY * self.one, BEYOND_LEEWAY * weight * ~free, 0, np.inf
        yield (
            (everyone - np.outer(self.organisation.size, self.one)) / self.everyone,
            SIZE / SIZE_BEND,
            -SIZE_BEND,
            SIZE_BEND,
        )
        if stance.size is not None:
            off_size = (everyone - np.outer(stance.size, self.one)) / self.everyone
            firm = 2 * SETTLED_SIZE * stance.firmness
            yield off_size, firm, -MOST_FOR_SIZE / firm, np.inf

    def pace(self, stance: Stance) -> Iterator[Term]:
        usual, (hires, promotions, _) = self.organisation.usual, self.moves
        at_usual_rates = np.einsum("gf,pfx->pgx", usual.promotion_rates, self.before[:, 0])
        pace = usual.promotion_rates @ self.organisation.opening + 1  # [grade]
        share = pace / pace[1:].sum() * (np.arange(len(pace)) > 0) if len(pace) > 1 else 0 * pace
        training = usual.trains_for.any(axis=1)
        # [period, grade] the weight on keeping up the usual numbers, which an emptied training grade cannot supply
        keeping_up = share * ~(np.pad(self.emptying[:-1], ((1, 0), (0, 0))) @ usual.trains_for.T)
        holding = self.organisation.holding
        vacancies = holding[HIRES] + holding[PROMOTIONS]
        inside = ratio(holding[PROMOTIONS], vacancies, 1)  # [period, grade] the usual share, as far as the limits allow
        off_source = (promotions - inside[..., None] * (hires + promotions)) / (holding[PROMOTIONS, ..., None] + 1)
        # Where a freeze, a wait, a pin or dismissals set the hires, there is no choice between the two sources.
        is_open = stance.bounds(self.organisation)[1][HIRES] >= self.organisation.standing_limits[HIRES]
        off_source *= is_open[..., None]
        fed = usual.trains_for @ np.broadcast_to(stance.larger | stance.smaller, len(pace))
        yield off_source, 2 * SOURCE * keeping_up * np.where(fed, INTAKE, 1), -np.inf, np.inf
        slower = (holding[PROMOTIONS, ..., None] * self.one - promotions) / (holding[PROMOTIONS, ..., None] + 1)
        for departure in (off_source * ~fed[:, None], -off_source, slower * ~fed[:, None]):
            yield departure - PACE_LEEWAY * self.one, 2 * BEYOND_PACE_LEEWAY * keeping_up, 0, np.inf
        faster = (promotions - at_usual_rates) / pace[:, None]
        yield faster, 2 * np.where(training, TRAINING_PACE, PACE) * share, -np.inf, np.inf
        yield -faster - LEEWAY * self.one, 2 * BEYOND_PACE_LEEWAY * share * training, 0, np.inf
        yield (
            np.diff(promotions, axis=0) / pace[:, None],
            2 * STEADINESS * np.minimum(keeping_up[:-1], keeping_up[1:]),
            -np.inf,
            np.inf,
        )
        growth = (self.totals[:, 0] - self.before[:, 0]).sum(axis=1)
        yield (
            np.diff(growth, axis=0) / (self.path.exits.sum(axis=1).mean() + 0.01 * self.everyone + 1),
            2 * GROWTH_CHANGE,
            -np.inf,
            np.inf,
        )

    def rules(self, stance: Stance) -> Iterator[Term]:
        yield self.unmet_promotions(), 2 * OUT_OF_REACH, 0, np.inf
        price = np.maximum(DISMISSAL / self.everyone, NOT_FOR_MARGIN / (SAFE * stance.spreads[0]))  # [period]
        yield self.moves[DISMISSALS] + self.one, price[:, None] * (self.organisation.most[DISMISSALS] > 0), 0, 1

    def unmet_promotions(self) -> Floats:
        """[period, grade, move and 1] those promoted out of a grade, less those who may be."""
        eligible = self.before[:, -1]
        now = eligible @ np.append(self.path.moves, 1)
        staying = np.divide(self.projection.room, now, out=1 - self.path.leavers_chance, where=now > 1e-6)
        return np.einsum("pgf,pgx->pfx", self.path.sources, self.moves[PROMOTIONS]) - staying[..., None] * eligible


def unmet_promotions(organisation: Organisation, projection: Projection) -> Floats:
    return _Forms(organisation, projection).unmet_promotions()
