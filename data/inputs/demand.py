"""Reading volumes of demand, at any granularity, into totals by day."""

from pathlib import Path

import pandas as pd
from duckdb import DuckDBPyConnection

from data.inputs.reading.columns import Field, Request
from data.inputs.reading.issues import Issues
from data.inputs.reading.table import Check, read_table
from data.settings import Settings

CHECKS = [Check("volume < 0 OR volume > 1e18", "the volume is negative or absurdly large")]


def load_demand(db: DuckDBPyConnection, folder: Path, settings: Settings) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Daily totals and the issues found; both empty where there are no demand files."""
    demand, issues = settings.demand, Issues(db, "demand")
    if not demand or not demand.columns:
        return pd.DataFrame(), issues.frame()
    fields = {"date": Field("date", required=True), "volume": Field("count", required=True), "segment": Field("text")}
    read_table(db, Request(folder, demand, demand.columns.given(), fields), issues, CHECKS)
    daily = db.execute("""
        SELECT IF(grouping(label), 'all', label) AS segment, date, sum(coalesce(volume, 1)::DECIMAL(38, 6))::DOUBLE AS volume
        FROM typed LEFT JOIN segment_labels ON code = typed.segment WHERE problem IS NULL
        GROUP BY GROUPING SETS ((date), (label, date)) HAVING grouping(label) OR label <> 'all' ORDER BY ALL
    """).df()
    return daily, issues.frame()
