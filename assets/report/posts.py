"""The base plan's establishment, as rows for a planner to edit."""

import pandas as pd

from assets.report.source import Source
from data.settings import ALL, BASE


def posts_to_edit(source: Source) -> pd.DataFrame:
    """The plan's rows on the dates when their posts change, by department if departments are planned.

    A grade that has people today is listed on the first date even if it has no posts.
    """
    plan = source.rows("plans.grades", scenario=BASE)
    if (plan.segment != ALL).any():
        plan = plan[plan.segment != ALL]
    plan = plan.assign(posts=_rounded_posts(plan, source.settings.plans.grades.establishment.unit))
    previous_posts = plan.groupby(["segment", "grade"]).posts.shift().fillna(0)
    has_changed = plan.posts != previous_posts
    has_people = pd.MultiIndex.from_frame(plan[["segment", "grade"]]).isin(_staffed_today(source))
    return plan[has_changed | (has_people & (plan.date == plan.date.min()))]


def _rounded_posts(plan: pd.DataFrame, unit: str) -> pd.Series:
    """Each row's posts, in whole people or in tenths of an FTE."""
    posts = plan.posts
    steps_per_post = 1
    if unit == "fte":
        posts = posts * (plan.fte / plan.people).fillna(1)
        steps_per_post = 10
    # Rounding a running total keeps each grade's departments adding up to the grade's posts.
    date_and_grade = [plan.date, plan.grade]
    running_total = (steps_per_post * posts).groupby(date_and_grade).cumsum().round()
    return running_total.groupby(date_and_grade).diff().fillna(running_total) / steps_per_post


def _staffed_today(source: Source) -> pd.MultiIndex:
    """The segments and grades that have anyone today."""
    headcount = source.tables["hr.headcount"]
    staffed = headcount[(headcount.date == headcount.date.max()) & (headcount.people > 0)]
    return pd.MultiIndex.from_frame(staffed[["segment", "grade"]])
