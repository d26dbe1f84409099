"""The technology plan in the report."""

from typing import Any

import pandas as pd

from assets.report.blocks import Block, Figures, Fold, Part, Text, grid
from assets.report.charts import Chart
from assets.report.costs import more_or_less
from assets.report.source import Source
from data import words
from models.technology.parameters import NO_SKILL

KINDS = ["purchases", "upkeep", "discards", "hiring", "wages", "courses", "dismissals", "assignments"]


def part(source: Source) -> Part:
    """Its hires are the grades plan's to decide, so only its tools and courses are advice."""
    actions, periods = source["plans.technology"].query("approach == 'integrated'"), source["plans.technology_periods"]
    first, summary = actions[actions.date == periods.date.min()], source.summary("technology")
    steps = [
        f"{verb} "
        + words.joined(
            [
                f"{words.count(row.count)} more {row.tool}" if verb == "buy" else f"{words.count(row.count)} {row.tool}"
                for row in rows.itertuples()
            ]
        )
        for verb, rows in first[first.action.isin(["buy", "discard"])].groupby("action")
    ]
    # How many start is the grades plan's to say.
    for skill, rows in first[first.action == "train"].groupby("skill"):
        in_post = rows["count"][rows.worker != NO_SKILL].sum()
        pupils = ["new starters"] if (rows.worker == NO_SKILL).any() else []
        if in_post:
            pupils.append(words.people(in_post, "person in post", "people in post"))
        steps.append(f"teach {skill} to {words.joined(pupils)}")
    decision = f"{words.capital('; '.join(steps))}." if steps else "Keep today's tools for now."
    text = (
        f"On the technology model's own terms, tools and the people who run them cost {source.money(summary.integrated_cost)} "
        f"over {periods.date.nunique()} {source.period}s, in today's money and discounted"
    )
    if "hierarchical_cost" in summary:
        text += (
            f", {more_or_less(source, summary.integrated_cost - summary.hierarchical_cost)} choosing the tools first"
        )
    return Part(
        decision,
        [Text(f"{text}.")],
        detail=_detail(source, actions[~actions.action.isin(["hire", "dismiss"])], periods),
    )


def _detail(source: Source, actions: pd.DataFrame, periods: pd.DataFrame) -> list[Block]:
    figures = []
    running = actions[actions.action == "assign"].pivot_table("count", "date", "tool", "sum", fill_value=0)
    if len(running):
        title = f"By {words.month(running.index[-1])} most people use {running.iloc[-1].idxmax()}"
        figures.append(Chart().bars(running.index, dict(running.items())).figure(title, "People using each tool."))
    discounted = periods[KINDS].mul(periods.discount_factor, axis=0).groupby(periods.approach, sort=False).sum()
    totals = discounted.sum(axis=1)
    if len(extra := (totals / max(totals["integrated"], 1e-9) - 1).drop("integrated")):
        chart = Chart(percent=True).rows([words.capital(name) for name in extra.index], {"": extra})
        title = f"Planning tools and people together saves up to {words.percent(1 - 1 / (1 + extra.max()), 1)}"
        note = "Extra cost of pairing each tool with one operator (joint), or of choosing tools first (hierarchical)."
        figures.append(chart.figure(title, note, (0, max(0.01, 1.1 * extra.max()))))
    used = periods.groupby("approach", sort=False)[["assigned", "tools", "people"]].sum()
    lines = {words.capital(kind): discounted[kind].map(source.money) for kind in KINDS} | {
        "In all": totals.map(source.money)
    }
    lines |= {f"Use of {what}": (used.assigned / used[what]).map(words.percent) for what in ("tools", "people")}
    costs = (
        {"Discounted": label} | {words.capital(name): cell for name, cell in cells.items()}
        for label, cells in lines.items()
    )
    steps = (
        {"Period to": words.month(row.date), "Action": _describe(row), "How many": _how_many(row)}
        for row in actions[actions.action != "assign"].itertuples()
    )
    return [
        Figures(figures),
        Fold("Cost and utilisation under each approach", [grid(costs)]),
        Fold("Every purchase, discard and course", [grid(steps, labels=2)]),
    ]


def _how_many(row: Any) -> str:
    return "as they join" if row.action == "train" and row.worker == NO_SKILL else words.count(row.count)


def _describe(row: Any) -> str:
    skills = "" if row.worker in (None, NO_SKILL) else f" who already know {row.worker.replace(' + ', ' and ')}"
    if row.action == "train":
        return f"Teach {row.skill} to {'people' if skills else 'new starters'}{skills}"
    return f"{words.capital(row.action)} {row.tool}"
