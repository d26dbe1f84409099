"""The sheet that a planner edits: empty cells to pin, Cadre's figures beside them, and totals that follow the edits.

The sheet has a row for each period and grade, and these columns:

    A, B     the date and the grade
    C to E   the planner's hires, promotions and dismissals (`plans.grades.fixed` reads A to E)
    F to H   Cadre's hires, promotions and dismissals
    I        the people at the period's end, after the planner's edits
    K to O   a panel with the instructions and the totals by period
    P, Q     hidden: how many more people, and how much more cost, the edits give than Cadre's plan

XlsxWriter counts rows from 0 and formulas count them from 1. Here a `row_index` is the first and a `row_number` the second.
"""

from collections.abc import Sequence
from itertools import pairwise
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
HIDDEN_HEADERS = ("People more than Cadre's", "Cost more than Cadre's")
INSTRUCTIONS = (
    "1. Type your own figures in the yellow cells.",
    "    Cadre chooses any that you leave empty.",
    "2. Save a copy beside cadre.yaml, such as draft.xlsx.",
    f"3. In cadre.yaml, set {pins.PINS.key} to its name,",
    "    in the base or in a scenario. Then: cadre run",
)

# The columns, counted from 0.
DATE = 0
GRADE = 1
FIRST_PIN = 2
LAST_PIN = 4
FIRST_CADRE_MOVE = 5
PEOPLE = 8
SPACER = 9
PANEL = 10
LAST_OF_PANEL = 14
EXTRA_PEOPLE = 15
EXTRA_COST = 16

FIRST_ROW_NUMBER = 2  # of the plan's rows, which follow the header
DATE_FORMAT = {"num_format": "yyyy-mm-dd", "align": "left"}
NUMBER_FORMAT = {"num_format": "#,##0"}


def write_draft(book: Workbook, source: Source, heading: dict[str, object]) -> None:
    """Add the sheet to the workbook. `heading` is the workbook's format for header cells."""
    plan = source["plans.grades"].reset_index(drop=True)
    plan = plan.join(_retention_and_unit_costs(source, plan))
    sheet = book.add_worksheet(pins.SHEET)
    sheet.write_row(0, DATE, HEADERS[:FIRST_PIN], book.add_format(heading))
    sheet.write_row(0, FIRST_PIN, HEADERS[FIRST_PIN:SPACER], book.add_format(heading | {"align": "right"}))
    sheet.write_row(0, EXTRA_PEOPLE, HIDDEN_HEADERS)
    _write_plan_rows(book, sheet, source, plan)
    _write_panel(book, sheet, source, plan, heading)
    sheet.data_validation(1, FIRST_PIN, len(plan), LAST_PIN, {"validate": "integer", "criteria": ">=", "value": 0})
    _set_layout(sheet, source.settings.grade_names)


def _write_plan_rows(book: Workbook, sheet: Worksheet, source: Source, plan: pd.DataFrame) -> None:
    date_format = book.add_format(DATE_FORMAT)
    number_format = book.add_format(NUMBER_FORMAT)
    pin_format = book.add_format({"bg_color": "#fff8d6", "border": 1, "border_color": "#d9d9d9"})
    grades = source.settings.grade_names
    family_of = source.settings.family_of
    promoting_grades = {lower for lower, upper in pairwise(grades) if family_of[lower] == family_of[upper]}

    for row in plan.itertuples():
        row_index = row.Index + 1
        sheet.write_datetime(row_index, DATE, row.date, date_format)
        sheet.write_string(row_index, GRADE, row.grade)
        sheet.write_row(row_index, FIRST_PIN, [None for _ in MOVES], pin_format)
        sheet.write_row(row_index, FIRST_CADRE_MOVE, [round(getattr(row, move)) for move in MOVES], number_format)
        sheet.write_formula(row_index, PEOPLE, f"={row.people:.6f}+P{row_index + 1}", number_format, row.people)
        extra_people, extra_cost = _hidden_formulas(row, len(grades), has_grade_above=row.grade in promoting_grades)
        sheet.write_formula(row_index, EXTRA_PEOPLE, extra_people, None, 0)
        sheet.write_formula(row_index, EXTRA_COST, extra_cost, None, 0)


def _set_layout(sheet: Worksheet, grades: Sequence[str]) -> None:
    longest_grade_name = max(map(len, grades))
    sheet.set_column(DATE, DATE, 14)
    sheet.set_column(GRADE, GRADE, min(longest_grade_name + 3, 40))
    sheet.set_column(FIRST_PIN, PEOPLE, 10)
    sheet.set_column(SPACER, SPACER, 3)
    sheet.set_column(PANEL, LAST_OF_PANEL, 17)
    sheet.set_column(EXTRA_PEOPLE, EXTRA_COST, None, None, {"hidden": True})
    sheet.set_row(0, 30)
    sheet.freeze_panes(1, 0)


def _retention_and_unit_costs(source: Source, plan: pd.DataFrame) -> pd.DataFrame:
    """For each row of the plan, the share of its people who stay a period, and what one person, hire and dismissal cost.

    A grade whose pay is withheld is taken at the mean of all. A period without hires or dismissals takes their cost
    from the mean of the other periods.
    """
    entries = costs.planned_entries(source, option="plan")
    # These two frames have a row for each row of the plan, holding the totals of its period.
    period_costs = costs.sum_by(entries, "date", "kind").unstack().reindex(plan.date).reset_index(drop=True)
    period_totals = plan.groupby("date")[["people", "hires", "dismissals"]].transform("sum")

    mean_cost_per_person = period_costs.filter(RUNNING_KINDS).sum(axis=1) / period_totals.people
    disclosed = plan[plan.cost.notna()].groupby("date")[["cost", "people"]].sum()
    relative_pay = plan.cost / plan.people / plan.date.map(disclosed.cost / disclosed.people)
    hires = period_totals.hires.where(period_totals.hires > 0)
    dismissals = period_totals.dismissals.where(period_totals.dismissals > 0)
    columns = {
        "retention": (1 - plan.exits / (plan.people + plan.exits)).fillna(1),
        "cost_per_person": mean_cost_per_person * relative_pay.fillna(1),
        "cost_per_hire": period_costs.get("recruiting", 0) / hires,
        "cost_per_dismissal": period_costs.get("severance", 0) / dismissals,
    }
    rates = pd.DataFrame(columns).astype(float)
    return rates.fillna(rates.mean()).fillna(0)


