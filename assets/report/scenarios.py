"""The chapter "Scenarios": the scenarios side by side, and the sweeps of risk against growth and attrition."""

import pandas as pd

from assets.plans.grades.risk_index import MORE_PROMOTIONS
from assets.report import costs
from assets.report.blocks import Block, Figure, Figures, Heading, Text, grid
from assets.report.charts import PALETTE, RED, Chart
from assets.report.plan_rows import first_period, last_period, rounded_total
from assets.report.risks import highest_chance, leading_chance_column, stated_risks
from assets.report.source import Source
from data import words
from data.settings import ALL, BASE


def scenarios(source: Source) -> list[Block]:
    blocks: list[Block] = []
    if source.settings.scenarios:
        blocks += [_comparison_table(source), Figures(_scenario_figures(source))]
    return blocks + _sweeps_section(source)


def _comparison_table(source: Source) -> Block:
    """A column for the base and for each scenario. It has every row that any of them has a figure for."""
    names = [BASE, *source.settings.scenarios]
    columns = {name: _scenario_cells(source, name) for name in names}
    for label, cells in _cost_cells(source, list(columns)).items():
        for column, cell in zip(columns.values(), cells, strict=True):
            column[label] = cell

    labels = dict.fromkeys(label for column in columns.values() for label in column)
    rows = []
    for label in labels:
        row = {name: column.get(label, words.NOT_SHOWN) for name, column in columns.items()}
        rows.append({"": label} | row)
    return grid(rows, _comparison_caption(source))


def _comparison_caption(source: Source) -> str:
    sentences = [
        f"{words.capital(name)}: {scenario.description.rstrip('.')}."
        for name, scenario in source.settings.scenarios.items()
        if scenario.description
    ]
    entries = costs.planned_entries(source)
    if len(entries):
        sentences.append(f"Unless a scenario changes it, the cost is: {costs.what_cost_includes(source, entries)}")
    return " ".join(sentences).strip()


def _cost_cells(source: Source, names: list[str]) -> dict[str, list[str]]:
    """The table's rows of costs by label, each with a cell for every scenario. The first of `names` is the base."""
    ledgers = [costs.planned_entries(source, name, option="plan") for name in names]
    if all(entries.empty for entries in ledgers):
        return {}
    cells = {}
    cover_costs = [
        entries.amount[entries.kind.isin(["overtime", "outsourcing"])].sum(min_count=1) for entries in ledgers
    ]
    if pd.notna(cover_costs).any():
        cells["Overtime and outsourcing"] = words.side_by_side(cover_costs, source.money)
    totals = [costs.total_cost(source, name) for name in names]
    differences = [words.signed(total - totals[0], source.money) for total in totals[1:]]
    cells["Cost in all"] = [source.money(total) for total in totals]
    cells["Against the base"] = ["", *differences]
    return cells


def _scenario_rows(source: Source, table: str, scenario: str) -> pd.DataFrame:
    return source.rows(table, scenario=scenario, segment=ALL)


def _scenario_cells(source: Source, scenario: str) -> dict[str, str]:
    """One scenario's column of the table, by the rows' labels, without its costs."""
    models = _scenario_rows(source, "meta.models", scenario)
    cells = _grades_cells(source, scenario, models)

    frontline = _scenario_rows(source, "plans.cover", scenario).groupby("date").people.sum()
    if len(frontline) == 0:
        frontline = _scenario_rows(source, "plans.hiring", scenario).groupby("date").staff.sum()
    if len(frontline):
        cells[f"On the frontline next {source.period}"] = words.count(frontline.iloc[0])

    for bench in _scenario_rows(source, "plans.bench", scenario).itertuples():
        cells["Bench"] = str(bench.size)
    valuation = source.summary("valuation", scenario)
    if "unit_cost" in valuation:
        cells["Cost of a unit of work"] = source.money(valuation.unit_cost)
    for model in models.model[models.status == "failed"]:
        cells[f"The {model} model"] = "failed"
    return cells


