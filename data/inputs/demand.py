"""Reading volumes of demand, at any granularity, into totals by day."""

from pathlib import Path

import pandas as pd
from duckdb import DuckDBPyConnection

from data.errors import InputError, listing
from data.inputs.reading.columns import Field, Request, Source
from data.inputs.reading.issues import Issues
from data.inputs.reading.query import EVERY_FILE
from data.inputs.reading.sheets import named
from data.inputs.reading.table import Check, read_table
from data.inputs.volumes import CONTACT_IDS, has_contact_identifier, lists_each_contact, possible_volumes
from data.settings import Settings

CHECKS = [Check("volume < 0 OR volume > 1e18", "the volume is negative or absurdly large")]


def once_each(identifier: str, date: str) -> str:
    """The query that keeps the earliest row of each call or case."""
    return f"SELECT DISTINCT ON ({named(identifier)}) * FROM {EVERY_FILE} ORDER BY {named(date)}, COLUMNS(*)"


def load_demand(db: DuckDBPyConnection, folder: Path, settings: Settings) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Daily totals and the issues found; both empty where there are no demand files."""
    demand, issues = settings.demand, Issues(db, "demand", settings.label_of("demand"))
    if not demand or not demand.columns or not demand.has_rows:
        return pd.DataFrame(), issues.frame()
    segment = Field("text", respell=settings.merged_departments)
    fields = {"date": Field("date", required=True), "volume": Field("count", required=True), "segment": segment}
    watched = {} if demand.columns.volume else {"contact": CONTACT_IDS}
    is_unsaid = not (demand.columns.volume or demand.count_rows)
    request = Request(folder, demand, demand.columns.given(), fields, watched=watched, with_first_rows=is_unsaid)
    _require_no_unread_volume(read_table(db, request, issues, CHECKS)[0], issues)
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


def _require_no_unread_volume(source: Source, issues: Issues) -> None:
    """Totals that are counted as one unit a row would shrink the plan to nothing."""
    cells, date = source.first_rows, source.headers["date"]
    if cells is None or has_contact_identifier(list(cells.rows)):
        return
    if not (volumes := possible_volumes(cells, date, tuple(source.headers.values()))):
        return
    remedies = (
        f'If a row is a total, set demand.columns.volume to its column, probably "{volumes[0]}". '
        "If each row is one call or case, set demand.count_rows to true."
    )
    if not lists_each_contact(cells, date):
        raise InputError(f"{source.name}: has numbers under {listing(volumes)}, but no volume is named.\n{remedies}")
    issues.warn(
        f"Each row counts as one unit of demand, although there are numbers under {listing(volumes)}. {remedies}"
    )
