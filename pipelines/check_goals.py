"""For `cadre check`: the steady plan's goals said back in words, in their order and with their figures."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from data import words
from data.ceilings import RANKED_CEILINGS
from data.periods import DEFAULT_HORIZON, add_periods
from data.settings import BASE, Settings
from data.settings.goals import MOVE_LIMITS, TOTAL, goal_order, goals_by_period
from data.settings.scenarios import Scenario, is_frozen
from pipelines.check_today import level_today, rows_of_department

MAX_NAMES = 6  # any more are counted, and not named
# The noun for each limit's move, and the preposition that goes before the grade.
LIMIT_WORDS = {
    "outside_hires": ("outside hires", "into"),
    "promotions": ("promotions", "into"),
    "dismissals": ("dismissals", "from"),
}

Formatter = Callable[[float], str]


def goals_in_words(
    settings: Settings, today: pd.DataFrame, departments: pd.DataFrame, posts: pd.DataFrame
) -> dict[str, list[str]]:
    """A sentence for each goal, by scenario.

    `today` has each grade's people, FTE and payroll on the last date, and `departments` has the same for each department.

    A scenario lists only the goals that differ from the base's, unless it puts those that they share in another order.
    """
    goals_by_scenario: dict[str, list[str]] = {}
    for name, scenario in {BASE: Scenario(), **settings.scenarios}.items():
        scenario_settings = settings.for_scenario(name)
        if scenario_settings.plans.grades.objective != "steady":
            continue
        goals = _GoalWriter(scenario_settings, scenario, today, departments, posts).in_order()
        base_goals = goals_by_scenario.get(BASE, [])
        shared_in_scenario_order = [goal for goal in goals if goal in base_goals]
        shared_in_base_order = [goal for goal in base_goals if goal in goals]
        if shared_in_scenario_order == shared_in_base_order:
            goals = [goal for goal in goals if goal not in base_goals]
        goals_by_scenario[name] = goals
    return {name: goals for name, goals in goals_by_scenario.items() if goals}


class _GoalWriter:
    """Writes one scenario's goals. Each method named for a goal yields its sentences, or none if it does not apply."""

    def __init__(
        self,
        settings: Settings,
        scenario: Scenario,
        today: pd.DataFrame,
        departments: pd.DataFrame,
        posts: pd.DataFrame,
    ) -> None:
        self.settings = settings
        self.period = settings.period
        self.plan = settings.plans.grades
        self.scenario = scenario
        self.today = today
        self.departments = departments
        self.posts = posts[posts.file == self.plan.establishment.file] if len(posts) else posts
        horizon = self.plan.horizon or DEFAULT_HORIZON[settings.period]
        periods_ahead = range(1, horizon + 1)
        self.period_ends = [add_periods(today.date.max().date(), count, settings.period) for count in periods_ahead]
        self.years_ahead = np.array(periods_ahead) / settings.periods_a_year
        self.extra_growth = self.plan.extra_growth(scenario.growth)

    def in_order(self) -> list[str]:
        """The rules that always hold, and then the goals by priority."""
        writers: dict[str, Callable[[], Iterator[str]]] = {
            "dismissals": self._dismissals,
            "span": self._spans,
            "shape": self._shape,
            "margins": self._margins,
            "even_intake": self._even_intake,
            "establishment": self._establishment,
        }
        sentences = [*self._limits(), *self._freezes(), *self._courses(), *self._pins()]
        for goal in goal_order(self.plan.priorities, tuple(self.plan.measures)):
            if goal in writers:
                sentences += writers[goal]()
            elif goal == "output" or goal in self.plan.measures:
                sentences += self._floor(goal)
            if goal in RANKED_CEILINGS:
                sentences += self._ceilings(goal)
        return sentences

    def _limits(self) -> Iterator[str]:
        for key in MOVE_LIMITS:
            limit = getattr(self.plan, key)
            if limit is None or limit == {} or (key == "dismissals" and not limit):
                continue
            moves, preposition = LIMIT_WORDS[key]
            by_grade = limit if isinstance(limit, dict) else {"each grade": limit}
            clauses = []
            for grade, counts in by_grade.items():
                scope = "in all" if grade == TOTAL else f"{preposition} {grade}"
                clauses.append(f"{_counts_by_period(counts)} {scope}")
            closed_grades = self.settings.grades_closed_by(key)
            if closed_grades:
                names = "any other grade" if self.settings.families else words.joined(closed_grades)
                clauses.append(f"none {preposition} {names}")
            yield f"Keep {moves} in a {self.period} to: {'; '.join(clauses)}."

    def _freezes(self) -> Iterator[str]:
        freeze = self.scenario.hiring_freeze
        by_grade = freeze if isinstance(freeze, dict) else {"any grade": freeze}
        for grade, when in by_grade.items():
            frozen_periods = [period for period in range(len(self.period_ends)) if is_frozen(when, period)]
            if frozen_periods:
                months = words.spans(self.period_ends, frozen_periods)
                yield f"Hire nobody into {grade} in any {self.period} that ends in {months}."

    def _courses(self) -> Iterator[str]:
        for grade, course in self.plan.courses.items():
            length = words.people(course.periods, self.period, f"{self.period}s")
            share = words.percent(course.pass_rate)
            yield f"Move {share} of those who start as {grade} on to {course.into} after {length}."

    def _pins(self) -> Iterator[str]:
        fixed = self.plan.fixed
        if isinstance(fixed, str):
            yield f"Carry out the figures in {fixed}."
            return
        for move, by_grade in fixed:
            for grade, counts in by_grade.items():
                yield f"Pin the {move} of {grade} in a {self.period} at {_counts_by_period(counts)}."

    def _ceilings(self, name: str) -> Iterator[str]:
        """The ceilings of one kind: the whole organisation's, and then the departments'."""
        if name in self.plan.stated_ceilings and (name != "budget" or self.today.payroll.notna().any()):
            yield self._whole_ceiling(name)
        if name == "budget":
            for year, budget in self.plan.money.budgets.items():
                ceiling = words.money(self.scenario.budget * budget, self.settings.currency)
                yield f"On average, keep the staff costs of the fiscal year {year} at or under {ceiling}."
        for department, goals in self.plan.departments.items():
            if name in goals.stated:
                yield self._department_ceiling(name, department)

    def _whole_ceiling(self, name: str) -> str:
        stated = getattr(self.plan.targets, name)
        growth = 0 if stated else getattr(self.plan.growth, name)
        figures = self._ceiling_figures(name, stated, growth, level_today(name, self.today, self.settings))
        text = f"On average, keep {self._subject(name)} at or under {figures}. {self._today_sentence(name, self.today)}"
        return self._with_meaning(name, text)

    def _department_ceiling(self, name: str, department: str) -> str:
        goals = self.plan.departments[department]
        # Growth is left as a share, because the plan grows its own estimate of the department's level and not the recorded one.
        figures = self._ceiling_figures(name, getattr(goals.targets, name), getattr(goals.growth, name) or 0, None)
        text = f"On average, keep {self._subject(name)} in {department} at or under {figures}."
        grades = rows_of_department(self.departments, department, self.settings)
        if len(grades):
            text += f" {self._today_sentence(name, grades)}"
        is_explained_above = name in self.plan.stated_ceilings
        return text if is_explained_above else self._with_meaning(name, text)

    def _subject(self, name: str) -> str:
        """The words for what a ceiling limits."""
        return f"base pay for a {self.period}" if name == "budget" else words.target_name(name)

    def _with_meaning(self, name: str, text: str) -> str:
        """A ceiling's sentences, followed for `budget` by what it counts."""
        if name != "budget":
            return text
        return f"{text} This is the pay of those in post at each {self.period}'s end, not the money spent in the {self.period}."

    def _ceiling_figures(self, name: str, stated: tuple[float, ...], growth: float, today: float | None) -> str:
        """A ceiling over the horizon. With neither stated figures nor `today`, it is given as a share of today's level."""
        ceilings = goals_by_period(stated, 1 if today is None else today, growth, self.extra_growth, self.years_ahead)
        if name == "budget":
            ceilings = ceilings * self.scenario.budget
        if not stated and today is None:
            return self._first_and_last(ceilings, _share_of_today)
        return self._first_and_last(ceilings, lambda value: self._in_unit(name, value))

    def _today_sentence(self, name: str, grades: pd.DataFrame) -> str:
        """Today's level of what a ceiling limits, among the people in `grades`."""
        today = level_today(name, grades, self.settings)
        if today is None:
            return f"Today's is withheld, as it rests on fewer than {self.settings.min_group_size} people's pay."
        text = f"It is {self._in_unit(name, today)} today"
        unknown = grades.people.sum() - grades.pay_known.sum()
        if name == "budget" and unknown:
            text += f", without the {words.people(unknown)} whose pay is not known"
        return f"{text}."

    def _in_unit(self, name: str, value: float) -> str:
        """A figure of a ceiling, precise enough to copy into the settings."""
        if name == "budget":
            return words.exact_money(value, self.settings.currency)
        if name == "headcount":
            return words.count(value)
        return f"{value:,.1f}".removesuffix(".0")

    def _dismissals(self) -> Iterator[str]:
        if not self.plan.dismissals:
            return
        text = "Dismiss as few as the goals above allow, and take nobody in while dismissing."
        if self.plan.dismissal_confidence > 0.5:
            confidence = words.confidence(self.plan.dismissal_confidence)
            text += f" Dismiss enough for a {confidence} chance of keeping each ceiling."
        yield text

    def _spans(self) -> Iterator[str]:
        people = self.today.set_index("grade").people
        for manager, supervised in self.plan.supervises.items():
            span = self.plan.span[manager]
            text = f"On average, have at most {span:g} in {words.joined(supervised)} for each {manager}."
            if people[manager]:
                text += f" There are {people[list(supervised)].sum() / people[manager]:.1f} today."
            yield text

    def _shape(self) -> Iterator[str]:
        if len(self.settings.grade_names) == 1:
            return
        if self.plan.mix:
            mix = words.joined([f"{words.percent(share)} for {grade}" for grade, share in self.plan.mix.items()])
            share = f"its share, which moves over two years to {mix}"
        elif self.plan.establishment.by_grade:
            share = "its share of the posts"
        else:
            share = "its share today"
        tolerance = words.percent(self.plan.shape_tolerance)
        yield f"Keep each grade within {tolerance} of {share}, and promotions within half of their usual pace."
        if self.settings.families:
            yield "Promote within a family only, and change all families' sizes by the same share where a target changes any."

    def _floor(self, name: str) -> Iterator[str]:
        """The floor on output, or on a measure that the settings define."""
        if name not in self.plan.stated_targets:
            return
        measure = self.plan.measures.get(name)
        stated = measure.target if measure else self.plan.targets.output
        growth = measure.growth if measure else self.plan.growth.output
        floors = goals_by_period(stated, 1, growth, self.extra_growth, self.years_ahead)
        figures = self._first_and_last(floors, words.amount if stated else _share_of_today)
        yield f"On average, keep {name} for a {self.period} at or over {figures}."

    def _margins(self) -> Iterator[str]:
        has_targets = self.plan.stated_targets or self.plan.span or self.plan.money.budgets or self.plan.departments
        if self.plan.confidence > 0.5 and has_targets:
            confidence = words.confidence(self.plan.confidence)
            yield f"Leave room for a {confidence} chance of keeping each target, with the plan redone each {self.period}."

    def _even_intake(self) -> Iterator[str]:
        if self.plan.even_intake is not None:
            tolerance = words.percent(self.plan.even_intake)
            yield f"Keep each {self.period}'s hires within {tolerance} of the mean that fills the posts."

    def _establishment(self) -> Iterator[str]:
        establishment = self.plan.establishment
        for family, ratio in establishment.ratios.items():
            served = words.joined(ratio.of) if ratio.of else "the rest"
            yield f"Give {family} one post for {ratio.one_for:,.10g} in {served}."
        if self.settings.may_follow_demand and self.settings.plans.hiring and self.settings.demand:
            yield "Staff the frontline as the hiring plan finds that demand needs."
            return
        today = self.today.fte.sum() if establishment.unit == "fte" else self.today.people.sum()
        unit = "FTE" if establishment.unit == "fte" else "people"
        growth_factors = max(1 + (establishment.growth or 0) + self.extra_growth, 0.01) ** self.years_ahead

        def posts_in_words(stated: Sequence[float]) -> str:
            before_growth = goals_by_period(tuple(stated), today, 0, 0, self.years_ahead)
            return self._first_and_last(before_growth * growth_factors)

        if establishment.total or not establishment.by_grade:
            total = posts_in_words(establishment.total)
            yield f"Fill the posts in all, in {unit}: {total}. There are {words.count(today)} today."
        for grade, stated in establishment.grades.items():
            yield f"Fill the posts for {grade}, in {unit}: {posts_in_words(stated)}."
        if len(self.posts):
            yield self._posts_file_sentence(unit)

    def _posts_file_sentence(self, unit: str) -> str:
        """What the establishment's file covers, and its final total. A row with no department is for the whole."""
        posts = self.posts
        scopes = []
        for is_whole, rows in posts.groupby(posts.department.isna()):
            grades = _names_or_count(rows.grade.unique().tolist(), "grades")
            if is_whole:
                scopes.append(f"{grades} in the whole organisation")
            else:
                scopes.append(f"{grades} in {_names_or_count(rows.department.unique().tolist(), 'departments')}")
        coverage = ", and for ".join(scopes)

        first_month = words.month(posts.date.min())
        last_month = words.month(posts.date.max())
        months = first_month if first_month == last_month else f"{first_month} to {last_month}"

        # A grade's departments count towards the total only if the grade has no row for the whole organisation.
        latest = posts.sort_values("date").drop_duplicates(["grade", "department"], keep="last")
        is_for_whole = latest.department.isna()
        counted = latest[is_for_whole | ~latest.grade.isin(latest.grade[is_for_whole])]
        total = words.count(counted.posts.sum())
        file = self.plan.establishment.file
        return f"Fill the posts in {file} for {coverage}, dated {months}. They end at {total} {unit}."

    def _first_and_last(self, values: np.ndarray, formatter: Formatter = words.count) -> str:
        """A goal's figure, or its first and last figures with their dates if it changes over the horizon."""
        texts = [formatter(value) for value in values]
        if len(set(texts)) == 1:
            return texts[0]
        first_month = words.month(self.period_ends[0])
        last_month = words.month(self.period_ends[-1])
        return f"{texts[0]} in {first_month}, going to {texts[-1]} by {last_month}"


def _counts_by_period(counts: Any) -> str:
    """One count, or a list with one for each period, such as "5, then any number, then 3"."""
    return ", then ".join("any number" if count is None else words.count(count) for count in np.atleast_1d(counts))


def _share_of_today(share: float) -> str:
    return f"{share:.0%} of today's"


def _names_or_count(names: list[str], plural: str) -> str:
    return words.joined(names) if len(names) <= MAX_NAMES else f"{len(names)} {plural}"
