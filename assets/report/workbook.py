"""plan.xlsx: the plans as formatted numbers. Text is always written as text, never as a formula or a link."""

from pathlib import Path
from typing import Any

import pandas as pd
from xlsxwriter import Workbook

from assets.report.draft_sheet import write_draft
from assets.report.posts import posts_to_edit
from assets.report.source import Source
from data.inputs import posts
from data.inputs.own_files import LABELS
from data.settings import ALL, BASE
from data.tables import TABLES
from data.tables.schema import Column

HEADING = {"bold": True, "bg_color": "#e8eff7", "bottom": 1, "text_wrap": True, "valign": "top"}
MOST_ROWS = 400  # departments times grades, up to which every sheet has every department
TOTALS = ("posts", "people", "exits", "hires", "promotions", "dismissals")
# The beginnings of the names of columns that are shown in whole people.
COUNTS_OF_PEOPLE = (*TOTALS, "family_moves", "transfers", "staff", "hire_up", "known")
SHEETS = {
    "Hiring and promotion": "plans.grades",
    "Carry on as usual": "plans.usual",
    "Ledger": "plans.ledger",
    "Costs": "plans.costs",
    "Savings": "plans.savings",
    "Fiscal years": "plans.years",
    "Bridges": "plans.bridges",
    "Vacancies": "plans.vacancies",
    "Better figures": "plans.improvements",
    "Plan of record": "backtest.adopted",
    "Reconciliation": "plans.reconciliation",
    "Risks": "plans.risk",
    "Reasons": "plans.reasons",
    "Dismissals and risk": "plans.dismissal_options",
    "Conflicts": "plans.conflicts",
    "Starters": "plans.hiring",
    "Cover": "plans.cover",
    "Service": "plans.service",
    "Value of experience": "plans.valuation",
    "Careers": "plans.valuation_flows",
    "Bench": "plans.bench",
    "Tools and skills": "plans.technology",
    "Tool costs": "plans.technology_periods",
    "Sweeps": "plans.sweeps",
    "Coming exits": "estimates.exits",
    "Backtest": "backtest.exits",
    "Backtest of demand": "backtest.demand",
    "Assumptions": "meta.parameters",
    "Models": "meta.models",
}


def write_workbook(source: Source, headlines: list[str], path: Path) -> None:
    options = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with Workbook(path, options) as book:
        _write_summary(book, source, headlines)
        if source["plans.grades"].hire_up_to.notna().any():
            write_draft(book, source, HEADING)
            _write_posts(book, posts_to_edit(source), source.settings.plans.grades.establishment.unit)
            _write_totals(book, source)
        for title, name in SHEETS.items():
            if len(source.tables[name]):
                _write_table(book, title, TABLES[name].columns, _worth_a_row(source, name))


def _write_summary(book: Workbook, source: Source, headlines: list[str]) -> None:
    settings = source.settings
    sheet = book.add_worksheet("Summary")
    sheet.set_column(0, 0, 110, book.add_format({"text_wrap": True, "valign": "top"}))
    title = f"{settings.name} (synthetic data)" if settings.synthetic else settings.name
    sheet.write_string(0, 0, title, book.add_format({"bold": True}))
    note = (
        f"Pay and output for fewer than {settings.min_group_size} people are left blank. "
        "Each heading's note gives its meaning."
    )
    if settings.currency:
        note += f" Money is in {settings.currency}."
    if _is_large(source):
        note += " Departments are shown in the plan's own sheets; their other figures are in plans.duckdb."
    for row, line in enumerate([*headlines, "", note], 2):
        sheet.write_string(row, 0, line)


def _is_large(source: Source) -> bool:
    return (
        source.goes_by_family
        and len(source.settings.grades) * source.tables["hr.headcount"].segment.nunique() > MOST_ROWS
    )


def _write_totals(book: Workbook, source: Source) -> None:
    """The plan summed over each family's grades, for picking a family or a department with the sheet's filters."""
    plan = source.tables["plans.grades"]
    labels = ["scenario", "segment", "family", "date"]
    if (plan.segment == ALL).all() and not source.settings.families:
        return
    if source.settings.families:
        plan = pd.concat([plan.assign(family=ALL), plan])
    totals = plan.groupby(labels, sort=False)[list(TOTALS)].sum().reset_index()
    columns = {column.name: column for column in TABLES["plans.grades"].columns}
    shown = tuple(columns[name] for name in (*labels, *TOTALS))
    _write_table(book, "By family and department", shown, totals[totals.people + totals.posts >= 0.5])


