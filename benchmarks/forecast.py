"""The forecast of exits on six real organisations, beside one flat rate. Each folder's SOURCE.txt credits its data."""

import sys
from functools import partial

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.scores import scores
from benchmarks.timing import CASES, show, timed
from data.settings import ALL
from data.tables import TABLES
from pipelines.direct import Direct

PANELS = CASES.parent / "data" / "panels"


def estimate_everything(name: str) -> pd.DataFrame:
    """From the files to every estimate. Returns the backtest."""
    folder = Direct(PANELS / name)
    for table in TABLES:
        if table.startswith("estimates."):
            folder.read(table)
    backtests = [folder.read(f"backtest.{table}") for table in ("exits", "exits_ahead", "department_exits")]
    return pd.concat(rows for rows in backtests if len(rows)).fillna({"periods": 1})


@threadpool_limits.wrap(limits=1)
def main() -> None:
    if not PANELS.exists():
        sys.exit(f"This benchmark needs the panels in {PANELS}.")
    found = {}
    for name in sorted(path.name for path in PANELS.iterdir()):
        seconds, rows = timed(partial(estimate_everything, name))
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
