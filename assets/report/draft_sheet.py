"""The sheet that a planner edits: empty cells to pin, Cadre's figures beside them, and totals that follow the edits."""

from typing import Any

import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from assets.report import costs
from assets.report.source import Source
from data.inputs import pins
from data.inputs.own_files import LABELS
from data.store.variances import RUNNING_KINDS
from models.workforce.moves import MOVES

# A to E are the columns that `plans.grades.fixed` reads. P and Q are hidden, and hold the working for the totals.
HEADERS = (
    LABELS["date"],
    LABELS["grade"],
    *pins.PINS.figures.values(),
    "Cadre hires",
    "Cadre promotes",
    "Cadre dismisses",
    "People at the end",
    "",
    "How to use this sheet",
)
WORKING = ("People more than Cadre's", "Cost more than Cadre's")
PANEL, FIRST_HIDDEN = HEADERS.index("How to use this sheet"), len(HEADERS) + 4
STEPS = (
    "1. Type your own figures in the yellow cells.",
    "    Cadre chooses any that you leave empty.",
    "2. Save a copy beside cadre.yaml, such as draft.xlsx.",
    f"3. In cadre.yaml, set {pins.PINS.key} to its name,",
    "    in the base or in a scenario. Then: cadre run",
)


def write_draft(book: Workbook, source: Source, heading: dict[str, object]) -> None:
    plan, sheet = source["plans.grades"].reset_index(drop=True), book.add_worksheet(pins.SHEET)
    day, number = (
        book.add_format({"num_format": "yyyy-mm-dd", "align": "left"}),
        book.add_format({"num_format": "#,##0"}),
    )
    to_fill = book.add_format({"bg_color": "#fff8d6", "border": 1, "border_color": "#d9d9d9"})
    sheet.write_row(0, 0, HEADERS[:2], book.add_format(heading))
    sheet.write_row(0, 2, HEADERS[2 : PANEL - 1], book.add_format(heading | {"align": "right"}))
    sheet.write_row(0, FIRST_HIDDEN, WORKING)
    plan = plan.join(_prices(source, plan))
    grades, family_of = source.settings.grade_names, source.settings.family_of
    for row in plan.itertuples():
        line, position = row.Index + 1, grades.index(row.grade)
        sheet.write_datetime(line, 0, row.date, day)
        sheet.write_string(line, 1, row.grade)
        sheet.write_row(line, 2, [None] * len(MOVES), to_fill)
        sheet.write_row(line, 5, [round(getattr(row, move)) for move in MOVES], number)
        feeds_the_next = family_of.get(grades[(position + 1) % len(grades)]) == family_of[row.grade]
        more_people, more_cost = _formulas(row, len(grades), has_next=feeds_the_next and position + 1 < len(grades))
        sheet.write_formula(line, 8, f"={row.people:.6f}+P{line + 1}", number, row.people)
        sheet.write_formula(line, FIRST_HIDDEN, more_people, None, 0)
        sheet.write_formula(line, FIRST_HIDDEN + 1, more_cost, None, 0)
    _write_panel(book, sheet, source, plan, heading)
    sheet.data_validation(1, 2, len(plan), 4, {"validate": "integer", "criteria": ">=", "value": 0})
    for first, last, width in (
        (0, 0, 14),
        (1, 1, min(max(map(len, grades)) + 3, 40)),
        (2, 8, 10),
        (9, 9, 3),
        (10, 14, 17),
    ):
        sheet.set_column(first, last, width)
    sheet.set_column(FIRST_HIDDEN, FIRST_HIDDEN + 1, None, None, {"hidden": True})
    sheet.set_row(0, 30)
    sheet.freeze_panes(1, 0)


