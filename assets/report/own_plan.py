"""The planner's own figures beside Cadre's, and the vacancies to open."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from assets.report.blocks import Block, Heading, Text, grid
from assets.report.grades import total
from assets.report.risks import stated_risks
from assets.report.source import Source
from data import words
from data.settings import ALL, BASE

ACTIONS = {"hires": ("Hire", "as"), "promotions": ("Promote", "into"), "dismissals": ("Dismiss", "from")}


def own_plans(source: Source) -> list[Block]:
    """For each scenario that has pins. One that shares the base's is in the table of scenarios."""
    pins, blocks = source.tables["plans.pins"], list[Block]()
    inherited = set(pins.place[pins.scenario == BASE])
    for scenario, own in pins.groupby("scenario", sort=False):
        if scenario == BASE or set(own.place) - inherited:
            blocks += [Heading(words.capital(scenario)), _beside(source, scenario, len(own))]
            blocks += better_figures(source, scenario)
    return blocks


def _beside(source: Source, scenario: str, pinned: int) -> Block:
    risk, costs = stated_risks(source, scenario), source.rows("plans.costs", scenario=scenario, segment=ALL)
    columns = {}
    for title, option, table in (("With your figures", "plan", "grades"), ("Cadre's own", "unpinned", "unpinned")):
        plan, own = source.rows(f"plans.{table}", scenario=scenario, segment=ALL), costs.cost[costs.option == option]
        chances = risk.groupby("target", sort=False)[f"{'unpinned_' * (option != 'plan')}miss_probability"].max()
        columns[title] = {
            "Hires": words.count(total(plan, "hires")),
            "Promotions": words.count(total(plan, "promotions")),
            "People at the end": words.count(total(plan[plan.date == plan.date.max()], "people")),
            **({"Cost in all": words.amount(own.sum(skipna=False))} if len(own) else {}),
            **{f"Chance of missing {words.target_name(name)}": words.chance(each) for name, each in chances.items()},
        }
    rows = pd.DataFrame(columns).rename_axis("").reset_index().to_dict("records")
    return grid(
        rows,
        f"{words.people(pinned, 'figure is', 'figures are')} pinned. Each chance is for its worst period, if never adjusted.",
    )


def better_figures(source: Source, scenario: str = BASE) -> list[Block]:
    if source.rows("plans.pins", scenario=scenario).empty:
        return []
    changes, summary = source.rows("plans.improvements", scenario=scenario), source.summary("grades", scenario)
    if changes.empty:
        return [Text("No one change to your figures would help much.")]
    measures: dict[str, tuple[str, float, Callable[[float], str]]] = {
        "miss_probability": (
            "Chance of a miss, never adjusted",
            stated_risks(source, scenario).miss_probability.max(),
            words.chance,
        ),
        "off_need": ("People off demand", summary.off_need, words.count),
        "misplaced": ("Outside the mix", summary.misplaced, partial(words.percent, digits=1)),
    }
    first: dict[str, Any] = {"change": "None"} | {column: now for column, (_, now, _) in measures.items()}
    rows = (
        {"Changes that help most, in turn": row["change"]}
        | {label: shown(row[column]) for column, (label, now, shown) in measures.items() if pd.notna(now)}
        for row in [first, *changes.assign(change=list(map(_change, changes.itertuples()))).to_dict("records")]
    )
    return [grid(rows)]


def _change(row: Any) -> str:
    action, link = ACTIONS[row.move]
    grade = f" {link} {row.grade}" * (row.grade != ALL)
    return f"{action} {row.suggested:,}{grade} by {words.month(row.date)}, not {row.pinned:,}"


def open_now(source: Source) -> list[Block]:
    if (rows := source["plans.vacancies"]).empty:
        return []
    now = rows[rows.open_by == rows.open_by.min()].groupby("grade", sort=False).to_open.sum()
    each = ": " + words.joined([f"{count:,} for {grade}" for grade, count in now[now > 0].items()])
    each = "" if source.goes_by_family else each
    said = (
        f"Open {words.people(now.sum(), 'vacancy', 'vacancies')} now{each * (len(now) > 1)}."
        if now.any()
        else "Open no vacancy now."
    )
    spare = rows.already_open.sum() - (rows.hires - rows.signed - rows.to_open).sum()
    return [Text(said + f" The plan has no use for {spare:,} of those already open." * bool(spare > 0))]


def vacancies(source: Source) -> list[Block]:
    if (rows := source["plans.vacancies"]).empty:
        return []
    if source.goes_by_family:
        return [Heading("Vacancies to open"), Text('The sheet "Vacancies" of the workbook lists them by grade.')]
    table = rows.pivot_table(index="open_by", columns="grade", values="to_open", aggfunc="sum", sort=False).sort_index()
    listed = (
        {"Open by": words.day(day)} | {grade: words.count(count) for grade, count in counts.items()}
        for day, counts in table.iterrows()
    )
    return [Heading("Vacancies to open"), grid(listed, "Signed starters and vacancies already open are left out.")]
