"""A what-if beside the base, as the words and numbers that the page draws."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from assets.plans.together.reconciliation import CEILINGS
from assets.plans.what_if import Answer
from assets.report.costs import MONEY_OF_THE_DAY, summed
from assets.report.risks import leading_chance
from data import words
from data.settings import Settings
from models.base import Json
from models.workforce.moves import MOVES
from pipelines.explore.form import cell

Write = Callable[[float], str]


def view(own: Answer, base: Answer, settings: Settings) -> Json:
    pair, grades, period = (own, base), settings.grade_names, settings.period
    money = partial(_money, currency=settings.currency)
    hires, promotions, people = (
        [_in_whole_people(each.plan, name) for each in pair] for name in ("hires", "promotions", "people")
    )
    cost = [_cost(each) for each in pair]
    leading = leading_chance(own.risk)
    chance = [each.risk[each.risk.stated].groupby("date")[leading].max().reindex(people[0].index) for each in pair]
    adjusted = "never adjusted" if leading == "miss_probability" else f"redone each {period}"
    spent = "Cost in all" if (own.costs.kind != "pay").any() else "Pay"
    tiles = [
        _tile("Hires", [each.sum() for each in hires], words.count),
        _tile("Promotions", [each.sum() for each in promotions], words.count),
        _tile(
            f"People by {words.month(people[0].index[-1])}",
            [each.iloc[-1] for each in people],
            words.count,
        ),
    ]
    if own.plan.dismissals.max() >= 0.5 or base.plan.dismissals.max() >= 0.5:
        tiles.insert(
            2, _tile("Dismissals", [_in_whole_people(each.plan, "dismissals").sum() for each in pair], words.count)
        )
    charts = [
        _chart("People, with the range that holds nine times in ten", people, words.count, _range(own)),
        _chart(f"Hires each {period}", hires, words.count, {"bars": True}),
    ]
    if (own.risk.target == "budget").any():
        tiles.append(_tile(spent, [each.sum(skipna=False) for each in cost], money))
        if cost[0].notna().any():
            in_money = MONEY_OF_THE_DAY if len(own.costs) else "in today's money"
            charts.append(_chart(f"{spent} each {period}, {in_money}", cost, money))
    if chance[0].notna().any():
        tiles.append(_tile("Highest chance of a miss", [each.max() for each in chance], _chance, _points, digits=2))
        charts.append(_chart(f"Highest chance of a miss, if {adjusted}", chance, _chance, {"percent": True}))
    return {
        "remark": f"{own.remark}\n{_likely_misses(own)}".strip(),
        "tiles": tiles,
        "charts": charts,
        "cells": _cells(own, base, grades),
        "today": [words.count(own.today.get(grade, 0)) for grade in grades],
        "replanned": bool(own.risk.replanned_miss_probability.notna().any()),
        "chances": _chances(own, base),
        "costs": _kinds(own, base, money),
    }


def _likely_misses(answer: Answer) -> str:
    """Targets that are likelier than not to be missed, unless the plan's remark names them."""
    stated = answer.risk[answer.risk.stated]
    missed = stated.target[stated[leading_chance(stated)] > 0.5].unique()
    if not (names := [name for name in map(words.target_name, missed) if name not in answer.remark]):
        return ""
    pressing = stated.target[stated.binding & stated.target.isin(CEILINGS) & ~stated.target.isin(missed)].unique()
    ceilings = words.joined(sorted(map(words.target_name, pressing))) if "output" in names and len(pressing) else ""
    return f"A miss is likely for {words.joined(names)}." + (
        f" The plan keeps within its ceilings: {ceilings}." if ceilings else ""
    )


def _in_whole_people(plan: pd.DataFrame, column: str) -> pd.Series:
    """By date, the sum of what the grades show, as in the report."""
    return plan[column].map(words.whole).groupby(plan.date).sum()


