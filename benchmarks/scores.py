"""Scoring a backtest of exits."""

from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

from assets.estimates.exit_records import ExitRecords
from data.inputs.people import exits, panel
from data.inputs.people.records import load_records
from data.settings import ALL, Settings, load_settings
from data.store.folder import Project
from models.estimation.exits.backtest import furthest_years


def read_folder(folder: Path) -> tuple[Settings, duckdb.DuckDBPyConnection]:
    settings, db = load_settings(Project(folder)), duckdb.connect()
    load_records(db, folder, settings)
    panel.build_panel(db, settings)
    return settings, db


def backtest_of(settings: Settings, db: duckdb.DuckDBPyConnection) -> pd.DataFrame:
    period = 1 / settings.periods_a_year
    return ExitRecords(exits.exposure(db), settings).backtest(exits.departures(db, furthest_years(period)))


def scores(rows: pd.DataFrame) -> dict[str, float]:
    """Errors are over one flat rate's. Width and Winkler's interval score are shares of the mean exits."""
    totals = rows[rows.grade == ALL]
    grades = rows[rows.grade != ALL] if len(totals) < len(rows) else totals

    def error(own: pd.DataFrame, column: str) -> float:
        return float((own[column] - own.actual).abs().mean() / (own.naive - own.actual).abs().mean())

    outside = np.maximum(totals.low - totals.actual, 0) + np.maximum(totals.actual - totals.high, 0)
    width = (totals.high - totals.low).mean()
    return {
        "steps": len(totals),
        "total": error(totals, "predicted"),
        "by grade": error(grades, "predicted"),
        "grade rates": error(grades, "naive_by_grade"),
        "held": totals.actual.between(totals.low, totals.high).mean(),
        "held by grade": grades.actual.between(grades.low, grades.high).mean(),
        "width": width / totals.actual.mean(),
        "score": (width + 20 * outside.mean()) / totals.actual.mean(),
    }