def _grades_cells(source: Source, scenario: str, models: pd.DataFrame) -> dict[str, str]:
    """The cells that come from the grades plan. `models` holds the scenario's rows of `meta.models`."""
    plan = _scenario_rows(source, "plans.grades", scenario)
    if len(plan) == 0:
        return {}
    next_period = first_period(plan)
    cells = {
        f"Hire next {source.period}": words.count(rounded_total(next_period, "hires")),
        f"Promote next {source.period}": words.count(rounded_total(next_period, "promotions")),
        "Hire in all": words.count(rounded_total(plan, "hires")),
    }
    any_scenario_dismisses = source.tables["plans.grades"].dismissals.max() >= 0.5
    if any_scenario_dismisses:
        cells["Dismiss in all"] = words.count(rounded_total(plan, "dismissals"))
    cells["People at the end"] = words.count(rounded_total(last_period(plan), "people"))
    risk = stated_risks(source, scenario)
    if len(risk):
        cells["Targets can be met"] = _can_targets_be_met(models)
        cells["Highest chance of a miss"] = highest_chance(risk, leading_chance_column(risk))
    return cells


def _can_targets_be_met(models: pd.DataFrame) -> str:
    if models.set_index("model").status["grades"] == "unreachable":
        return "no"
    remarks = " ".join(models.reason.dropna())
    return "with extra promotions" if MORE_PROMOTIONS in remarks else "yes"


def _scenario_figures(source: Source) -> list[Figure]:
    """A chart of headcount and one of hires, each with a line for every scenario."""
    plans = source.rows("plans.grades", segment=ALL)
    if len(plans) == 0:
        return []
    people = _totals_by_scenario(plans, "people")
    closing = people.groupby("scenario").last()
    people_title = f"Headcount ends at {words.between(closing.min(), closing.max())}"

    hires = _totals_by_scenario(plans, "hires")
    all_hires = hires.groupby("scenario").sum()
    hires_title = f"Hires add up to {words.between(all_hires.min(), all_hires.max())}"
    return [
        _scenario_lines(people).figure(people_title, "People in post, expected in each scenario."),
        _scenario_lines(hires).figure(hires_title, f"Hires a {source.period}, expected in each scenario."),
    ]


def _totals_by_scenario(plans: pd.DataFrame, column: str) -> pd.Series:
    """A column rounded and summed over the grades, as [scenario, date]."""
    return plans[column].round().groupby([plans.scenario, plans.date], sort=False).sum()


def _scenario_lines(totals: pd.Series) -> Chart:
    """A line for each scenario, for as many as there are colours."""
    chart = Chart()
    for name, colour in zip(totals.index.unique("scenario"), PALETTE, strict=False):
        chart.line(totals[name].index, totals[name], name, colour)
    return chart


def _sweeps_section(source: Source) -> list[Block]:
    figures = [
        _sweep_figure(sweep, points.sort_values("value"))
        for sweep, points in source["plans.sweeps"].groupby("sweep", sort=False)
        if points[["risk", "miss_probability"]].notna().any(axis=None)
    ]
    if not figures:
        return []
    text = "Each point is the best plan for that growth or attrition."
    if len(source["plans.hiring"]):
        text += " The frontline needed is the base's throughout."
    return [Heading("How the risk moves"), Text(text), Figures(figures)]


def _sweep_figure(sweep: str, points: pd.DataFrame) -> Figure:
    """Risk against growth or attrition. Risk is the chance of a miss for the steady plan, and otherwise the risk index."""
    is_steady = points.miss_probability.notna().any()
    if is_steady:
        points = points.assign(risk=points.replanned_miss_probability)
        note = "The highest chance of a miss, if the plan is redone each period."
    else:
        note = "Risk index: the lower, the rarer large misses are."
    binding = [words.target_name(target) for target in points.binding.dropna().unique()]
    if binding:
        note += f" The target that binds most: {', then '.join(binding)}."

    if sweep == "growth":
        axis_label = "Growth of headcount, % a year"
        unit = "growth"
    else:
        axis_label = "Attrition, % of today's"
        unit = "of today's attrition"

    with_risk = points[points.risk.notna()]
    unreachable = points[points.status == "unreachable"]
    chart = Chart(axis_label, percent=is_steady, from_zero=True)
    chart.line(with_risk.value * 100, with_risk.risk)
    chart.points(with_risk.value * 100, with_risk.risk, colour=PALETTE[0])
    if len(unreachable):
        heights = unreachable.risk.fillna(1.15 * with_risk.risk.max())  # a point with no risk is drawn above the rest
        chart.points(unreachable.value * 100, heights, "Targets cannot be met", RED)
    safest = with_risk.loc[with_risk.risk.idxmin()]
    return chart.figure(f"Risk is least at {words.percent(safest.value)} {unit}", note)
