"""How much turnover varies between periods, beyond what independent resignations would give."""

import numpy as np
import pandas as pd

from models.base import Floats, Ints
from models.estimation.exposure import at_risk
from models.estimation.retention import Retention
from models.uncertainty import Uncertainty


def periods_ago(cohorts: pd.DataFrame) -> Ints:
    """[cohort] how many whole periods before the last date its following period ends. Closer dates share a period."""
    lengths = cohorts.groupby("date").length.first().fillna(0)
    ending = lengths[::-1].cumsum()[::-1] - lengths
    return np.floor(cohorts.date.map(ending).to_numpy(float) + 1e-6).astype(int)


def exits_by_period(cohorts: pd.DataFrame, retention: Retention) -> pd.DataFrame:
    """Each past period's exits beside those expected of the people in post."""
    followed = cohorts.assign(ago=periods_ago(cohorts))[cohorts.length.notna()]
    expected = at_risk(followed) * retention.expected(followed, retention.curves.hazard)
    rows = followed.assign(expected=expected, variance=expected * (1 - np.minimum(expected / followed.people, 1)))
    sums = {name: (name, "sum") for name in ("expected", "exits", "variance")}
    return rows.groupby("ago").agg(date=("date", "min"), **sums).sort_values("date").reset_index(drop=True)


def uncertainty(by_period: pd.DataFrame, exits: Floats) -> Uncertainty:
    """From the past periods, by the method of moments, and the exits behind each group's estimate."""
    periods, weight = len(by_period), max(float((by_period.expected**2).sum()), 1e-9)
    scatter = ((by_period.exits - by_period.expected) ** 2).sum() / weight * periods / max(periods - 1, 1)
    return Uncertainty(periods=periods, scatter=scatter, chance=by_period.variance.sum() / weight, exits=tuple(exits))
