"""The posts in an establishment's file, for the whole organisation and by department."""

import numpy as np
import pandas as pd

from assets.plans.case import Case
from assets.plans.grades.department_goals import planned_as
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
    """[grade] what one person comes to in the establishment's unit."""
    is_fte = case.settings.plans.grades.establishment.unit == "fte"
    return full_time_shares(case) if is_fte else np.ones(len(case.settings.grade_names))


def posts_of_departments(case: Case, periods: int) -> Floats:
    """[department, period, grade] in people, and NaN where none is stated."""
    names, rows = departments(case), _rows(case)
    posts = np.full((len(names), periods, len(case.settings.grade_names)), np.nan)
    for name, own in rows.groupby("department"):
        department = planned_as(case, str(name), own.place.iloc[0].rpartition(", column")[0])
        stated = _standing(case, own, periods) / counted_as_posts(case.within(department))
        so_far = posts[names.index(department)]  # departments may have been merged
        so_far[:] = np.where(np.isnan(stated), so_far, np.nan_to_num(so_far) + stated)
    return posts


def posts_of_the_whole(case: Case, periods: int) -> Floats:
    """[period, grade] in the establishment's unit, and NaN where none is stated.

    Where only departments have rows it is their sum, with today's people for a department that has none.
    """
    rows = _rows(case)
    whole = _standing(case, rows[rows.department.isna()], periods)
    if not has_department_posts(case):
        return whole
    parts, stated = [case.within(name) for name in departments(case)], posts_of_departments(case, periods)
    others = (np.isnan(stated) * np.array([people_today(part) for part in parts])[:, None]).sum(axis=0)
    in_rows = np.nansum(stated * np.array([counted_as_posts(part) for part in parts])[:, None], axis=0)
    has_rows = ~np.isnan(stated).all(axis=0)
    disagree = has_rows & ((whole < in_rows - 0.5) | ((whole > in_rows + 0.5) & (others == 0)))
    for period, grade in np.argwhere(disagree):
        raise InputError(
            f"{rows.file.iloc[0]}: for {case.settings.grade_names[grade]} in "
            f"{words.month(case.period_ends(periods)[period])}, the departments come to {in_rows[period, grade]:,.10g} "
            f"posts and the row for all of them says {whole[period, grade]:,.10g}. Make them agree, or leave one out."
        )
    together = (np.nansum(stated, axis=0) + others) * counted_as_posts(case)
    return np.where(np.isnan(whole) & has_rows, together, whole)


def _rows(case: Case) -> pd.DataFrame:
    file, rows = case.settings.plans.grades.establishment.file, case.whole["work.posts"]
    if (rows := rows[rows.file == file]).empty:
        raise InputError(
            f"{file}: holds no posts. Fill in its column of posts, or remove plans.grades.establishment.file from cadre.yaml."
        )
    return rows


def _standing(case: Case, rows: pd.DataFrame, periods: int) -> Floats:
    """[period, grade] the posts of the latest row that is dated by each period's end; NaN before the first."""
    names = case.settings.grade_names
    posts = np.full((periods, len(names)), np.nan)
    ends = pd.DatetimeIndex(case.period_ends(periods)) + pd.Timedelta(days=NEAR_DAYS)
    for row in rows.sort_values("date").itertuples():
        posts[ends >= row.date, names.index(row.grade)] = row.posts
    return posts
