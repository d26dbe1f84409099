"""The plan by department."""

import numpy as np
import pandas as pd

from assets.report.blocks import Block, Fold, Points, Text, grid
from assets.report.grades import total
from assets.report.source import Source
from data import words
from data.settings import ALL, BASE
from models.estimation.retention import THIN

MOST_SPANS, LIKELY = 3, 0.2
WAYS = {
    "steady": "Each department fills its own posts, or else keeps its part of every grade, after its own leavers and its "
    "usual transfers. One with a ceiling of its own keeps to that. They add up to the whole.",
    "together": "Departments are planned together, under shared headcount and budget targets, and may transfer people.",
    "separately": "Each department is planned on its own, against its own share of the targets. A small one cannot spread its "
    "risk, so these plans need not add up to the whole organisation's.",
}


def departments(source: Source) -> list[Block]:
    plans = source.rows("plans.grades", scenario=BASE)
    if (plans := plans[(plans.segment != ALL) & (plans.date == plans.date.min())]).empty:
        return []
    plan = source.settings.plans.grades
    way = "steady" if plan.objective == "steady" else plan.segments
    text, together = WAYS[way], way != "separately"
    rows = (_row(source, str(segment), plan, together) for segment, plan in plans.groupby("segment"))
    detail = (
        {
            "Department": row.segment,
            "Grade": row.grade,
            "Hire": words.count(row.hires),
            "Promote into": words.count(row.promotions),
        }
        | {"People": words.count(row.people), "90% range": words.between(row.people_low, row.people_high)}
        for row in plans[plans.people + plans.hires >= 0.5].itertuples()
    )
    note = (
        f"Next {source.period}. A star marks a department so small that its estimates lean on the whole organisation's."
    )
    archetypes = (
        {"Archetype": row.archetype, "Typically": row.description or "withheld", "People": words.count(row.people)}
        for row in source.tables["estimates.archetypes"].itertuples()
    )
    return [
        Text(text),
        grid(rows, note),
        Points([("", each) for each in _short_of_managers(source)[:MOST_SPANS]] if way == "steady" else []),
        Fold("By department and grade", [grid(detail, labels=2)]),
        grid(archetypes, labels=2),
    ]


def _short_of_managers(source: Source) -> list[str]:
    """Spans are planned for the whole organisation, and one department can fall short while the whole does not."""
    risk = source.rows("plans.risk", scenario=BASE)
    risk = risk[(risk.segment != ALL) & risk.target.str.startswith("span: ") & (risk.miss_probability >= LIKELY)]
    worst = risk.sort_values("miss_probability", ascending=False, kind="stable").drop_duplicates(["segment", "target"])
    return [
        f"On its own, {row.segment} has a chance of {words.chance(row.miss_probability)} of missing "
        f"{words.target_name(row.target)} in {words.month(row.date)}."
        for row in worst.itertuples()
    ]


def _row(source: Source, segment: str, plan: pd.DataFrame, together: bool) -> dict[str, str]:
    retention = source.rows("estimates.retention", segment=segment)
    thin = np.average(retention.pooled_share, weights=retention.people) > THIN
    row = {
        "Department": segment,
        **({"Posts": words.count(plan.posts.sum())} if plan.posts.notna().all() else {}),
        "Today": words.count(retention.people.sum()),
        "Leave": words.percent(
            source.rows("estimates.exits", segment=segment, grade=ALL)["mean"].iloc[0] / retention.people.sum(), 1
        )
        + ("*" if thin else ""),
        "Hire": words.count(total(plan, "hires")),
        "Promote": words.count(total(plan, "promotions")),
    }
    if together:
        return row | {
            "Transfer in": words.count(plan.transfers_in.sum()),
            "Transfer out": words.count(plan.transfers_out.sum()),
        }
    state = source.rows("meta.models", model="grades", scenario=BASE, segment=segment).status.iloc[0]
    risk = source.rows("plans.risk", scenario=BASE, segment=segment)
    chance = "cannot be met" if state == "unreachable" else words.chance(risk.miss_probability.max())
    return row | {"Highest chance of a miss": chance}
