"""The service that a queue's callers can expect under the plan."""

from typing import Any

import pandas as pd

from assets.report.blocks import Block, Figure, Figures, Text, grid
from assets.report.charts import ORANGE, Chart
from assets.report.source import Source
from data import words
from data.settings import ALL, BASE
from data.settings.service import Service

NOTABLE_SHORTFALL = 0.005  # of the service level against its target, as a share of calls
MEASURE_TITLES = {"service_level": "Answered in time", "occupancy": "Occupancy", "abandonment": "Abandoned"}


def service_rows(source: Source, family: str) -> pd.DataFrame:
    """A family's rows of `plans.service`. There are none unless its demand is a queue."""
    rows = source["plans.service"]
    return rows[rows.family == family]


def in_brief(source: Source, family: str) -> list[str]:
    """The brief's sentences on next period's service level, and on a later one that falls short of the target."""
    rows = service_rows(source, family)
    target = _service_target(source, family)
    if rows.empty or target is None:
        return []
    first = rows.iloc[0]
    sentences = [
        f"Expect {words.percent(first.service_level)} of calls to be answered in {target.answer_seconds:g} seconds "
        f"({words.percent(first.service_level_low)} to {words.percent(first.service_level_high)}), against a target of "
        f"{words.percent(target.level)}."
    ]
    worst = rows.loc[rows.service_level.idxmin()]
    if worst.date != first.date and worst.service_level < target.level - NOTABLE_SHORTFALL:
        sentences.append(f"The lowest is {words.percent(worst.service_level)}, in {words.month(worst.date)}.")
    return sentences


def in_full(source: Source, family: str) -> list[Block]:
    """The appendix's account of one family's queue."""
    rows = service_rows(source, family)
    target = _service_target(source, family)
    if rows.empty or target is None:
        return []
    caption = "With 90% ranges. The rotas are assumed to follow each week's calls."
    return [
        Text(_how_the_need_arises(source, rows, family)),
        Figures([_service_level_figure(rows, target)]),
        grid(map(_table_row, rows.itertuples()), caption),
    ]


def _service_target(source: Source, family: str) -> Service | None:
    hiring = source.settings.plans.hiring
    return hiring.of_family(family).service if hiring else None


def _how_the_need_arises(source: Source, rows: pd.DataFrame, family: str) -> str:
    first = rows.iloc[0]
    parameters = source.rows("meta.parameters", model="hiring", scenario=BASE, segment=ALL).set_index("name").value
    weekly_pattern = parameters[words.of_family(family, "calls over the week")]
    text = (
        f"Next {source.period}'s {words.amount(first.calls)} calls need {words.count(first.agent_hours)} agents' hours a week, "
        f"with {words.count(first.peak_agents)} agents at the busiest. After absence that is "
        f"{words.people(first.people_needed)}. Calls over the week are taken to be: {weekly_pattern}."
    )
    if rows.cost_of_a_point.notna().all():
        text += f" A point more of service costs about {source.money(rows.cost_of_a_point.mean())} a {source.period}."
    return text


def _service_level_figure(rows: pd.DataFrame, target: Service) -> Figure:
    chart = Chart(percent=True)
    chart.band(rows.date, rows.service_level_low, rows.service_level_high)
    chart.line(rows.date, rows.service_level, "Expected")
    chart.line(rows.date, [target.level for _ in rows.date], "Target", ORANGE, dashed=True)
    lowest_rounded_down = int(100 * rows.service_level.min()) / 100
    return chart.figure(
        f"The service level is expected to stay above {words.percent(lowest_rounded_down)}",
        f"Calls answered in {target.answer_seconds:g} seconds by own staff and their overtime, with the 90% range.",
    )


def _table_row(row: Any) -> dict[str, str]:
    cells = {
        "Period to": words.month(row.date),
        "Calls": words.amount(row.calls),
        "People needed": words.count(row.people_needed),
        "In the plan": words.count(row.people),
    }
    for measure, title in MEASURE_TITLES.items():
        mean = getattr(row, measure)
        low = getattr(row, f"{measure}_low")
        high = getattr(row, f"{measure}_high")
        if pd.notna(mean):
            cells[title] = f"{words.percent(mean)} ({words.percent(low)} to {words.percent(high)})"
    return cells
