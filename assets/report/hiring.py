"""The hiring plan in the report. There is one plan for each job family that has a demand to meet."""

import pandas as pd

from assets.report import cover, service
from assets.report.blocks import Block, Figure, Figures, Fold, Grid, Heading, Part, Text, grid
from assets.report.charts import GREY, ORANGE, Chart
from assets.report.costs import planned_entries, sum_by
from assets.report.phrases import bullet_list
from assets.report.source import Source
from data import words
from data.settings import ALL

MAX_FAMILIES_IN_BRIEF = 2  # with more, the brief has one sentence for them all
NOTABLE_SHORTFALL = 0.01  # as a share of the people needed


def part(source: Source) -> Part:
    """What the hiring model adds to the report."""
    plans = [plan for _, plan in source["plans.hiring"].groupby("family", sort=False)]
    family_decisions = [_family_decision(source, plan.iloc[0]) for plan in plans]
    explanation: list[Block] = []
    if len(plans) > MAX_FAMILIES_IN_BRIEF:
        needed = words.people(sum(plan.staff.iloc[0] for plan in plans))
        decision = f"Demand needs {needed} in {len(plans)} job families by {words.month(plans[0].date.iloc[0])}."
        explanation.append(bullet_list(family_decisions))
    else:
        decision = " ".join(family_decisions)

    detail: list[Block] = []
    for plan in plans:
        family = plan.family.iloc[0]
        explanation.append(Text(words.of_family(family, _cost_in_words(source, plan))))
        detail += _family_detail(source, family, plan)
    if source["plans.hiring"].cost.notna().all():
        detail.append(Figures([_simpler_rules_figure(source)]))
    return Part(decision, explanation, detail=detail, evidence=_learning_evidence(source))


def _family_decision(source: Source, next_period: pd.Series) -> str:
    sentences = [_need_against_plan(source, next_period), *service.in_brief(source, next_period.family)]
    return words.of_family(next_period.family, " ".join(sentences))


def _people_needed(source: Source, next_period: pd.Series) -> float:
    """The people that next period's demand needs.

    That is the hiring plan's staff, unless it hires nobody and still has capacity to spare. Its staff are then those
    who stay, and not those who are needed.
    """
    is_overstaffed = next_period.hires < 0.5 and next_period.capacity > next_period.demand
    if not is_overstaffed:
        return next_period.staff
    needed_for_queue = service.service_rows(source, next_period.family).people_needed
    if len(needed_for_queue):
        return needed_for_queue.iloc[0]
    return next_period.staff * (next_period.demand / next_period.capacity)


def _need_against_plan(source: Source, next_period: pd.Series) -> str:
    """The people that demand needs, and whether the grades plan provides them."""
    needed = words.people(_people_needed(source, next_period))
    need = f"Demand needs {needed} on the frontline by {words.month(next_period.date)}"
    # In this table `own` is the hiring model's figure, and `plan` is the grades plan's.
    compared = source["plans.reconciliation"].query("model == 'hiring' and measure == 'people'")
    compared = compared[compared.family == next_period.family]
    if compared.empty:
        return f"{need}, which takes about {words.people(next_period.hires, 'starter', 'starters')}."

    tightest = compared.loc[(compared.plan / compared.own).idxmin()]
    if tightest.plan < (1 - NOTABLE_SHORTFALL) * tightest.own:
        shortfall = words.people(tightest.own - tightest.plan)
        return f"{need}. The plan is {shortfall} short in {words.month(tightest.date)}. {tightest.reason}"

    text = f"{need}, and the plan has {words.count(compared.plan.iloc[0])}."
    overtime = planned_entries(source, option="plan", kind="overtime", family=next_period.family)
    mean_overtime_cost = sum_by(overtime, "date").mean()
    if mean_overtime_cost > 0:
        text += f" Overtime covers the peaks, at about {source.money(mean_overtime_cost)} a {source.period}."
    return text


