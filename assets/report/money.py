"""The fiscal years as finance counts them, and the bridges between them."""

import pandas as pd

from assets.report.blocks import Block, Heading, Text, grid
from assets.report.source import Source
from data import words
from data.periods import NEAR_DAYS, add_periods

LABELS = {
    "pay": "Pay",
    "on_costs": "On-costs",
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
        return [
            Text(
                f"With on-costs, recruiting and pay rises, the year to {words.month(row.date)} comes to "
                f"{words.amount(row.cost)} against a budget of {words.amount(row.budget)}. The chance of exceeding it "
                f"is {words.chance(row.replanned_miss_probability)}."
            )
        ]
    return []


def year_of(source: Source, end: pd.Timestamp) -> pd.Timestamp:
    """The last day of the fiscal year in which a period starts."""
    start, ends = pd.Timestamp(add_periods(end.date(), -1, source.period)), source["plans.years"].date
    return ends[ends > start + pd.Timedelta(days=NEAR_DAYS)].min()


def money(source: Source) -> list[Block]:
    years, blocks = _years(source), list[Block]()
    if len(years):
        rows = (
            {"Year to": words.month(row["date"]), "People on average": words.count(row["people"])}
            | {label: words.amount(row[column]) for column, label in LABELS.items() if years[column].any()}
            | {
                "90% range": "past"
                if row["spent"] >= row["cost"]
                else f"{words.amount(row['low'])} to {words.amount(row['high'])}"
            }
            | (
                {"Chance of exceeding it": words.chance(row["replanned_miss_probability"])}
                if years.budget.any()
                else {}
            )
            for row in years.to_dict("records")
        )
        note = "In the money of the day, without overtime, outsourcing or tools. The range is for a plan that is never adjusted"
        blocks.append(
            grid(rows, f"{note}, and the chance for one that is redone." if years.budget.any() else f"{note}.")
        )
    for measure, title in (
        ("cost", "From one year's cost to the next"),
        ("people", "From opening to closing headcount"),
    ):
        if len(steps := source["plans.bridges"].query(f"measure == '{measure}'").dropna(subset="amount")):
            columns = {str(year): _adding_up(own.amount) for year, own in steps.groupby("year")}
            table = pd.DataFrame({"": steps.step.map(words.capital).unique()} | columns)
            blocks += [Heading(title), grid(table.to_dict("records"), "By fiscal year.")]
    return blocks


def _adding_up(amounts: pd.Series) -> list[str]:
    """In whole units that still add up to the last."""
    levels = amounts.iloc[:-1].cumsum().round()
    return [
        f"{levels.iloc[0]:,.0f}",
        *(f"{step + 0:+,.0f}" for step in levels.diff().iloc[1:]),
        f"{levels.iloc[-1]:,.0f}",
    ]