def _by_date(rows: pd.DataFrame, column: str) -> pd.Series:
    """A total is withheld if any of its parts is."""
    return rows.groupby("date")[column].agg(lambda values: values.sum(skipna=False))


def _cost(answer: Answer) -> pd.Series:
    if len(answer.costs):
        return _by_date(answer.costs, "amount")
    return _by_date(answer.risk[answer.risk.target == "budget"], "expected")


def _money(value: float, currency: str | None) -> str:
    return "withheld" if pd.isna(value) else words.money(value, currency)


def _chance(value: float) -> str:
    return words.NOT_SHOWN if pd.isna(value) else words.chance(value)


def _points(difference: float) -> str:
    return words.people(100 * difference, "point", "points")


def _change(own: float, base: float, write: Write) -> str:
    if math.isnan(own - base) or (size := write(abs(own - base))) == write(0) or abs(own - base) < 1e-6:
        return ""
    return ("+" if own > base else "\u2212") + size


def _tile(label: str, values: list[float], write: Write, write_change: Write | None = None, digits: int = 9) -> Json:
    own, base = values
    change = _change(round(own, digits), round(base, digits), write_change or write)  # so that the figures shown add up
    same = "as in the base" if write(own) == write(base) else f"base {write(base)}"
    note = f"{change} from {write(base)}" if change else same
    return {"label": label, "value": write(own), "note": note}


def _numbers(values: pd.Series) -> list[float | None]:
    return [None if pd.isna(value) else float(value) for value in values]


def _chart(title: str, series: list[pd.Series], write: Write, more: Json | None = None) -> Json:
    lines = {
        name: {"values": _numbers(each), "texts": list(map(write, each))}
        for name, each in zip(("own", "base"), series, strict=True)
    }
    return {"title": title, "labels": list(map(words.month, series[0].index))} | lines | (more or {})


def _range(answer: Answer) -> Json:
    rows = answer.risk[answer.risk.target == "headcount"]
    if rows.empty or rows.low.isna().any():
        return {}
    band: dict[str, Any] = {"low": _numbers(rows.low), "high": _numbers(rows.high)}
    band["texts"] = list(map(words.between, rows.low, rows.high))
    ceiling = {"values": _numbers(rows.goal), "texts": list(map(words.count, rows.goal))}
    return {"band": band} | ({"ceiling": ceiling} if rows.stated.all() else {})


def _cells(own: Answer, base: Answer, grades: list[str]) -> dict[str, list[str]]:
    """The what-if's figure and the base's."""
    cells: dict[str, list[str]] = {}
    for plan in (own.plan, base.plan):
        places = list(zip(plan.date.factorize(sort=True)[0], map(grades.index, plan.grade), strict=True))
        for kind in (kind for kind in (*MOVES, "exits", "people") if plan[kind].notna().all()):
            for (period, grade), count in zip(places, plan[kind], strict=True):
                cells.setdefault(cell(kind, period, grade), []).append(words.count(count))
    return cells


def _chances(own: Answer, base: Answer) -> list[list[str]]:
    """Each stated target's highest: the what-if's, the same if never adjusted, and the base's."""
    leading, stated = leading_chance(own.risk), own.risk[own.risk.stated]
    ours = stated.assign(leading=stated[leading]).groupby("target", sort=False)[["leading", "miss_probability"]].max()
    theirs = base.risk.groupby("target")[leading].max().reindex(ours.index)
    return [
        [words.capital(words.target_name(name)), *map(_chance, [*row, theirs[name]])] for name, row in ours.iterrows()
    ]


def _kinds(own: Answer, base: Answer, money: Write) -> list[list[str]]:
    ours, theirs = (summed(each.costs, "kind") for each in (own, base))
    theirs = theirs.reindex(ours.index, fill_value=0)
    return [
        [words.capital(kind), money(cost), money(theirs[kind]), _change(cost, theirs[kind], money)]
        for kind, cost in ours.items()
    ]
