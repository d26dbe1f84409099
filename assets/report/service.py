"""The service that a queue's callers can expect under the plan."""

import pandas as pd

from assets.report.blocks import Block, Figures, Text, grid
from assets.report.charts import ORANGE, Chart
from assets.report.source import Source
from data import words
from data.settings.service import Service

NOTICEABLE = 0.005  # of calls


def in_brief(source: Source, family: str) -> list[str]:
    rows, target = rows_of(source, family), _target(source, family)
    if rows.empty or target is None:
        return []
    first, worst = rows.iloc[0], rows.loc[rows.service_level.idxmin()]
    said = [
        f"Expect {words.percent(first.service_level)} of calls to be answered in {target.answer_seconds:g} seconds "
        f"({words.percent(first.service_level_low)} to {words.percent(first.service_level_high)}), against a target of "
        f"{words.percent(target.level)}."
    ]
    if worst.date != first.date and worst.service_level < target.level - NOTICEABLE:
        said.append(f"The lowest is {words.percent(worst.service_level)}, in {words.month(worst.date)}.")
    return said


def in_full(source: Source, family: str) -> list[Block]:
    rows, target = rows_of(source, family), _target(source, family)
    if rows.empty or target is None:
        return []
    chart = Chart(percent=True).band(rows.date, rows.service_level_low, rows.service_level_high)
    chart.line(rows.date, rows.service_level, "Expected")
    chart.line(rows.date, [target.level] * len(rows), "Target", ORANGE, dashed=True)
    figure = chart.figure(
        f"The service level is expected to stay above {words.percent(int(100 * rows.service_level.min()) / 100)}",
        f"Calls answered in {target.answer_seconds:g} seconds by own staff and their overtime, with the 90% range.",
    )
    table = grid(
        map(_in_words, rows.itertuples()), "With 90% ranges. The rotas are assumed to follow each week's calls."
    )
    return [Text(_how_the_need_arises(source, rows, family)), Figures([figure]), table]


def _how_the_need_arises(source: Source, rows: pd.DataFrame, family: str) -> str:
    first = rows.iloc[0]
    assumed = source.rows("meta.parameters", model="hiring", scenario="base", segment="all").set_index("name").value
    said = (
        f"Next {source.period}'s {words.amount(first.calls)} calls need {words.count(first.agent_hours)} agents' hours a week, "
        f"with {words.count(first.peak_agents)} agents at the busiest. After absence that is "
        f"{words.people(first.people_needed)}. Calls over the week are taken to be: "
        f"{assumed[words.of_family(family, 'calls over the week')]}."
    )
    if rows.cost_of_a_point.isna().any():
        return said
    return f"{said} A point more of service costs about {source.money(rows.cost_of_a_point.mean())} a {source.period}."


def _in_words(row: pd.Series) -> dict[str, str]:
    cells = {
        "Period to": words.month(row.date),
        "Calls": words.amount(row.calls),
        "People needed": words.count(row.people_needed),
        "In the plan": words.count(row.people),
    }
    for title, column in (
        ("Answered in time", "service_level"),
        ("Occupancy", "occupancy"),
        ("Abandoned", "abandonment"),
    ):
        mean, low, high = (getattr(row, column + end) for end in ("", "_low", "_high"))
        if pd.notna(mean):
            cells[title] = f"{words.percent(mean)} ({words.percent(low)} to {words.percent(high)})"
    return cells


def rows_of(source: Source, family: str) -> pd.DataFrame:
    rows = source["plans.service"]
    return rows[rows.family == family]


def _target(source: Source, family: str) -> Service | None:
    plan = source.settings.plans.hiring
    return plan.of_family(family).service if plan else None
