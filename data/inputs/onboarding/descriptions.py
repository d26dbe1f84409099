"""Finding the grade, the pay, the department and the reason for leaving, where no usual header gives them."""

import numpy as np
import pandas as pd

from data.inputs.onboarding.headers import hints_at
from data.inputs.onboarding.readings import Reading
from data.inputs.onboarding.samples import FILE_DATE, Sample
from data.inputs.reading.cells import Cells

LEAST_EXPLAINED_PAY = 0.5  # A grade accounts for at least this share of the variance in pay.
# The least median of a column that is taken as pay on its values alone. An hourly rate could be any other small number.
LEAST_PAY = 500
FEW_TITLES = 20  # A column with no more values than this could group people, however few the people are.


def with_descriptive_columns(sample: Sample, reading: Reading) -> Reading:
    """Add the likeliest columns for the grade, pay, department and reason for leaving, where the reading lacks them."""
    cells = sample.cells
    # Pay is judged on one row for each person, so that no career counts many times over.
    one_row_each = ~cells.rows[reading.columns["person"]].duplicated(keep="last")
    taken = (*reading.columns.values(), *cells.dates, FILE_DATE)
    unused = [header for header in cells.rows if header not in taken]
    most_groups = max(one_row_each.sum() / 3, FEW_TITLES)
    groupings = [header for header in unused if 1 < cells.distinct(header) <= most_groups]
    amounts = [header for header in unused if header in cells.numbers and not hints_at(header, "extra pay")]

    grade, pay = _grade_and_pay(cells, reading, groupings, amounts, one_row_each)
    other_groupings = [header for header in groupings if header != grade]
    segment = _first([header for header in other_groupings if hints_at(header, "segment")])
    exit_reason = _first([header for header in other_groupings if _goes_with_exits(cells, header, reading)])

    for field, meaning, header in (
        ("grade", "the grade", grade),
        ("salary", "the pay", pay),
        ("segment", "the department", segment),
        ("exit_reason", "the reason for leaving", exit_reason),
    ):
        if header is not None and field not in reading.columns:
            reading += Reading(reading.shape, {field: header}, reasons=(f'"{header}" is taken as {meaning}.',))
    return reading


def _grade_and_pay(
    cells: Cells, reading: Reading, groupings: list[str], amounts: list[str], rows: pd.Series
) -> tuple[str | None, str | None]:
    """Return the headers of the grade and of the pay, as the pair in which the grade explains the pay best.

    The candidates for each are the reading's own column, or else those whose headers hint at it, or else all that could
    be it. Unless both have such a header, the grade must explain much of the pay.
    """
    pays = [
        header
        for header in amounts
        if hints_at(header, "salary") and cells.numbers[header].median() >= 5 and not hints_at(header, "grade")
    ]
    grades = [
        header
        for header in groupings
        if hints_at(header, "grade") and header not in pays and cells.filled(header) > 0.5
    ]
    if "salary" in reading.columns:
        pays = [reading.columns["salary"]]
    if "grade" in reading.columns:
        grades = [reading.columns["grade"]]

    grade_candidates = grades or [header for header in groupings if header not in cells.numbers]
    pay_candidates = pays or [header for header in amounts if header in pay_sized_columns(cells)]
    explained = {}
    for grade in grade_candidates:
        for pay in pay_candidates:
            if pay in cells.numbers and pay != grade:
                explained[grade, pay] = explained_pay(cells, grade, pay, rows)
    if explained:
        best_pair = max(explained, key=lambda pair: explained[pair])
        if explained[best_pair] >= LEAST_EXPLAINED_PAY or (grades and pays):
            return best_pair
    return _first(grades), _first(pays)


def _first(headers: list[str]) -> str | None:
    return headers[0] if headers else None


def pay_sized_columns(cells: Cells) -> list[str]:
    """Return the headers of the columns whose numbers are large enough to be pay."""
    return [header for header, numbers in cells.numbers.items() if numbers.median() >= LEAST_PAY]


def explained_pay(cells: Cells, grade: str, pay: str, rows: pd.Series | bool = True) -> float:
    """Return the share of the variance in log pay that lies between the grades, less what chance would put there.

    This is the adjusted R squared. Over those n of the `rows` that have pay, in k grades, it is

        1 - (sum of squares of log pay about each grade's mean / (n - k)) / variance of log pay.
    """
    log_pay = np.log(cells.numbers[pay][rows & (cells.numbers[pay] > 0)])
    by_grade = log_pay.groupby(cells.codes[grade][log_pay.index])
    if len(log_pay) <= by_grade.ngroups or not log_pay.var():
        return 0
    squares_within_grades = ((log_pay - by_grade.transform("mean")) ** 2).sum()
    variance_within_grades = squares_within_grades / (len(log_pay) - by_grade.ngroups)
    return float(1 - variance_within_grades / log_pay.var())


def _goes_with_exits(cells: Cells, header: str, reading: Reading) -> bool:
    """Return whether a column of text is filled on nearly the same rows as the exit date."""
    exit_header = reading.columns.get("left")
    if exit_header is None or reading.shape == "history":
        return False
    is_filled = cells.codes[header] >= 0
    has_left = cells.codes[exit_header] >= 0
    mismatches = (is_filled != has_left).sum()
    return bool(header not in cells.numbers and not is_filled.all() and mismatches < 0.1 * has_left.sum())
