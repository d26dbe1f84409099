"""Did the estimates hold? Each past period's exits, predicted from earlier records alone."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from models.base import Floats
from models.estimation.exposure import at_risk
from models.estimation.retention import Retention
from models.estimation.turnover import exits_by_period, periods_ago, uncertainty

RUNS = 4000
MOST_PERIODS = 36
WHOLE = "all"


def backtest(
    cohorts: pd.DataFrame, names: list[str], fit: Callable[[pd.DataFrame], Retention], seed: int = 0
) -> pd.DataFrame:
    """One row for each period and grade, and for the total. `fit` is only ever handed periods that had already ended."""
    ago, dates, frames = periods_ago(cohorts), np.unique(cohorts.date), []
    followed = cohorts.length.notna().to_numpy()
    for period in np.unique(ago[followed])[:MOST_PERIODS][::-1]:
        past, coming = cohorts[followed & (ago > period)], cohorts[followed & (ago == period)]
        if past.exits.sum() > 0:
            ends = {
                "origin": coming.date.min(),
                "date": dates[np.searchsorted(dates, coming.date.max().to_datetime64()) + 1],
            }
            frames.append(predict(past, coming, names, fit(past), np.random.default_rng([seed, period])).assign(**ends))
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()


def predict(
    past: pd.DataFrame, coming: pd.DataFrame, names: list[str], retention: Retention, random: np.random.Generator
) -> pd.DataFrame:
    """Where a period has several dates, each date's people are predicted for in turn."""

    def by_grade(values: Floats | pd.Series) -> Floats:
        return np.bincount(coming.grade, np.asarray(values, float), len(names))

    def leaving(hazard: Floats | float) -> Floats:
        return by_grade(coming.people * (1 - (1 - hazard) ** coming.length.to_numpy(float)))

    people, expected = by_grade(coming.people).astype(int), leaving(retention.expected(coming, retention.curves.hazard))
    factors = uncertainty(exits_by_period(past, retention), retention.exits.sum(axis=1)).factors(RUNS, 1, random)[0]
    columns = {
        "predicted": expected,
        "naive": leaving(past.exits.sum() / at_risk(past).sum()),
        "actual": by_grade(coming.exits),
    }
    table = {name: np.append(values, values.sum()) for name, values in columns.items()}
    for prefix, factor in (("", factors), ("independent_", np.ones(factors.shape))):
        draws = random.binomial(people, np.minimum(factor * expected / np.maximum(people, 1), 1))
        draws = np.column_stack([draws, draws.sum(axis=1)])
        # Each count is spread over its own unit, or small counts would be covered far more often than nine times in ten.
        low, high = np.maximum(np.quantile(draws + random.uniform(-0.5, 0.5, draws.shape), [0.05, 0.95], axis=0), 0)
        table |= {f"{prefix}low": low, f"{prefix}high": high}
    rows = pd.DataFrame(table).assign(grade=[*names, WHOLE])
    return rows[np.append(people > 0 if names != [WHOLE] else [False], True)]
