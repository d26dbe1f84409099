"""Actual against the plan of record."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from assets.report import costs
from assets.report.blocks import Block, Heading, Points, Text, grid
from assets.report.source import Source
from data import words

CAUSES = {"from_exits": "exits", "from_hiring": "hiring", "from_promotions": "promotion", "from_pay": "pay"}


def standing(source: Source) -> list[Block]:
    """For the brief."""
    if (adopted := source.tables["meta.adopted"]).empty:
        return []
    plan, rows = adopted.iloc[-1], source.tables["backtest.adopted"].dropna(subset="actual")
    named = f'The plan of record is "{plan["name"]}", adopted on {words.day(plan.adopted)}.'
    if pd.isna(plan.records_until):
        return [Text(f"{named} Its history is lost. Restore output/plans.duckdb from a backup, or adopt another plan.")]
    latest = rows[rows.date == rows.date.max()].set_index("measure", drop=False)
    shown = latest.loc[latest.index.intersection(["people", "cost" if "cost" in latest.index else "payroll"])]
    said = [_variance(source, row) for row in shown.to_dict("records")]
    for row in source.tables["backtest.adopted_years"].dropna(subset="cost").head(1).itertuples():
        cost, budget = words.side_by_side([row.cost, row.budget], source.money)
        said.append(
            f"Under this plan the year {row.year} now comes to {cost}, against {budget}. Never adjusted, the chance of "
            f"still meeting that is {words.chance(row.meet_probability)}."
        )
        kept_to = source.rows("plans.years", scenario=plan.scenario, option="plan").query(f"year == {row.year}").cost
        if len(kept_to) and abs(more := kept_to.item() - row.cost) >= 0.5:
            said[-1] += (
                f' Keeping to the scenario "{plan.scenario}" would cost {costs.more_or_less(source, more)} this plan.'
            )
    if latest.empty:
        named += " The records have not yet reached the end of its first period."
    return [Text(named), Points([("", each) for each in said])]


def _variance(source: Source, row: dict[str, Any]) -> str:
    write, month = _writer(source, row), words.month(row["date"])
    actual, planned = words.side_by_side([row["actual"], row["planned"]], write)
    opening = {
        "people": f"In {month} headcount was",
        "payroll": f"In {month} base pay for a {source.period} was",
        "cost": f"From its start to {month}, staff costs were",
    }
    said = f"{opening[row['measure']]} {actual} against a planned {planned}"
    if pd.notna(row["within_range"]):
        said += f", {'within' if row['within_range'] else 'outside'} the forecast range"
    causes = [f"{words.signed(row[key], write)} from {name}" for key, name in CAUSES.items() if abs(row[key]) >= 0.5]
    return f"{said}: {words.joined(causes)}." if causes else f"{said}."


def _writer(source: Source, row: dict[str, Any]) -> Callable[[float], str]:
    return source.money if row["measure"] in ("payroll", "cost") else words.count


def in_full(source: Source) -> list[Block]:
    rows = []
    for row in source.tables["backtest.adopted"].to_dict("records"):
        write = _writer(source, row)
        planned, actual = words.side_by_side([row["planned"], row["actual"]], write)
        within = "" if pd.isna(row["within_range"]) else "yes" if row["within_range"] else "no"
        rows.append(
            {"By": words.month(row["date"]), "What": words.capital(row["measure"])}
            | {"Planned": planned, "Actual": actual, "In range": within}
            | {f"From {name}": words.signed(row[key], write) for key, name in CAUSES.items()}
        )
    caption = (
        "Hires, promotions, exits and cost are since the plan began. Cost is the kinds that a budget covers, and payroll "
        f"is base pay for one period, both {costs.in_which_money(source)}."
    )
    return [Heading("Against the plan of record"), grid(rows, caption, labels=2)] if rows else []