def _prices(source: Source, plan: pd.DataFrame) -> pd.DataFrame:
    """For each row: the share of its people who stay a period, and what one person, hire and dismissal cost.

    A grade whose pay is withheld is taken at the mean of all.
    """
    entries = costs.planned_entries(source, option="plan")
    by_kind = costs.summed(entries, "date", "kind").unstack().reindex(plan.date).reset_index(drop=True)
    in_all = plan.groupby("date")[["people", "hires", "dismissals"]].transform("sum")
    mean = by_kind.filter(RUNNING_KINDS).sum(axis=1) / in_all.people
    shown = plan[plan.cost.notna()].groupby("date")[["cost", "people"]].sum()
    dearer = plan.cost / plan.people / plan.date.map(shown.cost / shown.people)
    prices = {
        "staying": (1 - plan.exits / (plan.people + plan.exits)).fillna(1),
        "person": mean * dearer.fillna(1),
        "hire": by_kind.get("recruiting", 0) / in_all.hires.where(in_all.hires > 0),
        "dismissal": by_kind.get("severance", 0) / in_all.dismissals.where(in_all.dismissals > 0),
    }
    found = pd.DataFrame(prices).astype(float)
    return found.fillna(found.mean()).fillna(0)


def _formulas(row: Any, grades: int, *, has_next: bool) -> tuple[str, str]:
    """For the two hidden cells of a row. They hold numbers and cells alone, never anyone's text."""
    line = row.Index + 2

    def more(own: str, cadres: str, at: int = line) -> str:
        return f"IF(ISNUMBER({own}{at}),{own}{at}-{cadres}{at},0)"

    before = f"P{line - grades}" if line - grades >= 2 else "0"
    promoted_out = more("D", "G", line + 1) if has_next else "0"
    people = f"={before}*{row.staying:.6f}+{more('C', 'F')}+{more('D', 'G')}-{more('E', 'H')}-{promoted_out}"
    cost = (
        f"=({before}+P{line})/2*{row.person:.2f}+{more('C', 'F')}*{row.hire:.2f}+{more('E', 'H')}*{row.dismissal:.2f}"
    )
    return people, cost


def _write_panel(
    book: Workbook, sheet: Worksheet, source: Source, plan: pd.DataFrame, heading: dict[str, object]
) -> None:
    """The steps, and below them the totals by period."""
    title = book.add_format(heading | {"text_wrap": False})
    day = book.add_format({"num_format": "yyyy-mm-dd", "align": "left"})
    number, bold = book.add_format({"num_format": "#,##0"}), book.add_format({"num_format": "#,##0", "bold": True})
    entries = costs.planned_entries(source, option="plan")
    cost, currency = costs.summed(entries, "date"), source.settings.currency
    unit = f", {currency}" if currency else ""
    sheet.write_row(0, PANEL, [HEADERS[PANEL], "", "", "", ""], title)
    sheet.write_column(1, PANEL, STEPS)
    top = len(STEPS) + 2
    sheet.write_row(
        top, PANEL, ["Totals by", "Your people", "Cadre's people", f"Your cost{unit}", f"Cadre's cost{unit}"], title
    )
    by_period = plan.groupby("date")
    for line, (date, rows) in enumerate(by_period, top + 1):
        first, last = rows.index[0] + 2, rows.index[-1] + 2
        sheet.write_datetime(line, PANEL, date, day)
        sheet.write_formula(line, PANEL + 1, f"=SUM(I{first}:I{last})", number, rows.people.sum())
        sheet.write_number(line, PANEL + 2, rows.people.sum(), number)
        if pd.notna(amount := cost.get(date)):
            sheet.write_formula(line, PANEL + 3, f"=O{line + 1}+SUM(Q{first}:Q{last})", number, amount)
            sheet.write_number(line, PANEL + 4, amount, number)
    line = top + len(by_period) + 1
    notes = [
        "Your totals are a rough guide, with the empty cells held as Cadre has them.",
        "A run chooses those afresh, and gives the true cost and risk.",
    ]
    if len(cost) and cost.notna().all():
        sheet.write_string(line, PANEL, "In all", bold)
        for column, letter in ((PANEL + 3, "N"), (PANEL + 4, "O")):
            sheet.write_formula(line, column, f"=SUM({letter}{top + 2}:{letter}{line})", bold, cost.sum())
        notes.insert(0, costs.what_it_holds(source, entries))
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    sheet.merge_range(line + 2, PANEL, line + 7, PANEL + 4, " ".join(notes), wrapped)
