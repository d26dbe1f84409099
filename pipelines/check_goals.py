"""For `cadre check`: the steady plan's goals said back in words, in their order and with their figures."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from data import words
from data.periods import DEFAULT_HORIZON, add_periods
from data.settings import BASE, Settings
from data.settings.goals import LIMITS, TOTAL, goal_order, goals_by_period
from data.settings.scenarios import Scenario, is_frozen

MOST_NAMED = 6
MOVES = {
    "outside_hires": ("outside hires", "into"),
    "promotions": ("promotions", "into"),
    "dismissals": ("dismissals", "from"),
}


def goals_in_words(settings: Settings, today: pd.DataFrame, posts: pd.DataFrame) -> dict[str, list[str]]:
    """By scenario, with only what differs from the base. `today` has each grade's people, FTE and payroll on the last date."""
    found: dict[str, list[str]] = {}
    for name, scenario in {BASE: Scenario(), **settings.scenarios}.items():
        if settings.under(name).plans.grades.objective == "steady":
            said = _Goals(settings.under(name), scenario, today, posts).in_order()
            base = found.get(BASE, [])
            if [each for each in said if each in base] == [each for each in base if each in said]:
                said = [each for each in said if each not in base]
            found[name] = said
    return {name: said for name, said in found.items() if said}


