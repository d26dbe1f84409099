"""The forecast of exits on six real organisations, beside one flat rate. Each folder's SOURCE.txt credits its data."""

import sys

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from assets.estimates.exit_records import ExitRecords
from assets.estimates.workforce import Workforce
from benchmarks.scores import backtest_of, read_folder, scores
from benchmarks.timing import CASES, show, timed
from data.inputs.people import exits, panel
from data.settings import ALL

PANELS = CASES.parent / "data" / "panels"


def estimate_everything(name: str) -> pd.DataFrame:
    """From the files to every estimate that the grades plan needs, and the backtest."""
    settings, db = read_folder(PANELS / name)
    workforce = Workforce(panel.cohorts(db, settings), settings)
    for segment in workforce.segments:
        for estimate in (
            workforce.retention,
            workforce.wages,
            workforce.productivity,
            workforce.transitions,
            workforce.turnover,
        ):
            estimate(segment)
    if forecast := ExitRecords(exits.exposure(db), settings).forecast(12, 1 / settings.periods_a_year):
        forecast.futures()
    return backtest_of(settings, db)


@threadpool_limits.wrap(limits=1)
def main() -> None:
    if not PANELS.exists():
        sys.exit(f"This benchmark needs the panels in {PANELS}.")
    found = {}
    for name in sorted(path.name for path in PANELS.iterdir()):
        seconds, rows = timed(lambda name=name: estimate_everything(name))  # type: ignore[misc]
        show(f"{name}, estimates and backtest", f"{seconds:.1f} s", "10 s")
        scope = np.where(rows.segment == ALL, "whole", "departments")
        for (who, far), own in rows.groupby([scope, rows.periods > 1]):
            found[f"{who}, {'longer horizon' if far else 'next period'}", name] = scores(own)
    for title, table in pd.DataFrame(found).T.groupby(level=0):
        table = table.droplevel(0)
        shares = ["held", "held by grade"]
        table.loc["mean"] = pd.concat(
            [np.exp(np.log(table.drop(columns=["steps", *shares])).mean()), table[shares].mean()]
        )
        print(f"\n{title}\n{table.round(3).to_string()}")
    print(
        "\nTargets for the whole, next period: total 0.77 and none above 1.12; by grade 0.66; held 85% to 97%, none under 80%"
    )


if __name__ == "__main__":
    main()
