"""The valuation plan in the report."""

import pandas as pd

from assets.report.blocks import Block, Figures, Fold, Heading, Part, Text, grid
from assets.report.charts import GREEN, Chart
from assets.report.source import Source
from data import words


def part(source: Source) -> Part:
    levels, unit_cost = source["plans.valuation"], source.summary("valuation").unit_cost
    start, trained, last = (
        levels[levels.hire].iloc[0],
        levels.name[levels.train].tolist(),
        levels[levels["last"]].iloc[0],
    )
    hire = "Hire beginners" if start.level == 0 else f"Hire people who are ready for {start['name'].lower()}"
    train = (
        f"and train them in {words.joined([name.lower() for name in trained])}"
        if trained
        else "and let them learn on the job"
    )
    if levels.value.isna().any():
        least = source.settings.min_group_size
        withheld = f"Its costs are withheld, as one level rests on fewer than {least} people's pay or output."
        return Part(f"{hire} {train}.", [Text(withheld)])
    text = (
        f"A unit of service then costs {words.amount(unit_cost)}. One point less attrition is worth "
        f"{words.amount(levels.attrition_worth.sum())} a year."
    )
    if last.level < levels.level.max():
        text += (
            f" After {last['name'].lower()}, pay outgrows measured output. That is a finding about the pay scale, "
            "not about any person."
        )
    flows = source["plans.valuation_flows"]
    if (let_go := flows.let_go[flows.date == flows.date.min()].sum()) >= 0.5:
        text += (
            f" Taken literally, the cheapest plan would move {words.people(let_go)} out of the job at once. "
            "If that is not credible, check the exit cost and how output grows with experience."
        )
    return Part(f"{hire} {train}.", [Text(text)], detail=_detail(source, levels))


def _detail(source: Source, levels: pd.DataFrame) -> list[Block]:
    best, dearest = levels.loc[levels.value.idxmax()], levels.loc[levels.attrition_worth.idxmax()]
    axis = "Year of service" if levels.name.iloc[0].startswith("Year 1") else "Level"
    value = Chart(axis).bars(levels.level + 1, {"": levels.value})
    worth = Chart(axis).bars(levels.level + 1, {"": levels.attrition_worth}, [GREEN])
    figures = [
        value.figure(
            f"Experience is worth most after {best['name'].lower()}: {words.amount(best.value)}",
            "Money saved by keeping one person rather than replacing them.",
        ),
        worth.figure(
            f"Cutting attrition pays most in {dearest['name'].lower()}",
            "Money a year from one point less attrition, on today's people.",
        ),
    ]
    schedule = (
        {"Level": row.name, "People": words.count(row.people), "Value": words.amount(row.value)}
        | {"Change": words.amount(row.appreciation), "A point of attrition": words.amount(row.attrition_worth)}
        for row in levels.itertuples()
    )
    flows = (
        {
            "To": words.month(row.date),
            "Demand": words.amount(row.demand),
            "People": words.count(row.people),
            "Hire": words.count(row.hires),
        }
        | {"Train": words.count(row.trained), "Move out": words.count(row.let_go), "Cost": words.amount(row.cost)}
        for row in source["plans.valuation_flows"].itertuples()
    )
    return [
        Heading("The value of experience"),
        Figures(figures),
        Fold("The appreciation schedule", [grid(schedule, "Values are for levels of experience, never for persons.")]),
        Fold("The cheapest careers from today's staff", [grid(flows, "On averages, with no allowance for chance.")]),
    ]
