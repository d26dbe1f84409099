"""Turning counts between two dates into person-periods at risk, however far apart the dates are."""

import numpy as np
import pandas as pd

from models.arrays import ratio
from models.base import Floats, Ints


def at_risk(cohorts: pd.DataFrame) -> pd.Series:
    """Each cohort's person-periods at risk, such that exits / at_risk is the chance of leaving within one period.

        at risk = people * length + exits * (1 - length) / 2

    `length` is the periods to the next date. With dates one period apart this is the number of people. Otherwise it is the
    actuarial initial exposure, which takes leavers to go halfway between the dates. It is zero on the last date, when nobody
    is followed further.
    """
    length = cohorts.length.astype(float)
    return (cohorts.people * length + cohorts.exits * (1 - length) / 2).fillna(0)


def frontline_at_risk(sums: pd.DataFrame) -> Floats:
    """The exposure of `at_risk`, from sums over dates of the people `followed`, their `periods` and their `exits`."""
    mean_length = ratio(sums.periods, sums.followed)
    return np.asarray(sums.periods + sums.exits * (1 - mean_length) / 2, float)


def periods_ago(clock: Floats) -> Ints:
    """The past period that each interval between two dates belongs to, from 0 for the last. `clock[date]` is in periods.

    Intervals are taken together only while that brings them nearer to one period, so two short years stay two.
    """
    ago = np.zeros(len(clock) - 1, int)
    period = 0
    period_end = clock[-1]
    for interval in reversed(range(1, len(ago))):
        error_if_closed = abs(period_end - clock[interval] - 1)
        error_if_extended = abs(period_end - clock[interval - 1] - 1)
        if error_if_closed <= error_if_extended + 1e-9:
            period += 1
            period_end = clock[interval]
        ago[interval - 1] = period
    return ago
