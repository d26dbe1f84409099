"""What holds one row of a goal back, and what easing that would buy, from the shadow prices of the goal's programme.

A row's own price is its weight times its shortfall. A limit's price divided by that is the people that the row gains for each
person's worth of easing, which is called the limit's rate here.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from models.arrays import ratio
from models.base import Flags, Floats
from models.workforce import dismissals, family_sizes
from models.workforce.families import Families
from models.workforce.moves import DISMISSALS, HIRES, LIMITS, MOVES, PROMOTIONS, Cell
from models.workforce.projection import Path
from models.workforce.ranked import GoalOutcome, Prices, Rows
from models.workforce.search import Solution
from models.workforce.targets import Target

MISSED = 0.05  # people, by which a target must be missed on average to count as missed
STEP = 0.01  # the easing that is priced: this share of a target, or of a grade for the shape's tolerance
SLIGHT = 0.1  # the rate under which a limit is not named
# These obstacles are not limits that the planner has set, so they are listed after any that are.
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
# Rows with these names are never given as obstacles.
NOT_LIMITS = ("people", "mix", "course", "sources", "even pace", family_sizes.IN_STEP, family_sizes.POSTS)


@dataclass(frozen=True)
class Obstacle:
    """Something that holds a goal back."""

    held_by: str  # a target, or a kind of limit with its grade, such as "promotions: Sergeant"
    ease_by: float | None = None  # in its own unit
    gain: float | None = None  # what that easing would buy, in people
    margin: float | None = None  # for a target, how far the plan keeps clear of it, in its own unit
    margin_people: float | None = None  # what giving up that margin would buy


class _Candidate(NamedTuple):
    weight: float  # what easing the obstacle by 1%, or by at least one person, would buy
    obstacle: Obstacle


def _grades_concerned(families: Families, rows: Rows, row: int, direct_gains: Floats) -> Flags:
    """The grades of the row's own family, or else of every family whose moves change the row."""
    if rows.families is not None:
        return families.members[rows.families[row]]
    if rows.grades is not None:
        return families.members[families.of_grade[rows.grades[row]]]
    return families.family_totals(np.abs(direct_gains).sum(axis=(0, 1))) > 0


def _is_background(obstacle: Obstacle) -> bool:
    return obstacle.held_by.partition(":")[0] in BACKGROUND


