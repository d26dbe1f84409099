"""`work.levels`: a plan's course in the terms that it is costed in."""

from dataclasses import fields

import numpy as np
import pandas as pd

from models.finance.costs import Levels

FIGURES = [field.name for field in fields(Levels)]


def levels_table(levels: Levels, option: str, segment: str) -> pd.DataFrame:
    """One segment's rows. Period 0 is today, and has no moves."""
    knots, grades = levels.people.shape
    period, grade = np.divmod(np.arange(knots * grades), grades)
    figures = {name: np.pad(values.ravel(), (period.size - values.size, 0)) for name, values in vars(levels).items()}
    return pd.DataFrame({"option": option, "segment": segment, "period": period, "grade": grade} | figures)


def levels_from(rows: pd.DataFrame) -> Levels:
    """One segment's, for one option."""
    figures = rows[FIGURES].to_numpy(float).T.reshape(len(FIGURES), -1, rows.grade.max() + 1)
    people, payroll, *moves = figures
    return Levels(people, payroll, *(each[1:] for each in moves))
