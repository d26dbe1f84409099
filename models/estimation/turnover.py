"""How much turnover varies between periods, beyond what independent resignations would give."""

import numpy as np
import pandas as pd

from models.estimation.exposure import at_risk
from models.estimation.retention import Retention


def exits_by_date(cohorts: pd.DataFrame, retention: Retention) -> pd.DataFrame:
    """Each date's exits beside those expected of the people in post then."""
    followed = cohorts[cohorts.length.notna()]
    hazard = retention.expected(followed, retention.curves.hazard)
    expected = at_risk(followed) * hazard
    rows = followed.assign(expected=expected, variance=expected * (1 - np.minimum(expected / followed.people, 1)))
    return rows.groupby("date", as_index=False).agg(
        expected=("expected", "sum"), exits=("exits", "sum"), variance=("variance", "sum"), length=("length", "first")
    )


def shock_spread(by_date: pd.DataFrame) -> float:
    """Standard deviation of the factor common to everyone's chance of leaving in a period, by the method of moments."""
    if len(by_date) < 2 or not by_date.expected.sum():
        return 0.0
    surplus = ((by_date.exits - by_date.expected) ** 2).sum() * len(by_date) / (
        len(by_date) - 1
    ) - by_date.variance.sum()
    return float(np.sqrt(max(surplus, 0) / (by_date.expected**2).sum()))
