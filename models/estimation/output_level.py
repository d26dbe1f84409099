"""How the level of output has moved from date to date, so that past output can be put in today's terms.

    output = level[date] * usual[kind of person]

A kind is a grade and a band of service, so that a wave of starters does not pass for a fall in the level.
"""

import numpy as np
import pandas as pd

from models.arrays import ratio
from models.base import Floats
from models.estimation.demand import FEWEST, latest_level

ROUNDS = 50


def factors_to_today(cells: pd.DataFrame, dates: int, dates_a_year: int, least: int) -> Floats:
    """[date] from rows with a `step`, which is the date's position, a `kind`, the people `measured` and their `output`.

    A date with fewer than `least` people measured shapes nothing, and takes the factor of its neighbours.
    """
    cells = cells[cells.groupby("step").measured.transform("sum") >= least]
    step, kind = cells.step.to_numpy(int), pd.factorize(cells.kind)[0]
    measured, output, level = cells.measured.to_numpy(float), cells.output.to_numpy(float), np.ones(dates)
    for _ in range(ROUNDS):
        usual = ratio(np.bincount(kind, output), np.bincount(kind, measured * level[step]))
        level = ratio(np.bincount(step, output, dates), np.bincount(step, measured * usual[kind], dates))
    if len(known := np.flatnonzero(level > 0)) < FEWEST:
        return np.ones(dates)
    today = latest_level(np.where(level > 0, level, np.nan), dates_a_year)
    return today / np.interp(np.arange(dates), known, level[known])
