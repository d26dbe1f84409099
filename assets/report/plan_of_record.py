"""Actual against the plan of record."""

from typing import Any

import pandas as pd

from assets.report.blocks import Block, Heading, Points, Text, grid
from assets.report.source import Source
from data import words

CAUSES = {"from_exits": "exits", "from_hiring": "hiring", "from_pay": "pay"}


def standing(source: Source) -> list[Block]:
    """For the brief."""
    if (adopted := source.tables["meta.adopted"]).empty:
        return []
    plan, rows = adopted.iloc[-1], source.tables["backtest.adopted"].dropna(subset="actual")
    named = f'The plan of record is "{plan["name"]}", adopted on {words.day(plan.adopted)}.'
    if pd.isna(plan.records_until):
        return [Text(f"{named} Its history is lost. Restore output/plans.duckdb from a backup, or adopt another plan.")]
    latest = rows[(rows.date == rows.date.max()) & rows.measure.isin(["people", "payroll"])]
    said = [_variance(row) for row in latest.to_dict("records")] + [
        f"The year {row.year} now looks like {words.amount(row.cost)}, against {words.amount(row.budget)}. The chance of "
        f"still meeting that is {words.chance(row.meet_probability)}."
        for row in source.tables["backtest.adopted_years"].dropna(subset="cost").head(1).itertuples()
    ]
    waiting = " The records have not yet reached the end of its first period." * latest.empty
    return [Text(named + waiting), Points([("", each) for each in said])]


def _variance(row: dict[str, Any]) -> str:
    causes = words.joined([f"{_signed(row, key)} from {name}" for key, name in CAUSES.items() if pd.notna(row[key])])
    what = "headcount" if row["measure"] == "people" else "payroll"
    return (
        f"In {words.month(row['date'])} {what} was {_shown(row, 'actual')} against {_shown(row, 'planned')}, "
        f"{'within' if row['within_range'] else 'outside'} the forecast range: {causes}."
    )


def _shown(row: dict[str, Any], key: str) -> str:
    return (words.amount if row["measure"] == "payroll" else words.count)(row[key])


def _signed(row: dict[str, Any], key: str) -> str:
    size = _shown(row | {key: abs(row[key])}, key)
    return size if pd.isna(row[key]) or size == "0" else f"{'-' if row[key] < 0 else '+'}{size}"


def in_full(source: Source) -> list[Block]:
    rows = [
        {"By": words.month(row["date"]), "What": words.capital(row["measure"])}
        | {"Planned": _shown(row, "planned"), "Actual": _shown(row, "actual")}
        | {"In range": "" if pd.isna(row["within_range"]) else "yes" if row["within_range"] else "no"}
        | {f"From {name}": _signed(row, key) for key, name in CAUSES.items()}
        for row in source.tables["backtest.adopted"].to_dict("records")
    ]
    caption = "Hires, promotions and exits are since the plan began. Payroll is for one period."
    return [Heading("Against the plan of record"), grid(rows, caption, labels=2)] if rows else []
