"""The share of the frontline's paid time that is left for its work."""

import numpy as np
import pandas as pd

from assets.plans.attrition import frontline_positions
from assets.plans.case import Case
from data.periods import MONTHS
from data.settings.hiring import Staffing
from models.base import Floats
from models.estimation.people_known import NOBODY

MOST_LONG_LEAVE = 0.9  # the cap on the estimated share of people who are on long leave


def availability(case: Case, plan: Staffing, periods: int) -> Floats:
    """The share of paid time that is available for work, as [period].

        availability = (1 - shrinkage) * (1 - share of people on long leave)

    Output in the records was achieved in spite of the usual absence. So where the plan rests on recorded output, the result is
    divided by (1 - the base settings' mean shrinkage), and only the difference from that shrinkage counts.
    """
    if not plan.counts_absence:
        return np.ones(periods)
    present = 1 - shrinkage_by_period(case, plan, periods)
    base_plan = (case.base_settings or case.settings).plans.hiring
    if plan.rests_on_recorded_output and base_plan:
        base_shrinkage = base_plan.of_family(case.family).stated_shrinkage
        if base_shrinkage:
            usual_shrinkage = float(np.mean(base_shrinkage))
            case.assumed.note("shrinkage that recorded output already allows for", usual_shrinkage, "setting")
            present /= 1 - usual_shrinkage
    return present * (1 - long_leave_share(case, plan))


def long_leave_share(case: Case, plan: Staffing) -> float:
    """The share of the frontline that is on long leave, from the settings or else from the last year's records."""
    # Recorded output already allows for the people on leave who have a record of work, so only the others count then.
    column = "unmeasured" if plan.rests_on_recorded_output else "on_leave"
    leave = case.whole["work.leave"]
    frontline = leave[leave.grade.isin(frontline_positions(case))]
    recorded_share = float(frontline[column].sum() / max(frontline.records.sum(), 1))
    estimate = min(recorded_share, MOST_LONG_LEAVE)
    return case.assumed.choose("people on long leave, share", plan.long_leave, estimate, "estimated", NOBODY)


def shrinkage_by_period(case: Case, plan: Staffing, periods: int) -> Floats:
    """The stated shrinkage, averaged over the calendar months of each period, as [period]."""
    shrinkage = case.assumed.choose("shrinkage, share of paid hours", plan.stated_shrinkage or None, (0.0,))
    by_month = np.resize(shrinkage, 12)  # January is 0
    # A period that ends early in a month holds little of it, so its last month is the one of two weeks before its end.
    two_weeks_before_ends = pd.to_datetime(case.period_ends(periods)) - pd.Timedelta(days=14)
    last_months = two_weeks_before_ends.month.to_numpy() - 1
    months = last_months[:, None] - np.arange(MONTHS[case.settings.period])  # [period, month in it]
    return by_month[months % 12].mean(axis=1)
