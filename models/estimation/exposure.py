"""Turning counts between two dates into person-periods at risk, however far apart the dates are."""

import pandas as pd


def at_risk(cohorts: pd.DataFrame) -> pd.Series:
    """Person-periods, such that exits / at_risk is the chance of leaving within one period.

    With dates one period apart this is the number of people. Otherwise it is the actuarial initial exposure, which takes
    leavers to go halfway between the dates. It is zero on the last date, when nobody is followed further.
    """
    length = cohorts.length.astype(float)
    return (cohorts.people * length + cohorts.exits * (1 - length) / 2).fillna(0)
