"""A what-if beside the base, as the words and numbers that the page draws."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import pandas as pd

from assets.plans.what_if import Answer
from assets.report.costs import sum_by
from assets.report.risks import leading_chance_column
from data import words
from data.ceilings import CEILINGS
from data.settings import Settings
from models.base import Json
from models.workforce.moves import MOVES
from pipelines.explore.form import cell_key

Formatter = Callable[[float], str]


@dataclass(frozen=True)
class Totals:
    """One plan's totals, each by date."""

    hires: pd.Series
    promotions: pd.Series
    people: pd.Series
    cost: pd.Series
    miss_chance: pd.Series  # the highest of any stated target


def view(what_if: Answer, base: Answer, settings: Settings) -> Json:
    """Everything that the page shows of a what-if."""
    grades = settings.grade_names
    money = partial(_format_money, currency=settings.currency)
    chance_column = leading_chance_column(what_if.risk)
    dates = what_if.plan.groupby("date").size().index
    totals = _totals(what_if, chance_column, dates)
    base_totals = _totals(base, chance_column, dates)
    return {
        "remark": f"{what_if.remark}\n{_likely_misses(what_if)}".strip(),
        "tiles": _tiles(what_if, base, totals, base_totals, money),
        "charts": _charts(what_if, totals, base_totals, money, settings.period),
        "cells": _cells(what_if, base, grades),
        "today": [words.count(what_if.today.get(grade, 0)) for grade in grades],
        "replanned": bool(what_if.risk.replanned_miss_probability.notna().any()),
        "chances": _chance_rows(what_if, base),
        "costs": _cost_rows(what_if, base, money),
    }


def _totals(answer: Answer, chance_column: str, dates: pd.Index) -> Totals:
    stated = answer.risk[answer.risk.stated]
    return Totals(
        hires=_rounded_totals(answer.plan, "hires"),
        promotions=_rounded_totals(answer.plan, "promotions"),
        people=_rounded_totals(answer.plan, "people"),
        cost=_cost_by_date(answer),
        miss_chance=stated.groupby("date")[chance_column].max().reindex(dates),
    )


def _rounded_totals(plan: pd.DataFrame, column: str) -> pd.Series:
    """A column summed by date after each grade is rounded to whole people, as in the report."""
    return plan[column].map(words.whole).groupby(plan.date).sum()


def _cost_by_date(answer: Answer) -> pd.Series:
    """The ledger's cost, or base pay if there is no ledger. A total is withheld (NaN) if any of its parts is."""
    if len(answer.costs):
        amounts = answer.costs.groupby("date")["amount"]
    else:
        amounts = answer.risk[answer.risk.target == "budget"].groupby("date")["expected"]
    return amounts.agg(lambda parts: parts.sum(skipna=False))


def _has_pay(answer: Answer) -> bool:
    return bool((answer.risk.target == "budget").any())


def _cost_label(answer: Answer) -> str:
    return "Cost in all" if (answer.costs.kind != "pay").any() else "Pay"


def _likely_misses(answer: Answer) -> str:
    """Sentences on the targets that are likelier than not to be missed, unless the plan's remark names them."""
    stated = answer.risk[answer.risk.stated]
    missed = stated.target[stated[leading_chance_column(stated)] > 0.5].unique()
    names = [name for name in map(words.target_name, missed) if name not in answer.remark]
    if not names:
        return ""
    text = f"A miss is likely for {words.joined(names)}."
    is_ceiling = stated.target.isin([ceiling.name for ceiling in CEILINGS])
    kept_ceilings = stated.target[stated.binding & is_ceiling & ~stated.target.isin(missed)].unique()
    if "output" in names and len(kept_ceilings):
        ceiling_names = sorted(map(words.target_name, kept_ceilings))
        text += f" The plan keeps within its ceilings: {words.joined(ceiling_names)}."
    return text


def _tiles(what_if: Answer, base: Answer, totals: Totals, base_totals: Totals, money: Formatter) -> list[Json]:
    """The headline figures, each with its change from the base."""
    tiles = [
        _tile("Hires", totals.hires.sum(), base_totals.hires.sum(), words.count),
        _tile("Promotions", totals.promotions.sum(), base_totals.promotions.sum(), words.count),
    ]
    if what_if.plan.dismissals.max() >= 0.5 or base.plan.dismissals.max() >= 0.5:
        dismissals = _rounded_totals(what_if.plan, "dismissals").sum()
        base_dismissals = _rounded_totals(base.plan, "dismissals").sum()
        tiles.append(_tile("Dismissals", dismissals, base_dismissals, words.count))
    last_month = words.month(totals.people.index[-1])
    tiles.append(_tile(f"People by {last_month}", totals.people.iloc[-1], base_totals.people.iloc[-1], words.count))
    if _has_pay(what_if):
        cost = totals.cost.sum(skipna=False)
        base_cost = base_totals.cost.sum(skipna=False)
        tiles.append(_tile(_cost_label(what_if), cost, base_cost, money))
    if totals.miss_chance.notna().any():
        chance = totals.miss_chance.max()
        base_chance = base_totals.miss_chance.max()
        tiles.append(_tile("Highest chance of a miss", chance, base_chance, _format_chance, _format_points, digits=2))
    return tiles


