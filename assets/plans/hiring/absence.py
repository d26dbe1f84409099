"""The share of the frontline's paid time that is left for its work."""

import numpy as np
import pandas as pd

from assets.plans.attrition import frontline_grades
from assets.plans.case import Case
from data.periods import MONTHS
from data.settings.hiring import Staffing
from models.base import Floats
from models.estimation.people_known import NOBODY


def availability(case: Case, plan: Staffing, periods: int) -> Floats:
    """[period] (1 - shrinkage) * (1 - the share of people on long leave).

    Output in the records was given in spite of the usual absence, so where the plan rests on it, only the difference from the
    base settings' mean shrinkage counts.
    """
    if not plan.counts_absence:
        return np.ones(periods)
    present = 1 - shrinkage_by_period(case, plan, periods)
    base = (case.base_settings or case.settings).plans.hiring
    if plan.rests_on_recorded_output and base and (usual := base.of_family(case.family).stated_shrinkage):
        present /= 1 - case.assumed.note(
            "shrinkage that recorded output already allows for", float(np.mean(usual)), "setting"
        )
    return present * (1 - long_leave(case, plan))


def long_leave(case: Case, plan: Staffing) -> float:
    """The share of people who are away. Recorded output already allows for those whose work was recorded meanwhile."""
    recorded = _recorded_long_leave(case, "unmeasured" if plan.rests_on_recorded_output else "on_leave")
    return case.assumed.choose("people on long leave, share", plan.long_leave, recorded, "estimated", NOBODY)


def shrinkage_by_period(case: Case, plan: Staffing, periods: int) -> Floats:
    """[period] the mean over each one's months."""
    stated = case.assumed.choose("shrinkage, share of paid hours", plan.stated_shrinkage or None, (0.0,))
    by_month = np.resize(stated, 12)
    # A period that ends early in a month holds little of it.
    last_months = (pd.to_datetime(case.period_ends(periods)) - pd.Timedelta(days=14)).month.to_numpy() - 1
    months = last_months[:, None] - np.arange(MONTHS[case.settings.period])
    return by_month[months % 12].mean(axis=1)


def _recorded_long_leave(case: Case, column: str) -> float:
    rows = case.whole["work.leave"]
    rows = rows[rows.grade.isin([case.settings.grade_names.index(name) for name in frontline_grades(case)])]
    return min(float(rows[column].sum() / max(rows.records.sum(), 1)), 0.9)
