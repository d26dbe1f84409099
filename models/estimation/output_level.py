"""How the level of output has moved from date to date, so that past output can be put in today's terms.

    output = level[date] * usual output[kind of person]

A kind is a grade and a band of service, so that a wave of starters does not pass for a fall in the level.
"""

import numpy as np
import pandas as pd

from models.arrays import ratio
from models.base import Floats
from models.estimation.demand import FEWEST_PERIODS, latest_level

ROUNDS = 50  # of fitting the usual outputs and the levels in turn


def factors_to_today(cells: pd.DataFrame, dates: int, dates_a_year: int, min_group_size: int) -> Floats:
    """The factor that puts each date's output in today's terms, as [date].

    Each of the `cells` has a `step`, which is its date's position, a `kind`, the people `measured` and their `output`. A date
    with fewer than `min_group_size` people measured shapes nothing, and takes its level from its neighbours.
    """
    cells = cells[cells.groupby("step").measured.transform("sum") >= min_group_size]
    step = cells.step.to_numpy(int)
    kind = pd.factorize(cells.kind)[0]
    measured = cells.measured.to_numpy(float)
    output = cells.output.to_numpy(float)

    level = np.ones(dates)
    for _ in range(ROUNDS):
        usual_output = ratio(np.bincount(kind, output), np.bincount(kind, measured * level[step]))
        level = ratio(np.bincount(step, output, dates), np.bincount(step, measured * usual_output[kind], dates))

    steps_with_a_level = np.flatnonzero(level > 0)
    if len(steps_with_a_level) < FEWEST_PERIODS:
        return np.ones(dates)
    level_today = latest_level(np.where(level > 0, level, np.nan), dates_a_year)
    return level_today / np.interp(np.arange(dates), steps_with_a_level, level[steps_with_a_level])
