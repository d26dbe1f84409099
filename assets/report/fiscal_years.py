"""The fiscal years as finance counts them, and the bridges between them."""

import pandas as pd

from assets.report import costs
from assets.report.blocks import Block, Heading, Text, grid
from assets.report.source import Source
from data import words
from data.periods import NEAR_DAYS, add_periods

LABELS = {
    "pay": "Pay",
    "bonus": "Bonus",
    "on_costs": "On-costs",
    "benefits": "Benefits",
    "recruiting": "Recruiting",
    "severance": "Severance",
    "cost": "Cost",
    "budget": "Budget",
}


def _years(source: Source) -> pd.DataFrame:
    return source["plans.years"].query("option == 'plan'").dropna(subset="cost")


def next_budget(source: Source) -> list[Block]:
    """For the brief: the first open year that has a budget."""
    for row in _years(source).query("spent < cost and budget > 0").head(1).itertuples():
        kinds = costs.planned_entries(source).drop_duplicates("kind")
        left_out = list(kinds.kind[~kinds.in_budget])
        without = f", without {words.joined(left_out)}," if left_out else ""
        cost, budget = words.side_by_side([row.cost, row.budget], source.money)
        return [
            Text(
                f"The year to {words.month(row.date)}{without} costs {cost} against a budget of {budget}. Redone each "
                f"{source.period}, the plan's chance of exceeding it is {words.chance(row.replanned_miss_probability)}."
            )
        ]
    return []


def year_of(source: Source, end: pd.Timestamp) -> pd.Timestamp:
    """The last day of the fiscal year in which a period starts."""
    start, ends = pd.Timestamp(add_periods(end.date(), -1, source.period)), source["plans.years"].date
    return ends[ends > start + pd.Timedelta(days=NEAR_DAYS)].min()


def fiscal_years(source: Source) -> list[Block]:
    years, blocks = _years(source), list[Block]()
    if len(years):
        rows = (
            {"Year to": words.month(row["date"]), "People on average": words.count(row["people"])}
            | _amounts(source, row, [column for column in LABELS if years[column].any()])
            | {
                "90% range": "past"
                if row["spent"] >= row["cost"]
                else f"{source.money(row['low'])} to {source.money(row['high'])}"
            }
            | (
                {"Chance of exceeding it": words.chance(row["replanned_miss_probability"])}
                if years.budget.any()
                else {}
            )
            for row in years.to_dict("records")
        )
        note = (
            f"{words.capital(costs.in_which_money(source))}. Tools, overtime and outsourcing are not in the records or the "
            "budget. The range is for a plan that is never adjusted"
        )
        note += ", and the chance for one that is redone." if years.budget.any() else "."
        blocks += [Heading("By fiscal year"), grid(rows, note)]
    for measure, title in (
        ("cost", "From one year's cost to the next"),
        ("people", "From opening to closing headcount"),
    ):
        if len(steps := source["plans.bridges"].query(f"measure == '{measure}'").dropna(subset="amount")):
            columns = {str(year): _adding_up(own.amount) for year, own in steps.groupby("year")}
            table = pd.DataFrame({"": steps.step.map(words.capital).unique()} | columns)
            blocks += [Heading(title), grid(table.to_dict("records"), _unit(source, measure))]
    return blocks


def _amounts(source: Source, row: dict[str, float], columns: list[str]) -> dict[str, str]:
    cost, budget = words.side_by_side([row["cost"], row["budget"]], source.money)
    texts = {column: source.money(row[column]) for column in columns} | {"cost": cost, "budget": budget}
    return {LABELS[column]: texts[column] for column in columns}


def _unit(source: Source, measure: str) -> str:
    if measure == "people":
        return "By fiscal year."
    currency = f"In {source.settings.currency}, " if source.settings.currency else ""
    return words.capital(f"{currency}{costs.in_which_money(source)}, by fiscal year.")


def _adding_up(amounts: pd.Series) -> list[str]:
    """In whole units that still add up to the last."""
    levels = amounts.iloc[:-1].cumsum().round()
    return [
        f"{levels.iloc[0]:,.0f}",
        *(f"{step + 0:+,.0f}" for step in levels.diff().iloc[1:]),
        f"{levels.iloc[-1]:,.0f}",
    ]
