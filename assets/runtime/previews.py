"""What an asset's page in the Dagster UI shows. The UI has no login, so it is drawn from a table as it is published."""

import base64
import io
from typing import Any, NamedTuple

import dagster as dg
import pandas as pd

from assets.runtime.resources import Workspace
from data.settings import ALL, BASE
from data.tables import TABLES
from data.tables.privacy import publishable

PREVIEW_ROWS = 10


class Plot(NamedTuple):
    """Columns of a line chart."""

    across: str
    up: str
    by: str | None = None


def preview(workspace: Workspace, name: str, plot: Plot | None) -> dict[str, Any]:
    """An asset's metadata for the UI. A table that is not published gets a row count and no rows."""
    # The panel is a costly view, with a row for each of private.people's.
    counted_table = name if name in TABLES else "private.people"
    [(count,)] = workspace.db.execute(f"SELECT count(*) FROM {counted_table}").fetchall()
    metadata: dict[str, Any] = {"dagster/row_count": count, "dagster/table_name": name}
    if table := TABLES.get(name):
        columns = [dg.TableColumn(column.name, column.type, column.meaning) for column in table.columns]
        metadata["dagster/column_schema"] = dg.TableSchema(columns)
    if not (table and table.published and count):
        return metadata
    query = publishable(table, workspace.settings.min_group_size)
    rows = [
        [f"{value:.6g}" if isinstance(value, float) else str(value) for value in row]
        for row in workspace.db.execute(f"{query} LIMIT {PREVIEW_ROWS}").fetchall()
    ]
    # A table and not Markdown, so that users' text stays text.
    metadata["preview"] = dg.MetadataValue.table(
        [dg.TableRecord(dict(zip(table.column_names, row, strict=True))) for row in rows]
    )
    if plot:
        metadata |= _picture(workspace.db.execute(query).df(), plot)
    return metadata


def _picture(frame: pd.DataFrame, plot: Plot) -> dict[str, dg.MetadataValue]:
    """A chart of the whole organisation's base rows, if there are any."""
    for column, value in (("segment", ALL), ("scenario", BASE)):
        if column in frame:
            frame = frame[frame[column] == value]
    if frame[plot.up].isna().all():
        return {}
    from assets.report.charts import PALETTE, Chart

    chart = Chart(f"{plot.up} by {plot.across}".replace("_", " "))
    lines = frame.groupby(plot.by, sort=False) if plot.by else [("", frame)]
    for index, (name, rows) in enumerate(lines):
        chart.line(rows[plot.across], rows[plot.up], str(name), PALETTE[index % len(PALETTE)])
    picture = io.BytesIO()
    chart.save_picture(picture)
    encoded = base64.b64encode(picture.getvalue()).decode()
    return {"plot": dg.MetadataValue.md(f"![plot](data:image/png;base64,{encoded})")}
