"""The chapter "Departments": next period's plan for each department."""

import numpy as np
import pandas as pd

from assets.report.blocks import Block, Fold, Text, grid
from assets.report.phrases import bullet_list
from assets.report.plan_rows import rounded_total
from assets.report.source import Source
from data import words
from data.settings import ALL, BASE
from models.estimation.retention import POOLED_SHARE_LIMIT

MAX_SPAN_WARNINGS = 3
LIKELY_MISS = 0.2  # a department gets a warning from this chance of missing a span of control
METHOD_DESCRIPTIONS = {
    "steady": "Each department fills its own posts, or else keeps its part of every grade, after its own leavers and its "
    "usual transfers. One with a ceiling of its own keeps to that. They add up to the whole.",
    "together": "Departments are planned together, under shared headcount and budget targets, and may transfer people.",
    "separately": "Each department is planned on its own, against its own share of the targets. A small one cannot spread its "
    "risk, so these plans need not add up to the whole organisation's.",
}


def departments(source: Source) -> list[Block]:
    """The chapter's blocks, or none if no department was planned."""
    plans = source.rows("plans.grades", scenario=BASE)
    next_period = plans[(plans.segment != ALL) & (plans.date == plans.date.min())]
    if next_period.empty:
        return []
    settings = source.settings.plans.grades
    method = "steady" if settings.objective == "steady" else settings.segments

    rows = [
        _department_row(source, str(segment), plan, planned_separately=method == "separately")
        for segment, plan in next_period.groupby("segment")
    ]
    caption = (
        f"Next {source.period}. A star marks a department so small that its estimates lean on the whole organisation's."
    )
    span_warnings = _span_warnings(source)[:MAX_SPAN_WARNINGS] if method == "steady" else []
    return [
        Text(METHOD_DESCRIPTIONS[method]),
        grid(rows, caption),
        bullet_list(span_warnings),
        Fold("By department and grade", [_by_grade_table(next_period)]),
        _archetypes_table(source),
    ]


def _department_row(source: Source, segment: str, plan: pd.DataFrame, *, planned_separately: bool) -> dict[str, str]:
    retention = source.rows("estimates.retention", segment=segment)
    people_today = retention.people.sum()
    expected_exits = source.rows("estimates.exits", segment=segment, grade=ALL)["mean"].iloc[0]
    attrition = words.percent(expected_exits / people_today, 1)
    if np.average(retention.pooled_share, weights=retention.people) > POOLED_SHARE_LIMIT:
        attrition += "*"

    row = {"Department": segment}
    if plan.posts.notna().all():
        row["Posts"] = words.count(plan.posts.sum())
    row["Today"] = words.count(people_today)
    row["Leave"] = attrition
    row["Hire"] = words.count(rounded_total(plan, "hires"))
    row["Promote"] = words.count(rounded_total(plan, "promotions"))
    if planned_separately:
        row["Highest chance of a miss"] = _chance_of_a_miss(source, segment)
    else:
        row["Transfer in"] = words.count(plan.transfers_in.sum())
        row["Transfer out"] = words.count(plan.transfers_out.sum())
    return row


def _chance_of_a_miss(source: Source, segment: str) -> str:
    status = source.rows("meta.models", model="grades", scenario=BASE, segment=segment).status.iloc[0]
    if status == "unreachable":
        return "cannot be met"
    risk = source.rows("plans.risk", scenario=BASE, segment=segment)
    return words.chance(risk.miss_probability.max())


def _span_warnings(source: Source) -> list[str]:
    """A sentence for each span of control that a department is likely to miss, the likeliest first.

    Spans are planned for the whole organisation, so one department can be short of managers while the whole is not.
    """
    risk = source.rows("plans.risk", scenario=BASE)
    likely = risk[(risk.segment != ALL) & risk.target.str.startswith("span: ") & (risk.miss_probability >= LIKELY_MISS)]
    likeliest_first = likely.sort_values("miss_probability", ascending=False, kind="stable")
    return [
        f"On its own, {row.segment} has a chance of {words.chance(row.miss_probability)} of missing "
        f"{words.target_name(row.target)} in {words.month(row.date)}."
        for row in likeliest_first.drop_duplicates(["segment", "target"]).itertuples()
    ]


def _by_grade_table(next_period: pd.DataFrame) -> Block:
    staffed = next_period[next_period.people + next_period.hires >= 0.5]
    rows = [
        {
            "Department": row.segment,
            "Grade": row.grade,
            "Hire": words.count(row.hires),
            "Promote into": words.count(row.promotions),
            "People": words.count(row.people),
            "90% range": words.between(row.people_low, row.people_high),
        }
        for row in staffed.itertuples()
    ]
    return grid(rows, labels=2)


def _archetypes_table(source: Source) -> Block:
    rows = [
        {"Archetype": row.archetype, "Typically": row.description or "withheld", "People": words.count(row.people)}
        for row in source.tables["estimates.archetypes"].itertuples()
    ]
    return grid(rows, labels=2)
