"""The technology plan in the report.

How many to hire or dismiss is the grades plan's to decide, so only this model's tools and courses are given as advice.
"""

from typing import Any

import pandas as pd

from assets.report.blocks import Block, Figure, Figures, Fold, Part, Text, grid
from assets.report.charts import Chart
from assets.report.costs import more_or_less
from assets.report.source import Source
from data import words
from models.technology.parameters import NO_SKILL

COST_KINDS = ["purchases", "upkeep", "discards", "hiring", "wages", "courses", "dismissals", "assignments"]


def part(source: Source) -> Part:
    """What the technology model adds to the report."""
    actions = source["plans.technology"].query("approach == 'integrated'")
    periods = source["plans.technology_periods"]
    next_actions = actions[actions.date == periods.date.min()]
    steps = [*_tool_steps(next_actions), *_training_steps(next_actions)]
    decision = f"{words.capital('; '.join(steps))}." if steps else "Keep today's tools for now."
    advised_actions = actions[~actions.action.isin(["hire", "dismiss"])]
    return Part(decision, [Text(_cost_in_words(source, periods))], detail=_detail(source, advised_actions, periods))


def _tool_steps(actions: pd.DataFrame) -> list[str]:
    """A clause for the tools to buy, and one for the tools to discard."""
    steps = []
    for verb, rows in actions[actions.action.isin(["buy", "discard"])].groupby("action"):
        more = "more " if verb == "buy" else ""
        tools = [f"{words.count(row.count)} {more}{row.tool}" for row in rows.itertuples()]
        steps.append(f"{verb} {words.joined(tools)}")
    return steps


def _training_steps(actions: pd.DataFrame) -> list[str]:
    """A clause for each skill to teach. New starters are not counted, as the grades plan says how many start."""
    steps = []
    for skill, rows in actions[actions.action == "train"].groupby("skill"):
        trainees = []
        if (rows.worker == NO_SKILL).any():
            trainees.append("new starters")
        in_post = rows["count"][rows.worker != NO_SKILL].sum()
        if in_post:
            trainees.append(words.people(in_post, "person in post", "people in post"))
        steps.append(f"teach {skill} to {words.joined(trainees)}")
    return steps


def _cost_in_words(source: Source, periods: pd.DataFrame) -> str:
    summary = source.summary("technology")
    horizon = words.people(periods.date.nunique(), source.period, f"{source.period}s")
    sentence = (
        f"On the technology model's own terms, tools and the people who run them cost {source.money(summary.integrated_cost)} "
        f"over {horizon}, in today's money and discounted"
    )
    if "hierarchical_cost" in summary:
        comparison = more_or_less(source, summary.integrated_cost - summary.hierarchical_cost)
        sentence += f", {comparison} choosing the tools first"
    return f"{sentence}."


def _detail(source: Source, actions: pd.DataFrame, periods: pd.DataFrame) -> list[Block]:
    discounted = periods[COST_KINDS].mul(periods.discount_factor, axis=0)
    costs = discounted.groupby(periods.approach, sort=False).sum()  # [approach, kind]
    figures = [_tool_use_figure(actions), _approaches_figure(costs.sum(axis=1))]
    action_rows = [
        {"Period to": words.month(row.date), "Action": _action_in_words(row), "How many": _how_many(row)}
        for row in actions[actions.action != "assign"].itertuples()
    ]
    return [
        Figures([figure for figure in figures if figure]),
        Fold("Cost and utilisation under each approach", [_approaches_table(source, costs, periods)]),
        Fold("Every purchase, discard and course", [grid(action_rows, labels=2)]),
    ]


def _tool_use_figure(actions: pd.DataFrame) -> Figure | None:
    assignments = actions[actions.action == "assign"]
    users = assignments.pivot_table(values="count", index="date", columns="tool", aggfunc="sum", fill_value=0)
    if len(users) == 0:
        return None
    title = f"By {words.month(users.index[-1])} most people use {users.iloc[-1].idxmax()}"
    return Chart().bars(users.index, dict(users.items())).figure(title, "People using each tool.")


def _approaches_figure(total_costs: pd.Series) -> Figure | None:
    """How much more each simpler approach costs than planning tools and people together."""
    extra_shares = (total_costs / max(total_costs["integrated"], 1e-9) - 1).drop("integrated")
    if len(extra_shares) == 0:
        return None
    chart = Chart(percent=True).rows([words.capital(approach) for approach in extra_shares.index], {"": extra_shares})
    largest_saving = 1 - 1 / (1 + extra_shares.max())  # as a share of the dearest approach's cost
    title = f"Planning tools and people together saves up to {words.percent(largest_saving, 1)}"
    note = "Extra cost of pairing each tool with one operator (joint), or of choosing tools first (hierarchical)."
    return chart.figure(title, note, limits=(0, max(0.01, 1.1 * extra_shares.max())))


def _approaches_table(source: Source, costs: pd.DataFrame, periods: pd.DataFrame) -> Block:
    """A column for each approach, with its discounted costs and its utilisation of tools and of people."""
    cells_by_label = {words.capital(kind): costs[kind].map(source.money) for kind in COST_KINDS}
    cells_by_label["In all"] = costs.sum(axis=1).map(source.money)
    totals = periods.groupby("approach", sort=False)[["assigned", "tools", "people"]].sum()
    for resource in ("tools", "people"):
        cells_by_label[f"Use of {resource}"] = (totals.assigned / totals[resource]).map(words.percent)
    rows = []
    for label, cells in cells_by_label.items():
        by_approach = {words.capital(approach): cell for approach, cell in cells.items()}
        rows.append({"Discounted": label} | by_approach)
    return grid(rows)


def _how_many(row: Any) -> str:
    if row.action == "train" and row.worker == NO_SKILL:
        return "as they join"
    return words.count(row.count)


def _action_in_words(row: Any) -> str:
    if row.action != "train":
        return f"{words.capital(row.action)} {row.tool}"
    if row.worker in (None, NO_SKILL):
        return f"Teach {row.skill} to new starters"
    return f"Teach {row.skill} to people who already know {row.worker.replace(' + ', ' and ')}"
