"""Actual figures against the plan of record."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from assets.report import costs
from assets.report.blocks import Block, Heading, Text, grid
from assets.report.phrases import bullet_list
from assets.report.plan_rows import last_period
from assets.report.source import Source
from data import words

# The columns of backtest.adopted that split a variance by cause, and the report's name for each cause.
CAUSES = {"from_exits": "exits", "from_hiring": "hiring", "from_promotions": "promotion", "from_pay": "pay"}


def in_brief(source: Source) -> list[Block]:
    """The brief's section on the plan of record: the latest variances, and the outlook for the fiscal year."""
    adoptions = source.tables["meta.adopted"]
    if adoptions.empty:
        return []
    adopted = adoptions.iloc[-1]
    introduction = f'The plan of record is "{adopted["name"]}", adopted on {words.day(adopted.adopted)}.'
    if pd.isna(adopted.records_until):
        advice = "Its history is lost. Restore output/plans.duckdb from a backup, or adopt another plan."
        return [Text(f"{introduction} {advice}")]

    variances = source.tables["backtest.adopted"].dropna(subset="actual")
    latest = last_period(variances).set_index("measure", drop=False)
    if latest.empty:
        introduction += " The records have not yet reached the end of its first period."
    money_measure = "cost" if "cost" in latest.index else "payroll"
    shown = latest.loc[latest.index.intersection(["people", money_measure])]
    points = [_variance_in_words(source, row) for row in shown.to_dict("records")]

    years = source.tables["backtest.adopted_years"].dropna(subset="cost")
    if len(years):
        points.append(_year_outlook(source, next(years.itertuples()), adopted.scenario))
    return [Text(introduction), bullet_list(points)]


def _variance_in_words(source: Source, row: dict[str, Any]) -> str:
    formatter = _formatter(source, row["measure"])
    month = words.month(row["date"])
    openings = {
        "people": f"In {month} headcount was",
        "payroll": f"In {month} base pay for a {source.period} was",
        "cost": f"From its start to {month}, staff costs were",
    }
    actual, planned = words.side_by_side([row["actual"], row["planned"]], formatter)
    sentence = f"{openings[row['measure']]} {actual} against a planned {planned}"
    if pd.notna(row["within_range"]):
        position = "within" if row["within_range"] else "outside"
        sentence += f", {position} the forecast range"
    causes = [
        f"{words.signed(row[column], formatter)} from {cause}"
        for column, cause in CAUSES.items()
        if abs(row[column]) >= 0.5
    ]
    if causes:
        sentence += f": {words.joined(causes)}"
    return f"{sentence}."


def _year_outlook(source: Source, year: Any, adopted_scenario: str) -> str:
    """What a fiscal year now comes to, and what it would under the scenario that was adopted."""
    cost, budget = words.side_by_side([year.cost, year.budget], source.money)
    text = (
        f"Under this plan the year {year.year} now comes to {cost}, against {budget}. Never adjusted, the chance of "
        f"still meeting that is {words.chance(year.meet_probability)}."
    )
    scenario_years = source.rows("plans.years", scenario=adopted_scenario, option="plan")
    scenario_cost = scenario_years.query(f"year == {year.year}").cost
    if len(scenario_cost):
        extra_cost = scenario_cost.item() - year.cost
        if abs(extra_cost) >= 0.5:
            comparison = costs.more_or_less(source, extra_cost)
            text += f' Keeping to the scenario "{adopted_scenario}" would cost {comparison} this plan.'
    return text


def _formatter(source: Source, measure: str) -> Callable[[float], str]:
    return source.money if measure in ("payroll", "cost") else words.count


def in_full(source: Source) -> list[Block]:
    """The appendix's table of every variance, by date and measure."""
    rows = [_variance_row(source, variance) for variance in source.tables["backtest.adopted"].to_dict("records")]
    if not rows:
        return []
    caption = (
        "Hires, promotions, exits and cost are since the plan began. Cost is the kinds that a budget covers, and payroll "
        f"is base pay for one period, both {costs.money_basis(source)}."
    )
    return [Heading("Against the plan of record"), grid(rows, caption, labels=2)]


def _variance_row(source: Source, variance: dict[str, Any]) -> dict[str, str]:
    formatter = _formatter(source, variance["measure"])
    planned, actual = words.side_by_side([variance["planned"], variance["actual"]], formatter)
    in_range = ""
    if pd.notna(variance["within_range"]):
        in_range = "yes" if variance["within_range"] else "no"
    row = {
        "By": words.month(variance["date"]),
        "What": words.capital(variance["measure"]),
        "Planned": planned,
        "Actual": actual,
        "In range": in_range,
    }
    for column, cause in CAUSES.items():
        row[f"From {cause}"] = words.signed(variance[column], formatter)
    return row
