"""The valuation plan in the report."""

import pandas as pd

from assets.report.blocks import Block, Figure, Figures, Fold, Part, Text, grid
from assets.report.charts import GREEN, Chart
from assets.report.source import Source
from data import words


def part(source: Source) -> Part:
    """What the valuation model adds to the report."""
    levels = source["plans.valuation"]
    decision = f"{_whom_to_hire(source, levels)} {_how_to_train(levels)}."
    if levels.value.isna().any():
        group_size = source.settings.min_group_size
        withheld = f"Its costs are withheld, as one level rests on fewer than {group_size} people's pay or output."
        return Part(decision, [Text(withheld)])
    detail: list[Block] = [
        Figures(_value_figures(source, levels)),
        Fold("The appreciation schedule", [_appreciation_table(source, levels)]),
        Fold("The cheapest careers from today's staff", [_flows_table(source)]),
    ]
    return Part(decision, [Text(_explanation(source, levels))], detail=detail)


def _whom_to_hire(source: Source, levels: pd.DataFrame) -> str:
    """The start of the decision's sentence, which `_how_to_train` finishes."""
    entry = levels[levels.hire].iloc[0]
    recruits = "beginners" if entry.level == 0 else f"people who are ready for {entry['name'].lower()}"
    settings = source.settings.plans.valuation
    if settings and sum(cost is not None for cost in settings.hire_cost) == 1:
        return f"Only {recruits} have a cost of hiring, so no others were compared. They do best"
    return f"{words.capital(recruits)} are the best value,"


def _how_to_train(levels: pd.DataFrame) -> str:
    trained_levels = [name.lower() for name in levels.name[levels.train]]
    return f"with training in {words.joined(trained_levels)}" if trained_levels else "learning on the job"


def _explanation(source: Source, levels: pd.DataFrame) -> str:
    """The cost of a unit of work, the worth of lower attrition, and where experience stops paying."""
    summary = source.summary("valuation")
    text = f"A unit of work then costs {source.money(summary.unit_cost)}"
    if "seasonal_unit_cost" in summary:
        text += f", or {source.money(summary.seasonal_unit_cost)} with the season"
    worth = source.money(levels.attrition_worth.clip(lower=0).sum())
    text += f". One point a year less attrition is worth {worth} a year, at the levels where experience pays."

    turning_point = _level_where_pay_outgrows_output(levels)
    if turning_point is not None:
        text += (
            f" After {turning_point.lower()}, pay outgrows measured output. That is a finding about "
            "the pay scale or the measure, not about any person."
        )
    return text


def _level_where_pay_outgrows_output(levels: pd.DataFrame) -> str | None:
    """The name of the first level with a negative value, or else of the one at which the cheapest career ends early."""
    negative = levels[levels.value < 0]
    if len(negative):
        return negative.name.iloc[0]
    career_end = levels[levels["last"]].iloc[0]
    return career_end["name"] if career_end.level < levels.level.max() else None


def _value_figures(source: Source, levels: pd.DataFrame) -> list[Figure]:
    axis_label = "Year of service" if levels.name.iloc[0].startswith("Year 1") else "Level"

    most_valuable = levels.loc[levels.value.idxmax()]
    value_chart = Chart(axis_label).bars(levels.level + 1, {"": levels.value})
    value_figure = value_chart.figure(
        f"Experience is worth most after {most_valuable['name'].lower()}: {source.money(most_valuable.value)}",
        "Money saved by keeping one person rather than replacing them.",
    )

    costliest_attrition = levels.loc[levels.attrition_worth.idxmax()]
    attrition_chart = Chart(axis_label).bars(levels.level + 1, {"": levels.attrition_worth}, [GREEN])
    attrition_figure = attrition_chart.figure(
        f"Cutting attrition pays most in {costliest_attrition['name'].lower()}",
        "Money a year from one point less attrition, on today's people.",
    )
    return [value_figure, attrition_figure]


def _appreciation_table(source: Source, levels: pd.DataFrame) -> Block:
    rows = [
        {
            "Level": row.name,
            "People": words.count(row.people),
            "Value": source.money(row.value),
            "Change": source.money(row.appreciation),
            "A point of attrition": source.money(row.attrition_worth),
        }
        for row in levels.itertuples()
    ]
    return grid(rows, "Values are for levels of experience, never for persons.")


def _flows_table(source: Source) -> Block:
    rows = [
        {
            "To": words.month(row.date),
            "Demand": words.amount(row.demand),
            "People": words.count(row.people),
            "Hire": words.count(row.hires),
            "Train": words.count(row.trained),
            "Move out": words.count(row.let_go),
            "Cost": source.money(row.cost),
        }
        for row in source["plans.valuation_flows"].itertuples()
    ]
    return grid(rows, "These price experience, on averages. They are not the hiring plan.")
