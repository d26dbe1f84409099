"""Scenarios side by side, and the sweeps of risk against growth and attrition."""

import pandas as pd

from assets.plans.grades.risk_index import MORE_PROMOTIONS
from assets.report import costs
from assets.report.blocks import Block, Figure, Figures, Heading, Text, grid
from assets.report.charts import PALETTE, RED, Chart
from assets.report.grades import total
from assets.report.risks import highest, leading_chance, stated_risks
from assets.report.source import Source
from data import words
from data.settings import ALL, BASE
from data.words import target_name


def scenarios(source: Source) -> list[Block]:
    blocks: list[Block] = []
    if chosen := source.settings.scenarios:
        columns = {name: _column(source, name) for name in (BASE, *chosen)}
        for label, cells in _costs(source, list(columns)).items():
            for column, cell in zip(columns.values(), cells, strict=True):
                column[label] = cell
        labels = dict.fromkeys(label for column in columns.values() for label in column)
        rows = (
            {"": label} | {name: column.get(label, words.NOT_SHOWN) for name, column in columns.items()}
            for label in labels
        )
        described = " ".join(
            f"{words.capital(name)}: {each.description.rstrip('.')}."
            for name, each in chosen.items()
            if each.description
        )
        if len(entries := costs.planned_entries(source)):
            described += f" The cost is: {costs.what_it_holds(source, entries)}"
        blocks += [grid(rows, described.strip()), Figures(_paths(source))]
    if figures := [
        _sweep(name, rows)
        for name, rows in source["plans.sweeps"].groupby("sweep", sort=False)
        if rows[["risk", "miss_probability"]].notna().any(axis=None)
    ]:
        text = "Each point is the best plan for that growth or attrition."
        if len(source["plans.hiring"]):
            text += " The frontline needed is the base's throughout."
        blocks += [Heading("How the risk moves"), Text(text), Figures(figures)]
    return blocks


def _costs(source: Source, names: list[str]) -> dict[str, list[str]]:
    """By label, a cell for each scenario."""
    entries = [costs.planned_entries(source, name, option="plan") for name in names]
    if all(each.empty for each in entries):
        return {}
    cover = [each.amount[each.kind.isin(["overtime", "outsourcing"])].sum(min_count=1) for each in entries]
    totals = [costs.cost_in_all(source, name) for name in names]
    lines = {"Overtime and outsourcing": words.side_by_side(cover, source.money)} if pd.notna(cover).any() else {}
    return lines | {
        "Cost in all": list(map(source.money, totals)),
        "Against the base": ["", *(words.signed(total - totals[0], source.money) for total in totals[1:])],
    }


def _column(source: Source, scenario: str) -> dict[str, str]:
    def rows(name: str) -> pd.DataFrame:
        return source.rows(name, scenario=scenario, segment=ALL)

    states, column = rows("meta.models").set_index("model").status, {}
    if len(plan := rows("plans.grades")):
        first, risk = plan[plan.date == plan.date.min()], stated_risks(source, scenario)
        remarks = " ".join(rows("meta.models").reason.dropna())
        dismisses = source.tables["plans.grades"].dismissals.max() >= 0.5
        met = "with extra promotions" if MORE_PROMOTIONS in remarks else "yes"
        column = {
            f"Hire next {source.period}": words.count(total(first, "hires")),
            f"Promote next {source.period}": words.count(total(first, "promotions")),
            "Hire in all": words.count(total(plan, "hires")),
            **({"Dismiss in all": words.count(total(plan, "dismissals"))} if dismisses else {}),
            "People at the end": words.count(total(plan[plan.date == plan.date.max()], "people")),
        }
        if len(risk):
            column["Targets can be met"] = "no" if states["grades"] == "unreachable" else met
            column["Highest chance of a miss"] = highest(risk, leading_chance(risk))
    planned = rows("plans.cover").groupby("date").people.sum()
    for people in (planned if len(planned) else rows("plans.hiring").groupby("date").staff.sum()).head(1):
        column[f"On the frontline next {source.period}"] = words.count(people)
    for row in rows("plans.bench").itertuples():
        column["Bench"] = str(row.size)
    if "unit_cost" in (summary := source.summary("valuation", scenario)):
        column["Cost of a unit of work"] = source.money(summary.unit_cost)
    return column | {f"The {model} model": "failed" for model in states.index[states == "failed"]}


def _paths(source: Source) -> list[Figure]:
    plans, figures = source.rows("plans.grades", segment=ALL), []
    for column, unit in (("people", "People in post"), ("hires", f"Hires a {source.period}")) if len(plans) else ():
        paths, chart = plans[column].round().groupby([plans.scenario, plans.date], sort=False).sum(), Chart()
        names = paths.index.unique("scenario")[: len(PALETTE)]
        for name, colour in zip(names, PALETTE, strict=False):
            chart.line(paths[name].index, paths[name], name, colour)
        ends = paths.groupby("scenario").agg("last" if column == "people" else "sum")
        title = f"{'Headcount ends at' if column == 'people' else 'Hires add up to'} {words.between(ends.min(), ends.max())}"
        figures.append(chart.figure(title, f"{unit}, expected in each scenario."))
    return figures


def _sweep(name: str, rows: pd.DataFrame) -> Figure:
    steady = rows.miss_probability.notna().any()
    rows = rows.assign(risk=rows.replanned_miss_probability) if steady else rows
    met, growth = rows[rows.risk.notna()], name == "growth"
    x = rows.value * 100
    chart = Chart(
        "Growth of headcount, % a year" if growth else "Attrition, % of today's", percent=steady, from_zero=True
    )
    chart.line(x[met.index], met.risk).points(x[met.index], met.risk, colour=PALETTE[0])
    if len(unmet := rows[rows.status == "unreachable"]):
        chart.points(x[unmet.index], unmet.risk.fillna(1.15 * met.risk.max()), "Targets cannot be met", RED)
    least = met.loc[met.risk.idxmin()]
    title = f"Risk is least at {words.percent(least.value)} " + ("growth" if growth else "of today's attrition")
    binding = [target_name(target) for target in rows.binding.dropna().unique()]
    return chart.figure(
        title,
        (
            "The highest chance of a miss, if the plan is redone each period."
            if steady
            else "Risk index: the lower, the rarer large misses are."
        )
        + (f" The target that binds most: {', then '.join(binding)}." if binding else ""),
    )
