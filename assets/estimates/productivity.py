"""Combining estimated productivity with what the settings state. A setting wins over an estimate."""

import numpy as np
import pandas as pd

from data.settings import Settings
from models.arrays import extended
from models.estimation.people_known import NOBODY
from models.estimation.productivity import Productivity
from models.estimation.retention import by_grade_and_time


def productivity_table(estimate: Productivity | None, settings: Settings, size: int) -> pd.DataFrame:
    """`estimates.productivity`. With neither data nor a setting, every person counts as one unit of output."""
    factor = estimate.factor if estimate else np.full(len(settings.grade_names), np.nan)
    profile = estimate.profile if estimate else np.ones(size)
    # Where output is recorded but never for some grade, that grade's work is not what the column counts.
    output = np.nan_to_num(factor, nan=0 if estimate else 1)[:, None] * profile
    frame = by_grade_and_time(
        settings.grade_names, {"output": output, "profile": np.broadcast_to(profile, output.shape)}
    )
    source = np.repeat(np.where(np.isnan(factor), "default", "estimated"), size)
    known, variation = (np.repeat(estimate.output_known, size), estimate.variation) if estimate else (NOBODY, 0.0)
    return with_settings(frame.assign(variation=variation, source=source, output_known=known), settings)


def with_settings(frame: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    plan = settings.plans.grades
    factor = (frame.output.groupby(frame.grade).sum() / frame.profile.groupby(frame.grade).sum()).fillna(0)
    stated = frame.grade.map(plan.productivity).astype(float)
    profile = frame.profile
    if plan.productivity_profile:
        profile = extended(plan.productivity_profile, frame.time_in_grade.max() + 1)[frame.time_in_grade]
    return frame.assign(
        output=stated.fillna(frame.grade.map(factor)) * profile,
        profile=profile,
        variation=frame.variation if plan.productivity_variation is None else plan.productivity_variation,
        source=frame.source.where(stated.isna(), "setting"),
        output_known=frame.output_known.where(stated.isna(), NOBODY),
    )
