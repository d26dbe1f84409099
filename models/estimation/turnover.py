"""How much turnover varies between periods, beyond what independent resignations would give."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from models.estimation.exposure import at_risk, periods_ago
from models.estimation.retention import Z90, Retention

ASSUMED_SPREAD = 0.2  # where one period of history cannot show how periods differ


def exits_by_period(cohorts: pd.DataFrame, retention: Retention) -> pd.DataFrame:
    """Each past period's exits beside those expected of the people in post."""
    followed = cohorts[cohorts.length.notna()]
    lengths = followed.groupby("date").length.first()
    followed = followed.assign(ago=followed.date.map(pd.Series(periods_ago(np.cumsum([0, *lengths])), lengths.index)))
    expected = at_risk(followed) * retention.expected(followed, retention.curves.hazard)
    rows = followed.assign(expected=expected, variance=expected * (1 - np.minimum(expected / followed.people, 1)))
    sums = {name: (name, "sum") for name in ("expected", "exits", "variance")}
    return rows.groupby("ago").agg(date=("date", "min"), **sums).sort_values("date").reset_index(drop=True)


def shock_spread(by_period: pd.DataFrame) -> float:
    """The standard deviation of a factor common to each period's exits, by the method of moments."""
    if (periods := len(by_period)) < 2:
        return ASSUMED_SPREAD
    scatter = ((by_period.exits - by_period.expected) ** 2).sum() * periods / (periods - 1)
    return float(np.sqrt(max(scatter - by_period.variance.sum(), 0) / max((by_period.expected**2).sum(), 1e-9)))


def level_error(by_period: pd.DataFrame) -> float:
    """The error that those shocks leave in the average level, as a share; widened by Student's t, as periods are few."""
    periods = max(len(by_period), 1)
    return float(shock_spread(by_period) / np.sqrt(periods) * stdtrit(max(periods - 1, 2), 0.95) / Z90)