def _tile(
    label: str,
    value: float,
    base_value: float,
    formatter: Formatter,
    change_formatter: Formatter | None = None,
    digits: int = 9,
) -> Json:
    """One headline figure. The two values are rounded to `digits` before subtracting, so that the figures shown add up."""
    text = formatter(value)
    base_text = formatter(base_value)
    change = _format_change(round(value, digits), round(base_value, digits), change_formatter or formatter)
    if change:
        note = f"{change} from {base_text}"
    elif text == base_text:
        note = "as in the base"
    else:
        note = f"base {base_text}"
    return {"label": label, "value": text, "note": note}


def _charts(what_if: Answer, totals: Totals, base_totals: Totals, money: Formatter, period: str) -> list[Json]:
    people_title = "People, with the range that holds nine times in ten"
    charts = [
        _chart(people_title, totals.people, base_totals.people, words.count) | _headcount_band_and_ceiling(what_if),
        _chart(f"Hires each {period}", totals.hires, base_totals.hires, words.count) | {"bars": True},
    ]
    if _has_pay(what_if) and totals.cost.notna().any():
        money_basis = "with any stated pay awards and inflation" if len(what_if.costs) else "in today's money"
        title = f"{_cost_label(what_if)} each {period}, {money_basis}"
        charts.append(_chart(title, totals.cost, base_totals.cost, money))
    if totals.miss_chance.notna().any():
        is_never_adjusted = leading_chance_column(what_if.risk) == "miss_probability"
        condition = "never adjusted" if is_never_adjusted else f"redone each {period}"
        title = f"Highest chance of a miss, if {condition}"
        charts.append(_chart(title, totals.miss_chance, base_totals.miss_chance, _format_chance) | {"percent": True})
    return charts


def _chart(title: str, values: pd.Series, base_values: pd.Series, formatter: Formatter) -> Json:
    """A chart of two series by date. The page's script calls the what-if's series "own"."""
    return {
        "title": title,
        "labels": list(map(words.month, values.index)),
        "own": _chart_series(values, formatter),
        "base": _chart_series(base_values, formatter),
    }


def _chart_series(values: pd.Series, formatter: Formatter) -> Json:
    return {"values": _json_numbers(values), "texts": list(map(formatter, values))}


def _json_numbers(values: pd.Series) -> list[float | None]:
    return [None if pd.isna(value) else float(value) for value in values]


def _headcount_band_and_ceiling(answer: Answer) -> Json:
    """What the chart of people adds to its lines: the 90% range, and the ceiling if one is stated."""
    headcount = answer.risk[answer.risk.target == "headcount"]
    if headcount.empty or headcount.low.isna().any():
        return {}
    additions: Json = {
        "band": {
            "low": _json_numbers(headcount.low),
            "high": _json_numbers(headcount.high),
            "texts": list(map(words.between, headcount.low, headcount.high)),
        }
    }
    if headcount.stated.all():
        additions["ceiling"] = _chart_series(headcount.goal, words.count)
    return additions


def _cells(what_if: Answer, base: Answer, grades: list[str]) -> dict[str, list[str]]:
    """For each cell of the page's table, the what-if's figure and then the base's. A column with gaps is left out."""
    cells: dict[str, list[str]] = {}
    for plan in (what_if.plan, base.plan):
        period_indices, _ = plan.date.factorize(sort=True)
        grade_indices = [grades.index(grade) for grade in plan.grade]
        for kind in (*MOVES, "exits", "people"):
            if plan[kind].isna().any():
                continue
            for period, grade, count in zip(period_indices, grade_indices, plan[kind], strict=True):
                cells.setdefault(cell_key(kind, period, grade), []).append(words.count(count))
    return cells


def _chance_rows(what_if: Answer, base: Answer) -> list[list[str]]:
    """A row for each stated target, with its highest chance of a miss in the what-if, if never adjusted, and in the base."""
    chance_column = leading_chance_column(what_if.risk)
    stated = what_if.risk[what_if.risk.stated]
    by_target = stated.assign(leading=stated[chance_column]).groupby("target", sort=False)
    highest = by_target[["leading", "miss_probability"]].max()
    base_highest = base.risk.groupby("target")[chance_column].max().reindex(highest.index)
    rows = []
    for target, row in highest.iterrows():
        chances = [row.leading, row.miss_probability, base_highest[target]]
        rows.append([words.capital(words.target_name(target)), *map(_format_chance, chances)])
    return rows


def _cost_rows(what_if: Answer, base: Answer, money: Formatter) -> list[list[str]]:
    """A row for each kind of cost, with the what-if's amount, the base's and the change."""
    costs = sum_by(what_if.costs, "kind")
    base_costs = sum_by(base.costs, "kind").reindex(costs.index, fill_value=0)
    return [
        [words.capital(kind), money(cost), money(base_costs[kind]), _format_change(cost, base_costs[kind], money)]
        for kind, cost in costs.items()
    ]


def _format_money(value: float, currency: str | None) -> str:
    return "withheld" if pd.isna(value) else words.money(value, currency)


def _format_chance(value: float) -> str:
    return words.NOT_SHOWN if pd.isna(value) else words.chance(value)


def _format_points(difference: float) -> str:
    """A difference between two chances, in percentage points."""
    return words.people(100 * difference, "point", "points")


def _format_change(value: float, base_value: float, formatter: Formatter) -> str:
    """The change from the base with its sign. It is empty if the change is unknown or too small to show."""
    difference = value - base_value
    if math.isnan(difference) or abs(difference) < 1e-6:
        return ""
    size = formatter(abs(difference))
    if size == formatter(0):
        return ""
    sign = "+" if value > base_value else "\u2212"
    return sign + size