def _worth_a_row(source: Source, name: str) -> pd.DataFrame:
    """In a large workbook a department has rows only in the plan itself, and only for the grades in which it has anyone."""
    rows = source.tables[name]
    if name == "plans.ledger":  # the other options and the scenarios' departments are left to the database
        rows = rows[
            (rows.option == "plan") & ((rows.scenario == BASE) | ((rows.segment == ALL) & (rows.family == ALL)))
        ]
        rows = rows[(rows.segment == ALL) | (rows.family == ALL)]
    if not _is_large(source) or "segment" not in rows:
        return rows
    is_staffed = rows.people + rows.hires >= 0.5 if name == "plans.grades" else False
    return rows[(rows.segment == ALL) | is_staffed]


def _write_posts(book: Workbook, rows: pd.DataFrame, unit: str) -> None:
    """Write the posts in the form that `plans.grades.establishment.file` reads."""
    sheet = book.add_worksheet(posts.SHEET)
    day = book.add_format({"num_format": "yyyy-mm-dd"})
    headers = {"date": LABELS["date"], "segment": LABELS["segment"], "family": "Family", "grade": LABELS["grade"]}
    if (rows.family == ALL).all():
        del headers["family"]
    last = len(headers)
    sheet.write_row(0, 0, [*headers.values(), *posts.POSTS.figures.values()], book.add_format(HEADING))
    sheet.write_comment(
        0,
        last,
        f"In {unit}. A row holds from its date on. Edit or add rows, save a copy, and name it in {posts.POSTS.key}.",
    )
    for row, (date, *labels, count) in enumerate(rows[[*headers, "posts"]].itertuples(index=False), 1):
        sheet.write_datetime(row, 0, date, day)
        for column, label in enumerate(labels, 1):
            sheet.write_string(row, column, label)
        sheet.write_number(row, last, count)
    sheet.set_column(0, last, 22)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), last)


def _write_table(book: Workbook, title: str, columns: tuple[Column, ...], frame: pd.DataFrame) -> None:
    sheet = book.add_worksheet(title)
    if len(frame) >= sheet.xls_rowmax:
        sheet.write_string(0, 0, f"These {len(frame):,} rows are more than a sheet holds. They are in plans.duckdb.")
        return
    heading = book.add_format(HEADING)
    writers: dict[str, Any] = {
        "VARCHAR": sheet.write_string,
        "DATE": sheet.write_datetime,
        "BOOLEAN": sheet.write_boolean,
    }
    for index, column in enumerate(columns):
        values = frame[column.name]
        style = book.add_format({"num_format": _format(column, values)})
        sheet.write_string(0, index, column.name.replace("_", " ").capitalize(), heading)
        sheet.write_comment(0, index, column.meaning)
        sheet.set_column(index, index, _width(column, values))
        write = writers.get(column.type, sheet.write_number)
        is_filled = values.notna().to_numpy()
        for row, value in zip(is_filled.nonzero()[0].tolist(), values[is_filled].tolist(), strict=True):
            write(row + 1, index, value, style)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(frame), len(columns) - 1)


def _width(column: Column, values: pd.Series) -> int:
    """A column's width in characters. Text gets room for its longest value, up to 60."""
    if column.type != "VARCHAR":
        return 14
    longest = max(map(len, values.dropna()), default=0)
    return min(max(longest, 10), 60) + 2


def _format(column: Column, values: pd.Series) -> str:
    if column.name == "year":
        return "0"
    if column.type != "DOUBLE":
        return {"DATE": "yyyy-mm-dd", "BIGINT": "#,##0"}.get(column.type, "General")
    if any(word in column.name for word in ("probability", "share", "gap", "shortfall")):
        return "0.0%"
    largest = values.abs().max()
    if column.name.startswith(COUNTS_OF_PEOPLE) or largest >= 100:
        return "#,##0"
    return "0.00" if largest >= 1 else "0.0000"
