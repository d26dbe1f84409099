"""The brief's table of the stated ceilings and floors: today's figure, the target, the plan and the chance of a miss."""

import math
from typing import Any

import pandas as pd

from assets.report import costs, fiscal_years
from assets.report.blocks import Block, grid
from assets.report.risks import format_for_target, leading_chance_column, stated_risks
from assets.report.source import Source
from data import words
from data.ceilings import ceiling_of
from data.settings import ALL, BASE

MAX_ROWS = 6
FISCAL_YEAR = "fiscal year"
RULES_FOR_A_GRADE = ("span: ", "dismissals: ")  # these are not amounts to set beside today's


def tabled_targets(source: Source) -> pd.DataFrame:
    """The rows of `plans.risk` that the table shows: the organisation's targets, then the riskiest of the departments'."""
    return _worst_periods(source).head(MAX_ROWS)


def _worst_periods(source: Source) -> pd.DataFrame:
    """Each ceiling and floor in the period of its highest `chance`. Of equal chances, the tightest period is taken."""
    risk = stated_risks(source)
    risk = risk.assign(
        chance=risk[leading_chance_column(risk)],
        room=(risk.expected / risk.goal - 1).abs(),
        is_departments=risk.target.str.contains(": "),
    )
    risk = risk[~risk.target.str.startswith(RULES_FOR_A_GRADE)]
    ordered = risk.sort_values(["is_departments", "chance", "room"], ascending=[True, False, True], kind="stable")
    return ordered.drop_duplicates("target")


def targets_table(source: Source) -> list[Block]:
    """The table, or nothing if no ceiling or floor is stated."""
    shown = tabled_targets(source)
    if shown.empty:
        return []
    rows = [_row(source, risk) for risk in shown.itertuples()]
    return [grid(rows, _caption(source, shown), labels=2)]


def _row(source: Source, risk: Any) -> dict[str, str]:
    today = _today(source, risk.target)
    if risk.target == FISCAL_YEAR:
        name = "Year's budget"
        date = fiscal_years.fiscal_year_end(source, risk.date)
    else:
        side = "ceiling" if ceiling_of(risk.target) else "floor"
        name = words.capital(f"{words.target_name(risk.target)} {side}")
        date = risk.date
    return {
        "": name,
        "Riskiest in": words.month(date),
        "Today": format_for_target(source, risk.target, today),
        "Target": _beside_today(source, risk.target, risk.goal, today),
        "Planned": _beside_today(source, risk.target, risk.expected, today),
        "Chance of a miss": words.chance(risk.chance),
    }


def _today(source: Source, target: str) -> float:
    """Today's figure in a target's unit. It is NaN if it is withheld, or if there is none, as for a year's budget."""
    measure, _, department = target.partition(": ")
    segment = department or ALL
    if measure == "fte":
        headcount = source.rows("hr.headcount", segment=segment)
        return headcount.fte[headcount.date == source.today.date.max()].sum(min_count=1)
    noted = source.rows("meta.parameters", scenario=BASE, segment=segment, model="grades", name=f"{measure} today")
    values = noted.value.dropna()
    return float(values.iloc[0]) if len(values) else math.nan


def _beside_today(source: Source, target: str, value: float, today: float) -> str:
    """A figure with its change from today's, such as "$1.87 billion (-3.0%)"."""
    text = format_for_target(source, target, value)
    if pd.isna(value) or pd.isna(today) or today == 0:
        return text
    change = words.signed(value / today - 1, lambda share: words.percent(share, 1))
    return f"{text} ({change})"


def _caption(source: Source, shown: pd.DataFrame) -> str:
    is_replanned = leading_chance_column(stated_risks(source)) == "replanned_miss_probability"
    sentences = [f"If redone each {source.period}." if is_replanned else "If never adjusted."]
    if shown.target.str.partition(": ")[0].eq("budget").any():
        sentences.append(f"Payroll is a {source.period}'s base pay, at today's rates.")
    outside_budget = costs.kinds_outside_budget(source)
    if outside_budget and shown.target.eq(FISCAL_YEAR).any():
        sentences.append(f"The budget omits {words.joined(outside_budget)}.")
    left_out = len(_worst_periods(source)) - len(shown)
    if left_out:
        sentences.append(f"The appendix has {left_out} more.")
    return " ".join(sentences)
