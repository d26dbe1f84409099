"""Writing and reading `work.levels`, which holds a plan's people, payroll and moves in the form that is costed."""

from dataclasses import fields

import numpy as np
import pandas as pd

from models.finance.costs import PlanLevels

FIGURES = [field.name for field in fields(PlanLevels)]


def levels_table(levels: PlanLevels, option: str, segment: str) -> pd.DataFrame:
    """The rows for one segment and option, by period and then by grade. Period 0 is today."""
    knot_count, grade_count = levels.people.shape
    row_count = knot_count * grade_count
    period, grade = np.divmod(np.arange(row_count), grade_count)
    columns = {"option": option, "segment": segment, "period": period, "grade": grade}
    for name in FIGURES:
        values = getattr(levels, name).ravel()
        # The moves start with period 1, so they get zeros for today.
        columns[name] = np.pad(values, (row_count - values.size, 0))
    return pd.DataFrame(columns)


def levels_from(rows: pd.DataFrame) -> PlanLevels:
    """The inverse of `levels_table`, for the rows of one segment and option."""
    grade_count = rows.grade.max() + 1
    figures = rows[FIGURES].to_numpy(float).T.reshape(len(FIGURES), -1, grade_count)  # [figure, period, grade]
    people, payroll, hires, short_stays, dismissals = figures
    return PlanLevels(people, payroll, hires[1:], short_stays[1:], dismissals[1:])