def _cost_in_words(source: Source, plan: pd.DataFrame) -> str:
    if plan.cost.isna().any():
        return f"Its costs are withheld, as they rest on fewer than {source.settings.min_group_size} people's output."
    first = plan.iloc[0]
    return (
        f"Meeting demand next {source.period} in the cheapest way should cost {source.money(first.cost)} "
        f"({source.money(first.cost_low)} to {source.money(first.cost_high)}, nine times in ten). "
        "That is the frontline's own part of the plan's cost, in today's money. "
        "These starters are among the plan's hires, and not in addition to them."
    )


def _family_detail(source: Source, family: str, plan: pd.DataFrame) -> list[Block]:
    blocks: list[Block] = []
    if family != ALL:
        blocks.append(Heading(family))
    if plan.cost.notna().all():
        blocks.append(Figures([_starters_figure(plan, source.period), _capacity_figure(plan, source.period)]))
        blocks.append(Fold("The starters as a table", [_starters_table(source, plan)]))
    return [*blocks, *service.in_full(source, family), *cover.in_full(source, family)]


def _starters_figure(plan: pd.DataFrame, period: str) -> Figure:
    chart = Chart(from_zero=True)
    chart.band(plan.date, plan.hires_low, plan.hires_high)
    chart.line(plan.date, plan.hires)
    peak = plan.loc[plan.hires.idxmax()]
    title = f"Hiring peaks at about {words.count(peak.hires)} in the {period} to {words.month(peak.date)}"
    return chart.figure(title, "Starters, with the 90% range.")


def _capacity_figure(plan: pd.DataFrame, period: str) -> Figure:
    chart = Chart()
    chart.band(plan.date, plan.capacity_low, plan.capacity_high)
    chart.line(plan.date, plan.capacity, "Regular capacity")
    chart.line(plan.date, plan.demand, "Expected demand", ORANGE, dashed=True)
    cover_share = (plan.overtime_cost + plan.outsourcing_cost).sum() / plan.cost.sum()
    title = f"Overtime and outsourcing make up {words.percent(cover_share, 1)} of the cost"
    return chart.figure(title, f"Units a {period}, with the 90% range.")


def _starters_table(source: Source, plan: pd.DataFrame) -> Grid:
    return grid(
        {
            "Period to": words.month(row.date),
            "Demand": words.amount(row.demand),
            "Hire": words.count(row.hires),
            "90% range": words.between(row.hires_low, row.hires_high),
            "Staff": words.count(row.staff),
            "Cost": source.money(row.cost),
        }
        for row in plan.itertuples()
    )


def _simpler_rules_figure(source: Source) -> Figure:
    """How much more two simpler ways of hiring would cost."""
    summary = source.summary("hiring")
    rule_costs = {"Planning on averages": summary.lp_cost, "Counting heads alone": summary.headcount_cost}
    extra_shares = [max(cost / summary.cost - 1, 0) for cost in rule_costs.values()]
    chart = Chart(percent=True).rows(list(rule_costs), {"": extra_shares}, [GREY])
    title = f"Simpler rules would cost up to {words.percent(max(extra_shares), 1)} more"
    note = (
        f"Extra cost over this plan's {source.money(summary.cost)} a {source.period}. No plan can cost "
        f"under {source.money(summary.lower_bound)}."
    )
    return chart.figure(title, note, limits=(0, max(0.01, 1.1 * max(extra_shares))))


def _learning_evidence(source: Source) -> list[Block]:
    """The frontline's levels of experience, for each family if they were estimated by family."""
    by_family = source["estimates.family_learning"].groupby("family", sort=False)
    tables = [_levels_table(source, family, levels) for family, levels in by_family]
    if not tables:
        tables = [_levels_table(source, ALL, source["estimates.learning"])]
    return [Heading("How the frontline learns"), *tables]


def _levels_table(source: Source, family: str, levels: pd.DataFrame) -> Grid:
    period = source.period
    rows = [
        {
            "Level": row.name,
            "People": words.count(row.people),
            f"Output a {period}": words.amount(row.capacity),
            f"Pay a {period}": source.money(row.wage),
            "Leave": words.percent(row.turnover, 1),
            "Move up": words.percent(row.learning),
        }
        for row in levels.itertuples()
    ]
    caption = (
        f"Levels are drawn from {levels.method.iloc[0]}. Chances are for one {period}; leaving includes promotion "
        "out of the frontline."
    )
    return grid(rows, words.of_family(family, caption))
