"""What holds one row of a goal back, and what easing that would buy, from the prices of the programme that pursued it.

A row's own price is its weight times its shortfall. A limit's price over that is the people that the row gains for each
person's worth of easing, which is called its rate here.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from models.arrays import ratio
from models.base import Flags, Floats
from models.workforce import dismissals, family_sizes
from models.workforce.families import Families
from models.workforce.moves import DISMISSALS, HIRES, LIMITS, MOVES, PROMOTIONS, Cell
from models.workforce.projection import Path
from models.workforce.ranked import Prices, Reached, Rows
from models.workforce.search import Found
from models.workforce.targets import Target

MISSED = 0.05  # people, by which a target must be missed on average to count as missed
STEP = 0.01  # the easing that is priced: this share of a target, or of a grade for the shape's tolerance
SLIGHT = 0.1  # the rate under which a limit is not named
# These stand behind the planner's own limits, and are named after them.
BACKGROUND = (
    "eligibility",
    "pace",
    "shape",
    "establishment",
    "demand",
    "posts",
    dismissals.ROWS,
    "passes",
    "signed starters",
)
NOT_LIMITS = ("people", "mix", "course", "sources", "even pace", family_sizes.IN_STEP, family_sizes.POSTS)


@dataclass(frozen=True)
class Obstacle:
    held_by: str  # a target, or a kind of limit with its grade, such as "promotions: Sergeant"
    ease_by: float | None = None  # in its own unit
    gain: float | None = None  # what that would buy, in people
    margin: float | None = None  # for a target, how far the plan keeps clear of it, in its own unit
    margin_people: float | None = None  # what giving that up would buy


Weighed = tuple[float, Obstacle]  # with what easing it by 1%, or by at least one person, would buy


def _grades_concerned(families: Families, rows: Rows, row: int, helps: Floats) -> Flags:
    """[grade] those of the row's own family, or else of every family whose moves change it by `helps[kind, period, grade]`."""
    if rows.families is not None:
        return families.members[rows.families[row]]
    if rows.grades is not None:
        return families.members[families.of_grade[rows.grades[row]]]
    return families.own_sums(np.abs(helps).sum(axis=(0, 1))) > 0


def _is_background(obstacle: Obstacle) -> bool:
    return obstacle.held_by.partition(":")[0] in BACKGROUND


