"""The posts in an establishment's file, for the whole organisation and by department."""

import numpy as np
import pandas as pd

from assets.plans.case import Case
from assets.plans.grades.department_goals import department_named
from assets.plans.grades.parameters import departments
from assets.plans.grades.usual import full_time_shares
from assets.plans.outset import people_today
from data import words
from data.errors import InputError
from data.periods import NEAR_DAYS
from models.base import Floats


def has_department_posts(case: Case) -> bool:
    return bool(case.settings.plans.grades.establishment.file and _rows(case).department.notna().any())


def counted_as_posts(case: Case) -> Floats:
    """What one person of each grade comes to in the establishment's unit."""
    is_fte = case.settings.plans.grades.establishment.unit == "fte"
    return full_time_shares(case) if is_fte else np.ones(len(case.settings.grade_names))


def posts_of_departments(case: Case, periods: int) -> Floats:
    """The departments' posts in people, as [department, period, grade], with NaN where none is stated."""
    names = departments(case)
    posts = np.full((len(names), periods, len(case.settings.grade_names)), np.nan)
    for name, rows in _rows(case).groupby("department"):
        place = rows.place.iloc[0].rpartition(", column")[0]
        department = department_named(case, str(name), place)
        stated = _posts_in_force(case, rows, periods) / counted_as_posts(case.within(department))
        index = names.index(department)
        # Several names may have been merged into one department, so their posts are added up.
        posts[index] = np.where(np.isnan(stated), posts[index], np.nan_to_num(posts[index]) + stated)
    return posts


def posts_of_the_whole(case: Case, periods: int) -> Floats:
    """The whole organisation's posts in the establishment's unit, as [period, grade], with NaN where none is stated.

    Where only departments have rows it is their sum, with today's people for a department that has none.
    """
    rows = _rows(case)
    whole = _posts_in_force(case, rows[rows.department.isna()], periods)
    if not has_department_posts(case):
        return whole
    parts = [case.within(name) for name in departments(case)]
    stated = posts_of_departments(case, periods)
    people = np.array([people_today(part) for part in parts])[:, None]
    counted = np.array([counted_as_posts(part) for part in parts])[:, None]
    people_without_rows = (np.isnan(stated) * people).sum(axis=0)
    in_rows = np.nansum(stated * counted, axis=0)
    has_rows = ~np.isnan(stated).all(axis=0)
    is_too_low = whole < in_rows - 0.5
    is_too_high = (whole > in_rows + 0.5) & (people_without_rows == 0)
    disagreements = np.argwhere(has_rows & (is_too_low | is_too_high))
    if len(disagreements):
        period, grade = disagreements[0]
        raise InputError(
            f"{rows.file.iloc[0]}: for {case.settings.grade_names[grade]} in "
            f"{words.month(case.period_ends(periods)[period])}, the departments come to {in_rows[period, grade]:,.10g} "
            f"posts and the row for all of them says {whole[period, grade]:,.10g}. Make them agree, or leave one out."
        )
    together = (np.nansum(stated, axis=0) + people_without_rows) * counted_as_posts(case)
    return np.where(np.isnan(whole) & has_rows, together, whole)


def _rows(case: Case) -> pd.DataFrame:
    file = case.settings.plans.grades.establishment.file
    all_rows = case.whole["work.posts"]
    rows = all_rows[all_rows.file == file]
    if rows.empty:
        raise InputError(
            f"{file}: holds no posts. Fill in its column of posts, or remove plans.grades.establishment.file from cadre.yaml."
        )
    return rows


def _posts_in_force(case: Case, rows: pd.DataFrame, periods: int) -> Floats:
    """The posts of the latest row that is dated by each period's end, as [period, grade], with NaN before the first."""
    names = case.settings.grade_names
    posts = np.full((periods, len(names)), np.nan)
    ends = pd.DatetimeIndex(case.period_ends(periods)) + pd.Timedelta(days=NEAR_DAYS)
    for row in rows.sort_values("date").itertuples():
        posts[ends >= row.date, names.index(row.grade)] = row.posts
    return posts
