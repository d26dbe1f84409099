"""The base plan's establishment, as rows for a planner to edit."""

import pandas as pd

from assets.report.source import Source
from data.settings import ALL, BASE


def posts_to_edit(source: Source) -> pd.DataFrame:
    """By department where those are planned, in whole people or tenths of an FTE, and only on the dates when they change."""
    plan = source.rows("plans.grades", scenario=BASE)
    if (plan.segment != ALL).any():
        plan = plan[plan.segment != ALL]
    posts, steps = plan.posts, 1
    if source.settings.plans.grades.establishment.unit == "fte":
        posts, steps = posts * (plan.fte / plan.people).fillna(1), 10
    # Rounding a running total keeps each grade's departments adding up to its own posts.
    running = (steps * posts).groupby([plan.date, plan.grade]).cumsum().round()
    plan = plan.assign(posts=running.groupby([plan.date, plan.grade]).diff().fillna(running) / steps)
    before = plan.groupby(["segment", "grade"]).posts.shift().fillna(0)
    has_people = pd.MultiIndex.from_frame(plan[["segment", "grade"]]).isin(_staffed(source))
    return plan[(plan.posts != before) | (has_people & (plan.date == plan.date.min()))]


def _staffed(source: Source) -> pd.MultiIndex:
    """The segments and grades that have anyone today."""
    counts = source.tables["hr.headcount"]
    return pd.MultiIndex.from_frame(
        counts[(counts.date == counts.date.max()) & (counts.people > 0)][["segment", "grade"]]
    )
