"""The hiring plan in the report."""

import pandas as pd

from assets.report import cover, service
from assets.report.blocks import Block, Figure, Figures, Fold, Grid, Heading, Part, Points, Text, grid
from assets.report.charts import GREY, ORANGE, Chart
from assets.report.costs import planned_entries, summed
from assets.report.source import Source
from data import words
from data.settings import ALL

MOST_IN_THE_BRIEF = 2  # demands that get sentences of their own there
SHORT = 0.01  # of the people needed


def part(source: Source) -> Part:
    plans = [plan for _, plan in source["plans.hiring"].groupby("family", sort=False)]
    decisions = [words.of_family(plan.family.iloc[0], _decision(source, plan.iloc[0])) for plan in plans]
    beside: list[Block] = []
    if len(plans) > MOST_IN_THE_BRIEF:
        beside.append(Points([("", decision) for decision in decisions]))
        needed = words.people(sum(plan.staff.iloc[0] for plan in plans))
        decisions = [f"Demand needs {needed} in {len(plans)} job families by {words.month(plans[0].date.iloc[0])}."]
    detail: list[Block] = []
    for plan in plans:
        family = plan.family.iloc[0]
        beside.append(Text(words.of_family(family, _cost(source, plan))))
        detail += [] if family == ALL else [Heading(family)]
        detail += [] if plan.cost.isna().any() else _starters(source, plan)
        detail += [*service.in_full(source, family), *cover.in_full(source, family)]
    if source["plans.hiring"].cost.notna().all():
        detail.append(Figures([_simpler_rules(source)]))
    return Part(" ".join(decisions), beside, detail=detail, evidence=_levels(source))


def _cost(source: Source, plan: pd.DataFrame) -> str:
    if plan.cost.isna().any():
        return f"Its costs are withheld, as they rest on fewer than {source.settings.min_group_size} people's output."
    first = plan.iloc[0]
    return (
        f"Meeting demand next {source.period} in the cheapest way should cost {source.money(first.cost)} "
        f"({source.money(first.cost_low)} to {source.money(first.cost_high)}, nine times in ten). "
        "That is the frontline's own part of the plan's cost, in today's money. "
        "These starters are among the plan's hires, and not in addition to them."
    )


def _decision(source: Source, first: pd.Series) -> str:
    return " ".join([_people_needed(source, first), *service.in_brief(source, first.family)])


def _people_needed(source: Source, first: pd.Series) -> str:
    needed = first.staff
    if first.hires < 0.5 and first.capacity > first.demand:  # the staff are then those who stay, and not those needed
        for_a_queue = service.rows_of(source, first.family).people_needed
        needed = for_a_queue.iloc[0] if len(for_a_queue) else needed * (first.demand / first.capacity)
    need = f"Demand needs {words.people(needed)} on the frontline by {words.month(first.date)}"
    compared = source["plans.reconciliation"].query("model == 'hiring' and measure == 'people'")
    compared = compared[compared.family == first.family]
    if compared.empty:
        return f"{need}, which takes about {words.people(first.hires, 'starter', 'starters')}."
    shortest = compared.loc[(compared.plan / compared.own).idxmin()]
    if shortest.plan < (1 - SHORT) * shortest.own:
        return (
            f"{need}. The plan is {words.people(shortest.own - shortest.plan)} short in "
            f"{words.month(shortest.date)}. {shortest.reason}"
        )
    costs = summed(planned_entries(source, option="plan", kind="overtime", family=first.family), "date")
    overtime = (
        f" Overtime covers the peaks, at about {source.money(costs.mean())} a {source.period}."
        if costs.mean() > 0
        else ""
    )
    return f"{need}, and the plan has {words.count(compared.plan.iloc[0])}.{overtime}"


def _simpler_rules(source: Source) -> Figure:
    summary = source.summary("hiring")
    rules = {"Planning on averages": summary.lp_cost, "Counting heads alone": summary.headcount_cost}
    excess = [max(cost / summary.cost - 1, 0) for cost in rules.values()]
    chart = Chart(percent=True).rows(list(rules), {"": excess}, [GREY])
    return chart.figure(
        f"Simpler rules would cost up to {words.percent(max(excess), 1)} more",
        f"Extra cost over this plan's {source.money(summary.cost)} a {source.period}. No plan can cost "
        f"under {source.money(summary.lower_bound)}.",
        (0, max(0.01, 1.1 * max(excess))),
    )


def _starters(source: Source, plan: pd.DataFrame) -> list[Block]:
    busiest = plan.loc[plan.hires.idxmax()]
    hires = Chart(from_zero=True).band(plan.date, plan.hires_low, plan.hires_high).line(plan.date, plan.hires)
    capacity = (
        Chart()
        .band(plan.date, plan.capacity_low, plan.capacity_high)
        .line(plan.date, plan.capacity, "Regular capacity")
    )
    capacity.line(plan.date, plan.demand, "Expected demand", ORANGE, dashed=True)
    flexible = (plan.overtime_cost + plan.outsourcing_cost).sum() / plan.cost.sum()
    figures = [
        hires.figure(
            f"Hiring peaks at about {words.count(busiest.hires)} in the {source.period} to {words.month(busiest.date)}",
            "Starters, with the 90% range.",
        ),
        capacity.figure(
            f"Overtime and outsourcing make up {words.percent(flexible, 1)} of the cost",
            f"Units a {source.period}, with the 90% range.",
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
    by_family = source["estimates.family_learning"].groupby("family", sort=False)
    tables = [_levels_of(source, family, levels) for family, levels in by_family]
    return [Heading("How the frontline learns"), *(tables or [_levels_of(source, ALL, source["estimates.learning"])])]


def _levels_of(source: Source, family: str, levels: pd.DataFrame) -> Grid:
    period = source.period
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
    return grid(rows, words.of_family(family, note))
