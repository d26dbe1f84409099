"""The planner's own figures beside Cadre's, and the vacancies to open."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from assets.plans.grades.settled import OPENED_AS_ADVISED
from assets.report import costs
from assets.report.blocks import Block, Heading, Points, Text, grid
from assets.report.grades import total
from assets.report.risks import stated_risks
from assets.report.source import Source
from data import words
from data.settings import ALL, BASE

OPTIONS = {"plan": ("With your figures", "plans.grades"), "unpinned": ("Cadre's own", "plans.unpinned")}
ACTIONS = {"hires": ("Hire", "as"), "promotions": ("Promote", "into"), "dismissals": ("Dismiss", "from")}


def own_plans(source: Source) -> list[Block]:
    """For each scenario that has pins. One that shares the base's is in the table of scenarios."""
    pins, blocks = source.tables["plans.pins"], list[Block]()
    inherited = set(pins.place[pins.scenario == BASE])
    for scenario, own in pins.groupby("scenario", sort=False):
        if scenario == BASE or set(own.place) - inherited:
            blocks += [Heading(words.capital(scenario)), _beside(source, scenario, len(own))]
            blocks += [*overtaken(source, scenario), *better_figures(source, scenario)]
    return blocks


def _beside(source: Source, scenario: str, pinned: int) -> Block:
    risk, entries, columns = stated_risks(source, scenario), costs.planned_entries(source, scenario), {}
    amounts = words.side_by_side([costs.cost_in_all(source, scenario, option) for option in OPTIONS], source.money)
    for (option, (title, table)), amount in zip(OPTIONS.items(), amounts, strict=True):
        plan = source.rows(table, scenario=scenario, segment=ALL)
        column = "miss_probability" if option == "plan" else "unpinned_miss_probability"
        chances = risk.groupby("target", sort=False)[column].max()
        columns[title] = {
            "Hires": words.count(total(plan, "hires")),
            "Promotions": words.count(total(plan, "promotions")),
            "People at the end": words.count(total(plan[plan.date == plan.date.max()], "people")),
            **({"Cost in all": amount} if len(entries) else {}),
            **{f"Chance of missing {words.target_name(name)}": words.chance(each) for name, each in chances.items()},
        }
    rows = pd.DataFrame(columns).rename_axis("").reset_index().to_dict("records")
    note = f"{words.people(pinned, 'figure is', 'figures are')} pinned. Each chance is for its worst period, if never adjusted."
    return grid(rows, f"{note} The cost is: {costs.what_it_holds(source, entries)}" if len(entries) else note)


def drafts(source: Source) -> list[str]:
    """A sentence for each file of pins that the run has used."""
    said, base = [], source.settings.plans.grades.fixed
    for scenario in (BASE, *source.settings.scenarios):
        fixed = source.settings.under(scenario).plans.grades.fixed
        if not isinstance(fixed, str) or (scenario != BASE and fixed == base):
            continue
        where = "the base plan" if scenario == BASE else f'the scenario "{scenario}"'
        if (pins := source.rows("plans.pins", scenario=scenario)).empty:
            said.append(f"Your draft {fixed} pins nothing that is still ahead, so Cadre chooses all of {where}.")
            continue
        text = f"Your draft {fixed} pins {words.people(len(pins), 'figure', 'figures')} in {where}"
        difference = costs.cost_in_all(source, scenario) - costs.cost_in_all(source, scenario, "unpinned")
        if pd.notna(difference):
            text += f", which costs {costs.more_or_less(source, difference)} Cadre's own"
        said.append(f"{text}.")
    return said


def overtaken_in_words(source: Source, scenario: str | None = None) -> list[str]:
    """The pins that time has overtaken, in one scenario or in all."""
    pins = source.rows("plans.pins", scenario=scenario) if scenario else source.tables["plans.pins"]
    said = []
    for note, rows in pins.dropna(subset="note").drop_duplicates(["place", "note"]).groupby("note", sort=False):
        first = rows.iloc[0]
        action, link = ACTIONS[first.move]
        grade = "" if first.grade == ALL else f" {link} {first.grade}"
        text = f'Time has overtaken your figure "{action} {first.asked:,}{grade} by {words.month(first.date)}": {note}'
        text += "" if first["count"] == first.asked else f", so the plan has {first['count']:,}"
        others = f" The same goes for {len(rows) - 1:,} more." if len(rows) > 1 else ""
        said.append(f"{text}.{others}")
    return said


def overtaken(source: Source, scenario: str = BASE) -> list[Block]:
    said = overtaken_in_words(source, scenario)
    return [Points([("", line) for line in said])] if said else []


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
    grade = f" {link} {row.grade}" if row.grade != ALL else ""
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
    for advised in source.rows("meta.parameters", scenario=BASE, segment=ALL, name=OPENED_AS_ADVISED).value:
        said += f" It is taken that {advised} are open already, as the plan of record advised."
        said += " If not, list them in plans.grades.vacancies."
    by_then = rows[rows.date <= rows.date[rows.already_open > 0].max()]
    unfilled = by_then.already_open.sum() - (by_then.hires - by_then.signed - by_then.to_open).sum()
    if (held := unfilled - max(spare, 0)) > 0:
        said += (
            f" Hold {held:,} of those already open, which the plan fills only after {words.month(by_then.date.max())}."
        )
    if spare > 0:
        said += f" Withdraw {spare:,} of those already open, as the plan has no use for them."
    return [Text(said)]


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