class _Goals:
    def __init__(self, settings: Settings, scenario: Scenario, today: pd.DataFrame, posts: pd.DataFrame) -> None:
        self.settings, self.plan, self.scenario, self.today = settings, settings.plans.grades, scenario, today
        self.posts = posts[posts.file == self.plan.establishment.file] if len(posts) else posts
        ahead = range(1, (self.plan.horizon or DEFAULT_HORIZON[settings.period]) + 1)
        self.dates = [add_periods(today.date.max().date(), count, settings.period) for count in ahead]
        self.years = np.array(ahead) / settings.periods_a_year
        self.extra_growth = self.plan.extra_growth(scenario.growth)

    def in_order(self) -> list[str]:
        goals: dict[str, Callable[[], Iterator[str]]] = {
            "headcount": self._headcount,
            "fte": self._fte,
            "budget": self._budget,
            "dismissals": self._dismissals,
            "span": self._spans,
            "shape": self._shape,
            "margins": self._margins,
            "even_intake": self._even_intake,
            "establishment": self._establishment,
        }
        said = [*self._limits(), *self._freezes(), *self._courses(), *self._pins()]
        for name in goal_order(self.plan.priorities, tuple(self.plan.measures)):
            said += goals[name]() if name in goals else self._floor(name)
            said += self._of_departments(name)
        return said

    def _limits(self) -> Iterator[str]:
        for key in LIMITS:
            limit, (moves, link) = getattr(self.plan, key), MOVES[key]
            if limit is None or limit == {} or (key == "dismissals" and not limit):
                continue
            by_grade = limit if isinstance(limit, dict) else {"each grade": limit}
            parts = [
                f"{_by_period(most)} {'in all' if name == TOTAL else f'{link} {name}'}"
                for name, most in by_grade.items()
            ]
            if closed := self.settings.closed_by(key):
                parts.append(f"none {link} {'any other grade' if self.settings.families else words.joined(closed)}")
            yield f"Keep {moves} in a {self.settings.period} to: {'; '.join(parts)}."

    def _freezes(self) -> Iterator[str]:
        freeze = self.scenario.hiring_freeze
        for grade, when in (freeze if isinstance(freeze, dict) else {"any grade": freeze}).items():
            if frozen := [period for period in range(len(self.dates)) if is_frozen(when, period)]:
                ends = words.spans(self.dates, frozen)
                yield f"Hire nobody into {grade} in any {self.settings.period} that ends in {ends}."

    def _courses(self) -> Iterator[str]:
        for name, course in self.plan.courses.items():
            length = words.people(course.periods, self.settings.period, f"{self.settings.period}s")
            share = words.percent(course.pass_rate)
            yield f"Move {share} of those who start as {name} on to {course.into} after {length}."

    def _pins(self) -> Iterator[str]:
        if isinstance(fixed := self.plan.fixed, str):
            yield f"Carry out the figures in {fixed}."
            return
        for move, by_grade in fixed:
            for name, counts in by_grade.items():
                yield f"Pin the {move} of {name} in a {self.settings.period} at {_by_period(counts)}."

    def _headcount(self) -> Iterator[str]:
        if "headcount" in self.plan.stated_targets:
            today = self.today.people.sum()
            yield self._ceiling("headcount", self._target("headcount", today), today, words.count)

    def _fte(self) -> Iterator[str]:
        if self.plan.limits_fte:
            today = self.today.fte.sum()
            yield self._ceiling("FTE", self._target("fte", today), today, words.count)

    def _budget(self) -> Iterator[str]:
        if "budget" in self.plan.stated_targets and self.today.payroll.notna().any():
            today = self.today.payroll.sum() / self.settings.periods_a_year
            ceilings = self.scenario.budget * self._target("budget", today)
            yield self._ceiling(f"base pay for a {self.settings.period}", ceilings, today, self._money)
        for year, budget in self.plan.money.budgets.items():
            ceiling = self._money(self.scenario.budget * budget)
            yield f"On average, keep the staff costs of the fiscal year {year} at or under {ceiling}."

    def _money(self, amount: float) -> str:
        return words.money(amount, self.settings.currency)

    def _ceiling(self, name: str, ceilings: np.ndarray, today: float, write: Callable[[float], str]) -> str:
        return (
            f"On average, keep {name} at or under {self._first_and_last(ceilings, write)}. It is {write(today)} today."
        )

    def _of_departments(self, measure: str) -> Iterator[str]:
        for department, goals in self.plan.departments.items():
            if measure not in goals.stated:
                continue
            stated, growth = getattr(goals.targets, measure), getattr(goals.growth, measure) or 0
            ceilings = goals_by_period(stated, 1, growth, self.extra_growth, self.years)
            if measure == "budget":
                ceilings = ceilings * self.scenario.budget
            name = {"fte": "FTE", "budget": f"base pay for a {self.settings.period}"}.get(measure, measure)
            write = self._money if measure == "budget" else words.amount
            said = self._first_and_last(ceilings, write if stated else _of_todays)
            yield f"On average, keep {name} in {department} at or under {said}."

    def _dismissals(self) -> Iterator[str]:
        if not self.plan.dismissals:
            return
        said = "Dismiss as few as the goals above allow, and take nobody in while dismissing."
        if self.plan.dismissal_confidence > 0.5:
            said += f" Dismiss enough for a {words.confidence(self.plan.dismissal_confidence)} chance of keeping each ceiling."
        yield said

    def _spans(self) -> Iterator[str]:
        people = self.today.set_index("grade").people
        for manager, below in self.plan.supervises.items():
            said = f"On average, have at most {self.plan.span[manager]:g} in {words.joined(below)} for each {manager}."
            yield said + (
                f" There are {people[list(below)].sum() / people[manager]:.1f} today." if people[manager] else ""
            )

    def _shape(self) -> Iterator[str]:
        if len(self.settings.grade_names) == 1:
            return
        shares = "its share today"
        if self.plan.mix:
            stated = words.joined([f"{words.percent(share)} for {name}" for name, share in self.plan.mix.items()])
            shares = f"its share, which moves over two years to {stated}"
        elif self.plan.establishment.by_grade:
            shares = "its share of the posts"
        tolerance = words.percent(self.plan.shape_tolerance)
        yield f"Keep each grade within {tolerance} of {shares}, and promotions within half of their usual pace."
        if self.settings.families:
            yield "Promote within a family only, and change all families' sizes by the same share where a target changes any."

    def _floor(self, name: str) -> Iterator[str]:
        if name not in self.plan.stated_targets:
            return
        measure = self.plan.measures.get(name)
        stated, growth = (
            (measure.target, measure.growth) if measure else (self.plan.targets.output, self.plan.growth.output)
        )
        floors = goals_by_period(stated, 1, growth, self.extra_growth, self.years)
        said = self._first_and_last(floors, words.amount if stated else _of_todays)
        yield f"On average, keep {name} for a {self.settings.period} at or over {said}."

    def _margins(self) -> Iterator[str]:
        has_targets = self.plan.stated_targets or self.plan.span or self.plan.money.budgets or self.plan.departments
        if self.plan.confidence > 0.5 and has_targets:
            confidence, period = words.confidence(self.plan.confidence), self.settings.period
            yield f"Leave room for a {confidence} chance of keeping each target, with the plan redone each {period}."

    def _even_intake(self) -> Iterator[str]:
        if self.plan.even_intake is not None:
            within = words.percent(self.plan.even_intake)
            yield f"Keep each {self.settings.period}'s hires within {within} of the mean that fills the posts."

    def _establishment(self) -> Iterator[str]:
        given = self.plan.establishment
        for family, rule in given.ratios.items():
            yield f"Give {family} one post for {rule.one_for:,.10g} in {words.joined(rule.of) if rule.of else 'the rest'}."
        if self.settings.may_follow_demand and self.settings.plans.hiring and self.settings.demand:
            yield "Staff the frontline as the hiring plan finds that demand needs."
            return
        today = self.today.fte.sum() if given.unit == "fte" else self.today.people.sum()
        unit = "FTE" if given.unit == "fte" else "people"
        growth = max(1 + (given.growth or 0) + self.extra_growth, 0.01) ** self.years

        def posts(stated: Sequence[float]) -> str:
            return self._first_and_last(goals_by_period(tuple(stated), today, 0, 0, self.years) * growth)

        if given.total or not given.by_grade:
            yield f"Fill the posts in all, in {unit}: {posts(given.total)}. There are {words.count(today)} today."
        for name, stated in given.grades.items():
            yield f"Fill the posts for {name}, in {unit}: {posts(stated)}."
        if len(self.posts):
            yield self._posts_in_the_file(unit)

    def _posts_in_the_file(self, unit: str) -> str:
        said = []
        for is_whole, rows in self.posts.groupby(self.posts.department.isna()):
            where = "the whole organisation" if is_whole else _named(rows.department.unique().tolist(), "departments")
            said.append(f"{_named(rows.grade.unique().tolist(), 'grades')} in {where}")
        whose = ", and for ".join(said)
        span = " to ".join(dict.fromkeys(words.month(day) for day in (self.posts.date.min(), self.posts.date.max())))
        latest = self.posts.sort_values("date").drop_duplicates(["grade", "department"], keep="last")
        whole = latest[latest.department.isna() | ~latest.grade.isin(latest.grade[latest.department.isna()])]
        total = words.count(whole.posts.sum())
        return (
            f"Fill the posts in {self.plan.establishment.file} for {whose}, dated {span}. They end at {total} {unit}."
        )

    def _target(self, name: str, today: float) -> np.ndarray:
        stated, growth = getattr(self.plan.targets, name), getattr(self.plan.growth, name)
        return goals_by_period(stated, today, growth, self.extra_growth, self.years)

    def _first_and_last(self, values: np.ndarray, write: Callable[[float], str] = words.count) -> str:
        first, last = write(values[0]), write(values[-1])
        if len(set(map(write, values))) == 1:
            return first
        return f"{first} in {words.month(self.dates[0])}, going to {last} by {words.month(self.dates[-1])}"


def _by_period(limit: Any) -> str:
    return ", then ".join("any number" if each is None else words.count(each) for each in np.atleast_1d(limit))


def _of_todays(share: float) -> str:
    return f"{share:.0%} of today's"


def _named(names: list[str], plural: str) -> str:
    return words.joined(names) if len(names) <= MOST_NAMED else f"{len(names)} {plural}"
