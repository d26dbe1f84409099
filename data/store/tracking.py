"""The plan of record against what has happened since. It is worked out in the attached database `published`."""

from collections.abc import Iterator, Sequence
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from data.periods import NEAR_DAYS
from data.settings import ALL, BASE
from data.tables import TABLES
from data.tables.privacy import publishable

NEAR = pd.Timedelta(days=NEAR_DAYS)
Row = dict[str, Any]


def track(db: DuckDBPyConnection, adopted: Sequence[Row], periods_a_year: int, least: int) -> None:
    """Fill `meta.adopted`, `backtest.adopted` and `backtest.adopted_years`."""
    until = dict(db.execute("SELECT run_id, records_until FROM published.meta.runs").fetchall())
    _insert(db, "meta.adopted", [each | {"records_until": until.get(each["run_id"])} for each in adopted], least)
    if not adopted or adopted[-1]["run_id"] not in until:
        return
    standing = adopted[-1]
    plan, risk, years = (
        db.execute(
            f"FROM published.history.{name} WHERE run_id = ? AND scenario = ? AND segment = ? ORDER BY date",
            [standing["run_id"], standing["scenario"], ALL],
        ).df()
        for name in ("grades", "risk", "years")
    )
    rows = _against_actual(db, plan, risk, pd.Timestamp(until[standing["run_id"]]), periods_a_year)
    now = db.execute("FROM published.main.years WHERE scenario = ? AND option = 'plan'", [BASE]).df()
    for name, found in (("backtest.adopted", rows), ("backtest.adopted_years", _years(years, now))):
        _insert(db, name, [row | {"name": standing["name"]} for row in found], least)


def _insert(db: DuckDBPyConnection, name: str, rows: list[Row], least: int) -> None:
    if rows:
        frame = pd.DataFrame(rows).reindex(columns=TABLES[name].column_names)
        db.register("tracked", frame.assign(rowid=range(len(frame))))
        db.execute(f"INSERT INTO published.{name} {publishable(TABLES[name], least, 'tracked')}")
        db.unregister("tracked")


def _against_actual(
    db: DuckDBPyConnection, plan: pd.DataFrame, risk: pd.DataFrame, start: pd.Timestamp, periods_a_year: int
) -> Iterator[Row]:
    records = db.execute(
        """SELECT date, grade, people, hires + short_stays AS hires, promotions, exits + short_stays AS exits,
            row_number() OVER (PARTITION BY date ORDER BY rowid) - 1 AS position
        FROM hr.headcount WHERE segment = ?""",
        [ALL],
    ).df()
    records = records.merge(db.execute("SELECT date, grade AS position, paid, pay FROM work.payroll").df(), how="left")
    dates = pd.DatetimeIndex(records.date.unique())
    for day, goals in risk.groupby("date"):
        if abs((seen := dates[np.abs(dates - day).argmin()]) - day) > NEAR:
            continue
        planned = _to_date(plan[plan.date <= day].assign(exits=lambda rows: rows.exits + rows.dismissals))
        actual = _to_date(records[(records.date > start + NEAR) & (records.date <= seen)])
        if planned.exits.isna().any():  # the paper's plan does not give them, but they are what its hires leave over
            opening = actual.people.sum() - actual.hires.sum() + actual.exits.sum()
            planned["exits"] = (
                (opening + planned.hires.sum() - planned.people.sum()) * planned.people / planned.people.sum()
            )
        goals = goals.set_index("target")
        rows = [*_people(planned, actual, goals.loc["headcount"])]
        if "budget" in goals.index:
            rows += _payroll(planned, actual, goals.loc["budget"], periods_a_year)
        for row in rows:
            low, high = row.get("low", np.nan), row.get("high", np.nan)
            within = None if pd.isna(low) else bool(low - 1e-6 <= row["actual"] <= high + 1e-6)
            yield {"date": day, "people_known": 0, "within_range": within} | row


def _to_date(rows: pd.DataFrame) -> pd.DataFrame:
    """By grade: the last date's rows, with the flows summed over all dates."""
    flows = rows.groupby("grade")[["hires", "promotions", "exits"]].sum(min_count=1).astype(float)
    return rows[rows.date == rows.date.max()].set_index("grade").assign(**flows)


def _people(planned: pd.DataFrame, actual: pd.DataFrame, range_: pd.Series) -> Iterator[Row]:
    both = {
        name: {"measure": name, "planned": planned[name].sum(), "actual": actual[name].sum()}
        for name in ("people", "hires", "promotions", "exits")
    }
    people, exits = both["people"], both["exits"]
    from_exits = exits["planned"] - exits["actual"]
    parts = {"from_exits": from_exits, "from_hiring": people["actual"] - people["planned"] - from_exits}
    yield people | parts | {"low": range_.low, "high": range_.high}
    yield from (both["hires"], both["promotions"])
    # With the hires as planned, every person fewer is one more exit.
    everyone = exits["planned"] + people["planned"]
    yield exits | {"low": max(everyone - range_.high, 0), "high": everyone - range_.low}


def _payroll(planned: pd.DataFrame, actual: pd.DataFrame, range_: pd.Series, periods_a_year: int) -> list[Row]:
    """People more or fewer are priced at their grade's planned pay, or at the mean where that is withheld."""
    if pd.isna(range_.expected) or not (paid := actual.paid.sum()):
        return []
    index, mean = planned.pay_index.fillna(1).iloc[0], range_.expected / planned.people.sum()
    each = (actual.pay / actual.paid).astype(float).fillna(actual.pay.sum() / paid)
    payroll, expected = (each * actual.people).sum() / periods_a_year, index * range_.expected
    change = actual[["people", "exits"]].sub(planned[["people", "exits"]], fill_value=0)
    price = index * (planned.cost / planned.people.where(planned.people > 0)).reindex(change.index).fillna(mean)
    from_exits, from_hiring = -change.exits @ price, (change.people + change.exits) @ price
    weights = actual.people / actual.paid.where(actual.paid > 0)
    row = {"measure": "payroll", "planned": expected, "low": index * range_.low, "high": index * range_.high}
    parts = {
        "from_exits": from_exits,
        "from_hiring": from_hiring,
        "from_pay": payroll - expected - from_exits - from_hiring,
    }
    return [row | parts | {"actual": payroll, "people_known": max(min(paid, actual.people.sum() // weights.max()), 1)}]


def _years(adopted: pd.DataFrame, now: pd.DataFrame) -> Iterator[Row]:
    """The years that were open when the plan was made. Against another budget than today's, the cost is taken as normal."""
    planned = adopted[(adopted.option == "plan") & (adopted.spent < adopted.cost)].set_index("date")
    for row in now[now.date.isin(planned.index)].itertuples():
        then = planned.loc[row.date]
        budget, spread = then.cost if pd.isna(then.budget) else then.budget, (row.high - row.low) / 3.29
        if budget == row.budget:
            chance = 1 - row.miss_probability
        else:
            chance = NormalDist(row.cost, spread).cdf(budget) if spread > 0 else float(row.cost <= budget)
        figures = {"budget": budget, "planned": then.cost, "spent": row.spent, "cost": row.cost}
        yield figures | {"year": row.year, "meet_probability": chance, "people_known": row.people_known}
