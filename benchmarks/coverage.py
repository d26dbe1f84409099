"""The forecast of exits on seeded synthetic firms: its error beside a flat rate's, and how often its 90% interval holds."""

import sys
from itertools import product

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.leavers import Kind, synthetic_records
from benchmarks.timing import show
from models.estimation.exits.forecast import Forecast, interval

SEED = 5  # the lower ones were looked at while the forecast was built
AHEAD = 4  # quarters
SIZES = ((200, 3), (1000, 5), (5000, 8))  # people, and years on record
TRAITS = {
    "plain": {},
    "shocks": {"shocks": True},
    "season": {"season": True},
    "drift": {"drift": True},
    "wave": {"wave": True},
}
TRAITS["all three"] = {"season": True, "drift": True, "wave": True}


def outcomes(kind: Kind, firms: int, seed: int = SEED) -> pd.DataFrame:
    """For each firm and horizon: whether the total's interval held, and both errors."""
    random, rows = np.random.default_rng([seed, *map(int, vars(kind).values())]), []
    for firm in range(firms):
        records, later = synthetic_records(kind, AHEAD, random, phase=firm % 4)  # each quarter of the season in turn
        forecast = Forecast(records, records.clock[-1] + np.arange(1, AHEAD + 1) / 4)
        flat, futures = records.past.exits.sum() / records.past.people.sum(), forecast.futures()
        for quarters in (1, AHEAD):
            actual, (low, high) = later[:quarters].sum(), interval(futures[:quarters].sum(axis=0))[:, -1]
            errors = np.abs(
                np.array([forecast.exits[-1, :quarters].sum(), kind.people * (1 - (1 - flat) ** quarters)]) - actual
            )
            rows.append((quarters, low <= actual <= high, *errors))
    return pd.DataFrame(rows, columns=["quarters", "held", "error", "flat_error"])


@threadpool_limits.wrap(limits=1)
def main(firms: int = 400, seed: int = SEED) -> None:
    for (people, years), (name, traits) in product(SIZES, TRAITS.items()):
        means = outcomes(Kind(people, years, **traits), firms, seed).groupby("quarters").mean()
        measured = "; ".join(
            f"{row.Index} ahead: held {row.held:.1%}, error {row.error / row.flat_error:.2f}"
            for row in means.itertuples()
        )
        show(f"{people:,} people, {years} years, {name}", measured, "85% to 95%, 1.05")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
