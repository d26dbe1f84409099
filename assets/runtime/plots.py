"""Small pictures for an asset's page in the Dagster UI."""

import base64
import io

import dagster as dg
import pandas as pd

from data.settings import ALL, BASE


def plotted(frame: pd.DataFrame, x: str, y: str, by: str | None = None) -> dict[str, dg.MetadataValue]:
    """Metadata with a line chart of the whole organisation's base rows; none where there are no such rows."""
    for column, value in (("segment", ALL), ("scenario", BASE)):
        frame = frame[frame[column] == value] if column in frame else frame
    if frame.empty:
        return {}
    from assets.report.charts import PALETTE, Chart

    chart, groups = Chart(f"{y} by {x}".replace("_", " ")), frame.groupby(by, sort=False) if by else [("", frame)]
    for index, (name, rows) in enumerate(groups):
        chart.line(rows[x], rows[y], str(name), PALETTE[index % len(PALETTE)])
    picture = io.BytesIO()
    chart.save_picture(picture)
    return {
        "plot": dg.MetadataValue.md(f"![plot](data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()})")
    }
