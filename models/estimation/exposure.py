"""Turning counts between two dates into person-periods at risk, however far apart the dates are."""

import numpy as np
import pandas as pd

from models.base import Floats, Ints


def at_risk(cohorts: pd.DataFrame) -> pd.Series:
    """Person-periods, such that exits / at_risk is the chance of leaving within one period.

    With dates one period apart this is the number of people. Otherwise it is the actuarial initial exposure, which takes
    leavers to go halfway between the dates. It is zero on the last date, when nobody is followed further.
    """
    length = cohorts.length.astype(float)
    return (cohorts.people * length + cohorts.exits * (1 - length) / 2).fillna(0)


def periods_ago(clock: Floats) -> Ints:
    """[gap between dates] the past period that it belongs to, from 0 for the last. `clock[date]` is in periods.

    Gaps are taken together only while that brings them nearer to one period, so two short years stay two.
    """
    ago, end, count = np.zeros(len(clock) - 1, int), clock[-1], 0
    for gap in reversed(range(len(ago))):
        ago[gap] = count
        if gap and abs(end - clock[gap] - 1) <= abs(end - clock[gap - 1] - 1) + 1e-9:
            end, count = clock[gap], count + 1
    return ago
