"""The fiscal years as finance counts them, and the bridges from one year's cost and headcount to the next."""

from typing import Any

import pandas as pd

from assets.report import costs
from assets.report.blocks import Block, Heading, Text, grid
from assets.report.source import Source
from data import words
from data.periods import NEAR_DAYS, add_periods

AMOUNT_LABELS = {
    "pay": "Pay",
    "bonus": "Bonus",
    "on_costs": "On-costs",
    "benefits": "Benefits",
    "recruiting": "Recruiting",
    "severance": "Severance",
    "cost": "Cost",
    "budget": "Budget",
}
BRIDGE_TITLES = {"cost": "From one year's cost to the next", "people": "From opening to closing headcount"}


def next_budget(source: Source) -> list[Block]:
    """The brief's sentence on the first fiscal year that has a budget and is not yet over."""
    open_years = _costed_years(source).query("spent < cost and budget > 0")
    if open_years.empty:
        return []
    year = open_years.iloc[0]
    outside_budget = costs.kinds_outside_budget(source)
    without = f", without {words.joined(outside_budget)}," if outside_budget else ""
    cost, budget = words.side_by_side([year.cost, year.budget], source.money)
    sentence = (
        f"The year to {words.month(year.date)}{without} costs {cost} against a budget of {budget}. Redone each "
        f"{source.period}, the plan's chance of exceeding it is {words.chance(year.replanned_miss_probability)}."
    )
    return [Text(sentence)]


def fiscal_year_end(source: Source, period_end: pd.Timestamp) -> pd.Timestamp:
    """The last day of the fiscal year in which a period starts."""
    period_start = pd.Timestamp(add_periods(period_end.date(), -1, source.period))
    year_ends = source["plans.years"].date
    return year_ends[year_ends > period_start + pd.Timedelta(days=NEAR_DAYS)].min()


def fiscal_years(source: Source) -> list[Block]:
    """The appendix's table of fiscal years, and the bridges of cost and of headcount."""
    blocks: list[Block] = []
    years = _costed_years(source)
    if len(years):
        blocks += [Heading("By fiscal year"), _years_table(source, years)]
    for measure, title in BRIDGE_TITLES.items():
        steps = source["plans.bridges"].query(f"measure == '{measure}'").dropna(subset="amount")
        if len(steps):
            blocks += [Heading(title), _bridge_table(steps, _bridge_caption(source, measure))]
    return blocks


def _costed_years(source: Source) -> pd.DataFrame:
    return source["plans.years"].query("option == 'plan'").dropna(subset="cost")


def _years_table(source: Source, years: pd.DataFrame) -> Block:
    has_budget = years.budget.any()
    amount_columns = [column for column in AMOUNT_LABELS if years[column].any()]
    rows = []
    for year in years.to_dict("records"):
        row = {"Year to": words.month(year["date"]), "People on average": words.count(year["people"])}
        row |= _amount_cells(source, year, amount_columns)
        if year["spent"] >= year["cost"]:
            row["90% range"] = "past"
        else:
            row["90% range"] = f"{source.money(year['low'])} to {source.money(year['high'])}"
        if has_budget:
            row["Chance of exceeding it"] = words.chance(year["replanned_miss_probability"])
        rows.append(row)
    caption = (
        f"{words.capital(costs.money_basis(source))}. Tools, overtime and outsourcing are not in the records or the "
        "budget. The range is for a plan that is never adjusted"
    )
    caption += ", and the chance for one that is redone." if has_budget else "."
    return grid(rows, caption)


def _amount_cells(source: Source, year: dict[str, Any], columns: list[str]) -> dict[str, str]:
    texts = {column: source.money(year[column]) for column in columns}
    texts["cost"], texts["budget"] = words.side_by_side([year["cost"], year["budget"]], source.money)
    return {AMOUNT_LABELS[column]: texts[column] for column in columns}


def _bridge_table(steps: pd.DataFrame, caption: str) -> Block:
    """A row for each step of a bridge, and a column for each fiscal year."""
    columns = {"": steps.step.map(words.capital).unique()}
    for year, steps_of_year in steps.groupby("year"):
        columns[str(year)] = _bridge_cells(steps_of_year.amount)
    return grid(pd.DataFrame(columns).to_dict("records"), caption)


def _bridge_caption(source: Source, measure: str) -> str:
    if measure == "people":
        return f"By fiscal year.{_between_records_note(source)}"
    currency = f"In {source.settings.currency}, " if source.settings.currency else ""
    return words.capital(f"{currency}{costs.money_basis(source)}, by fiscal year.")


def _between_records_note(source: Source) -> str:
    """A warning to follow the headcount bridge's caption, if a past year ends between two dates of the records."""
    record_dates = pd.DatetimeIndex(source["hr.headcount"].date.unique())
    year_ends = source["plans.years"].date.drop_duplicates()
    past_ends = year_ends[year_ends < record_dates.max()]
    if all(abs(record_dates - end).min() <= pd.Timedelta(days=NEAR_DAYS) for end in past_ends):
        return ""
    return (
        " Where a past year ends between two dates of the records, its closing headcount is an estimate, and can be above "
        "or below the count on both. Hires and exits with no day on record are all put halfway between the two dates."
    )


def _bridge_cells(amounts: pd.Series) -> list[str]:
    """A bridge's opening amount, changes and closing amount, in whole units.

    The running total is rounded, and not each change, so that the cells still add up to the last one.
    """
    running_total = amounts.iloc[:-1].cumsum().round()
    changes = running_total.diff().iloc[1:] + 0  # adding 0 turns -0.0, which would print as "-0", into 0.0
    return [
        f"{running_total.iloc[0]:,.0f}",
        *(f"{change:+,.0f}" for change in changes),
        f"{running_total.iloc[-1]:,.0f}",
    ]
