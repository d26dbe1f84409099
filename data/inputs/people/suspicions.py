"""Signs that an export is not what it seems. Each fails an asset check and is flagged at the top of the report."""

from collections.abc import Iterator

import pandas as pd
from duckdb import DuckDBPyConnection

from data.inputs.reading.issues import WARNING
from data.settings import ALL, Settings

CHECKS = {
    "people_leave": "Some people leave for good.",
    "no_sudden_loss": "No snapshot has lost a large share of its people.",
    "columns_stay_filled": "No column that was filled has become empty.",
    "identifiers_persist": "Identifiers do not change wholesale.",
    "enough_history": "The records cover at least two periods and ten exits.",
    "pay_is_steady": "Typical pay does not leap between dates, as it does when its unit changes.",
}
FEW = 10  # people, below which a share means little
LARGE_LOSS = 0.25
FILLED = ("hired", "born", "salary", "fte", "segment", "output", "skills")


def suspicions(db: DuckDBPyConnection, headcount: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Rows for `meta.data_issues`."""
    totals = (
        headcount[headcount.segment == ALL].groupby("date")[["people", "hires", "exits", "returns"]].sum().astype(float)
    )
    [(periods,)] = db.execute("SELECT max(clock) FROM private.dates").fetchall()
    found = [*_history(totals, periods, settings), *_breaks(totals), *_columns(db, settings)]
    return pd.DataFrame(found, columns=["failed_check", "reason"]).assign(
        action=WARNING, file=", ".join(settings.people.files)
    )


def _history(totals: pd.DataFrame, periods: float, settings: Settings) -> Iterator[tuple[str, str]]:
    gone = totals.exits.sum() - totals.returns.sum()
    if len(totals) > 1 and gone <= 0:
        yield (
            "people_leave",
            f"Nobody leaves between {totals.index[0]:%Y-%m-%d} and {totals.index[-1]:%Y-%m-%d}: the records show no exits. "
            "They probably hold only the people still employed. Export the leavers too.",
        )
    if periods < 2 - 1e-9 or 0 < gone < FEW:
        yield (
            "enough_history",
            f"There is too little history: {periods:.3g} {settings.period}{'s' * (periods != 1)} with {gone:.0f} exits. "
            "Estimates need at least two periods and ten exits. Add earlier records.",
        )


def _breaks(totals: pd.DataFrame) -> Iterator[tuple[str, str]]:
    before = totals.people.shift()
    left = (totals.exits / before).dropna()
    for day in left.index[before.dropna() >= FEW]:
        now, usual = totals.loc[day], left.drop(day).median()
        if now.people < (1 - LARGE_LOSS) * before[day]:
            yield (
                "no_sudden_loss",
                f"On {day:%Y-%m-%d} the records have lost {1 - now.people / before[day]:.0%} of their people, from "
                f"{before[day]:,.0f} to {now.people:,.0f}. If that export is incomplete, attrition is overstated; "
                "export it again.",
            )
        elif left[day] > 0.9 or (left[day] > 0.5 and left[day] > 3 * usual):
            yield (
                "identifiers_persist",
                f"On {day:%Y-%m-%d}, {left[day]:.0%} of the identifiers vanish and about as many appear. If the numbering "
                "changed, attrition is overstated; export the records with one identifier throughout.",
            )


def _columns(db: DuckDBPyConnection, settings: Settings) -> Iterator[tuple[str, str]]:
    named = {field: headers[0] for field, headers in settings.people.columns.given().items() if field in FILLED}
    shares = "".join(f", count({field}) / count(*) AS {field}" for field in named)
    by_date = db.execute(
        f"SELECT date, count(*) AS people, exp(avg(ln(salary))) AS pay{shares} FROM private.people GROUP BY 1 ORDER BY 1"
    )
    table = by_date.df().set_index("date")
    for field, header in named.items():
        emptied = table.index[(table[field] < 0.1 * table[field].cummax()) & (table[field].cummax() > 0.3)]
        if len(emptied):
            yield (
                "columns_stay_filled",
                f'The column "{header}" has become empty on {emptied[0]:%Y-%m-%d}. Check that export.',
            )
        elif not table[field].any():
            yield "columns_stay_filled", f'The column "{header}" is empty throughout. Check people.columns.{field}.'
    change = (table.pay / table.pay.shift())[table.people >= FEW]
    for day, factor in change[(change > 3) | (change < 1 / 3)].items():
        yield (
            "pay_is_steady",
            f"Typical pay changes by a factor of {factor:.3g} on {day:%Y-%m-%d}. Check its unit in that export.",
        )
