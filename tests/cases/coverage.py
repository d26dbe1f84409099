"""The forecast of exits set against what seeded synthetic firms then do."""

import numpy as np
import pandas as pd

from models.estimation.exits.forecast import Forecast, prediction_interval
from tests.cases.leavers import Kind, synthetic_records

SEED = 5  # the lower ones were looked at while the forecast was built
AHEAD = 4  # quarters


def outcomes(kind: Kind, firms: int, seed: int = SEED) -> pd.DataFrame:
    """For each firm and horizon: whether the total's interval held, and both errors."""
    random, rows = np.random.default_rng([seed, *map(int, vars(kind).values())]), []
    for firm in range(firms):
        records, later = synthetic_records(kind, AHEAD, random, phase=firm % 4)  # each quarter of the season in turn
        forecast = Forecast(records, records.clock[-1] + np.arange(1, AHEAD + 1) / 4)
        flat, futures = records.past.exits.sum() / records.past.people.sum(), forecast.futures()
        for quarters in (1, AHEAD):
            actual, (low, high) = later[:quarters].sum(), prediction_interval(futures[:quarters].sum(axis=0))[:, -1]
            errors = np.abs(
                np.array([forecast.exits[-1, :quarters].sum(), kind.people * (1 - (1 - flat) ** quarters)]) - actual
            )
            rows.append((quarters, low <= actual <= high, *errors))
    return pd.DataFrame(rows, columns=["quarters", "held", "error", "flat_error"])
