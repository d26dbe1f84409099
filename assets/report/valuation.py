"""The valuation plan in the report."""

import pandas as pd

from assets.report.blocks import Block, Figures, Fold, Part, Text, grid
from assets.report.charts import GREEN, Chart
from assets.report.source import Source
from data import words


def part(source: Source) -> Part:
    levels = source["plans.valuation"]
    start, trained, last = (
        levels[levels.hire].iloc[0],
        levels.name[levels.train].tolist(),
        levels[levels["last"]].iloc[0],
    )
    plan = source.settings.plans.valuation
    if plan and sum(cost is not None for cost in plan.hire_cost) == 1:
        source_of_hires = "beginners" if start.level == 0 else f"people who are ready for {start['name'].lower()}"
        hire = f"Only {source_of_hires} have a cost of hiring, so no others were compared. They do best"
    elif start.level == 0:
        hire = "Beginners are the best value,"
    else:
        hire = f"People who are ready for {start['name'].lower()} are the best value,"
    train = f"with training in {words.joined([name.lower() for name in trained])}" if trained else "learning on the job"
    if levels.value.isna().any():
        least = source.settings.min_group_size
        withheld = f"Its costs are withheld, as one level rests on fewer than {least} people's pay or output."
        return Part(f"{hire} {train}.", [Text(withheld)])
    summary, worth = source.summary("valuation"), levels.attrition_worth.clip(lower=0).sum()
    text = f"A unit of work then costs {source.money(summary.unit_cost)}"
    text += (
        f", or {source.money(summary.seasonal_unit_cost)} with the season." if "seasonal_unit_cost" in summary else "."
    )
    text += (
        f" One point a year less attrition is worth {source.money(worth)} a year, at the levels where experience pays."
    )
    if (levels.value < 0).any() or last.level < levels.level.max():
        turn = levels.name[levels.value < 0].iloc[0] if (levels.value < 0).any() else last["name"]
        text += (
            f" After {turn.lower()}, pay outgrows measured output. That is a finding about "
            "the pay scale or the measure, not about any person."
        )
    return Part(f"{hire} {train}.", [Text(text)], detail=_detail(source, levels))


def _detail(source: Source, levels: pd.DataFrame) -> list[Block]:
    best, dearest = levels.loc[levels.value.idxmax()], levels.loc[levels.attrition_worth.idxmax()]
    axis = "Year of service" if levels.name.iloc[0].startswith("Year 1") else "Level"
    value = Chart(axis).bars(levels.level + 1, {"": levels.value})
    worth = Chart(axis).bars(levels.level + 1, {"": levels.attrition_worth}, [GREEN])
    figures = [
        value.figure(
            f"Experience is worth most after {best['name'].lower()}: {source.money(best.value)}",
            "Money saved by keeping one person rather than replacing them.",
        ),
        worth.figure(
            f"Cutting attrition pays most in {dearest['name'].lower()}",
            "Money a year from one point less attrition, on today's people.",
        ),
    ]
    schedule = (
        {"Level": row.name, "People": words.count(row.people), "Value": source.money(row.value)}
        | {"Change": source.money(row.appreciation), "A point of attrition": source.money(row.attrition_worth)}
        for row in levels.itertuples()
    )
    flows = (
        {
            "To": words.month(row.date),
            "Demand": words.amount(row.demand),
            "People": words.count(row.people),
            "Hire": words.count(row.hires),
        }
        | {"Train": words.count(row.trained), "Move out": words.count(row.let_go), "Cost": source.money(row.cost)}
        for row in source["plans.valuation_flows"].itertuples()
    )
    return [
        Figures(figures),
        Fold("The appreciation schedule", [grid(schedule, "Values are for levels of experience, never for persons.")]),
        Fold(
            "The cheapest careers from today's staff",
            [grid(flows, "These price experience, on averages. They are not the hiring plan.")],
        ),
    ]
