"""The hiring plan in the report."""

import pandas as pd

from assets.report.blocks import Block, Figures, Fold, Heading, Part, Text, grid
from assets.report.charts import GREY, ORANGE, Chart
from assets.report.grades import total
from assets.report.source import Source
from data import words

COMING = 3  # periods named after this one


def part(source: Source) -> Part:
    plan = source["plans.hiring"]
    first, coming = plan.iloc[0], plan.hires.iloc[1 : 1 + COMING]
    now = f"Hire {words.people(first.hires, 'starter', 'starters') if first.hires else 'no starters'} now"
    later = (
        f", then about {words.joined([words.count(hires) for hires in coming])} in the following "
        f"{source.period}{'s' * (len(coming) > 1)}"
    )
    cost = (
        f"Meeting demand next {source.period} should cost {words.amount(first.cost)} "
        f"({words.amount(first.cost_low)} to {words.amount(first.cost_high)}, nine times in ten)."
    )
    decision = now + (later if len(coming) else "") + "."
    if plan.cost.isna().any():
        withheld = (
            f"Its costs are withheld, as they rest on fewer than {source.settings.min_group_size} people's output."
        )
        return Part(decision, [Text(withheld)], evidence=_levels(source))
    return Part(
        decision,
        [Text(f"{cost} {_beside_grades(source, first.hires)}")],
        detail=_detail(source, plan),
        evidence=_levels(source),
    )


def _beside_grades(source: Source, starters: float) -> str:
    by_grade = source["plans.grades"]
    if len(by_grade) and starters > (hires := total(by_grade[by_grade.date == by_grade.date.min()], "hires")):
        return (
            f"The plan by grade hires only {words.count(hires)}, because its output target asks for less than demand "
            "needs. Raise that target, or accept more overtime and outsourcing."
        )
    return "Starters are sized to demand, and count among the hires of the plan by grade."


def _detail(source: Source, plan: pd.DataFrame) -> list[Block]:
    busiest, summary = plan.loc[plan.hires.idxmax()], source.summary("hiring")
    hires = Chart(from_zero=True).band(plan.date, plan.hires_low, plan.hires_high).line(plan.date, plan.hires)
    capacity = (
        Chart()
        .band(plan.date, plan.capacity_low, plan.capacity_high)
        .line(plan.date, plan.capacity, "Regular capacity")
    )
    capacity.line(plan.date, plan.demand, "Expected demand", ORANGE, dashed=True)
    flexible = (plan.overtime_cost + plan.outsourcing_cost).sum() / plan.cost.sum()
    excess = {
        name: max(summary[key] / summary.cost - 1, 0)
        for name, key in (("Plain LP policy", "lp_cost"), ("Headcount policy", "headcount_cost"))
    }
    policies = Chart(percent=True).rows(list(excess), {"": list(excess.values())}, [GREY])
    figures = [
        hires.figure(
            f"Hiring peaks at about {words.count(busiest.hires)} in the {source.period} to {words.month(busiest.date)}",
            "Starters, with the 90% range.",
        ),
        capacity.figure(
            f"Overtime and outsourcing make up {words.percent(flexible, 1)} of the cost",
            f"Units a {source.period}, with the 90% range.",
        ),
        policies.figure(
            f"Simpler policies would cost up to {words.percent(max(excess.values()), 1)} more",
            f"Extra cost over this policy's {words.amount(summary.cost)} a {source.period}. No policy can cost "
            f"under {words.amount(summary.lower_bound)}.",
            (0, max(0.01, 1.1 * max(excess.values()))),
        ),
    ]
    rows = (
        {"Period to": words.month(row.date), "Demand": words.amount(row.demand), "Hire": words.count(row.hires)}
        | {
            "90% range": words.between(row.hires_low, row.hires_high),
            "Staff": words.count(row.staff),
            "Cost": words.amount(row.cost),
        }
        for row in plan.itertuples()
    )
    return [Heading("Frontline starters"), Figures(figures), Fold("The starters as a table", [grid(rows)])]


def _levels(source: Source) -> list[Block]:
    levels, period = source["estimates.learning"], source.period
    rows = (
        {"Level": row.name, "People": words.count(row.people), f"Output a {period}": words.amount(row.capacity)}
        | {
            f"Pay a {period}": words.amount(row.wage),
            "Leave": words.percent(row.turnover, 1),
            "Move up": words.percent(row.learning),
        }
        for row in levels.itertuples()
    )
    note = (
        f"Levels are drawn from {levels.method.iloc[0]}. Chances are for one {period}; leaving includes promotion "
        "out of the frontline."
    )
    return [Heading("How the frontline learns"), grid(rows, note)]
