"""The hiring plan in the report."""

import pandas as pd

from assets.report.blocks import Block, Figures, Fold, Heading, Part, Text, grid
from assets.report.charts import GREY, ORANGE, Chart
from assets.report.costs import planned_entries, summed
from assets.report.source import Source
from data import words
from data.settings import ALL, BASE

SHORT = 0.01  # of the people needed


def part(source: Source) -> Part:
    plan = source["plans.hiring"]
    first, decision = plan.iloc[0], _decision(source, plan.iloc[0])
    if plan.cost.isna().any():
        withheld = (
            f"Its costs are withheld, as they rest on fewer than {source.settings.min_group_size} people's output."
        )
        return Part(decision, [Text(withheld)], evidence=_levels(source))
    cost = (
        f"Meeting demand next {source.period} in the cheapest way should cost {source.money(first.cost)} "
        f"({source.money(first.cost_low)} to {source.money(first.cost_high)}, nine times in ten). "
        "That is the frontline's own part of the plan's cost, in today's money. "
        "These starters are among the plan's hires, and not in addition to them."
    )
    return Part(decision, [Text(cost)], detail=_detail(source, plan), evidence=_levels(source))


def _decision(source: Source, first: pd.Series) -> str:
    needed = first.staff
    if first.hires < 0.5 and first.capacity > first.demand:  # the staff are then those who stay, and not those needed
        needed *= first.demand / first.capacity
    need = f"Demand needs {words.people(needed)} on the frontline by {words.month(first.date)}"
    compared = source.rows("plans.reconciliation", scenario=BASE, segment=ALL, model="hiring", measure="people")
    if compared.empty:
        return f"{need}, which takes about {words.people(first.hires, 'starter', 'starters')}."
    shortest = compared.loc[(compared.plan / compared.own).idxmin()]
    if shortest.plan < (1 - SHORT) * shortest.own:
        return (
            f"{need}. The plan is {words.people(shortest.own - shortest.plan)} short in "
            f"{words.month(shortest.date)}. {shortest.reason}"
        )
    costs = summed(planned_entries(source, option="plan", kind="overtime"), "date")
    overtime = (
        f" Overtime covers the peaks, at about {source.money(costs.mean())} a {source.period}."
        if costs.mean() > 0
        else ""
    )
    return f"{need}, and the plan has {words.count(compared.plan.iloc[0])}.{overtime}"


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
        for name, key in (("Planning on averages", "lp_cost"), ("Counting heads alone", "headcount_cost"))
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
            f"Simpler rules would cost up to {words.percent(max(excess.values()), 1)} more",
            f"Extra cost over this plan's {source.money(summary.cost)} a {source.period}. No plan can cost "
            f"under {source.money(summary.lower_bound)}.",
            (0, max(0.01, 1.1 * max(excess.values()))),
        ),
    ]
    rows = (
        {"Period to": words.month(row.date), "Demand": words.amount(row.demand), "Hire": words.count(row.hires)}
        | {
            "90% range": words.between(row.hires_low, row.hires_high),
            "Staff": words.count(row.staff),
            "Cost": source.money(row.cost),
        }
        for row in plan.itertuples()
    )
    return [Figures(figures), Fold("The starters as a table", [grid(rows)])]


def _levels(source: Source) -> list[Block]:
    levels, period = source["estimates.learning"], source.period
    rows = (
        {"Level": row.name, "People": words.count(row.people), f"Output a {period}": words.amount(row.capacity)}
        | {
            f"Pay a {period}": source.money(row.wage),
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
