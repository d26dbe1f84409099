"""The planner's pinned figures beside Cadre's plan, and the vacancies to open."""

from typing import Any

import pandas as pd

from assets.plans.grades.settled import OPENED_AS_ADVISED
from assets.report import costs
from assets.report.blocks import Block, Heading, Text, grid
from assets.report.phrases import bullet_list
from assets.report.plan_rows import last_period, rounded_total
from assets.report.risks import stated_risks
from assets.report.source import Source
from data import words
from data.settings import ALL, BASE

# The verb for each move, and the preposition that goes before the grade.
MOVE_WORDS = {"hires": ("Hire", "as"), "promotions": ("Promote", "into"), "dismissals": ("Dismiss", "from")}


def chapter(source: Source) -> list[Block]:
    """The chapter "Your own plan", with a section for each scenario that has pins.

    A scenario that only inherits the base's pins is left to the table of scenarios.
    """
    all_pins = source.tables["plans.pins"]
    base_places = set(all_pins.place[all_pins.scenario == BASE])
    blocks: list[Block] = []
    for scenario, pins in all_pins.groupby("scenario", sort=False):
        if scenario == BASE or set(pins.place) - base_places:
            blocks += [
                Heading(words.capital(scenario)),
                _comparison_table(source, scenario, pin_count=len(pins)),
                *overtaken_pins(source, scenario),
                *suggested_pin_changes(source, scenario),
            ]
    return blocks


def _comparison_table(source: Source, scenario: str, pin_count: int) -> Block:
    """A scenario's plan with the pins, beside the one that Cadre would make without them."""
    risk = stated_risks(source, scenario)
    entries = costs.planned_entries(source, scenario)
    totals = [costs.total_cost(source, scenario, option) for option in ("plan", "unpinned")]
    pinned_cost, unpinned_cost = words.side_by_side(totals, source.money)

    def column(table: str, cost: str, chance_column: str) -> dict[str, str]:
        plan = source.rows(table, scenario=scenario, segment=ALL)
        cells = {
            "Hires": words.count(rounded_total(plan, "hires")),
            "Promotions": words.count(rounded_total(plan, "promotions")),
            "People at the end": words.count(rounded_total(last_period(plan), "people")),
        }
        if len(entries):
            cells["Cost in all"] = cost
        for target, chance in risk.groupby("target", sort=False)[chance_column].max().items():
            cells[f"Chance of missing {words.target_name(target)}"] = words.chance(chance)
        return cells

    columns = {
        "With your figures": column("plans.grades", pinned_cost, "miss_probability"),
        "Cadre's own": column("plans.unpinned", unpinned_cost, "unpinned_miss_probability"),
    }
    rows = pd.DataFrame(columns).rename_axis("").reset_index().to_dict("records")
    figures = words.people(pin_count, "figure is", "figures are")
    caption = f"{figures} pinned. Each chance is for its worst period, if never adjusted."
    if len(entries):
        caption += f" The cost is: {costs.what_cost_includes(source, entries)}"
    return grid(rows, caption)


def draft_sentences(source: Source) -> list[str]:
    """A sentence for each file of pins that the run has used."""
    base_fixed = source.settings.plans.grades.fixed
    sentences = []
    for scenario in (BASE, *source.settings.scenarios):
        fixed = source.settings.for_scenario(scenario).plans.grades.fixed
        is_inherited = scenario != BASE and fixed == base_fixed
        if isinstance(fixed, str) and not is_inherited:
            sentences.append(_draft_in_words(source, scenario, file=fixed))
    return sentences


def _draft_in_words(source: Source, scenario: str, file: str) -> str:
    plan_name = "the base plan" if scenario == BASE else f'the scenario "{scenario}"'
    pins = source.rows("plans.pins", scenario=scenario)
    if pins.empty:
        return f"Your draft {file} pins nothing that is still ahead, so Cadre chooses all of {plan_name}."
    sentence = f"Your draft {file} pins {words.people(len(pins), 'figure', 'figures')} in {plan_name}"
    extra_cost = costs.total_cost(source, scenario) - costs.total_cost(source, scenario, "unpinned")
    if pd.notna(extra_cost):
        sentence += f", which costs {costs.more_or_less(source, extra_cost)} Cadre's own"
    return f"{sentence}."


def overtaken_in_words(source: Source, scenario: str | None = None) -> list[str]:
    """A sentence for each way in which time has overtaken pins, in one scenario or in all."""
    pins = source.rows("plans.pins", scenario=scenario) if scenario else source.tables["plans.pins"]
    overtaken = pins.dropna(subset="note").drop_duplicates(["place", "note"])
    sentences = []
    for note, rows in overtaken.groupby("note", sort=False):
        pin = rows.iloc[0]
        text = f'Time has overtaken your figure "{_move_in_words(pin, pin.asked)}": {note}'
        if pin["count"] != pin.asked:
            text += f", so the plan has {pin['count']:,}"
        text += "."
        if len(rows) > 1:
            text += f" The same goes for {len(rows) - 1:,} more."
        sentences.append(text)
    return sentences