def _hidden_formulas(row: Any, grade_count: int, *, has_grade_above: bool) -> tuple[str, str]:
    """The formulas for a row's extra people (column P) and extra cost (column Q).

    Each quantity below is the planner's less Cadre's, and `opening` is the grade's extra people a period earlier:

        people = opening * retention + hires + promotions in - dismissals - promotions out
        cost   = (opening + people) / 2 * cost per person + hires * cost per hire + dismissals * cost per dismissal

    The formulas hold only numbers and cell references, never anyone's text.
    """
    row_number = row.Index + FIRST_ROW_NUMBER
    previous_period = row_number - grade_count
    opening = f"P{previous_period}" if previous_period >= FIRST_ROW_NUMBER else "0"
    hires = _pin_less_cadres("C", "F", row_number)
    promotions_in = _pin_less_cadres("D", "G", row_number)
    dismissals = _pin_less_cadres("E", "H", row_number)
    promotions_out = _pin_less_cadres("D", "G", row_number + 1) if has_grade_above else "0"

    people = f"={opening}*{row.retention:.6f}+{hires}+{promotions_in}-{dismissals}-{promotions_out}"
    cost = (
        f"=({opening}+P{row_number})/2*{row.cost_per_person:.2f}"
        f"+{hires}*{row.cost_per_hire:.2f}"
        f"+{dismissals}*{row.cost_per_dismissal:.2f}"
    )
    return people, cost


def _pin_less_cadres(pin_column: str, cadre_column: str, row_number: int) -> str:
    """An expression for the planner's figure less Cadre's, which is 0 while the planner's cell is empty."""
    pin = f"{pin_column}{row_number}"
    return f"IF(ISNUMBER({pin}),{pin}-{cadre_column}{row_number},0)"


def _write_panel(
    book: Workbook, sheet: Worksheet, source: Source, plan: pd.DataFrame, heading: dict[str, object]
) -> None:
    """Write the instructions, and below them the totals by period and the notes on those."""
    title_format = book.add_format(heading | {"text_wrap": False})
    sheet.write_row(0, PANEL, [HEADERS[PANEL], "", "", "", ""], title_format)
    sheet.write_column(1, PANEL, INSTRUCTIONS)

    currency = source.settings.currency
    unit = f", {currency}" if currency else ""
    titles = ["Totals by", "Your people", "Cadre's people", f"Your cost{unit}", f"Cadre's cost{unit}"]
    titles_index = len(INSTRUCTIONS) + 2
    sheet.write_row(titles_index, PANEL, titles, title_format)

    entries = costs.planned_entries(source, option="plan")
    cost_by_date = costs.sum_by(entries, "date")
    first_index = titles_index + 1
    _write_period_totals(book, sheet, plan, cost_by_date, first_index)

    total_index = first_index + plan.date.nunique()
    notes = [
        "Your totals are a rough guide, with the empty cells held as Cadre has them.",
        "A run chooses those afresh, and gives the true cost and risk.",
    ]
    if len(cost_by_date) and cost_by_date.notna().all():
        bold_format = book.add_format(NUMBER_FORMAT | {"bold": True})
        sheet.write_string(total_index, PANEL, "In all", bold_format)
        for column, letter in ((PANEL + 3, "N"), (PANEL + 4, "O")):
            formula = f"=SUM({letter}{first_index + 1}:{letter}{total_index})"
            sheet.write_formula(total_index, column, formula, bold_format, cost_by_date.sum())
        notes.insert(0, costs.what_cost_includes(source, entries))
    notes_format = book.add_format({"text_wrap": True, "valign": "top"})
    sheet.merge_range(total_index + 2, PANEL, total_index + 7, LAST_OF_PANEL, " ".join(notes), notes_format)


def _write_period_totals(
    book: Workbook, sheet: Worksheet, plan: pd.DataFrame, cost_by_date: pd.Series, first_index: int
) -> None:
    """Write a row of the panel for each period: the planner's totals as formulas, and Cadre's as numbers."""
    date_format = book.add_format(DATE_FORMAT)
    number_format = book.add_format(NUMBER_FORMAT)
    for row_index, (date, rows) in enumerate(plan.groupby("date"), first_index):
        first_number = rows.index[0] + FIRST_ROW_NUMBER
        last_number = rows.index[-1] + FIRST_ROW_NUMBER
        people = rows.people.sum()
        sheet.write_datetime(row_index, PANEL, date, date_format)
        sheet.write_formula(row_index, PANEL + 1, f"=SUM(I{first_number}:I{last_number})", number_format, people)
        sheet.write_number(row_index, PANEL + 2, people, number_format)
        cost = cost_by_date.get(date)
        if pd.notna(cost):
            formula = f"=O{row_index + 1}+SUM(Q{first_number}:Q{last_number})"
            sheet.write_formula(row_index, PANEL + 3, formula, number_format, cost)
            sheet.write_number(row_index, PANEL + 4, cost, number_format)
