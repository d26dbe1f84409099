"""Reading volumes of demand, at any granularity, into totals by day."""

from pathlib import Path

import pandas as pd
from duckdb import DuckDBPyConnection

from data.inputs.reading.columns import Field, Request
from data.inputs.reading.issues import Issues
from data.inputs.reading.query import EVERY_FILE
from data.inputs.reading.sheets import named
from data.inputs.reading.table import Check, read_table
from data.settings import Settings

CHECKS = [Check("volume < 0 OR volume > 1e18", "the volume is negative or absurdly large")]
CONTACT_IDS = tuple(
    f"{noun} {tail}"
    for noun in ("call", "contact", "interaction", "conversation", "ticket", "case", "order", "chat")
    for tail in ("id", "number", "no")
)


def once_each(identifier: str, date: str) -> str:
    """The query that keeps the first row of each call or case."""
    return f"SELECT DISTINCT ON ({named(identifier)}) * FROM {EVERY_FILE} ORDER BY {named(date)}"


def load_demand(db: DuckDBPyConnection, folder: Path, settings: Settings) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Daily totals and the issues found; both empty where there are no demand files."""
    demand, issues = settings.demand, Issues(db, "demand", settings.label_of("demand"))
    if not demand or not demand.columns or not demand.has_rows:
        return pd.DataFrame(), issues.frame()
    segment = Field("text", respell=settings.merged_departments)
    fields = {"date": Field("date", required=True), "volume": Field("count", required=True), "segment": segment}
    watched = {} if demand.columns.volume else {"contact": CONTACT_IDS}
    read_table(db, Request(folder, demand, demand.columns.given(), fields, watched=watched), issues, CHECKS)
    repeats = "SELECT header, sum(rows), count(*) FROM watched GROUP BY 1 HAVING sum(rows) > count(*)"
    for header, rows, distinct in db.execute(repeats).fetchall():
        issues.warn(
            f'Each of the {rows:,} rows counts as one unit of demand, but "{header}" has only {distinct:,} values, as when '
            f"a call has several legs. To count each once, set demand.query to: {once_each(header, demand.columns.date[0])}"
        )
    daily = db.execute("""
        SELECT IF(grouping(label), 'all', label) AS segment, date, sum(coalesce(volume, 1)::DECIMAL(38, 6))::DOUBLE AS volume
        FROM typed LEFT JOIN segment_labels ON code = typed.segment WHERE problem IS NULL
        GROUP BY GROUPING SETS ((date), (label, date)) HAVING grouping(label) OR label <> 'all' ORDER BY ALL
    """).df()
    return daily, issues.frame()
