"""Putting past output in today's terms, once, so that every estimate and every model uses the same figure."""

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from data.settings import Settings
from data.settings.exceptional import is_exceptional
from models.estimation.output_level import factors_to_today


def put_output_in_todays_terms(db: DuckDBPyConnection, settings: Settings) -> None:
    """Set each date's `output_factor`, which the panel applies, and drop the output of exceptional times."""
    dates = db.execute("SELECT date, previous_date FROM private.dates ORDER BY step").df()
    if not settings.people.columns.output or settings.people.shape != "snapshots" or len(dates) < 2:
        return
    usual_gap = (dates.date - dates.previous_date).median()
    starts = pd.DatetimeIndex(dates.previous_date.fillna(dates.date[0] - usual_gap))
    ends = pd.DatetimeIndex(dates.date)
    for day in ends[is_exceptional(settings.exceptional, "output", starts, ends)]:
        db.execute("UPDATE private.people SET output = NULL WHERE date = ?", [day.date()])

    # A kind of person is a grade and a band of service. The bands widen with service, and unknown service has its own.
    cells = db.execute("""
        SELECT step, 1000 * grade::INTEGER + IF(service >= 0, floor(sqrt(abs(service))), -1) AS kind,
            count(*) AS measured, sum(output::DECIMAL(18, 6))::DOUBLE AS output
        FROM private.panel WHERE output IS NOT NULL GROUP BY ALL ORDER BY ALL
    """).df()
    dates_a_year = max(round(365.25 / usual_gap.days), 1)
    factors = factors_to_today(cells, len(dates), dates_a_year, settings.min_group_size)
    db.execute("UPDATE private.dates SET output_factor = (?::DOUBLE[])[step + 1]", [np.round(factors, 9).tolist()])