class Obstacles:
    """Of one row that falls short. `path` is the plan in whole people."""

    def __init__(self, found: Found, path: Path, reached: Reached, rows: Rows, row: int) -> None:
        self.path, self.reached, self.rows = path, reached, rows
        self.organisation, self.moves = found.goals.organisation, reached.after.moves
        self.targets = {target.name: target for target in found.goals.stated}
        self.period = int(rows.periods[row])
        self.grade = None if rows.grades is None else int(rows.grades[row])
        self.shortfall = abs(float(rows.shortfalls(found.moves)[row]))
        self.own_price = MISSED * float(np.broadcast_to(rows.weights, rows.periods.shape)[row])
        if reached.prices:
            alike = [abs(own[row]) for each, own in reached.prices.of_rows if each.periods is rows.periods]
            self.own_price = max(sum(alike), self.own_price)
        side = np.sign(rows.shortfalls(found.moves)[row])
        # [kind, period, grade] the people that one more of each move gains for this row directly
        self.helps = -side * rows.excess.slopes[[row]].toarray().reshape(self.moves.shape)
        self.concerned = _grades_concerned(self.organisation.families, rows, row, self.helps)
        self.wants_more_people = self.helps[HIRES].sum() > 0

    def chief_first(self) -> list[Obstacle]:
        """Those of the nearest period in which one of the planner's own limits binds, the earlier first.

        Failing that, those of the nearest period that has any.
        """
        if (prices := self.reached.prices) is None:
            return []
        periods = range(self.organisation.periods)
        in_the_background: list[Obstacle] = []
        for period in sorted(periods, key=lambda each: (each > self.period, abs(each - self.period))):
            obstacles = self._in_period(prices, period)
            if obstacles and not _is_background(obstacles[0]):
                return obstacles
            in_the_background = in_the_background or obstacles
        return in_the_background

    def _in_period(self, prices: Prices, period: int) -> list[Obstacle]:
        """Only those of the row's own period come with figures."""
        weighed = [*self._limits_on_moves(prices, period), *self._other_rows(prices, period)]
        weighed.sort(key=lambda pair: (_is_background(pair[1]), -pair[0]))
        named: dict[str, Obstacle] = {}
        for _, obstacle in weighed:
            named.setdefault(obstacle.held_by, obstacle if period == self.period else Obstacle(obstacle.held_by))
        return list(named.values())

    def _limits_on_moves(self, prices: Prices, period: int) -> Iterator[Weighed]:
        rates = prices.of_moves / self.own_price
        for kind, grade in product(range(len(MOVES)), np.flatnonzero(self.concerned).tolist()):
            cell = (kind, self._decided_in(period, kind, grade), grade)
            concerns_it = self.grade is None or grade == self.grade
            if self.rows.exact and not self.organisation.is_course[grade]:
                concerns_it &= self._bears_on_posts(kind, period, grade, wants_more=bool(rates[cell] > 0))
            if concerns_it and abs(rates[cell]) > SLIGHT and (name := self._bound_name(cell, rates[cell] > 0)):
                gain = self._gain_of_a_move(abs(rates[cell]), self.helps[cell])
                yield gain * max(STEP * self.moves[cell], 1), Obstacle(name, 1, gain)

    def _bears_on_posts(self, kind: int, period: int, grade: int, *, wants_more: bool) -> bool:
        """Whether the move would itself bring the people nearer to their posts. A later one need only count towards them."""
        if period > self.period:
            return bool(abs(self.helps[kind, self.period, grade]) > SLIGHT)
        return bool(self.helps[kind, period, grade] * (1 if wants_more else -1) > SLIGHT)

    def _decided_in(self, period: int, kind: int, grade: int) -> int:
        """Starters on a course who add nothing to this goal yet must be hired that much earlier."""
        for course in self.organisation.courses:
            if (kind, grade) == (HIRES, course.grade) and abs(self.helps[kind, self.period, grade]) <= SLIGHT:
                return max(period - course.periods, 0)
        return period

    def _gain_of_a_move(self, rate: float, direct: float) -> float:
        """A move's price includes what it does for later periods, so this one's part is at most its direct effect."""
        return min(rate, abs(direct) if abs(direct) > SLIGHT else 1, self.shortfall)

    def _bound_name(self, cell: Cell, wants_more: bool) -> str | None:
        """What fixes a move where the goal wants more of it, or fewer. None where that is nothing to ease."""
        (kind, period, grade), organisation = cell, self.organisation
        settled, name, bounds = organisation.settled, organisation.parameters.names[grade], organisation.bounds
        if settled.pinned[cell]:
            return f"pinned {MOVES[kind]}: {name}"
        if not wants_more:
            return "signed starters" if bounds.least[cell] > 0 else None
        if kind == DISMISSALS:
            return self._dismissal_name(cell)
        if self.moves[cell] < bounds.most[cell] - MISSED:
            return None
        if kind == HIRES and organisation.limits.frozen[period, grade]:
            return "hiring freeze"
        if kind == HIRES and settled.too_soon[period, grade]:
            return f"time to hire: {name}"
        if settled.pinned[DISMISSALS, period, grade] and organisation.limits.by_grade[cell] > bounds.most[cell]:
            return f"pinned dismissals: {name}"
        # A grade that is closed for good is how the organisation works, unless the goal is its own or all are closed.
        is_closed = not organisation.limits.by_grade[kind, :, grade].any()
        is_the_only_way = grade == self.grade or not organisation.limits.by_grade[kind][:, self.concerned].any()
        if (kind == PROMOTIONS and organisation.families.is_lowest[grade]) or (is_closed and not is_the_only_way):
            return None
        return f"{LIMITS[kind]}: {name}"

    def _dismissal_name(self, cell: Cell) -> str | None:
        """Dismissing is no remedy while the plan still chooses to hire for the same goal."""
        (_, period, grade), bounds = cell, self.organisation.bounds
        hired = self.moves[HIRES, period] - self.organisation.settled.starters[period]
        if (hired[self.concerned].sum() if self.grade is None else hired[grade]) >= 1:
            return None
        if self.moves[cell] < bounds.most[cell] - MISSED:
            return dismissals.ROWS
        name = self.organisation.parameters.names[grade]
        return f"dismissals: {name}" if bounds.most[DISMISSALS, period].any() else "no dismissals"

    def _other_rows(self, prices: Prices, period: int) -> Iterator[Weighed]:
        for rows, own in prices.of_rows:
            if not own.any() or not self._may_concern_it(rows):
                continue
            rates = np.where(rows.periods == period, np.abs(own), 0) / self.own_price
            if rows.grades is not None:
                is_its_own = self.grade is not None and rows.name != "eligibility"
                rates *= rows.grades == self.grade if is_its_own else self.concerned[rows.grades]
            if rates.sum() <= SLIGHT or rows.name in (self.rows.name, *NOT_LIMITS):
                continue
            is_shared = any(rows is each for each in self.reached.rows)
            if target := self.targets.get(rows.name.removeprefix("margin: ")):
                if self._opposes(target):
                    weight, obstacle = self._target(target, min(rates.sum(), self._best_rate(rows, period)), period)
                    yield weight, replace(obstacle, gain=None, margin_people=None) if is_shared else obstacle
            elif rows.name == dismissals.ROWS and self.wants_more_people:
                yield from self._ceilings_behind_dismissals(period)
            elif not is_shared:
                yield self._rule(rows, rates, period)

    def _may_concern_it(self, rows: Rows) -> bool:
        """Another family's joint limit does not, and nor does another department's ceiling."""
        if rows.limit:
            return bool(rows.limit.counted[self.concerned].any())
        target = self.targets.get(rows.name.removeprefix("margin: "))
        return target is None or target.kind != "ceiling" or bool(target.weights[:, self.concerned].any())

    def _best_rate(self, rows: Rows, period: int) -> float:
        """A plan that is wedged between two goals can show any price, but no easing buys more than the best hire does."""
        slopes = rows.excess.slopes[rows.periods == period].toarray().reshape(self.moves.shape)
        takes, gives = np.abs(slopes[HIRES, period]), np.abs(self.helps[HIRES, self.period])
        return float((gives / takes.clip(min=SLIGHT))[takes > SLIGHT].max(initial=1))

    def _opposes(self, target: Target) -> bool:
        """A plan that is wedged between a ceiling and a floor prices both, but only one stands in this goal's way."""
        if target.name == self.rows.name.removeprefix("margin: "):
            return False
        if self.grade is not None or target.kind == "span" or "span: " in self.rows.name:
            return True
        return (target.kind == "ceiling") == self.wants_more_people

    def _ceilings_behind_dismissals(self, period: int) -> Iterator[Weighed]:
        """Dismissals are held to what the tightest ceiling needs, so a person's worth of that is one person."""
        in_force = (each for each in self.targets.values() if each.kind == "ceiling" and each.in_force[period])
        ceilings = [each for each in in_force if each.weights[:, self.concerned].any()]
        if ceilings:
            tightest = max(ceilings, key=lambda each: self.path.excess(each)[period] / each.scale[period])
            yield self._target(tightest, 1, period)

    def _target(self, target: Target, rate: float, period: int) -> Weighed:
        step, excess = STEP * target.scale[period], self.path.excess(target)[period]
        if self.grade is not None:  # a grade's share goes with a total only by way of every other goal
            return rate, Obstacle(target.name)
        if (
            self.rows.families is not None
        ):  # the families change in step, so each gets its share of the typical people bought
            counted = self.path.people[period] * target.weights.any(axis=0)
            rate = min(rate, 1) * float(ratio(counted[self.concerned].sum(), counted.sum()))
        people = rate / self.organisation.one_person(target)  # for each of the target's own units
        gain = min(people * max(step - max(excess, 0), 0), self.shortfall)  # one that is missed must first be reached
        if self.organisation.preferences.confidence == 0.5 or -excess * people < 1:
            return people * step, Obstacle(target.name, step, gain)
        return people * step, Obstacle(target.name, step, gain, -excess, min(-excess * people, self.shortfall))

    def _rule(self, rows: Rows, rates: Floats, period: int) -> Weighed:
        if rows.limit:
            kind = rows.limit.kind
            gain = self._gain_of_a_move(rates.sum(), (self.helps[kind, period] / self.organisation.gross[kind]).max())
            return gain * max(STEP * self.moves[kind, period].sum(), 1), Obstacle(rows.name, 1, gain)
        if rows.grades is None:
            return 0, Obstacle(rows.name)
        if rows.name == "shape":
            gain = min(float(STEP * rates @ self.path.people[period, rows.grades]), self.shortfall)
            return gain, Obstacle(rows.name, STEP, gain)
        name = self.organisation.parameters.names[rows.grades[rates.argmax()]]
        gain = self._gain_of_a_move(rates.max(), 0)
        if rows.name == "passes":  # nothing can ease these
            return 0, Obstacle(f"passes: {name}")
        return gain, Obstacle(f"{rows.name}: {name}", 1, gain)
