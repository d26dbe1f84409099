"""Scoring a backtest of exits."""

import numpy as np
import pandas as pd

from data.settings import ALL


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