class ObstacleFinder:
    """Finds the obstacles to one row that falls short, which is called the unmet row. `path` is the plan in whole people."""

    def __init__(self, solution: Solution, path: Path, outcome: GoalOutcome, rows: Rows, row: int) -> None:
        self.path = path
        self.outcome = outcome
        self.rows = rows
        self.organisation = solution.goals.organisation
        self.moves = outcome.region.moves
        self.targets = {target.name: target for target in solution.goals.stated}
        self.period = int(rows.periods[row])
        self.grade = None if rows.grades is None else int(rows.grades[row])

        signed_shortfall = rows.shortfalls(solution.moves)[row]
        self.shortfall = abs(float(signed_shortfall))
        self.own_price = MISSED * float(np.broadcast_to(rows.weights, rows.periods.shape)[row])
        if outcome.prices:
            # The copies that `replace` makes of a set of rows share its array of periods.
            copies = [abs(prices[row]) for other, prices in outcome.prices.of_rows if other.periods is rows.periods]
            self.own_price = max(sum(copies), self.own_price)

        # The people that one more of each move gains for the unmet row directly, as [kind, period, grade].
        self.direct_gains = -np.sign(signed_shortfall) * rows.excess.slopes[[row]].toarray().reshape(self.moves.shape)
        self.is_concerned = _grades_concerned(self.organisation.families, rows, row, self.direct_gains)
        self.wants_more_people = self.direct_gains[HIRES].sum() > 0
        own_target = self._target_of(rows)
        self.is_ceiling = own_target is not None and own_target.kind == "ceiling"

    def chief_first(self) -> list[Obstacle]:
        """The obstacles of the nearest period in which one of the planner's own limits binds, looking back before ahead.

        Failing that, they are those of the nearest period that has any.
        """
        prices = self.outcome.prices
        if prices is None:
            return []
        periods = range(self.organisation.periods)
        in_the_background: list[Obstacle] = []
        for period in sorted(periods, key=lambda period: (period > self.period, abs(period - self.period))):
            obstacles = self._in_period(prices, period)
            if obstacles and not _is_background(obstacles[0]):
                return obstacles
            in_the_background = in_the_background or obstacles
        return in_the_background

    def _in_period(self, prices: Prices, period: int) -> list[Obstacle]:
        """One period's obstacles, the chief first. Only those of the unmet row's own period come with figures."""
        candidates = [*self._binding_bounds(prices, period), *self._binding_rows(prices, period)]
        candidates.sort(key=lambda candidate: (_is_background(candidate.obstacle), -candidate.weight))
        by_name: dict[str, Obstacle] = {}
        for _, obstacle in candidates:
            by_name.setdefault(obstacle.held_by, obstacle if period == self.period else Obstacle(obstacle.held_by))
        return list(by_name.values())

    def _binding_bounds(self, prices: Prices, period: int) -> Iterator[_Candidate]:
        """The obstacles among the bounds on single moves."""
        rates = prices.of_moves / self.own_price
        for kind, grade in product(range(len(MOVES)), np.flatnonzero(self.is_concerned).tolist()):
            if self.grade is not None and grade != self.grade:
                continue
            cell = (kind, self._period_decided(period, kind, grade), grade)
            wants_more = bool(rates[cell] > 0)
            must_bear_on_posts = self.rows.is_equation and not self.organisation.is_course[grade]
            if must_bear_on_posts and not self._bears_on_posts(kind, period, grade, wants_more=wants_more):
                continue
            name = self._bound_name(cell, wants_more) if abs(rates[cell]) > SLIGHT else None
            if name:
                gain = self._gain_of_a_move(abs(rates[cell]), self.direct_gains[cell])
                yield _Candidate(gain * max(STEP * self.moves[cell], 1), Obstacle(name, 1, gain))

    def _bears_on_posts(self, kind: int, period: int, grade: int, *, wants_more: bool) -> bool:
        """Whether the move would itself bring the people nearer to their posts. A later one need only count towards them."""
        if period > self.period:
            return bool(abs(self.direct_gains[kind, self.period, grade]) > SLIGHT)
        direction = 1 if wants_more else -1
        return bool(self.direct_gains[kind, period, grade] * direction > SLIGHT)

    def _period_decided(self, period: int, kind: int, grade: int) -> int:
        """When a move must be made to count in this period. A course's starters may add nothing until they have passed."""
        for course in self.organisation.courses:
            if (kind, grade) == (HIRES, course.grade) and abs(self.direct_gains[kind, self.period, grade]) <= SLIGHT:
                return max(period - course.periods, 0)
        return period

    def _gain_of_a_move(self, rate: float, direct_gain: float) -> float:
        """What one more move buys the unmet row. Its rate includes what it does for later periods, so that is capped."""
        most = abs(direct_gain) if abs(direct_gain) > SLIGHT else 1
        return min(rate, most, self.shortfall)

    def _bound_name(self, cell: Cell, wants_more: bool) -> str | None:
        """The name of what fixes a move where the goal wants more of it, or fewer. None if there is nothing to ease."""
        kind, period, grade = cell
        organisation = self.organisation
        settled = organisation.settled
        bounds = organisation.bounds
        limits = organisation.limits
        name = organisation.parameters.names[grade]
        if settled.pinned[cell]:
            return f"pinned {MOVES[kind]}: {name}"
        if not wants_more:
            return "signed starters" if bounds.least[cell] > 0 else None
        if kind == DISMISSALS:
            return self._dismissal_bound_name(cell)
        if self.moves[cell] < bounds.most[cell] - MISSED:
            return None
        if kind == HIRES and limits.frozen[period, grade]:
            return "hiring freeze"
        if kind == HIRES and settled.too_soon[period, grade]:
            return f"time to hire: {name}"
        if settled.pinned[DISMISSALS, period, grade] and limits.by_grade[cell] > bounds.most[cell]:
            return f"pinned dismissals: {name}"
        if kind == PROMOTIONS and organisation.families.is_lowest[grade]:
            return None
        # A grade that is closed for good is how the organisation works, unless the goal is its own or all are closed.
        is_closed = not limits.by_grade[kind, :, grade].any()
        is_the_only_way = grade == self.grade or not limits.by_grade[kind][:, self.is_concerned].any()
        if is_closed and not is_the_only_way:
            return None
        return f"{LIMITS[kind]}: {name}"

    def _dismissal_bound_name(self, cell: Cell) -> str | None:
        """The name of what stops more dismissals. They are no remedy while the plan still chooses to hire for the same goal."""
        _, period, grade = cell
        most = self.organisation.bounds.most
        hired = self.moves[HIRES, period] - self.organisation.settled.starters[period]
        hired_for_the_goal = hired[self.is_concerned].sum() if self.grade is None else hired[grade]
        if hired_for_the_goal >= 1:
            return None
        if self.moves[cell] < most[cell] - MISSED:
            return dismissals.ROWS
        name = self.organisation.parameters.names[grade]
        return f"dismissals: {name}" if most[DISMISSALS, period].any() else "no dismissals"

    def _binding_rows(self, prices: Prices, period: int) -> Iterator[_Candidate]:
        """The obstacles among the programme's other rows."""
        for rows, row_prices in prices.of_rows:
            if not row_prices.any() or not self._may_be_concerned(rows):
                continue
            rates = self._rates(rows, row_prices, period)
            if rates.sum() <= SLIGHT or rows.name in (self.rows.name, *NOT_LIMITS):
                continue
            if rows.name == "eligibility" and self.is_ceiling:
                continue  # more people to promote would lower no total, whatever price an empty grade's row shows
            is_in_same_goal = any(rows is goal_rows for goal_rows in self.outcome.rows)
            target = self._target_of(rows)
            if target:
                if self._opposes(target):
                    rate = min(rates.sum(), self._best_rate(rows, period))
                    weight, obstacle = self._target_candidate(target, rate, period)
                    if is_in_same_goal:
                        obstacle = replace(obstacle, gain=None, margin_people=None)
                    yield _Candidate(weight, obstacle)
            elif rows.name == dismissals.ROWS and self.wants_more_people:
                yield from self._ceiling_behind_dismissals(period)
            elif not is_in_same_goal:
                yield self._rule_candidate(rows, rates, period)

    def _rates(self, rows: Rows, row_prices: Floats, period: int) -> Floats:
        """The rate of each of these rows, or 0 for those of other periods or of grades that do not matter."""
        rates = np.where(rows.periods == period, np.abs(row_prices), 0) / self.own_price
        if rows.grades is None:
            return rates
        if self.grade is not None and rows.name != "eligibility":
            return rates * (rows.grades == self.grade)
        return rates * self.is_concerned[rows.grades]

    def _target_of(self, rows: Rows) -> Target | None:
        """The target that these rows keep to, on average or with its margin."""
        return self.targets.get(rows.name.removeprefix("margin: "))

    def _may_be_concerned(self, rows: Rows) -> bool:
        """Whether these rows can bear on the unmet row. Another family's joint limit or department's ceiling cannot."""
        if rows.limit:
            return bool(rows.limit.counted[self.is_concerned].any())
        target = self._target_of(rows)
        return target is None or target.kind != "ceiling" or bool(target.weights[:, self.is_concerned].any())

    def _best_rate(self, rows: Rows, period: int) -> float:
        """A cap on a target's rate: no easing buys more than the best hire does, though a wedged plan can show any price."""
        slopes = rows.excess.slopes[rows.periods == period].toarray().reshape(self.moves.shape)
        cost_of_a_hire = np.abs(slopes[HIRES, period])
        gain_of_a_hire = np.abs(self.direct_gains[HIRES, self.period])
        rates = gain_of_a_hire / cost_of_a_hire.clip(min=SLIGHT)
        return float(rates[cost_of_a_hire > SLIGHT].max(initial=1))

    def _opposes(self, target: Target) -> bool:
        """Whether a target is in the way. A plan that is wedged between a ceiling and a floor prices both, but only one is."""
        if target.name == self.rows.name.removeprefix("margin: "):
            return False
        if self.grade is not None or target.kind == "span" or "span: " in self.rows.name:
            return True
        return (target.kind == "ceiling") == self.wants_more_people

    def _ceiling_behind_dismissals(self, period: int) -> Iterator[_Candidate]:
        """The tightest ceiling, if there is one. Dismissals are held to what it needs, so its rate is 1."""
        ceilings = [
            target
            for target in self.targets.values()
            if target.kind == "ceiling" and target.in_force[period] and target.weights[:, self.is_concerned].any()
        ]
        if ceilings:
            tightest = max(ceilings, key=lambda ceiling: self.path.excess(ceiling)[period] / ceiling.scale[period])
            yield self._target_candidate(tightest, 1, period)

    def _target_candidate(self, target: Target, rate: float, period: int) -> _Candidate:
        """A target as an obstacle, with what easing it by a step, or giving up its margin, would buy."""
        if self.grade is not None:  # a grade's share goes with a total only by way of every other goal
            return _Candidate(rate, Obstacle(target.name))
        if self.rows.families is not None:
            # The families change in step, so each gets its share of the typical people bought.
            counted = self.path.people[period] * target.weights.any(axis=0)
            rate = min(rate, 1) * float(ratio(counted[self.is_concerned].sum(), counted.sum()))
        step = STEP * target.scale[period]
        excess = self.path.excess(target)[period]
        people_per_unit = rate / self.organisation.units_per_person(target)
        useful_step = max(step - max(excess, 0), 0)  # a target that is missed must first be reached
        gain = min(people_per_unit * useful_step, self.shortfall)
        margin_people = -excess * people_per_unit
        if self.organisation.preferences.confidence == 0.5 or margin_people < 1:
            obstacle = Obstacle(target.name, step, gain)
        else:
            obstacle = Obstacle(target.name, step, gain, -excess, min(margin_people, self.shortfall))
        return _Candidate(people_per_unit * step, obstacle)

    def _rule_candidate(self, rows: Rows, rates: Floats, period: int) -> _Candidate:
        """Rows that are not a target's as an obstacle: a joint limit, the shape, or a rule for one grade."""
        if rows.limit:
            kind = rows.limit.kind
            direct_gain = (self.direct_gains[kind, period] / self.organisation.gross_per_net[kind]).max()
            gain = self._gain_of_a_move(rates.sum(), direct_gain)
            return _Candidate(gain * max(STEP * self.moves[kind, period].sum(), 1), Obstacle(rows.name, 1, gain))
        if rows.grades is None:
            return _Candidate(0, Obstacle(rows.name))
        if rows.name == "shape":
            gain = min(float(STEP * rates @ self.path.people[period, rows.grades]), self.shortfall)
            return _Candidate(gain, Obstacle(rows.name, STEP, gain))
        if rows.name == "pace" and self.grade is None and (rates > SLIGHT).sum() > 1:
            return _Candidate(rates.sum(), Obstacle("pace: all"))  # no one grade is to blame
        name = self.organisation.parameters.names[rows.grades[rates.argmax()]]
        if rows.name == "passes":  # nothing can ease these
            return _Candidate(0, Obstacle(f"passes: {name}"))
        gain = self._gain_of_a_move(rates.max(), 0)
        return _Candidate(gain, Obstacle(f"{rows.name}: {name}", 1, gain))
