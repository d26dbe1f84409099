"""Combining estimated productivity with what the settings state. A setting wins over an estimate."""

import numpy as np
import pandas as pd

from data.settings import Settings
from models.arrays import extended
from models.estimation.people_known import NOBODY
from models.estimation.productivity import Productivity
from models.estimation.retention import table_by_grade_and_time


def productivity_table(estimate: Productivity | None, settings: Settings, times: int) -> pd.DataFrame:
    """One segment's rows of `estimates.productivity`, for so many `times` in grade.

    With neither data nor a setting, every person counts as one unit of output.
    """
    names = settings.grade_names
    if estimate is None:
        ones = np.ones((len(names), times))
        table = table_by_grade_and_time(names, {"output": ones, "profile": ones})
        return with_stated_productivity(table.assign(variation=0.0, source="default", output_known=NOBODY), settings)

    # Where output is recorded but never for some grade, that grade's work is not what the column counts.
    output = np.nan_to_num(estimate.factor, nan=0)[:, None] * estimate.profile
    source = np.where(np.isnan(estimate.factor), "default", "estimated")
    table = table_by_grade_and_time(
        names, {"output": output, "profile": np.broadcast_to(estimate.profile, output.shape)}
    )
    table = table.assign(
        variation=estimate.variation,
        source=np.repeat(source, times),
        output_known=np.repeat(estimate.output_known, times),
    )
    return with_stated_productivity(table, settings)


def with_stated_productivity(table: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Rows of `estimates.productivity`, with any factors, profile and variation that the settings state put in their place."""
    plan = settings.plans.grades
    factor_by_grade = (table.output.groupby(table.grade).sum() / table.profile.groupby(table.grade).sum()).fillna(0)
    stated_factor = table.grade.map(plan.productivity).astype(float)
    factor = stated_factor.fillna(table.grade.map(factor_by_grade))
    profile = table.profile
    if plan.productivity_profile:
        profile = extended(plan.productivity_profile, table.time_in_grade.max() + 1)[table.time_in_grade]
    return table.assign(
        output=factor * profile,
        profile=profile,
        variation=table.variation if plan.productivity_variation is None else plan.productivity_variation,
        source=table.source.where(stated_factor.isna(), "setting"),
        output_known=table.output_known.where(stated_factor.isna(), NOBODY),
    )
