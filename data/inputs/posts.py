"""Reading an establishment from a file."""

import pandas as pd
from duckdb import DuckDBPyConnection

from data import limits
from data.errors import InputError
from data.inputs.own_files import PlannerFile
from data.settings import Settings
from data.store.folder import Project

SHEET = "Posts"
POSTS = PlannerFile(
    key="plans.grades.establishment.file",
    get_setting=lambda plan: plan.establishment.file,
    figures={"posts": "Posts"},
    sheet=(SHEET,),
    form_advice="Give it the columns date, grade and posts, with dates such as 2026-03-31.",
)


def load_posts(db: DuckDBPyConnection, project: Project, settings: Settings) -> pd.DataFrame:
    """Return a row for each number of posts in a file that some scenario names."""
    cells = POSTS.cells(db, project, settings)
    for cell in cells.itertuples():
        if not 0 <= cell.value <= limits.PINNED:
            raise InputError(
                f"{cell.place}: {cell.value:g} is not a number of posts. Give 0 or more, or leave it empty."
            )
    return cells.drop(columns="figure", errors="ignore").rename(columns={"value": "posts"})