def overtaken_pins(source: Source, scenario: str = BASE) -> list[Block]:
    """A list of the scenario's pins that time has overtaken, if there are any."""
    sentences = overtaken_in_words(source, scenario)
    return [bullet_list(sentences)] if sentences else []


def _move_in_words(row: Any, count: int) -> str:
    """A row's move, grade and date with a count, such as "Hire 5 as Associate by Mar 2026"."""
    verb, preposition = MOVE_WORDS[row.move]
    grade = "" if row.grade == ALL else f" {preposition} {row.grade}"
    return f"{verb} {count:,}{grade} by {words.month(row.date)}"


def suggested_pin_changes(source: Source, scenario: str = BASE) -> list[Block]:
    """The changes to the pins that would help most. The table's first row is the plan as it stands."""
    if source.rows("plans.pins", scenario=scenario).empty:
        return []
    improvements = source.rows("plans.improvements", scenario=scenario)
    if improvements.empty:
        return [Text("No one change to your figures would help much.")]
    summary = source.summary("grades", scenario)
    current_chance = stated_risks(source, scenario).miss_probability.max()

    def table_row(change: str, miss_probability: float, off_need: float, misplaced: float) -> dict[str, str]:
        """A measure gets a column only if the plan as it stands has a value for it."""
        row = {"Changes that help most, in turn": change}
        if pd.notna(current_chance):
            row["Chance of a miss, never adjusted"] = words.chance(miss_probability)
        if pd.notna(summary.off_need):
            row["People off demand"] = words.count(off_need)
        if pd.notna(summary.misplaced):
            row["Outside the mix"] = words.percent(misplaced, digits=1)
        return row

    rows = [table_row("None", current_chance, summary.off_need, summary.misplaced)]
    for improvement in improvements.itertuples():
        change = f"{_move_in_words(improvement, improvement.suggested)}, not {improvement.pinned:,}"
        rows.append(table_row(change, improvement.miss_probability, improvement.off_need, improvement.misplaced))
    return [grid(rows)]


def vacancies_to_open_now(source: Source) -> list[Block]:
    """The brief's advice on which vacancies to open now, and on those that are open already."""
    schedule = source["plans.vacancies"]
    if schedule.empty:
        return []
    sentences = [_opening_advice(source, schedule)]
    for assumed_open in source.rows("meta.parameters", scenario=BASE, segment=ALL, name=OPENED_AS_ADVISED).value:
        sentences.append(f"It is taken that {assumed_open} are open already, as the plan of record advised.")
        sentences.append("If not, list them in plans.grades.vacancies.")
    sentences += _advice_on_open_vacancies(schedule)
    return [Text(" ".join(sentences))]


def _opening_advice(source: Source, schedule: pd.DataFrame) -> str:
    due_now = schedule[schedule.open_by == schedule.open_by.min()]
    by_grade = due_now.groupby("grade", sort=False).to_open.sum()
    if not by_grade.any():
        return "Open no vacancy now."
    sentence = f"Open {words.people(by_grade.sum(), 'vacancy', 'vacancies')} now"
    if len(by_grade) > 1 and not source.goes_by_family:
        counts = [f"{count:,} for {grade}" for grade, count in by_grade[by_grade > 0].items()]
        sentence += f": {words.joined(counts)}"
    return f"{sentence}."


def _advice_on_open_vacancies(schedule: pd.DataFrame) -> list[str]:
    """Hold those that the plan fills only after the last of them is due, and withdraw those that it never fills."""
    last_due_date = schedule.date[schedule.already_open > 0].max()
    until_due = schedule[schedule.date <= last_due_date]
    never_filled = _open_but_unfilled(schedule)
    filled_later = _open_but_unfilled(until_due) - max(never_filled, 0)
    sentences = []
    if filled_later > 0:
        month = words.month(until_due.date.max())
        sentences.append(f"Hold {filled_later:,} of those already open, which the plan fills only after {month}.")
    if never_filled > 0:
        sentences.append(f"Withdraw {never_filled:,} of those already open, as the plan has no use for them.")
    return sentences


def _open_but_unfilled(rows: pd.DataFrame) -> int:
    """How many of the vacancies that are already open are not filled by these rows' hires."""
    hires_into_open_vacancies = rows.hires - rows.signed - rows.to_open
    return rows.already_open.sum() - hires_into_open_vacancies.sum()


def vacancy_schedule(source: Source) -> list[Block]:
    """The appendix's table of the vacancies to open, by date and grade."""
    schedule = source["plans.vacancies"]
    if schedule.empty:
        return []
    heading = Heading("Vacancies to open")
    if source.goes_by_family:
        return [heading, Text('The sheet "Vacancies" of the workbook lists them by grade.')]
    to_open = schedule.pivot_table(index="open_by", columns="grade", values="to_open", aggfunc="sum", sort=False)
    rows = []
    for date, by_grade in to_open.sort_index().iterrows():
        counts = {grade: words.count(count) for grade, count in by_grade.items()}
        rows.append({"Open by": words.day(date)} | counts)
    return [heading, grid(rows, "Signed starters and vacancies already open are left out.")]
