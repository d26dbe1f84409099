"""The brief's section "What it costs": the plan beside its alternatives, in moves, costs and risk."""

import pandas as pd

from assets.report import costs
from assets.report.blocks import Block, Text, grid
from assets.report.phrases import periods_in_words
from assets.report.plan_rows import rounded_total
from assets.report.risks import highest_chance, leading_chance_column, stated_risks
from assets.report.source import Source
from data import words

OPTION_TITLES = {"plan": "This plan", "usual": "Carry on as usual", "unpinned": "Without your figures"}
OPTION_TABLES = {"plan": "plans.grades", "usual": "plans.usual", "unpinned": "plans.unpinned"}
OPTION_CHANCE_COLUMNS = {  # in plans.risk, for a plan that is never adjusted
    "plan": "miss_probability",
    "usual": "usual_miss_probability",
    "unpinned": "unpinned_miss_probability",
}


def cost_comparison(source: Source) -> list[Block]:
    """A sentence on the plan's cost, and a table with a column for each option that the run worked out."""
    plans = {option: source[table] for option, table in OPTION_TABLES.items() if len(source[table])}
    options = list(plans)
    risk = source["plans.risk"]
    stated = stated_risks(source)
    entries = costs.planned_entries(source)
    horizon = periods_in_words(risk.date.nunique(), source.period)

    cells_by_label = _move_cells(plans) | _cost_cells(source, entries, options) | _risk_cells(source, stated, options)
    titles = [OPTION_TITLES[option] for option in options]
    rows = [{"": label} | dict(zip(titles, cells, strict=True)) for label, cells in cells_by_label.items()]

    blocks: list[Block] = []
    headline = costs.cost_against_usual(source, horizon)
    if headline:
        blocks.append(Text(headline))
    blocks.append(grid(rows, _caption(source, plans, entries, horizon)))
    return blocks + _same_shape_comparison(source, risk, stated)


def _move_cells(plans: dict[str, pd.DataFrame]) -> dict[str, list[str]]:
    moves = ["hires", "promotions"]
    if plans["plan"].dismissals.any():
        moves.append("dismissals")
    return {words.capital(move): [words.count(rounded_total(plan, move)) for plan in plans.values()] for move in moves}


def _cost_cells(source: Source, entries: pd.DataFrame, options: list[str]) -> dict[str, list[str]]:
    entries_by_kind = [*entries.groupby("kind", sort=False)]
    if len(entries):
        entries_by_kind.append(("cost in all", entries))
    cells = {}
    for kind, rows in entries_by_kind:
        by_option = costs.sum_by(rows, "option").reindex(options)
        cells[words.capital(kind)] = words.side_by_side(by_option, source.money)
    return cells


def _risk_cells(source: Source, stated: pd.DataFrame, options: list[str]) -> dict[str, list[str]]:
    if len(stated) == 0:
        return {}
    never_adjusted = [highest_chance(stated, OPTION_CHANCE_COLUMNS[option]) for option in options]
    leading_column = leading_chance_column(stated)
    if leading_column == "miss_probability":
        return {"Highest chance of missing a target": never_adjusted}
    # Only the plan itself has a chance for being redone each period.
    replanned = [highest_chance(stated, leading_column), *(words.NOT_SHOWN for _ in options[1:])]
    return {
        f"Highest chance of a miss, redone each {source.period}": replanned,
        "The same if never adjusted": never_adjusted,
    }


def _caption(source: Source, plans: dict[str, pd.DataFrame], entries: pd.DataFrame, horizon: str) -> str:
    caption = f"Over {horizon}, {costs.money_basis(source)}." if len(entries) else f"Over {horizon}."
    if "pay" not in entries.kind.to_numpy():
        caption += " No pay is known."
    elif plans["plan"].dismissals.any() and source.settings.plans.grades.money.severance is None:
        caption += " Severance is not counted; give plans.grades.money.severance."
    if "usual" in plans:
        caption += " Usual is the pace of the last three years."
    return caption


def _same_shape_comparison(source: Source, risk: pd.DataFrame, stated: pd.DataFrame) -> list[Block]:
    """The risk and the base pay of a plan that keeps the grade mix, if the run worked one out."""
    if risk.same_shape_miss_probability.isna().all():
        return []
    chance = highest_chance(stated, "same_shape_miss_probability")
    sentence = f"Keeping the shape would make the highest chance of a miss, if never adjusted, {chance}"
    payroll = risk[risk.target == "budget"]
    if payroll.expected.notna().any():
        extra_pay = (payroll.same_shape_expected - payroll.expected).sum()
        if abs(extra_pay) >= 0.5:
            direction = "higher" if extra_pay > 0 else "lower"
            sentence += f", and base pay {source.money(abs(extra_pay))} {direction} in today's money"
    return [Text(f"{sentence}.")]
