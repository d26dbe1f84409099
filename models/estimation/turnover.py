"""How much turnover varies between periods, beyond what independent resignations would give."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from models.estimation.exposure import at_risk, periods_ago
from models.estimation.retention import Z90, Retention

ASSUMED_SPREAD = 0.2  # where one period of history cannot show how periods differ


def exits_by_period(cohorts: pd.DataFrame, retention: Retention) -> pd.DataFrame:
    """Each past period's exits, those expected of the people in post, and the variance that chance alone would give."""
    followed = cohorts[cohorts.length.notna()]
    lengths = followed.groupby("date").length.first()
    ago_by_date = pd.Series(periods_ago(np.cumsum([0, *lengths])), lengths.index)
    expected = at_risk(followed) * retention.expected(followed, retention.curves.hazard)
    chance = np.minimum(expected / followed.people, 1)
    rows = followed.assign(ago=followed.date.map(ago_by_date), expected=expected, variance=expected * (1 - chance))
    by_period = rows.groupby("ago").agg(
        date=("date", "min"),
        expected=("expected", "sum"),
        exits=("exits", "sum"),
        variance=("variance", "sum"),
    )
    return by_period.sort_values("date").reset_index(drop=True)


def shock_spread(by_period: pd.DataFrame) -> float:
    """The standard deviation of a factor common to each period's exits, by the method of moments.

    Over n periods, its square is (sum((exits - expected)^2) * n / (n - 1) - sum(variance)) / sum(expected^2), or 0 if that is
    negative.
    """
    periods = len(by_period)
    if periods < 2:
        return ASSUMED_SPREAD
    squared_errors = ((by_period.exits - by_period.expected) ** 2).sum() * periods / (periods - 1)
    beyond_chance = max(squared_errors - by_period.variance.sum(), 0)
    return float(np.sqrt(beyond_chance / max((by_period.expected**2).sum(), 1e-9)))


def level_error(by_period: pd.DataFrame) -> float:
    """The standard error that shocks leave in the average level of turnover, as a share of it.

    It is widened by Student's t, as periods are few.
    """
    periods = max(len(by_period), 1)
    standard_error = shock_spread(by_period) / np.sqrt(periods)
    return float(standard_error * stdtrit(max(periods - 1, 2), 0.95) / Z90)
