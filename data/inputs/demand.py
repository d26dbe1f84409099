"""Reading volumes of demand, at any granularity, into totals by day and by time of the week."""

from pathlib import Path

import pandas as pd
from duckdb import DuckDBPyConnection

from data.errors import InputError, listing
from data.inputs.people.meanings import meaning_sql
from data.inputs.reading.columns import Field, Request, Source
from data.inputs.reading.issues import Issues
from data.inputs.reading.names import comparison_key
from data.inputs.reading.query import EVERY_FILE
from data.inputs.reading.sheets import sql_identifier, sql_literal
from data.inputs.reading.table import Check, read_table
from data.inputs.volumes import CONTACT_IDS, has_contact_identifier, lists_each_contact, possible_volumes
from data.settings import ALL, Settings

CHECKS = [
    Check("volume < 0 OR volume > 1e18", "the volume is negative or absurdly large"),
    Check("handle_time NOT BETWEEN 0 AND 86400", "the handling time is negative or over a day", blanks="handle_time"),
    Check("wait_time NOT BETWEEN 0 AND 86400", "the wait is negative or over a day", blanks="wait_time"),
]
# Each usable row of the view `work_done` counts for the whole organisation, and again for its department.
WHOLE_AND_DEPARTMENTS = """
    SELECT 'all' AS segment, * EXCLUDE (department) FROM work_done
    UNION ALL SELECT department, * EXCLUDE (department) FROM work_done WHERE department <> 'all'
"""


def one_row_per_contact_query(identifier: str, date: str) -> str:
    """Return the query that keeps the earliest row of each call or case."""
    return f"SELECT DISTINCT ON ({sql_identifier(identifier)}) * FROM {EVERY_FILE} ORDER BY {sql_identifier(date)}, COLUMNS(*)"


def load_demand(db: DuckDBPyConnection, folder: Path, settings: Settings) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the daily totals and the issues found. Both are empty where there are no demand files."""
    demand = settings.demand
    issues = Issues(db, "demand", settings.label_of("demand"))
    if not demand or not demand.columns or not demand.has_rows:
        return pd.DataFrame(), issues.frame()
    fields = {
        "date": Field("date", required=True),
        "volume": Field("count", required=True),
        "segment": Field("text", respell=settings.merged_departments),
        "family": Field("text", required=True),
        "time": Field("time of day", required=bool(demand.columns.time)),
        "handle_time": Field("seconds"),
        "wait_time": Field("seconds"),
    }
    # The time of day is read from the date's column, unless the settings name another.
    wanted = {"date": demand.columns.date, "time": demand.columns.date} | demand.columns.given()
    watched = {} if demand.columns.volume else {"contact": CONTACT_IDS}
    # Where the settings do not say how much work a row is, the first rows are kept to look for a column of volumes.
    is_volume_unstated = not (demand.columns.volume or demand.count_rows)
    request = Request(folder, demand, wanted, fields, watched=watched, with_first_rows=is_volume_unstated)
    sources = read_table(db, request, issues, CHECKS)
    _require_no_unread_volume(sources[0], issues)
    _warn_of_repeated_contacts(db, demand.columns.date, issues)

    db.execute(f"""
        CREATE OR REPLACE TEMP VIEW work_done AS
        SELECT label AS department, {_family_sql(db, settings)} AS family, date, time, handle_time, wait_time,
            coalesce(volume, 1)::DECIMAL(38, 6) AS volume
        FROM typed LEFT JOIN segment_labels ON code = typed.segment WHERE problem IS NULL
    """)
    daily = db.execute(f"""
        SELECT segment, family, date, sum(volume)::DOUBLE AS volume FROM ({WHOLE_AND_DEPARTMENTS}) GROUP BY ALL ORDER BY ALL
    """).df()
    return daily, issues.frame()


def week_of_demand(db: DuckDBPyConnection) -> pd.DataFrame:
    """Total the last 52 weeks of demand by weekday and minute, for `work.week`. `load_demand` must have run first.

    A call that waited and was not handled counts as abandoned.
    """
    return db.execute(f"""
        WITH recent AS (
            SELECT *, isodow(date) - 1 AS weekday FROM ({WHOLE_AND_DEPARTMENTS})
            WHERE date > (SELECT max(date) - 364 FROM work_done)
        ), days AS (
            SELECT segment, family, weekday, count(DISTINCT date) FILTER (volume > 0) AS days FROM recent GROUP BY ALL
        )
        SELECT segment, family, weekday, time AS minute, days, sum(volume)::DOUBLE AS volume,
            sum(IF(handle_time > 0, volume, 0))::DOUBLE AS handled,
            sum(coalesce(handle_time * volume, 0)::DECIMAL(38, 3))::DOUBLE AS handle_seconds,
            sum(coalesce(wait_time, 0)::DECIMAL(38, 3))::DOUBLE AS wait_seconds,
            count(*) FILTER (wait_time > 0 AND coalesce(handle_time, 0) = 0) AS abandoned
        FROM recent JOIN days USING (segment, family, weekday) WHERE days > 0 GROUP BY ALL ORDER BY ALL
    """).df()


def _family_sql(db: DuckDBPyConnection, settings: Settings) -> str:
    """Return a SQL expression over the table `typed` for each row's job family, as the settings spell it."""
    if not settings.demand_goes_by_family:
        return sql_literal(ALL)
    positions = {comparison_key(name): position for position, name in enumerate(settings.families, start=1)}
    remedy = (
        f"is not one of {listing(settings.families)}.\nUse those names in the file or through demand.query, "
        "or leave other rows out with demand.drop."
    )
    position_sql = meaning_sql(db, "family", positions.get, "INTEGER", remedy)
    names_sql = ", ".join(map(sql_literal, settings.families))
    return f"[{names_sql}][{position_sql}]"


def _warn_of_repeated_contacts(db: DuckDBPyConnection, date_headers: tuple[str, ...], issues: Issues) -> None:
    """Warn where each row counts as one unit of demand, but several rows have the same call or case identifier."""
    repeated = db.execute("SELECT header, sum(rows), count(*) FROM watched GROUP BY 1 HAVING sum(rows) > count(*)")
    for header, rows, distinct in repeated.fetchall():
        query = one_row_per_contact_query(header, date_headers[0])
        issues.warn(
            f'Each of the {rows:,} rows counts as one unit of demand, but "{header}" has only {distinct:,} values, as when '
            f"a call has several legs. To count each once, set demand.query to: {query}"
        )


def _require_no_unread_volume(source: Source, issues: Issues) -> None:
    """Refuse a file that seems to hold totals in a column that the settings do not name.

    Totals that are counted as one unit a row would shrink the plan to nothing. Where the rows look like single calls
    or cases, there is only a warning.
    """
    cells = source.first_rows
    date = source.headers["date"]
    if cells is None or has_contact_identifier(list(cells.rows)):
        return
    volumes = possible_volumes(cells, date, tuple(source.headers.values()))
    if not volumes:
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
